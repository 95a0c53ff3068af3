//! The writer of the core's memory.

use feegate_icd::hessi::memory::WORDS;

use crate::harness::{Checked, Input, Output, Pins};

#[derive(Clone, Copy)]
pub struct Write {
    pub address: usize,
    pub word: u16,
    pub offered_at: u64,
}

pub struct Host {
    inputs: [Input; 3],
    ready: Output,
    pub pending: Option<Write>,
}

impl Host {
    pub fn new(pins: &Pins) -> Self {
        Self {
            inputs: ["host_address", "host_data", "host_valid"].map(|pin| pins.input(pin)),
            ready: pins.output("host_ready"),
            pending: None,
        }
    }

    /// The address and the data are noise while they are not valid.
    #[inline]
    pub fn drive(&self, pins: &mut Pins, dice: u32) {
        let noise = ((dice >> 16) as usize, dice as u16);
        let (address, word) = (self.pending).map_or(noise, |write| (write.address, write.word));
        pins.set(self.inputs[0], (address % WORDS) as u64);
        pins.set(self.inputs[1], word);
        pins.set(self.inputs[2], self.pending.is_some());
    }

    /// The write that was done in the latest clock.
    #[inline]
    pub fn observe(&mut self, pins: &Pins) -> Checked<Option<Write>> {
        let done = pins.is(self.ready).then(|| self.pending.take());
        let done = done.map(|write| write.ok_or_else(|| "host_ready came unasked".into()));
        done.transpose()
    }
}
