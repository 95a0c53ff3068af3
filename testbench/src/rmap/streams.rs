//! The two character streams: the cycles at which packets end and replies start.

use crate::harness::{Outcome, Output, Pins};
use crate::peers::PacketRig;

pub(super) struct Streams {
    /// The cycle in which each packet's end marker passed into the core.
    pub packet_ends: Vec<u64>,
    /// The cycle in which each reply's first character was first offered.
    pub reply_starts: Vec<u64>,
    tx_valid: Output,
}

impl Streams {
    pub fn new(pins: &Pins) -> Self {
        Self {
            packet_ends: Vec::new(),
            reply_starts: Vec::new(),
            tx_valid: pins.output("tx_valid"),
        }
    }

    /// One clock of `core`. Returns whether a character waited or passed in either stream.
    pub fn step(&mut self, core: &mut PacketRig) -> Outcome<bool> {
        let (next, waiting) = (core.to_core.front().copied(), core.to_core.len());
        let is_between_replies = core.arriving.is_empty() && !core.is_held_up();
        core.step()?;

        let (cycle, is_replying) = (core.pins.cycle(), core.pins.is(self.tx_valid));
        if core.to_core.len() < waiting && matches!(next, Some((_, true))) {
            self.packet_ends.push(cycle);
        }
        if is_replying && is_between_replies {
            self.reply_starts.push(cycle);
        }
        Ok(next.is_some() || is_replying)
    }
}
