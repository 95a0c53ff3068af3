//! The codec with the peer at its wires. Times are in nanoseconds, whatever its clock.

use std::mem;
use std::time::Duration;

use feegate_icd::spacewire::{LinkError, Packet};
use rand::Rng;

use super::user::{Codec, device};
use crate::harness::{Failure, Finished, Limit, Outcome, Run, Timings, expect_eq};
use crate::peers::spacewire::{BitClock, Character, Device, Event, Peer, State, Wires};

pub const MICROSECOND: u64 = 1000;
/// A bit at the start rate.
pub const START_BIT: u64 = 100;
/// More than the clocks that the core takes to act on a pin.
pub const REACTION_CLOCKS: u64 = 8;

pub(super) struct Bench {
    pub core: Codec,
    pub device: Device,
    pub peer: Peer,
    /// The peer's, unless a scenario has set another.
    pub bit_clock: BitClock,
    /// What the core gets in place of the peer's wires.
    pub forced: Option<Wires>,
    pub peer_wires: Wires,
    /// What the peer has received.
    pub packets: Vec<Packet>,
    pub time_codes: Vec<u8>,
    /// When the core started to transmit, and when it stopped, in turn.
    pub turns: Vec<u64>,
    clocks: u64,
    was_running: bool,
    timings: Timings,
}

impl Bench {
    pub fn run(run: Run, procedure: fn(&mut Self) -> Outcome) -> Finished {
        let (device, seed) = (device(&run), run.seed);
        let mut core = Codec::new(run);
        let bit_clock = BitClock::random_for(&device, &mut core.random);
        let mut bench = Self {
            core,
            peer: Peer::new(device.clone(), bit_clock, seed),
            device,
            bit_clock,
            forced: None,
            peer_wires: Wires::LOW,
            packets: Vec::new(),
            time_codes: Vec::new(),
            turns: Vec::new(),
            clocks: 0,
            was_running: false,
            timings: Timings::default(),
        };
        let outcome = bench.core.pins.reset().and_then(|()| procedure(&mut bench));
        Finished {
            timings: bench.timings,
            ..bench.core.finish(outcome)
        }
    }

    pub fn now(&self) -> u64 {
        self.time_of(self.clocks)
    }

    pub fn time_of(&self, clocks: u64) -> u64 {
        clocks * self.device.clock_ps / 1000
    }

    /// The clocks of one of the core's bits in Run.
    pub fn run_bit(&self) -> u64 {
        (*self.device.run_bit.start()).into()
    }

    pub fn step(&mut self) -> Outcome {
        self.peer_wires = self.peer.step(self.core.wires());
        let cycle = self.core.pins.cycle();
        while let Some(event) = self.peer.poll() {
            event.note(cycle, 0, &|_| None);
            match event {
                Event::Packet(packet) => self.packets.push(packet),
                Event::TimeCode(value) => self.time_codes.push(value),
                Event::DeviceStarted => self.turns.push(self.now()),
                Event::DeviceSilent { last_edge } => self.turns.push(self.time_of(last_edge)),
                Event::Violation(problem) => return Err(Failure::Check { cycle, problem }),
                _ => {}
            }
        }
        let is_running = self.core.is_running();
        let was_running = mem::replace(&mut self.was_running, is_running);
        if is_running && !was_running && !self.peer.device_may_run() {
            let problem = "`running` rose before a whole FCT had crossed each way".into();
            return Err(Failure::Check { cycle, problem });
        }
        self.clocks += 1;
        self.core.step(self.forced.unwrap_or(self.peer_wires))
    }

    pub fn wait_clocks(&mut self, clocks: u64) -> Outcome {
        (0..clocks).try_for_each(|_| self.step())
    }

    /// For any part of so many of the core's bits in Run.
    pub fn wait_at_random(&mut self, bits: u64) -> Outcome {
        let most = bits * self.run_bit();
        let clocks = self.core.random.random_range(0..most);
        self.wait_clocks(clocks)
    }

    pub fn wait(&mut self, nanoseconds: u64) -> Outcome {
        self.wait_clocks(self.device.clocks(nanoseconds))
    }

    /// Long enough for so many bits to cross in Run, in either direction, and to take effect.
    pub fn wait_bits(&mut self, bits: u64) -> Outcome {
        self.wait_clocks(bits * self.run_bit().max(3) + REACTION_CLOCKS)
    }

