//! The normal camera with the flight interface: its registers and its control.

mod ccd_driver;
mod configuration;
mod housekeeping;
mod latch;
mod mode_control;
mod row_pacer;
mod supervisor;
mod sync_timer;
mod top;
mod window_check;

use feegate_icd::plato::flight::map::HOUSEKEEPING;
use feegate_icd::plato::{Camera, flight};
pub use top::NfeeFlight;

use super::list_address_bits;
use crate::prelude::*;

const A: usize = list_address_bits(Camera::Normal);
const REPORT_BYTES: usize = (HOUSEKEEPING.end - HOUSEKEEPING.start) as usize;

/// `MILLISECOND_CLOCKS`.
fn millisecond_clocks() -> Parameter {
    Parameter::new(flight::MILLISECOND_CLOCKS, 1..=flight::MILLISECOND_CLOCKS)
}

/// The fields that are latched at frame number 0, but for those of the window lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct CycleSettings {
    v_start: Bits<16>,
    v_end: Bits<16>,
    n_final_dump: Bits<16>,
    h_end: Bits<12>,
    parallel_toi_period: Bits<12>,
    parallel_clk_overlap: Bits<12>,
    ccd_readout_order: Bits<8>,
    packet_size: Bits<16>,
    int_sync_period: Bits<16>,
    sync_sel: bool,
    digitise_en: bool,
    dg_en: bool,
    img_clk_dir: bool,
    reg_clk_dir: bool,
}

/// The fields that are latched at every sync.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct FrameSettings {
    sensor_sel: Bits<2>,
    ccd_read_en: bool,
}

/// One CCD's windows.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct WindowList {
    /// In 16-bit words from the start of the list memory.
    start: Bits<19>,
    words: Bits<16>,
    width: Bits<6>,
    height: Bits<6>,
}

/// What a sync sets off besides the housekeeping.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Job {
    ccd: Bits<2>,
    /// The lines are clocked, whether or not their pixels are sent.
    has_readout: bool,
    has_windows: bool,
    uses_pattern: bool,
}

/// How the sequencer's clocks reach the pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Drive {
    is_powered: bool,
    holds_dump_gate: bool,
    reverses_parallel: bool,
    reverses_serial: bool,
}

/// What the error flags record. Each is high for one clock for each event.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Events {
    /// Why the link fell.
    link_causes: Bits<5>,
    bad_request: bool,
    /// With `bad_request`; 0 if it was dropped.
    status: Bits<4>,
    window_leaves_in_x: bool,
    window_leaves_in_y: bool,
    word_corrected: bool,
    word_uncorrectable: bool,
}
