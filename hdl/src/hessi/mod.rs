//! The aspect data processor of HESSI.
//!
//! The `scheduler` runs one job at a time, so the blocks share the `memory`'s read port and the
//! `packer` without arbitration. A block that does not need the memory shows it the address 0.

mod adp;
mod block;
mod cadence;
mod housekeeping;
mod memory;
mod packer;
mod parameters;
mod period;
mod reports;
mod roll;
mod scheduler;
mod solar;

pub use adp::HessiAdp;
use feegate_icd::hessi::memory::{Command, Mode};
use feegate_icd::hessi::packet::Apid;

use crate::language::code::codes;
use crate::prelude::*;

codes!(Command, Mode);

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum Action {
    /// A record of `data` words follows; or, on the block channel, data for the ID in slot `data`.
    Begin,
    Put,
    /// Sends the channel's packet, unless it is empty.
    Close,
}

/// The packets that can be open at once.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum Channel {
    Limbs,
    Events,
    Housekeeping,
    Block,
}

/// What a block wants of the packer. It stays until the packer is ready.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Order {
    action: Action,
    channel: Channel,
    data: Bits<16>,
}

/// The flags that a record on the limb channel brings.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct LimbFlags {
    /// It is not its cycle's first.
    continues: bool,
    limb_missing: bool,
    cycle_missing: bool,
}

/// The place of an ID in the table, by which the packer knows it.
const fn slot(apid: Apid) -> u64 {
    let mut slot = 0;
    while Apid::ALL[slot] as u32 != apid as u32 {
        slot += 1;
    }
    slot as u64
}
