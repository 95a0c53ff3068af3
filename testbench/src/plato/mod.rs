//! The testbench of the PLATO cores.
//!
//! A [`board`] wires the core's pins to models of what surrounds it. A [`rig`] runs the board and
//! shows everything that happens on it to the [`scoreboard`]. The [`dpu`] talks to the core through
//! the rig, and a [`bench`] gives all of these to the [`scenarios`].

mod bench;
mod board;
mod dpu;
mod limits;
mod requirements;
mod rig;
mod scenarios;
mod scoreboard;

pub(crate) use requirements::requirements;
pub(crate) use scenarios::scenarios;

/// The clocks in a microsecond.
const MICROSECOND: u64 = feegate_icd::plato::CLOCK_HZ / 1_000_000;
