//! `invariant!`, `assumption!` and `cover!` in `update`.
//!
//! Rust-HDL translates no macro of ours, so each becomes `if false { if CONDITION { comment!(..) } }`.
//! That reaches the back end whole, and costs `update` nothing. The Rust engine calls a copy of
//! `update` that has only the properties, once a clock, when the signals have settled.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::ParseStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, ItemImpl, Macro, Stmt, Token, parse_quote};

use crate::shorthand;

const KINDS: [&str; 3] = ["invariant", "assumption", "cover"];

/// Rewrites the properties in `item`, and gives the body of `Source::broken_property`.
pub fn expand(item: &mut ItemImpl) -> syn::Result<TokenStream> {
    let mut checks: Block = parse_quote!({});
    for member in &mut item.items {
        if let syn::ImplItem::Fn(function) = member
            && function.sig.ident == "update"
        {
            checks = function.block.clone();
            rewrite(&mut function.block, for_the_back_end)?;
        }
    }
    keep_checks(&mut checks);
    rewrite(&mut checks, for_the_engine)?;
    shorthand::expand(&mut checks);
    Ok(quote!(#checks None))
}

struct Property {
    kind: Ident,
    name: Ident,
    condition: Expr,
}

fn for_the_back_end(property: Property) -> Expr {
    let marker = format!("@{} {}", property.kind, property.name);
    let condition = property.condition;
    parse_quote!(if false { if #condition { comment!(#marker); } })
}

fn for_the_engine(property: Property) -> Expr {
    let kind = match property.kind == "invariant" {
        true => quote!(Invariant),
        false => quote!(Assumption),
    };
    let (name, condition) = (property.name.to_string(), property.condition);
    parse_quote!(if #condition {} else {
        return Some((::feegate_hdl::PropertyKind::#kind, #name));
    })
}

fn kind(invocation: &Macro) -> Option<&Ident> {
    let name = invocation.path.get_ident()?;
    KINDS.iter().any(|kind| name == kind).then_some(name)
}

fn rewrite(body: &mut Block, replacement: fn(Property) -> Expr) -> syn::Result<()> {
    let mut rewriter = Rewriter {
        replacement,
        outcome: Ok(()),
    };
    rewriter.visit_block_mut(body);
    rewriter.outcome
}

struct Rewriter {
    replacement: fn(Property) -> Expr,
    outcome: syn::Result<()>,
}

impl Rewriter {
    fn replaced(&mut self, invocation: &Macro) -> Option<Expr> {
        let kind = kind(invocation)?.clone();
        let usage = format!("write `{kind}!(a_name, CONDITION)`");
        let arguments = invocation.parse_body_with(|input: ParseStream| {
            let name = input.parse()?;
            input.parse::<Token![,]>()?;
            let condition = input.parse()?;
            input.parse::<Option<Token![,]>>()?;
            Ok(Property {
                kind,
                name,
                condition,
            })
        });
        arguments
            .map_err(|error| self.outcome = Err(syn::Error::new(error.span(), usage)))
            .map(self.replacement)
            .ok()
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
    kind(invocation).is_some_and(|kind| kind != "cover")
}
