//! A board under the scoreboard's eye. All time passes here.

use feegate_icd::epic::lbr::{Acknowledge, Command, LONGEST, Rejection, block};
use feegate_sim::Engine;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::bench::PULSE_CLOCKS;
use super::board::sdd::{Burst, Shape};
use super::board::uart::{CHARACTER_BITS, Character, Received};
use super::board::{Board, Straps};
use super::limits::{ACKNOWLEDGE, LBR_BIT, NEXT_BYTE, RESPONSE, TIME_OUT};
use super::scoreboard::{Exchange, Scoreboard, Window};
use super::{CLOCK_HZ, CLOCK_NS, MICROSECOND};
use crate::harness::{Checked, Finished, Outcome, Run, Tally, Way, in_hex, require};

/// The bits of silence that abandon a command.
pub(super) const TIME_OUT_BITS: u64 = 1024;
/// The clocks between the scoreboard's looks at the board.
const POLL_CLOCKS: u64 = 64;
/// The SDD words that are queued at a time, so that a long frame needs little memory.
const QUEUED_WORDS: usize = 4096;

/// `epic-edu` at its pins, with a peer on each of its links.
///
/// Every word that the core sends is checked against the golden model, and a difference is a
/// [`Failure`](crate::Failure). Time passes only inside its calls.
pub struct Rig {
    pub(super) board: Board,
    pub(super) straps: Straps,
    /// Of the SDD words that are sent from now on.
    pub(super) shape: Shape,
    scoreboard: Scoreboard,
    /// The first clock in which the core is sure to hear a command.
    listens: u64,
    /// The scoreboard waits while it does not know what a command has done.
    is_exchanging: bool,
    random: ChaCha8Rng,
}

impl Rig {
    /// Resets the core in `engine`, with `edu_id` 0 and `lbr_fast` high. `seed` decides the phase
    /// of the peers' clocks. Pixels go at the fastest rate, one in 5 µs.
    ///
    /// # Panics
    ///
    /// If the engine lacks one of the core's pins.
    pub fn new(engine: Box<dyn Engine>, seed: u64) -> Outcome<Self> {
        let straps = Straps {
            edu_id: 0,
            lbr_fast: true,
        };
        let mut rig = Self::before_reset(Run::unlimited(engine, seed), straps);
        rig.reset()?;
        Ok(rig)
    }

    /// Sends a command, and returns its whole answer: the acknowledgement and whatever follows.
    ///
    /// # Panics
    ///
    /// If there are more than 1024 parameters.
    pub fn command(&mut self, code: u8, parameters: &[u16]) -> Outcome<Vec<u16>> {
        let block = block(code, parameters);
        assert!(block.len() <= LONGEST, "a command has too many parameters");
        self.exchange(&Character::of_words(&block), &[])
    }

    /// Sends words on SDD link 0 or 1, and returns when the last has ended.
    ///
    /// # Panics
    ///
    /// If there is no such link.
    pub fn send_pixels(&mut self, link: usize, words: impl IntoIterator<Item = u16>) -> Outcome {
        for word in words {
            self.wait_until(|rig| rig.board.sdd[link].backlog() < QUEUED_WORDS)?;
            self.queue(link, [Burst::Word(word)]);
        }
        self.wait_until(|rig| rig.board.sdd[link].backlog() == 0)
    }

    /// One pulse on `tim_clk`, which starts the next second.
    pub fn tick(&mut self) -> Outcome {
        self.pulse(true, false, PULSE_CLOCKS)
    }

    /// Waits until the core has sent all that it owes. A frame that starts then is not passed over.
    pub fn settle(&mut self) -> Outcome {
        self.wait_until(|rig| {
            (rig.board.sdd.iter()).all(|link| link.backlog() + link.sent.len() == 0)
                && rig.board.hbr.is_between_records()
                && rig.scoreboard.is_settled()
        })
    }

    /// The HBR words that have come since the latest call.
    pub fn take_words(&mut self) -> Vec<u16> {
        std::mem::take(&mut self.board.hbr.words)
    }

