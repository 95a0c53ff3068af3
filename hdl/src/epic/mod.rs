//! The event detection unit of XMM-Newton's EPIC MOS cameras.

mod clock;
mod controller;
mod decoder;
mod edu;
mod formatter;
mod framer;
mod hbr;
mod header;
mod lbr;
mod library;
mod recogniser;
mod sdd;
mod tables;

pub use edu::EpicEdu;
use feegate_icd::epic as icd;

use crate::language::code::codes;
use crate::prelude::*;

codes!(icd::Mode, icd::hbr::Format, icd::lbr::Acknowledge);
codes!(icd::lbr::Command, icd::lbr::Execution, icd::lbr::Rejection);

/// What the commands set, and a frame keeps from its start.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Settings {
    mode: Bits<2>,
    node: bool,
    /// Of header and offsets.
    second_set: bool,
    gatti: Bits<8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Time {
    /// In seconds.
    coarse: Bits<15>,
    /// In 40 us.
    fine: Bits<15>,
}

/// A pixel after its offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Pixel {
    /// Plus 16,384, so that it compares without a sign.
    energy: Bits<15>,
    is_above: bool,
}

/// [`Pixel::energy`] of a pixel with none.
const NO_ENERGY: u64 = 1 << 14;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Event {
    x: Bits<10>,
    y: Bits<10>,
    pattern: Bits<5>,
    periphery: Bits<3>,
    e1: Bits<12>,
    e2: Bits<15>,
    e3: Bits<15>,
    e4: Bits<15>,
}

/// A word for the HBR link.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Word {
    data: Bits<16>,
    /// The end-of-frame pulse follows it.
    ends_frame: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum Record {
    Header,
    Event,
    Pixel,
    Time,
    Trailer,
}

/// A command's access to the library, a header or the offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct TableAccess {
    /// The tables' read ports are the command's, not the frame's.
    is_open: bool,
    /// The code of the command that loads the table.
    code: Bits<4>,
    second_set: bool,
    index: Bits<10>,
    write: bool,
}
