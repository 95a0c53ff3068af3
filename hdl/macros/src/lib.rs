//! Macros that tell `feegate-hdl` what Rust-HDL's own leave out: a block's name and comments, a
//! way to reach its ports, and its `update` as a tree that says all that the Rust does.
//!
//! Use them through `feegate_hdl::prelude`.

mod fields;
mod property;
mod read;
mod shorthand;
mod stretch;
mod total;
mod value;

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro::TokenStream;
use proc_macro2::{Group, Span, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Expr, ImplItem, ItemImpl, Lit, Meta, parse_macro_input};

/// Makes a struct a block that becomes one Verilog module.
///
/// `#[module(variant = EXPR)]` gives a suffix that tells differently sized instances apart.
#[proc_macro_derive(Module, attributes(module))]
pub fn module(input: TokenStream) -> TokenStream {
    expanded(fields::module(&parse_macro_input!(input)))
}

/// Gives a struct Rust-HDL's `Block`, which a module or a group needs.
#[proc_macro_derive(LogicBlock)]
pub fn block(input: TokenStream) -> TokenStream {
    expanded(fields::block(&parse_macro_input!(input)))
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

/// Lets `update` name the variants of an enum as numbers, as in `Command::Read.to_bits()`.
#[proc_macro_derive(Code)]
pub fn code(input: TokenStream) -> TokenStream {
    expanded(value::code(&parse_macro_input!(input)))
}

/// Goes on a block's `impl Logic`. It reads the `update` that `#[hdl_gen]` marks, in that macro's
/// place, and refuses all Rust whose meaning in hardware it does not know.
///
/// For a `Field` `F` of a register map it adds `word.field(F)`, `word.flag(F)` and
/// `value.placed::<WIDTH>(F)`. It also adds `invariant!`, `assumption!` and `cover!`, and lets the
/// `impl` have a `fn elaborate(&mut self)`, which works out what follows from the parameters.
#[proc_macro_attribute]
pub fn gateware(_arguments: TokenStream, input: TokenStream) -> TokenStream {
    expanded(logic_and_source(parse_macro_input!(input)))
}

fn logic_and_source(mut item: ItemImpl) -> syn::Result<proc_macro2::TokenStream> {
    let (mut elaboration, mut reading, mut checks) = (None, None, quote!(None));
    let mut stretches = stretch::whole();
    item.items.retain_mut(|member| match member {
        ImplItem::Fn(function) if function.sig.ident == "elaborate" => {
            elaboration = Some(function.block.clone());
            false
        }
        ImplItem::Fn(function) if function.sig.ident == "update" => {
            shorthand::expand(&mut function.block);
            let is_marker = |it: &mut Attribute| {
                it.path()
                    .segments
                    .last()
                    .is_some_and(|it| it.ident == "hdl_gen")
            };
            if function.attrs.extract_if(.., is_marker).count() > 0 {
                reading = Some(read::read(function));
            }
            checks = property::extract(&mut function.block, matches!(reading, Some(Ok(_))));
            if let Some(Ok(_)) = reading {
                stretches = stretch::guarded(&function.block);
                // No engine calls it, so it need not be compiled.
                function.attrs.retain(|it| !it.path().is_ident("inline"));
                function.attrs.push(syn::parse_quote!(#[inline]));
            }
            total::expand(&mut function.block);
            true
        }
        _ => true,
    });
    let elaboration = elaboration.to_token_stream();
    let [elaboration, stretches, checks] = [elaboration, stretches, checks].map(with_our_self);
    let (block, (generics, _, bounds)) = (&item.self_ty, item.generics.split_for_impl());
    let (tree, constants) = match reading {
        Some(Ok(read::Reading { lines, constants })) => (
            quote!(Some(__derived::Tree { file: file!(), body: #lines })),
            constants,
        ),
        // The `impl Logic` still stands, so that no further error hides this one.
        Some(Err(error)) => {
            let message = format!("in block `{}`: {error}", block.to_token_stream());
            (
                syn::Error::new(error.span(), message).into_compile_error(),
                quote!(Vec::new()),
            )
        }
        None => (quote!(None), quote!(Vec::new())),
    };
    let constants = with_our_self(constants);
    Ok(quote! {
        // The Verilog has no iterators, and an `if` of its own for each `if`.
        #[allow(clippy::needless_range_loop, clippy::collapsible_if, unreachable_patterns)]
        #item

        // Whatever is wrong with these copies of `update` is reported for the original.
        #[allow(warnings, clippy::all, unconditional_panic, arithmetic_overflow)]
        impl #generics ::feegate_hdl::derived::Source for #block #bounds {
            const TREE: Option<::feegate_hdl::derived::Tree> = {
                use ::feegate_hdl::derived as __derived;
                #tree
            };
            fn constants(&self) -> Vec<(&'static str, ::feegate_hdl::derived::Known)> {
                use ::feegate_hdl::derived as __derived;
                #constants
            }
            fn elaborate_own(&mut self) {
                #elaboration
            }
            #[inline(always)]
            fn run_stretches(
                &mut self,
                __changed: u64,
                __activity: &mut [::feegate_hdl::derived::Activity],
                __effects: &mut ::feegate_hdl::derived::Effects,
            ) {
                use ::feegate_hdl::derived as __derived;
                #stretches
            }
            #[inline(always)]
            fn broken_property(&self, __changed: u64) -> Option<(::feegate_hdl::PropertyKind, &'static str)> {
                use ::feegate_hdl::derived as __derived;
                #checks
            }
        }
    })
}

/// In a block that a user's macro wrote, `self` may be another than that of our functions.
fn with_our_self(code: proc_macro2::TokenStream) -> proc_macro2::TokenStream {
    let ours = |mut token| {
        match &mut token {
            TokenTree::Ident(word) if word == "self" => {
                word.set_span(word.span().resolved_at(Span::call_site()));
            }
            TokenTree::Group(group) => {
                let span = group.span();
                *group = Group::new(group.delimiter(), with_our_self(group.stream()));
                group.set_span(span);
            }
            _ => {}
        }
        token
    };
    code.into_iter().map(ours).collect()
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

/// A field's name as a number, which a const generic can carry.
fn key(field: &syn::Ident) -> u64 {
    let mut hasher = DefaultHasher::new();
    field.unraw().to_string().hash(&mut hasher);
    hasher.finish()
}

type Columns<'a> = (Vec<&'a syn::Ident>, Vec<String>, Vec<&'a syn::Type>);

/// The name, doc comment and type of each field that Rust-HDL sees: those without a leading `_`.
fn hardware_fields(input: &syn::DeriveInput) -> syn::Result<Columns<'_>> {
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
        .filter_map(|field| Some((field.ident.as_ref()?, doc(&field.attrs), &field.ty)))
        .filter(|(name, ..)| !name.to_string().starts_with('_'))
        .collect())
}
