//! Reads `update` into the back end's tree, and refuses all Rust that the tree has no node for.

mod expression;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{
    Attribute, Block, Error, Expr, Ident, ImplItemFn, LitStr, Macro, Pat, RangeLimits, Result, Stmt,
};

use crate::property::Property;

/// Code for the two halves of what the back end needs.
pub struct Reading {
    /// A constant `&[Line]`.
    pub lines: TokenStream,
    /// A `Vec` of the constants that the lines name, with their values.
    pub constants: TokenStream,
}

pub fn read(update: &ImplItemFn) -> Result<Reading> {
    let mut attributes = Attributes(Ok(()));
    attributes.visit_impl_item_fn(update);
    attributes.0?;
    let mut reader = Reader::default();
    let lines = reader.block(&update.block)?;
    let (names, values) = (reader.constants.keys(), reader.constants.values());
    Ok(Reading {
        lines,
        constants: quote!(vec![#((#names, __derived::Named::known(&#values))),*]),
    })
}

/// Whether the code can have another value on another clock.
pub fn mentions_self(code: &impl ToTokens) -> bool {
    mentions(code.to_token_stream(), &|word| word == "self")
}

/// `line!()`, for where `code` starts.
pub fn line_of(code: &impl Spanned) -> TokenStream {
    quote_spanned!(code.span()=> line!())
}

fn mentions(tokens: TokenStream, is_wanted: &impl Fn(&Ident) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => is_wanted(&word),
        TokenTree::Group(group) => mentions(group.stream(), is_wanted),
        _ => false,
    })
}

fn refuse<T>(code: &impl ToTokens, problem: impl std::fmt::Display) -> Result<T> {
    Err(Error::new_spanned(code, problem))
}

struct Attributes(Result<()>);

impl Visit<'_> for Attributes {
    fn visit_attribute(&mut self, attribute: &Attribute) {
        let first = attribute.path().segments.first();
        let harmless = [
            "allow", "expect", "warn", "deny", "doc", "inline", "rustfmt",
        ];
        if !first.is_some_and(|first| harmless.iter().any(|name| first.ident == name)) {
            self.0 = refuse(
                attribute,
                "this attribute could change the Rust and not the Verilog; for `#[cfg]`, test a constant such as `const HAS_X: bool = cfg!(..)` with `if`",
            );
        }
    }
}

#[derive(Default)]
struct Reader {
    /// Each by its path, with `$` between the parts.
    constants: BTreeMap<String, TokenStream>,
    /// Those of the loops round the code being read.
    indices: Vec<Ident>,
}

