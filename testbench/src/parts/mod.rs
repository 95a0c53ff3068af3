//! The testbenches of the SpaceWire codec and the RMAP target, as cores of their own.

pub(crate) mod codec;
pub(crate) mod target;

use std::collections::VecDeque;
use std::mem;
use std::sync::atomic::Ordering;

use feegate_hdl::Port;
use feegate_icd::spacewire::{End, Packet};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::failure::{Outcome, expect_that};
use crate::scenario::{Finished, Run, Scenario, Size};
use crate::{Failure, Tally, Timings};

/// A core whose pins are reached by name, with a stream of packets into it and one out of it.
struct Harness {
    run: Run,
    inputs: Vec<u64>,
    outputs: Vec<u64>,
    tally: Tally,
    random: ChaCha8Rng,
    /// The names of the stream into the core and of the one out of it.
    streams: [&'static str; 2],
    /// Characters as `(data, is_end)`.
    to_core: VecDeque<(u8, bool)>,
    arriving: Vec<u8>,
    from_core: Vec<Packet>,
    /// How likely a stream is to be willing in a clock.
    eagerness: [f64; 2],
}

impl Harness {
    fn new(run: Run, streams: [&'static str; 2]) -> Self {
        Self {
            inputs: vec![0; run.engine.ports().inputs.len()],
            outputs: vec![0; run.engine.ports().outputs.len()],
            tally: Tally::default(),
            random: ChaCha8Rng::seed_from_u64(run.seed),
            run,
            streams,
            to_core: VecDeque::new(),
            arriving: Vec::new(),
            from_core: Vec::new(),
            eagerness: [1.0; 2],
        }
    }

    fn set(&mut self, name: &str, value: impl Into<u64>) {
        self.inputs[find(&self.run.engine.ports().inputs, name, "")] = value.into();
    }

    /// As it was in the latest clock.
    fn get(&self, name: &str) -> u64 {
        self.outputs[find(&self.run.engine.ports().outputs, name, "")]
    }

    fn is(&self, name: &str) -> bool {
        self.get(name) == 1
    }

    fn offer(&mut self, packet: &Packet) {
        self.to_core
            .extend(packet.bytes.iter().map(|&byte| (byte, false)));
        self.to_core
            .push_back(((packet.end == End::Eep).into(), true));
    }

    fn random_packet(&mut self, longest: usize) -> Packet {
        let bytes: Vec<u8> = (0..self.random.random_range(1..=longest))
            .map(|_| self.random.random())
            .collect();
        if self.random.random_ratio(1, 5) {
            Packet::eep(bytes)
        } else {
            Packet::eop(bytes)
        }
    }

    fn expect_packets(&mut self, seen: &[Packet], expected: &[Packet]) -> Outcome {
        expect_that!(
            seen == expected,
            "the packets are {seen:02x?}, not {expected:02x?}"
        );
        self.tally.bytes_checked += seen
            .iter()
            .map(|packet| packet.bytes.len() as u64)
            .sum::<u64>();
        Ok(())
    }

    fn reset(&mut self) -> Outcome {
        self.run
            .engine
            .step(true, &self.inputs, &mut self.outputs)?;
        self.outputs.fill(0);
        self.tally.clocks += 1;
        Ok(())
    }

    /// One clock, with both streams served.
    fn step(&mut self) -> Outcome {
        let ports = self.run.engine.ports();
        let [into, out_of] = self.streams;
        let [data, is_end, valid] =
            ["_data", "_is_end", "_valid"].map(|pin| find(&ports.inputs, into, pin));
        let [out_data, out_is_end, out_valid] =
            ["_data", "_is_end", "_valid"].map(|pin| find(&ports.outputs, out_of, pin));
        let (ready, out_ready) = (
            find(&ports.outputs, into, "_ready"),
            find(&ports.inputs, out_of, "_ready"),
        );

        if let Some(&character) = self
            .to_core
            .front()
            .filter(|_| self.inputs[valid] == 0 && self.random.random_bool(self.eagerness[0]))
        {
            (self.inputs[data], self.inputs[is_end], self.inputs[valid]) =
                (character.0.into(), character.1.into(), 1);
        }
        self.inputs[out_ready] = self.random.random_bool(self.eagerness[1]).into();
        self.run
            .engine
            .step(false, &self.inputs, &mut self.outputs)?;
        if self.inputs[valid] & self.outputs[ready] == 1 {
            self.to_core.pop_front();
            self.inputs[valid] = 0;
        }
        if self.outputs[out_valid] & self.inputs[out_ready] == 1 {
            match (self.outputs[out_is_end], self.outputs[out_data]) {
                (0, byte) => self.arriving.push(byte as u8),
                (_, 0) => self
                    .from_core
                    .push(Packet::eop(mem::take(&mut self.arriving))),
                _ => self
                    .from_core
                    .push(Packet::eep(mem::take(&mut self.arriving))),
            }
        }

        self.tally.clocks += 1;
        self.run
            .progress
            .store(self.tally.clocks, Ordering::Relaxed);
        if self.tally.clocks >= self.run.cycle_limit {
            Err(Failure::Hung(self.run.cycle_limit))
        } else {
            Ok(())
        }
    }

    fn finish(self, outcome: Outcome) -> Finished {
        Finished {
            outcome,
            tally: self.tally,
            timings: Timings::default(),
        }
    }
}

fn find(ports: &[Port], stem: &str, ending: &str) -> usize {
    let position = ports
        .iter()
        .position(|port| port.name.strip_prefix(stem) == Some(ending));
    position.unwrap_or_else(|| panic!("no pin `{stem}{ending}`"))
}

fn scenario(name: String, procedure: impl Fn(Run) -> Finished + Send + Sync + 'static) -> Scenario {
    Scenario {
        is_random: name.contains("/random_"),
        name,
        size: Size::Small,
        clocks: 100_000,
        checks: Vec::new(),
        procedure: Box::new(procedure),
    }
}