    pub fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) -> Outcome {
        while !is_done(self) {
            self.step()?;
        }
        Ok(())
    }

    pub fn is_transmitting(&self) -> bool {
        self.turns.len() % 2 == 1
    }

    /// Waits for the core's next first edge, and gives its time.
    pub fn await_start(&mut self) -> Outcome<u64> {
        self.wait_until(|bench| !bench.is_transmitting())?;
        self.wait_until(Self::is_transmitting)?;
        Ok(self.turns[self.turns.len() - 1])
    }

    /// Waits until the core, which has transmitted, is silent, and gives the time of its last edge.
    pub fn await_silence(&mut self) -> Outcome<u64> {
        self.wait_until(|bench| !bench.is_transmitting())?;
        Ok(self.turns[self.turns.len() - 1])
    }

    /// Brings both ends into Run, with all the credit that they have room for.
    pub fn connect(&mut self) -> Outcome {
        self.core.set("link_autostart", true);
        self.peer.start();
        self.wait_until(|bench| bench.core.is_running() && bench.peer.state() == State::Run)?;
        self.wait(MICROSECOND)?;
        self.wait_bits(40)
    }

    /// The link must fall for just this cause, and come back.
    pub fn expect_fall(&mut self, cause: LinkError) -> Outcome {
        self.await_silence()?;
        self.connect()?;
        expect_eq!(mem::take(&mut self.core.causes), cause.mask());
        Ok(())
    }

    /// Stops both ends, and resets the core once it is silent, since `rst` breaks the coding.
    pub fn start_afresh(&mut self) -> Outcome {
        self.core.set("link_disabled", true);
        self.peer.stop();
        self.forced = None;
        self.wait(MICROSECOND)?;
        self.wait_until(|bench| !bench.is_transmitting())?;
        for control in ["link_start", "link_autostart", "link_disabled"] {
            self.core.set(control, false);
        }
        self.turns.clear();
        self.core.causes = 0;
        self.core.reset()
    }

    /// Resets the core whatever it is doing. The peer starts anew too, and all that either had
    /// received is forgotten.
    pub fn reset_both_ends(&mut self) -> Outcome {
        let core = &mut self.core;
        self.peer = Peer::new(self.device.clone(), self.bit_clock, core.random.random());
        self.packets.clear();
        self.time_codes.clear();
        self.turns.clear();
        core.codes.clear();
        core.ticks.clear();
        core.arriving.clear();
        core.from_core.clear();
        (self.clocks, core.causes, core.lost) = (0, 0, 0);
        core.reset()
    }

    /// Starts afresh, and waits until both ends must be in Ready.
    pub fn get_ready(&mut self) -> Outcome {
        self.start_afresh()?;
        self.wait(22 * MICROSECOND)
    }

    /// Stops taking characters, and has the peer use up its credit. Gives the bytes, which have no
    /// end marker.
    pub fn fill_queue(&mut self) -> Outcome<Vec<u8>> {
        self.core.eagerness[1] = 0.0;
        let mut bytes = Vec::new();
        while self.peer.credit() > 0 {
            let more = (0..self.peer.credit()).map(|index| (bytes.len() as u32 + index) as u8);
            let more: Vec<_> = more.collect();
            self.inject(more.iter().copied().map(Character::Data))?;
            bytes.extend(more);
        }
        Ok(bytes)
    }

    /// Has the peer send these whatever the rules, and waits for the core's answer.
    pub fn inject(&mut self, characters: impl IntoIterator<Item = Character>) -> Outcome {
        self.peer.inject(&Vec::from_iter(characters));
        self.wait_until(|bench| !bench.peer.is_sending())?;
        self.wait_bits(24)
    }

    pub fn tick(&mut self, code: u8) -> Outcome {
        self.core.tick(code);
        self.step()
    }

    /// Waits for as many packets at the peer, which must be these.
    pub fn expect_sent(&mut self, expected: &[Packet]) -> Outcome {
        self.wait_until(|bench| bench.packets.len() >= expected.len())?;
        (self.core).expect_packets(&mem::take(&mut self.packets), expected)
    }

    /// Likewise, for those that the core hands on.
    pub fn expect_received(&mut self, expected: &[Packet]) -> Outcome {
        self.wait_until(|bench| bench.core.from_core.len() >= expected.len())?;
        let received = mem::take(&mut self.core.from_core);
        self.core.expect_packets(&received, expected)
    }

    /// A packet must cross whole in each direction.
    pub fn exchange(&mut self) -> Outcome {
        let [out, back] = [(); 2].map(|()| self.core.random_packet(4));
        self.core.offer(&out);
        self.peer.send(back.clone());
        self.expect_sent(&[out])?;
        self.expect_received(&[back])
    }

    /// Records a time for the report, and fails if it is outside its limit.
    pub fn record(&mut self, limit: &'static Limit, nanoseconds: u64) -> Outcome {
        let time = Duration::from_nanos(nanoseconds);
        (self.timings.record_time(limit, time)).map_err(Failure::Expectation)
    }
}
