//! What users call each interface's modes, sides and error flags.

use feegate_icd::plato::flight::map::error;
use feegate_icd::plato::{Mode, Profile, Side, flight};
use feegate_testbench::plato::AnyMode::{self, Draft, Flight, TrapPumping};

const DRAFT_MODES: [(&str, AnyMode); 6] = [
    ("calibration", Draft(Mode::Calibration)),
    ("calibration-pattern", Draft(Mode::CalibrationPattern)),
    ("windowing", Draft(Mode::Windowing)),
    ("windowing-pattern", Draft(Mode::WindowingPattern)),
    ("partial-readout", Draft(Mode::PartialReadout)),
    ("stand-by", Draft(Mode::StandBy)),
];

const FLIGHT_MODES: [(&str, AnyMode); 6] = [
    ("on", Flight(flight::Mode::On)),
    ("stand-by", Flight(flight::Mode::StandBy)),
    ("full-image", Flight(flight::Mode::FullImage)),
    ("full-image-pattern", Flight(flight::Mode::FullImagePattern)),
    ("windowing", Flight(flight::Mode::Windowing)),
    ("windowing-pattern", Flight(flight::Mode::WindowingPattern)),
];

/// A capture may have them, but no scenario.
const TRAP_PUMPING_MODES: [(&str, AnyMode); 4] = [
    ("parallel-trap-pumping-1", TrapPumping(9)),
    ("parallel-trap-pumping-2", TrapPumping(10)),
    ("serial-trap-pumping-1", TrapPumping(11)),
    ("serial-trap-pumping-2", TrapPumping(12)),
];

/// The bits of `error_flags`, from 0. Those without a constant come only from other hardware.
pub const ERROR_FLAGS: [&str; 13] = [
    error::WINDOW_X.name,
    error::WINDOW_Y.name,
    "side_e_overflow",
    "side_f_overflow",
    "too_many_overlaps",
    error::SRAM_CORRECTED.name,
    error::SRAM_UNCORRECTABLE.name,
    "block_ram_uncorrectable",
    error::DISCONNECT.name,
    error::ESCAPE.name,
    error::CREDIT.name,
    error::PARITY.name,
    "pll_lock_lost",
];

/// Ends a message that names both a CCD and one of its flight fields.
pub const CCD_COUNTING: &str = "CCDs count from 0, but the names of their fields from 1";

pub fn modes(profile: Profile) -> &'static [(&'static str, AnyMode)] {
    match profile {
        Profile::Draft(_) => &DRAFT_MODES,
        Profile::Flight => &FLIGHT_MODES,
    }
}

pub fn mode_name(mode: impl Into<AnyMode>) -> &'static str {
    let mode = mode.into();
    let mut all = (DRAFT_MODES.iter().chain(&FLIGHT_MODES)).chain(&TRAP_PUMPING_MODES);
    let named = all.find(|named| named.1 == mode);
    named.expect("every mode has a name").0
}

/// As the interface of `mode` has it.
pub fn side_name(mode: AnyMode, side: Side) -> &'static str {
    let names = match mode {
        Draft(_) => ["left", "right"],
        Flight(_) | TrapPumping(_) => ["E", "F"],
    };
    names[side as usize]
}

/// The cores that have this interface, as far as a capture can tell them apart.
pub fn cores(profile: Profile) -> &'static str {
    match profile {
        Profile::Draft(_) => "nfee or ffee",
        Profile::Flight => "nfee-flight",
    }
}
