//! Lowers the methods of [`Arithmetic`](crate::language::arithmetic::Arithmetic).

use super::Lowering;
use super::operand::Operand;
use crate::language::tree::Expression;
use crate::verilog::Checked;
use crate::verilog::expr::{Binary, Expr, Form};

impl Lowering<'_> {
    /// The low bits of a product depend only on the low bits of its extended operands.
    pub(super) fn product(
        &mut self,
        left: &Expression,
        right: &Expression,
        width: usize,
        is_signed: bool,
    ) -> Checked<Expr> {
        let mut factor = |tree| match self.operand(tree)? {
            number @ Operand::Number(_) if !is_signed => self.fit(number, width),
            other => {
                let value = self.sized(other)?;
                if is_signed {
                    self.sign_extended(&value, width)
                } else {
                    self.bits_of(&value, 0, width)
                }
            }
        };
        Ok(Expr::binary(
            factor(left)?,
            Binary::Multiply,
            factor(right)?,
        ))
    }

    pub(super) fn sign_extended(&mut self, value: &Expr, width: usize) -> Checked<Expr> {
        if width <= value.width {
            return self.bits_of(value, 0, width);
        }
        let value = match value.slice(value.width - 1, 1) {
            Some(_) => value.clone(),
            None => Expr::net(&self.scope.named(value.clone())?),
        };
        let sign = self.bits_of(&value, value.width - 1, 1)?;
        let signs = match width - value.width {
            1 => sign,
            width => Expr {
                width,
                form: Form::Repeat(Box::new(sign)),
            },
        };
        Ok(Expr::concat([value, signs]))
    }

    /// A comparison, or a shift right.
    pub(super) fn signed(
        &mut self,
        left: &Expression,
        operator: Binary,
        right: &Expression,
    ) -> Checked<Expr> {
        let left = self.expression(left)?;
        let (right, width) = match operator {
            Binary::ShiftRight => (self.amount(right)?, left.width),
            _ => (self.expression_of_width(right, left.width)?, 1),
        };
        Ok(Expr {
            width,
            form: Form::Signed(Box::new(left), operator, Box::new(right)),
        })
    }
}
