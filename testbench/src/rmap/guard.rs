//! The logic that computes `writable`, some clocks behind the pins that it reads.

use feegate_model::rmap::Store;

use crate::harness::{Input, Output, Pins};

pub const LONGEST_LAG: usize = 4;

pub struct Guard {
    pub rule: Box<dyn Fn(Store) -> bool>,
    /// In clocks, from 1 to [`LONGEST_LAG`].
    pub lag: usize,
    outputs: [Output; 4],
    writable: Input,
    /// What the pins showed, the latest clock first.
    shown: [Store; LONGEST_LAG],
}

impl Guard {
    /// It allows everything.
    pub fn new(pins: &Pins) -> Self {
        Self {
            rule: Box::new(|_| true),
            lag: LONGEST_LAG,
            outputs: ["bus_address", "length", "is_verified", "is_incrementing"]
                .map(|pin| pins.output(pin)),
            writable: pins.input("writable"),
            shown: Default::default(),
        }
    }

    /// Takes in the latest clock, and sets `writable` for the next.
    pub fn follow(&mut self, pins: &mut Pins) {
        let [address, length, is_verified, is_incrementing] = self.outputs;
        self.shown.rotate_right(1);
        self.shown[0] = Store {
            address: pins.get(address) as u32,
            length: pins.get(length) as u16,
            is_verified: pins.is(is_verified),
            is_incrementing: pins.is(is_incrementing),
        };
        pins.set(self.writable, (self.rule)(self.shown[self.lag - 1]));
    }
}
