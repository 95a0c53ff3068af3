//! The test procedures.
//!
//! The scoreboard checks every byte and every CCD clock of every scenario. What a scenario itself
//! expects is worked out from the specification, so it holds the golden model to account too.

mod dpu;
mod each_link;
mod fast;
mod faults;
mod flow;
mod link;
mod memory;
mod modes;
mod random;
mod ranges;
mod refusals;
mod registers;
mod sync;
mod timing;
mod vectors;
mod windows;

use feegate_icd::plato::Camera;

use super::bench::Bench;
use crate::failure::Outcome;
use crate::scenario::{Scenario, Size};

/// What an entry may take unless it says otherwise.
const SHORT_CLOCKS: u64 = 100_000;

pub(crate) fn scenarios(camera: Camera) -> Vec<Scenario> {
    let groups = [
        ("link", link::plan()),
        ("registers", registers::plan()),
        ("refusals", refusals::plan()),
        ("sync", sync::plan()),
        ("modes", modes::plan()),
        ("windows", windows::plan()),
        ("ranges", ranges::plan()),
        ("memory", memory::plan()),
        ("flow", flow::plan()),
        ("fast", fast::plan()),
        ("timing", timing::plan()),
        ("faults", faults::plan()),
        ("dpu", dpu::plan()),
        ("random", random::plan()),
        ("vectors", vectors::plan()),
    ];
    let entries = groups
        .into_iter()
        .flat_map(|(group, plan)| plan.into_iter().map(move |entry| (group, entry)));
    entries
        .filter(|(_, entry)| entry.is_for(camera))
        .flat_map(|(group, entry)| entry.scenarios(group, camera))
        .chain(each_link::scenarios().filter(|_| camera == Camera::Fast))
        .collect()
}

/// A line of a group's plan.
#[derive(Clone, Copy)]
struct Entry {
    name: &'static str,
    procedure: fn(&mut Bench) -> Outcome,
    size: Size,
    clocks: u64,
    is_cold: bool,
    runs: usize,
    camera: Option<Camera>,
    checks: &'static [u16],
}

/// The entry for a procedure that starts with its links up and takes up to [`SHORT_CLOCKS`].
macro_rules! entry {
    ($procedure:ident) => {
        Entry::new(stringify!($procedure), $procedure)
    };
}
use entry;

impl Entry {
    fn new(name: &'static str, procedure: fn(&mut Bench) -> Outcome) -> Self {
        Self {
            name,
            procedure,
            size: Size::Small,
            clocks: SHORT_CLOCKS,
            is_cold: false,
            runs: 1,
            camera: None,
            checks: &[],
        }
    }

    /// Roughly the clocks that it takes.
    fn clocks(self, clocks: u64) -> Self {
        Self { clocks, ..self }
    }

    fn size(self, size: Size) -> Self {
        Self { size, ..self }
    }

    /// It starts before the DPU has started any link.
    fn cold(self) -> Self {
        Self {
            is_cold: true,
            ..self
        }
    }

    /// It is a random scenario, and runs this many times, each with other choices.
    fn runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    fn only(self, camera: Camera) -> Self {
        Self {
            camera: Some(camera),
            ..self
        }
    }

    /// The numbers of the requirements that it would fail on, were they broken. Those that are
    /// the other camera's are passed over.
    fn checks(self, checks: &'static [u16]) -> Self {
        Self { checks, ..self }
    }

    fn is_for(&self, camera: Camera) -> bool {
        self.camera.is_none_or(|only| only == camera)
    }

    fn scenarios(self, group: &str, camera: Camera) -> impl Iterator<Item = Scenario> {
        (1..=self.runs).map(move |run| Scenario {
            name: if self.runs == 1 {
                format!("{group}/{}", self.name)
            } else {
                format!("{group}/{}_{run:02}", self.name)
            },
            size: self.size,
            clocks: self.clocks,
            is_random: self.runs > 1,
            checks: self
                .checks
                .iter()
                .map(|number| format!("IF-{number}"))
                .collect(),
            procedure: Box::new(move |run| Bench::run(run, camera, self.is_cold, self.procedure)),
        })
    }
}
