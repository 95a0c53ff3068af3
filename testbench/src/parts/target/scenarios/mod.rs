//! The test procedures.
//!
//! The scoreboard judges every packet of every scenario. What a scenario itself expects is worked out
//! from the standard and the core's page, so it holds the golden model to account too.

mod bus;
mod commands;
mod endings;
mod header;
mod limits;
mod random;
mod refusals;
mod replies;

use super::bench::{Bench, Settings};
use crate::scenario::Scenario;

type Entry = crate::plan::Entry<Bench, Settings>;

pub(crate) fn scenarios() -> Vec<Scenario> {
    let groups = [
        ("commands", commands::plan()),
        ("replies", replies::plan()),
        ("header", header::plan()),
        ("refusals", refusals::plan()),
        ("limits", limits::plan()),
        ("endings", endings::plan()),
        ("bus", bus::plan()),
        ("random", random::plan()),
    ];
    let scenarios = groups.into_iter().flat_map(|(group, plan)| {
        plan.into_iter().flat_map(move |entry| {
            let settings = entry.options;
            entry.scenarios(group, move |run, procedure| {
                Bench::run(run, settings, procedure)
            })
        })
    });
    // A scenario that runs once may be worth other seeds too.
    let scenarios = scenarios.map(|scenario| Scenario {
        is_random: scenario.is_random || scenario.name.contains("/random_"),
        ..scenario
    });
    scenarios.collect()
}
