//! What a scenario works with: the rig, in terms of commands and frames.

use feegate_icd::epic::Mode;
use feegate_icd::epic::hbr::{Event, Header, Record, Summary, field};
use feegate_icd::epic::lbr::{Command, READ_BACK, REPORT, block};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Rig;
use super::board::Straps;
use super::board::sdd::{Burst, Shape};
use super::picture::Picture;
use crate::harness::{Failure, Finished, Outcome, Run, expect_eq, expect_that};

/// The threshold that [`Bench::start`] sets.
pub const THRESHOLD: u16 = 20;
/// The bits of C-MOD besides the mode.
pub const RUN: u16 = 4;
pub const FAST: u16 = 8;
/// The manual's 1.9 µs, for `tim_clk` and `tim_rst`.
pub const PULSE_CLOCKS: u64 = 38;

/// The records of a frame.
#[derive(Debug)]
pub struct Readout {
    pub header: Header,
    pub events: Vec<Event>,
    /// Each value, and whether it ends a line.
    pub pixels: Vec<(u16, bool)>,
    /// Each time record, with the number of events before it.
    pub cycles: Vec<(usize, Summary)>,
    pub trailer: Summary,
}

impl Readout {
    /// What `field` gives for each event.
    pub fn each<T>(&self, field: impl Fn(&Event) -> T) -> Vec<T> {
        self.events.iter().map(field).collect()
    }

    /// X, Y and E1 of each event.
    pub fn hits(&self) -> Vec<(u16, u16, u16)> {
        self.each(|event| (event.x, event.y, event.e1))
    }

    /// From a header to its trailer.
    fn parse(records: &[Record]) -> Option<Self> {
        let &[
            Record::Header(header),
            ref body @ ..,
            Record::Trailer(trailer),
        ] = records
        else {
            return None;
        };
        let (mut events, mut pixels, mut cycles) = (Vec::new(), Vec::new(), Vec::new());
        for &record in body {
            match record {
                Record::Event(event) => events.push(event),
                Record::Pixel { value, ends_line } => pixels.push((value, ends_line)),
                Record::Time(summary) => cycles.push((events.len(), summary)),
                Record::Header(_) | Record::Trailer(_) => return None,
            }
        }
        Some(Self {
            header,
            events,
            pixels,
            cycles,
            trailer,
        })
    }
}

pub struct Bench {
    pub rig: Rig,
    pub random: ChaCha8Rng,
    /// The SDD link that frames are sent on.
    pub link: usize,
}

impl Bench {
    /// The EDU's number, the shape of SDD words and the error of the baud rate are random.
    pub fn run(run: Run, lbr_fast: bool, procedure: fn(&mut Self) -> Outcome) -> Finished {
        let mut random = ChaCha8Rng::seed_from_u64(!run.seed);
        let edu_id = random.random_range(0..8);
        let mut rig = Rig::before_reset(run, Straps { edu_id, lbr_fast });
        rig.shape = Shape::random(&mut random);
        rig.board.to_core.rate_error = random.random_range(-0.01..0.01);
        let mut bench = Self {
            rig,
            random,
            link: 0,
        };
        let outcome = (bench.rig.reset())
            .and_then(|()| procedure(&mut bench))
            .and_then(|()| bench.rig.settle())
            // Long enough for a word or a byte too many to show.
            .and_then(|()| bench.rig.wait(1000 + 5 * bench.rig.straps.bit()));
        bench.rig.finish(outcome)
    }

    /// Sends a command that must be acknowledged.
    pub fn send(&mut self, command: Command, parameters: &[u16]) -> Outcome {
        let answer = self.rig.command(command as u8, parameters)?;
        expect_eq!(answer, [0x1100 | command as u16]);
        Ok(())
    }

    /// The second word of the execution report.
    pub fn report(&mut self) -> Outcome<u16> {
        let answer = self.rig.command(REPORT, &[])?;
        expect_eq!(answer[0], 0x44FD);
        Ok(answer[1])
    }

    /// The status of a command's execution, or the error of its anomaly.
    pub fn verdict(&mut self, code: u8, parameters: &[u16]) -> Outcome<u8> {
        let answer = self.rig.command(code, parameters)?;
        let (acknowledge, word) = match answer[..] {
            [_] => (0x11, self.report()?),
            [_, 0xFF00, 4, word, _] => (0x22, word),
            _ => return Err(Failure::Expectation(format!("{answer:04x?} is no anomaly"))),
        };
        expect_eq!(answer[0].to_be_bytes(), [acknowledge, code]);
        expect_eq!(word >> 8, u16::from(code));
        Ok(word as u8)
    }

