//! A core in use, as its operators see it: the work that upsets fall into.

use std::mem;

use super::{Failure, Outcome, Run, expect_that};

/// Resets a core, which is the only time that its reset pin is used.
pub(crate) type Launch = fn(Run) -> Outcome<Box<dyn Mission>>;

/// A core among peers that go on whatever it does, as they would in flight.
///
/// Every step ends in a bounded time, and may follow one that has failed.
pub(crate) trait Mission {
    /// Does all that an operator can without the reset pin: starts the links, stops what is going on,
    /// and writes every setting and table.
    fn configure(&mut self) -> Outcome;

    /// One frame of real work, commands included, which fails unless all that comes out is right.
    fn frame(&mut self) -> Outcome;

    /// Whether the core has told of an error since it was launched.
    fn has_reported(&self) -> bool;

    /// The clocks that an operator keeps trying for. They outlast the core's own time-outs.
    fn patience(&self) -> u64;
}

/// The passing of time in a mission.
pub(crate) trait Clocked: Sized {
    /// One clock of the core and its peers. It fails only if the engine does.
    fn step(&mut self) -> Outcome;

    /// A time-out is no failure: what has not come by then shows when the frame is judged.
    fn run_until(&mut self, most_clocks: u64, is_done: impl Fn(&Self) -> bool) -> Outcome {
        for _ in 0..most_clocks {
            if is_done(self) {
                break;
            }
            self.step()?;
        }
        Ok(())
    }

    fn wait(&mut self, clocks: u64) -> Outcome {
        self.run_until(clocks, |_| false)
    }
}

/// How far some counters of the core are ahead of what they should be.
///
/// No command sets such a counter, so it is wrong only in the frame in which it jumps.
#[derive(Default)]
pub(crate) struct Drift(Option<Vec<i64>>);

impl Drift {
    /// `ahead` is `None` if the frame was too broken to tell.
    pub fn follow(&mut self, ahead: Option<Vec<i64>>, tolerance: u64) -> Outcome {
        let before = mem::replace(&mut self.0, ahead);
        let mut pairs = before.iter().flatten().zip(self.0.iter().flatten());
        expect_that!(
            pairs.all(|(before, now)| before.abs_diff(*now) <= tolerance),
            "a counter has jumped"
        );
        Ok(())
    }
}

/// The first rule that the core has broken at its pins. That spoils a frame, but does not end it.
#[derive(Default)]
pub(crate) struct Mishaps(Option<Failure>);

impl Mishaps {
    pub fn add(&mut self, problem: String) {
        self.0.get_or_insert(Failure::Expectation(problem));
    }

    /// Passes on only a failure of the engine.
    pub fn bear(&mut self, outcome: Outcome) -> Outcome {
        match outcome {
            Err(failure @ Failure::Engine(_)) => return Err(failure),
            Err(failure) => _ = self.0.get_or_insert(failure),
            Ok(()) => {}
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.0 = None;
    }

    /// Fails if there has been one since the last call.
    pub fn check(&mut self) -> Outcome {
        self.0.take().map_or(Ok(()), Err)
    }
}
