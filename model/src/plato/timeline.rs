//! When the CCD reaches each pixel, in clocks from the sync, if no line is held.

use std::ops::Range;

use super::windows::{Position, Size};

#[derive(Clone)]
pub(super) struct Timeline {
    pub image: Size,
    /// The image rows that are read. The others are dumped, which takes only their transfer.
    pub read_rows: Range<u32>,
    pub overscan_lines: u32,
    /// The lines that move into the store before the first is read.
    pub stored_lines: u32,
    pub pixel_period: u64,
    pub line_transfer: u64,
}

impl Timeline {
    pub fn pixel_converted(&self, Position { row, column }: Position) -> u64 {
        self.row_start(row) + self.line_transfer + u64::from(column + 1) * self.pixel_period
    }

    pub fn image_end(&self) -> u64 {
        self.row_start(self.image.rows)
    }

    pub fn end(&self) -> u64 {
        self.row_start(self.image.rows + self.overscan_lines)
    }

    fn row_start(&self, row: u32) -> u64 {
        let image_lines = row
            .min(self.read_rows.end)
            .saturating_sub(self.read_rows.start);
        let lines_read = image_lines + row.saturating_sub(self.image.rows);
        u64::from(self.stored_lines + row) * self.line_transfer
            + u64::from(lines_read * self.image.columns) * self.pixel_period
    }
}
