//! The test procedures.
//!
//! The scoreboard checks every word of every scenario. What a scenario itself expects is worked out
//! from the specification, so it holds the golden model to account too.

mod bias;
mod events;
mod faults;
mod fiducials;
mod frames;
mod histograms;
mod mailbox;
mod pace;
mod parameters;
mod parity;
mod random;
mod ring;
mod sizes;

use super::bench::Bench;
use crate::harness::Scenario;

type Entry = crate::harness::Entry<Bench>;

pub fn scenarios() -> Vec<Scenario> {
    let groups = [
        ("mailbox", mailbox::plan()),
        ("parameters", parameters::plan()),
        ("frames", frames::plan()),
        ("bias", bias::plan()),
        ("parity", parity::plan()),
        ("events", events::plan()),
        ("fiducials", fiducials::plan()),
        ("histograms", histograms::plan()),
        ("ring", ring::plan()),
        ("faults", faults::plan()),
        ("pace", pace::plan()),
        ("sizes", sizes::plan()),
        ("random", random::plan()),
    ];
    let mut scenarios = Vec::new();
    for (group, plan) in groups {
        for entry in plan {
            scenarios.extend(entry.scenarios(group, Bench::run));
        }
    }
    scenarios
}
