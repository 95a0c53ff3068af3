//! Replaces each operation that could panic on a signal's value with one that notes the trouble.

use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, Macro, Stmt, Token, parse_quote};

use crate::read::{line_of, mentions_self};

pub fn expand(body: &mut Block) {
    Total { for_speed: false }.visit_block_mut(body);
}

/// Also replaces those with constant positions, for which Rust-HDL makes big integers.
pub fn expand_for_speed(body: &mut Block) {
    Total { for_speed: true }.visit_block_mut(body);
}

struct Total {
    for_speed: bool,
}

impl VisitMut for Total {
    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        if let Stmt::Macro(invocation) = statement
            && let Some(check) = assertion(&invocation.mac)
        {
            *statement = Stmt::Expr(check, None);
        }
        visit_mut::visit_stmt_mut(self, statement);
    }

    /// A width is worked out by the compiler, which cannot call ours.
    fn visit_generic_argument_mut(&mut self, _width: &mut syn::GenericArgument) {}

    fn visit_expr_mut(&mut self, code: &mut Expr) {
        let line = line_of(code);
        visit_mut::visit_expr_mut(self, code);
        let total = quote::quote!(::feegate_hdl::derived::total);
        let is_replaced = |position: &Expr| self.for_speed || mentions_self(position);
        let replacement = match &*code {
            Expr::Macro(invocation) => assertion(&invocation.mac),
            Expr::Index(entry) if mentions_self(&entry.index) => {
                let (table, position) = (&entry.expr, bare(&entry.index));
                let has_entries = self.for_speed.then(|| {
                    let message = format!("the table `{}` is empty", quote::quote!(#table));
                    quote::quote_spanned!(table.span()=> const { ::core::assert!(!#table.is_empty(), "{}", #message) };)
                });
                Some(parse_quote!(#total::entry({ #has_entries &#table[..] }, #position, #line)))
            }
            Expr::Binary(shift)
                if is_replaced(&shift.right) && !matches!(*shift.left, Expr::Lit(_)) =>
            {
                let (value, amount) = (bare(&shift.left), bare(&shift.right));
                // Left to itself, the compiler would take a literal for an `i32`.
                let cast = matches!(amount, Expr::Lit(_)).then(|| quote::quote!(as u64));
                match shift.op {
                    BinOp::Shl(_) => Some(parse_quote!(#total::Shift::left(#value, #amount #cast))),
                    BinOp::Shr(_) => {
                        Some(parse_quote!(#total::Shift::right(#value, #amount #cast)))
                    }
                    _ => None,
                }
            }
            Expr::MethodCall(call) => {
                let (value, width) = (bare(&call.receiver), &call.turbofish);
                let arguments: Vec<_> = call.args.iter().collect();
                match (call.method.to_string().as_str(), &arguments[..]) {
                    ("index", []) => Some(parse_quote!(#total::index(#value))),
                    (_, [position, ..]) if !is_replaced(position) => None,
                    ("get_bits", [lsb]) => {
                        Some(parse_quote!(#total::Slice::get_bits #width(#value, #lsb)))
                    }
                    ("get_bit", [position]) => {
                        Some(parse_quote!(#total::get_bit(#value, #position, #line)))
                    }
                    ("replace_bit", [position, bit]) => {
                        Some(parse_quote!(#total::replace_bit(#value, #position, #bit, #line)))
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        if let Some(replacement) = replacement {
            *code = replacement;
        }
    }
}

/// As an argument, it would be warned of for its parentheses.
fn bare(code: &Expr) -> &Expr {
    match code {
        Expr::Paren(inner) => bare(&inner.expr),
        _ => code,
    }
}

fn assertion(invocation: &Macro) -> Option<Expr> {
    let arguments = invocation.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
    let arguments = arguments
        .ok()
        .filter(|_| invocation.path.is_ident("assert"))?;
    let (condition, line) = (arguments.first()?, line_of(invocation));
    Some(parse_quote!(if #condition {} else {
        ::feegate_hdl::derived::Trouble::Assertion { line: #line }.note();
    }))
}
