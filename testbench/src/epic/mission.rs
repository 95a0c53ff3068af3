//! The EDU in use: imaging frames with a few events, and a command during each.

use std::mem;

use feegate_icd::epic::Mode;
use feegate_icd::epic::hbr::{HEADER_WORDS, Record, Time};
use feegate_icd::epic::lbr::{ANOMALY, Acknowledge, BEGIN, Command, READ_BACK, block};
use feegate_model::epic::Edu;

use super::CLOCK_NS;
use super::bench::{FAST, PULSE_CLOCKS, RUN};
use super::board::sdd::{Burst, Shape};
use super::board::uart::{self, Character};
use super::board::{Board, Straps, hbr};
use super::picture::Picture;
use crate::harness::{Clocked, Mishaps, Mission, Outcome, Run, expect_eq};

const STRAPS: Straps = Straps {
    edu_id: 5,
    lbr_fast: true,
};
const WIDTH: usize = 8;
const HEIGHT: usize = 6;
/// Longer than a frame, and than the LBR link's time-out.
const TIME_OUT: u64 = 20_000;
/// For the pulse after a trailer, or until the core listens again.
const PAUSE: u64 = 100;

struct Imaging {
    board: Board,
    model: Edu,
    time: Time,
    /// The library is as after reset, and takes long to send.
    is_fresh: bool,
    has_reported: bool,
    mishaps: Mishaps,
}

pub fn launch(run: Run) -> Outcome<Box<dyn Mission>> {
    let mut board = Board::new(run, STRAPS);
    board.reset(STRAPS)?;
    Ok(Box::new(Imaging {
        board,
        model: Edu::new(STRAPS.edu_id),
        time: Time::default(),
        is_fresh: true,
        has_reported: false,
        mishaps: Mishaps::default(),
    }))
}

impl Clocked for Imaging {
    fn step(&mut self) -> Outcome {
        self.mishaps.bear(self.board.step())
    }
}

impl Imaging {
    fn pulse(&mut self, clock: bool, reset: bool) -> Outcome {
        self.board.set_time_lines(clock, reset);
        self.wait(PULSE_CLOCKS)?;
        self.board.set_time_lines(false, false);
        self.wait(PULSE_CLOCKS)
    }

    fn command(&mut self, code: u8, parameters: &[u16]) -> Outcome {
        let block = block(code, parameters);
        let due = self.model.command(&block, self.time).answer;
        let start = self.board.now() as f64;
        self.board.from_core = uart::Receiver::new(STRAPS.bit());
        self.board.to_core.send(start, &Character::of_words(&block));
        self.run_until(u64::MAX, |it| it.board.to_core.is_idle())?;
        self.run_until(TIME_OUT, |it| {
            it.board.from_core.received.len() >= 2 * due.len()
        })?;
        self.wait(PAUSE)?;
        let answer = Vec::from_iter(self.board.from_core.received.iter().map(|it| it.byte));
        self.has_reported |= answer.first() == Some(&(Acknowledge::Negative as u8))
            || answer.get(2..4) == Some(&[BEGIN, ANOMALY]);
        expect_eq!(
            answer,
            Vec::from_iter(due.iter().flat_map(|it| it.to_be_bytes()))
        );
        Ok(())
    }
}

impl Mission for Imaging {
    fn configure(&mut self) -> Outcome {
        self.model = Edu::new(STRAPS.edu_id);
        self.time = Time::default();
        self.pulse(false, true)?;
        self.command(Command::Reset as u8, &[])?;
        self.command(Command::Node as u8, &[0])?;
        if !mem::take(&mut self.is_fresh) {
            let read_back = block(READ_BACK | Command::Library as u8, &[]);
            let library = self.model.command(&read_back, self.time).answer;
            self.command(Command::Library as u8, &library[3..library.len() - 1])?;
        }
        // The threshold is 20.
        self.command(Command::Header as u8, &[0, 1, 20 << 10 | 2, 3, 4])?;
        self.command(Command::OffsetsX as u8, &[3, 1, 4, 1, 5, 9, 2, 6])?;
        self.command(Command::OffsetsY as u8, &[2, 7, 1, 8, 2, 8])?;
        self.command(Command::Gatti as u8, &[40])?;
        self.command(Command::Mode as u8, &[Mode::Imaging as u16 | RUN | FAST])
    }

    fn frame(&mut self) -> Outcome {
        self.mishaps.clear();
        self.board.hbr = hbr::Receiver::default();
        self.pulse(true, false)?;
        self.time.coarse += 1;

        let photons = [
            (1, 1, 700),
            (5, 1, 900),
            (6, 1, 300),
            (2, 4, 2000),
            (6, 4, 150),
        ];
        let picture = Picture::new(WIDTH, HEIGHT, |x, y| (50 + x + y) as u16).with(photons);
        let (start, mut due) = (self.board.now() * CLOCK_NS, Vec::new());
        for word in picture.words() {
            self.board.sdd[0].send(Burst::Word(word), Shape::FASTEST, start);
            due.extend(
                self.model
                    .pixel(0, word, self.time)
                    .iter()
                    .flat_map(Record::encode),
            );
        }
        let answered = self.command(READ_BACK | Command::Gatti as u8, &[]);
        self.mishaps.bear(answered)?;
        self.run_until(TIME_OUT, |it| {
            it.board.sdd[0].backlog() == 0 && it.board.hbr.words.len() >= due.len()
        })?;
        self.wait(PAUSE)?;

        let words = &self.board.hbr.words;
        let last = words
            .last_chunk::<HEADER_WORDS>()
            .and_then(|it| Record::parse(it));
        self.has_reported |= matches!(last, Some(Record::Trailer(it)) if it.overflow);
        self.mishaps.check()?;
        expect_eq!(*words, due);
        Ok(())
    }

    fn has_reported(&self) -> bool {
        self.has_reported
    }

    /// The longest response, or the last lines of the widest frame.
    fn patience(&self) -> u64 {
        600_000
    }
}