    /// What a command has loaded.
    pub fn read(&mut self, command: Command, parameters: &[u16]) -> Outcome<Vec<u16>> {
        self.response(READ_BACK | command as u8, parameters)
    }

    /// The word of C-STAT.
    pub fn status(&mut self) -> Outcome<u16> {
        Ok(self.response(Command::Status as u8, &[])?[0])
    }

    fn response(&mut self, code: u8, parameters: &[u16]) -> Outcome<Vec<u16>> {
        let answer = self.rig.command(code, parameters)?;
        expect_eq!(answer[0].to_be_bytes(), [0x22, code]);
        let data = answer[3..answer.len() - 1].to_vec();
        expect_eq!(answer[1..], block(code, &data));
        Ok(data)
    }

    /// Loads a header that has only a threshold.
    pub fn set_threshold(&mut self, threshold: u16) -> Outcome {
        let [top, middle, low] = [10, 5, 0].map(|shift| threshold >> shift & 31);
        self.send(Command::Header, &[top << 4, middle << 10, low << 10, 0, 0])
    }

    /// Runs in a mode, with the HBR link at 5 MHz.
    pub fn enter(&mut self, mode: Mode) -> Outcome {
        self.send(Command::Mode, &[mode as u16 | RUN | FAST])
    }

    /// Likewise, with [`THRESHOLD`].
    pub fn start(&mut self, mode: Mode) -> Outcome {
        self.set_threshold(THRESHOLD)?;
        self.enter(mode)
    }

    pub fn stop(&mut self) -> Outcome {
        self.send(Command::Mode, &[FAST])
    }

    /// Returns at once; the words go out while time passes.
    pub fn queue(&mut self, words: &[u16]) {
        (self.rig).queue(self.link, words.iter().copied().map(Burst::Word));
    }

    /// Returns when the last word has ended.
    pub fn feed(&mut self, words: &[u16]) -> Outcome {
        self.rig.send_pixels(self.link, words.iter().copied())
    }

    /// The frames that have come, which must be whole.
    pub fn collect(&mut self) -> Outcome<Vec<Readout>> {
        self.rig.settle()?;
        let words = self.rig.take_words();
        let records: Option<Vec<_>> = words
            .chunk_by(|_, &next| field::FIRST.get(next.into()) == 0)
            .map(Record::parse)
            .collect();
        let frames = records.and_then(|records| {
            let frames = records.split_inclusive(|record| matches!(record, Record::Trailer(_)));
            frames.map(Readout::parse).collect()
        });
        frames.ok_or_else(|| Failure::Expectation("the HBR words are not whole frames".into()))
    }

    /// Sends the last words of the one frame that is due.
    pub fn finish(&mut self, words: &[u16]) -> Outcome<Readout> {
        self.feed(words)?;
        let mut frames = self.collect()?;
        expect_eq!(frames.len(), 1);
        Ok(frames.remove(0))
    }

    /// A whole frame, which must lose nothing. In timing mode C-EOF ends it.
    pub fn expose(&mut self, picture: &Picture) -> Outcome<Readout> {
        self.feed(&picture.words())?;
        if self.rig.is_in_frame()? {
            self.send(Command::EndFrame, &[])?;
        }
        let readout = self.finish(&[])?;
        expect_that!(!readout.trailer.overflow, "the frame has lost data");
        Ok(readout)
    }

    /// Shows that an EDU that is in imaging mode with [`THRESHOLD`] is in order.
    pub fn expect_exact_frame(&mut self, number: u8) -> Outcome {
        let readout = self.expose(&Picture::flat(5, 4, 1).with([(1, 1, 700), (2, 1, 300)]))?;
        let event = Event {
            x: 3,
            y: 3,
            pattern: 2,
            periphery: 0,
            e1: 700,
            e2: 300,
            e3: 7,
            e4: 7,
        };
        expect_eq!(readout.events, [event]);
        let Summary { frame, count, .. } = readout.trailer;
        expect_eq!((readout.header.frame, frame, count), (number, number, 2));
        Ok(())
    }

    /// Holds `tim_clk` and `tim_rst` at these levels, and then low for as long.
    pub fn pulse(&mut self, clock: bool, reset: bool, clocks: u64) -> Outcome {
        self.rig.pulse(clock, reset, clocks)
    }

    pub fn random_words(&mut self, count: usize, most: u16) -> Vec<u16> {
        (0..count)
            .map(|_| self.random.random_range(0..=most))
            .collect()
    }
}
