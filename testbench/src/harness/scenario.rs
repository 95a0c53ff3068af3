//! A test procedure for one core, apart from the engine that runs it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use feegate_sim::Engine;

use super::{Outcome, Timings};

pub(crate) struct Scenario {
    /// As `group/name`.
    pub name: String,
    pub size: Size,
    /// Roughly the clocks that it takes. It fails as hung after several times as many.
    pub clocks: u64,
    /// Whether its stimulus is mostly random, so that other seeds are worth their time.
    pub is_random: bool,
    /// The requirements that it would fail on, were they broken.
    pub checks: Vec<String>,
    pub parameters: Parameters,
    pub procedure: Box<Procedure>,
}

/// The Verilog parameters that are set, by name. The others keep their defaults.
pub(crate) type Parameters = &'static [(&'static str, u64)];

pub(crate) fn parameter(parameters: Parameters, name: &str) -> Option<u64> {
    let found = parameters.iter().find(|(known, _)| *known == name);
    found.map(|&(_, value)| value)
}

type Procedure = dyn Fn(Run) -> Finished + Send + Sync;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Size {
    /// Runs in lockstep.
    Small,
    /// Not in a quick run, and in lockstep only if its core can afford that.
    Full,
    /// Only on request.
    Long,
}

/// Makes an engine, from a seed for its initial state.
pub(crate) type Start = Box<dyn Fn(u64) -> Box<dyn Engine>>;

/// What one run of a scenario is given.
pub(crate) struct Run {
    pub engine: Box<dyn Engine>,
    /// For a scenario that needs a second copy of the core.
    pub start_twin: Option<Start>,
    /// Those that the engine was built with.
    pub parameters: Parameters,
    pub seed: u64,
    pub cycle_limit: u64,
    /// The scenario's clocks so far, for a progress bar on another thread.
    pub progress: Arc<AtomicU64>,
}

#[derive(Debug)]
pub(crate) struct Finished {
    pub outcome: Outcome,
    pub tally: Tally,
    pub timings: Timings,
}

impl Finished {
    /// Of a run that has counted and measured nothing.
    pub fn bare(outcome: Outcome) -> Self {
        Self {
            outcome,
            tally: Tally::default(),
            timings: Timings::default(),
        }
    }
}

/// How much a run checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The clocks simulated.
    pub clocks: u64,
    /// The clocks on which every output of the Verilog was compared with the Rust.
    pub clocks_compared: u64,
    /// The bytes compared with the golden model.
    pub bytes_checked: u64,
}

impl Tally {
    /// Only the regression knows whether the clocks were compared.
    pub(crate) fn new(clocks: u64, bytes_checked: u64) -> Self {
        Self {
            clocks,
            clocks_compared: 0,
            bytes_checked,
        }
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |sum, tally| Self {
            clocks: sum.clocks + tally.clocks,
            clocks_compared: sum.clocks_compared + tally.clocks_compared,
            bytes_checked: sum.bytes_checked + tally.bytes_checked,
        })
    }
}
