//! The test procedures.
//!
//! The scoreboard checks every byte of every scenario. What a scenario itself expects is worked out
//! from the specification, so it holds the golden model to account too.

mod activities;
mod alive;
mod copies;
mod faults;
mod housekeeping;
mod link;
mod link_errors;
mod memory;
mod near_misses;
mod random;
mod refusals;
mod science;
mod simulation;
mod sizes;

use super::bench::Bench;
use crate::harness::Scenario;

type Entry = crate::harness::Entry<Bench>;

pub fn scenarios() -> Vec<Scenario> {
    let groups = [
        ("link", link::plan()),
        ("link", link_errors::plan()),
        ("memory", memory::plan()),
        ("refusals", refusals::plan()),
        ("refusals", near_misses::plan()),
        ("activities", activities::plan()),
        ("activities", copies::plan()),
        ("housekeeping", housekeeping::plan()),
        ("science", science::plan()),
        ("science", sizes::plan()),
        ("simulation", simulation::plan()),
        ("alive", alive::plan()),
        ("faults", faults::plan()),
        ("random", random::plan()),
    ];
    let entries = (groups.into_iter()).flat_map(|(group, plan)| {
        (plan.into_iter()).flat_map(move |entry| entry.scenarios(group, Bench::run))
    });
    entries.collect()
}
