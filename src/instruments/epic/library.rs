//! A scenario's own patterns, as the words of C-PTN.

use anyhow::Result;

use crate::files::document::Entry;

const PATTERNS: usize = 32;
const SIDE: usize = 5;
const CENTRE: usize = 12;

/// Each pattern is five rows of five cells, in the order in which they are read.
pub fn read(entry: Entry) -> Result<Vec<u16>> {
    let patterns = entry.items()?;
    if !(1..=PATTERNS).contains(&patterns.len()) {
        return Err(entry.error(format!(
            "`patterns` has {} patterns; the library takes 1 to {PATTERNS}",
            patterns.len()
        )));
    }
    let mut cells = [[0_u32; 2]; SIDE * SIDE];
    // One that needs a centre that is not above never matches.
    cells[CENTRE] = [0, u32::MAX];
    for (number, pattern) in patterns.enumerate() {
        let drawing = pattern.written().unwrap_or_default();
        let rows: Vec<_> = drawing.split_whitespace().collect();
        let is_row = |row: &&str| row.len() == SIDE && row.chars().all(|it| "#-.".contains(it));
        if rows.len() != SIDE
            || !rows.iter().all(is_row)
            || !rows[SIDE / 2][SIDE / 2..].starts_with('#')
        {
            return Err(pattern.error(format!(
                "pattern {number} must be five rows of five cells, such as \"..... .---. .-#-. .---. .....\": \
                 `#` must be above the threshold, as the centre is, `-` must not be, and `.` is not looked at"
            )));
        }
        for ([above, looked_at], cell) in cells.iter_mut().zip(rows.concat().chars()) {
            *above |= u32::from(cell == '#') << number;
            *looked_at |= u32::from(cell != '.') << number;
        }
    }
    let halves = |bits: &u32| [(bits >> 16) as u16, *bits as u16];
    Ok(cells.as_flattened().iter().flat_map(halves).collect())
}
