//! The event detection unit of XMM-Newton's EPIC MOS.

mod clock;
mod contents;
mod device;
mod format;
mod library;
mod settings;
#[cfg(test)]
mod tests;

use feegate_icd::epic::Mode;

use super::xray;
use crate::job::Instrument;

const CORE: &str = "epic-edu";
const MODES: [(&str, Mode); 4] = [
    ("transparent", Mode::Transparent),
    ("timing", Mode::Timing),
    ("threshold", Mode::Threshold),
    ("imaging", Mode::Imaging),
];

pub const INSTRUMENT: Instrument = xray::instrument::<settings::Settings>(&[CORE], "capture.hbr");
