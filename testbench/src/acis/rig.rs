//! The core among its peers, under the scoreboard's eye. All time passes here.

use std::mem;

use feegate_icd::acis::bias::{self, VALUE};
use feegate_icd::acis::mailbox::{Command, message};
use feegate_sim::Engine;
use rand::RngCore;
use rand_chacha::ChaCha8Rng;

use super::dea::{Dea, FRAME_GAP_CLOCKS};
use super::mailbox::Mailbox;
use super::ring::{MOST_WORDS, Ring};
use super::scoreboard::Scoreboard;
use super::sram::Sram;
use super::{CLOCK_HZ, SAMPLE_WAIT};
use crate::harness::{
    Checked, Failure, Finished, Outcome, Pins, Run, Tally, Way, expect_that, in_hex,
};
use crate::peers::registered::{OUTPUT_LAG, Registered, allow_lag};

const REGISTERED: &Registered = &[
    ("ring_write", 0),
    ("ring_address", 0),
    ("ring_data", 0),
    ("ring_head", 0),
];
/// A core that takes no sample and sends no reply for so many clocks has stalled.
const PATIENCE: u64 = 2 * FRAME_GAP_CLOCKS;

/// The `acis-fep` core at its pins, with a DEA, a BEP, the bias memory and the largest ring.
///
/// Every reply, exposure and bias value is checked against the golden model, and a difference is a
/// [`Failure`]. Time passes only inside its calls. The DEA sends as fast as the core takes, and the
/// BEP reads at once, so only an exposure of 2²⁰ words or more is dropped.
pub struct Rig {
    pins: Pins,
    random: ChaCha8Rng,
    pub(super) dea: Dea,
    pub(super) mailbox: Mailbox,
    pub(super) ring: Ring,
    sram: Sram,
    scoreboard: Scoreboard,
    replies: Vec<Vec<u32>>,
    published: Vec<u32>,
    /// When a sample or a reply last passed.
    active_at: u64,
    catching_up: Option<CatchingUp>,
}

/// A frame is finished, and the ring's outputs may be late in showing it.
#[derive(Clone, Copy)]
struct CatchingUp {
    until: u64,
    has_next_frame_begun: bool,
}

impl Rig {
    /// Resets the core in `engine`. `seed` decides what the bias memory holds at first.
    ///
    /// # Panics
    ///
    /// If the engine lacks one of that core's pins.
    pub fn new(engine: Box<dyn Engine>, seed: u64) -> Outcome<Self> {
        let mut rig = Self::before_reset(Run::unlimited(engine, seed));
        rig.reset(MOST_WORDS)?;
        Ok(rig)
    }

    /// Sends any words as one command, and gives the reply.
    pub fn command(&mut self, words: &[u32]) -> Outcome<Vec<u32>> {
        self.mailbox.post(words);
        let reply = self.take_replies()?.pop();
        reply.ok_or_else(|| Failure::Expectation("a command needs a word".into()))
    }

    /// Sends the low 12 bits of each sample, with `dea_first` on the first, until all have passed.
    pub fn send_frame(&mut self, samples: &[u16]) -> Outcome {
        self.dea.start(samples);
        self.wait_until(|rig| rig.dea.is_done())
    }

    /// Waits until every whole row is dealt with, and every whole frame is finished.
    pub fn settle(&mut self) -> Outcome {
        self.wait_until(|rig| rig.dea.is_done())?;
        self.command(&message(Command::Status as u32, &[]))?;
        Ok(())
    }

    /// Writes 4095 for a pixel, as the BEP may while no run or calibration is active.
    ///
    /// # Panics
    ///
    /// If the row or the column is 1024 or more.
    pub fn mark_bad_pixel(&mut self, row: usize, column: usize) -> Outcome {
        if !self.scoreboard.is_idle {
            self.settle()?;
        }
        expect_that!(
            self.scoreboard.is_idle,
            "the bias memory is the core's until it is idle"
        );
        self.scoreboard.model.mark_bad_pixel(row, column);
        let address = bias::address(row, column);
        self.sram.words[address] = self.scoreboard.model.bias_memory()[address];
        Ok(())
    }

    /// The ring's words that were published since the last call. They are whole exposures.
    pub fn take_words(&mut self) -> Vec<u32> {
        mem::take(&mut self.published)
    }

    /// The clocks simulated and the bytes checked so far.
    pub fn tally(&self) -> Tally {
        self.pins.tally(self.scoreboard.bytes_checked)
    }

    pub(super) fn before_reset(run: Run) -> Self {
        let mut random = run.dice();
        let mut pins = Pins::new(allow_lag(run, REGISTERED));
        Self {
            dea: Dea::new(&pins),
            mailbox: Mailbox::new(&pins),
            ring: Ring::new(&mut pins, MOST_WORDS),
            sram: Sram::new(&pins, &mut random),
            scoreboard: Scoreboard::default(),
            replies: Vec::new(),
            published: Vec::new(),
            active_at: 0,
            catching_up: None,
            pins,
            random,
        }
    }

