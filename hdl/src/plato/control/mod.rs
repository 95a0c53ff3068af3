//! Registers, housekeeping, and what happens at a sync.

mod address_map;
mod analog;
mod area_guard;
mod error_log;
mod housekeeping;
mod mode_control;
mod register_file;
mod reporter;
mod supervisor;
mod time_base;
mod write_guard;

pub use address_map::{AddressMap, PAGE_BITS, REGISTER_BITS};
pub use analog::AnalogScanner;
pub use area_guard::{AREA_PAGE_BITS, AreaGuard};
use feegate_icd::plato::map::HOUSEKEEPING;
pub use reporter::Reporter;
pub use supervisor::Supervisor;
pub use time_base::TimeBase;
pub use write_guard::WriteGuard;

use crate::prelude::*;

/// The 16-bit words of the draft's housekeeping packet.
pub const REPORT_WORDS: usize = (HOUSEKEEPING.end - HOUSEKEEPING.start) as usize / 2;

/// What the syncs have counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Time {
    pub code: Bits<6>,
    pub frame_number: Bits<2>,
    pub frame_counter: Bits<16>,
}

/// What every packet of a readout says about it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Label {
    pub mode: Bits<4>,
    pub frame_number: Bits<2>,
    pub frame_counter: Bits<16>,
}

/// The settings that the CCD clocks depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Clocking {
    pub rows: Bits<13>,
    pub columns: Bits<13>,
    pub overscan_lines: Bits<17>,
    /// In partial readout.
    pub first_row: Bits<17>,
    pub last_row: Bits<17>,
    /// In clocks.
    pub pixel_period: Bits<8>,
    pub line_transfer: Bits<16>,
}

/// The settings that pick pixels and cut them into packets.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Framing {
    /// The 16-bit words of a full packet, with its header.
    pub packet_words: Bits<14>,
    /// When there are no windows.
    pub sends_left: bool,
    pub sends_right: bool,
    pub window_width: Bits<6>,
    pub window_height: Bits<6>,
}

/// The payload of a housekeeping packet, word by word.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Report {
    pub word: Bits<16>,
    pub valid: bool,
    /// For one clock, after the last word.
    pub done: bool,
}

/// What the error registers record. Each is high for one clock for each event.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Events {
    /// In the layout of SPW_ERRORS.
    pub link_causes: Bits<32>,
    pub bad_request: bool,
    /// With `bad_request`; 0 if it was dropped.
    pub status: Bits<4>,
    pub list_error: bool,
    pub packet_dropped: bool,
    pub line_held: bool,
    pub word_corrected: bool,
    pub word_uncorrectable: bool,
}

/// The fields of the error registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Errors {
    /// The whole of SPW_ERRORS.
    pub link_causes: Bits<32>,
    pub bad_requests: Bits<16>,
    pub last_status: Bits<4>,
    pub overruns: Bits<16>,
    pub list_error: bool,
    pub dropped_packets: Bits<16>,
    pub held_lines: Bits<16>,
    pub corrected: Bits<16>,
    pub uncorrectable: Bits<16>,
}
