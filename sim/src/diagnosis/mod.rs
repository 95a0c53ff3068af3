//! Repeats a run that has failed, with every signal in sight.

mod cause;
mod pair;
mod undefined;

use std::io::{self, Write};

pub use cause::{Cause, Difference};
use pair::{Pair, Seen};

use crate::lockstep::HISTORY;
use crate::{Engine, Lockstep, Stimulus, VerilatedModel, Waveform};

/// A build with probes starts from other random values than the one that failed. If the failure
/// depends on one bit of those, this many starts miss it once in 256 times.
const STARTS: u64 = 8;

/// A run on Verilog, to be repeated.
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    stimulus: &'a Stimulus,
    model: &'a VerilatedModel,
    seed: u64,
}

/// Where a difference between the Verilog and the Rust began.
#[derive(Debug)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The first thing inside that differs.
    pub cause: Cause,
    /// Both hierarchies, round that cycle and up to the mismatch. `None` if the cause is not known.
    pub waveform: Option<Waveform>,
}

impl<'a> Replay<'a> {
    /// `stimulus` is what the instance of `model` that was started with `seed` was given.
    pub fn new(stimulus: &'a Stimulus, model: &'a VerilatedModel, seed: u64) -> Self {
        Self {
            stimulus,
            model,
            seed,
        }
    }

    /// The Verilog's whole hierarchy in the last `cycles`, or else its ports.
    pub fn waveform(&self, cycles: u64) -> Option<Waveform> {
        for seed in self.seeds() {
            // Its own outputs tell whether the build with probes has done the same.
            let both = Lockstep::new(self.model.start_probed(seed), self.model.start(self.seed));
            let (waveform, has_strayed) = self.stimulus.repeat(both, cycles);
            if !has_strayed {
                return waveform;
            }
        }
        self.ports(cycles)
    }

    /// Only its ports, which needs no second build.
    pub fn ports(&self, cycles: u64) -> Option<Waveform> {
        self.stimulus.repeat(self.model.start(self.seed), cycles).0
    }

    /// As [`Stimulus::write_vectors`] does, with the outputs that the Verilog gave.
    pub fn write_vectors(&self, file: impl Write) -> io::Result<()> {
        self.stimulus
            .write_vectors(self.model.start(self.seed), file)
    }

    /// For a run in lockstep that ended with a mismatch. `rust` starts the other engine afresh.
    pub fn diagnose(&self, rust: &dyn Fn() -> Box<dyn Engine>) -> Diagnosis {
        let end = self.stimulus.cycles();
        let last_span = end.saturating_sub(HISTORY)..end;
        let pair = |seed| Pair::new(rust(), self.model.start_probed(seed));
        let unknown = |cause| Diagnosis {
            cause,
            waveform: None,
        };
        let first = pair(self.seed);
        if !first.has_hierarchy() {
            return unknown(Cause::NoHierarchy);
        }
        // A RAM is tried after the first start, since a failure that it causes shows on none.
        let rams = first.rams();
        let mut trials = self.seeds().map(|seed| (seed, None));
        let first_trial = trials.next();
        let ram_trials = rams.iter().map(|ram| (self.seed, Some(ram.as_str())));
        for (seed, ram) in first_trial.into_iter().chain(ram_trials).chain(trials) {
            let run = |span| pair(seed).trusting(ram).run(self.stimulus, span);
            let Seen {
                cause: Some(cause),
                mut waveform,
            } = run(last_span.clone())
            else {
                continue;
            };
            let start = (cause.cycle().unwrap_or(end)).saturating_sub(HISTORY / 2);
            if start + HISTORY < last_span.start {
                waveform.earlier = Some(Box::new(run(start..start + HISTORY).waveform));
            } else if start < last_span.start {
                waveform = run(start..end).waveform;
            }
            return Diagnosis {
                cause,
                waveform: Some(waveform),
            };
        }
        unknown(Cause::NotRepeated)
    }

    fn seeds(&self) -> impl Iterator<Item = u64> + use<> {
        let seed = self.seed;
        (0..STARTS).map(move |start| seed.wrapping_add(start))
    }
}