impl Reader {
    fn block(&mut self, block: &Block) -> Result<TokenStream> {
        let mut lines = Vec::new();
        for statement in &block.stmts {
            lines.extend(match statement {
                Stmt::Expr(code, _) => self.statement(code)?,
                Stmt::Macro(invocation) => self.invocation(&invocation.mac)?,
                Stmt::Local(_) => refuse(
                    statement,
                    "`let` has no wire; assign to a `Signal<Local, T>` field",
                )?,
                Stmt::Item(_) => {
                    refuse(statement, "`update` cannot hold an item; move it outside")?
                }
            });
        }
        Ok(quote!(&[#(#lines),*]))
    }

    /// The body of an `else` or of an arm.
    fn branch(&mut self, code: &Expr) -> Result<TokenStream> {
        match code {
            Expr::Block(body) if body.label.is_none() => self.block(&body.block),
            _ => self.statement(code).map(|line| quote!(&[#line])),
        }
    }

    /// `None` for what is no part of the hardware.
    fn statement(&mut self, code: &Expr) -> Result<Option<TokenStream>> {
        let statement = match code {
            Expr::Assign(assignment) => {
                let target = self.steps(&assignment.left)?;
                let value = self.expression(&assignment.right)?;
                quote!(Assign(#target, #value))
            }
            Expr::If(choice) => {
                let condition = self.expression(&choice.cond)?;
                let then = self.block(&choice.then_branch)?;
                let otherwise = match &choice.else_branch {
                    Some((_, branch)) => self.branch(branch)?,
                    None => quote!(&[]),
                };
                quote!(If(#condition, #then, #otherwise))
            }
            Expr::Match(choice) => {
                let subject = self.expression(&choice.expr)?;
                let arms = choice.arms.iter().map(|arm| self.arm(arm));
                let arms = arms.collect::<Result<Vec<_>>>()?;
                quote!(Match(#subject, &[#(#arms),*]))
            }
            Expr::ForLoop(repeat) => self.repetition(repeat)?,
            Expr::Macro(invocation) => return self.invocation(&invocation.mac),
            Expr::Group(group) => return self.statement(&group.expr),
            _ => refuse(
                code,
                "`update` has only assignments with `=`, `if`, `match`, `for` and its macros; write this with those",
            )?,
        };
        Ok(Some(line(code, &statement)))
    }

    fn arm(&mut self, arm: &syn::Arm) -> Result<TokenStream> {
        if let Some((_, guard)) = &arm.guard {
            return refuse(guard, "a `case` has no guard; use `if` inside the arm");
        }
        let label = match &arm.pat {
            Pat::Wild(_) => quote!(None),
            Pat::Lit(literal) => expression::literal(&literal.lit).map(|it| quote!(Some(#it)))?,
            Pat::Ident(name) if self.is_binding(name) => refuse(
                name,
                "this pattern binds a variable, and so matches everything; write `_`, or compare with `if`",
            )?,
            Pat::Ident(_) | Pat::Path(_) => {
                let constant = self.constant(&arm.pat);
                quote!(Some(__derived::Expression::Constant(#constant)))
            }
            other => refuse(
                other,
                "an arm takes one number, constant or variant, or `_`; give each its own arm, or use `if`",
            )?,
        };
        let body = self.branch(&arm.body)?;
        Ok(quote!((#label, #body)))
    }

    fn is_binding(&self, pattern: &syn::PatIdent) -> bool {
        pattern.subpat.is_some()
            || self.indices.contains(&pattern.ident)
            || !pattern.ident.to_string().starts_with(char::is_uppercase)
    }

    fn repetition(&mut self, repeat: &syn::ExprForLoop) -> Result<TokenStream> {
        let usage = "a loop is unrolled, so write it as `for i in FIRST..END` with constant bounds";
        let (Pat::Ident(index), Expr::Range(range)) = (&*repeat.pat, &*repeat.expr) else {
            return refuse(&repeat.expr, usage);
        };
        let (Some(first), Some(end)) = (&range.start, &range.end) else {
            return refuse(range, usage);
        };
        let (first, mut end) = (self.bound(first)?, self.bound(end)?);
        if let RangeLimits::Closed(_) = range.limits {
            end = quote!(__derived::Expression::Binary(&#end, __derived::Binary::Add, &__derived::Expression::Integer(1)));
        }
        self.indices.push(index.ident.clone());
        let body = self.block(&repeat.body)?;
        self.indices.pop();
        let index = index.ident.to_string();
        Ok(quote!(For(#index, #first, #end, #body)))
    }

    /// Rust works out a bound that has no loop index, so that may be any constant expression.
    fn bound(&mut self, code: &Expr) -> Result<TokenStream> {
        if may_read_a_signal(code) {
            return refuse(
                code,
                "a loop is unrolled, so no signal can be its bound; loop up to the most, with an `if` inside",
            );
        }
        if matches!(code, Expr::Lit(_))
            || mentions(code.to_token_stream(), &|word| self.indices.contains(word))
        {
            return self.expression(code);
        }
        let name = format!("bound {}", self.constants.len());
        self.constants.insert(
            name.clone(),
            quote!(u64::try_from(#code).unwrap_or(u64::MAX)),
        );
        Ok(quote!(__derived::Expression::Constant(#name)))
    }

    fn invocation(&mut self, invocation: &Macro) -> Result<Option<TokenStream>> {
        let is = |name| invocation.path.is_ident(name);
        let statement = if let Some(Property {
            kind,
            name,
            condition,
        }) = Property::parse(invocation)?
        {
            let (name, condition) = (name.to_string(), self.expression(&condition)?);
            quote!(Property(::feegate_hdl::PropertyKind::#kind, #name, #condition))
        } else if is("comment") {
            let text = invocation.parse_body::<LitStr>()?.value();
            let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
            quote!(Comment(#text))
        } else if is("println") || is("assert") {
            return Ok(None);
        } else {
            refuse(
                &invocation.path,
                "the Verilog cannot follow this macro; write its statements out, with a `Reg` for each flip-flop",
            )?
        };
        Ok(Some(line(invocation, &statement)))
    }

    /// Records it, and gives its name.
    fn constant(&mut self, code: &impl ToTokens) -> String {
        let text: String = code
            .to_token_stream()
            .to_string()
            .split_whitespace()
            .collect();
        let name = text.replace("::", "$").replace('.', "$");
        self.constants.insert(name.clone(), quote!(const { #code }));
        name
    }
}

/// False for a constant, a plain field, an array's length, and arithmetic on these.
fn may_read_a_signal(code: &Expr) -> bool {
    match code {
        Expr::Paren(inner) => may_read_a_signal(&inner.expr),
        Expr::Binary(both) => may_read_a_signal(&both.left) || may_read_a_signal(&both.right),
        Expr::MethodCall(call) if call.method == "len" => false,
        _ if expression::is_place(code) => mentions(code.to_token_stream(), &|word| {
            word == "next" || word == "val"
        }),
        _ => mentions_self(code),
    }
}

fn line(code: &impl Spanned, statement: &TokenStream) -> TokenStream {
    let number = line_of(code);
    quote!(__derived::Line(#number, __derived::Statement::#statement))
}
