//! From a capture's bytes to its records and frames, in bounded memory.

use std::mem;

use anyhow::Result;

use super::{Format, Frame, Role, SIDE, Split};
use crate::job::listing::Finding;
use crate::job::starts_inside;

/// A record for each pixel of the largest frame, with its start and its end.
const MOST_RECORDS: usize = SIDE * SIDE + 2;
const MOST_FRAME_BYTES: usize = 16 << 20;

pub enum Seen<'a, R> {
    Record(&'a R),
    Finding(Finding),
    Frame(Box<Frame<R>>),
}

/// Takes what is seen, after its offset in the capture.
pub type Sink<'a, R> = &'a mut dyn FnMut(u64, Seen<R>) -> Result<()>;

/// Bytes in a row that belong to no record.
struct Junk {
    offset: u64,
    code: &'static str,
    reason: String,
}

pub struct Reader<F: Format> {
    format: F,
    unread: Vec<u8>,
    /// Of the first unread byte.
    offset: u64,
    junk: Option<Junk>,
    has_had_record: bool,
    records: Vec<F::Record>,
    frame_bytes: usize,
    has_start: bool,
    is_damaged: bool,
    /// Whether a frame has begun, with its start or without.
    is_open: bool,
}

impl<F: Format> Reader<F> {
    pub fn new(format: F) -> Self {
        Self {
            format,
            unread: Vec::new(),
            offset: 0,
            junk: None,
            has_had_record: false,
            records: Vec::new(),
            frame_bytes: 0,
            has_start: false,
            is_damaged: false,
            is_open: false,
        }
    }

    /// For a capture whose first `bytes` are the rest of a record, and will not be pushed.
    pub fn after(format: F, bytes: usize) -> Self {
        let junk = (bytes > 0).then(|| Junk {
            offset: 0,
            code: "torn",
            reason: "a record lacks its first word".into(),
        });
        Self {
            junk,
            offset: bytes as u64,
            ..Self::new(format)
        }
    }

    /// `is_last` if the bytes end with a record, or the capture ends with them.
    pub fn push(&mut self, bytes: &[u8], is_last: bool, sink: Sink<F::Record>) -> Result<()> {
        self.unread.extend(bytes);
        let mut taken = 0;
        loop {
            let length =
                match self
                    .format
                    .split(&self.unread[taken..], self.junk.is_some(), is_last)
                {
                    Split::Unfinished => break,
                    Split::Junk(length, code, reason) => {
                        let offset = self.offset;
                        self.junk.get_or_insert(Junk {
                            offset,
                            code,
                            reason,
                        });
                        length
                    }
                    Split::Record(length, record) => {
                        self.report_junk(sink)?;
                        self.add(record, length, sink)?;
                        length
                    }
                };
            taken += length;
            self.offset += length as u64;
        }
        self.unread.drain(..taken);
        Ok(())
    }

    /// The capture has ended.
    pub fn finish(mut self, sink: Sink<F::Record>) -> Result<()> {
        self.push(&[], true, sink)?;
        self.report_junk(sink)?;
        if !self.unread.is_empty() {
            let message = format!(
                "the capture is cut short; the unfinished record at offset {} is left out",
                self.offset
            );
            self.warn(message, sink)?;
        }
        if self.is_open {
            self.warn(
                format!("the capture is cut short inside its last {}", F::FRAME),
                sink,
            )?;
            self.close(false, sink)?;
        }
        Ok(())
    }

    fn add(&mut self, record: F::Record, length: usize, sink: Sink<F::Record>) -> Result<()> {
        let role = F::role(&record);
        if role == Role::Start {
            if self.is_open {
                self.problem(format!("the {} before this has no end", F::FRAME), sink)?;
                self.close(false, sink)?;
            }
            (self.has_start, self.is_damaged) = (true, false);
        } else if !self.has_had_record {
            self.warn(
                format!("the capture starts inside its first {}", F::FRAME),
                sink,
            )?;
        } else if !self.is_open {
            self.problem(format!("this {} has no start", F::FRAME), sink)?;
        }
        sink(self.offset, Seen::Record(&record))?;
        (self.has_had_record, self.is_open) = (true, true);
        self.records.push(record);
        self.frame_bytes += length;
        if matches!(role, Role::End | Role::Turn) {
            self.close(true, sink)?;
            (self.has_start, self.is_open) = (role == Role::Turn, role == Role::Turn);
        } else if self.records.len() >= MOST_RECORDS || self.frame_bytes > MOST_FRAME_BYTES {
            self.problem(
                format!("this {} is too long; it is taken in parts", F::FRAME),
                sink,
            )?;
            self.close(false, sink)?;
        }
        Ok(())
    }

    fn close(&mut self, has_end: bool, sink: Sink<F::Record>) -> Result<()> {
        let records = mem::take(&mut self.records);
        let (has_start, is_damaged) = (
            mem::take(&mut self.has_start),
            mem::take(&mut self.is_damaged),
        );
        self.frame_bytes = 0;
        if records.is_empty() {
            return Ok(());
        }
        let review = self.format.review(&records);
        for finding in review.findings {
            sink(self.offset, Seen::Finding(finding))?;
        }
        let frame = Frame {
            number: review.number,
            time: review.time,
            row_time: review.row_time,
            has_start,
            has_end,
            has_loss: review.has_loss,
            is_damaged,
            contents: self.format.contents(&records),
            records,
        };
        sink(self.offset, Seen::Frame(Box::new(frame)))
    }

    fn report_junk(&mut self, sink: Sink<F::Record>) -> Result<()> {
        let Some(Junk {
            offset,
            code,
            reason,
        }) = self.junk.take()
        else {
            return Ok(());
        };
        let bytes = self.offset - offset;
        if offset == 0 && bytes < F::MOST_RECORD_BYTES as u64 {
            let message = starts_inside("record", bytes);
            return sink(offset, Seen::Finding(Finding::Warning { message }));
        }
        self.is_damaged = true;
        let message = format!("{reason}; {bytes} bytes from offset {offset} are left out");
        sink(offset, Seen::Finding(Finding::Problem { code, message }))
    }

    fn problem(&self, message: String, sink: Sink<F::Record>) -> Result<()> {
        let code = "frame";
        sink(
            self.offset,
            Seen::Finding(Finding::Problem { code, message }),
        )
    }

    fn warn(&self, message: String, sink: Sink<F::Record>) -> Result<()> {
        sink(self.offset, Seen::Finding(Finding::Warning { message }))
    }
}

/// Whether bytes begin as a frame does, or a good part of them are records. Other files hold a
/// record here and there by chance, and zeros may read as one start after another.
pub fn looks_like_capture<F: Format>(mut format: F, bytes: &[u8], is_last: bool) -> bool {
    let (mut at, mut in_records, mut is_lost) = (0, 0, false);
    let mut first_start_ends = None;
    loop {
        match format.split(&bytes[at..], is_lost, is_last) {
            Split::Unfinished => {
                let is_lone_start = is_last && first_start_ends == Some(at);
                return is_lone_start || 4 * in_records > bytes.len();
            }
            Split::Junk(length, ..) => (at, is_lost) = (at + length, true),
            Split::Record(length, record) => {
                match F::role(&record) {
                    Role::Start if at == 0 => first_start_ends = Some(length),
                    Role::Start => {}
                    _ if first_start_ends == Some(at) => return true,
                    _ => in_records += length,
                }
                (at, is_lost) = (at + length, false);
            }
        }
    }
}
