//! Expressions in which every operand has the width that Rust gives it.
//!
//! Verilog widens an operand to the width of its context before it computes; Rust wraps at the
//! operand's own. The two agree when nothing is left to widen, so here both operands of an
//! arithmetic operator, and both sides of an assignment, always have one width, and all widening
//! is a concatenation, whose parts Verilog sizes on their own.

use std::rc::Rc;

use crate::language::description::{Role, Shape};
pub use crate::language::tree::{Binary, Unary};

/// A named Verilog vector.
pub struct Net {
    pub name: String,
    pub doc: &'static str,
    pub width: usize,
    pub kind: NetKind,
    /// The reset value of a register, or the value of a constant.
    pub value: u64,
    /// The variants of an enum, by code.
    pub states: Vec<String>,
    /// How a constant follows from the parameters, if it does.
    pub formula: Option<String>,
    pub shape: Shape,
}

pub enum NetKind {
    /// A field of the block.
    Own(Role),
    ChildInput,
    ChildOutput,
    /// A variant of an enum.
    State,
    /// A name for an expression, since Verilog can select bits only from a name.
    Intermediate(Expr),
    /// An enum input of a top module, with its unused codes replaced.
    Cleaned,
}

impl Net {
    pub fn new(name: String, width: usize, kind: NetKind, value: u64) -> Self {
        Self {
            name,
            doc: "",
            width,
            kind,
            value,
            states: Vec::new(),
            formula: None,
            shape: Shape::default(),
        }
    }

    pub fn is_register(&self) -> bool {
        matches!(
            self.kind,
            NetKind::Own(Role::Register | Role::OutputRegister | Role::Ghost)
        )
    }

    pub fn is_input(&self) -> bool {
        matches!(self.kind, NetKind::Own(Role::Input))
    }

    pub fn is_ghost(&self) -> bool {
        matches!(self.kind, NetKind::Own(Role::Ghost))
    }

    /// Whether `update` must give it a value on every path.
    pub fn is_combinational(&self) -> bool {
        matches!(
            self.kind,
            NetKind::Own(Role::Output | Role::Local) | NetKind::ChildInput | NetKind::Cleaned
        )
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.kind, NetKind::Own(Role::Constant) | NetKind::State)
    }
}

#[derive(Clone)]
pub struct Expr {
    pub width: usize,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Literal(u64),
    /// `width` bits of a net, from this position up.
    Select(Rc<Net>, usize),
    /// The bit of a net at a computed position.
    Bit(Rc<Net>, Box<Expr>),
    /// The lowest part first.
    Concat(Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Box<Expr>, Binary, Box<Expr>),
    /// One bit, as often as the width says.
    Repeat(Box<Expr>),
    /// A comparison or a shift right, in two's complement. Its result is unsigned.
    Signed(Box<Expr>, Binary, Box<Expr>),
}

impl Expr {
    pub fn literal(value: u64, width: usize) -> Self {
        Self {
            width,
            form: Form::Literal(value),
        }
    }

    /// A literal as narrow as its value allows.
    pub fn count(value: u64) -> Self {
        Self::literal(value, value.max(1).ilog2() as usize + 1)
    }

    pub fn net(net: &Rc<Net>) -> Self {
        Self {
            width: net.width,
            form: Form::Select(net.clone(), 0),
        }
    }

    /// The net, if the expression is the whole of one.
    pub fn as_net(&self) -> Option<&Rc<Net>> {
        match &self.form {
            Form::Select(net, _) if net.width == self.width => Some(net),
            _ => None,
        }
    }

    pub fn unary(operator: Unary, operand: Self) -> Self {
        let width = if operator == Unary::Not {
            operand.width
        } else {
            1
        };
        Self {
            width,
            form: Form::Unary(operator, Box::new(operand)),
        }
    }

    /// Rust-HDL has no concatenation, so blocks cast, shift and OR. Those that only place bits
    /// side by side come out as the concatenation that a person would write.
    pub fn binary(left: Self, operator: Binary, right: Self) -> Self {
        let placed = match operator {
            Binary::Or => left.beside(&right),
            _ => left.shifted_parts(operator, &right),
        };
        placed.unwrap_or_else(|| Self {
            width: if operator.is_comparison() {
                1
            } else {
                left.width
            },
            form: Form::Binary(Box::new(left), operator, Box::new(right)),
        })
    }

