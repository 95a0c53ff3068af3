//! The core with its peers and its scoreboard, and the steps that scenarios are made of.

use std::mem;

use feegate_icd::rmap::{Request, Status};
use feegate_icd::spacewire::Packet;
use feegate_model::rmap::{Access, Target};
use rand::Rng;

use super::bus::Bus;
use super::guard::Guard;
use super::memory::Memory;
use super::packets::{self, WITH_REPLY};
use super::scoreboard::Trace;
use super::streams::Streams;
use crate::harness::{Finished, Input, Outcome, Output, Run, Way, expect_eq};
use crate::peers::PacketRig;
use crate::peers::registered::{Registered, allow_lag};

const REGISTERED: &Registered = &[("failed", 0), ("status", 0)];
/// A core that shows nothing for this many clocks has done with its packets.
const IDLE_CLOCKS: u32 = 32;

/// The core's Verilog parameters.
#[derive(Clone, Copy)]
pub struct Settings {
    pub verify_bytes: usize,
    pub timeout_clocks: u64,
}

impl Settings {
    fn of(run: &Run) -> Self {
        Self {
            verify_bytes: run.parameter("VERIFY_BYTES").unwrap_or(256) as usize,
            timeout_clocks: run.parameter("TIMEOUT_CLOCKS").unwrap_or(1024),
        }
    }
}

pub(super) struct Bench {
    pub core: PacketRig,
    pub settings: Settings,
    /// Address and key as the ports have them.
    pub identity: (u8, u8),
    pub memory: Memory,
    pub guard: Guard,
    bus: Bus,
    streams: Streams,
    identity_pins: [Input; 2],
    failure_pins: [Output; 2],
    /// Since the core was last idle.
    packets: Vec<Packet>,
    failures: Vec<u8>,
}

impl Bench {
    pub fn run(run: Run, procedure: fn(&mut Self) -> Outcome) -> Finished {
        let settings = Settings::of(&run);
        let mut core = PacketRig::new(allow_lag(run, REGISTERED), ["rx", "tx"]);
        let pins = &core.pins;
        let mut bench = Self {
            settings,
            identity: core.random.random(),
            memory: Memory::new(pins, settings.timeout_clocks),
            guard: Guard::new(pins),
            bus: Bus::new(pins, settings.timeout_clocks),
            streams: Streams::new(pins),
            identity_pins: ["logical_address", "key"].map(|pin| pins.input(pin)),
            failure_pins: ["failed", "status"].map(|pin| pins.output(pin)),
            packets: Vec::new(),
            failures: Vec::new(),
            core,
        };
        let outcome = (bench.reset())
            .and_then(|()| procedure(&mut bench))
            .and_then(|()| bench.settle().map(drop));
        bench.core.finish(outcome)
    }

    /// One clock. Returns whether anything was going on at the pins.
    pub fn step(&mut self) -> Outcome<bool> {
        let core = &mut self.core;
        core.pins.set(self.identity_pins[0], self.identity.0);
        core.pins.set(self.identity_pins[1], self.identity.1);
        let done = self.memory.drive(&mut core.pins, &mut core.random);
        let is_streaming = self.streams.step(core)?;
        self.guard.follow(&mut core.pins);
        let cycle = core.pins.cycle();
        let access = core.pins.blame(self.bus.observe(&core.pins, done))?;
        if let Some(access) = access {
            Way::FromCore.note(cycle, || format!("bus: {access:x?}"));
            self.memory.start(access, cycle, &mut core.random);
        }
        let [failed, status] = self.failure_pins;
        if core.pins.is(failed) {
            self.failures.push(core.pins.get(status) as u8);
        }
        Ok(is_streaming || self.bus.is_open())
    }

    pub fn wait(&mut self, clocks: u64) -> Outcome {
        (0..clocks).try_for_each(|_| self.step().map(drop))
    }

    /// Queues `packet` straight behind those before it.
    pub fn offer(&mut self, packet: Packet) {
        self.core.offer(&packet);
        self.packets.push(packet);
    }

