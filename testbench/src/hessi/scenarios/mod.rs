//! The test procedures.
//!
//! The scoreboard checks every packet. What a scenario itself expects is worked out from the page,
//! so it holds the golden model to account too.

mod cadence;
mod events;
mod faults;
mod host;
mod housekeeping;
mod images;
mod limbs;
mod periods;
mod random;
mod sky;
mod thresholds;

use super::bench::Bench;
use crate::harness::{Scenario, Size};

type Entry = crate::harness::Entry<Bench>;

/// Roughly the clocks of a cycle, with a few packets.
const CYCLE_CLOCKS: u64 = 35_000;

impl Entry {
    /// It takes as long as so many cycles, in lockstep.
    fn cycles(self, cycles: u64) -> Self {
        self.clocks(cycles * CYCLE_CLOCKS)
    }

    /// Likewise, without lockstep.
    fn full(self, cycles: u64) -> Self {
        self.cycles(cycles).size(Size::Full)
    }

    /// Likewise, and only on request.
    fn long(self, cycles: u64) -> Self {
        self.cycles(cycles).size(Size::Long)
    }
}

pub fn scenarios() -> Vec<Scenario> {
    let groups = [
        ("host", host::plan()),
        ("cadence", cadence::plan()),
        ("images", images::plan()),
        ("limbs", limbs::plan()),
        ("events", events::plan()),
        ("thresholds", thresholds::plan()),
        ("housekeeping", housekeeping::plan()),
        ("periods", periods::plan()),
        ("faults", faults::plan()),
        ("sky", sky::plan()),
        ("random", random::plan()),
    ];
    let entries = (groups.into_iter())
        .flat_map(|(group, plan)| plan.into_iter().map(move |entry| (group, entry)));
    (entries.flat_map(|(group, entry)| entry.scenarios(group, Bench::run))).collect()
}
