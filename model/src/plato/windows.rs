//! From the words of a list to the windows that it defines (IF-556, IF-559).

use feegate_icd::plato::{Camera, Side, list};

/// A number of rows and columns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub rows: u32,
    pub columns: u32,
}

/// A pixel of one side. The order is that of the readout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub row: u32,
    pub column: u32,
}

/// What one CCD's list says.
#[derive(Debug, Default)]
pub(super) struct Windows {
    corners: [Vec<Position>; 2],
    /// A word had to be skipped.
    pub list_error: bool,
    /// The highest row of any Y word that a normal camera read, skipped or not.
    pub highest_row: Option<u32>,
    /// The same for the columns of its X words.
    pub highest_column: Option<u32>,
}

impl Windows {
    pub fn parse(camera: Camera, words: &[u16], image: Size) -> Self {
        let mut windows = Self::default();
        let words = words.iter().copied().map(Word::decode);
        match camera {
            Camera::Normal => windows.walk_by_row(words, image.rows),
            Camera::Fast => windows.walk_by_column(words),
        }
        for corners in &mut windows.corners {
            corners.retain(|corner| corner.row < image.rows && corner.column < image.columns);
            corners.sort_unstable();
        }
        windows
    }

    /// The first pixel of each window that starts inside the image, by rising row.
    pub fn corners(&self, side: Side) -> &[Position] {
        &self.corners[side as usize]
    }

    /// A Y word, then its X words, with the rows in order (IF-558).
    fn walk_by_row(&mut self, words: impl Iterator<Item = Word>, rows: u32) {
        let mut current_row = None;
        for word in words {
            match word {
                Word::Y(row) => self.highest_row = self.highest_row.max(Some(row)),
                Word::X(_, column) => self.highest_column = self.highest_column.max(Some(column)),
                _ => {}
            }
            match (word, current_row) {
                (Word::Y(row), _) if row >= rows => break,
                (Word::Y(row), _) => current_row = self.highest_row.filter(|&top| top == row),
                (Word::X(side, column), Some(row)) => self.add(side, row, column),
                (Word::X(..), None) | (Word::Invalid, _) => self.list_error = true,
                (Word::ActivePosition, _) => {}
            }
        }
    }

    /// An X word, then its Y words, in any order.
    fn walk_by_column(&mut self, words: impl Iterator<Item = Word>) {
        let mut current_column = None;
        for word in words {
            match (word, current_column) {
                (Word::X(side, column), _) => current_column = Some((side, column)),
                (Word::Y(row), Some((side, column))) => self.add(side, row, column),
                (Word::Y(_), None) | (Word::Invalid, _) => self.list_error = true,
                (Word::ActivePosition, _) => {}
            }
        }
    }

    fn add(&mut self, side: Side, row: u32, column: u32) {
        self.corners[side as usize].push(Position { row, column });
    }
}

/// A word of a list (IF-551).
#[derive(Clone, Copy)]
enum Word {
    Y(u32),
    X(Side, u32),
    ActivePosition,
    Invalid,
}

impl Word {
    fn decode(word: u16) -> Self {
        let word = u32::from(word);
        match list::IDENTIFIER.get(word) {
            list::Y_WORD => Self::Y(list::Y.get(word)),
            list::X_WORD => Self::X(Side::BOTH[list::SIDE.get(word) as usize], list::X.get(word)),
            list::POSITION_WORD => Self::ActivePosition,
            _ => Self::Invalid,
        }
    }
}
