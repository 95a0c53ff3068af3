//! An RMAP target (ECSS-E-ST-50-52C) with the subset of commands that PLATO uses.

mod arbiter;
mod command;
mod crc;
mod decoder;
mod reply;
mod target;

pub use arbiter::BusArbiter;
pub use target::RmapTarget;

use crate::prelude::*;

/// The memory bus, from the target. Address and data stay as they are until the access is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct BusRequest {
    /// For one clock: starts a read.
    pub read: bool,
    /// For one clock: starts a write.
    pub write: bool,
    /// In bytes; steady for two clocks before the access.
    pub address: Bits<32>,
    /// The first byte on the link is bits 31:24.
    pub write_data: Bits<32>,
}

/// The memory bus, to the target.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct BusResponse {
    /// High for one clock at the end of an access.
    pub done: bool,
    /// With `done`: the written value was not stored.
    pub refused: bool,
    /// Valid from `done` until the next access.
    pub read_data: Bits<32>,
}
