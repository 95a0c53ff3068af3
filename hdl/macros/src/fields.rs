//! `#[derive(Module)]`, `#[derive(Group)]` and `#[derive(LogicBlock)]`: they pass each operation on to every field.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Expr};

use crate::{doc, hardware_fields};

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
        }

        impl #generics __derived::Part for #name #arguments #bounds {
            fn describe(&self, place: __derived::Place, members: &mut Vec<__derived::Member>) {
                members.push(__derived::Member::child(place, self));
            }
            #[inline(always)]
            fn apply(&mut self, phase: __derived::Phase) -> bool {
                phase.on_child(self)
            }
            fn elaborate(&mut self, _place: __derived::Place, stage: &mut __derived::Stage) {
                stage.on_child(self);
            }
            #[inline(always)]
            fn check(&self) -> __derived::Checked {
                __derived::check(self)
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
            fn describe(&self, place: __derived::Place, members: &mut Vec<__derived::Member>) {
                self.describe_fields(&place, members);
            }
            fn label(&self) -> Option<String> {
                #label
            }
            #[inline(always)]
            fn apply(&mut self, phase: __derived::Phase) -> bool {
                self.apply_to_fields(phase)
            }
            fn elaborate(&mut self, place: __derived::Place, stage: &mut __derived::Stage) {
                self.elaborate_fields(&place, stage);
            }
            #[inline(always)]
            fn check(&self) -> __derived::Checked {
                self.check_fields()
            }
            fn take_inputs(&mut self, values: &mut __derived::Inputs) {
                self.take_field_inputs(values);
            }
            fn put_outputs(&self, values: &mut __derived::Outputs) {
                self.put_field_outputs(values);
            }
        }
    })
    .map(in_scope)
}

fn fields(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let (fields, docs) = hardware_fields(input)?;
    Ok(quote! {
        impl #generics __derived::Fields for #name #arguments #bounds {
            fn describe_fields(&self, place: &__derived::Place, members: &mut Vec<__derived::Member>) {
                #(__derived::Part::describe(&self.#fields, place.field(stringify!(#fields), #docs), members);)*
            }
            #[inline(always)]
            fn apply_to_fields(&mut self, phase: __derived::Phase) -> bool {
                false #(| __derived::Part::apply(&mut self.#fields, phase))*
            }
            fn elaborate_fields(&mut self, place: &__derived::Place, stage: &mut __derived::Stage) {
                #(__derived::Part::elaborate(&mut self.#fields, place.field(stringify!(#fields), ""), stage);)*
            }
            #[inline(always)]
            fn check_fields(&self) -> __derived::Checked {
                #(__derived::Part::check(&self.#fields).map_err(|broken| broken.under(stringify!(#fields)))?;)*
                Ok(())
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
    let (fields, _) = hardware_fields(input)?;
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
