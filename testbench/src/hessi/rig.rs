//! The core among its peers, under the scoreboard's eye. All time passes here.

use std::mem;

use feegate_icd::hessi::packet::WORDS;
use feegate_icd::hessi::{CLOCK_HZ, Line, PIXELS, ROLL_PERIOD, SOLAR_SENSORS};
use feegate_sim::Engine;
use rand::RngCore;
use rand_chacha::ChaCha8Rng;

use super::host::{Host, Write};
use super::scoreboard::{RACE_CLOCKS, Scoreboard};
use super::sensors::{MOST_SAMPLE, Sensors};
use super::time::{Flow, Time};
use super::{Cycle, RAS_WAIT, SAS_WAIT};
use crate::harness::{
    Checked, Failure, Finished, Outcome, Output, Pins, Run, Tally, Timings, Way, expect_eq,
    expect_that, in_hex, require,
};
use crate::peers::stream::{Eagerness, Sink};

/// A core that takes and sends nothing for so many clocks has stalled.
const PATIENCE: u64 = 200_000;

/// The `hessi-adp` core at its pins, with a host, four sensors and a sink for its packets.
///
/// Every packet is checked against the golden model, and a difference is a [`Failure`]. The time
/// starts at 0 and steps from tick to tick, so no cycle is missed. The peers never pause.
pub struct Rig {
    pub(super) pins: Pins,
    random: ChaCha8Rng,
    starts: [Output; 2],
    pub(super) time: Time,
    pub(super) sensors: Sensors,
    host: Host,
    pub(super) sink: Sink,
    /// `None` stalls the sink.
    pub(super) sink_eagerness: Option<Eagerness>,
    scoreboard: Scoreboard,
    timings: Timings,
    pub(super) packets: Vec<[u16; WORDS]>,
    /// When the core last took or sent something.
    active_at: u64,
}

impl Rig {
    /// Resets the core in `engine`. `seed` decides the noise on inputs that are not valid.
    ///
    /// # Panics
    ///
    /// If the engine lacks one of that core's pins.
    pub fn new(engine: Box<dyn Engine>, seed: u64) -> Outcome<Self> {
        let mut rig = Self::before_reset(Run::unlimited(engine, seed));
        rig.reset()?;
        Ok(rig)
    }

    /// Writes a word, and waits for all that it causes. The address counts modulo 4096.
    ///
    /// If both sensors ticked at once, the RAS's cycle may start before the write. Its samples are
    /// then 0.
    pub fn write(&mut self, address: usize, word: u16) -> Outcome {
        self.post(address, word);
        self.await_write()
    }

    /// The cycle that must be run next, and its time; or `None` if all sensors are off.
    pub fn next_cycle(&self) -> Option<(Cycle, u64)> {
        let waiting = (self.scoreboard.waiting).map(|started| (started.cycle, started.time));
        waiting.or_else(|| self.scoreboard.schedule.next(self.time.now))
    }

    /// Runs the [next cycle](Self::next_cycle) with the low 12 bits of these samples, and gives its
    /// time. It fails if that is not the solar sensors'.
    pub fn sas_cycle(&mut self, lines: &[Line; SOLAR_SENSORS]) -> Outcome<u64> {
        let time = self.start(Cycle::Sas)?;
        self.read(lines).map(|()| time)
    }

    /// Likewise for the roll sensor.
    pub fn ras_cycle(&mut self, line: &Line) -> Outcome<u64> {
        let time = self.start(Cycle::Ras)?;
        self.read(&[*line]).map(|()| time)
    }

    /// The packets that were sent since the last call.
    pub fn take_packets(&mut self) -> Vec<[u16; WORDS]> {
        mem::take(&mut self.packets)
    }

    /// The clocks simulated and the bytes checked so far.
    pub fn tally(&self) -> Tally {
        self.pins.tally(self.scoreboard.bytes_checked)
    }

