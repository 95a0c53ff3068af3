//! An RMAP target (ECSS-E-ST-50-52C) that is either whole or cut down to PLATO's rules.

mod access;
mod arbiter;
mod command;
mod crc;
mod decoder;
mod reply;
mod reply_path;
mod target;
mod verify_buffer;

pub use arbiter::BusArbiter;
pub use target::RmapTarget;

use crate::language::code::codes;
use crate::prelude::*;

codes!(feegate_icd::rmap::Status);

/// The first argument of a whole [`RmapTarget`]: it has one each of the blocks that PLATO lacks.
pub const WHOLE: usize = 1;
/// That of a target under PLATO's rules, which has none of them.
pub const TAILORED: usize = 0;

/// `VERIFY_BYTES`. The greatest fills one block RAM.
fn verify_bytes() -> Parameter {
    Parameter::new(256, 4..=2048)
}

/// `TIMEOUT_CLOCKS`.
fn timeout_clocks() -> Parameter {
    Parameter::new(1024, 2..=65_535)
}

/// The memory bus, from the target. Address and data stay as they are while the access is open.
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
    /// With `done`, after a read.
    pub read_data: Bits<32>,
}
