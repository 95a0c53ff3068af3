//! `#[derive(Value)]`: how an enum or struct lies on wires. `#[derive(Code)]`: an enum of constants.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput};

use crate::hardware_fields;

pub fn derive(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    let mut named = None;
    let methods = if let Data::Enum(data) = &input.data {
        let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
        named = Some(quote! {
            impl __derived::Named for #name {
                fn known(&self) -> __derived::Known {
                    __derived::Known::variant::<Self>(*self as u64)
                }
            }
        });
        quote! {
            fn leaves(self, place: &__derived::Place, leaves: &mut Vec<__derived::Leaf>) {
                leaves.push(__derived::Leaf::state::<Self>(place, self as u64));
            }
            fn put(self, values: &mut __derived::Outputs) {
                values.put(self as u64);
            }
            fn take(values: &mut __derived::Inputs) -> Self {
                [#(Self::#variants),*].get(values.take_bits(<Self as ::feegate_hdl::prelude::Synth>::BITS) as usize).copied().unwrap_or_default()
            }
        }
    } else {
        let (fields, docs, _) = hardware_fields(input)?;
        quote! {
            fn leaves(self, place: &__derived::Place, leaves: &mut Vec<__derived::Leaf>) {
                #(Value::leaves(self.#fields, &place.member::<Self>(stringify!(#fields), #docs), leaves);)*
            }
            fn put(self, values: &mut __derived::Outputs) {
                #(Value::put(self.#fields, values);)*
            }
            fn take(values: &mut __derived::Inputs) -> Self {
                Self { #(#fields: Value::take(values)),* }
            }
        }
    };
    Ok(quote! {
        const _: () = {
            use ::feegate_hdl::derived as __derived;
            use ::feegate_hdl::prelude::Value;
            impl Value for #name {
                #methods
            }
            #named
        };
    })
}

pub fn code(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    if !matches!(input.data, Data::Enum(_)) {
        return Err(syn::Error::new_spanned(name, "expected an enum"));
    }
    Ok(quote! {
        const _: () = {
            use ::feegate_hdl::derived as __derived;
            impl __derived::Code for #name {
                fn code(self) -> u64 {
                    self as u64
                }
            }
            impl ::feegate_hdl::prelude::CodeBits for #name {}
            impl __derived::Named for #name {
                fn known(&self) -> __derived::Known {
                    __derived::Known::Code(*self as u64)
                }
            }
        };
    })
}
