//! Holds what the pins showed against the golden model.

use std::mem;
use std::slice::Iter;

use feegate_icd::spacewire::Packet;
use feegate_model::rmap::{Access, Memory, Store, Target, Written};

use super::bus::{Answer, Record};
use crate::harness::{Checked, require};

/// All that crossed the pins since the core was last idle.
pub struct Trace {
    pub packets: Vec<Packet>,
    pub packet_ends: Vec<u64>,
    pub replies: Vec<Packet>,
    pub reply_starts: Vec<u64>,
    /// The bytes of a reply that has not ended.
    pub unfinished: Vec<u8>,
    pub records: Vec<Record>,
    pub failures: Vec<u8>,
    /// Whether a reset ends it, so that it may stop short of what the model does.
    pub is_cut: bool,
}

/// Gives the model the answers that the core got.
struct Replay<'a> {
    records: Iter<'a, Record>,
    guard: &'a dyn Fn(Store) -> bool,
}

impl Replay<'_> {
    fn answer(&mut self) -> Option<Answer> {
        self.records.next()?.answer
    }
}

impl Memory for Replay<'_> {
    fn is_writable(&self, store: Store) -> bool {
        (self.guard)(store)
    }

    fn read(&mut self, _: u32) -> Option<u32> {
        self.answer().map(|answer| answer.word)
    }

    fn write(&mut self, _: u32, _: u32) -> Written {
        match self.answer() {
            Some(answer) if answer.is_refused => Written::Refused,
            Some(_) => Written::Stored,
            None => Written::Unanswered,
        }
    }
}

impl Trace {
    pub fn accesses(&self) -> Vec<Access> {
        self.records.iter().map(|record| record.access).collect()
    }

    /// Returns the bytes that it checked.
    pub fn judge(&self, target: Target, guard: &dyn Fn(Store) -> bool) -> Checked<u64> {
        let mut rest = Unjudged {
            memory: Replay {
                records: self.records.iter(),
                guard,
            },
            replies: self.replies.iter(),
            reply_starts: self.reply_starts.iter(),
            unfinished: &self.unfinished,
            failures: self.failures.iter(),
            is_cut: self.is_cut,
        };
        for (index, packet) in self.packets.iter().enumerate() {
            let end = self.packet_ends.get(index).copied().unwrap_or(u64::MAX);
            (rest.judge(target, packet, end))
                .map_err(|problem| format!("for {packet:02x?}, {problem}"))?;
        }
        (rest.check_is_empty())
            .map_err(|problem| format!("after {:02x?}, {problem}", self.packets))?;
        let replies = self.replies.iter().map(|reply| reply.bytes.len());
        Ok((replies.sum::<usize>() + 4 * self.records.len()) as u64)
    }
}

/// The part of a trace that no packet has accounted for yet.
struct Unjudged<'a> {
    memory: Replay<'a>,
    replies: Iter<'a, Packet>,
    reply_starts: Iter<'a, u64>,
    unfinished: &'a [u8],
    failures: Iter<'a, u8>,
    is_cut: bool,
}

impl Unjudged<'_> {
    /// Accounts for `packet`, which ended in the cycle `end`.
    fn judge(&mut self, target: Target, packet: &Packet, end: u64) -> Checked {
        let records = self.memory.records.clone();
        let expected = target.receive(packet, &mut self.memory);
        let accesses = records.clone().take(expected.accesses.len());
        let seen: Vec<_> = accesses.clone().map(|record| record.access).collect();
        require!(
            seen == expected.accesses || self.is_cut && expected.accesses.starts_with(&seen),
            "the accesses are {seen:x?}, not {:x?}",
            expected.accesses
        );
        require!(
            expected.stores_on_arrival || accesses.clone().all(|record| record.cycle > end),
            "an access started before the packet had ended"
        );
        if let Some(reply) = &expected.reply {
            self.judge_reply(reply, end)?;
        }
        if let Some(status) = expected.failure {
            let seen = self.failures.next();
            require!(
                seen.map_or(self.is_cut, |&seen| seen == status),
                "`failed` came with {seen:?}, not {status}"
            );
        }
        Ok(())
    }

    fn judge_reply(&mut self, expected: &Packet, end: u64) -> Checked {
        if let Some(seen) = self.replies.next() {
            require!(
                seen == expected,
                "the reply is {seen:02x?}, not {expected:02x?}"
            );
        } else {
            let seen = mem::take(&mut self.unfinished);
            require!(
                self.is_cut && expected.bytes.starts_with(seen),
                "only {seen:02x?} came of the reply {expected:02x?}"
            );
        }
        require!(
            self.reply_starts.next().is_none_or(|&start| start > end),
            "the reply started before the packet had ended"
        );
        Ok(())
    }

    fn check_is_empty(mut self) -> Checked {
        if let Some(record) = self.memory.records.next() {
            return Err(format!("{:x?} was one access too many", record.access));
        }
        require!(
            self.reply_starts.next().is_none(),
            "there was one reply too many: {:02x?}",
            (self.replies.next()).map_or(self.unfinished, |reply| &reply.bytes)
        );
        let failures = self.failures.as_slice();
        require!(failures.is_empty(), "`failed` also came with {failures:?}");
        Ok(())
    }
}
