//! Picks scenarios, and runs them on all of the machine's cores.

use std::any::Any;
use std::cmp::Reverse;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use feegate_sim::{Engine, Lockstep, Recorder, VerilatedModel, Waveform};
use sha2::{Digest, Sha256};

use crate::scenario::{Finished, Run, Scenario, Size};
use crate::{Core, Failure, Tally, Timings};

/// How many times its usual clocks a scenario may take before it counts as hung.
const PATIENCE: u64 = 4;
/// Roughly how much longer a clock takes in lockstep than on Verilator alone.
const LOCKSTEP_COST: u64 = 6;
/// The cycles that a failure's waveform shows.
const HISTORY: u64 = 2000;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Which scenarios to run, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Regression {
    /// Only scenarios whose `core/group/name` contains this.
    pub filter: String,
    /// Decides every random choice. A scenario's choices do not depend on which others run.
    pub seed: u64,
    /// Adds the scenarios that take minutes.
    pub long: bool,
    /// Leaves out the scenarios that are too long for lockstep.
    pub quick: bool,
    /// Whether to compare the Verilog with the Rust. If not, only the scoreboard and the checks at
    /// the pins can find a fault.
    pub lockstep: bool,
}

impl Default for Regression {
    fn default() -> Self {
        Self {
            filter: String::new(),
            seed: 1,
            long: false,
            quick: false,
            lockstep: true,
        }
    }
}

/// One scenario of one core.
pub struct Case {
    core: &'static Core,
    scenario: Scenario,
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
    replay: Option<Waveform>,
}

impl Verdict {
    /// The ports in the cycles before the failure.
    pub fn waveform(&self) -> Option<&Waveform> {
        self.failure
            .as_ref()
            .and_then(Failure::waveform)
            .or(self.replay.as_ref())
    }
}

impl Case {
    /// The core that it tests.
    pub fn core(&self) -> &'static Core {
        self.core
    }

    /// As `core/group/name`. No name contains another, so each is a filter for just its case.
    pub fn name(&self) -> String {
        format!("{}/{}", self.core.name(), self.scenario.name)
    }

    /// The identifiers of the requirements that it checks.
    pub fn checks(&self) -> &[String] {
        &self.scenario.checks
    }

    /// Whether only a long regression runs it.
    pub fn is_long(&self) -> bool {
        self.scenario.size == Size::Long
    }
}

impl Regression {
    /// The scenarios of `core` that these settings pick.
    pub fn cases(&self, core: &'static Core) -> Vec<Case> {
        let all = core
            .scenarios()
            .into_iter()
            .map(|scenario| Case { core, scenario });
        all.filter(|case| self.admits(case.scenario.size) && case.name().contains(&self.filter))
            .collect()
    }

    /// Runs each case on its model, and gives the verdicts in the order of the cases.
    ///
    /// `progress` is called now and then with an estimate of the part that is done, from 0 to 1.
    pub fn run(
        &self,
        cases: &[(Case, VerilatedModel)],
        mut progress: impl FnMut(f64),
    ) -> Vec<Verdict> {
        let cost = |index: usize| self.cost(&cases[index].0, u64::MAX);
        // The longest first, so that no thread is left with one at the end.
        let mut queue: Vec<usize> = (0..cases.len()).collect();
        queue.sort_by_key(|&index| Reverse(cost(index)));
        let total_cost: u64 = (0..cases.len()).map(cost).sum();

        let clocks: Vec<Arc<AtomicU64>> = cases.iter().map(|_| Arc::default()).collect();
        let taken = AtomicUsize::new(0);
        let (sender, finished) = mpsc::channel();
        let mut verdicts = Vec::new();
        thread::scope(|scope| {
            for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
                let (sender, queue, taken, clocks) = (sender.clone(), &queue, &taken, &clocks);
                scope.spawn(move || {
                    while let Some(&index) = queue.get(taken.fetch_add(1, Ordering::Relaxed)) {
                        let (case, model) = &cases[index];
                        let verdict = self.run_case(case, model, clocks[index].clone());
                        clocks[index].store(u64::MAX, Ordering::Relaxed);
                        sender
                            .send((index, verdict))
                            .expect("the receiver outlives the workers");
                    }
                });
            }
            while verdicts.len() < cases.len() {
                verdicts.extend(finished.recv_timeout(PROGRESS_INTERVAL));
                let done = cases
                    .iter()
                    .zip(&clocks)
                    .map(|((case, _), clocks)| self.cost(case, clocks.load(Ordering::Relaxed)));
                progress(done.sum::<u64>() as f64 / total_cost as f64);
            }
        });
        verdicts.sort_by_key(|(index, _)| *index);
        verdicts.into_iter().map(|(_, verdict)| verdict).collect()
    }

    fn admits(&self, size: Size) -> bool {
        match size {
            Size::Small => true,
            Size::Full => !self.quick,
            Size::Long => self.long,
        }
    }

    fn uses_lockstep(&self, case: &Case) -> bool {
        self.lockstep && case.scenario.size == Size::Small
    }

    /// The expected cost of a case's first `clocks`.
    fn cost(&self, case: &Case, clocks: u64) -> u64 {
        clocks.min(case.scenario.clocks)
            * if self.uses_lockstep(case) {
                LOCKSTEP_COST
            } else {
                1
            }
    }

    fn run_case(&self, case: &Case, model: &VerilatedModel, progress: Arc<AtomicU64>) -> Verdict {
        let started = Instant::now();
        let hash = Sha256::new()
            .chain_update(self.seed.to_le_bytes())
            .chain_update(case.name())
            .finalize();
        let seed = u64::from_le_bytes(std::array::from_fn(|index| hash[index]));
        let lockstep = self.uses_lockstep(case);
        let run = |engine: Box<dyn Engine>, progress| {
            let run = Run {
                engine,
                seed,
                cycle_limit: PATIENCE * case.scenario.clocks,
                progress,
            };
            catch_unwind(AssertUnwindSafe(|| (case.scenario.procedure)(run))).unwrap_or_else(
                |panic| Finished {
                    outcome: Err(panicked(&*panic)),
                    tally: Tally::default(),
                    timings: Timings::default(),
                },
            )
        };
        let verilog = model.start(seed);
        let engine: Box<dyn Engine> = if lockstep {
            Box::new(Lockstep::new(case.core.native(), verilog))
        } else {
            Box::new(verilog)
        };
        let Finished {
            outcome,
            mut tally,
            timings,
        } = run(engine, progress);
        // The seed repeats a run exactly, so only one that has failed needs to be recorded.
        let replay = outcome
            .as_ref()
            .is_err_and(|failure| failure.waveform().is_none())
            .then(|| {
                let (recorder, recording) = Recorder::new(model.start(seed));
                recording.schedule(tally.clocks.saturating_sub(HISTORY), HISTORY);
                run(Box::new(recorder), Arc::default());
                recording.finish()
            });
        if lockstep {
            // The first clock is the first reset, before which the Verilog's state is random.
            tally.clocks_compared = tally.clocks.saturating_sub(1);
        }
        Verdict {
            failure: outcome.err(),
            tally,
            timings,
            duration: started.elapsed(),
            replay: replay.flatten(),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::CORES;

    #[test]
    fn each_name_is_a_filter_for_just_its_case() {
        let everything = Regression {
            long: true,
            ..Regression::default()
        };
        let names: Vec<_> = CORES
            .iter()
            .flat_map(|core| everything.cases(core))
            .map(|case| case.name())
            .collect();
        for name in &names {
            let matches: Vec<_> = names.iter().filter(|other| other.contains(name)).collect();
            assert_eq!(matches, [name]);
        }
    }
}
