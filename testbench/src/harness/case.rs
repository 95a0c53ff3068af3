//! One run of one scenario, and its result.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, Instant};

use feegate_sim::{Cause, Engine, Replay, Stimulus, VerilatedModel, Waveform};
use sha2::{Digest, Sha256};

use super::{
    Core, Failure, Finished, Run, Scenario, Size, Start, Tally, Timings, Traffic, parameter,
};

/// How many times its usual clocks a scenario may take before it counts as hung.
const PATIENCE: u64 = 4;

/// One scenario of one core, with one seed. It prints as its name, and a repetition as `name@seed`.
#[derive(Clone)]
pub struct Case {
    core: &'static Core,
    scenario: Arc<Scenario>,
    seed: u64,
    is_repetition: bool,
}

/// The result of one [`Case`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// `None` if it passed.
    pub failure: Option<Failure>,
    /// How much was checked, up to the failure if there was one.
    pub tally: Tally,
    /// The times that were measured at the pins.
    pub timings: Timings,
    /// The time that it took.
    pub duration: Duration,
    /// After a mismatch: the first thing inside the core that differs.
    pub cause: Option<Cause>,
    /// After a failure in a regression: what led to it on the links.
    pub traffic: Option<Traffic>,
    /// Its inputs, if [`Regression::keeps_stimulus`](super::Regression::keeps_stimulus).
    pub stimulus: Option<Stimulus>,
    pub(crate) replay: Option<Waveform>,
}

impl Verdict {
    /// The cycles before the failure.
    pub fn waveform(&self) -> Option<&Waveform> {
        (self.replay.as_ref()).or_else(|| self.failure.as_ref()?.waveform())
    }
}

impl Case {
    pub(crate) fn new(core: &'static Core, scenario: Scenario, seed: u64) -> Self {
        Self {
            core,
            scenario: Arc::new(scenario),
            seed,
            is_repetition: false,
        }
    }

    /// The same scenario with the seed that is `offset` higher.
    pub(crate) fn repetition(&self, offset: u64) -> Self {
        Self {
            seed: self.seed.wrapping_add(offset),
            is_repetition: offset > 0,
            ..self.clone()
        }
    }

    /// The core that it tests.
    pub fn core(&self) -> &'static Core {
        self.core
    }

    /// As `core/group/name`. No name contains another, so each is a filter for just its scenario.
    pub fn name(&self) -> String {
        format!("{}/{}", self.core.name(), self.scenario.name)
    }

    /// The seed of a regression that runs just this case when it is filtered by name.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The identifiers of the requirements that it checks.
    pub fn checks(&self) -> &[String] {
        &self.scenario.checks
    }

    /// Whether only a long regression runs it.
    pub fn is_long(&self) -> bool {
        self.size() == Size::Long
    }

    /// Roughly the clocks that it takes.
    pub fn clocks(&self) -> u64 {
        self.scenario.clocks
    }

    /// The Verilog parameters that its core must be built with. There are none unless
    /// [`Regression::parameters`](super::Regression::parameters) asked for such cases.
    pub fn parameters(&self) -> &'static [(&'static str, u64)] {
        self.scenario.parameters
    }

    /// The frequency of its core's `clk`.
    pub fn clock_hz(&self) -> u32 {
        parameter(self.parameters(), "CLOCK_HZ").map_or(self.core.clock_hz(), |hz| hz as u32)
    }

    /// A run of it on `model` that had these inputs, to be repeated.
    pub fn replay<'a>(&self, stimulus: &'a Stimulus, model: &'a VerilatedModel) -> Replay<'a> {
        Replay::new(stimulus, model, self.own_seed())
    }

    /// For its choices and its engine, so that they do not depend on which other cases run.
    fn own_seed(&self) -> u64 {
        let hash = Sha256::new()
            .chain_update(self.seed.to_le_bytes())
            .chain_update(self.name())
            .finalize();
        u64::from_le_bytes(std::array::from_fn(|index| hash[index]))
    }

    pub(crate) fn size(&self) -> Size {
        self.scenario.size
    }

    /// Runs it on the engine that `start` makes, from a seed for its initial state. The engine must
    /// have the core's ports, and the case's [`parameters`](Self::parameters).
    ///
    /// A case with parameters may need two copies of its core. It fails here, and runs in a
    /// [`Regression`](super::Regression).
    pub fn run(&self, start: impl FnOnce(u64) -> Box<dyn Engine>) -> Verdict {
        self.run_watched(start, None, Arc::default())
    }

    pub(crate) fn run_watched(
        &self,
        start: impl FnOnce(u64) -> Box<dyn Engine>,
        start_twin: Option<Start>,
        progress: Arc<AtomicU64>,
    ) -> Verdict {
        let started = Instant::now();
        let seed = self.own_seed();
        let run = Run {
            engine: start(seed),
            start_twin,
            parameters: self.parameters(),
            seed,
            cycle_limit: PATIENCE * self.clocks(),
            progress,
        };
        let finished = catch_unwind(AssertUnwindSafe(|| (self.scenario.procedure)(run)))
            .unwrap_or_else(|panic| Finished::bare(Err(panicked(&*panic))));
        Verdict {
            failure: finished.outcome.err(),
            tally: finished.tally,
            timings: finished.timings,
            duration: started.elapsed(),
            cause: None,
            traffic: None,
            stimulus: None,
            replay: None,
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.is_repetition {
            formatter.pad(&format!("{}@{}", self.name(), self.seed))
        } else {
            formatter.pad(&self.name())
        }
    }
}

fn panicked(panic: &dyn Any) -> Failure {
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or_else(|| panic.downcast_ref::<&str>().copied());
    Failure::Expectation(format!("panicked: {}", message.unwrap_or("no message")))
}
