//! Lowers Rust-HDL's statements: resolves names, unrolls loops and takes structs apart.

mod operand;

use std::rc::Rc;

use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional, VerilogExpression, VerilogLoop, VerilogMatch, VerilogStatement,
};

use super::Checked;
use super::expr::{Expr, Net};
use super::scope::Scope;
use super::statement::{Case, Statement};
use crate::language::property::PropertyKind;

pub fn lower(scope: &mut Scope, tree: &[VerilogStatement]) -> Checked<Vec<Statement>> {
    let passes = String::new();
    Lowering { scope, passes }.body(tree)
}

struct Lowering<'a> {
    scope: &'a mut Scope,
    /// The indices of the loops being unrolled, as `_0_3`, which tell their properties apart.
    passes: String,
}

impl Lowering<'_> {
    fn body(&mut self, tree: &[VerilogStatement]) -> Checked<Vec<Statement>> {
        let statements: Checked<Vec<_>> = tree
            .iter()
            .map(|statement| self.statement(statement))
            .collect();
        Ok(statements?.concat())
    }

    fn statement(&mut self, statement: &VerilogStatement) -> Checked<Vec<Statement>> {
        match statement {
            VerilogStatement::Assignment(target, value) => {
                let nets = self.target(target)?;
                self.assign(&nets, value)
            }
            VerilogStatement::SliceAssignment {
                base,
                width,
                offset,
                replacement,
            } => {
                let nets = self.target(base)?;
                let field = self
                    .number(offset)
                    .and_then(|lsb| field(&nets, lsb as usize, *width));
                self.assign(
                    field.ok_or("only a whole signal or a field of a struct can be assigned")?,
                    replacement,
                )
            }
            VerilogStatement::If(choice) => {
                if let Some((kind, name, condition)) = property(&choice.then) {
                    let label = super::names::legal(&format!("{name}{}", self.passes));
                    self.scope.claim(&label)?;
                    let condition = self.expression_of_width(condition, 1)?;
                    return Ok(vec![Statement::Property(kind, label, condition)]);
                }
                let condition = self.expression_of_width(&choice.test, 1)?;
                let then = self.body(&choice.then)?;
                let otherwise = match &choice.otherwise {
                    VerilogBlockOrConditional::Block(body) => self.body(body)?,
                    VerilogBlockOrConditional::Conditional(next) => self.statement(next)?,
                    VerilogBlockOrConditional::None => Vec::new(),
                };
                Ok(vec![Statement::If(condition, then, otherwise)])
            }
            VerilogStatement::Match(choice) => Ok(vec![Statement::Case(self.case(choice)?)]),
            VerilogStatement::Loop(repeat) => self.unroll(repeat),
            VerilogStatement::Comment(invocation) => {
                Ok(Vec::from_iter(comment(invocation).map(Statement::Comment)))
            }
            VerilogStatement::Link(_) => {
                Err("`link` and `join` are not supported; connect a struct".into())
            }
            VerilogStatement::Macro(_) => {
                Err("`clock!` and `dff_setup!` are not supported; use `Reg`".into())
            }
        }
    }

    fn target(&self, target: &VerilogExpression) -> Checked<Vec<Rc<Net>>> {
        let VerilogExpression::Signal(spelling) = target else {
            return Err("only a signal can be assigned".into());
        };
        let path = self.path(spelling)?;
        let path = path.strip_suffix("$next").unwrap_or(&path);
        match self.scope.signal(path) {
            Some(nets)
                if nets
                    .iter()
                    .all(|net| net.is_register() || net.is_combinational()) =>
            {
                Ok(nets.to_vec())
            }
            _ => Err(format!(
                "`{}` is not a signal that this block drives",
                path.replace('$', ".")
            )),
        }
    }

    fn assign(&mut self, nets: &[Rc<Net>], value: &VerilogExpression) -> Checked<Vec<Statement>> {
        let value = self.expression_of_width(value, nets.iter().map(|net| net.width).sum())?;
        let mut statements = Vec::new();
        let mut lsb = 0;
        for net in nets {
            statements.push(Statement::Assign(
                net.clone(),
                self.bits_of(&value, lsb, net.width)?,
            ));
            lsb += net.width;
        }
        Ok(statements)
    }

    fn case(&mut self, choice: &VerilogMatch) -> Checked<Case> {
        let subject = self.expression(&choice.test)?;
        let mut arms = Vec::new();
        for arm in &choice.cases {
            let body = self.body(&arm.block)?;
            if arm.condition == "default" {
                return Ok(Case {
                    subject,
                    arms,
                    default: Some(body),
                });
            }
            let label = match parse_literal(&arm.condition) {
                Some(value) => self.scope.sized(value, None, subject.width)?,
                None if self.scope.signal(&arm.condition).is_some() => {
                    return Err(format!(
                        "the pattern `{}` binds a variable; use `_`",
                        arm.condition
                    ));
                }
                None => self.expression_of_width(
                    &VerilogExpression::Signal(arm.condition.clone()),
                    subject.width,
                )?,
            };
            arms.push((label, body));
        }
        Ok(Case {
            subject,
            arms,
            default: None,
        })
    }

    fn unroll(&mut self, repeat: &VerilogLoop) -> Checked<Vec<Statement>> {
        let outer = (self.scope.numbers.clone(), self.passes.clone());
        let mut statements = Vec::new();
        for index in repeat.from.as_usize()..repeat.to.as_usize() {
            self.scope
                .numbers
                .insert(repeat.index.clone(), index as u64);
            self.passes = format!("{}_{index}", outer.1);
            statements.extend(self.body(&repeat.block)?);
        }
        (self.scope.numbers, self.passes) = outer;
        Ok(statements)
    }

    /// A name from the syntax tree, with each array index worked out.
    fn path(&self, spelling: &str) -> Checked<String> {
        // Rust-HDL removes spaces from a name, but not the line breaks of a long one.
        let spelling: String = spelling.split_whitespace().collect();
        let mut rest = spelling.trim_start_matches("self$");
        let mut path = String::new();
        while let Some((before, (index, after))) = rest
            .split_once('[')
            .and_then(|(before, inside)| Some((before, inside.split_once(']')?)))
        {
            let value = self.index(index).ok_or_else(|| {
                format!("the index `{index}` is not made of constants and loop indices, with `+`, `-` and `*`")
            })?;
            path += &format!("{before}[{value}]");
            rest = after;
        }
        Ok(path + rest)
    }

    fn index(&self, text: &str) -> Option<u64> {
        match text.rfind(['+', '-']) {
            Some(at) if &text[at..=at] == "+" => self
                .index(&text[..at])?
                .checked_add(self.index(&text[at + 1..])?),
            Some(at) => self
                .index(&text[..at])?
                .checked_sub(self.index(&text[at + 1..])?),
            None => text.split('*').try_fold(1, |product: u64, factor| {
                let constant = || self.scope.numbers.get(factor).copied();
                product.checked_mul(parse_literal(factor).or_else(constant)?)
            }),
        }
    }

    /// `width` bits of `value` from `lsb` up, with zeros past its end, as `get_bits` gives them.
    fn bits_of(&mut self, value: &Expr, lsb: usize, width: usize) -> Checked<Expr> {
        let present = value.width.saturating_sub(lsb).min(width);
        let bits = match value.slice(lsb, present) {
            Some(bits) => bits,
            None => {
                let named = Expr::net(&self.scope.named(value.clone())?);
                named
                    .slice(lsb, present)
                    .expect("bits of a net can be selected")
            }
        };
        Ok(bits.zero_extended(width))
    }
}