    pub(super) fn before_reset(run: Run) -> Self {
        let random = run.dice();
        let pins = Pins::new(run);
        Self {
            starts: ["sas_start", "ras_start"].map(|name| pins.output(name)),
            time: Time::new(&pins),
            sensors: Sensors::new(&pins, Eagerness::ALWAYS),
            host: Host::new(&pins),
            sink: Sink::new(&pins, "packet"),
            sink_eagerness: Some(Eagerness::ALWAYS),
            scoreboard: Scoreboard::new(&pins, 0),
            timings: Timings::default(),
            packets: Vec::new(),
            active_at: 0,
            pins,
            random,
        }
    }

    /// One clock of reset, which is the peers' too.
    pub(super) fn reset(&mut self) -> Outcome {
        self.time.drive(&mut self.pins, false);
        self.pins.reset()?;
        self.sensors = Sensors::new(&self.pins, self.sensors.eagerness);
        self.host = Host::new(&self.pins);
        self.sink = Sink::new(&self.pins, "packet");
        let bytes_checked = self.scoreboard.bytes_checked;
        self.scoreboard = Scoreboard::new(&self.pins, self.time.now);
        self.scoreboard.bytes_checked = bytes_checked;
        self.packets.clear();
        Ok(())
    }

    pub(super) fn finish(self, outcome: Outcome) -> Finished {
        Finished {
            outcome,
            tally: self.tally(),
            timings: self.timings,
        }
    }

    /// Offers a write from the next clock on.
    pub(super) fn post(&mut self, address: usize, word: u16) {
        self.host.pending = Some(Write {
            address,
            word,
            offered_at: self.pins.cycle(),
        });
    }

    pub(super) fn await_write(&mut self) -> Outcome {
        self.wait_until(|rig| rig.host.pending.is_none() || rig.scoreboard.waiting.is_some())?;
        if let Some(started) = self.scoreboard.waiting {
            let sensors = [SOLAR_SENSORS, 1][started.cycle as usize];
            self.read(&vec![[0; PIXELS]; sensors])?;
        }
        self.wait_until(|rig| rig.host.pending.is_none())
    }

    /// The time of a tick that is yet to come, counted from 1.
    pub(super) fn tick(&self, cycle: Cycle, number: u64) -> u64 {
        self.scoreboard.schedule.tick(cycle, number)
    }

    /// Steps the time, and gives the core two clocks for each tick that it can have passed.
    pub(super) fn step_time(&mut self, to: u64) -> Outcome {
        self.wait(self.scoreboard.ready_at.saturating_sub(self.pins.cycle()))?;
        self.wait(RACE_CLOCKS)?;
        let from = mem::replace(&mut self.time.now, to);
        self.wait(RACE_CLOCKS + 2 * (to - from) / ROLL_PERIOD[0])
    }

    /// Starts the next cycle, and gives its time. Its sensors stall until [`Self::load`].
    pub(super) fn start(&mut self, cycle: Cycle) -> Outcome<u64> {
        let all_are_off = || Failure::Expectation("all sensors are off".into());
        let (next, time) = self.next_cycle().ok_or_else(all_are_off)?;
        if next != cycle {
            let problem = format!("the next cycle is the {next:?}'s, not the {cycle:?}'s");
            return Err(Failure::Expectation(problem));
        }
        if time > self.time.now {
            // A tick that is early shows here.
            self.step_time(time - 1)?;
            self.step_time(time)?;
        }
        expect_eq!(self.await_start()?, (cycle, time));
        Ok(time)
    }

    pub(super) fn await_start(&mut self) -> Outcome<(Cycle, u64)> {
        self.wait_until(|rig| rig.scoreboard.waiting.is_some())?;
        Ok(self.next_cycle().expect("a cycle is waiting"))
    }

    /// Gives the cycle that has started its lines.
    pub(super) fn load(&mut self, lines: &[Line]) -> Outcome {
        let low_bits = |line: &Line| line.map(|sample| sample & MOST_SAMPLE);
        let lines: Vec<_> = lines.iter().map(low_bits).collect();
        self.sensors.load(&lines);
        self.pins.blame(self.scoreboard.lines(&lines))
    }

