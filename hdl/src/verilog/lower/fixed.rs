//! Works out the indices, positions and shifts that are known when the Verilog is printed.

use super::Lowering;
use crate::language::code::Known;
use crate::language::tree::{Binary, Expression};
use crate::verilog::Checked;
use crate::verilog::expr::ones;

/// A value, and its width if it is a `Bits` and so wraps.
type Fixed = (u64, Option<usize>);

impl Lowering<'_> {
    /// `None` if a signal decides it, or if Rust would panic.
    pub(super) fn fixed(&self, tree: &Expression) -> Option<u64> {
        self.evaluate(tree).map(|(value, _)| value)
    }

    pub(super) fn table(&self, name: &str) -> Checked<&[Known]> {
        match &self.constants[name] {
            Known::Table(entries) => Ok(entries),
            _ => Err(format!("`{name}` is not an array")),
        }
    }

    pub(super) fn loop_index(&self, name: &str) -> u64 {
        let found = self.indices.iter().rfind(|(index, _)| *index == name);
        found.expect("the macro has seen its loop").1
    }

    fn evaluate(&self, tree: &Expression) -> Option<Fixed> {
        let number = |known: &Known| match known {
            Known::Integer(value) | Known::Code(value) => Some((*value, None)),
            _ => None,
        };
        match tree {
            Expression::Integer(value) => Some((*value, None)),
            Expression::Constant(name) => number(&self.constants[name]),
            Expression::Entry(table, position) => number(
                self.table(table)
                    .ok()?
                    .get(self.fixed(position)? as usize)?,
            ),
            Expression::LoopIndex(name) => Some((self.loop_index(name), None)),
            Expression::Index(inner) => Some((self.fixed(inner)?, None)),
            Expression::Into(inner) => self.evaluate(inner),
            Expression::Bits(inner, width) => {
                let value = self.fixed(inner)?;
                width
                    .is_none_or(|width| value <= ones(width))
                    .then_some((value, *width))
            }
            Expression::Divide(left, right, is_remainder) => {
                let divide = if *is_remainder {
                    u64::checked_rem
                } else {
                    u64::checked_div
                };
                Some((divide(self.fixed(left)?, self.fixed(right)?)?, None))
            }
            Expression::Binary(left, operator, right) => {
                let ((left, left_width), (right, right_width)) =
                    (self.evaluate(left)?, self.evaluate(right)?);
                let width = left_width.or(right_width);
                let value = match (operator, width) {
                    (Binary::Add, None) => left.checked_add(right)?,
                    (Binary::Subtract, None) => left.checked_sub(right)?,
                    (Binary::Multiply, None) => left.checked_mul(right)?,
                    (_, Some(width)) if left.max(right) > ones(width) => return None,
                    (Binary::Add, Some(width)) => left.wrapping_add(right) & ones(width),
                    (Binary::Subtract, Some(width)) => left.wrapping_sub(right) & ones(width),
                    _ => return None,
                };
                Some((value, width))
            }
            _ => None,
        }
    }
}
