//! Lowers Rust-HDL's expressions, giving each the width that Rust does.

use rust_hdl::prelude::ast::{VerilogExpression, VerilogLiteral, VerilogOp, VerilogOpUnary};
use rust_hdl::prelude::clog2;

use super::Lowering;
use crate::verilog::Checked;
use crate::verilog::expr::{Binary, Expr, Form, NetKind, Unary};

enum Operand {
    Sized(Expr),
    /// A literal, constant or loop index, which takes its width from its context.
    Number {
        value: u64,
        name: Option<String>,
    },
}

const NO_WIDTH: &str =
    "a number has no width here; compute it in a constant, or write `bits::<N>(..)`";

impl Lowering<'_> {
    /// An expression that has a width of its own.
    pub(super) fn expression(&mut self, tree: &VerilogExpression) -> Checked<Expr> {
        match self.operand(tree)? {
            Operand::Sized(value) => Ok(value),
            Operand::Number { .. } => Err(NO_WIDTH.into()),
        }
    }

    pub(super) fn expression_of_width(
        &mut self,
        tree: &VerilogExpression,
        width: usize,
    ) -> Checked<Expr> {
        let operand = self.operand(tree)?;
        self.fit(operand, width)
    }

    /// The value of a bit position or shift that is known when the Verilog is printed.
    pub(super) fn number(&self, tree: &VerilogExpression) -> Option<u64> {
        match tree {
            VerilogExpression::Literal(literal) => read_literal(literal).map(|(value, _)| value),
            VerilogExpression::Signal(spelling) => {
                self.scope.numbers.get(&self.path(spelling).ok()?).copied()
            }
            VerilogExpression::Paren(inner) => self.number(inner),
            VerilogExpression::Binary(left, operator, right) => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                match operator {
                    VerilogOp::Add => left.checked_add(right),
                    VerilogOp::Sub => left.checked_sub(right),
                    VerilogOp::Mul => left.checked_mul(right),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn fit(&mut self, operand: Operand, width: usize) -> Checked<Expr> {
        match operand {
            Operand::Number { value, name } => self.scope.sized(value, name.as_deref(), width),
            Operand::Sized(value) if value.width == width => Ok(value),
            Operand::Sized(value) => Err(format!(
                "{} bits are used where {width} are needed; write `bit_cast`",
                value.width
            )),
        }
    }

    fn operand(&mut self, tree: &VerilogExpression) -> Checked<Operand> {
        let sized = match tree {
            VerilogExpression::Signal(spelling) => return self.name(spelling),
            VerilogExpression::Paren(inner) => return self.operand(inner),
            VerilogExpression::Literal(literal) => {
                match read_literal(literal).ok_or("a literal is negative or too large")? {
                    (value, 1) => Expr::literal(value, 1),
                    (value, _) => return Ok(Operand::Number { value, name: None }),
                }
            }
            VerilogExpression::Cast(inner, width) => match self.operand(inner)? {
                Operand::Sized(value) => self.bits_of(&value, 0, *width)?,
                number => self.fit(number, *width)?,
            },
            VerilogExpression::Unary(operator, inner) => {
                Expr::unary(unary(operator)?, self.expression(inner)?)
            }
            VerilogExpression::Binary(left, operator, right) => {
                self.binary(left, binary(operator), right)?
            }
            VerilogExpression::Index(value, position) => self.bit(value, position)?,
            VerilogExpression::Slice(value, width, lsb) => {
                let value = self.expression(value)?;
                match self.number(lsb) {
                    Some(lsb) => self.bits_of(&value, lsb as usize, *width)?,
                    None => {
                        let shifted =
                            Expr::binary(value, Binary::ShiftRight, self.expression(lsb)?);
                        self.bits_of(&shifted, 0, *width)?
                    }
                }
            }
            VerilogExpression::IndexReplace(value, position, bit) => {
                self.replace_bit(value, position, bit)?
            }
            VerilogExpression::Signed(_) | VerilogExpression::Unsigned(_) => {
                return Err(SIGNED.into());
            }
        };
        Ok(Operand::Sized(sized))
    }

    fn name(&self, spelling: &str) -> Checked<Operand> {
        let path = self.path(spelling)?;
        let shown = path.replace('$', ".");
        match (self.scope.signal(&path), self.scope.numbers.get(&path)) {
            (Some(_), Some(_)) => Err(format!("`{shown}` is both a signal and a loop index")),
            (Some(nets), None) if matches!(nets[0].kind, NetKind::ChildInput) => Err(format!(
                "`{shown}` is a child's input, which lags in Rust; read the signal that drives it"
            )),
            (Some(nets), None) => Ok(Operand::Sized(Expr::concat(nets.iter().map(Expr::net)))),
            (None, Some(&value)) => {
                let is_loop_index = !path.contains(char::is_uppercase);
                Ok(Operand::Number {
                    value,
                    name: (!is_loop_index).then_some(path),
                })
            }
            (None, None) => match self.scope.state(&path) {
                Some(state) => Ok(Operand::Sized(Expr::net(state))),
                None => Err(format!(
                    "`{shown}` is not a signal, a child's output, a state or a constant"
                )),
            },
        }
    }

    fn binary(
        &mut self,
        left: &VerilogExpression,
        operator: Binary,
        right: &VerilogExpression,
    ) -> Checked<Expr> {
        let (left, right) = if matches!(operator, Binary::ShiftLeft | Binary::ShiftRight) {
            (self.expression(left)?, self.amount(right)?)
        } else {
            match (self.operand(left)?, self.operand(right)?) {
                (Operand::Sized(left), Operand::Sized(right)) if operator == Binary::Multiply => {
                    let width = left.width + right.width;
                    (left.zero_extended(width), right.zero_extended(width))
                }
                (Operand::Sized(left), Operand::Sized(carry))
                    if operator == Binary::Add && carry.width == 1 =>
                {
                    let width = left.width;
                    (left, carry.zero_extended(width))
                }
                (Operand::Sized(left), right) => {
                    let right = self.fit(right, left.width)?;
                    (left, right)
                }
                (left, Operand::Sized(right)) => (self.fit(left, right.width)?, right),
                _ => return Err(NO_WIDTH.into()),
            }
        };
        Ok(Expr::binary(left, operator, right))
    }

    fn amount(&mut self, tree: &VerilogExpression) -> Checked<Expr> {
        self.number(tree)
            .map_or_else(|| self.expression(tree), |amount| Ok(Expr::count(amount)))
    }

    /// A fixed bit position, which must exist: Rust would panic.
    fn position_in(&self, value: &Expr, position: &VerilogExpression) -> Checked<Option<usize>> {
        match self.number(position).map(|position| position as usize) {
            Some(position) if position >= value.width => Err(format!(
                "a value of {} bits has no bit {position}",
                value.width
            )),
            position => Ok(position),
        }
    }

    fn bit(&mut self, value: &VerilogExpression, position: &VerilogExpression) -> Checked<Expr> {
        let value = self.expression(value)?;
        match self.position_in(&value, position)? {
            Some(position) => self.bits_of(&value, position, 1),
            None if value.width == 1 => Ok(value),
            None => {
                let position = self.expression(position)?;
                let position = self.bits_of(&position, 0, clog2(value.width))?;
                Ok(Expr {
                    width: 1,
                    form: Form::Bit(self.scope.named(value)?, Box::new(position)),
                })
            }
        }
    }

    fn replace_bit(
        &mut self,
        value: &VerilogExpression,
        position: &VerilogExpression,
        bit: &VerilogExpression,
    ) -> Checked<Expr> {
        let value = self.expression(value)?;
        let bit = self.expression_of_width(bit, 1)?;
        let width = value.width;
        if let Some(position) = self.position_in(&value, position)? {
            let below = self.bits_of(&value, 0, position)?;
            let above = self.bits_of(&value, position + 1, width - position - 1)?;
            return Ok(Expr::concat([below, bit, above]));
        }
        let position = self.expression(position)?;
        let placed = |bit: Expr| {
            Expr::binary(
                bit.zero_extended(width),
                Binary::ShiftLeft,
                position.clone(),
            )
        };
        let cleared = Expr::binary(
            value,
            Binary::And,
            Expr::unary(Unary::Not, placed(Expr::literal(1, 1))),
        );
        Ok(Expr::binary(cleared, Binary::Or, placed(bit)))
    }
}

const SIGNED: &str = "signed arithmetic is not supported";

/// A literal's value and width. Rust-HDL shows them only as text, such as `32'h1f`.
fn read_literal(literal: &VerilogLiteral) -> Option<(u64, usize)> {
    let text = format!("{literal:x}");
    let (width, digits) = text.split_once("'h")?;
    Some((u64::from_str_radix(digits, 16).ok()?, width.parse().ok()?))
}

fn unary(operator: &VerilogOpUnary) -> Checked<Unary> {
    match operator {
        VerilogOpUnary::Not => Ok(Unary::Not),
        VerilogOpUnary::All => Ok(Unary::All),
        VerilogOpUnary::Any => Ok(Unary::Any),
        VerilogOpUnary::Xor => Ok(Unary::Parity),
        VerilogOpUnary::Neg => Err(SIGNED.into()),
    }
}

fn binary(operator: &VerilogOp) -> Binary {
    match operator {
        VerilogOp::Add => Binary::Add,
        VerilogOp::Sub => Binary::Subtract,
        VerilogOp::Mul => Binary::Multiply,
        VerilogOp::BitAnd => Binary::And,
        VerilogOp::BitOr => Binary::Or,
        VerilogOp::BitXor => Binary::Xor,
        VerilogOp::LogicalAnd => Binary::LogicalAnd,
        VerilogOp::LogicalOr => Binary::LogicalOr,
        VerilogOp::Shl => Binary::ShiftLeft,
        VerilogOp::Shr => Binary::ShiftRight,
        VerilogOp::Eq => Binary::Equal,
        VerilogOp::Ne => Binary::NotEqual,
        VerilogOp::Lt => Binary::Less,
        VerilogOp::Le => Binary::LessOrEqual,
        VerilogOp::Gt => Binary::Greater,
        VerilogOp::Ge => Binary::GreaterOrEqual,
    }
}
