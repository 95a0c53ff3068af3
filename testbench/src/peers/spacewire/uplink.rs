//! What a conforming receiver makes of the wires that go to the device.
//!
//! The peer knows what it meant to send. A fault, or the edges with which it lowers its wires,
//! decide what arrives, and so which request the golden model must see and which error the device
//! must log.

use std::mem;
use std::ops::Range;

use feegate_icd::spacewire::{LinkError, Packet};

use super::character::{CodingError, Decoder};
use super::link::WAIT_NS;
use super::{Character, DISCONNECT_NS, Device, Peer, Wires};

/// Something that the device must have noticed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// It has both received an FCT and sent one.
    Running,
    Packet(Packet),
    /// An error while it transmits, and the packet that it cut short.
    Fall {
        /// What a device in autostart logs, which it does only in Connecting and Run.
        cause: Option<LinkError>,
        cut: Option<Packet>,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum DeviceState {
    /// Any state in which it does not transmit.
    Down,
    /// Or Started.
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
    started_at: u64,
    /// The clocks after its first edge in which a device in autostart can be in Connecting.
    connecting: Range<u64>,
    packet: Vec<u8>,
}

impl Uplink {
    pub fn new(device: &Device) -> Self {
        let disconnect_clocks = device.clocks(DISCONNECT_NS);
        // A NULL has been sent with its eighth edge.
        let null_clocks = 7 * u64::from(*device.start_bit.start());
        Self {
            wires: Wires::LOW,
            silence: disconnect_clocks,
            disconnect_clocks,
            decoder: Decoder::new(),
            device: DeviceState::Down,
            started_at: 0,
            connecting: null_clocks..null_clocks + device.clocks(WAIT_NS),
            packet: Vec::new(),
        }
    }

    pub fn device_started(&mut self, peer: &Peer) {
        self.started_at = peer.now;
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
        self.fall(LinkError::Disconnect, peer)
    }

    fn decide(&mut self, bit: bool, peer: &Peer) -> Option<Arrival> {
        let character = match self.decoder.push(bit) {
            Ok(character) => character?,
            Err(CodingError::Start) => return None,
            Err(CodingError::Parity) => return self.fall(LinkError::Parity, peer),
            Err(CodingError::Escape(_)) => return self.fall(LinkError::Escape, peer),
        };
        match (self.device, character) {
            (DeviceState::Down, _)
            | (_, Character::Null)
            | (DeviceState::Run, Character::TimeCode(_)) => None,
            (_, Character::Fct) if peer.ledger.is_abused() => self.fall(LinkError::Credit, peer),
            (DeviceState::Connecting { .. }, Character::Fct) => {
                self.device = DeviceState::Connecting { got_fct: true };
                self.try_run(peer)
            }
            (DeviceState::Connecting { .. }, _) => self.fall(LinkError::Sequence, peer),
            _ if peer.ledger.is_abused() => self.fall(LinkError::Credit, peer),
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

    fn fall(&mut self, cause: LinkError, peer: &Peer) -> Option<Arrival> {
        let left = mem::replace(&mut self.device, DeviceState::Down);
        let is_logged =
            left == DeviceState::Run || self.connecting.contains(&(peer.now - self.started_at));
        let cause = is_logged.then_some(cause);
        let cut = Some(mem::take(&mut self.packet))
            .filter(|bytes| !bytes.is_empty())
            .map(Packet::eep);
        (left != DeviceState::Down).then_some(Arrival::Fall { cause, cut })
    }
}
