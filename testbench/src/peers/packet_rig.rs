//! The rig of the cores that have a stream of packets each way: `spacewire` and `rmap`.

use std::collections::VecDeque;
use std::mem;

use feegate_icd::spacewire::{End, Packet};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::spacewire::described;
use crate::harness::{Finished, Input, Outcome, Output, Pins, Run, Timings, Way, expect_that};

/// A core whose pins are reached by name, with a stream of packets into it and one out of it.
pub(crate) struct PacketRig {
    pub pins: Pins,
    pub bytes_checked: u64,
    pub random: ChaCha8Rng,
    /// Each stream's data, end marker and valid, and its ready.
    into: ([Input; 3], Output),
    out_of: ([Output; 3], Input),
    is_offering: bool,
    /// What the core offered in vain in the latest clock.
    held: Option<(u64, bool)>,
    /// Characters as `(data, is_end)`.
    pub to_core: VecDeque<(u8, bool)>,
    pub arriving: Vec<u8>,
    pub from_core: Vec<Packet>,
    /// How likely a stream is to be willing in a clock.
    pub eagerness: [f64; 2],
}

impl PacketRig {
    pub fn new(run: Run, [into, out_of]: [&'static str; 2]) -> Self {
        let random = ChaCha8Rng::seed_from_u64(run.seed);
        let pins = Pins::new(run);
        let forward = ["data", "is_end", "valid"];
        Self {
            into: (
                forward.map(|pin| pins.input(&format!("{into}_{pin}"))),
                pins.output(&format!("{into}_ready")),
            ),
            out_of: (
                forward.map(|pin| pins.output(&format!("{out_of}_{pin}"))),
                pins.input(&format!("{out_of}_ready")),
            ),
            is_offering: false,
            held: None,
            pins,
            bytes_checked: 0,
            random,
            to_core: VecDeque::new(),
            arriving: Vec::new(),
            from_core: Vec::new(),
            eagerness: [1.0; 2],
        }
    }

    pub fn set(&mut self, name: &str, value: impl Into<u64>) {
        self.pins.set(self.pins.input(name), value);
    }

    /// As it was in the latest clock.
    pub fn get(&self, name: &str) -> u64 {
        self.pins.get(self.pins.output(name))
    }

    pub fn is(&self, name: &str) -> bool {
        self.get(name) == 1
    }

    pub fn offer(&mut self, packet: &Packet) {
        self.note(Way::ToCore, "queued for the stream", packet);
        self.to_core
            .extend(packet.bytes.iter().map(|&byte| (byte, false)));
        self.to_core
            .push_back(((packet.end == End::Eep).into(), true));
    }

    pub fn random_packet(&mut self, longest: usize) -> Packet {
        let bytes: Vec<u8> = (0..self.random.random_range(1..=longest))
            .map(|_| self.random.random())
            .collect();
        if self.random.random_ratio(1, 5) {
            Packet::eep(bytes)
        } else {
            Packet::eop(bytes)
        }
    }

    pub fn expect_packets(&mut self, seen: &[Packet], expected: &[Packet]) -> Outcome {
        expect_that!(
            seen == expected,
            "the packets are {seen:02x?}, not {expected:02x?}"
        );
        self.bytes_checked += seen
            .iter()
            .map(|packet| packet.bytes.len() as u64)
            .sum::<u64>();
        Ok(())
    }

    /// Whether the core offered a character in the latest clock that was not taken.
    pub fn is_held_up(&self) -> bool {
        self.held.is_some()
    }

    /// One clock of reset, which also drops the characters that have not passed into the core.
    pub fn reset(&mut self) -> Outcome {
        self.to_core.clear();
        (self.is_offering, self.held) = (false, None);
        self.pins.reset()
    }

    /// One clock, with both streams served. While no character is offered, its pins carry noise.
    pub fn step(&mut self) -> Outcome {
        let ([data, is_end, valid], ready) = self.into;
        let ([out_data, out_is_end, out_valid], out_ready) = self.out_of;
        if !self.is_offering {
            let next = (self.to_core.front().copied())
                .filter(|_| self.random.random_bool(self.eagerness[0]));
            let character = next.unwrap_or_else(|| self.random.random());
            self.pins.set(data, character.0);
            self.pins.set(is_end, character.1);
            self.is_offering = next.is_some();
        }
        let is_taking = self.random.random_bool(self.eagerness[1]);
        self.pins.set(valid, self.is_offering);
        self.pins.set(out_ready, is_taking);
        self.pins.step()?;
        if self.is_offering && self.pins.is(ready) {
            self.to_core.pop_front();
            self.is_offering = false;
        }
        let pins = &self.pins;
        let shown = (pins.is(out_valid)).then(|| (pins.get(out_data), pins.is(out_is_end)));
        let held = mem::replace(&mut self.held, shown.filter(|_| !is_taking));
        expect_that!(
            held.is_none() || held == shown,
            "the core's character went from {held:x?} to {shown:x?} before it passed"
        );
        expect_that!(
            !matches!(shown, Some((2.., true))),
            "the end marker {shown:x?} is neither EOP nor EEP"
        );
        if let Some((data, is_end)) = shown.filter(|_| is_taking) {
            if is_end {
                let bytes = mem::take(&mut self.arriving);
                let end = if data == 0 { End::Eop } else { End::Eep };
                let packet = Packet { bytes, end };
                self.note(Way::FromCore, "stream", &packet);
                self.from_core.push(packet);
            } else {
                self.arriving.push(data as u8);
            }
        }
        Ok(())
    }

    fn note(&self, way: Way, label: &str, packet: &Packet) {
        way.note(self.pins.cycle(), || {
            format!("{label}: {}", described(packet, &|_| None))
        });
    }

    pub fn finish(self, outcome: Outcome) -> Finished {
        Finished {
            outcome,
            tally: self.pins.tally(self.bytes_checked),
            timings: Timings::default(),
        }
    }
}