    /// Waits until it has taken them and sent its packets.
    pub(super) fn await_end(&mut self) -> Outcome {
        self.wait_until(|rig| {
            let is_done = rig.sensors.left() == 0 && !rig.scoreboard.expects_packets();
            is_done || rig.scoreboard.waiting.is_some()
        })
    }

    pub(super) fn read(&mut self, lines: &[Line]) -> Outcome {
        self.load(lines)?;
        self.await_end()
    }

    pub(super) fn wait(&mut self, clocks: u64) -> Outcome {
        (0..clocks).try_for_each(|_| self.step())
    }

    pub(super) fn wait_until(&mut self, is_over: impl Fn(&Self) -> bool) -> Outcome {
        self.active_at = self.pins.cycle();
        while !is_over(self) {
            self.step()?;
            let has_stalled = self.pins.cycle() - self.active_at > PATIENCE;
            expect_that!(!has_stalled, "the core has stalled for {PATIENCE} clocks");
        }
        Ok(())
    }

    fn step(&mut self) -> Outcome {
        let dice = self.random.next_u64();
        let is_reading = self.sensors.left() as u64 > RACE_CLOCKS;
        self.time.drive(&mut self.pins, is_reading);
        self.sensors.drive(&mut self.pins, dice as u32);
        self.host.drive(&mut self.pins, (dice >> 32) as u32);
        let is_taking =
            (self.sink_eagerness).is_some_and(|sink| sink.is_willing((dice >> 24) as u8));
        self.sink.drive(&mut self.pins, is_taking);
        self.pins.step()?;
        let checked = self.observe();
        self.pins.blame(checked)
    }

    fn observe(&mut self) -> Checked {
        let (clock, now) = (self.pins.cycle(), self.time.now);
        self.scoreboard.schedule.advance(now, clock);
        if let Some(words) = self.sink.observe(&self.pins)? {
            require!(words.len() == WORDS, "a packet has {} words", words.len());
            let words = std::array::from_fn(|at| words[at] as u16);
            Way::FromCore.note(clock, || {
                format!(
                    "packet with application ID {} {}",
                    words[0] & 0x7FF,
                    in_hex(&words)
                )
            });
            self.scoreboard.packet(words, self.host.pending.is_some())?;
            self.packets.push(words);
            self.active_at = clock;
        }
        if let Some(write) = self.host.observe(&self.pins)? {
            Way::ToCore.note(clock, || {
                format!("host: writes {:#06x} at {:#06x}", write.word, write.address)
            });
            self.require_idle_streams()?;
            self.scoreboard.written(write, now)?;
        }
        for cycle in Cycle::ALL {
            if self.pins.is(self.starts[cycle as usize]) {
                Way::FromCore.note(clock, || format!("{cycle:?} cycle starts"));
                self.observe_start(cycle)?;
            }
        }
        if self.sensors.observe(&self.pins)? {
            self.active_at = clock;
        }
        if self.host.pending.is_none() {
            self.scoreboard.check_settings(&self.pins)?;
        }
        Ok(())
    }

    fn observe_start(&mut self, cycle: Cycle) -> Checked {
        self.require_idle_streams()?;
        let (clock, now) = (self.pins.cycle(), self.time.now);
        let wait = self
            .scoreboard
            .start(cycle, now, clock, self.host.pending)?;
        self.sensors.start(cycle);
        if self.time.flow != Flow::True {
            return Ok(());
        }
        let limit = [&SAS_WAIT, &RAS_WAIT][cycle as usize];
        self.timings.record(limit, wait, CLOCK_HZ)
    }

    fn require_idle_streams(&self) -> Checked {
        let (samples, words) = (self.sensors.left(), self.sink.taken());
        require!(
            samples == 0 && words == 0,
            "a job ended {samples} samples early, and {words} words into a packet"
        );
        Ok(())
    }
}
