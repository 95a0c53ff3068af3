//! The front-end processor of Chandra's ACIS at its pins; see `docs/acis-fep.md`.

// The `rig` runs the core among its peers: the `dea`, the `mailbox`, the `sram` and the `ring`. It
// shows what they see to the `scoreboard`, and a `bench` gives it to the `scenarios`.

mod bench;
mod dea;
mod exposure;
mod mailbox;
mod mission;
mod rig;
mod ring;
mod scenarios;
mod scoreboard;
mod sram;

use feegate_icd::acis::CLOCK_HZ;
pub use rig::Rig;

use crate::harness::{Limit, Suite};
use crate::peers::stream::Eagerness;

/// The clocks in a microsecond.
const MICROSECOND: u64 = CLOCK_HZ as u64 / 1_000_000;

static SAMPLE_WAIT: Limit = Limit::new("a sample's wait at the DEA's pace", 0, 1_000);
/// The next frame may start then.
static PUBLICATION: Limit = Limit::new("last sample to ring_head", 0, 10_000_000);

pub(crate) const SUITE: Suite = Suite {
    limits: || vec![&SAMPLE_WAIT, &PUBLICATION],
    ..Suite::new(CLOCK_HZ, scenarios::scenarios, mission::launch)
};
