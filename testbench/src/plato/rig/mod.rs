//! A board under the scoreboard's eye. All time passes here.

mod connection;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use feegate_icd::plato::map::LIST_BASE;
use feegate_icd::plato::{Camera, Profile, Side, flight};
use feegate_model::plato::{AnyFee, Fee, Scene};
use feegate_sim::Engine;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::board::{Board, CcdEvent, Levels, Observation};
use super::dpu::LinkEvent;
use super::scoreboard::Scoreboard;
use crate::harness::{Checked, Failure, Finished, Limit, Outcome, Run, Tally};
use crate::peers::registered::{Registered, allow_lag};
use crate::peers::spacewire::{BitClock, Event, Peer, Wires};

const REGISTERED: &Registered = &[
    ("spw_dout", 0),
    ("spw_sout", 0),
    ("ccd_power", 0),
    ("ccd_select", 0),
];
const SYNC_CLOCKS: u64 = 10;
/// The clocks between the scoreboard's looks at its deadlines.
const POLL_CLOCKS: u64 = 32;

/// A core at its pins, with SpaceWire peers, CCDs and memory round it, as a
/// [`Connection`](super::Connection).
///
/// Every byte that the core sends is checked against the golden model, and a difference is a
/// [`Failure`]. Time passes only inside its calls, one simulated clock after another.
pub struct Rig {
    board: Board,
    scoreboard: Scoreboard,
    /// For the DPU.
    events: VecDeque<(usize, LinkEvent)>,
    /// When the core's transmitter last started, and its last edge before it last fell silent.
    transmitted: Vec<(Option<u64>, Option<u64>)>,
    /// `None` for new noise at each sync.
    scene: Option<Arc<dyn Scene>>,
    millisecond_clocks: u64,
    next_internal_sync: Option<u64>,
    readouts: u64,
    /// When the first line transfer since the latest frame's sync started.
    first_transfer: Option<u64>,
    /// Until then, some housekeeping channels still read 0 from a reset.
    scanned_at: u64,
    is_checking: bool,
    seed: u64,
    cycle_limit: u64,
    progress: Arc<AtomicU64>,
}

impl Rig {
    /// Resets the core in `engine`, which must be `camera`'s. `seed` decides the phase and rate of
    /// each uplink, and the picture until [`set_scene`](Self::set_scene) gives one.
    ///
    /// # Panics
    ///
    /// If the engine lacks one of that core's pins.
    pub fn new(camera: Camera, engine: Box<dyn Engine>, seed: u64) -> Outcome<Self> {
        Self::with_profile(camera.into(), engine, seed)
    }

    /// [`new`](Self::new), for a core with either interface. A flight core must have its real
    /// millisecond, and its housekeeping ADC measures [`flight::map::sample_levels`].
    ///
    /// # Panics
    ///
    /// If the engine lacks one of that core's pins.
    pub fn with_profile(profile: Profile, engine: Box<dyn Engine>, seed: u64) -> Outcome<Self> {
        let run = Run::unlimited(engine, seed);
        let mut rig = Self::before_reset(run, profile, &mut ChaCha8Rng::seed_from_u64(seed));
        rig.reset()?;
        if profile == Profile::Flight {
            rig.set_analog(&flight::map::sample_levels())?;
        }
        Ok(rig)
    }

    /// Each link has a bit clock of its own: 40 Mbit/s ± 5 % (IF-531), at any phase.
    pub(crate) fn before_reset(run: Run, profile: Profile, random: &mut impl Rng) -> Self {
        let run = allow_lag(run, REGISTERED);
        let clocks: Vec<_> = (0..profile.camera().links())
            .map(|_| BitClock::random(random))
            .collect();
        Self {
            millisecond_clocks: run
                .parameter("MILLISECOND_CLOCKS")
                .unwrap_or(flight::MILLISECOND_CLOCKS),
            next_internal_sync: None,
            readouts: 0,
            first_transfer: None,
            scanned_at: 0,
            board: Board::new(run.engine, profile, &clocks, run.seed),
            scoreboard: Scoreboard::new(profile),
            events: VecDeque::new(),
            transmitted: vec![(None, None); clocks.len()],
            scene: None,
            is_checking: true,
            seed: run.seed,
            cycle_limit: run.cycle_limit,
            progress: run.progress,
        }
    }

    /// Sets what the CCDs see from the next sync on, such as a closure of CCD, side, row, column.
    pub fn set_scene(&mut self, scene: impl Scene + 'static) {
        self.scene = Some(Arc::new(scene));
    }

    /// Turns the checks at the pins off or on. The model cannot follow some legal traffic to the
    /// clock, such as a read of FLOW during a readout. Lockstep is not affected.
    pub fn set_checking(&mut self, is_checking: bool) {
        self.is_checking = is_checking;
    }

