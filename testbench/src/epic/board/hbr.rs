//! The data-handling unit's end of the HBR link. It holds the waveform to the clock.

use std::collections::VecDeque;
use std::mem;

use feegate_icd::epic::Mode;
use feegate_icd::epic::hbr::{EVENT_WORDS, Format, HEADER_WORDS, field};

use crate::harness::{Checked, Way, require};

/// Clock, sample, data and end of frame.
type Lines = [bool; 4];
const LOW: Lines = [false; 4];
const PULSE: Lines = [false, false, false, true];

/// The words of a record, or the first few of one that was cut short.
#[derive(Default)]
pub struct Arrival {
    /// The clock in which the first began.
    pub start: u64,
    pub words: Vec<u16>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Idle,
    Word {
        edges: u32,
        value: u16,
    },
    BeforePulse,
    Pulse,
}

#[derive(Default)]
pub struct Receiver {
    lines: Lines,
    state: State,
    /// The latest word's, in clocks.
    period: u64,
    /// The first clock in which another word may start.
    free: u64,
    is_transparent: bool,
    arriving: Arrival,
    pub latest_change: u64,
    /// The clock in which each word so far began.
    pub starts: Vec<u64>,
    /// The start and the period of each word that the scoreboard has not taken.
    pub periods: VecDeque<(u64, u64)>,
    pub records: VecDeque<Arrival>,
    pub words: Vec<u16>,
}

impl Receiver {
    /// Whether no word or pulse is on the wire or due.
    pub fn is_idle(&self) -> bool {
        self.state == State::Idle
    }

    pub fn is_between_records(&self) -> bool {
        self.is_idle() && self.arriving.words.is_empty()
    }

    /// Ends a record that has only begun.
    pub fn cut(&mut self) {
        let begun = mem::take(&mut self.arriving);
        self.records
            .extend((!begun.words.is_empty()).then_some(begun));
    }

    pub fn reset(&mut self) {
        if let State::Word { .. } = self.state {
            self.starts.pop();
        }
        self.cut();
        (self.state, self.lines, self.free) = (State::Idle, LOW, 0);
    }

    #[inline]
    pub fn see(&mut self, now: u64, lines: Lines) -> Checked {
        if lines == self.lines {
            return Ok(());
        }
        let before = mem::replace(&mut self.lines, lines);
        let elapsed = now - mem::replace(&mut self.latest_change, now);
        self.follow(now, elapsed, before).map_err(|rule| {
            let [before, lines] = [before, lines].map(|lines| lines.map(u8::from));
            format!(
                "HBR clock, sample, data and end of frame go from {before:?} to {lines:?} after \
                 {elapsed} clocks, but {rule}"
            )
        })
    }

    fn follow(&mut self, now: u64, elapsed: u64, before: Lines) -> Checked {
        let lines = self.lines;
        let starts_bit = matches!(lines, [false, true, _, false]);
        self.state = match self.state {
            State::Idle => {
                require!(starts_bit, "only a word may start");
                require!(now >= self.free, "the gap is too short");
                self.starts.push(now);
                State::Word { edges: 0, value: 0 }
            }
            State::Word { edges, value } => {
                if edges == 0 {
                    self.period = 2 * elapsed;
                }
                require!(2 * elapsed == self.period, "a period is {}", self.period);
                let edges = edges + 1;
                if edges == 32 {
                    require!(lines == LOW, "a word has 16 bits");
                    self.end_word(now, value)?
                } else if edges % 2 == 0 {
                    require!(starts_bit, "the next bit is due");
                    State::Word { edges, value }
                } else {
                    let bit = before[2];
                    require!(lines == [true, true, bit, false], "only the clock may rise");
                    let value = value << 1 | u16::from(bit);
                    State::Word { edges, value }
                }
            }
            State::BeforePulse => {
                let is_pulse = lines == PULSE && elapsed == self.period;
                require!(is_pulse, "the pulse is due after {}", self.period);
                State::Pulse
            }
            State::Pulse => {
                let is_end = lines == LOW && elapsed == self.period;
                require!(is_end, "the pulse lasts {}", self.period);
                self.free = now + self.period;
                State::Idle
            }
        };
        Ok(())
    }

    fn end_word(&mut self, now: u64, word: u16) -> Checked<State> {
        let start = now - 16 * self.period;
        self.free = now + 2 * self.period;
        self.periods.push_back((start, self.period));
        self.words.push(word);
        let is_first = self.arriving.words.is_empty();
        let place = if is_first { "starts" } else { "goes on with" };
        Way::FromCore.note(now, || format!("HBR: a record {place} {word:#06x}"));
        require!(
            is_first == (field::FIRST.get(word.into()) == 1),
            "{word:#06x} cannot follow {:04x?} in a record",
            self.arriving.words
        );
        if is_first {
            self.arriving.start = start;
        }
        self.arriving.words.push(word);
        let first = self.arriving.words[0].into();
        let format = Format::ALL[field::FORMAT.get(first) as usize];
        if format == Format::Header {
            self.is_transparent = field::MODE.get(first) == Mode::Transparent as u32;
        }
        let (length, next) = match format {
            Format::Data if self.is_transparent => (1, State::Idle),
            Format::Data => (EVENT_WORDS, State::Idle),
            Format::Header => (HEADER_WORDS, State::Idle),
            Format::Time | Format::Trailer => (HEADER_WORDS, State::BeforePulse),
        };
        if self.arriving.words.len() < length {
            return Ok(State::Idle);
        }
        self.cut();
        Ok(next)
    }
}