    /// Joins `parts`, the lowest first.
    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut joined: Vec<Self> = Vec::new();
        for part in parts
            .into_iter()
            .flat_map(Self::into_parts)
            .filter(|part| part.width > 0)
        {
            match joined.last_mut() {
                Some(below) if below.is_continued_by(&part) => below.width += part.width,
                _ => joined.push(part),
            }
        }
        match <[Self; 1]>::try_from(joined) {
            Ok([only]) => only,
            Err(parts) => Self {
                width: parts.iter().map(|part| part.width).sum(),
                form: Form::Concat(parts),
            },
        }
    }

    pub fn zero_extended(self, width: usize) -> Self {
        match self.form {
            Form::Literal(value) => Self::literal(value, width),
            _ => {
                let zeros = Self::literal(0, width - self.width);
                Self::concat([self, zeros])
            }
        }
    }

    /// Some of the bits, if Verilog can state them without a new name.
    pub fn slice(&self, lsb: usize, width: usize) -> Option<Self> {
        if width == self.width {
            return Some(self.clone());
        }
        match &self.form {
            _ if width == 0 => Some(Self::literal(0, 0)),
            Form::Literal(value) => Some(Self::literal(
                value.unbounded_shr(lsb as u32) & ones(width),
                width,
            )),
            Form::Select(net, from) => Some(Self {
                width,
                form: Form::Select(net.clone(), from + lsb),
            }),
            Form::Concat(parts) => {
                let mut pieces = Vec::new();
                let mut base = 0;
                for part in parts {
                    let (from, to) = (lsb.max(base), (lsb + width).min(base + part.width));
                    if from < to {
                        pieces.push(part.slice(from - base, to - from)?);
                    }
                    base += part.width;
                }
                Some(Self::concat(pieces))
            }
            _ => None,
        }
    }

    /// Calls `visit` with each net that the expression names.
    pub fn visit_nets(&self, visit: &mut impl FnMut(&Rc<Net>)) {
        match &self.form {
            Form::Literal(_) => {}
            Form::Select(net, _) => visit(net),
            Form::Bit(net, position) => {
                visit(net);
                position.visit_nets(visit);
            }
            Form::Concat(parts) => parts.iter().for_each(|part| part.visit_nets(visit)),
            Form::Unary(_, operand) | Form::Repeat(operand) => operand.visit_nets(visit),
            Form::Binary(left, _, right) | Form::Signed(left, _, right) => {
                left.visit_nets(visit);
                right.visit_nets(visit);
            }
        }
    }

    fn is_zero(&self) -> bool {
        matches!(self.form, Form::Literal(0))
    }

    fn is_continued_by(&self, above: &Self) -> bool {
        match (&self.form, &above.form) {
            (Form::Select(net, lsb), Form::Select(other, next)) => {
                Rc::ptr_eq(net, other) && lsb + self.width == *next
            }
            _ => self.is_zero() && above.is_zero(),
        }
    }

    fn into_parts(self) -> Vec<Self> {
        match self.form {
            Form::Concat(parts) => parts,
            _ => vec![self],
        }
    }

    /// A shift by a fixed amount, as a concatenation.
    fn shifted_parts(&self, operator: Binary, amount: &Self) -> Option<Self> {
        let Form::Literal(amount) = amount.form else {
            return None;
        };
        let amount = amount.min(self.width as u64) as usize;
        let zeros = Self::literal(0, amount);
        match operator {
            Binary::ShiftLeft => Some(Self::concat([zeros, self.slice(0, self.width - amount)?])),
            Binary::ShiftRight => Some(Self::concat([
                self.slice(amount, self.width - amount)?,
                zeros,
            ])),
            _ => None,
        }
    }

    /// `self | other`, if wherever one has bits the other has zeros.
    fn beside(&self, other: &Self) -> Option<Self> {
        let mut cuts = vec![0];
        for operand in [self, other] {
            let mut end = 0;
            for part in operand.clone().into_parts() {
                end += part.width;
                cuts.push(end);
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        let pieces = cuts.windows(2).map(|span| {
            let piece = |operand: &Self| operand.slice(span[0], span[1] - span[0]);
            match (piece(self)?, piece(other)?) {
                (bits, zeros) | (zeros, bits) if zeros.is_zero() => Some(bits),
                _ => None,
            }
        });
        pieces.collect::<Option<Vec<_>>>().map(Self::concat)
    }
}

/// `width` one bits.
pub fn ones(width: usize) -> u64 {
    !u64::MAX.unbounded_shl(width as u32)
}
