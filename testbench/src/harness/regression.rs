//! Picks scenarios, and runs them on all of the machine's cores.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use feegate_sim::{Engine, Lockstep, Replay, StepError, Tape, VerilatedModel};
use rayon::ThreadPoolBuilder;

use super::{Case, Core, Failure, Shard, Size, Start, Traffic, Verdict};

/// Roughly how much longer a clock takes in lockstep than on Verilator alone.
const LOCKSTEP_COST: u64 = 3;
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
    /// How many times each random scenario runs: with `seed`, and with the seeds after it.
    pub seeds: u64,
    /// Adds the scenarios that take minutes.
    pub long: bool,
    /// Leaves out the full-size scenarios.
    pub quick: bool,
    /// Whether to compare the Verilog with the Rust. If not, only the scoreboard and the checks at
    /// the pins can find a fault.
    pub lockstep: bool,
    /// With `lockstep`, compares the longest scenarios too.
    pub compares_all: bool,
    /// Whether a failure's waveform has the signals inside the core, and a mismatch its
    /// [cause](Verdict::cause). The first failure then compiles the Verilog again.
    pub looks_inside: bool,
    /// Whether each verdict has its [inputs](Verdict::stimulus), at a few bytes a clock.
    pub keeps_stimulus: bool,
    /// Adds the scenarios that set Verilog parameters. Each needs a model that was built with its
    /// [`Case::parameters`].
    pub parameters: bool,
}

impl Default for Regression {
    fn default() -> Self {
        Self {
            filter: String::new(),
            seed: 1,
            seeds: 1,
            long: false,
            quick: false,
            lockstep: true,
            compares_all: false,
            looks_inside: true,
            keeps_stimulus: false,
            parameters: false,
        }
    }
}

impl Regression {
    /// The cases of `core` that these settings pick.
    pub fn cases(&self, core: &'static Core) -> Vec<Case> {
        let mut cases = Vec::new();
        for scenario in core.scenarios() {
            let (size, is_random) = (scenario.size, scenario.is_random);
            let first = Case::new(core, scenario, self.seed);
            let is_buildable = self.parameters || first.parameters().is_empty();
            if is_buildable && self.admits(size) && first.name().contains(&self.filter) {
                let runs = if is_random { self.seeds } else { 1 };
                cases.extend((0..runs).map(|run| first.repetition(run)));
            }
        }
        cases
    }

    /// The part of `cases` that falls to `shard`, in their order. Every case falls to exactly one
    /// shard, and the shards are expected to take about equally long.
    pub fn shard(&self, cases: Vec<Case>, shard: Shard) -> Vec<Case> {
        let costs: Vec<_> = cases.iter().map(|case| self.cost(case, u64::MAX)).collect();
        let chosen = cases.into_iter().zip(shard.choose(&costs));
        chosen
            .filter_map(|(case, is_ours)| is_ours.then_some(case))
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
        let (sender, finished) = mpsc::channel();
        let mut verdicts = Vec::new();
        // Not the global pool: a caller on one of its threads could wait for itself.
        let pool = ThreadPoolBuilder::new().build().expect("threads can start");
        pool.in_place_scope_fifo(|scope| {
            for index in queue {
                let ((case, model), clocks, sender) = (&cases[index], &clocks[index], &sender);
                scope.spawn_fifo(move |_| {
                    let verdict = self.run_case(case, model, clocks.clone());
                    clocks.store(u64::MAX, Ordering::Relaxed);
                    (sender.send((index, verdict))).expect("the receiver outlives the workers");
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
        let is_affordable = match case.size() {
            Size::Small => true,
            Size::Full => case.clocks() <= case.core().most_compared(),
            Size::Long => false,
        };
        self.lockstep && (self.compares_all || is_affordable)
    }

    /// The expected cost of a case's first `clocks`.
    fn cost(&self, case: &Case, clocks: u64) -> u64 {
        let engine_cost = if self.uses_lockstep(case) {
            LOCKSTEP_COST
        } else {
            1
        };
        clocks.min(case.clocks()) * case.core().clock_cost() * engine_cost
    }

    fn run_case(&self, case: &Case, model: &VerilatedModel, progress: Arc<AtomicU64>) -> Verdict {
        let started = Instant::now();
        let lockstep = self.uses_lockstep(case);
        let run = |is_taped: bool, progress| {
            let (start, mut tape) = (starter(case, model, lockstep), None);
            let start_first = |seed| -> Box<dyn Engine> {
                if !is_taped {
                    return start(seed);
                }
                let (engine, its_tape) = Tape::of(start(seed));
                tape = Some(its_tape);
                Box::new(engine)
            };
            let twin = Some(starter(case, model, lockstep));
            let mut verdict = case.run_watched(start_first, twin, progress);
            verdict.stimulus = tape.and_then(|tape| tape.finish());
            verdict
        };
        let mut verdict = run(self.keeps_stimulus, progress);
        if lockstep {
            // The first clock is the first reset, before which the Verilog's state is random.
            verdict.tally.clocks_compared = verdict.tally.clocks.saturating_sub(1);
        }
        // The seed repeats a run exactly, so only one that has failed needs to be recorded.
        if verdict.failure.is_some() {
            Traffic::listen();
            let stimulus = run(true, Arc::default()).stimulus;
            verdict.traffic = Some(Traffic::take());
            if let Some(stimulus) = &stimulus {
                self.look_back(&mut verdict, case, case.replay(stimulus, model));
            }
        }
        verdict.duration = started.elapsed();
        verdict
    }

    fn look_back(&self, verdict: &mut Verdict, case: &Case, replay: Replay) {
        let is_mismatch = matches!(
            verdict.failure,
            Some(Failure::Engine(StepError::Mismatch(_)))
        );
        match (is_mismatch, self.looks_inside) {
            (true, true) => {
                let diagnosis = replay.diagnose(&|| case.core().native_with(case.parameters()));
                (verdict.cause, verdict.replay) = (Some(diagnosis.cause), diagnosis.waveform);
            }
            (true, false) => {}
            (false, true) => verdict.replay = replay.waveform(HISTORY),
            (false, false) => verdict.replay = replay.ports(HISTORY),
        }
    }
}

fn starter(case: &Case, model: &VerilatedModel, lockstep: bool) -> Start {
    let (core, parameters, model) = (case.core(), case.parameters(), model.clone());
    Box::new(move |seed| {
        if lockstep {
            Box::new(Lockstep::new(
                core.native_with(parameters),
                model.start(seed),
            ))
        } else {
            Box::new(model.start(seed))
        }
    })
}
