//! The 16-bit words of a window list (IF-551).

use super::{Camera, Side};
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

/// The first pixel of a window to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The side of the CCD.
    pub side: Side,
    /// The column, prescan included.
    pub x: u32,
    /// The row.
    pub y: u32,
}

/// The sorted list that a camera's FEE needs for these windows of one CCD.
///
/// A normal camera has each row's Y followed by its X words (IF-556, IF-558), and a fast one each
/// column's X followed by its Y words (IF-559, IF-561).
pub fn words(camera: Camera, windows: &[Window]) -> Vec<u16> {
    let pair = |window: &Window| match camera {
        Camera::Normal => (y_word(window.y), x_word(window.side, window.x)),
        Camera::Fast => (x_word(window.side, window.x), y_word(window.y)),
    };
    let mut pairs: Vec<_> = windows.iter().map(pair).collect();
    pairs.sort_unstable();
    let mut words = Vec::new();
    for group in pairs.chunk_by(|a, b| a.0 == b.0) {
        words.push(group[0].0);
        words.extend(group.iter().map(|pair| pair.1));
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_requirements_windows_give_their_printed_words() {
        let corners = [
            (239, 86),
            (217, 69),
            (233, 71),
            (224, 75),
            (239, 76),
            (214, 77),
            (217, 83),
            (209, 86),
            (226, 86),
        ];
        let windows = corners.map(|(x, y)| Window {
            side: Side::Left,
            x,
            y,
        });
        let printed = |camera| {
            words(camera, &windows)
                .iter()
                .map(|word| format!("{word:04X}"))
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(
            printed(Camera::Normal),
            "4045 80D9 4047 80E9 404B 80E0 404C 80EF 404D 80D6 4053 80D9 4056 80D1 80E2 80EF"
        );
        assert_eq!(
            printed(Camera::Fast),
            "80D1 4056 80D6 404D 80D9 4045 4053 80E0 404B 80E2 4056 80E9 4047 80EF 404C 4056"
        );
    }
}
