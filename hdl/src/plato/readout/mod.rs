//! From the CCD's clocks to data packets.

mod channel;
mod mask;
mod packet_buffer;
mod packetiser;
mod pattern;
mod selector;
mod sequencer;

pub use channel::Channel;
pub use sequencer::{CcdClocks, PARALLEL_REST, SERIAL_REST, Sequencer};

use crate::prelude::*;

/// The pixel at the CCD's outputs. It stays as it is for eight clocks from the ADC strobe.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Position {
    pub column: Bits<12>,
    /// The low bits.
    pub row: Bits<5>,
    pub is_overscan: bool,
}

/// A packet whose payload is complete in its side's buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Ticket {
    pub words: Bits<14>,
    pub kind: Bits<2>,
    pub is_last: bool,
    pub is_right: bool,
}
