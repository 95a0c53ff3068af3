//! Reads the expressions of `update`. Their types and widths are the back end's to check.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, GenericArgument, Lit, Member, PathArguments, Result, Type, UnOp};

use super::{Reader, mentions_self, refuse};

impl Reader {
    pub(super) fn expression(&mut self, code: &Expr) -> Result<TokenStream> {
        let node = match code {
            Expr::Paren(inner) => return self.expression(&inner.expr),
            Expr::Group(inner) => return self.expression(&inner.expr),
            Expr::Lit(value) => return literal(&value.lit),
            Expr::Path(path) if self.indices.iter().any(|index| path.path.is_ident(index)) => {
                let name = path.to_token_stream().to_string();
                quote!(LoopIndex(#name))
            }
            _ if is_constant(code) => {
                let name = self.constant(code);
                quote!(Constant(#name))
            }
            Expr::Index(entry) if is_constant(&entry.expr) => {
                let (table, position) =
                    (self.constant(&entry.expr), self.expression(&entry.index)?);
                quote!(Entry(#table, &#position))
            }
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) if is_place(code) => refuse(
                code,
                "read a signal with `.val()`; neither `.next` nor a plain field has a wire to read",
            )?,
            Expr::Field(field) => {
                let (owner, name) = (self.expression(&field.base)?, field_name(&field.member)?);
                quote!(Field(&#owner, #name))
            }
            Expr::Unary(unary) => match unary.op {
                UnOp::Not(_) => {
                    let operand = self.expression(&unary.expr)?;
                    quote!(Unary(__derived::Unary::Not, &#operand))
                }
                _ => refuse(
                    code,
                    "`!` is the only prefix operator; for `-x`, write `0 - x`",
                )?,
            },
            Expr::Binary(binary) => self.binary(binary)?,
            Expr::Call(call) => self.call(call)?,
            Expr::MethodCall(call) => self.method(call)?,
            Expr::If(_) | Expr::Match(_) => refuse(
                code,
                "a choice has no value here; assign in each of its branches",
            )?,
            Expr::Struct(_) => refuse(
                code,
                "a struct cannot be built here; assign each field, as in `self.x.next.field = ..`",
            )?,
            Expr::Cast(_) => refuse(
                code,
                "`as` has no width; write `.to_bits()` after a number, or `bit_cast` round a signal",
            )?,
            _ => refuse(
                code,
                "the Verilog cannot follow this expression; use signals, constants and the operators of `docs/blocks.md`",
            )?,
        };
        Ok(quote!(__derived::Expression::#node))
    }

    /// The way from `self` to a signal, or on to its `next`.
    pub(super) fn steps(&mut self, mut code: &Expr) -> Result<TokenStream> {
        let mut steps = Vec::new();
        loop {
            let (step, owner) = match code {
                Expr::Path(path) if path.path.is_ident("self") => break,
                Expr::Field(field) => {
                    let name = field_name(&field.member)?;
                    (quote!(Field(#name)), &field.base)
                }
                Expr::Index(element) if mentions_self(&element.index) => {
                    return refuse(
                        &element.index,
                        "a signal cannot pick from an array; loop over it, with `if at == i.to_bits()`",
                    );
                }
                Expr::Index(element) => {
                    let position = self.expression(&element.index)?;
                    (quote!(Element(#position)), &element.expr)
                }
                _ => {
                    return refuse(
                        code,
                        "a signal is reached from `self` by fields and indices alone",
                    );
                }
            };
            steps.insert(0, step);
            code = owner;
        }
        Ok(quote!(&[#(__derived::Step::#steps),*]))
    }

    fn binary(&mut self, binary: &syn::ExprBinary) -> Result<TokenStream> {
        let (left, right) = (
            self.expression(&binary.left)?,
            self.expression(&binary.right)?,
        );
        let operator = match binary.op {
            BinOp::Shl(_) | BinOp::Shr(_)
                if mentions_self(&binary.right) && matches!(*binary.left, Expr::Lit(_)) =>
            {
                refuse(
                    &binary.left,
                    "a number that a signal shifts needs a width; write `bits::<N>(..)`",
                )?
            }
            BinOp::Div(_) => return Ok(quote!(Divide(&#left, &#right, false))),
            BinOp::Rem(_) => return Ok(quote!(Divide(&#left, &#right, true))),
            BinOp::Add(_) => quote!(Add),
            BinOp::Sub(_) => quote!(Subtract),
            BinOp::Mul(_) => quote!(Multiply),
            BinOp::BitAnd(_) => quote!(And),
            BinOp::BitOr(_) => quote!(Or),
            BinOp::BitXor(_) => quote!(Xor),
            BinOp::And(_) => quote!(LogicalAnd),
            BinOp::Or(_) => quote!(LogicalOr),
            BinOp::Shl(_) => quote!(ShiftLeft),
            BinOp::Shr(_) => quote!(ShiftRight),
            BinOp::Eq(_) => quote!(Equal),
            BinOp::Ne(_) => quote!(NotEqual),
            BinOp::Lt(_) => quote!(Less),
            BinOp::Le(_) => quote!(LessOrEqual),
            BinOp::Gt(_) => quote!(Greater),
            BinOp::Ge(_) => quote!(GreaterOrEqual),
            _ => refuse(
                binary,
                "an assignment has no value; make it a statement with `=`",
            )?,
        };
        Ok(quote!(Binary(&#left, __derived::Binary::#operator, &#right)))
    }

    fn call(&mut self, call: &syn::ExprCall) -> Result<TokenStream> {
        let usage = "only `bits` and `bit_cast` can be called; make a function of signals a block, and one of constants a `const`";
        let (Expr::Path(function), 1) = (&*call.func, call.args.len()) else {
            return refuse(&call.func, usage);
        };
        let (function, operand) = (&function.path.segments[0], &call.args[0]);
        let widths: Vec<_> = match &function.arguments {
            PathArguments::AngleBracketed(list) => list.args.iter().collect(),
            _ => Vec::new(),
        };
        let [first, second] = [0, 1].map(|at| width(widths.get(at).copied()));
        if function.ident == "bits" {
            let (operand, width) = (self.expression(operand)?, optional(first));
            Ok(quote!(Bits(&#operand, #width)))
        } else if function.ident != "bit_cast" {
            refuse(&call.func, usage)
        } else if let Some(to) = first {
            let (operand, from) = (self.expression(operand)?, optional(second));
            Ok(quote!(Cast(&#operand, #to, #from)))
        } else {
            refuse(
                &call.func,
                "write the widths, as in `bit_cast::<TO, FROM>(..)`",
            )
        }
    }

    fn method(&mut self, call: &syn::ExprMethodCall) -> Result<TokenStream> {
        let name = call.method.to_string();
        if name == "val" && call.args.is_empty() {
            return self
                .steps(&call.receiver)
                .map(|steps| quote!(Signal(#steps)));
        }
        let width = width(call.turbofish.as_ref().and_then(|list| list.args.first()));
        let unknown = || {
            refuse(
                &call.method,
                format!("the Verilog cannot follow `{name}`; `docs/blocks.md` lists the methods"),
            )
        };
        if matches!(&*call.receiver, Expr::Path(path) if path.path.is_ident("self")) {
            return unknown();
        }
        let value = self.expression(&call.receiver)?;
        let signed =
            |operator, other| quote!(Signed(&#value, __derived::Binary::#operator, &#other));
        let arguments = call.args.iter().map(|argument| self.expression(argument));
        Ok(
            match (
                name.as_str(),
                &arguments.collect::<Result<Vec<_>>>()?[..],
                width,
            ) {
                ("into", [], _) => quote!(Into(&#value)),
                ("index", [], _) => quote!(Index(&#value)),
                ("to_bits", [], width) => {
                    let width = optional(width);
                    quote!(Bits(&#value, #width))
                }
                ("any", [], _) => quote!(Unary(__derived::Unary::Any, &#value)),
                ("all", [], _) => quote!(Unary(__derived::Unary::All, &#value)),
                ("xor", [], _) => quote!(Unary(__derived::Unary::Parity, &#value)),
                ("get_bit", [position], _) => quote!(GetBit(&#value, &#position)),
                ("get_bits", [lsb], Some(width)) => quote!(GetBits(&#value, #width, &#lsb)),
                ("times", [other], Some(width)) => quote!(Product(&#value, &#other, #width, false)),
                ("signed_times", [other], Some(width)) => {
                    quote!(Product(&#value, &#other, #width, true))
                }
                ("sign_extended", [], Some(width)) => quote!(SignExtended(&#value, #width)),
                ("get_bits" | "times" | "signed_times" | "sign_extended", _, None) => refuse(
                    &call.method,
                    format!("write the width, as in `{name}::<4>(..)`"),
                )?,
                ("signed_shr", [amount], _) => signed(quote!(ShiftRight), amount),
                ("signed_lt", [other], _) => signed(quote!(Less), other),
                ("signed_le", [other], _) => signed(quote!(LessOrEqual), other),
                ("signed_gt", [other], _) => signed(quote!(Greater), other),
                ("signed_ge", [other], _) => signed(quote!(GreaterOrEqual), other),
                ("replace_bit", [position, bit], _) => {
                    quote!(ReplaceBit(&#value, &#position, &#bit))
                }
                _ => return unknown(),
            },
        )
    }
}

pub fn literal(literal: &Lit) -> Result<TokenStream> {
    match literal {
        Lit::Bool(value) => Ok(quote!(__derived::Expression::Bool(#value))),
        Lit::Byte(value) => Ok(quote!(__derived::Expression::Integer(#value as u64))),
        Lit::Int(value) => match value.base10_parse::<u64>() {
            Ok(value) => Ok(quote!(__derived::Expression::Integer(#value))),
            Err(_) => refuse(literal, "a number must be 0 or more, and fit in 64 bits"),
        },
        _ => refuse(literal, "a literal must be an integer, `true` or `false`"),
    }
}

/// A path other than `self`, or a field of one.
fn is_constant(code: &Expr) -> bool {
    match code {
        Expr::Path(path) => !path.path.is_ident("self"),
        Expr::Field(field) => is_constant(&field.base),
        _ => false,
    }
}

/// `self`, or a field or element of it.
pub fn is_place(code: &Expr) -> bool {
    match code {
        Expr::Path(path) => path.path.is_ident("self"),
        Expr::Field(field) => is_place(&field.base),
        Expr::Index(element) => is_place(&element.expr),
        _ => false,
    }
}

fn field_name(member: &Member) -> Result<String> {
    match member {
        Member::Named(name) => Ok(name.to_string()),
        Member::Unnamed(_) => refuse(
            member,
            "a wire needs a name; use a struct with named fields",
        ),
    }
}

/// `None` if Rust is left to infer it.
fn width(argument: Option<&GenericArgument>) -> Option<&GenericArgument> {
    argument.filter(|it| !matches!(it, GenericArgument::Type(Type::Infer(_))))
}

fn optional(width: Option<&GenericArgument>) -> TokenStream {
    width.map_or(quote!(None), |width| quote!(Some(#width)))
}
