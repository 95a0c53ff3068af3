//! The SpaceWire codec, against the peer and against itself, at several clocks and bit rates.

mod bench;
mod data;
mod encoding;
mod flow;
mod link;
mod mission;
mod pair;
mod time;
mod user;

use crate::harness::{Finished, Outcome, Parameters, Run, Scenario, Suite};
use crate::peers::spacewire::limits;
use bench::Bench;
use pair::Pair;

type Entry = crate::harness::Entry<Bench>;

pub(crate) const SUITE: Suite = Suite {
    limits: limits::all,
    ..Suite::new(user::DEFAULT_RATE as u32, scenarios, mission::launch)
};

struct Setting {
    /// What follows the name of each group.
    suffix: &'static str,
    parameters: Parameters,
    /// Roughly the most that a scenario takes.
    clocks: u64,
}

const DEFAULT: Setting = Setting {
    suffix: "",
    parameters: &[],
    clocks: 100_000,
};

/// The ends of both ranges, and a clock whose start rate is the highest allowed. A bit is at least
/// two clocks in each, so that the core can receive what it sends.
const OTHERS: [Setting; 5] = [
    Setting {
        suffix: "_20mhz_2mbit",
        parameters: &[("CLOCK_HZ", 20_000_000), ("BIT_RATE", 2_000_000)],
        clocks: 100_000,
    },
    Setting {
        suffix: "_20mhz_10mbit",
        parameters: &[("CLOCK_HZ", 20_000_000), ("BIT_RATE", 10_000_000)],
        clocks: 100_000,
    },
    Setting {
        suffix: "_33mhz_16mbit",
        parameters: &[("CLOCK_HZ", 33_000_000), ("BIT_RATE", 16_500_000)],
        clocks: 100_000,
    },
    Setting {
        suffix: "_200mhz_100mbit",
        parameters: &[("CLOCK_HZ", 200_000_000), ("BIT_RATE", 100_000_000)],
        clocks: 100_000,
    },
    Setting {
        suffix: "_250mhz_2mbit",
        parameters: &[("CLOCK_HZ", 250_000_000), ("BIT_RATE", 2_000_000)],
        clocks: 400_000,
    },
];

fn scenarios() -> Vec<Scenario> {
    let mut scenarios = Vec::new();
    for setting in [&DEFAULT].into_iter().chain(&OTHERS) {
        let groups = [
            ("encoding", encoding::plan()),
            ("link", link::plan()),
            ("flow", flow::plan()),
            ("data", data::plan()),
            ("time", time::plan()),
        ];
        for (group, plan) in groups {
            scenarios.extend(setting.scenarios(group, plan, Bench::run));
        }
    }
    for setting in &OTHERS {
        scenarios.extend(setting.scenarios("pair", pair::plan(), Pair::run));
    }
    scenarios
}

type OnBench<B> = fn(Run, fn(&mut B) -> Outcome) -> Finished;

impl Setting {
    fn scenarios<B: 'static>(
        &self,
        group: &str,
        plan: Vec<crate::harness::Entry<B>>,
        on_bench: OnBench<B>,
    ) -> Vec<Scenario> {
        let group = format!("{group}{}", self.suffix);
        let entries = plan.into_iter();
        entries
            .map(|entry| entry.parameters(self.parameters).clocks(self.clocks))
            .flat_map(|entry| entry.scenarios(&group, on_bench))
            .collect()
    }
}
