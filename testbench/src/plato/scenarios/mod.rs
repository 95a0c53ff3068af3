//! The test procedures.
//!
//! The scoreboard checks every byte and every CCD clock of every scenario. What a scenario itself
//! expects is worked out from the specification, so it holds the golden model to account too.

mod dpu;
mod each_link;
mod fast;
mod faults;
mod flight;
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

use feegate_icd::plato::{Camera, Profile};

use super::bench::Bench;
use crate::harness::{Scenario, Size, entry};

pub(crate) fn scenarios(profile: Profile) -> Vec<Scenario> {
    let draft = |plan: Vec<Entry>| plan.into_iter().map(Entry::draft).collect();
    let groups = [
        ("link", link::plan()),
        ("registers", draft(registers::plan())),
        ("refusals", refusals::plan()),
        ("sync", draft(sync::plan())),
        ("modes", draft(modes::plan())),
        ("windows", windows::plan()),
        ("ranges", ranges::plan()),
        ("memory", memory::plan()),
        ("flow", flow::plan()),
        ("fast", fast::plan()),
        ("timing", timing::plan()),
        ("faults", faults::plan()),
        ("dpu", draft(dpu::plan())),
        ("random", random::plan()),
        ("vectors", draft(vectors::plan())),
        ("flight", flight::plan()),
    ];
    let entries = groups
        .into_iter()
        .flat_map(|(group, plan)| plan.into_iter().map(move |entry| (group, entry)));
    entries
        .filter(|(_, entry)| entry.is_for(profile))
        .flat_map(|(group, entry)| {
            let is_cold = entry.options.is_cold;
            entry
                .fitted_to(profile)
                .scenarios(group, move |run, procedure| {
                    Bench::run(run, profile, is_cold, procedure)
                })
        })
        .chain(each_link::scenarios().filter(|_| profile.camera() == Camera::Fast))
        .collect()
}

type Entry = crate::harness::Entry<Bench, Options>;

#[derive(Clone, Copy, Default)]
struct Options {
    is_cold: bool,
    camera: Option<Camera>,
    is_flight: Option<bool>,
    flight_clocks: Option<u64>,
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

    /// It needs the draft's interface.
    fn draft(mut self) -> Self {
        self.options.is_flight = Some(false);
        self
    }

    /// It needs the flight interface.
    fn flight(mut self) -> Self {
        self.options.is_flight = Some(true);
        self
    }

    /// On the flight interface, whose pixels are slower, it takes roughly these clocks and runs
    /// without lockstep.
    fn full_on_flight(mut self, clocks: u64) -> Self {
        self.options.flight_clocks = Some(clocks);
        self
    }

    fn is_for(&self, profile: Profile) -> bool {
        let Options {
            camera, is_flight, ..
        } = self.options;
        camera.is_none_or(|only| only == profile.camera())
            && is_flight.is_none_or(|only| only == (profile == Profile::Flight))
    }

    /// The draft's requirements do not bind the flight interface.
    fn fitted_to(self, profile: Profile) -> Self {
        if profile != Profile::Flight {
            return self;
        }
        let entry = self.checks(&[]);
        match entry.options.flight_clocks {
            Some(clocks) => entry.clocks(clocks).size(Size::Full),
            None => entry,
        }
    }
}
