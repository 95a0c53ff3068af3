//! Where pixel values come from.

use feegate_icd::plato::Side;
use feegate_icd::plato::packet::pattern;

/// What the CCDs see, as the ADCs report it.
///
/// Only pixels that are sent are asked for, and in no promised order.
pub trait Scene: Send + Sync {
    /// One pixel, counted from the first that its side reads (IF-900). The overscan lines follow
    /// the image, as the rows from GEOMETRY's `rows` on, or from 4510 on the flight interface.
    fn pixel(&self, ccd: usize, side: Side, row: u32, column: u32) -> u16;
}

impl<F: Fn(usize, Side, u32, u32) -> u16 + Send + Sync> Scene for F {
    fn pixel(&self, ccd: usize, side: Side, row: u32, column: u32) -> u16 {
        self(ccd, side, row, column)
    }
}

/// What the pattern modes send in place of the scene (IF-897).
pub(super) struct Pattern {
    pub time_code: u32,
}

impl Scene for Pattern {
    fn pixel(&self, ccd: usize, side: Side, row: u32, column: u32) -> u16 {
        (pattern::TIME_CODE.put(self.time_code)
            | pattern::CCD.put(ccd as u32)
            | pattern::SIDE.put(side as u32)
            | pattern::ROW.put(row)
            | pattern::COLUMN.put(column)) as u16
    }
}