    /// Lets the next `characters` pass, and then holds the rest back for `clocks`.
    pub fn pause_after(&mut self, characters: usize, clocks: u64) -> Outcome {
        let rest = self.core.to_core.len() - characters;
        while self.core.to_core.len() > rest {
            self.step()?;
        }
        let eagerness = mem::replace(&mut self.core.eagerness[0], 0.0);
        self.wait(clocks)?;
        self.core.eagerness[0] = eagerness;
        Ok(())
    }

    /// Runs until the core is idle, and has the model judge all that it did.
    pub fn settle(&mut self) -> Outcome<Trace> {
        let mut idle_clocks = 0;
        while idle_clocks < IDLE_CLOCKS {
            idle_clocks = if self.step()? { 0 } else { idle_clocks + 1 };
        }
        self.judge(false)
    }

    /// One clock of reset, whatever the core is doing. The model judges what it did until then.
    pub fn reset(&mut self) -> Outcome {
        self.judge(true)?;
        self.bus.reset();
        self.memory.drop_access();
        self.core.reset()
    }

    fn judge(&mut self, is_cut: bool) -> Outcome<Trace> {
        let trace = Trace {
            packets: mem::take(&mut self.packets),
            packet_ends: mem::take(&mut self.streams.packet_ends),
            replies: mem::take(&mut self.core.from_core),
            reply_starts: mem::take(&mut self.streams.reply_starts),
            unfinished: mem::take(&mut self.core.arriving),
            records: mem::take(&mut self.bus.records),
            failures: mem::take(&mut self.failures),
            is_cut,
        };
        let target = Target {
            logical_address: self.identity.0,
            key: self.identity.1,
            verify_bytes: self.settings.verify_bytes,
        };
        self.core.bytes_checked += self
            .core
            .pins
            .blame(trace.judge(target, &self.guard.rule))?;
        Ok(trace)
    }

    pub fn exchange(&mut self, packet: Packet) -> Outcome<Trace> {
        self.offer(packet);
        self.settle()
    }

    pub fn random_bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.core.random.random()).collect()
    }

    /// A command to this target. A read takes only its length from `data`.
    pub fn request(&mut self, instruction: u8, address: u32, data: &[u8]) -> Request {
        let (initiator, transaction) = self.core.random.random();
        let (target, key) = self.identity;
        Request {
            target,
            instruction,
            key,
            initiator,
            transaction,
            extended_address: 0,
            address,
            length: data.len() as u32,
            data: data.to_vec(),
        }
    }

    /// Sends `packet`, which has the header of `request`. Expects `status` from `failed`, and with
    /// `data` in the reply if one is asked for. Returns the accesses.
    pub fn expect_reply_to(
        &mut self,
        packet: Packet,
        request: &Request,
        status: Status,
        data: &[u8],
    ) -> Outcome<Vec<Access>> {
        let trace = self.exchange(packet)?;
        let zero_path = &[0][..packets::reply_address_bytes(request.instruction).min(1)];
        let reply = (request.instruction & WITH_REPLY != 0)
            .then(|| Packet::eop([zero_path, &packets::reply(request, status, data)].concat()));
        self.core.expect_packets(&trace.replies, reply.as_slice())?;
        let failure = (status != Status::Success).then_some(status as u8);
        expect_eq!(trace.failures, failure.as_slice());
        Ok(trace.accesses())
    }

    pub fn expect_reply(
        &mut self,
        request: &Request,
        status: Status,
        data: &[u8],
    ) -> Outcome<Vec<Access>> {
        self.expect_reply_to(packets::command(request), request, status, data)
    }

    /// Expects `status`, and no access.
    pub fn expect_refusal(&mut self, request: &Request, status: Status) -> Outcome {
        expect_eq!(self.expect_reply(request, status, &[])?, []);
        Ok(())
    }

    /// Expects no reply and no access, and `failed` with status 0.
    pub fn expect_dropped(&mut self, packet: Packet) -> Outcome {
        let trace = self.exchange(packet)?;
        expect_eq!(trace.replies, []);
        expect_eq!(trace.accesses(), []);
        expect_eq!(trace.failures, [0]);
        Ok(())
    }
}
