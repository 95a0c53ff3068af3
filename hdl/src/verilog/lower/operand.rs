//! Lowers expressions, giving each the type and the width that Rust does.
//!
//! Only `Bits`, `bool` and integers are computed with, since no user can give their operators
//! another meaning. An enum or a struct may be stored, matched, and compared with `==`.

use std::rc::Rc;

use rust_hdl::prelude::clog2;

use super::Lowering;
use crate::language::code::Known;
use crate::language::description::{Role, Type};
use crate::language::tree::{Expression, Step};
use crate::verilog::Checked;
use crate::verilog::expr::{Binary, Expr, Form, Net, NetKind, Unary, ones};

pub enum Operand {
    /// `Bits` or `bool`.
    Sized(Expr),
    /// A literal, constant or loop index, which takes its width from its context.
    Number(Number),
    Typed(Typed),
}

pub struct Number {
    value: u64,
    name: Option<String>,
    kind: NumberKind,
}

#[derive(Clone, Copy, PartialEq)]
enum NumberKind {
    Integer,
    Bool,
    /// Of an enum, until `to_bits` makes it an integer.
    Code,
}

/// An enum or a struct.
pub struct Typed {
    pub value: Expr,
    kind: Type,
    /// Those of a struct, and how many fields deep in their signal it is.
    nets: Vec<Rc<Net>>,
    depth: usize,
    /// `into` has been called on it.
    is_converted: bool,
}

/// Verilator refuses a constant shift that is no `integer`. Any that large leaves no bit anyway.
const WIDEST_SHIFT: usize = 31;

const NO_WIDTH: &str =
    "a number has no width here; compute it in a constant, or write `bits::<N>(..)`";
const BARE_CODE: &str = "the Verilog cannot follow this use of a code; write `.to_bits()` after it";

impl Operand {
    /// After `into`, whose result only the place where it is stored can tell.
    pub fn converted(self) -> Checked<Self> {
        match self {
            Self::Number(number) if number.kind == NumberKind::Code => Err(BARE_CODE.into()),
            Self::Typed(typed) => Ok(Self::Typed(Typed {
                is_converted: true,
                ..typed
            })),
            plain => Ok(plain),
        }
    }
}

fn not_plain(kind: Type) -> String {
    format!("the Verilog cannot follow what {kind} does here; use `==`, `match`, or its fields")
}

