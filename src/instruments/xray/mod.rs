//! What `run` and `decode` do alike for the X-ray cores.
//!
//! A core gives a [`Format`] for its captures, and a [`Setup`] for its scenarios.

mod check;
mod compare;
mod decode;
mod event_list;
mod format;
mod products;
mod reader;
mod run;
mod scene;
mod setup;
mod sky;
mod start;

#[cfg(test)]
pub use check::Tally;
pub use format::{
    Contents, Event, Format, Frame, Histogram, Picture, Review, Role, RowTime, Split,
};
pub use scene::{Exposure, Scene};
pub use setup::{DEFAULT_THRESHOLD, Device, OnFrame, Purpose, Response, Rules, Setup, Start};

pub use crate::job::Entry;
use crate::job::Instrument;

/// The most columns and rows that a record can name.
pub const SIDE: usize = 1024;
/// The highest value of a pixel.
pub const FULL_SCALE: u16 = 4095;

pub const fn instrument<S: Setup>(cores: &'static [&str], capture: &'static str) -> Instrument {
    Instrument {
        cores,
        keys: &["mode", "readouts", "settings", "scene"],
        capture,
        is_capture: decode::is_capture::<S::Format>,
        senders: None,
        plan: run::plan::<S>,
        decode: decode::run::<S>,
        serve: None,
        windows: None,
        regmap: None,
    }
}
