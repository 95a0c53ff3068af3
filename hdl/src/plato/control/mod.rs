//! Registers, housekeeping, and what happens at a sync.

mod address_map;
mod analog;
mod error_log;
mod housekeeping;
mod mode_control;
mod register_file;
mod supervisor;
mod time_base;
mod write_guard;

pub use supervisor::Supervisor;
pub use write_guard::WriteGuard;

use crate::prelude::*;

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
    pub mode: Bits<3>,
    pub frame_number: Bits<2>,
    pub frame_counter: Bits<16>,
}

/// The settings that the CCD clocks depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Clocking {
    pub rows: Bits<13>,
    pub columns: Bits<12>,
    pub overscan_lines: Bits<5>,
    /// In partial readout.
    pub first_row: Bits<13>,
    pub last_row: Bits<13>,
    /// In clocks.
    pub pixel_period: Bits<8>,
    pub line_transfer: Bits<16>,
}

/// The settings that pick pixels and cut them into packets.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct Framing {
    /// The 16-bit words of a full packet, with its header.
    pub packet_words: Bits<14>,
    /// The SIDE register.
    pub side: Bits<2>,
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
