//! The spacecraft's time.

use feegate_icd::hessi::{CLOCK_HZ, SECOND};

use crate::harness::{Input, Pins};

/// The time at which `now` is 0 again.
pub const WRAP: u64 = 1 << 48;

/// How the time passes by itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Still,
    True,
    /// So many times too fast while a sensor is read, and otherwise still. No tick is then so near
    /// to a start that the page leaves their order open.
    WhileReading(u64),
}

pub struct Time {
    pin: Input,
    /// It does not wrap.
    pub now: u64,
    pub flow: Flow,
    /// The part of a unit that has passed, times the clock's frequency.
    fraction: u64,
}

impl Time {
    pub fn new(pins: &Pins) -> Self {
        Self {
            pin: pins.input("now"),
            now: 0,
            flow: Flow::Still,
            fraction: 0,
        }
    }

    #[inline]
    pub fn drive(&mut self, pins: &mut Pins, is_reading: bool) {
        self.fraction += match self.flow {
            Flow::True => SECOND,
            Flow::WhileReading(speed) if is_reading => speed * SECOND,
            _ => 0,
        };
        self.now += self.fraction / u64::from(CLOCK_HZ);
        self.fraction %= u64::from(CLOCK_HZ);
        pins.set(self.pin, self.now % WRAP);
    }
}
