//! The core among its peers, under the scoreboard's eye. All time passes here.

use std::mem;
use std::time::Duration;

use feegate_icd::pacs::{CLOCK_HZ, Memory};
use feegate_icd::spacewire::Packet;
use feegate_model::pacs::{Memories, Reports};
use feegate_sim::Engine;
use rand::RngCore;
use rand_chacha::ChaCha8Rng;

use super::bus::Bus;
use super::compressor::Compressor;
use super::link::Link;
use super::scoreboard::{Moment, Scoreboard};
use super::surroundings::Surroundings;
use crate::harness::{Checked, Failure, Finished, Limit, Outcome, Pins, Run, Tally};
use crate::peers::registered::{Registered, allow_lag};

const REGISTERED: &Registered = &[
    ("spw_dout", 0),
    ("spw_sout", 0),
    ("memory_read", 0),
    ("memory_write", 0),
    ("memory_id", 0),
    ("memory_address", 0),
    ("memory_write_data", 0),
    ("warm_reset", 0),
    ("peak_up", 0),
    ("raw_mode", 0),
    ("raw_count", 0),
    ("raw_index", 0),
    ("dmc_connect", 0),
    ("dmc_master", 0),
];
const CLOCK_NS: u64 = 1_000_000_000 / CLOCK_HZ as u64;
const PATROL_CLOCKS: u64 = 256;

/// The inputs that are steady from reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Straps {
    /// A second is 1 ms.
    pub fast_second: bool,
    /// It is the long-wave SPU.
    pub is_long_wave: bool,
}

/// The `pacs-spu` core at its pins, with a DPU's end of the link, memories and a compressor.
///
/// Every packet, write and output is checked against the golden model, and a difference is a
/// [`Failure`]. Time passes only in [`Self::run_for`].
pub struct Rig {
    pins: Pins,
    random: ChaCha8Rng,
    pub(super) straps: Straps,
    pub(super) link: Link,
    pub(super) bus: Bus,
    pub(super) compressor: Compressor,
    pub(super) surroundings: Surroundings,
    scoreboard: Scoreboard,
    next_reports: Option<Reports>,
}

impl Rig {
    /// Resets the core in `engine`. The DPU's end of the link is stopped, and the memories hold
    /// zeros. `seed` decides the DPU's bit clock and the memories' latencies.
    ///
    /// # Panics
    ///
    /// If the engine lacks one of that core's pins.
    pub fn new(engine: Box<dyn Engine>, seed: u64, straps: Straps) -> Outcome<Self> {
        let mut rig = Self::before_reset(Run::unlimited(engine, seed), straps);
        rig.reset(1)?;
        Ok(rig)
    }

    /// The DPU's end connects, and does so again after every fall.
    pub fn start_link(&mut self) {
        self.link.peer.start();
    }

    /// It falls silent. Packets that it has not begun to send wait for the next start.
    pub fn stop_link(&mut self) {
        self.link.peer.stop();
    }

    /// Whether both ends are in Run.
    pub fn is_link_up(&self) -> bool {
        self.link.is_up()
    }

    /// While it is stalled, the DPU gives no more credit.
    pub fn set_stalled(&mut self, is_stalled: bool) {
        self.link.peer.set_drain((!is_stalled).then_some(0));
    }

    /// Queues a packet to the core.
    pub fn send(&mut self, packet: Packet) {
        self.link.peer.send(packet);
    }

    /// Whether a packet has yet to reach the core, or a response has yet to end.
    pub fn is_answering(&self) -> bool {
        self.link.is_sending(self.cycle()) || self.scoreboard.owes_response()
    }

    /// Queues an entity in the compressor, as the `entity` stream carries it. Fails if the core
    /// would send it and it has not the words that it announces.
    pub fn offer(&mut self, entity: &[u32]) -> Outcome {
        self.compressor.queue(entity).map_err(Failure::Expectation)
    }

    /// The entities that the core has not wholly taken.
    pub fn waiting_entities(&self) -> usize {
        self.compressor.waiting()
    }

    /// The core's `compress`.
    pub fn is_compressing(&self) -> bool {
        self.surroundings.values[0] == 1
    }

    /// These are reported from the next housekeeping that is not yet due. At first all are 0.
    pub fn set_reports(&mut self, reports: Reports) {
        self.next_reports = Some(reports);
        self.update_reports();
    }

    /// Lets time pass, in whole clocks.
    pub fn run_for(&mut self, time: Duration) -> Outcome {
        self.wait(time.as_nanos().div_ceil(CLOCK_NS.into()) as u64)
    }

    /// The time that has passed.
    pub fn now(&self) -> Duration {
        time(self.cycle())
    }

