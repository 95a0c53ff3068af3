//! The SpaceWire codec, against the peer.

mod bench;
mod data;
mod encoding;
mod flow;
mod link;
mod time;
mod user;

use crate::scenario::Scenario;
use bench::Bench;

type Entry = crate::plan::Entry<Bench>;

pub(crate) fn scenarios() -> Vec<Scenario> {
    let groups = [
        ("encoding", encoding::plan()),
        ("link", link::plan()),
        ("flow", flow::plan()),
        ("data", data::plan()),
        ("time", time::plan()),
    ];
    let mut scenarios = Vec::new();
    for (group, plan) in groups {
        for entry in plan {
            scenarios.extend(entry.scenarios(group, Bench::run));
        }
    }
    scenarios
}
