//! Spells out the three shorthands for register fields in plain Rust-HDL.

use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, parse_quote};

pub fn expand(body: &mut Block) {
    Shorthand.visit_block_mut(body);
}

pub struct Shorthand;

impl VisitMut for Shorthand {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        visit_mut::visit_expr_mut(self, expression);
        let Expr::MethodCall(call) = expression else {
            return;
        };
        let (value, Some(field)) = (&call.receiver, call.args.first()) else {
            return;
        };
        *expression = match (call.method.to_string().as_str(), &call.turbofish) {
            ("field", None) => parse_quote!(#value.get_bits::<{ #field.width }>(#field.lsb)),
            ("flag", None) => parse_quote!(#value.get_bit(#field.lsb)),
            ("placed", Some(word)) => {
                let width = &word.args;
                parse_quote!((bit_cast::<#width, { #field.width }>(#value.into()) << #field.lsb.to_bits::<6>()))
            }
            _ => return,
        };
    }
}