    /// The core's packets since the last call, each with the time of its end. One that a fall cut
    /// short ends with an EEP.
    pub fn take_packets(&mut self) -> Vec<(Duration, Packet)> {
        let packets = mem::take(&mut self.link.packets).into_iter();
        packets.map(|(at, packet)| (time(at), packet)).collect()
    }

    /// The clocks simulated and the bytes checked so far.
    pub fn tally(&self) -> Tally {
        self.pins.tally(self.scoreboard.bytes_checked)
    }

    pub(super) fn before_reset(run: Run, straps: Straps) -> Self {
        let mut random = run.dice();
        let pins = Pins::new(allow_lag(run, REGISTERED));
        Self {
            link: Link::new(&pins, &mut random),
            bus: Bus::new(&pins),
            compressor: Compressor::new(&pins),
            surroundings: Surroundings::new(&pins),
            scoreboard: Scoreboard::new(straps, &Memories::default(), 0),
            next_reports: None,
            straps,
            pins,
            random,
        }
    }

    /// Holds reset for so many clocks. The memories keep what they hold.
    pub(super) fn reset(&mut self, clocks: u64) -> Outcome {
        let Self { pins, straps, .. } = self;
        pins.set(pins.input("fast_second"), straps.fast_second);
        pins.set(pins.input("is_long_wave"), straps.is_long_wave);
        pins.reset()?;
        self.link.reset();
        self.bus.reset(pins);
        self.compressor.reset(pins);
        self.surroundings.values.fill(0);
        let released_at = self.cycle() + clocks - 1;
        (self.scoreboard).reset(self.straps, &self.bus.memories, released_at);
        (1..clocks).try_for_each(|_| self.step(true))
    }

    pub(super) fn finish(self, outcome: Outcome) -> Finished {
        Finished {
            outcome,
            tally: self.tally(),
            timings: self.scoreboard.timings,
        }
    }

    pub(super) fn cycle(&self) -> u64 {
        self.pins.cycle()
    }

    /// Holds a time against its limit.
    pub(super) fn record(&mut self, limit: &'static Limit, clocks: u64) -> Outcome {
        let checked = self.scoreboard.timings.record(limit, clocks, CLOCK_HZ);
        self.pins.blame(checked)
    }

    pub(super) fn is_copying(&self) -> bool {
        self.scoreboard.is_copying()
    }

    /// Changes the memories behind the core's back, and the model's likewise.
    pub(super) fn alter_memories(&mut self, alter: impl Fn(&mut Memories)) {
        alter(&mut self.bus.memories);
        (self.scoreboard).tell(|history| alter(history.spu.memories_mut()));
    }

    pub(super) fn word(&self, memory: Memory, address: u32) -> u64 {
        self.bus.memories.read(memory, address)
    }

    pub(super) fn wait(&mut self, clocks: u64) -> Outcome {
        (0..clocks).try_for_each(|_| self.step(false))
    }

    pub(super) fn wait_until(&mut self, is_over: impl Fn(&Self) -> bool) -> Outcome {
        while !is_over(self) {
            self.step(false)?;
        }
        Ok(())
    }

    /// Only while the core has no use for them, so that each packet has one set.
    fn update_reports(&mut self) {
        if !self.scoreboard.schedule.may_be_due(self.cycle())
            && let Some(reports) = self.next_reports.take()
        {
            self.surroundings.reports = reports;
        }
    }

    #[inline]
    fn step(&mut self, reset: bool) -> Outcome {
        self.pins.clock(reset)?;
        let checked = self.observe();
        self.pins.blame(checked)
    }

    #[inline]
    fn observe(&mut self) -> Checked {
        let Self {
            pins, scoreboard, ..
        } = self;
        let (now, noise) = (pins.cycle(), self.random.next_u64());
        if let Some(write) = self.bus.step(pins, noise)? {
            scoreboard.tell(|history| history.writes.push_back((now, write)));
            scoreboard.bytes_checked += write.memory.word_bytes() as u64;
        }
        if let Some(taken) = self.compressor.step(pins, noise)? {
            scoreboard.tell(|history| history.words.push_back(taken));
        }
        self.surroundings.step(pins, noise as u32, |change| {
            scoreboard.tell(|history| history.changes.push_back(change));
        });
        self.link.step(pins)?;
        if !self.link.seen.is_empty() || now.is_multiple_of(PATROL_CLOCKS) {
            let seen = mem::take(&mut self.link.seen);
            let moment = Moment {
                now,
                link: &self.link,
                bus_busy_at: self.bus.busy_at,
                reports: &self.surroundings.reports,
            };
            (seen.into_iter()).try_for_each(|seen| scoreboard.see(seen, &moment))?;
            scoreboard.patrol(&moment)?;
            self.update_reports();
        }
        Ok(())
    }
}

fn time(clocks: u64) -> Duration {
    Duration::from_nanos(clocks * CLOCK_NS)
}
