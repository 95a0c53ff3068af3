//! What the peer tells the testbench.

use std::collections::VecDeque;
use std::mem::{self, Discriminant};

use feegate_icd::spacewire::{End, LinkError, Packet};

use super::Character;

/// Something that happened on the link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The first data character of a packet has arrived.
    PacketStarted,
    /// A whole packet, or with [`End::Eep`] the part that arrived before the device fell silent.
    Packet(Packet),
    /// All eight bits of a time-code.
    TimeCode(u8),
    /// The last bit of a queued packet's end marker has left. The device needs two more bits to
    /// check its parity.
    PacketSent,
    /// The peer left Run after `sent` bytes of a packet had wholly left; the rest is discarded.
    PacketCut { sent: usize },
    /// The peer entered Run.
    Up,
    /// The peer left Connecting or Run: on this error, or else when told to or on a time-out.
    Down(Option<LinkError>),
    /// The first edge from the device after silence.
    DeviceStarted,
    /// No edge from the device for 850 ns. The first call of `step` is clock 0.
    DeviceSilent { last_edge: u64 },
    /// The device broke the standard. Each kind is reported once between two silences.
    Violation(String),
}

/// The ways in which a transmitter can break the standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Violation {
    #[error("data and strobe changed together")]
    SimultaneousEdges,
    #[error("the transmission does not start with a NULL whose first edge is on strobe")]
    Start,
    #[error("parity error")]
    Parity,
    #[error("escape error: ESC followed by {0:?}")]
    Escape(Character),
    #[error("{0:?} sent before the device's first FCT")]
    BeforeFirstFct(Character),
    #[error("a time-code sent before any FCT reached the device")]
    TimeCodeBeforeRun,
    #[error("{0:?} sent without credit")]
    WithoutCredit(Character),
    #[error("{0} characters of credit granted, more than 56")]
    ExcessCredit(i64),
    #[error("a bit lasted {0} clocks before an FCT had crossed each way; 10 Mbit/s is required")]
    StartPeriod(u32),
    #[error("a bit lasted {0} clocks, which is neither the start rate nor the run rate")]
    RunPeriod(u32),
    #[error("silent without data and strobe both low")]
    SilentHigh,
}

/// The events not yet polled, and what is needed to make the next ones.
#[derive(Default)]
pub(super) struct Log {
    events: VecDeque<Event>,
    arriving: Vec<u8>,
    /// A broken transmitter would otherwise give a message for every bit.
    reported: Vec<Discriminant<Violation>>,
}

impl Log {
    pub fn push(&mut self, event: Event) {
        self.events.push_back(event);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    pub fn received(&mut self, character: Character) {
        match character {
            Character::Data(byte) => {
                if self.arriving.is_empty() {
                    self.push(Event::PacketStarted);
                }
                self.arriving.push(byte);
            }
            Character::Eop => self.end_packet(End::Eop),
            Character::Eep => self.end_packet(End::Eep),
            Character::TimeCode(value) => self.push(Event::TimeCode(value)),
            Character::Null | Character::Fct | Character::Esc => {}
        }
    }

    #[cold]
    pub fn violation(&mut self, clock: u64, violation: Violation) {
        let kind = mem::discriminant(&violation);
        if !self.reported.contains(&kind) {
            self.reported.push(kind);
            self.push(Event::Violation(format!("clock {clock}: {violation}")));
        }
    }

    pub fn device_silent(&mut self, last_edge: u64) {
        if !self.arriving.is_empty() {
            self.end_packet(End::Eep);
        }
        self.reported.clear();
        self.push(Event::DeviceSilent { last_edge });
    }

    fn end_packet(&mut self, end: End) {
        let bytes = mem::take(&mut self.arriving);
        self.push(Event::Packet(Packet { bytes, end }));
    }
}