/// The nets that cover exactly `width` bits from `lsb` up.
fn field(nets: &[Rc<Net>], lsb: usize, width: usize) -> Option<&[Rc<Net>]> {
    let boundary = |bit| {
        (0..=nets.len())
            .find(|&count| nets[..count].iter().map(|net| net.width).sum::<usize>() == bit)
    };
    Some(&nets[boundary(lsb)?..boundary(lsb + width)?])
}

/// The kind, name and condition of a property, from the body that `#[gateware]` wraps it in.
fn property(body: &[VerilogStatement]) -> Option<(PropertyKind, String, &VerilogExpression)> {
    let [VerilogStatement::If(inner)] = body else {
        return None;
    };
    let [VerilogStatement::Comment(invocation)] = &inner.then[..] else {
        return None;
    };
    let marker = comment(invocation)?;
    let (kind, name) = marker.strip_prefix('@')?.split_once(' ')?;
    let mut kinds = [
        PropertyKind::Invariant,
        PropertyKind::Assumption,
        PropertyKind::Cover,
    ]
    .into_iter();
    let kind = kinds.find(|known| known.to_string() == kind)?;
    Some((kind, name.to_owned(), &inner.test))
}

/// The text of a `comment!`. Rust-HDL also passes `assert!` and `println!` as comments, and they
/// are no part of the hardware.
fn comment(invocation: &str) -> Option<String> {
    let (_, text) = invocation.strip_prefix("comment")?.split_once('"')?;
    // Rust-HDL has already removed the closing quote, unless the compiler put a space after it.
    let text = text.trim_end().strip_suffix("\" )").unwrap_or(text);
    let words: Vec<_> = text
        .split_whitespace()
        .filter(|word| *word != "\\")
        .collect();
    Some(words.join(" ").replace("\\\"", "\""))
}

/// A Rust literal of type `bool` or `usize`.
fn parse_literal(text: &str) -> Option<u64> {
    let digits = text.trim_end_matches("usize").replace('_', "");
    match (digits.as_str(), digits.split_at_checked(2)) {
        ("true", _) => Some(1),
        ("false", _) => Some(0),
        (_, Some(("0x", digits))) => u64::from_str_radix(digits, 16).ok(),
        (_, Some(("0b", digits))) => u64::from_str_radix(digits, 2).ok(),
        _ => digits.parse().ok(),
    }
}
