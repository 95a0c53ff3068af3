//! What an X-ray core's captures are made of.

use anyhow::Result;

use super::Entry;
use crate::files::picture::{Card, Field, Image};
use crate::job::listing::Finding;

/// Reads one capture, in order.
pub trait Format: Clone {
    type Record: PartialEq;

    const CORE: &str;
    /// What the file should hold.
    const WORDS: &str;
    const WORD_BYTES: usize;
    const MOST_RECORD_BYTES: usize;
    /// What the core's documents call a frame.
    const FRAME: &str;
    /// The titles of an event's frame number, column and row.
    const TITLES: [&str; 3];
    /// The columns of an event after its time, frame and position.
    const FIELDS: &[Field<'static>];
    /// The fields of an entry that no scenario decides.
    const UNCOMPARED: &[&str];

    /// For a capture without a scenario. `columns` is the option of that name.
    fn unaided(columns: Option<u32>) -> Result<Self>;

    /// What `bytes` start with. `is_lost` after junk, and `is_last` if no more bytes follow.
    fn split(&mut self, bytes: &[u8], is_lost: bool, is_last: bool) -> Split<Self::Record>;

    fn role(record: &Self::Record) -> Role;

    fn entry(record: &Self::Record) -> Entry;

    /// Judges a frame's records, which may lack their start or their end.
    fn review(&mut self, records: &[Self::Record]) -> Review;

    fn contents(&self, records: &[Self::Record]) -> Contents;

    /// What the table of events should say of how its columns were made.
    fn event_cards() -> Vec<Card>;
}

pub enum Split<R> {
    /// The bytes end before the next record does.
    Unfinished,
    /// A record, after its length in bytes.
    Record(usize, R),
    /// So many bytes belong to no record, with the problem's code and its reason.
    Junk(usize, &'static str, String),
}

/// A record's place in its frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Start,
    Body,
    End,
    /// Ends one frame, and the next follows with no start of its own.
    Turn,
}

#[derive(Default)]
pub struct Review {
    /// As the core counts, without wrapping.
    pub number: u64,
    /// Of its start, in seconds, if a record gives it.
    pub time: Option<f64>,
    pub row_time: Option<RowTime>,
    /// The core says that it lost some of the frame.
    pub has_loss: bool,
    pub findings: Vec<Finding>,
}

/// In a mode that clocks the CCD without a pause, an event's row is its time.
#[derive(Clone, Copy)]
pub struct RowTime {
    pub rows: usize,
    /// Of one row.
    pub seconds: f64,
    /// The step between two frames' times is a better measure, if there are two.
    pub is_nominal: bool,
}

impl Review {
    pub fn problem(&mut self, code: &'static str, message: String) {
        self.findings.push(Finding::Problem { code, message });
    }

    pub fn warning(&mut self, message: String) {
        self.findings.push(Finding::Warning { message });
    }
}

pub struct Frame<R> {
    pub number: u64,
    pub time: Option<f64>,
    pub row_time: Option<RowTime>,
    pub has_start: bool,
    pub has_end: bool,
    pub has_loss: bool,
    /// Some of its bytes were junk.
    pub is_damaged: bool,
    pub records: Vec<R>,
    pub contents: Contents,
}

#[derive(Default)]
pub struct Contents {
    pub events: Vec<Event>,
    pub picture: Option<Picture>,
    pub histogram: Option<Histogram>,
}

#[derive(Clone)]
pub struct Event {
    /// The centre's column, from 0.
    pub x: usize,
    pub y: usize,
    /// Its row is in the frame before the one that it came with.
    pub is_late: bool,
    pub energy: i32,
    /// The pixels that are known to be in `energy`.
    pub pixels: usize,
    /// The big-endian cells of [`Format::FIELDS`].
    pub cells: Vec<u8>,
}

/// A frame's pixels as they came.
pub struct Picture {
    pub image: Image,
    pub is_sent: Vec<bool>,
    /// The nodes' overclocks side by side.
    pub overclocks: Option<Image>,
}

pub struct Histogram {
    /// Each node's title, and its count of each value.
    pub nodes: Vec<(&'static str, Vec<u32>)>,
    pub cards: Vec<Card>,
}
