//! Which pixels of a side are sent: a mask painted for each row, then read off as runs.

use std::ops::Range;
use std::sync::Arc;

use bitvec::vec::BitVec;
use feegate_icd::plato::Side;

use super::windows::{Position, Size, Windows};

/// The windows of one side, with their common size (IF-563).
pub(super) struct Stencil {
    pub windows: Arc<Windows>,
    pub side: Side,
    pub size: Size,
}

impl Stencil {
    fn corners(&self) -> &[Position] {
        self.windows.corners(self.side)
    }

    fn touching(&self, row: u32) -> &[Position] {
        let corners = self.corners();
        let ended = corners.partition_point(|corner| corner.row + self.size.rows <= row);
        let begun = corners.partition_point(|corner| corner.row <= row);
        &corners[ended..begun]
    }
}

/// Which columns of each row are selected.
pub(super) enum Cover {
    WholeLines,
    /// Those under a window that touches the row.
    Windows(Stencil),
    /// Those under any window, whatever its row (IF-567).
    Projection(Stencil),
}

/// One or more neighbouring selected pixels of a row.
pub(super) struct Run {
    pub row: u32,
    pub columns: Range<u32>,
}

/// The selected pixels of some rows of a side, in the order of the readout (IF-901).
pub(super) struct Selection {
    cover: Cover,
    rows_to_come: Range<u32>,
    row: u32,
    mask: BitVec,
    next_column: usize,
}

impl Selection {
    pub fn new(rows: Range<u32>, columns: u32, cover: Cover) -> Self {
        Self {
            cover,
            row: rows.start,
            rows_to_come: rows,
            mask: BitVec::repeat(false, columns as usize),
            // As if a row had just ended, so that the first is painted like any other.
            next_column: columns as usize,
        }
    }

    fn paint_mask(&mut self) {
        let (corners, width) = match &self.cover {
            Cover::WholeLines => return self.mask.fill(true),
            Cover::Windows(stencil) => (stencil.touching(self.row), stencil.size.columns),
            Cover::Projection(stencil) => (stencil.corners(), stencil.size.columns),
        };
        self.mask.fill(false);
        for corner in corners {
            let end = self.mask.len().min((corner.column + width) as usize);
            self.mask[corner.column as usize..end].fill(true);
        }
    }
}

impl Iterator for Selection {
    type Item = Run;

    fn next(&mut self) -> Option<Run> {
        loop {
            if let Some(gap) = self.mask[self.next_column..].first_one() {
                let start = self.next_column + gap;
                self.next_column = start + self.mask[start..].leading_ones();
                return Some(Run {
                    row: self.row,
                    columns: start as u32..self.next_column as u32,
                });
            }
            self.row = self.rows_to_come.next()?;
            self.next_column = 0;
            self.paint_mask();
        }
    }
}
