//! The link end of Herschel PACS's signal processing unit.
//!
//! A byte on the link lasts 100 clocks, so these blocks spend clocks freely to keep their logic short.

mod activities;
mod crc;
mod decoder;
mod executor;
mod housekeeping;
mod inbox;
mod mover;
mod parameters;
mod port;
mod science;
mod spu;
mod words;

use feegate_icd::pacs::{Memory, Subsystem, command, telemetry};
pub use spu::PacsSpu;

use crate::language::code::codes;
use crate::prelude::*;

codes!(Memory, Subsystem, command::Activity, command::Command);
codes!(command::Fault, command::Table, telemetry::Compression);
codes!(telemetry::DmcLink, telemetry::Observing);
codes!(telemetry::Parameter);

/// The first eight bytes, which all commands have in this form.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Head {
    id: Bits<16>,
    /// A memory and an address; or a spare, and an activity or a table.
    subject: Bits<32>,
    /// For an activity, its structure.
    length: Bits<16>,
}

/// Which command it is. None is set for an unknown one.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Kind {
    is_load: bool,
    is_dump: bool,
    is_check: bool,
    is_activity: bool,
    is_write: bool,
}

/// What WRT_SIM_DATA sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Simulation {
    words: Bits<15>,
    seed: Bits<32>,
}

/// The words after a command's head that can be parameters.
const PARAMETERS: usize = 5;
