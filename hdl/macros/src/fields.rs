//! `#[derive(Module)]`, `#[derive(Group)]` and `#[derive(LogicBlock)]`: they pass each operation on to every field.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Expr};

use crate::{doc, hardware_fields, key};

pub fn module(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let (kind, doc) = (name.to_string(), doc(&input.attrs));
    let variant = option(input, "module", "variant")?;
    let fields = fields(input)?;
    Ok(quote! {
        #fields

        impl #generics ::feegate_hdl::Module for #name #arguments #bounds {
            const KIND: &'static str = #kind;
            const DOC: &'static str = #doc;
            fn variant(&self) -> Option<String> {
                #variant
            }
            #[inline(never)]
            fn pass(&mut self, activity: &mut [__derived::Activity]) -> bool {
                __derived::pass(self, activity)
            }
        }

        impl #generics __derived::Part for #name #arguments #bounds {
            const BLOCKS: usize = 1 + Self::BLOCKS_BELOW;
            const PORTS: &'static [__derived::Slot] = Self::SLOTS;
            fn describe(&self, place: __derived::Place, members: &mut Vec<__derived::Member>) {
                members.push(__derived::Member::child(place, self));
            }
            fn elaborate(&mut self, _place: __derived::Place, stage: &mut __derived::Stage) {
                stage.on_child(self);
            }
            #[inline(always)]
            fn assigned(&mut self) -> __derived::Effect {
                __derived::Effect { due: true, ..__derived::Effect::NONE }
            }
            #[inline(always)]
            fn drive(activity: &mut [__derived::Activity], inputs: u64) {
                activity[0].driven |= inputs;
            }
            #[inline(always)]
            fn settle(&mut self, activity: &mut [__derived::Activity]) -> __derived::Effect {
                __derived::settle(self, activity)
            }
            #[inline(never)]
            fn latch(&mut self, activity: &mut [__derived::Activity], reset: bool) -> __derived::Effect {
                __derived::latch(self, activity, reset)
            }
            #[inline(always)]
            fn published(activity: &[__derived::Activity]) -> u64 {
                activity[0].published
            }
            #[inline(always)]
            fn check(&self, activity: &mut [__derived::Activity]) -> __derived::Checked {
                __derived::check(self, activity)
            }
            fn audit(&mut self, activity: &mut [__derived::Activity]) {
                __derived::audit(self, activity);
            }
            fn probe(&self, values: &mut __derived::Outputs) {
                self.probe_fields(values);
            }
        }
    })
    .map(in_scope)
}

pub fn group(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let label = option(input, "group", "label")?;
    let fields = fields(input)?;
    Ok(quote! {
        #fields

        impl #generics ::feegate_hdl::prelude::Logic for #name #arguments #bounds {
            fn update(&mut self) {}
        }

        impl #generics __derived::Part for #name #arguments #bounds {
            const BLOCKS: usize = Self::BLOCKS_BELOW;
            const IS_OUTPUT: bool = Self::OUTPUTS != 0;
            fn describe(&self, place: __derived::Place, members: &mut Vec<__derived::Member>) {
                self.describe_fields(&place, members);
            }
            fn label(&self) -> Option<String> {
                #label
            }
            fn elaborate(&mut self, place: __derived::Place, stage: &mut __derived::Stage) {
                self.elaborate_fields(&place, stage);
            }
            #[inline(always)]
            fn sense(&mut self) -> bool {
                self.sense_fields(!0) != 0
            }
            #[inline(always)]
            fn hold(&mut self) {
                self.hold_fields();
            }
            #[inline(always)]
            fn assigned(&mut self) -> __derived::Effect {
                self.assigned_fields(Default::default()).merged()
            }
            #[inline(always)]
            fn drive(activity: &mut [__derived::Activity], _inputs: u64) {
                Self::drive_fields(activity);
            }
            #[inline(always)]
            fn settle(&mut self, activity: &mut [__derived::Activity]) -> __derived::Effect {
                self.settle_fields(!0, activity).merged()
            }
            #[inline(always)]
            fn latch(&mut self, activity: &mut [__derived::Activity], reset: bool) -> __derived::Effect {
                self.latch_fields(!0, activity, reset).merged()
            }
            #[inline(always)]
            fn check(&self, activity: &mut [__derived::Activity]) -> __derived::Checked {
                self.check_fields(!0, activity)
            }
            fn audit(&mut self, activity: &mut [__derived::Activity]) {
                self.audit_fields(activity);
            }
            fn take_inputs(&mut self, values: &mut __derived::Inputs) {
                self.take_field_inputs(values);
            }
            fn put_outputs(&self, values: &mut __derived::Outputs) {
                self.put_field_outputs(values);
            }
            fn probe(&self, values: &mut __derived::Outputs) {
                self.probe_fields(values);
            }
        }
    })
    .map(in_scope)
}