    /// The clocks simulated and the bytes checked so far.
    pub fn tally(&self) -> Tally {
        self.board.pins.tally(self.scoreboard.bytes_checked)
    }

    pub(super) fn before_reset(run: Run, straps: Straps) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(run.seed),
            board: Board::new(run, straps),
            straps,
            shape: Shape::FASTEST,
            scoreboard: Scoreboard::new(straps.edu_id),
            listens: 0,
            is_exchanging: false,
        }
    }

    pub(super) fn reset(&mut self) -> Outcome {
        let before = self.scoreboard.poll(&mut self.board);
        self.board.pins.blame(before)?;
        self.board.reset(self.straps)?;
        self.listens = self.board.now() + self.straps.bit();
        let after = self.scoreboard.reset(&mut self.board, self.straps.edu_id);
        self.board.pins.blame(after)
    }

    pub(super) fn finish(self, outcome: Outcome) -> Finished {
        Finished {
            outcome,
            tally: self.tally(),
            timings: self.scoreboard.timings,
        }
    }

    /// The bursts go out while time passes in other calls.
    pub(super) fn queue(&mut self, link: usize, bursts: impl IntoIterator<Item = Burst>) {
        let earliest = self.board.now() * CLOCK_NS + self.random.random_range(0..CLOCK_NS);
        for burst in bursts {
            self.board.sdd[link].send(burst, self.shape, earliest);
        }
    }

    /// Whether a frame goes on after the words that have been sent, by the model.
    pub(super) fn is_in_frame(&mut self) -> Outcome<bool> {
        self.wait_until(|rig| rig.board.sdd.iter().all(|link| link.sent.is_empty()))?;
        Ok(self.scoreboard.is_in_frame())
    }

    /// Holds `tim_clk` and `tim_rst` at these levels, and then low for as long.
    pub(super) fn pulse(&mut self, clock: bool, reset: bool, clocks: u64) -> Outcome {
        for (clock, reset) in [(clock, reset), (false, false)] {
            self.board.set_time_lines(clock, reset);
            self.wait(clocks)?;
        }
        Ok(())
    }

    pub(super) fn wait(&mut self, clocks: u64) -> Outcome {
        let end = self.board.now() + clocks;
        self.wait_until(|rig| rig.board.now() >= end)
    }

    #[inline]
    pub(super) fn wait_until(&mut self, is_over: impl Fn(&Self) -> bool) -> Outcome {
        while !is_over(self) {
            self.board.step()?;
            if self.board.now().is_multiple_of(POLL_CLOCKS) && !self.is_exchanging {
                let polled = self.poll();
                self.board.pins.blame(polled)?;
            }
        }
        Ok(())
    }

    /// Returns the clocks in which the last stop bit starts and ends.
    fn transmit(&mut self, characters: &[Character]) -> (u64, u64) {
        Way::ToCore.note(self.board.now(), || {
            let bytes: Vec<_> = characters.iter().map(|it| it.byte).collect();
            let command = bytes
                .first()
                .and_then(|&code| Command::from_code(code.into()));
            let name = command.map_or("bytes".into(), |command| format!("{command:?}"));
            format!("LBR: {name} {}", in_hex(&bytes))
        });
        let start = self.board.now() as f64 + self.random.random::<f64>();
        self.board.to_core.send(start, characters)
    }

    /// Sends characters that must get one answer, after the last good one. The `interruption` is
    /// sent over that answer, and must go unheard.
    pub(super) fn exchange(
        &mut self,
        characters: &[Character],
        interruption: &[Character],
    ) -> Outcome<Vec<u16>> {
        self.wait_until(|rig| rig.board.to_core.is_idle() && rig.board.now() >= rig.listens)?;
        let (stop, end) = self.transmit(characters);
        self.wait_until(|rig| rig.board.now() >= stop)?;
        let polled = self.poll();
        self.board.pins.blame(polled)?;

        self.is_exchanging = true;
        let mut received = vec![self.next_byte()?];
        if !interruption.is_empty() {
            self.transmit(interruption);
        }
        while received.len() < 2 * answer_length(&words(&received)) {
            received.push(self.next_byte()?);
        }
        Way::FromCore.note(self.board.now(), || {
            let kind = Acknowledge::from_code(received[0].byte.into());
            let name = kind.map_or("bytes".into(), |kind| format!("{kind:?}"));
            format!(
                "LBR: {name} {}",
                in_hex(&words(&received).collect::<Vec<_>>())
            )
        });
        // The manual's t3.
        self.listens = self.board.now() + self.straps.bit();
        let good = characters.iter().filter(|sent| sent.broken_bits == 0);
        let exchange = Exchange {
            bytes: &good.map(|sent| sent.byte).collect::<Vec<_>>(),
            answer: &words(&received).collect::<Vec<_>>(),
            window: Window {
                from: stop,
                to: received[0].start,
            },
        };
        if exchange.acknowledges(Acknowledge::Received, Command::Reset) {
            self.wait_until(|rig| rig.board.hbr.is_idle())?;
        }
        let checked = (self.scoreboard.exchange(&mut self.board, &exchange))
            .and_then(|()| self.check_pauses(end, &received, exchange.answer[0]));
        self.is_exchanging = false;
        self.board.pins.blame(checked)?;
        Ok(exchange.answer.to_vec())
    }

    fn poll(&mut self) -> Checked {
        require!(
            self.board.from_core.is_silent(),
            "lbr_tx starts a byte that no command has asked for"
        );
        self.scoreboard.poll(&mut self.board)
    }

    fn next_byte(&mut self) -> Outcome<Received> {
        // A time-out, or the last lines of the widest frame.
        let patience = 2 * TIME_OUT_BITS * self.straps.bit() + 6200 * MICROSECOND;
        let end = self.board.now() + patience;
        self.wait_until(|rig| !rig.board.from_core.received.is_empty() || rig.board.now() > end)?;
        let byte = self.board.from_core.received.pop_front();
        (self.board)
            .pins
            .blame(byte.ok_or_else(|| "an answer is missing or cut short".into()))
    }

    /// The specification's own times hold at either rate. The manual's are measured at 9600 baud.
    fn check_pauses(&mut self, mut end: u64, received: &[Received], first: u16) -> Checked {
        let bit = self.straps.bit();
        let is_time_out =
            first.to_be_bytes() == [Acknowledge::Negative as u8, Rejection::Timeout as u8];
        for (index, byte) in received.iter().enumerate() {
            let pause = byte.start.saturating_sub(end);
            // A command's last byte has come at the middle of its stop bit.
            let (limit, allowed) = match index {
                0 if is_time_out => (
                    &TIME_OUT,
                    (TIME_OUT_BITS + 2) * bit..(TIME_OUT_BITS + 4) * bit,
                ),
                0 => (&ACKNOWLEDGE, 2 * bit + bit / 4..u64::MAX),
                2 => (&RESPONSE, 3 * bit..4 * bit),
                _ => (&NEXT_BYTE, 3 * bit..4 * bit),
            };
            require!(
                allowed.contains(&pause),
                "the pause before byte {index} of an answer is {pause} clocks, not {allowed:?}"
            );
            if !self.straps.lbr_fast {
                self.scoreboard.timings.record(limit, pause, CLOCK_HZ)?;
                self.scoreboard
                    .timings
                    .record(&LBR_BIT, byte.bit, CLOCK_HZ)?;
            }
            end = byte.start + CHARACTER_BITS * bit;
        }
        Ok(())
    }
}

fn words(bytes: &[Received]) -> impl Iterator<Item = u16> + Clone {
    (bytes.chunks_exact(2)).map(|pair| u16::from_be_bytes([pair[0].byte, pair[1].byte]))
}

/// The words of an answer, as far as its start tells.
fn answer_length(start: &(impl Iterator<Item = u16> + Clone)) -> usize {
    let kind = start.clone().next().map(|word| u32::from(word >> 8));
    match kind.and_then(Acknowledge::from_code) {
        Some(Acknowledge::Report) => 2,
        Some(Acknowledge::Response) => 1 + start.clone().nth(2).map_or(2, usize::from).min(LONGEST),
        _ => 1,
    }
}
