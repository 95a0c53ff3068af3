//! A run: what an instrument plans, and what the command gives it to run on.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use feegate_sim::{Engine, Recording};
use feegate_testbench::Failure;

use super::scenario::Span;

/// For Verilator's initial state and the phases of the links, so that a run repeats exactly.
pub const SEED: u64 = 1;

/// A scenario that an instrument has read, and can run.
pub struct Plan {
    pub span: Span,
    pub play: Box<Play>,
}

/// Runs a plan, and says what was checked.
type Play = dyn Fn(Stage) -> Result<String, Stop>;

/// What a plan runs on, and where its results go.
pub struct Stage<'a> {
    /// `None` for the model.
    pub engine: Option<Box<dyn Engine>>,
    pub cue: Cue<'a>,
    pub folder: &'a Path,
    pub capture: &'a mut dyn Write,
}

/// Starts a waveform whose span counts from a readout.
#[derive(Clone, Copy)]
pub struct Cue<'a> {
    pub span: Span,
    pub recording: Option<&'a Recording>,
}

impl Cue<'_> {
    /// A plan calls this as each of its readouts, cycles or steps begins.
    pub fn begin(self, readout: u32) {
        let Self { span, recording } = self;
        if let Some(recording) = recording.filter(|_| span.readout == Some(readout)) {
            recording.schedule(span.start.into(), span.clocks.into());
        }
    }
}

/// Why a run ended early.
pub enum Stop {
    Failed(Failure),
    Capture(io::Error),
    Pictures(anyhow::Error),
}

impl Stop {
    /// Calls `finish` for the last files, since the results up to a failure are evidence too.
    pub fn tidy<T>(
        outcome: Result<T, Self>,
        finish: impl FnOnce() -> Result<()>,
    ) -> Result<T, Self> {
        if matches!(outcome, Ok(_) | Err(Self::Failed(_))) {
            finish().map_err(Self::Pictures)?;
        }
        outcome
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}
