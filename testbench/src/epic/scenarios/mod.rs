//! The test procedures.
//!
//! The scoreboard checks every word of every scenario. What a scenario itself expects is worked
//! out from the specification, so it holds the golden model to account too.

mod commands;
mod energies;
mod faults;
mod fifo;
mod frames;
mod lbr;
mod patterns;
mod random;
mod shapes;
mod sky;
mod sums;
mod time;

use super::bench::Bench;
use crate::harness::{Scenario, entry};

const EOI: u16 = 0x8000;
const EOF: u16 = 0x4000;
const EOL: u16 = 0x2000;
const INVALID: u16 = 0x1000;

pub(super) fn scenarios() -> Vec<Scenario> {
    let groups = [
        ("lbr", lbr::plan()),
        ("commands", commands::plan()),
        ("frames", frames::plan()),
        ("shapes", shapes::plan()),
        ("energies", energies::plan()),
        ("sums", sums::plan()),
        ("patterns", patterns::plan()),
        ("time", time::plan()),
        ("fifo", fifo::plan()),
        ("faults", faults::plan()),
        ("random", random::plan()),
        ("sky", sky::plan()),
    ];
    let mut scenarios = Vec::new();
    for (group, plan) in groups {
        for entry in plan {
            let lbr_fast = !entry.options.has_true_baud;
            scenarios.extend(entry.scenarios(group, move |run, procedure| {
                Bench::run(run, lbr_fast, procedure)
            }));
        }
    }
    scenarios
}

type Entry = crate::harness::Entry<Bench, Options>;

#[derive(Clone, Copy, Default)]
struct Options {
    has_true_baud: bool,
}

impl Entry {
    /// It runs with `lbr_fast` low.
    fn at_9600_baud(mut self) -> Self {
        self.options.has_true_baud = true;
        self
    }
}
