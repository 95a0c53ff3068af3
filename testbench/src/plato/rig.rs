//! A board under the scoreboard's eye. All time passes here.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use feegate_icd::plato::map::{ANALOG_CHANNELS, LIST_BASE};
use feegate_icd::plato::{CLOCK_HZ, Camera, Side};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{Fee, Scene};

use super::board::{Board, Observation};
use super::dpu::{Connection, LinkEvent};
use super::scoreboard::Scoreboard;
use crate::failure::Outcome;
use crate::scenario::{Finished, Run};
use crate::spacewire::{BitClock, Event, Peer, State, Wires};
use crate::{Failure, Limit, Tally};

const NANOSECONDS_PER_CLOCK: u64 = 1_000_000_000 / CLOCK_HZ;
const SYNC_CLOCKS: u64 = 10;
/// A whole scan of the housekeeping channels, and the channel that it was in.
const ANALOG_SCAN_CLOCKS: u64 = (ANALOG_CHANNELS as u64 + 1) * 128;
/// The clocks between the scoreboard's looks at its deadlines.
const POLL_CLOCKS: u64 = 32;

pub struct Rig {
    board: Board,
    scoreboard: Scoreboard,
    /// For the DPU.
    events: VecDeque<(usize, LinkEvent)>,
    /// When the core's transmitter last started, and its last edge before it last fell silent.
    transmitted: Vec<(Option<u64>, Option<u64>)>,
    seed: u64,
    cycle_limit: u64,
    progress: Arc<AtomicU64>,
}

impl Rig {
    pub fn new(run: Run, camera: Camera, clocks: &[BitClock]) -> Self {
        Self {
            board: Board::new(run.engine, camera, clocks, run.seed),
            scoreboard: Scoreboard::new(camera),
            events: VecDeque::new(),
            transmitted: vec![(None, None); clocks.len()],
            seed: run.seed,
            cycle_limit: run.cycle_limit,
            progress: run.progress,
        }
    }

    pub fn finish(self, outcome: Outcome) -> Finished {
        let tally = Tally {
            clocks: self.board.now,
            bytes_checked: self.scoreboard.bytes_checked(),
            ..Tally::default()
        };
        Finished {
            outcome,
            tally,
            timings: self.scoreboard.timings,
        }
    }

    /// Records a time for the report, and fails if it is outside its limit.
    pub fn record(&mut self, limit: &'static Limit, clocks: u64) -> Outcome {
        self.scoreboard
            .timings
            .record(limit, clocks)
            .map_err(Failure::Expectation)
    }

    /// The wires of `link` to the core, and from it.
    pub fn wires(&self, link: usize) -> [Wires; 2] {
        self.board.wires(link)
    }

    /// The number of the next clock.
    pub fn cycle(&self) -> u64 {
        self.board.now
    }

    /// The DPU's end of a link, for faults and back-pressure.
    pub fn peer(&mut self, link: usize) -> &mut Peer {
        &mut self.board.peers[link]
    }

    /// The golden model, for what the pins cannot tell it.
    pub fn model(&mut self) -> &mut Fee {
        &mut self.scoreboard.model
    }

    pub fn ccd_power(&self) -> u32 {
        self.board.ccd_power()
    }

    /// Holds `rst` for one clock.
    pub fn reset(&mut self) -> Outcome {
        self.scoreboard.reset(self.board.now);
        self.board.in_reset = true;
        let outcome = self.board.step();
        self.board.in_reset = false;
        outcome.map(drop)
    }

    /// Gives a sync pulse. If it starts a readout, the CCDs hold a picture never seen before.
    pub fn sync(&mut self, major: bool) -> Outcome {
        let scene = noise(self.seed ^ self.board.now);
        if self.scoreboard.sync(self.board.now, major, &scene) {
            self.board.expose(scene);
        }
        self.board.set_sync(true, major);
        self.wait(SYNC_CLOCKS)?;
        self.board.set_sync(false, false);
        self.wait(SYNC_CLOCKS)
    }

    /// Changes what the housekeeping ADC measures, and waits until the core must know.
    pub fn set_analog(&mut self, levels: [u16; ANALOG_CHANNELS]) -> Outcome {
        self.board.analog.levels = levels;
        self.scoreboard.model.set_analog(levels);
        self.wait(ANALOG_SCAN_CLOCKS)
    }

    /// An upset: inverts the `bits` of the stored list word at this RMAP address.
    pub fn upset(&mut self, address: u32, bits: u32) {
        self.board
            .sram
            .flip((address - LIST_BASE) as usize / 2, bits);
    }

