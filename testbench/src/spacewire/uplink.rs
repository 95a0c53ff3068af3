//! What a conforming receiver makes of the wires that go to the device.
//!
//! The peer knows what it meant to send. A fault, or the edges with which it lowers its wires,
//! decide what arrives, and so which request the golden model must see and which error the device
//! must log.

use std::mem;

use feegate_icd::spacewire::{LinkError, Packet};

use super::character::{CodingError, Decoder};
use super::{Character, DISCONNECT_NS, Device, Peer, Wires};

/// Something that the device must have noticed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// It has both received an FCT and sent one.
    Running,
    Packet(Packet),
    /// An error in Connecting or Run, and the packet that it cut short.
    Fall {
        cause: LinkError,
        cut: Option<Packet>,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum DeviceState {
    /// Any state in which it does not transmit.
    Down,
    Connecting {
        got_fct: bool,
    },
    Run,
}

pub(crate) struct Uplink {
    wires: Wires,
    silence: u64,
    disconnect_clocks: u64,
    decoder: Decoder,
    device: DeviceState,
    packet: Vec<u8>,
}

impl Uplink {
    pub fn new(device: &Device) -> Self {
        let disconnect_clocks = device.clocks(DISCONNECT_NS);
        Self {
            wires: Wires::LOW,
            silence: disconnect_clocks,
            disconnect_clocks,
            decoder: Decoder::new(),
            device: DeviceState::Down,
            packet: Vec::new(),
        }
    }

    pub fn device_started(&mut self) {
        self.device = DeviceState::Connecting { got_fct: false };
    }

    /// The device was reset, or has fallen silent.
    pub fn device_stopped(&mut self) {
        self.device = DeviceState::Down;
        self.packet.clear();
    }

    /// Takes the levels that `peer` drives for the device's next clock.
    #[inline]
    pub fn step(&mut self, wires: Wires, peer: &Peer) -> Option<Arrival> {
        let before = mem::replace(&mut self.wires, wires);
        if (wires.data ^ wires.strobe) != (before.data ^ before.strobe) {
            self.silence = 0;
            return if self.decoder.try_collect(wires.data) {
                None
            } else {
                self.decide(wires.data, peer)
            };
        }
        self.silence += 1;
        if self.silence != self.disconnect_clocks {
            return self.try_run(peer);
        }
        self.decoder = Decoder::new();
        self.fall(LinkError::Disconnect)
    }

    fn decide(&mut self, bit: bool, peer: &Peer) -> Option<Arrival> {
        let character = match self.decoder.push(bit) {
            Ok(character) => character?,
            Err(CodingError::Start) => return None,
            Err(CodingError::Parity) => return self.fall(LinkError::Parity),
            Err(CodingError::Escape(_)) => return self.fall(LinkError::Escape),
        };
        match (self.device, character) {
            (DeviceState::Down, _)
            | (_, Character::Null)
            | (DeviceState::Run, Character::TimeCode(_)) => None,
            (_, Character::Fct) if peer.ledger.is_abused() => self.fall(LinkError::Credit),
            (DeviceState::Connecting { .. }, Character::Fct) => {
                self.device = DeviceState::Connecting { got_fct: true };
                self.try_run(peer)
            }
            (DeviceState::Connecting { .. }, _) => self.fall(LinkError::Sequence),
            _ if peer.ledger.is_abused() => self.fall(LinkError::Credit),
            (_, Character::Data(byte)) => {
                self.packet.push(byte);
                None
            }
            (_, Character::Eop) => Some(Arrival::Packet(Packet::eop(mem::take(&mut self.packet)))),
            (_, Character::Eep) => Some(Arrival::Packet(Packet::eep(mem::take(&mut self.packet)))),
            (_, Character::Fct | Character::Esc) => None,
        }
    }

    #[inline]
    fn try_run(&mut self, peer: &Peer) -> Option<Arrival> {
        let is_due =
            self.device == DeviceState::Connecting { got_fct: true } && peer.device_may_run();
        is_due.then(|| {
            self.device = DeviceState::Run;
            Arrival::Running
        })
    }

    fn fall(&mut self, cause: LinkError) -> Option<Arrival> {
        let was_linked = mem::replace(&mut self.device, DeviceState::Down) != DeviceState::Down;
        let cut = Some(mem::take(&mut self.packet))
            .filter(|bytes| !bytes.is_empty())
            .map(Packet::eep);
        was_linked.then_some(Arrival::Fall { cause, cut })
    }
}
