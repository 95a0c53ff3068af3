//! The RMAP target, between an initiator and a memory, judged by its golden model.

mod bench;
mod bus;
mod guard;
mod memory;
mod mission;
mod packets;
mod scenarios;
mod scoreboard;
mod streams;

use crate::harness::Suite;

/// The target has no timer in seconds. This is the clock that its constraints ask for.
const CLOCK_HZ: u32 = 100_000_000;

pub(crate) const SUITE: Suite = Suite::new(CLOCK_HZ, scenarios::scenarios, mission::launch);
