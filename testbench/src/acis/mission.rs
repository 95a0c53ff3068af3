//! The FEP in use: a timed run for 5 × 5 events, with a command during each frame.

use std::mem;

use feegate_icd::acis::bias::WORDS;
use feegate_icd::acis::mailbox::{Command, Parameters, Processing, message};
use feegate_model::acis::Fep;

use super::MICROSECOND;
use super::bench::{SMALL, dark, fiducial, in_mode, lit};
use super::dea::Dea;
use super::mailbox::Mailbox;
use super::scoreboard::TIMESTAMP_WORD;
use crate::harness::{
    Clocked, Drift, Input, Mishaps, Mission, Outcome, Output, Pins, Run, expect_eq,
};

const RING_WORDS: usize = 1000;
/// Several times what a frame takes.
const TIME_OUT: u64 = 10_000;

struct Exposing {
    pins: Pins,
    dea: Dea,
    mailbox: Mailbox,
    memories: Memories,
    model: Fep,
    replies: Vec<Vec<u32>>,
    /// The clock in which the frame's first sample passed.
    started_at: u64,
    timestamps: Drift,
    has_reported: bool,
    mishaps: Mishaps,
}

/// The bias memory and the ring, which take whatever their pins show. The BEP reads at once.
struct Memories {
    bias: Vec<u32>,
    bias_pins: ([Output; 3], Input),
    ring: Vec<u32>,
    ring_pins: ([Output; 4], Input),
    tail: usize,
    published: Vec<u32>,
}

impl Memories {
    fn new(pins: &mut Pins) -> Self {
        pins.set(pins.input("ring_last"), RING_WORDS as u64 - 1);
        let bias = ["bias_we_n", "bias_address", "bias_write_data"];
        let ring = ["ring_write", "ring_address", "ring_data", "ring_head"];
        Self {
            bias: vec![0; WORDS],
            bias_pins: (
                bias.map(|pin| pins.output(pin)),
                pins.input("bias_read_data"),
            ),
            ring: vec![0; RING_WORDS],
            ring_pins: (ring.map(|pin| pins.output(pin)), pins.input("ring_tail")),
            tail: 0,
            published: Vec::new(),
        }
    }

    fn step(&mut self, pins: &mut Pins) {
        let [not_writing, address, data] = self.bias_pins.0.map(|pin| pins.get(pin) as usize);
        if not_writing == 0 {
            self.bias[address] = data as u32;
        }
        pins.set(self.bias_pins.1, self.bias[address]);

        let [is_writing, address, data, head] = self.ring_pins.0.map(|pin| pins.get(pin) as usize);
        if let Some(word) = self.ring.get_mut(address).filter(|_| is_writing == 1) {
            *word = data as u32;
        }
        while self.tail != head && head < RING_WORDS {
            self.published.push(self.ring[self.tail]);
            self.tail = (self.tail + 1) % RING_WORDS;
        }
        pins.set(self.ring_pins.1, self.tail as u64);
    }
}

pub fn launch(run: Run) -> Outcome<Box<dyn Mission>> {
    let mut pins = Pins::new(run);
    let memories = Memories::new(&mut pins);
    pins.reset()?;
    Ok(Box::new(Exposing {
        dea: Dea::new(&pins),
        mailbox: Mailbox::new(&pins),
        pins,
        memories,
        model: Fep::new(),
        replies: Vec::new(),
        started_at: 0,
        timestamps: Drift::default(),
        has_reported: false,
        mishaps: Mishaps::default(),
    }))
}

fn block() -> Parameters {
    in_mode(Processing::Events5x5, SMALL)
}

impl Clocked for Exposing {
    fn step(&mut self) -> Outcome {
        let pins = &mut self.pins;
        self.dea.drive(pins, 0);
        self.mailbox.drive(pins, 0);
        pins.step()?;
        self.memories.step(pins);
        if (self.dea.observe(pins)).is_some_and(|(sample, _)| sample.is_first) {
            self.started_at = pins.cycle();
        }
        if let Err(problem) = self.mailbox.observe_command(pins) {
            self.mishaps.add(problem);
            self.mailbox.reset(pins);
        }
        match self.mailbox.observe_reply(pins) {
            Ok(reply) => self.replies.extend(reply),
            Err(problem) => self.mishaps.add(problem),
        }
        Ok(())
    }
}

impl Exposing {
    fn ask(&mut self, words: &[u32]) -> Outcome {
        self.replies.clear();
        self.mailbox.reset(&self.pins);
        self.mailbox.post(words);
        self.run_until(TIME_OUT, |it| it.mailbox.is_done())
    }

    fn command(&mut self, command: Command, arguments: &[u32]) -> Outcome {
        let words = message(command as u32, arguments);
        self.ask(&words)?;
        self.has_reported |=
            (self.replies.iter()).any(|it| matches!(it[..], [2, _, code] if code != 0));
        expect_eq!(self.replies, [self.model.command(&words)]);
        Ok(())
    }
}

impl Mission for Exposing {
    fn configure(&mut self) -> Outcome {
        self.dea.reset();
        // It is refused if nothing is going on.
        let stop = message(Command::Stop as u32, &[]);
        self.ask(&stop)?;
        self.model.command(&stop);
        self.command(Command::Parameters, &block().encode())?;
        self.command(Command::Fiducials, &[fiducial(1, 2), fiducial(4, 8)])?;
        self.command(Command::Bias, &[])?;
        let samples = dark(&block()).samples();
        self.model.frame(&samples, 0);
        self.dea.start(&samples);
        self.run_until(TIME_OUT, |it| it.dea.is_done())?;
        self.command(Command::Timed, &[])
    }

    fn frame(&mut self) -> Outcome {
        self.mishaps.clear();
        self.memories.published.clear();
        self.dea.reset();
        let photons = [
            (1, 1, 700),
            (1, 2, 300),
            (2, 7, 900),
            (4, 4, 2000),
            (4, 10, 150),
        ];
        let samples = lit(&block(), &photons).samples();
        self.dea.start(&samples);
        self.run_until(TIME_OUT, |it| it.dea.is_done())?;
        let records = self.model.frame(&samples, 0).unwrap_or_default();
        let due = Vec::from_iter(records.iter().flat_map(|record| record.encode()));
        let answered = self.command(Command::Status, &[]);
        self.mishaps.bear(answered)?;
        self.wait(2)?;

        let mut words = self.memories.published.clone();
        // The last word of an exposure counts its parity errors.
        self.has_reported |= words.last().is_some_and(|&errors| errors != 0);
        let timestamp = words.get_mut(TIMESTAMP_WORD).map(mem::take);
        let elapsed = self.started_at / MICROSECOND;
        let ahead = timestamp.map(|time| vec![i64::from(time) - elapsed as i64]);
        self.mishaps.bear(self.timestamps.follow(ahead, 1))?;
        self.mishaps.check()?;
        expect_eq!(words, due);
        Ok(())
    }

    fn has_reported(&self) -> bool {
        self.has_reported
    }

    /// The longest job is a histogram's record.
    fn patience(&self) -> u64 {
        300_000
    }
}
