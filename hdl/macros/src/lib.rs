//! Macros that tell `feegate-hdl` what Rust-HDL's own leave out: a block's name and comments, a
//! way to reach its ports, and the values of the constants that it names.
//!
//! Use them through `feegate_hdl::prelude`.

mod fields;
mod property;
mod shorthand;
mod source;
mod value;

use proc_macro::TokenStream;
use quote::quote;
use syn::{Attribute, Expr, ImplItem, ItemImpl, Lit, Meta, parse_macro_input};

/// Makes a struct a block that becomes one Verilog module.
///
/// `#[module(variant = EXPR)]` gives a suffix that tells differently sized instances apart.
#[proc_macro_derive(Module, attributes(module))]
pub fn module(input: TokenStream) -> TokenStream {
    expanded(fields::module(&parse_macro_input!(input)))
}

/// Makes a struct a named group of registers and constants inside a module.
///
/// `#[group(label = EXPR)]` gives the name that it has as an element of an array.
#[proc_macro_derive(Group, attributes(group))]
pub fn group(input: TokenStream) -> TokenStream {
    expanded(fields::group(&parse_macro_input!(input)))
}

/// Lets a `LogicState` enum or a `LogicStruct` be the type of a signal or register.
#[proc_macro_derive(Value)]
pub fn value(input: TokenStream) -> TokenStream {
    expanded(value::derive(&parse_macro_input!(input)))
}

/// Goes on a block's `impl Logic`. It records the constants that `update` names, and refuses the
/// Rust that `#[hdl_gen]` would translate wrongly without a word.
///
/// For a `Field` `F` of a register map it adds `word.field(F)`, `word.flag(F)` and
/// `value.placed::<WIDTH>(F)`. It also adds `invariant!`, `assumption!` and `cover!`, and lets the
/// `impl` have a `fn elaborate(&mut self)`, which works out what follows from the parameters.
#[proc_macro_attribute]
pub fn gateware(_arguments: TokenStream, input: TokenStream) -> TokenStream {
    expanded(logic_and_source(parse_macro_input!(input)))
}

fn logic_and_source(mut item: ItemImpl) -> syn::Result<proc_macro2::TokenStream> {
    let checks = property::expand(&mut item)?;
    let mut elaboration = None;
    item.items.retain_mut(|member| match member {
        ImplItem::Fn(function) if function.sig.ident == "elaborate" => {
            elaboration = Some(function.block.clone());
            false
        }
        ImplItem::Fn(function) => {
            shorthand::expand(&mut function.block);
            true
        }
        _ => true,
    });
    // After a refusal the `impl Logic` still stands, so that no further error hides it.
    let constants = source::constants(&item).unwrap_or_else(syn::Error::into_compile_error);
    let (block, (generics, _, bounds)) = (&item.self_ty, item.generics.split_for_impl());
    Ok(quote! {
        // Rust-HDL has no iterators: a range is the only loop that it translates.
        #[allow(clippy::needless_range_loop, clippy::collapsible_if)]
        #item

        impl #generics ::feegate_hdl::derived::Source for #block #bounds {
            fn constants() -> Vec<(String, u64)> {
                #constants
            }
            fn elaborate_own(&mut self) {
                #elaboration
            }
            #[allow(clippy::all)]
            #[inline(always)]
            fn broken_property(&self) -> Option<(::feegate_hdl::PropertyKind, &'static str)> {
                #checks
            }
        }
    })
}

fn expanded(result: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    result.unwrap_or_else(syn::Error::into_compile_error).into()
}

/// The doc comment, without the space after each `///`.
fn doc(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(syn::ExprLit {
                lit: Lit::Str(text),
                ..
            }) => {
                let text = text.value();
                Some(text.strip_prefix(' ').unwrap_or(&text).to_owned())
            }
            _ => None,
        },
        _ => None,
    };
    attributes
        .iter()
        .filter_map(line)
        .collect::<Vec<_>>()
        .join("\n")
}

/// The name and doc comment of each field that Rust-HDL sees: those without a leading `_`.
fn hardware_fields(input: &syn::DeriveInput) -> syn::Result<(Vec<&syn::Ident>, Vec<String>)> {
    let syn::Data::Struct(syn::DataStruct {
        fields: syn::Fields::Named(fields),
        ..
    }) = &input.data
    else {
        return Err(syn::Error::new_spanned(
            &input.ident,
            "expected a struct with named fields",
        ));
    };
    Ok(fields
        .named
        .iter()
        .filter_map(|field| Some((field.ident.as_ref()?, doc(&field.attrs))))
        .filter(|(name, _)| !name.to_string().starts_with('_'))
        .unzip())
}