    /// Makes the DPU's end of `link` go silent, until it is started again.
    pub fn stop(&mut self, link: usize) {
        self.peer(link).stop();
    }

    /// Stops `link` once its wires are low, so that the core sees a disconnect and no stray bit.
    pub fn unplug(&mut self, link: usize) -> Outcome {
        self.wait_until(|rig| rig.wires(link)[0] == Wires::LOW)?;
        self.stop(link);
        Ok(())
    }

    /// Makes the DPU's end of `link` withhold credit, or grant it again.
    pub fn set_stalled(&mut self, link: usize, is_stalled: bool) {
        self.peer(link).set_drain((!is_stalled).then_some(0));
    }

    /// Whether the core owes no reply, time-code or packet, and is not busy.
    pub fn is_settled(&self) -> bool {
        self.scoreboard.is_settled()
    }

    /// Whether a request that has reached the core on `link` is still to be answered.
    pub fn owes_reply(&self, link: usize) -> bool {
        self.scoreboard.owes_reply(link)
    }

    /// Whether a readout has lines that are still to be clocked.
    pub fn is_clocking(&self) -> bool {
        self.scoreboard.is_clocking(self.board.now)
    }

    /// The golden model that follows the core. Its `busy` falls somewhat later than the core's.
    ///
    /// # Panics
    ///
    /// If the core has the flight interface. [`any_model`](Self::any_model) has either kind.
    pub fn golden_model(&self) -> &Fee {
        match self.any_model() {
            AnyFee::Draft(fee) => fee,
            AnyFee::Flight(_) => panic!("a flight core's model comes from `any_model`"),
        }
    }

    /// [`golden_model`](Self::golden_model), for a core with either interface.
    pub fn any_model(&self) -> &AnyFee {
        &self.scoreboard.model
    }

    /// While the core makes its own syncs, the [`cycle`](Self::cycle) of the next. The rig follows
    /// them as time passes, each with the scene that is set by then.
    pub fn next_internal_sync(&self) -> Option<u64> {
        self.next_internal_sync
    }

    /// The syncs so far that have started a readout, and not just housekeeping.
    pub fn readouts(&self) -> u64 {
        self.readouts
    }

    /// The clocks simulated and the bytes checked so far.
    pub fn tally(&self) -> Tally {
        Tally::new(self.board.now, self.scoreboard.bytes_checked())
    }

    pub(crate) fn finish(self, outcome: Outcome) -> Finished {
        Finished {
            outcome,
            tally: self.tally(),
            timings: self.scoreboard.timings,
        }
    }

    /// Records a time for the report, and fails if it is outside its limit.
    pub(crate) fn record(&mut self, limit: &'static Limit, clocks: u64) -> Outcome {
        self.scoreboard
            .timings
            .record(limit, clocks, super::CLOCK_HZ)
            .map_err(Failure::Expectation)
    }

    /// The wires of `link` to the core, and from it.
    pub(crate) fn wires(&self, link: usize) -> [Wires; 2] {
        self.board.wires(link)
    }

    /// The number of the core's links.
    pub fn links(&self) -> usize {
        self.board.peers.len()
    }

    /// The number of the next clock.
    pub fn cycle(&self) -> u64 {
        self.board.now
    }

    /// The DPU's end of a link, for faults and back-pressure.
    pub(crate) fn peer(&mut self, link: usize) -> &mut Peer {
        &mut self.board.peers[link]
    }

    /// The golden model, for what the pins cannot tell it.
    pub(crate) fn model(&mut self) -> &mut AnyFee {
        &mut self.scoreboard.model
    }

    pub(crate) fn levels(&self) -> Levels {
        self.board.levels()
    }

    pub(crate) fn first_transfer(&self) -> Option<u64> {
        self.first_transfer
    }

    /// Holds `rst` for one clock.
    pub fn reset(&mut self) -> Outcome {
        self.scoreboard.reset(self.board.now);
        self.next_internal_sync = None;
        self.scanned_at = match self.any_model() {
            // Its scan is over before a link can run.
            AnyFee::Draft(_) => 0,
            AnyFee::Flight(_) => self.board.now + self.board.analog.scan_clocks(),
        };
        self.board.in_reset = true;
        let outcome = self.step();
        self.board.in_reset = false;
        outcome
    }

    /// Gives a sync pulse. `major` is the level of `sync_major`, which a fast camera lacks.
    /// A core that makes its own syncs ignores it.
    pub fn sync(&mut self, major: bool) -> Outcome {
        if self.next_internal_sync.is_none() {
            self.follow_sync(major);
        }
        self.board.set_sync(true, major);
        self.wait(SYNC_CLOCKS)?;
        self.board.set_sync(false, false);
        self.wait(SYNC_CLOCKS)
    }

