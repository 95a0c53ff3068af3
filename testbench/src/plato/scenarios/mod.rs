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
use crate::harness::{Scenario, entry};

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
        .flat_map(|(group, entry)| {
            let is_cold = entry.options.is_cold;
            entry.scenarios(group, move |run, procedure| {
                Bench::run(run, camera, is_cold, procedure)
            })
        })
        .chain(each_link::scenarios().filter(|_| camera == Camera::Fast))
        .collect()
}

type Entry = crate::harness::Entry<Bench, Options>;

#[derive(Clone, Copy, Default)]
struct Options {
    is_cold: bool,
    camera: Option<Camera>,
}

impl Entry {
    /// It starts before the DPU has started any link.
    fn cold(mut self) -> Self {
        self.options.is_cold = true;
        self
    }

    fn only(mut self, camera: Camera) -> Self {
        self.options.camera = Some(camera);
        self
    }

    fn is_for(&self, camera: Camera) -> bool {
        self.options.camera.is_none_or(|only| only == camera)
    }
}
