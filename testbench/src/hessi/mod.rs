//! The aspect data processor of HESSI at its pins; see `docs/hessi-adp.md`.

// The `rig` runs the core among its peers: the `time`, the `sensors`, the `host` and a sink. It
// shows what they see to the `scoreboard`, whose `schedule` knows which cycles are due. A `bench`
// gives it to the `scenarios`.

mod bench;
mod host;
mod mission;
mod rig;
mod scenarios;
mod scene;
mod schedule;
mod scoreboard;
mod sensors;
mod time;

use feegate_icd::hessi::CLOCK_HZ;
pub use rig::Rig;
pub use scene::{Scene, Star};

use crate::harness::{Limit, Suite};

/// A cycle that waits for a whole period is missed.
static SAS_WAIT: Limit = Limit::new("SAS tick to sas_start, at 128 Hz", 0, 7_812_000);
static RAS_WAIT: Limit = Limit::new("RAS tick to ras_start, at 2.6 ms", 0, 2_593_000);

pub(crate) const SUITE: Suite = Suite {
    limits: || vec![&SAS_WAIT, &RAS_WAIT],
    ..Suite::new(CLOCK_HZ, scenarios::scenarios, mission::launch)
};

/// Which sensors a cycle reads. The first has priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cycle {
    /// The three solar sensors.
    Sas,
    /// The roll sensor.
    Ras,
}

impl Cycle {
    const ALL: [Self; 2] = [Self::Sas, Self::Ras];
}