    #[cold]
    fn follow_sync(&mut self, major: bool) {
        let now = self.board.now;
        let scene = self.scene.clone().unwrap_or_else(|| noise(self.seed ^ now));
        if let Some(frame) = self.scoreboard.sync(now, major, &scene) {
            self.board.expose(scene, frame.drive());
            self.readouts += u64::from(frame.is_readout());
            self.first_transfer = None;
        }
        let period = self.any_model().internal_sync_ms();
        self.next_internal_sync = period.map(|ms| now + u64::from(ms) * self.millisecond_clocks);
    }

    /// Changes what the housekeeping ADC measures, and waits until the core must know.
    pub(crate) fn set_analog(&mut self, levels: &[u16]) -> Outcome {
        self.board.analog.levels.copy_from_slice(levels);
        self.scoreboard.model.set_analog(levels);
        self.wait(self.board.analog.scan_clocks())
    }

    /// An upset: inverts the `bits` of the stored list word at this RMAP address.
    pub(crate) fn upset(&mut self, address: u32, bits: u32) {
        self.board
            .sram
            .flip((address - LIST_BASE) as usize / 2, bits);
    }

    /// Lets `clocks` of 10 ns pass.
    pub fn wait(&mut self, clocks: u64) -> Outcome {
        (0..clocks).try_for_each(|_| self.step())
    }

    pub(crate) fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) -> Outcome {
        while !is_done(self) {
            self.step()?;
        }
        Ok(())
    }

    /// Waits until the core has sent all that it owes, and is no longer busy.
    pub fn settle(&mut self) -> Outcome {
        while !self.is_settled() {
            self.wait(POLL_CLOCKS)?;
        }
        Ok(())
    }

    /// Waits for the core's next first edge on `link`, and gives its cycle.
    pub(crate) fn await_transmission(&mut self, link: usize) -> Outcome<u64> {
        self.transmitted[link].0 = None;
        self.wait_until(|rig| rig.transmitted[link].0.is_some())?;
        Ok(self.transmitted[link].0.unwrap_or_default())
    }

    /// Waits until the core next falls silent on `link`, and gives the cycle of its last edge.
    pub(crate) fn await_silence(&mut self, link: usize) -> Outcome<u64> {
        self.transmitted[link].1 = None;
        self.wait_until(|rig| rig.transmitted[link].1.is_some())?;
        Ok(self.transmitted[link].1.unwrap_or_default())
    }

    /// Whether the core has ever driven `link`.
    pub(crate) fn has_transmitted(&self, link: usize) -> bool {
        self.transmitted[link].0.is_some()
    }

    #[inline]
    fn step(&mut self) -> Outcome {
        let cycle = self.board.now;
        let is_checking = self.is_checking;
        let judge = |checked: Checked| match checked {
            Err(problem) if is_checking => Err(Failure::Check { cycle, problem }),
            _ => Ok(()),
        };
        if self.next_internal_sync == Some(cycle) {
            self.follow_sync(true);
        }
        judge(self.board.step()?.and_then(|event| {
            event.map_or(Ok(()), |event| {
                if let CcdEvent::LineStarted { .. } = event {
                    self.first_transfer.get_or_insert(cycle);
                }
                self.scoreboard.ccd_event(cycle, event)
            })
        }))?;
        while let Some(observation) = self.board.observations.pop_front() {
            self.board.note(&observation, cycle);
            let (Observation::Downlink(link, _) | Observation::Uplink(link, _)) = observation;
            judge(self.scoreboard.observe(
                cycle,
                &observation,
                self.board.peers[link].device_bit_clocks(),
            ))?;
            if let Observation::Downlink(_, event) = observation {
                self.pass_on(link, event);
            }
        }
        // In the clock of a reset the pins still show the state before it.
        if cycle.is_multiple_of(POLL_CLOCKS) && !self.board.in_reset {
            if std::mem::take(&mut self.board.sram.was_used) {
                self.scoreboard.note_list_access(cycle);
            }
            judge(self.scoreboard.poll(cycle, self.board.levels()))?;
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

/// A picture in which every pixel is unrelated to every other, so that any mix-up shows.
fn noise(seed: u64) -> Arc<dyn Scene> {
    Arc::new(move |ccd: usize, side: Side, row: u32, column: u32| {
        let place =
            (ccd as u64) << 40 | (side as u64) << 32 | u64::from(row) << 16 | u64::from(column);
        let mixed = (place ^ seed).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 48) as u16
    })
}