    /// One clock of reset, after which the ring has so many words.
    pub(super) fn reset(&mut self, ring_words: usize) -> Outcome {
        self.ring = Ring::new(&mut self.pins, ring_words);
        self.pins.reset()?;
        self.dea.reset();
        self.mailbox.reset(&self.pins);
        self.sram.reset();
        self.scoreboard.reset(self.pins.cycle(), &self.sram);
        self.catching_up = None;
        self.replies.clear();
        self.published.clear();
        Ok(())
    }

    pub(super) fn finish(self, outcome: Outcome) -> Finished {
        Finished {
            outcome,
            tally: self.tally(),
            timings: self.scoreboard.timings,
        }
    }

    /// Waits for the replies to all that was posted to the mailbox.
    pub(super) fn take_replies(&mut self) -> Outcome<Vec<Vec<u32>>> {
        self.wait_until(|rig| rig.mailbox.is_done())?;
        Ok(mem::take(&mut self.replies))
    }

    /// A word of the bias memory.
    pub(super) fn bias_word(&self, address: usize) -> u32 {
        self.sram.words[address]
    }

    /// Inverts some of a bias value's 12 bits, and its parity with bit 12. Not during a frame.
    pub(super) fn upset(&mut self, row: usize, column: usize, bits: u32) {
        let (address, bits) = (bias::address(row, column), bits << VALUE[column % 2].lsb);
        self.sram.words[address] ^= bits;
        self.scoreboard.model.bias_memory_mut()[address] ^= bits;
    }

    /// Since the reset.
    pub(super) fn microseconds(&self) -> u32 {
        self.scoreboard.microseconds(self.pins.cycle())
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
        self.dea.drive(&mut self.pins, dice as u32);
        self.mailbox.drive(&mut self.pins, (dice >> 32) as u32);
        self.ring.drive(&mut self.pins);
        self.pins.step()?;
        let checked = self.observe((dice >> 16) as u32);
        self.pins.blame(checked)
    }

    /// A command takes effect before a sample that passes as its reply rises.
    fn observe(&mut self, dice: u32) -> Checked {
        let now = self.pins.cycle();
        (self.sram).observe(&mut self.pins, self.scoreboard.is_idle, dice)?;
        self.observe_ring()?;
        if let Some(command) = self.mailbox.observe_command(&self.pins)? {
            Way::ToCore.note(now, || format!("mailbox: command {}", in_hex(&command)));
            self.frame_finished(false);
            self.scoreboard.command(&command, &mut self.sram)?;
        }
        if let Some(reply) = self.mailbox.observe_reply(&self.pins)? {
            Way::FromCore.note(now, || format!("mailbox: reply {}", in_hex(&reply)));
            self.scoreboard.reply(&reply)?;
            self.replies.push(reply);
            self.active_at = now;
        }
        if let Some((sample, true_wait)) = self.dea.observe(&self.pins) {
            if sample.is_first {
                Way::ToCore.note(now, || "DEA: a frame starts".into());
                self.frame_finished(true);
            }
            self.scoreboard.sample(sample, now);
            self.active_at = now;
            if let Some(wait) = true_wait {
                (self.scoreboard.timings).record(&SAMPLE_WAIT, wait, CLOCK_HZ)?;
            }
        }
        Ok(())
    }

    fn frame_finished(&mut self, has_next_frame_begun: bool) {
        self.scoreboard.frame_finished();
        let before = self.catching_up;
        self.catching_up = Some(CatchingUp {
            until: self.pins.cycle() + OUTPUT_LAG,
            has_next_frame_begun: has_next_frame_begun
                || before.is_some_and(|before| before.has_next_frame_begun),
        });
    }

    fn observe_ring(&mut self) -> Checked {
        let now = self.pins.cycle();
        // A ring without registers may show the next exposure at once.
        self.catch_up_if(|rig, wait| wait.has_next_frame_begun && rig.ring.is_starting(&rig.pins))?;
        if let Some(words) = self.ring.observe(&self.pins)? {
            Way::FromCore.note(now, || format!("ring: records {}", in_hex(&words)));
            self.scoreboard.published(&words, now)?;
            self.published.extend(words);
        }
        self.catch_up_if(|_, wait| now >= wait.until)
    }

    fn catch_up_if(&mut self, is_over: impl Fn(&Self, CatchingUp) -> bool) -> Checked {
        let Some(wait) = self.catching_up.filter(|&wait| is_over(self, wait)) else {
            return Ok(());
        };
        self.catching_up = None;
        self.scoreboard.ring_caught_up(self.ring.full_at())?;
        if wait.has_next_frame_begun {
            self.ring.start_frame();
        }
        Ok(())
    }
}
