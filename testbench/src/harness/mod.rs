//! What runs the scenarios of any core. It knows no instrument and no peer.

mod case;
mod core;
mod failure;
mod mission;
mod pins;
mod plan;
mod regression;
mod scenario;
mod shard;
mod timing;
mod trace;
mod traffic;
mod upsets;

pub use self::core::Core;
pub(crate) use self::core::Suite;
pub use case::{Case, Verdict};
pub use failure::Failure;
pub(crate) use failure::{Checked, Outcome, expect_eq, expect_that, require};
pub(crate) use mission::{Clocked, Drift, Launch, Mishaps, Mission};
pub(crate) use pins::{Input, Output, Pins};
pub(crate) use plan::{Entry, entry};
pub use regression::Regression;
pub use scenario::Tally;
pub(crate) use scenario::{Finished, Parameters, Run, Scenario, Size};
use scenario::{Start, parameter};
pub use shard::{Shard, ShardError};
pub use timing::{Limit, Timing, Timings};
pub use trace::{Requirement, Standing, Traced};
pub use traffic::Traffic;
pub(crate) use traffic::{Way, in_hex};
pub use upsets::{Campaign, Effect, Upset, Withstood};
