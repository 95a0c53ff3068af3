//! When the CCD reaches each pixel, in clocks from the sync, if no line is held.

use std::ops::Range;

use super::windows::Position;

/// The lines of one readout, and how long each takes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timeline {
    /// The lines that move into the store before the first is read.
    pub stored_lines: u32,
    /// The lines that are transferred, from row 0. Those that are not read are dumped, which
    /// takes only their transfer. 0 if the CCD is not clocked.
    pub lines: u32,
    /// The image rows that are read.
    pub image_rows: Range<u32>,
    /// The overscan rows that are read. The image ends where they start, even if there are none.
    pub overscan_rows: Range<u32>,
    /// The pixels read from a line of one side.
    pub columns: u32,
    /// The clocks to read a pixel.
    pub pixel_period: u64,
    /// The clocks to transfer a line.
    pub line_transfer: u64,
}

impl Timeline {
    /// Whether `row` is read, and not dumped.
    pub fn reads(&self, row: u32) -> bool {
        self.image_rows.contains(&row) || self.overscan_rows.contains(&row)
    }

    pub(super) fn pixel_converted(&self, Position { row, column }: Position) -> u64 {
        self.row_start(row) + self.line_transfer + u64::from(column + 1) * self.pixel_period
    }

    pub(super) fn image_end(&self) -> u64 {
        self.row_start(self.overscan_rows.start)
    }

    pub(super) fn overscan_end(&self) -> u64 {
        self.row_start(self.overscan_rows.end)
    }

    pub(super) fn end(&self) -> u64 {
        self.row_start(self.lines)
    }

    fn row_start(&self, row: u32) -> u64 {
        let before = |rows: &Range<u32>| row.min(rows.end).saturating_sub(rows.start);
        let lines_read = before(&self.image_rows) + before(&self.overscan_rows);
        u64::from(self.stored_lines + row) * self.line_transfer
            + u64::from(lines_read * self.columns) * self.pixel_period
    }
}