fn fields(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let (fields, docs, types) = hardware_fields(input)?;
    let keys = fields.iter().map(|field| key(field));
    let bits: Vec<_> = (0..fields.len()).map(|at| 1_u64 << (at % 63)).collect();
    let own: Vec<_> = (0..fields.len())
        .map(|at| quote!(&mut activity[const { Self::SLOTS[#at].offset }..]))
        .collect();
    Ok(quote! {
        impl #generics __derived::Fields for #name #arguments #bounds {
            const SLOTS: &'static [__derived::Slot] =
                &__derived::slots([#((#keys, #bits, <#types as __derived::Part>::BLOCKS)),*]);
            const BLOCKS_BELOW: usize = 0 #(+ <#types as __derived::Part>::BLOCKS)*;
            const OUTPUTS: u64 = 0 #(| if <#types as __derived::Part>::IS_OUTPUT { #bits } else { 0 })*;
            fn describe_fields(&self, place: &__derived::Place, members: &mut Vec<__derived::Member>) {
                #(__derived::Part::describe(&self.#fields, place.field(stringify!(#fields), #docs), members);)*
            }
            fn elaborate_fields(&mut self, place: &__derived::Place, stage: &mut __derived::Stage) {
                #(__derived::Part::elaborate(&mut self.#fields, place.field(stringify!(#fields), ""), stage);)*
            }
            #[inline(always)]
            fn sense_fields(&mut self, driven: u64) -> u64 {
                0 #(| if driven & #bits != 0 && __derived::Part::sense(&mut self.#fields) { #bits } else { 0 })*
            }
            #[inline]
            fn drive_fields(activity: &mut [__derived::Activity]) {
                #(<#types as __derived::Part>::drive(#own, !0);)*
            }
            #[inline]
            fn hold_fields(&mut self) {
                #(__derived::Part::hold(&mut self.#fields);)*
            }
            #[inline]
            fn assigned_fields(&mut self, mut effects: __derived::Effects) -> __derived::Effects {
                #(effects.add(#bits, __derived::Part::assigned(&mut self.#fields));)*
                effects
            }
            #[inline(always)]
            fn settle_fields(&mut self, due: u64, activity: &mut [__derived::Activity]) -> __derived::Effects {
                let mut effects = __derived::Effects::default();
                #(if due & #bits != 0 {
                    effects.add(#bits, __derived::Part::settle(&mut self.#fields, #own));
                })*
                effects
            }
            #[inline(always)]
            fn latch_fields(&mut self, busy: u64, activity: &mut [__derived::Activity], reset: bool) -> __derived::Effects {
                let mut effects = __derived::Effects::default();
                #(if busy & #bits != 0 {
                    effects.add(#bits, __derived::Part::latch(&mut self.#fields, #own, reset));
                })*
                effects
            }
            #[inline(always)]
            fn check_fields(&self, visited: u64, activity: &mut [__derived::Activity]) -> __derived::Checked {
                #(if visited & #bits != 0 {
                    __derived::Part::check(&self.#fields, #own).map_err(|broken| broken.under(stringify!(#fields)))?;
                })*
                Ok(())
            }
            #[inline]
            fn audit_fields(&mut self, activity: &mut [__derived::Activity]) {
                #(__derived::Part::audit(&mut self.#fields, #own);)*
            }
            #[inline]
            fn probe_fields(&self, values: &mut __derived::Outputs) {
                #(__derived::Part::probe(&self.#fields, values);)*
            }
            fn take_field_inputs(&mut self, values: &mut __derived::Inputs) {
                #(__derived::Part::take_inputs(&mut self.#fields, values);)*
            }
            fn put_field_outputs(&self, values: &mut __derived::Outputs) {
                #(__derived::Part::put_outputs(&self.#fields, values);)*
            }
        }
    })
}

fn in_scope(items: TokenStream) -> TokenStream {
    quote! {
        #[allow(clippy::identity_op)]
        const _: () = {
            use ::feegate_hdl::derived::{self as __derived, Fields as _};
            #items
        };
    }
}

/// `Some(EXPR)` for `#[attribute(key = EXPR)]`, else `None`.
fn option(input: &DeriveInput, attribute: &str, key: &str) -> syn::Result<TokenStream> {
    let mut value = quote!(None);
    for found in input
        .attrs
        .iter()
        .filter(|found| found.path().is_ident(attribute))
    {
        found.parse_nested_meta(|meta| {
            if !meta.path.is_ident(key) {
                return Err(meta.error(format!("expected `{key}`")));
            }
            let expression: Expr = meta.value()?.parse()?;
            value = quote!(Some(#expression));
            Ok(())
        })?;
    }
    Ok(value)
}

/// Rust-HDL's own refuses a field that is named like a Verilog keyword, which our back end renames.
pub fn block(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let (fields, ..) = hardware_fields(input)?;
    let prelude = quote!(::feegate_hdl::prelude);
    let block = quote!(#prelude::block::Block);
    Ok(quote! {
        impl #generics #block for #name #arguments #bounds {
            fn connect_all(&mut self) {
                #prelude::Logic::connect(self);
                #(#block::connect_all(&mut self.#fields);)*
            }
            fn update_all(&mut self) {
                #prelude::Logic::update(self);
                #(#block::update_all(&mut self.#fields);)*
            }
            fn has_changed(&self) -> bool {
                false #(|| #block::has_changed(&self.#fields))*
            }
            fn accept(&self, name: &str, probe: &mut dyn #prelude::probe::Probe) {
                probe.visit_start_scope(name, self);
                #(#block::accept(&self.#fields, stringify!(#fields), probe);)*
                probe.visit_end_scope(name, self);
            }
        }
    })
}
