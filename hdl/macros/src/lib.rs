//! Macros that tell `feegate-hdl` what Rust-HDL's own leave out: a block's name and comments, a
//! way to reach its ports, and the values of the constants that it names.
//!
//! Use them through `feegate_hdl::prelude`.

mod fields;
mod shorthand;
mod source;
mod value;

use proc_macro::TokenStream;
use syn::{Attribute, Expr, Lit, Meta, parse_macro_input};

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
/// `value.placed::<WIDTH>(F)`.
#[proc_macro_attribute]
pub fn gateware(_arguments: TokenStream, input: TokenStream) -> TokenStream {
    let mut item = parse_macro_input!(input);
    shorthand::expand(&mut item);
    // Rust-HDL has no iterators: a range is the only loop that it translates.
    let mut output = TokenStream::from(quote::quote!(#[allow(clippy::needless_range_loop)] #item));
    output.extend(expanded(source::record(&item)));
    output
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
