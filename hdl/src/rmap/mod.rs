//! An RMAP target (ECSS-E-ST-50-52C) with the subset of commands that PLATO uses.

mod command;
mod crc;
mod decoder;
mod reply;
mod target;

pub use target::RmapTarget;

use crate::prelude::*;

/// The memory bus, from the target. The address stays as it is until the access is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct BusRequest {
    /// High for one clock.
    pub read: bool,
    /// High for one clock.
    pub write: bool,
    /// In bytes; steady for two clocks before the access.
    pub address: Bits<32>,
    /// The bytes of the command that are left.
    pub length: Bits<16>,
    /// The command is a verified write.
    pub verified: bool,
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
    /// A write of this address, length and kind is allowed. It may lag by four clocks.
    pub writable: bool,
}