    pub fn wait(&mut self, clocks: u64) -> Outcome {
        (0..clocks).try_for_each(|_| self.step())
    }

    pub fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) -> Outcome {
        while !is_done(self) {
            self.step()?;
        }
        Ok(())
    }

    /// Waits until the core has sent all that it owes, and is no longer busy.
    pub fn settle(&mut self) -> Outcome {
        while !self.scoreboard.is_settled() {
            self.wait(POLL_CLOCKS)?;
        }
        Ok(())
    }

    /// Waits for the core's next first edge on `link`, and gives its cycle.
    pub fn await_transmission(&mut self, link: usize) -> Outcome<u64> {
        self.transmitted[link].0 = None;
        self.wait_until(|rig| rig.transmitted[link].0.is_some())?;
        Ok(self.transmitted[link].0.unwrap_or_default())
    }

    /// Waits until the core next falls silent on `link`, and gives the cycle of its last edge.
    pub fn await_silence(&mut self, link: usize) -> Outcome<u64> {
        self.transmitted[link].1 = None;
        self.wait_until(|rig| rig.transmitted[link].1.is_some())?;
        Ok(self.transmitted[link].1.unwrap_or_default())
    }

    /// Whether the core has ever driven `link`.
    pub fn has_transmitted(&self, link: usize) -> bool {
        self.transmitted[link].0.is_some()
    }

    #[inline]
    fn step(&mut self) -> Outcome {
        let cycle = self.board.now;
        let failed = |problem| Failure::Check { cycle, problem };
        if let Some(event) = self.board.step()? {
            self.scoreboard.ccd_event(cycle, event).map_err(failed)?;
        }
        while let Some(observation) = self.board.observations.pop_front() {
            let (Observation::Downlink(link, _) | Observation::Uplink(link, _)) = observation;
            self.scoreboard
                .observe(
                    cycle,
                    &observation,
                    self.board.peers[link].device_bit_clocks(),
                )
                .map_err(failed)?;
            if let Observation::Downlink(_, event) = observation {
                self.pass_on(link, event);
            }
        }
        if cycle.is_multiple_of(POLL_CLOCKS) {
            self.scoreboard
                .poll(cycle, self.board.ccd_power())
                .map_err(failed)?;
            self.progress.store(cycle, Ordering::Relaxed);
            if cycle >= self.cycle_limit {
                return Err(Failure::Hung(self.cycle_limit));
            }
        }
        Ok(())
    }

    fn pass_on(&mut self, link: usize, event: Event) {
        match event {
            Event::Packet(packet) => self.events.push_back((link, LinkEvent::Packet(packet))),
            Event::TimeCode(value) => self.events.push_back((link, LinkEvent::TimeCode(value))),
            Event::PacketSent | Event::PacketCut { .. } => {
                self.events.push_back((link, LinkEvent::Sent))
            }
            Event::DeviceStarted => self.transmitted[link].0 = Some(self.board.now - 1),
            Event::DeviceSilent { last_edge } => self.transmitted[link].1 = Some(last_edge),
            _ => {}
        }
    }
}

impl Connection for Rig {
    type Error = Failure;

    fn start(&mut self, link: usize) -> Outcome {
        self.peer(link).start();
        self.wait_until(|rig| {
            rig.board.peers[link].state() == State::Run
                && rig.scoreboard.is_running(link, rig.cycle())
        })
    }

    fn send(&mut self, link: usize, packet: Packet) -> Outcome {
        self.peer(link).send(packet);
        Ok(())
    }

    fn now(&self) -> Duration {
        Duration::from_nanos(self.board.now * NANOSECONDS_PER_CLOCK)
    }

    fn receive(&mut self, until: Duration) -> Outcome<Option<(usize, LinkEvent)>> {
        let end = (until.as_nanos() / u128::from(NANOSECONDS_PER_CLOCK))
            .try_into()
            .unwrap_or(u64::MAX);
        self.wait_until(|rig| !rig.events.is_empty() || rig.board.now >= end)?;
        Ok(self.events.pop_front())
    }
}

/// A picture in which every pixel is unrelated to every other, so that any mix-up shows.
fn noise(seed: u64) -> Arc<dyn Scene> {
    Arc::new(move |ccd: usize, side: Side, row: u32, column: u32| {
        let place =
            (ccd as u64) << 40 | (side as u64) << 32 | u64::from(row) << 16 | u64::from(column);
        let mixed = (place ^ seed).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 48) as u16
    })
}
