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
mod settings;

use super::bench::Bench;
use crate::harness::Scenario;

type Entry = crate::harness::Entry<Bench>;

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
        ("smallest", settings::smallest()),
        ("uneven", settings::uneven()),
        ("largest", settings::largest()),
    ];
    let entries = (groups.into_iter()).flat_map(|(group, plan)| {
        (plan.into_iter()).flat_map(move |entry| entry.scenarios(group, Bench::run))
    });
    entries.collect()
}
