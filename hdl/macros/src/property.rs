//! `invariant!`, `assumption!` and `cover!` in `update`.
//!
//! They cost `update` nothing. The Rust engine calls a copy of it that has only the properties,
//! once a clock, when the signals have settled.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse::ParseStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Macro, Stmt, Token, parse_quote};

use crate::{shorthand, stretch, total};

/// Each macro, and its `PropertyKind`.
const KINDS: [(&str, &str); 3] = [
    ("invariant", "Invariant"),
    ("assumption", "Assumption"),
    ("cover", "Cover"),
];

pub struct Property {
    pub kind: Ident,
    pub name: Ident,
    pub condition: Expr,
}

impl Property {
    /// `None` for another macro.
    pub fn parse(invocation: &Macro) -> syn::Result<Option<Self>> {
        let Some((written, kind)) = kind(invocation) else {
            return Ok(None);
        };
        let property = invocation.parse_body_with(|input: ParseStream| {
            let name = input.parse()?;
            input.parse::<Token![,]>()?;
            let mut condition = input.parse()?;
            input.parse::<Option<Token![,]>>()?;
            shorthand::Shorthand.visit_expr_mut(&mut condition);
            Ok(Self {
                kind: format_ident!("{kind}"),
                name,
                condition,
            })
        });
        let usage = format!("write `{written}!(a_name, CONDITION)`");
        property
            .map(Some)
            .map_err(|error| syn::Error::new(error.span(), usage))
    }
}

/// Takes the properties out of `update`, and gives the body of `Source::broken_property`.
/// Only in an `update` that `is_hardware` is it known what they read.
pub fn extract(update: &mut Block, is_hardware: bool) -> TokenStream {
    let mut checks = update.clone();
    // This still has the compiler check the condition of a cover.
    Rewriter(|Property { condition, .. }| parse_quote!(if false { let _: bool = #condition; }))
        .visit_block_mut(update);
    keep_checks(&mut checks);
    Rewriter(for_the_engine).visit_block_mut(&mut checks);
    if !is_hardware {
        total::expand(&mut checks);
        return quote!(#checks None);
    }
    let is_due = stretch::reads_a_change(&checks);
    total::expand_for_speed(&mut checks);
    quote!(if #is_due #checks None)
}

fn for_the_engine(
    Property {
        kind,
        name,
        condition,
    }: Property,
) -> Expr {
    let name = name.to_string();
    parse_quote!(if #condition {} else {
        return Some((::feegate_hdl::PropertyKind::#kind, #name));
    })
}

fn kind(invocation: &Macro) -> Option<(&'static str, &'static str)> {
    KINDS
        .into_iter()
        .find(|(name, _)| invocation.path.is_ident(name))
}

struct Rewriter(fn(Property) -> Expr);

impl Rewriter {
    /// A malformed property has been refused already, and leaves nothing.
    fn replaced(&self, invocation: &Macro) -> Option<Expr> {
        Property::parse(invocation).map_or(Some(parse_quote!({})), |found| found.map(self.0))
    }
}

impl VisitMut for Rewriter {
    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        match statement {
            Stmt::Macro(invocation) => {
                if let Some(replacement) = self.replaced(&invocation.mac) {
                    *statement = Stmt::Expr(replacement, None);
                }
            }
            _ => visit_mut::visit_stmt_mut(self, statement),
        }
    }

    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        match expression {
            Expr::Macro(invocation) => {
                if let Some(replacement) = self.replaced(&invocation.mac) {
                    *expression = replacement;
                }
            }
            _ => visit_mut::visit_expr_mut(self, expression),
        }
    }
}

/// Leaves only invariants and assumptions, under their conditions, and tells whether there are any.
fn keep_checks(body: &mut Block) -> bool {
    body.stmts.retain_mut(|statement| match statement {
        Stmt::Macro(invocation) => is_check(&invocation.mac),
        Stmt::Expr(expression, _) => keep_checks_in(expression),
        _ => false,
    });
    !body.stmts.is_empty()
}

fn keep_checks_in(expression: &mut Expr) -> bool {
    let has_checks = match expression {
        Expr::Macro(invocation) => is_check(&invocation.mac),
        Expr::Block(body) => keep_checks(&mut body.block),
        Expr::ForLoop(repeat) => keep_checks(&mut repeat.body),
        Expr::If(choice) => {
            let otherwise = choice.else_branch.as_mut();
            keep_checks(&mut choice.then_branch)
                | otherwise.is_some_and(|(_, branch)| keep_checks_in(branch))
        }
        Expr::Match(choice) => {
            (choice.arms.iter_mut()).fold(false, |found, arm| found | keep_checks_in(&mut arm.body))
        }
        _ => false,
    };
    if !has_checks {
        *expression = parse_quote!({});
    }
    has_checks
}

fn is_check(invocation: &Macro) -> bool {
    kind(invocation).is_some_and(|(name, _)| name != "cover")
}
