//! A device that sends whatever a test dictates, and listens to nothing.

use super::super::character::Encoder;
use super::super::{Character, Device, Event, Peer, State, Wires};
use super::clean_clock;

pub struct Stream {
    pub peer: Peer,
    pub events: Vec<Event>,
    pub wires: Wires,
    /// The clocks from one edge to the next.
    pub period: u32,
    /// The peer's wires after each of their changes, with the clock.
    pub peer_edges: Vec<(u64, Wires)>,
    encoder: Encoder,
}

impl Stream {
    /// Silent, facing a peer that is stopped in Ready.
    pub fn new() -> Self {
        let mut stream = Self {
            peer: Peer::new(Device::default(), clean_clock(40_000_000), 0),
            events: Vec::new(),
            wires: Wires::LOW,
            period: 10,
            peer_edges: Vec::new(),
            encoder: Encoder::default(),
        };
        stream.wait(2000);
        assert_eq!(stream.peer.state(), State::Ready);
        stream
    }

    /// Sending at 100 Mbit/s to a peer in Run, which holds 8 characters of credit and has given 56.
    pub fn running() -> Self {
        let mut stream = Self::new();
        stream.peer.start();
        stream.send(&[Character::Null, Character::Fct]).nulls(4);
        stream.period = 1;
        assert_eq!(stream.events, [Event::DeviceStarted, Event::Up]);
        stream.events.clear();
        stream
    }

    pub fn wait(&mut self, clocks: u32) -> &mut Self {
        for _ in 0..clocks {
            let clock = self.peer.now;
            let wires = self.peer.step(self.wires);
            if wires != self.peer_edges.last().map_or(Wires::LOW, |edge| edge.1) {
                self.peer_edges.push((clock, wires));
            }
            self.events.extend(std::iter::from_fn(|| self.peer.poll()));
        }
        self
    }

    /// Changes the wires this many clocks after their last change.
    pub fn drive(&mut self, after_clocks: u32, data: bool, strobe: bool) -> &mut Self {
        self.wait(after_clocks - 1);
        self.wires = Wires { data, strobe };
        self.wait(1)
    }

    pub fn bits(&mut self, bits: &[bool]) -> &mut Self {
        for &bit in bits {
            let strobe = self.wires.strobe ^ (bit == self.wires.data);
            self.drive(self.period, bit, strobe);
        }
        self
    }

    /// The bits that would continue the stream with these characters.
    pub fn encode(&mut self, characters: &[Character]) -> Vec<bool> {
        let encoded = characters.iter().flat_map(|&c| self.encoder.encode(c));
        encoded.map(|bit| bit.value).collect()
    }

    pub fn send(&mut self, characters: &[Character]) -> &mut Self {
        let bits = self.encode(characters);
        self.bits(&bits)
    }

    pub fn nulls(&mut self, count: usize) -> &mut Self {
        self.send(&vec![Character::Null; count])
    }

    /// Lowers strobe after `delay` clocks and data `gap` clocks later, then stays silent.
    pub fn reset_with(&mut self, delay: u32, gap: u32) -> &mut Self {
        self.encoder = Encoder::default();
        self.drive(delay, self.wires.data, false);
        self.drive(gap, false, false).wait(100)
    }

    pub fn reset(&mut self) -> &mut Self {
        self.reset_with(self.period, self.period)
    }

    /// The peer's edges, read as bits.
    pub fn peer_bits(&self) -> Vec<bool> {
        self.peer_edges.iter().map(|edge| edge.1.data).collect()
    }
}
