//! Pin-level peers, scoreboards and scenarios for the feegate cores.
//!
//! [`CORES`] lists the cores, and a [`Regression`] runs their scenarios. `docs/scenarios.md` tells
//! how to write one.

pub mod acis;
mod cores;
pub mod epic;
mod harness;
pub mod hessi;
pub mod pacs;
mod peers;
pub mod plato;
mod proofs;
mod rmap;
mod spacewire;
#[cfg(test)]
mod standards;

pub use cores::CORES;
pub use harness::{
    Campaign, Case, Core, Effect, Failure, Limit, Regression, Requirement, Shard, ShardError,
    Standing, Tally, Timing, Timings, Traced, Traffic, Upset, Verdict, Withstood,
};
pub use peers::spacewire::{PeerError, SpacewirePeer};
pub use peers::xray;
pub use proofs::{PlantedFault, ProofCase, ProofVerdict};
