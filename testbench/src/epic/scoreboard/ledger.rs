//! What the core owes on the HBR link, and whether the FIFO excuses what it leaves out.
//!
//! A record is judged when the link has got that far. By then the words before it are known, and
//! `starts` tells when each left, so the FIFO's level at its time is known too.

use std::collections::VecDeque;

use feegate_icd::epic::hbr::{FIFO_WORDS, HEADER_WORDS, Record};

use super::{PIPELINE, Window};
use crate::epic::board::hbr::Arrival;
use crate::harness::{Checked, require};

/// A header, event or pixel must leave ten words free.
const USABLE_WORDS: usize = FIFO_WORDS - 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Owed {
    /// With the window in which it meets the FIFO.
    Record(Record, Window),
    /// The excuse for a frame that started in this clock and was passed over.
    NoRoomForHeader(u64),
    /// An answer's claim that the FIFO had words, or none.
    Level {
        has_words: bool,
        window: Window,
        /// The words just before this entry that need not have entered.
        in_flight: usize,
    },
    /// C-STAT's overflow flag, read no sooner than `from`.
    Flag { is_set: bool, from: u64 },
}

#[derive(Clone, Default, PartialEq)]
pub struct Ledger {
    /// The words that have come, which are all that entered the FIFO before the front of `owed`.
    matched: usize,
    /// The overflow flag, as it stood behind those words.
    flag: bool,
    /// The core's own may have had the other value until this clock.
    flag_settles: u64,
    owed: VecDeque<Owed>,
}

impl Ledger {
    pub fn is_settled(&self) -> bool {
        self.owed.is_empty()
    }

    pub fn push(&mut self, owed: Owed) {
        self.owed.push_back(owed);
    }

    pub fn claim_level(&mut self, has_words: bool, window: Window, in_flight: usize) {
        self.push(Owed::Level {
            has_words,
            window,
            in_flight,
        });
    }

    pub fn abandon(&mut self) {
        *self = Self {
            matched: self.matched,
            ..Self::default()
        };
    }

    pub fn words_due_after(&self, clock: u64) -> usize {
        let words = |owed: &Owed| match owed {
            Owed::Record(record, window) if window.from >= clock => record.encode().len(),
            _ => 0,
        };
        self.owed.iter().map(words).sum()
    }

    /// Errs towards yes: the claim that a header did not fit is checked later.
    pub fn may_be_full(&self) -> bool {
        self.words_due_after(0) > USABLE_WORDS - 4 * HEADER_WORDS
    }

    /// Checks the claims at the front, and the loss of records that were due before `overdue`.
    pub fn review(&mut self, overdue: Option<u64>, starts: &[u64]) -> Checked {
        while let Some(&owed) = self.owed.front() {
            if let Owed::Record(_, window) = owed
                && overdue.is_none_or(|overdue| window.to >= overdue)
            {
                break;
            }
            self.excuse(owed, starts)?;
        }
        Ok(())
    }

    pub fn receive(&mut self, arrival: &Arrival, starts: &[u64]) -> Checked {
        let seen = || match Record::parse(&arrival.words) {
            Some(record) => format!("{record:?}"),
            None => format!("{:04x?}", arrival.words),
        };
        let mut refusal = "";
        while let Some(&owed) = self.owed.front() {
            if let Owed::Record(record, window) = owed
                && let record = self.flagged(record)
                && agrees(&record, &arrival.words)
            {
                let is_summary = matches!(record, Record::Time(_) | Record::Trailer(_));
                let least = self.level(window.to + PIPELINE, starts) + arrival.words.len();
                if arrival.start < window.from {
                    refusal = ", before its pixels";
                } else if least > USABLE_WORDS && !is_summary {
                    refusal = ", for which the FIFO had no room";
                } else {
                    match record {
                        Record::Header(_) | Record::Time(_) => self.set_flag(false, window),
                        Record::Trailer(summary) => self.flag = summary.overflow,
                        Record::Event(_) | Record::Pixel { .. } => {}
                    }
                    self.matched += arrival.words.len();
                    self.owed.pop_front();
                    return Ok(());
                }
            }
            (self.excuse(owed, starts))
                .map_err(|problem| format!("the core sends {}{refusal}; {problem}", seen()))?;
        }
        Err(format!(
            "the core sends {}{refusal}; nothing is due",
            seen()
        ))
    }

    /// Takes the front entry off without any word having come for it.
    fn excuse(&mut self, owed: Owed, starts: &[u64]) -> Checked {
        match owed {
            Owed::Record(record, window) => {
                let most = self.level(window.from, starts);
                let is_data = matches!(record, Record::Event(_) | Record::Pixel { .. });
                require!(
                    is_data && most + record.encode().len() > USABLE_WORDS,
                    "{:?} is due from cycle {}, when the FIFO had at most {most} words",
                    self.flagged(record),
                    window.from
                );
                self.set_flag(true, window);
            }
            Owed::NoRoomForHeader(clock) => {
                let most = self.level(clock, starts);
                require!(
                    most + HEADER_WORDS > USABLE_WORDS,
                    "a header is due from cycle {clock}, when the FIFO had at most {most} words"
                );
            }
            Owed::Level {
                has_words,
                window,
                in_flight,
            } => {
                let most = self.level(window.from.saturating_sub(PIPELINE), starts);
                let least = self.level(window.to + PIPELINE, starts);
                require!(
                    if has_words {
                        most > 0
                    } else {
                        least <= in_flight
                    },
                    "by the answer in cycle {} the FIFO is {}empty, but it had {least} to {most} \
                     words",
                    window.to,
                    if has_words { "not " } else { "" }
                );
            }
            Owed::Flag { is_set, from } => require!(
                is_set == self.flag || from <= self.flag_settles,
                "C-STAT's overflow flag is {is_set}"
            ),
        }
        self.owed.pop_front();
        Ok(())
    }

    /// The words before the front entry that had not left by `clock`.
    fn level(&self, clock: u64, starts: &[u64]) -> usize {
        let left = starts.partition_point(|&start| start <= clock);
        self.matched.saturating_sub(left)
    }

    fn set_flag(&mut self, is_set: bool, window: Window) {
        if self.flag != is_set {
            (self.flag, self.flag_settles) = (is_set, window.to);
        }
    }

    fn flagged(&self, mut record: Record) -> Record {
        if let Record::Time(summary) | Record::Trailer(summary) = &mut record {
            summary.overflow |= self.flag;
        }
        record
    }
}

/// Whether `words` are the record's, or its first few. The fine time may be one off.
fn agrees(record: &Record, words: &[u16]) -> bool {
    let mut due = record.encode();
    if let (Record::Time(summary) | Record::Trailer(summary), &[_, _, _, _, fine]) = (record, words)
        && fine.abs_diff(summary.time.fine) == 1
    {
        due[HEADER_WORDS - 1] = fine;
    }
    due.starts_with(words)
}
