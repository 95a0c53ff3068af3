//! What a DPU needs from whatever joins it to a FEE.

use std::time::Duration;

use feegate_icd::spacewire::Packet;

use super::DpuError;

/// The links to a FEE, numbered from 0, and the time that passes on them.
pub trait Connection {
    /// What can go wrong on the links, or in the DPU that uses them.
    type Error: From<DpuError>;

    /// Starts a link, and returns once it runs.
    fn start(&mut self, link: usize) -> Result<(), Self::Error>;

    /// Queues a packet, which waits while its link is down. Each packet must lead to one
    /// [`LinkEvent::Sent`] when it leaves the queue.
    fn send(&mut self, link: usize, packet: Packet) -> Result<(), Self::Error>;

    /// The time since any fixed moment, real or simulated.
    fn now(&self) -> Duration;

    /// The next event and its link, or `None` once `now` has reached `until`. Events that have
    /// already happened are given even if `until` is in the past.
    fn receive(&mut self, until: Duration) -> Result<Option<(usize, LinkEvent)>, Self::Error>;
}

/// What happens at the DPU's end of a link.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkEvent {
    /// A packet that was sent has left, or was cut short.
    Sent,
    /// A packet has arrived, up to its end marker.
    Packet(Packet),
    /// A time-code has arrived.
    TimeCode(u8),
}
