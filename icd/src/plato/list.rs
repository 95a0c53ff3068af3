//! The 16-bit words of a window list (IF-551).

use super::Side;
use crate::register::Field;

/// What a word is: one of the `*_WORD` codes, or 0, which no valid list has.
pub const IDENTIFIER: Field = Field::new("identifier", 15, 14);
/// The row in a Y word.
pub const Y: Field = Field::new("y", 13, 0);
/// The side in an X word.
pub const SIDE: Field = Field::new("side", 13, 13);
/// The column in an X word.
pub const X: Field = Field::new("x", 12, 0);

/// The identifier of a row.
pub const Y_WORD: u32 = 0b01;
/// The identifier of a side and column.
pub const X_WORD: u32 = 0b10;
/// The identifier of a position in the active-window list, which the FEE ignores.
pub const POSITION_WORD: u32 = 0b11;

/// The word for a row.
pub const fn y_word(row: u32) -> u16 {
    (IDENTIFIER.put(Y_WORD) | Y.put(row)) as u16
}

/// The word for a side and column.
pub const fn x_word(side: Side, column: u32) -> u16 {
    (IDENTIFIER.put(X_WORD) | SIDE.put(side as u32) | X.put(column)) as u16
}

/// The word for a position in the active-window list.
pub const fn position_word(position: u32) -> u16 {
    (IDENTIFIER.put(POSITION_WORD) | Y.put(position)) as u16
}
