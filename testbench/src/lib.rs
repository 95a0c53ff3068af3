//! Pin-level peers, scoreboards and scenarios for the feegate cores.
//!
//! [`CORES`] lists the cores, and a [`Regression`] runs their scenarios. `docs/scenarios.md` tells
//! how to write one.

pub mod acis;
mod case;
mod cores;
pub mod epic;
mod failure;
pub mod hessi;
pub mod pacs;
mod parts;
mod pins;
mod plan;
pub mod plato;
mod proofs;
mod regression;
mod scenario;
mod shard;
mod spacewire;
#[cfg(test)]
mod standards;
mod stream;
mod timing;
mod trace;
pub mod xray;

pub use case::{Case, Verdict};
pub use cores::{CORES, Core};
pub use failure::Failure;
pub use proofs::{PlantedFault, ProofCase, ProofVerdict};
pub use regression::Regression;
pub use scenario::Tally;
pub use shard::{Shard, ShardError};
pub use timing::{Limit, Timing, Timings};
pub use trace::{Requirement, Standing, Traced};
