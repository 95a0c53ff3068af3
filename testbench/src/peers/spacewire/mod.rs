//! The far end of a SpaceWire link, at the pins (ECSS-E-ST-50-12C).
//!
//! The peer is a link interface with a bit clock of its own, a source of faults, and the checker
//! of the device's transmitter. The checks follow the wires alone, whatever the peer's link state.

mod buffer;
mod character;
mod device;
mod event;
mod ledger;
pub(crate) mod limits;
mod line;
mod link;
mod outbox;
mod partner;
mod peer;
mod receiver;
#[cfg(test)]
mod tests;
mod transmitter;
mod uplink;
mod words;

pub(crate) use character::Character;
pub(crate) use device::Device;
pub(crate) use event::Event;
pub(crate) use line::{BitClock, Wires};
pub(crate) use link::State;
pub use partner::{PeerError, SpacewirePeer};
pub(crate) use uplink::{Arrival, Uplink};
pub(crate) use words::described;

use buffer::ReceiveBuffer;
use event::Log;
use ledger::Ledger;
use link::Link;
use outbox::Outbox;
use receiver::Receiver;
use transmitter::Transmitter;

pub(crate) const PS_PER_SECOND: u64 = 1_000_000_000_000;
/// The standard allows 727 ns to 1 µs.
const DISCONNECT_NS: u64 = 850;
/// The time of something that is not going to happen.
const NEVER: u64 = u64::MAX;
/// The characters that one FCT makes room for.
const FCT_CREDIT: u32 = 8;
/// The standard allows seven FCTs to be outstanding.
const MAX_CREDIT: u32 = 56;

/// One end of a link, stepped once for each clock of the device at the other end.
pub(crate) struct Peer {
    /// The number of the clock being stepped, or of the next one; the first is 0.
    now: u64,
    clock_ps: u64,
    link: Link,
    receiver: Receiver,
    ledger: Ledger,
    buffer: ReceiveBuffer,
    transmitter: Transmitter,
    outbox: Outbox,
    log: Log,
    ignores_credit: bool,
}
