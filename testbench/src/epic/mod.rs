//! The testbench of `epic-edu`. A [`Rig`] runs the core at its pins against the golden model.

// A `board` wires the pins to peers. The `rig` runs it and shows what happens to the `scoreboard`,
// and a `bench` gives the rig to the `scenarios` in terms of commands and frames.

mod bench;
mod board;
mod limits;
mod mission;
mod picture;
mod rig;
mod scenarios;
mod scoreboard;

use feegate_icd::epic::CLOCK_HZ;
pub use rig::Rig;

use crate::harness::Suite;

/// The clocks in a microsecond.
const MICROSECOND: u64 = CLOCK_HZ as u64 / 1_000_000;
const CLOCK_NS: u64 = 1000 / MICROSECOND;

pub(crate) const SUITE: Suite = Suite {
    limits: limits::limits,
    // Its Rust blocks mostly wait for a serial bit, and so cost little.
    most_compared: u64::MAX,
    ..Suite::new(CLOCK_HZ, scenarios::scenarios, mission::launch)
};
