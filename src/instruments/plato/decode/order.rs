//! The order of one CCD's packets in one readout.

use feegate_icd::plato::packet::{Header, Kind};
use feegate_testbench::plato::AnyMode;

/// A sequence number up to this far behind is an old packet's. Any other follows a gap.
const LOOK_BACK: usize = 1024;

#[derive(Default)]
pub struct Order {
    /// The place of the packet that is due, counted through the wraps of the sequence number.
    next: usize,
    /// By kind and side, whether packets have come but not the last.
    is_open: [[bool; 2]; 2],
    has_pixels: bool,
}

impl Order {
    /// The packet's place and the number missing just before it, or `None` if its turn has passed.
    pub fn admit(&mut self, header: &Header<AnyMode>) -> Option<(usize, usize)> {
        let earliest = self.next.saturating_sub(LOOK_BACK);
        let place = earliest + usize::from(header.sequence.wrapping_sub(earliest as u16));
        let missing = place.checked_sub(self.next)?;
        self.next = place + 1;
        if header.kind != Kind::Housekeeping {
            self.is_open[header.kind as usize][header.side as usize] = !header.last;
            self.has_pixels = true;
        }
        Some((place, missing))
    }

    pub fn has_pixels(&self) -> bool {
        self.has_pixels
    }

    /// Whether a side's image or overscan still owes its last packet.
    pub fn is_open(&self) -> bool {
        self.is_open.as_flattened().contains(&true)
    }
}
