//! Rows of values, one for each clock, stored as what differs from the row before.

use std::iter;

/// For each row that differs: how many clocks after the last such it is, then a column and a
/// difference for each change, then 0. A number takes a byte for each 7 bits.
#[derive(Clone, Default)]
pub(crate) struct Changes {
    bytes: Vec<u8>,
    latest: Vec<u64>,
    rows: u64,
    last_changed: u64,
}

impl Changes {
    /// Before the first row, every value counts as 0.
    pub fn new(columns: usize) -> Self {
        Self {
            latest: vec![0; columns],
            ..Self::default()
        }
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = u64>) {
        let start = self.bytes.len();
        for (column, (latest, value)) in (1..).zip(self.latest.iter_mut().zip(row)) {
            if value != *latest {
                if self.bytes.len() == start {
                    put(&mut self.bytes, self.rows - self.last_changed);
                    self.last_changed = self.rows;
                }
                put(&mut self.bytes, column);
                put(&mut self.bytes, value ^ *latest);
                *latest = value;
            }
        }
        if self.bytes.len() > start {
            self.bytes.push(0);
        }
        self.rows += 1;
    }

    pub fn reader(&self) -> Reader<'_> {
        let mut bytes = self.bytes.iter();
        Reader {
            until_change: take(&mut bytes),
            bytes,
            row: vec![0; self.latest.len()],
            changed: Vec::new(),
        }
    }
}

/// Gives the rows in turn, and the last one for ever after.
pub(crate) struct Reader<'a> {
    bytes: std::slice::Iter<'a, u8>,
    until_change: Option<u64>,
    row: Vec<u64>,
    changed: Vec<usize>,
}

impl Reader<'_> {
    /// The next row, and the columns in which it differs.
    pub fn advance(&mut self) -> (&[u64], &[usize]) {
        self.changed.clear();
        if self.until_change == Some(0) {
            let mut numbers = iter::from_fn(|| take(&mut self.bytes));
            while let Some(column) = numbers.next().and_then(|it| (it as usize).checked_sub(1)) {
                self.row[column] ^= numbers.next().unwrap_or(0);
                self.changed.push(column);
            }
            self.until_change = numbers.next();
        }
        self.until_change = self.until_change.map(|rows| rows - 1);
        (&self.row, &self.changed)
    }
}

fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn take(bytes: &mut std::slice::Iter<u8>) -> Option<u64> {
    let mut number = 0;
    for (shift, byte) in (0..).step_by(7).zip(bytes) {
        number |= u64::from(byte & 0x7F) << shift;
        if byte & 0x80 == 0 {
            return Some(number);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_comes_back_and_a_repeated_one_takes_no_room() {
        let mut rows = vec![[0, 0], [0, 0], [u64::MAX, 0], [1, 128]];
        rows.extend([[1, 128]; 1000]);
        rows.extend([[1, 0], [1, 0]]);
        let mut changes = Changes::new(2);
        rows.iter().for_each(|&row| changes.push(row));
        let mut reader = changes.reader();
        for row in &rows {
            assert_eq!(reader.advance().0, row);
        }
        assert_eq!((changes.rows(), changes.bytes()), (1006, 35));
    }
}
