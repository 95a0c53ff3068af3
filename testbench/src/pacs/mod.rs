//! The link end of Herschel PACS's SPU, and the DPU that it talks to; see `docs/pacs-spu.md`.

// The `rig` runs the core among its peers: the `link`, the `bus`, the `compressor` and the
// `surroundings`. It shows what they see to the `scoreboard`, which keeps the housekeeping's
// `schedule` and each `history` that could explain it. A `bench` gives all that to the `scenarios`.

mod bench;
mod bus;
mod compressor;
pub mod dpu;
mod history;
mod link;
mod mission;
mod rig;
mod scenarios;
mod schedule;
mod scoreboard;
mod surroundings;

use feegate_icd::pacs::CLOCK_HZ;
pub use rig::{Rig, Straps};

use crate::harness::{Limit, Suite};
use crate::peers::spacewire::limits::{CONNECTING, STARTED};

/// The clocks in a second of `fast_second`.
const FAST_SECOND: u64 = CLOCK_HZ as u64 / 1000;
/// With a free link and an idle bus, the core starts a packet that it owes within so many clocks.
const PATIENCE: u64 = 2000;

static RESPONSE: Limit = Limit::new("command to the end of its response", 0, 200_000_000);
/// A packet may wait for a NULL and an FCT.
static PERIOD: Limit = Limit::new("housekeeping period", 999_998_000, 1_000_002_000);
static FAST_PERIOD: Limit = Limit::new("fast_second's housekeeping period", 998_000, 1_002_000);
/// The pins show only their sum.
static PAUSE: Limit = Limit::new("link timers: ErrorReset and ErrorWait", 17_460, 21_550);

pub(crate) const SUITE: Suite = Suite {
    limits: || {
        vec![
            &RESPONSE,
            &PERIOD,
            &FAST_PERIOD,
            &PAUSE,
            &STARTED,
            &CONNECTING,
        ]
    },
    ..Suite::new(CLOCK_HZ, scenarios::scenarios, mission::launch)
};
