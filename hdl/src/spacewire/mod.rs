//! A SpaceWire codec (ECSS-E-ST-50-12C Rev.1) that runs on one clock and receives by sampling.

mod controller;
mod flow;
mod link;
mod receiver;
mod time_codes;
mod transmitter;

pub use link::SpwLink;

use crate::language::code::codes;
use crate::language::number::Number;
use crate::prelude::*;

codes!(feegate_icd::spacewire::LinkError);

/// A data byte or an end marker: an N-Char of the standard.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Character {
    /// The byte; in an end marker, 0 for EOP and 1 for EEP.
    pub data: Bits<8>,
    /// An end marker, not a byte.
    pub is_end: bool,
}

/// When a link may run (clause 5.5.3).
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct LinkControl {
    /// Start the link, and start it again whenever it falls.
    pub start: bool,
    /// Start the link when the other end sends a NULL.
    pub autostart: bool,
    /// Stop the link and keep it stopped, whatever the other two say.
    pub disabled: bool,
}

/// [`Character::data`] of a normal end marker.
pub const EOP: u64 = 0;
/// [`Character::data`] of an error end marker.
pub const EEP: u64 = 1;

/// The two bits of each control character (clause 5.4.3.2), the first on the wire lowest.
mod code {
    pub const FCT: usize = 0b00;
    pub const EEP: usize = 0b01;
    pub const EOP: usize = 0b10;
    pub const ESC: usize = 0b11;
}

/// `CLOCK_HZ`. Below this range a bit at 11 Mbit/s is too short to sample with any margin.
fn clock_hz() -> Parameter {
    Parameter::new(100_000_000, 20_000_000..=250_000_000)
}

/// `BIT_RATE`. Below 2 Mbit/s the other end would see a disconnect (clause 5.4.10.2).
fn bit_rate() -> Parameter {
    Parameter::new(100_000_000, 2_000_000..=250_000_000)
}

/// A time in clocks, rounded up. Dividing first keeps the product inside 32 bits.
fn clocks(clock_hz: &Parameter, nanoseconds: u64) -> Number {
    (clock_hz.number() / 10_000 * nanoseconds + 99_999) / 100_000
}
