//! The codec in use: packets and time-codes cross in both directions.

use feegate_icd::spacewire::Packet;

use super::user::{Codec, device};
use crate::harness::{Clocked, Mishaps, Mission, Outcome, Run, expect_eq};
use crate::peers::spacewire::{BitClock, Event, Peer, State};

/// Longer than the codec's queue and than its credit.
const PACKET_BYTES: u8 = 80;
/// Several times what a frame takes, or a start of the link.
const TIME_OUT: u64 = 10_000;
/// For either end to see a disconnect.
const SILENCE: u64 = 200;

struct Exchange {
    core: Codec,
    peer: Peer,
    packets: Vec<Packet>,
    time_codes: Vec<u8>,
    /// The latest time-code, each way.
    time: u8,
    mishaps: Mishaps,
}

pub fn launch(run: Run) -> Outcome<Box<dyn Mission>> {
    let (device, seed) = (device(&run), run.seed);
    let mut core = Codec::new(run);
    let bit_clock = BitClock::random_for(&device, &mut core.random);
    core.eagerness = [0.5, 0.1];
    core.pins.reset()?;
    Ok(Box::new(Exchange {
        core,
        peer: Peer::new(device, bit_clock, seed),
        packets: Vec::new(),
        time_codes: Vec::new(),
        time: 0,
        mishaps: Mishaps::default(),
    }))
}

impl Clocked for Exchange {
    fn step(&mut self) -> Outcome {
        let wires = self.peer.step(self.core.wires());
        while let Some(event) = self.peer.poll() {
            match event {
                Event::Packet(packet) => self.packets.push(packet),
                Event::TimeCode(value) => self.time_codes.push(value),
                Event::Violation(problem) => self.mishaps.add(problem),
                _ => {}
            }
        }
        self.mishaps.bear(self.core.step(wires))
    }
}

impl Mission for Exchange {
    fn configure(&mut self) -> Outcome {
        self.peer.abandon();
        self.core.set("link_disabled", true);
        self.wait(SILENCE)?;
        self.core.set("link_disabled", false);
        self.core.set("link_autostart", true);
        self.peer.start();
        self.run_until(TIME_OUT, |it| {
            it.core.is_running() && it.peer.state() == State::Run
        })
    }

    fn frame(&mut self) -> Outcome {
        self.mishaps.clear();
        self.packets.clear();
        self.time_codes.clear();
        self.core.from_core.clear();
        self.core.ticks.clear();

        let packet = Packet::eop(Vec::from_iter((0..PACKET_BYTES).map(|at| at ^ self.time)));
        self.time = (self.time + 1) % 64;
        self.core.offer(&packet);
        self.peer.send(packet.clone());
        self.core.tick(self.time);
        self.peer.send_time_code(self.time);
        self.run_until(TIME_OUT, |it| {
            it.packets.contains(&packet) && it.core.from_core.contains(&packet)
        })?;

        self.mishaps.check()?;
        let packets = [packet];
        expect_eq!(self.packets, packets);
        expect_eq!(self.core.from_core, packets);
        expect_eq!(self.time_codes, [self.time]);
        expect_eq!(self.core.ticks, [self.time]);
        Ok(())
    }

    fn has_reported(&self) -> bool {
        self.core.causes != 0 || self.core.lost != 0
    }

    fn patience(&self) -> u64 {
        5 * TIME_OUT
    }
}
