//! One way in which the races so far may have gone: a model, and what it still owes.

use feegate_icd::epic::hbr::{Record, Time};
use feegate_icd::epic::lbr::{Acknowledge, Command, field};
use feegate_icd::epic::sdd;
use feegate_model::epic::{Edu, Fifo};

use super::ledger::{Ledger, Owed};
use super::{Exchange, Pixel, Window};
use crate::epic::board::hbr::Arrival;
use crate::epic::{CLOCK_NS, MICROSECOND};
use crate::harness::{Checked, require};

/// From the word that completes a record until it is in the FIFO, except in the last lines.
const LATENCY: u64 = 10 * MICROSECOND;

#[derive(Clone, PartialEq)]
pub struct Course {
    /// By this clock the last lines of the latest frame are done.
    closed: u64,
    /// While C-EOF may be under execution, the words that have fallen due behind its trailer.
    behind_end: Option<usize>,
    /// RAZ-C has been executed, and the ledger is still to follow.
    pub is_emptied: bool,
    pub ledger: Ledger,
    edu: Edu,
}

impl Course {
    pub fn new(edu_id: u8) -> Self {
        Self {
            closed: 0,
            behind_end: None,
            is_emptied: false,
            ledger: Ledger::default(),
            edu: Edu::new(edu_id),
        }
    }

    pub fn is_fast(&self) -> bool {
        self.edu.is_fast()
    }

    pub fn is_in_frame(&self) -> bool {
        self.edu.is_in_frame()
    }

    pub fn reset(&mut self, edu_id: u8) {
        self.empty_fifo();
        self.edu = Edu::new(edu_id);
    }

    pub fn empty_fifo(&mut self) {
        (self.closed, self.behind_end, self.is_emptied) = (0, None, false);
        self.ledger.abandon();
    }

    /// Returns the course in which the pixel's frame is passed over, if it may be.
    pub(super) fn take(&mut self, pixel: Pixel, time: Time) -> Option<Self> {
        let Pixel { clock, link, word } = pixel;
        let may_be_passed_over = sdd::EOI.get(word.into()) == 1
            && !self.edu.is_in_frame()
            && (clock < self.closed || self.ledger.may_be_full());
        let before = may_be_passed_over.then(|| self.clone());
        let records = self.edu.pixel(link, word, time);
        self.owe(&records, clock, clock);

        let mut other = before.filter(|_| !records.is_empty())?;
        other.edu.pass_over();
        if clock >= other.closed {
            other.ledger.push(Owed::NoRoomForHeader(clock));
        }
        Some(other)
    }

    /// The courses in which the model gives the core's answer.
    pub fn after_command(&self, exchange: &Exchange, time: Time) -> Checked<Vec<Self>> {
        let outcomes: Vec<_> = [false, true]
            .into_iter()
            .filter(|&is_draining| !is_draining || self.behind_end.is_some())
            .map(|is_draining| self.clone().command(exchange, time, is_draining))
            .collect();
        if outcomes.iter().any(Result::is_ok) {
            return Ok(outcomes.into_iter().flatten().collect());
        }
        outcomes.into_iter().collect()
    }

    pub fn receive(&mut self, arrival: &Arrival, starts: &[u64]) -> Checked {
        self.ledger.receive(arrival, starts)?;
        if self.ledger.is_settled() && !self.edu.is_in_frame() {
            self.closed = self.closed.min(arrival.start + LATENCY);
        }
        Ok(())
    }

    /// The model is told what the answer claims of the FIFO, and the ledger checks the claims.
    fn command(mut self, exchange: &Exchange, time: Time, is_draining: bool) -> Checked<Self> {
        let &Exchange { answer, window, .. } = exchange;
        let mut fifo = Fifo {
            is_draining,
            ..Fifo::default()
        };
        if let Some(words) = self.behind_end {
            self.ledger.claim_level(is_draining, window, words);
            self.behind_end = is_draining.then_some(words);
        }
        if exchange.acknowledges(Acknowledge::Response, Command::Status)
            && let [_, code, _, status, _] = *answer
            && code as u8 == Command::Status as u8
        {
            fifo.has_words = field::STATUS_WAITING.get(status.into()) == 1;
            fifo.has_overflowed = field::STATUS_OVERFLOW.get(status.into()) == 1;
            let in_flight = self
                .ledger
                .words_due_after(window.from.saturating_sub(LATENCY));
            self.ledger.claim_level(fifo.has_words, window, in_flight);
            self.ledger.push(Owed::Flag {
                is_set: fifo.has_overflowed,
                // Outside a frame nothing is on its way, as a command waits for the last lines.
                from: if self.edu.is_in_frame() {
                    window.from
                } else {
                    u64::MAX
                },
            });
        }
        let reply = self.edu.receive(exchange.bytes, time, fifo);
        let at = (answer.iter().zip(&reply.answer)).position(|(seen, due)| seen != due);
        let excerpt = |words: &[u16]| words[at.unwrap_or(0)..].iter().take(6).copied().collect();
        let [seen, due]: [Vec<_>; 2] = [answer, &reply.answer].map(excerpt);
        require!(
            reply.answer == answer,
            "from word {}, the answer to {:02x?} is {seen:04x?}, and the model's {due:04x?}",
            at.unwrap_or(0),
            &exchange.bytes[..exchange.bytes.len().min(8)]
        );
        if [Acknowledge::Received, Acknowledge::Response]
            .iter()
            .any(|&kind| answer[0] >> 8 == kind as u16)
        {
            self.closed = self.closed.min(window.to);
        }
        self.is_emptied = reply.empties_fifo;
        self.owe(&reply.records, window.from, window.to);
        if !reply.records.is_empty() {
            self.behind_end = Some(0);
        }
        Ok(self)
    }

    /// `from` and `to` bound the clock of the records' cause.
    fn owe(&mut self, records: &[Record], from: u64, mut to: u64) {
        if let Some(Record::Trailer(_)) = records.last() {
            to += self.edu.closing_time().as_nanos() as u64 / CLOCK_NS;
            self.closed = to;
        }
        let window = Window {
            from,
            to: to + LATENCY,
        };
        for &record in records {
            if let Some(words) = &mut self.behind_end {
                *words += record.encode().len();
            }
            self.ledger.push(Owed::Record(record, window));
        }
    }
}
