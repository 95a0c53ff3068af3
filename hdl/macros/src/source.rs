//! `#[gateware]`: reads the source of `update` for what Rust-HDL's syntax tree drops.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Expr, ItemImpl, Pat, RangeLimits};

/// The body of `Source::constants`.
pub fn constants(item: &ItemImpl) -> syn::Result<TokenStream> {
    let block = &item.self_ty;
    let mut reader = Reader::default();
    reader.visit_item_impl(item);
    if let Some((tokens, problem)) = reader.refusal {
        let message = format!("in block `{}`: {problem}", block.to_token_stream());
        return Err(syn::Error::new_spanned(tokens, message));
    }
    let (names, values) = (reader.constants.keys(), reader.constants.values());
    let (table_names, tables) = (reader.tables.keys(), reader.tables.values());
    Ok(quote! {
        use ::feegate_hdl::derived::{Code, table};
        [vec![#((#names.to_owned(), Code::code(#values))),*], #(table(#table_names, &#tables)),*].concat()
    })
}

#[derive(Default)]
struct Reader {
    /// Keyed as Rust-HDL spells them, with `$` between the parts.
    constants: BTreeMap<String, TokenStream>,
    /// Arrays of constants, likewise.
    tables: BTreeMap<String, TokenStream>,
    refusal: Option<(TokenStream, &'static str)>,
}

impl Reader {
    fn constant(&mut self, tokens: &impl ToTokens) {
        self.constants
            .insert(spelling(tokens), tokens.to_token_stream());
    }

    fn refuse(&mut self, tokens: &impl ToTokens, problem: &'static str) {
        self.refusal
            .get_or_insert((tokens.to_token_stream(), problem));
    }

    /// A bit position or the subject of a `match`: the only places for `.index()`.
    fn visit_position(&mut self, expression: &Expr) {
        match expression {
            Expr::MethodCall(call) if call.method == "index" => self.visit_expr(&call.receiver),
            other => self.visit_expr(other),
        }
    }
}

impl Visit<'_> for Reader {
    fn visit_expr(&mut self, expression: &Expr) {
        let is_constant = |value| root_name(value).is_some_and(|name| is_upper_case(&name));
        match expression {
            Expr::Index(element) if is_constant(&element.expr) => {
                self.tables
                    .insert(spelling(&element.expr), element.expr.to_token_stream());
                self.visit_expr(&element.index);
            }
            _ if is_constant(expression) => self.constant(expression),
            _ => visit::visit_expr(self, expression),
        }
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        let is_variant = |name: String| name.starts_with(char::is_uppercase);
        match call.method.to_string().as_str() {
            "to_bits" if root_name(&call.receiver).is_some_and(is_variant) => self.constant(&call.receiver),
            "index" => self.refuse(call, "`.index()` loses the width; use it only as a whole bit position or `match` subject"),
            "get_bit" | "get_bits" | "replace_bit" => {
                self.visit_expr(&call.receiver);
                call.args.iter().for_each(|argument| self.visit_position(argument));
            }
            _ => visit::visit_expr_method_call(self, call),
        }
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        let is_cast = matches!(&*call.func, Expr::Path(function)
            if function.path.segments.first().is_some_and(|first| first.ident == "bits" || first.ident == "bit_cast"));
        if !is_cast {
            self.refuse(&call.func, "only `bits` and `bit_cast` can be called");
        }
        call.args
            .iter()
            .for_each(|argument| self.visit_expr(argument));
    }

    fn visit_expr_match(&mut self, choice: &syn::ExprMatch) {
        self.visit_position(&choice.expr);
        for arm in &choice.arms {
            if let Some((_, guard)) = &arm.guard {
                self.refuse(
                    guard,
                    "Rust-HDL ignores a `match` guard; use `if` inside the arm",
                );
            }
            let name = match &arm.pat {
                Pat::Ident(pattern) => Some(pattern.ident.to_string()),
                Pat::Path(pattern) => last_name(&pattern.path),
                _ => None,
            };
            if name.is_some_and(|name| is_upper_case(&name)) {
                self.constant(&arm.pat);
            }
            self.visit_expr(&arm.body);
        }
    }

    fn visit_expr_range(&mut self, range: &syn::ExprRange) {
        if let RangeLimits::Closed(_) = range.limits {
            self.refuse(range, "Rust-HDL reads `..=` as `..`; use a half-open range");
        }
    }
}

fn spelling(tokens: &impl ToTokens) -> String {
    let text: String = tokens
        .to_token_stream()
        .to_string()
        .split_whitespace()
        .collect();
    text.replace("::", "$").replace('.', "$")
}

/// The last name of the path that `expression` is, or is a field of.
fn root_name(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Path(path) => last_name(&path.path),
        Expr::Field(field) => root_name(&field.base),
        _ => None,
    }
}

fn last_name(path: &syn::Path) -> Option<String> {
    path.segments
        .last()
        .map(|segment| segment.ident.to_string())
}

fn is_upper_case(name: &str) -> bool {
    !name.contains(char::is_lowercase)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(body: TokenStream) -> Result<String, String> {
        let item = syn::parse_quote!(impl Logic for Blinker { fn update(&mut self) { #body } });
        constants(&item)
            .map(|tokens| tokens.to_string())
            .map_err(|error| error.to_string())
    }

    #[test]
    fn records_constants_fields_of_constants_and_codes() {
        let recorded = read(quote! {
            self.a.next = self.b.val().get_bit(field::BUSY.lsb) && self.c.val() == Status::Eep.to_bits();
            match self.d.val().index() { FIRST => {} State::Idle => {} _ => {} }
        })
        .unwrap();
        for name in ["\"field$BUSY$lsb\"", "\"Status$Eep\"", "\"FIRST\""] {
            assert!(recorded.contains(name), "{name} is not in {recorded}");
        }
        assert!(!recorded.contains("Idle"));
    }

    #[test]
    fn refuses_what_rust_hdl_would_translate_wrongly() {
        let cases = [
            (
                quote!(match self.a.val() {
                    true if self.b.val() => {}
                    _ => {}
                }),
                "guard",
            ),
            (quote!(for i in 0..=3 {}), "`..=`"),
            (
                quote!(self.a.next = self.b.val().get_bit(self.c.val().index() + 1);),
                "`.index()`",
            ),
            (
                quote!(self.a.next = bits_reversed(self.b.val());),
                "can be called",
            ),
        ];
        for (body, cause) in cases {
            let message = read(body).unwrap_err();
            assert!(
                message.starts_with("in block `Blinker`") && message.contains(cause),
                "{message}"
            );
        }
    }
}
