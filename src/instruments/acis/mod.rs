//! The front-end processor of Chandra's ACIS.

mod contents;
mod device;
mod format;
mod settings;
mod words;

use super::xray;
use crate::job::Instrument;

const CORE: &str = "acis-fep";

pub const INSTRUMENT: Instrument = xray::instrument::<settings::Settings>(&[CORE], "capture.ring");

/// The DEA's pace.
const SAMPLE_NANOSECONDS: usize = 2500;
