//! A SpaceWire codec (ECSS-E-ST-50-12C) that runs on one clock and receives by sampling.

mod controller;
mod flow;
mod link;
mod receiver;
mod transmitter;

pub use link::SpwLink;

use crate::prelude::*;

/// A data byte or an end marker: an N-Char of the standard.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Character {
    /// The byte; in an end marker, 0 for EOP and 1 for EEP.
    pub data: Bits<8>,
    /// An end marker, not a byte.
    pub is_end: bool,
}

/// When a link may run (clause 8.6).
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

/// The two bits of each control character (clause 7.3), the first on the wire lowest.
mod code {
    pub const FCT: usize = 0b00;
    pub const EEP: usize = 0b01;
    pub const EOP: usize = 0b10;
    pub const ESC: usize = 0b11;
}

/// The nearest whole number of clocks.
const fn clocks(clock_hz: u64, nanoseconds: u64) -> u64 {
    (nanoseconds * clock_hz + 500_000_000) / 1_000_000_000
}
