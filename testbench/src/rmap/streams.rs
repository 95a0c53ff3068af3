//! The two character streams: their rules, and the cycles at which packets end and replies start.

use std::mem;

use rand::Rng;

use crate::harness::{Input, Outcome, Output, Pins, expect_that};
use crate::peers::PacketRig;

pub(super) struct Streams {
    /// The cycle in which each packet's end marker passed into the core.
    pub packet_ends: Vec<u64>,
    /// The cycle in which each reply's first character was first offered.
    pub reply_starts: Vec<u64>,
    rx: [Input; 2],
    tx: [Output; 3],
    /// What the core offered in vain in the clock before.
    held: Option<(u64, bool)>,
}

impl Streams {
    pub fn new(pins: &Pins) -> Self {
        Self {
            packet_ends: Vec::new(),
            reply_starts: Vec::new(),
            rx: ["rx_data", "rx_is_end"].map(|pin| pins.input(pin)),
            tx: ["tx_data", "tx_is_end", "tx_valid"].map(|pin| pins.output(pin)),
            held: None,
        }
    }

    /// One clock of `core`. Returns whether a character waited or passed in either stream.
    pub fn step(&mut self, core: &mut PacketRig) -> Outcome<bool> {
        if !core.is_offering {
            let (data, is_end): (u8, bool) = core.random.random();
            core.pins.set(self.rx[0], data);
            core.pins.set(self.rx[1], is_end);
        }
        let (next, waiting) = (core.to_core.front().copied(), core.to_core.len());
        let taken = (core.from_core.len(), core.arriving.len());
        core.step()?;

        let pins = &core.pins;
        if core.to_core.len() < waiting && matches!(next, Some((_, true))) {
            self.packet_ends.push(pins.cycle());
        }
        let [data, is_end, valid] = self.tx;
        let shown = pins.is(valid).then(|| (pins.get(data), pins.is(is_end)));
        let has_passed = taken != (core.from_core.len(), core.arriving.len());
        let held = mem::replace(&mut self.held, shown.filter(|_| !has_passed));
        expect_that!(
            held.is_none() || held == shown,
            "a reply's character went from {held:x?} to {shown:x?} before it passed"
        );
        expect_that!(
            !matches!(shown, Some((2.., true))),
            "the end marker {shown:x?} is neither EOP nor EEP"
        );
        if shown.is_some() && held.is_none() && taken.1 == 0 {
            self.reply_starts.push(pins.cycle());
        }
        Ok(next.is_some() || shown.is_some())
    }

    /// Drops the characters that have not passed, as a link that is reset with the core does.
    pub fn reset(&mut self, core: &mut PacketRig) {
        core.to_core.clear();
        core.is_offering = false;
        self.held = None;
    }
}
