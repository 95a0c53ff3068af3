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
    /// The housekeeping packets after the first (IF-888), with one that is still owed.
    extra_housekeeping: usize,
    is_past_housekeeping: bool,
}

pub struct Turn {
    /// In a readout whose housekeeping is one packet, at place 0.
    pub place: usize,
    /// The packets that were skipped just before it.
    pub missing: usize,
}

impl Order {
    /// `None` if the packet's turn has passed.
    pub fn admit(&mut self, header: &Header<AnyMode>) -> Option<Turn> {
        let earliest = self.next.saturating_sub(LOOK_BACK);
        let place = earliest + usize::from(header.sequence.wrapping_sub(earliest as u16));
        let missing = place.checked_sub(self.next)?;
        self.next = place + 1;
        if header.kind == Kind::Housekeeping && !self.is_past_housekeeping {
            self.extra_housekeeping = place + usize::from(!header.last);
            self.is_past_housekeeping = header.last;
            return Some(Turn { place: 0, missing });
        }
        self.is_past_housekeeping = true;
        self.extra_housekeeping = self.extra_housekeeping.min(place.saturating_sub(1));
        if header.kind != Kind::Housekeeping {
            self.is_open[header.kind as usize][header.side as usize] = !header.last;
            self.has_pixels |= header.length > 0;
        }
        let place = place - self.extra_housekeeping;
        Some(Turn { place, missing })
    }

    pub fn has_pixels(&self) -> bool {
        self.has_pixels
    }

    /// Whether the housekeeping, or a side's image or overscan, still owes its last packet.
    pub fn is_open(&self) -> bool {
        !self.is_past_housekeeping || self.is_open.as_flattened().contains(&true)
    }
}
