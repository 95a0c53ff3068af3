//! Holds the replies, the exposures and the bias memory to the golden model.

use std::mem;

use feegate_icd::acis::mailbox::{Command, message};
use feegate_icd::acis::record::Record;
use feegate_icd::acis::{CLOCK_HZ, SIDE};
use feegate_model::acis::Fep;

use super::dea::Sample;
use super::sram::Sram;
use super::{MICROSECOND, PUBLICATION};
use crate::harness::{Checked, Timings, require};

/// Where the time stamp is in an exposure's words.
pub const TIMESTAMP_WORD: usize = 2;

#[derive(Default)]
pub struct Scoreboard {
    pub model: Fep,
    /// Whether the latest reply left the core with no run or calibration.
    pub is_idle: bool,
    pub bytes_checked: u64,
    pub timings: Timings,
    reset_at: u64,
    reply: Vec<u32>,
    /// The exposure that is neither published nor dropped, and when its last sample passed.
    owed: Option<(Vec<Record>, u64)>,
    /// Likewise, but its frame is finished, so only the ring's registers may still hold it up.
    due: Option<(Vec<Record>, u64)>,
    /// Whether a frame has begun since the memories were last compared.
    has_frame_begun: bool,
}

impl Scoreboard {
    /// The memory is outside the core, and keeps whatever a frame had done to it so far.
    pub fn reset(&mut self, now: u64, sram: &Sram) {
        self.model = Fep::new();
        self.model.bias_memory_mut().copy_from_slice(&sram.words);
        (self.is_idle, self.reset_at, self.owed, self.due) = (true, now, None, None);
    }

    pub fn microseconds(&self, now: u64) -> u32 {
        ((now - self.reset_at) / MICROSECOND) as u32
    }

    #[inline]
    pub fn sample(&mut self, sample: Sample, now: u64) {
        self.has_frame_begun |= sample.is_first;
        let starts_at = sample.is_first.then(|| self.microseconds(now));
        if let Some(records) = self.model.sample(sample.value, starts_at) {
            self.owed = Some((records, now));
        }
    }

    /// A whole frame must be finished by now.
    pub fn frame_finished(&mut self) {
        self.due = self.due.take().or_else(|| self.owed.take());
    }

    /// The ring has shown all of the finished frame. If its exposure is not published, one of its
    /// words must have found the ring full.
    pub fn ring_caught_up(&mut self, ring_full_at: Option<usize>) -> Checked {
        let Some((records, _)) = self.due.take() else {
            return Ok(());
        };
        let words = length(&records);
        require!(
            ring_full_at.is_some_and(|written| written < words),
            "the {words} words from {:?} on had room, and are not published",
            records[0]
        );
        Ok(())
    }

    pub fn command(&mut self, words: &[u32], sram: &mut Sram) -> Checked {
        self.reply = self.model.command(words);
        self.is_idle = self.model.command(&message(Command::Status as u32, &[]))[2] == 0;
        if !self.model.is_in_frame()
            && mem::take(&mut self.has_frame_begun) | mem::take(&mut sram.is_written)
        {
            compare_memory(&sram.words, self.model.bias_memory())?;
        }
        Ok(())
    }

    pub fn reply(&mut self, words: &[u32]) -> Checked {
        require!(
            words == self.reply,
            "the reply is {words:x?}, not {:x?}",
            self.reply
        );
        self.bytes_checked += size_of_val(words) as u64;
        Ok(())
    }

    pub fn published(&mut self, words: &[u32], now: u64) -> Checked {
        let (records, whole_at) = (self.due.take().or_else(|| self.owed.take()))
            .ok_or_else(|| format!("{} words were published unasked", words.len()))?;
        let mut seen = words.iter().copied().enumerate();
        for (number, record) in records.iter().enumerate() {
            for (index, (expected, (at, word))) in
                record.encode().into_iter().zip(&mut seen).enumerate()
            {
                let tolerance = u32::from(at == TIMESTAMP_WORD);
                require!(
                    word.wrapping_sub(expected).wrapping_add(tolerance) <= 2 * tolerance,
                    "word {index} of record {number} is {word:#x}, not {expected:#x}: {}",
                    brief(record)
                );
            }
        }
        require!(
            words.len() == length(&records),
            "an exposure has {} words, not {}",
            words.len(),
            length(&records)
        );
        self.bytes_checked += size_of_val(words) as u64;
        self.timings.record(&PUBLICATION, now - whole_at, CLOCK_HZ)
    }
}

fn length(records: &[Record]) -> usize {
    records.iter().map(|record| record.kind().words()).sum()
}

fn brief(record: &Record) -> String {
    format!("{record:?}").chars().take(300).collect()
}

fn compare_memory(seen: &[u32], expected: &[u32]) -> Checked {
    if seen == expected {
        return Ok(());
    }
    let at = (seen.iter().zip(expected))
        .take_while(|(seen, expected)| seen == expected)
        .count();
    Err(format!(
        "the bias pair at row {}, column {} is {:#x}, not {:#x}",
        2 * at / SIDE,
        2 * at % SIDE,
        seen[at],
        expected[at]
    ))
}
