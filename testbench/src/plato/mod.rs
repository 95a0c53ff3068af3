//! A DPU for the PLATO cores, and a FEE to try it on. `docs/dpu.md` has an example.
//!
//! A [`Dpu`] talks to a FEE through a [`Connection`], such as a [`ModelFee`]. A [`CopyList`] turns
//! the packets into windows, and a [`CcdFrame`] into a whole CCD.

// The rest is the testbench of those cores. A `board` wires the core's pins to models of what
// surrounds it. A `rig` runs the board and shows everything that happens on it to the `scoreboard`.
// The DPU talks to the core through the rig, and a `bench` gives all of these to the `scenarios`.

mod bench;
mod board;
mod dpu;
mod limits;
mod mission;
mod model_fee;
mod requirements;
mod rig;
mod scenarios;
mod scoreboard;

pub use dpu::{
    AnyMode, CcdFrame, Connection, CopyList, Dpu, DpuError, ErrorCounters, Fault, Imagette, Layout,
    LinkEvent, Plane,
};
use feegate_icd::plato::{Camera, Profile};
use limits::limits;
pub use model_fee::ModelFee;
use requirements::requirements;
pub use rig::Rig;
use scenarios::scenarios;

use crate::harness::Suite;

/// The clocks in a microsecond.
const MICROSECOND: u64 = feegate_icd::plato::CLOCK_HZ / 1_000_000;

const CLOCK_HZ: u32 = feegate_icd::plato::CLOCK_HZ as u32;
pub(crate) const NORMAL: Suite = Suite {
    limits: || limits(Camera::Normal.into()),
    requirements: || requirements(Camera::Normal),
    ..Suite::new(
        CLOCK_HZ,
        || scenarios(Camera::Normal.into()),
        |run| mission::launch(run, Camera::Normal.into()),
    )
};
pub(crate) const FAST: Suite = Suite {
    limits: || limits(Camera::Fast.into()),
    requirements: || requirements(Camera::Fast),
    clock_cost: Camera::Fast.links() as u64,
    ..Suite::new(
        CLOCK_HZ,
        || scenarios(Camera::Fast.into()),
        |run| mission::launch(run, Camera::Fast.into()),
    )
};
pub(crate) const FLIGHT: Suite = Suite {
    limits: || limits(Profile::Flight),
    mission_parameters: mission::FLIGHT_PARAMETERS,
    ..Suite::new(
        CLOCK_HZ,
        || scenarios(Profile::Flight),
        |run| mission::launch(run, Profile::Flight),
    )
};
