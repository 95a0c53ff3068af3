//! A capture of the HBR link.

use anyhow::{Result, ensure};
use feegate_icd::epic::Mode;
use feegate_icd::epic::hbr::{self, EVENT_WORDS, HEADER_WORDS, Record, Summary, field};

use super::clock::Clock;
use super::{CORE, MODES, contents};
use crate::files::picture::{Card, Field, Keyword};
use crate::instruments::xray::{Contents, Entry, Format, Review, Role, Split};

/// The frame number wraps here.
const FRAME_NUMBERS: u64 = 16;

#[derive(Clone, Default)]
pub struct Hbr {
    /// Of the frame in progress. It tells a pixel from the first word of a torn event.
    mode: Option<Mode>,
    /// Of the latest frame or cycle.
    number: Option<u64>,
    clock: Clock,
    /// The frame that was last reviewed is a timing cycle that follows another.
    follows_a_cycle: bool,
    has_turned: bool,
}

impl Format for Hbr {
    type Record = Record;

    const CORE: &str = CORE;
    const WORDS: &str = "16-bit HBR words, high byte first";
    const WORD_BYTES: usize = 2;
    const MOST_RECORD_BYTES: usize = Self::WORD_BYTES * EVENT_WORDS;
    const FRAME: &str = "frame";
    const TITLES: [&str; 3] = ["FRAME", "RAWX", "RAWY"];
    const FIELDS: &[Field<'static>] = &contents::FIELDS;
    const UNCOMPARED: &[&str] = &["edu", "coarse_time", "fine_time"];

    fn unaided(columns: Option<u32>) -> Result<Self> {
        ensure!(
            columns.is_none(),
            "{CORE} marks the end of each line; leave out --columns"
        );
        Ok(Self::default())
    }

    fn split(&mut self, bytes: &[u8], _: bool, is_last: bool) -> Split<Record> {
        let is_first = |word: u16| field::FIRST.get(word.into()) == 1;
        let mut rest = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&pair| u16::from_be_bytes(pair));
        let Some(first) = rest.next() else {
            return Split::Unfinished;
        };
        if !is_first(first) {
            return Split::Junk(2, "torn", "a record lacks its first word".into());
        }
        let mut words = vec![first];
        words.extend(rest.take_while(|&word| !is_first(word)).take(EVENT_WORDS));
        let is_at_end = words.len() == bytes.len() / 2;
        let is_data = field::FORMAT.get(first.into()) == hbr::Format::Data as u32;
        let due = match self.mode {
            _ if !is_data => HEADER_WORDS,
            Some(Mode::Transparent) => 1,
            None if words.len() == 1 => 1,
            _ => EVENT_WORDS,
        };
        if is_at_end && (!is_last || words.len() < due) {
            return Split::Unfinished;
        }
        let length = 2 * words.len();
        // A word too many is most likely the rest of a record whose first word is lost.
        let Some(whole) = words.get(..due) else {
            return Split::Junk(
                length,
                "torn",
                format!("a record has {} of its {due} words", words.len()),
            );
        };
        let Some(record) = Record::parse(whole) else {
            return Split::Junk(
                length,
                "malformed",
                format!("the record {whole:04x?} has a bit set that must be 0"),
            );
        };
        match record {
            Record::Header(header) => self.mode = Some(header.mode),
            Record::Trailer(_) => self.mode = None,
            _ => {}
        }
        Split::Record(2 * due, record)
    }

    fn role(record: &Record) -> Role {
        match record {
            Record::Header(_) => Role::Start,
            Record::Event(_) | Record::Pixel { .. } => Role::Body,
            Record::Time(_) => Role::Turn,
            Record::Trailer(_) => Role::End,
        }
    }

    fn entry(record: &Record) -> Entry {
        let summary = |kind, summary: Summary| {
            Entry::new(kind)
                .with("frame", summary.frame)
                .with("edu", summary.edu)
                .with("overflow", summary.overflow)
                .with("count", summary.count)
                .with("coarse_time", summary.time.coarse)
                .with("fine_time", summary.time.fine)
        };
        match *record {
            Record::Header(header) => Entry::new("header")
                .with("frame", header.frame)
                .with("mode", MODES[header.mode as usize].0)
                .with("ccd", header.ccd)
                .with("node", header.node)
                .with("threshold", header.threshold)
                .with("gatti_is_zero", header.gatti_is_zero)
                .with("window", header.window)
                .with("integration", header.integration),
            Record::Event(event) => Entry::new("event")
                .with("x", event.x)
                .with("y", event.y)
                .with("pattern", event.pattern)
                .with("periphery", event.periphery)
                .with("e1", event.e1)
                .with("e2", event.e2)
                .with("e3", event.e3)
                .with("e4", event.e4),
            Record::Pixel { value, ends_line } => Entry::new("pixel")
                .with("value", value)
                .with("ends_line", ends_line),
            Record::Time(content) => summary("time", content),
            Record::Trailer(content) => summary("trailer", content),
        }
    }

    fn review(&mut self, records: &[Record]) -> Review {
        let header = match records.first() {
            Some(Record::Header(header)) => Some(header.frame),
            _ => None,
        };
        let end = match records.last() {
            Some(Record::Time(summary) | Record::Trailer(summary)) => Some(summary),
            _ => None,
        };
        let due = self.number.map_or(0, |latest| latest + 1);
        let sent = header.or(end.map(|end| end.frame));
        let skipped = sent.map_or(0, |sent| u64::from(sent).wrapping_sub(due) % FRAME_NUMBERS);
        let number = due + skipped;
        let mut review = Review {
            number,
            ..Review::default()
        };
        if skipped > 0 && self.number.is_some() {
            let (sent, due) = (number % FRAME_NUMBERS, due % FRAME_NUMBERS);
            review.problem("gap", format!("the frame number is {sent}, not {due}: {skipped} missing, unless the core was reset"));
        }
        // A part of a frame that names no number must not use one up.
        if sent.is_some() {
            self.number = Some(number);
        }
        (review.time, review.row_time) = self.clock.read(number, records);
        self.follows_a_cycle = self.has_turned && header.is_none();
        self.has_turned = matches!(records.last(), Some(Record::Time(_)));
        let Some(end) = end else {
            return review;
        };
        if header.is_some_and(|frame| frame != end.frame) {
            review.problem(
                "frame",
                format!("frame {number} ends with the frame number {}", end.frame),
            );
        }
        if end.overflow {
            review.has_loss = true;
            review.problem(
                "overflow",
                format!(
                    "frame {number} has the overflow flag: the FIFO was full, or a line was ragged"
                ),
            );
        }
        review
    }

    fn contents(&self, records: &[Record]) -> Contents {
        contents::of(records, self.follows_a_cycle)
    }

    fn event_cards() -> Vec<Card> {
        vec![("PHASUM", Keyword::Text("E1+E2".into()), "how PHA is made")]
    }
}