impl Lowering<'_> {
    /// An expression of `Bits` or `bool` that has a width of its own.
    pub(super) fn expression(&mut self, tree: &Expression) -> Checked<Expr> {
        let operand = self.operand(tree)?;
        self.sized(operand)
    }

    pub(super) fn expression_of_width(&mut self, tree: &Expression, width: usize) -> Checked<Expr> {
        let operand = self.operand(tree)?;
        self.fit(operand, width)
    }

    pub(super) fn sized(&mut self, operand: Operand) -> Checked<Expr> {
        match operand {
            Operand::Sized(value) => Ok(value),
            Operand::Number(Number {
                kind: NumberKind::Bool,
                ..
            }) => self.fit(operand, 1),
            Operand::Number(_) => Err(NO_WIDTH.into()),
            Operand::Typed(typed) => Err(not_plain(typed.kind)),
        }
    }

    pub(super) fn fit(&mut self, operand: Operand, width: usize) -> Checked<Expr> {
        match operand {
            Operand::Number(number) if number.kind == NumberKind::Code => Err(BARE_CODE.into()),
            Operand::Number(Number { value, name, .. }) => {
                self.scope.sized(value, name.as_deref(), width)
            }
            Operand::Sized(value) if value.width == width => Ok(value),
            Operand::Sized(value) => Err(format!(
                "{} bits are used where {width} are needed; write `bit_cast`",
                value.width
            )),
            Operand::Typed(typed) => Err(not_plain(typed.kind)),
        }
    }

    /// As a signal of this type and width takes it. The only `into` of an enum or a struct whose
    /// meaning is known is the derived one, to as many `Bits` as it has.
    pub(super) fn stored(&mut self, operand: Operand, kind: Type, width: usize) -> Checked<Expr> {
        match operand {
            Operand::Typed(typed)
                if typed.kind == kind || (kind == Type::Bits && typed.value.width == width) =>
            {
                Ok(typed.value)
            }
            Operand::Sized(_) | Operand::Number(_) if matches!(kind, Type::Bits | Type::Bool) => {
                self.fit(operand, width)
            }
            _ => Err(format!(
                "the Verilog cannot follow your own conversion to {kind}; assign in the arms of a `match`, or field by field"
            )),
        }
    }

    pub(super) fn operand(&mut self, tree: &Expression) -> Checked<Operand> {
        let sized = match tree {
            Expression::Integer(value) => return self.known(&Known::Integer(*value), None),
            Expression::Bool(value) => Expr::literal((*value).into(), 1),
            Expression::Constant(name) => {
                return self.known(&self.constants[name], Some((*name).to_owned()));
            }
            Expression::Entry(table, position) => return self.entry(table, position),
            Expression::LoopIndex(name) => {
                return self.known(&Known::Integer(self.loop_index(name)), None);
            }
            Expression::Signal(steps) => return self.signal(steps),
            Expression::Field(owner, field) => {
                let Operand::Typed(Typed {
                    mut nets, depth, ..
                }) = self.operand(owner)?
                else {
                    return Err(format!(
                        "only a struct that a signal holds has a field `{field}`"
                    ));
                };
                nets.retain(|net| net.shape.is_in(depth, field));
                return view(nets, depth + 1).ok_or_else(|| {
                    format!("the field `{field}` has no wire; take the `_` off its name")
                });
            }
            Expression::Into(inner) => return self.operand(inner)?.converted(),
            Expression::Bits(inner, width) => {
                let inner = self.operand(inner)?;
                return self.as_bits(inner, *width);
            }
            Expression::Cast(inner, to, from) => self.cast(inner, *to, *from)?,
            Expression::Unary(operator, inner) => Expr::unary(*operator, self.expression(inner)?),
            Expression::Binary(left, operator, right) => self.binary(left, *operator, right)?,
            Expression::Divide(..) => {
                return Err(
                    "`/` and `%` are only for indices and positions; shift, or take bits".into(),
                );
            }
            Expression::Index(_) => {
                return Err("`.index()` loses the width; use it only as a whole position, or as what is matched".into());
            }
            Expression::GetBit(value, position) => self.bit(value, position)?,
            Expression::GetBits(value, width, lsb) => self.slice(value, *width, lsb)?,
            Expression::Product(left, right, width, is_signed) => {
                self.product(left, right, *width, *is_signed)?
            }
            Expression::SignExtended(value, width) => {
                let value = self.expression(value)?;
                self.sign_extended(&value, *width)?
            }
            Expression::Signed(left, operator, right) => self.signed(left, *operator, right)?,
            Expression::ReplaceBit(value, position, bit) => {
                self.replace_bit(value, position, bit)?
            }
        };
        if sized.width == 0 {
            return Err("a value has no bits; give it at least one".into());
        }
        Ok(Operand::Sized(sized))
    }

    pub(super) fn known(&self, known: &Known, name: Option<String>) -> Checked<Operand> {
        let (value, kind) = match *known {
            Known::Integer(value) => (value, NumberKind::Integer),
            Known::Bool(value) => (value.into(), NumberKind::Bool),
            Known::Code(value) => (value, NumberKind::Code),
            Known::Variant(owner, code) => {
                let kind = Type::Enum(owner);
                let value = self.scope.variant(kind, code);
                let value = value.ok_or_else(|| {
                    format!(
                        "no signal of this block holds {kind}; derive `Code` for an enum of codes"
                    )
                })?;
                return Ok(Operand::Typed(Typed {
                    value,
                    kind,
                    nets: Vec::new(),
                    depth: 0,
                    is_converted: false,
                }));
            }
            Known::Table(_) => return Err("an array has no wire; pick one of its entries".into()),
        };
        Ok(Operand::Number(Number { value, name, kind }))
    }

    fn entry(&self, table: &str, position: &Expression) -> Checked<Operand> {
        let shown = table.replace('$', "::");
        let index = self.fixed(position).ok_or_else(|| {
            format!("an entry of `{shown}` that a signal picks must be all that is assigned; give it a `Signal<Local, T>`")
        })?;
        let entry = self.table(table)?.get(index as usize);
        let entry =
            entry.ok_or_else(|| format!("`{shown}` has no entry {index}; the first is entry 0"))?;
        self.known(entry, Some(format!("{table}[{index}]")))
    }

    fn signal(&mut self, steps: &[Step]) -> Checked<Operand> {
        let path = self.path(steps)?;
        let shown = path.replace('$', ".");
        let unknown =
            || format!("`{shown}` is neither a signal of this block nor a child's output");
        let mut nets = self.scope.signal(&path).ok_or_else(unknown)?.to_vec();
        for net in &mut nets {
            let has_unused_codes = !net.states.is_empty() && !net.states.len().is_power_of_two();
            match net.kind {
                NetKind::ChildInput => {
                    return Err(format!(
                        "`{shown}` is a child's input, which lags in Rust; read the signal that drives it"
                    ));
                }
                NetKind::Own(Role::Input) if self.is_top && has_unused_codes => {
                    *net = self.without_unused_codes(net)?
                }
                _ => {}
            }
        }
        view(nets, 0).ok_or_else(unknown)
    }

    /// `to_bits` and `bits`.
    pub(super) fn as_bits(&mut self, operand: Operand, width: Option<usize>) -> Checked<Operand> {
        match (operand, width) {
            (Operand::Number(number), _) => {
                let number = Operand::Number(Number {
                    kind: NumberKind::Integer,
                    ..number
                });
                match width {
                    Some(width) => self.fit(number, width).map(Operand::Sized),
                    None => Ok(number),
                }
            }
            (Operand::Sized(value), Some(width)) if value.width <= width => {
                Ok(Operand::Sized(value.zero_extended(width)))
            }
            (Operand::Sized(_), _) => {
                Err("`bits` is for a number; write `bit_cast` round a signal".into())
            }
            (Operand::Typed(typed), _) => Err(not_plain(typed.kind)),
        }
    }

    fn cast(&mut self, inner: &Expression, to: usize, from: Option<usize>) -> Checked<Expr> {
        let value = match (self.operand(inner)?, from) {
            (Operand::Number(Number { value, .. }), Some(from)) if value > ones(from) => {
                self.scope.sized(value, None, from)?
            }
            (number @ Operand::Number(_), _) => self.fit(number, to)?,
            (Operand::Typed(typed), from) if typed.is_converted => {
                let width = from.unwrap_or(typed.value.width);
                self.stored(Operand::Typed(typed), Type::Bits, width)?
            }
            (other, _) => self.sized(other)?,
        };
        self.bits_of(&value, 0, to)
    }

    fn binary(&mut self, left: &Expression, operator: Binary, right: &Expression) -> Checked<Expr> {
        let (left, right) = if matches!(operator, Binary::ShiftLeft | Binary::ShiftRight) {
            (self.expression(left)?, self.amount(right)?)
        } else {
            match (self.operand(left)?, self.operand(right)?) {
                (Operand::Typed(left), Operand::Typed(right))
                    if matches!(operator, Binary::Equal | Binary::NotEqual)
                        && left.kind == right.kind
                        && !left.is_converted
                        && !right.is_converted =>
                {
                    (left.value, right.value)
                }
                (Operand::Typed(typed), _) | (_, Operand::Typed(typed)) => {
                    return Err(not_plain(typed.kind));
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
                (left, right) => (self.sized(left)?, self.sized(right)?),
            }
        };
        if operator == Binary::Multiply {
            let width = left.width + right.width;
            return Ok(Expr::binary(
                left.zero_extended(width),
                operator,
                right.zero_extended(width),
            ));
        }
        Ok(Expr::binary(left, operator, right))
    }

    /// A position or a shift that is not [fixed](Self::fixed).
    fn position(&mut self, tree: &Expression) -> Checked<Expr> {
        let position = match tree {
            Expression::Index(value) => self.expression(value)?,
            _ => self.expression(tree)?,
        };
        if position.width <= WIDEST_SHIFT {
            return Ok(position);
        }
        let position = Expr::net(&self.scope.named(position)?);
        let low = self.bits_of(&position, 0, WIDEST_SHIFT - 1)?;
        let high = self.bits_of(&position, low.width, position.width - low.width)?;
        Ok(Expr::concat([low, Expr::unary(Unary::Any, high)]))
    }

    fn slice(&mut self, value: &Expression, width: usize, lsb: &Expression) -> Checked<Expr> {
        let value = self.expression(value)?;
        match self.fixed(lsb).map(|lsb| lsb as usize) {
            Some(lsb) if lsb > value.width => Err(format!(
                "a value of {} bits has no bits from {lsb} up",
                value.width
            )),
            Some(lsb) => self.bits_of(&value, lsb, width),
            None => {
                let shifted = Expr::binary(value, Binary::ShiftRight, self.position(lsb)?);
                self.bits_of(&shifted, 0, width)
            }
        }
    }

    pub(super) fn amount(&mut self, tree: &Expression) -> Checked<Expr> {
        match self.fixed(tree) {
            Some(amount) => Ok(Expr::count(amount.min(ones(WIDEST_SHIFT)))),
            None => self.position(tree),
        }
    }

    /// A fixed bit position, which must exist: Rust would panic.
    fn position_in(&self, value: &Expr, position: &Expression) -> Checked<Option<usize>> {
        match self.fixed(position).map(|position| position as usize) {
            Some(position) if position >= value.width => Err(format!(
                "a value of {} bits has no bit {position}; the lowest is bit 0",
                value.width
            )),
            position => Ok(position),
        }
    }

    fn bit(&mut self, value: &Expression, position: &Expression) -> Checked<Expr> {
        let value = self.expression(value)?;
        match self.position_in(&value, position)? {
            Some(position) => self.bits_of(&value, position, 1),
            None if value.width == 1 => Ok(value),
            None => {
                let position = self.position(position)?;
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
        value: &Expression,
        position: &Expression,
        bit: &Expression,
    ) -> Checked<Expr> {
        let value = self.expression(value)?;
        let bit = self.expression_of_width(bit, 1)?;
        let width = value.width;
        if let Some(position) = self.position_in(&value, position)? {
            let below = self.bits_of(&value, 0, position)?;
            let above = self.bits_of(&value, position + 1, width - position - 1)?;
            return Ok(Expr::concat([below, bit, above]));
        }
        let position = self.position(position)?;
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

/// The value that `nets` hold, `depth` fields down in their signal.
fn view(nets: Vec<Rc<Net>>, depth: usize) -> Option<Operand> {
    let kind = nets.first()?.shape.type_at(depth);
    let value = Expr::concat(nets.iter().map(Expr::net));
    Some(match kind {
        Type::Bits | Type::Bool => Operand::Sized(value),
        _ => Operand::Typed(Typed {
            value,
            kind,
            nets,
            depth,
            is_converted: false,
        }),
    })
}
