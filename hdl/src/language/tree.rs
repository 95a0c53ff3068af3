//! An `update` as `#[gateware]` reads it. It has a node only for what the back end understands.

use super::property::PropertyKind;

type Operand = &'static Expression;

/// The statements of an `update`, and the file that they are in.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Tree {
    pub file: &'static str,
    pub body: &'static [Line],
}

/// A statement, with the number of its line.
#[doc(hidden)]
pub struct Line(pub u32, pub Statement);

#[doc(hidden)]
pub enum Statement {
    /// The steps lead to a signal, then to `next`, and perhaps on to a field.
    Assign(&'static [Step], Expression),
    If(Expression, &'static [Line], &'static [Line]),
    /// An arm with no label is `_`.
    Match(Expression, &'static [(Option<Expression>, &'static [Line])]),
    /// The index, its first value, and the value after its last.
    For(&'static str, Expression, Expression, &'static [Line]),
    Property(PropertyKind, &'static str, Expression),
    Comment(&'static str),
}

/// One step of the way from `self` to a signal.
#[doc(hidden)]
pub enum Step {
    Field(&'static str),
    Element(Expression),
}

#[doc(hidden)]
pub enum Expression {
    Integer(u64),
    Bool(bool),
    /// By its name among the block's constants.
    Constant(&'static str),
    /// An element of a constant array.
    Entry(&'static str, Operand),
    LoopIndex(&'static str),
    /// `.val()`.
    Signal(&'static [Step]),
    Field(Operand, &'static str),
    Unary(Unary, Operand),
    Binary(Operand, Binary, Operand),
    /// `/`, or with `true` `%`.
    Divide(Operand, Operand, bool),
    Into(Operand),
    /// `.to_bits()` or `bits(..)`, with the width if that is written.
    Bits(Operand, Option<usize>),
    /// `bit_cast`, to a width, and from one if that is written.
    Cast(Operand, usize, Option<usize>),
    /// `.index()`.
    Index(Operand),
    GetBit(Operand, Operand),
    GetBits(Operand, usize, Operand),
    ReplaceBit(Operand, Operand, Operand),
    /// Of this width, and with `true` signed.
    Product(Operand, Operand, usize, bool),
    SignExtended(Operand, usize),
    /// A comparison, or a shift right.
    Signed(Operand, Binary, Operand),
}

#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Not,
    All,
    Any,
    Parity,
}

#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    LogicalAnd,
    LogicalOr,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Binary {
    pub(crate) fn is_comparison(self) -> bool {
        use Binary::*;
        matches!(
            self,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
        )
    }
}
