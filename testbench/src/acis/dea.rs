//! The source of the samples.

use std::collections::VecDeque;

use feegate_icd::acis::LEVELS;

use super::{Eagerness, MICROSECOND};
use crate::harness::{Input, Output, Pins};

pub const SAMPLE_CLOCKS: u64 = 5 * MICROSECOND / 2;
pub const FRAME_GAP_CLOCKS: u64 = 10_000 * MICROSECOND;

#[derive(Clone, Copy)]
pub enum Pace {
    Random(Eagerness),
    /// 2.5 µs a sample, and 10 ms between frames.
    True,
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub value: u16,
    pub is_first: bool,
}

pub struct Dea {
    data: Input,
    first: Input,
    valid: Input,
    ready: Output,
    queue: VecDeque<Sample>,
    pace: Pace,
    offered_at: Option<u64>,
    /// When the sample before was offered, if that was at the present pace.
    last_offered_at: Option<u64>,
}

impl Dea {
    pub fn new(pins: &Pins) -> Self {
        Self {
            data: pins.input("dea_data"),
            first: pins.input("dea_first"),
            valid: pins.input("dea_valid"),
            ready: pins.output("dea_ready"),
            queue: VecDeque::new(),
            pace: Pace::Random(Eagerness::ALWAYS),
            offered_at: None,
            last_offered_at: None,
        }
    }

    pub fn reset(&mut self) {
        self.queue.clear();
        self.offered_at = None;
    }

    /// The next sample is due at once.
    pub fn set_pace(&mut self, pace: Pace) {
        (self.pace, self.last_offered_at) = (pace, None);
    }

    /// Queues samples that start a frame.
    pub fn start(&mut self, samples: &[u16]) {
        let first = self.queue.len();
        self.go_on(samples);
        if let Some(sample) = self.queue.get_mut(first) {
            sample.is_first = true;
        }
    }

    /// Queues samples with no `dea_first` among them.
    pub fn go_on(&mut self, samples: &[u16]) {
        self.queue.extend(samples.iter().map(|value| Sample {
            value: value % LEVELS as u16,
            is_first: false,
        }));
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.queue.is_empty()
    }

    /// The data are noise while they are not valid.
    #[inline]
    pub fn drive(&mut self, pins: &mut Pins, dice: u32) {
        if self.offered_at.is_some() {
            return;
        }
        let due = (self.queue.front().copied()).filter(|next| match self.pace {
            Pace::Random(eagerness) => eagerness.is_willing(dice as u8),
            Pace::True => self.last_offered_at.is_none_or(|before| {
                let gap = u64::from(next.is_first) * FRAME_GAP_CLOCKS;
                pins.cycle() >= before + gap.max(SAMPLE_CLOCKS)
            }),
        });
        let shown = due.unwrap_or(Sample {
            value: (dice >> 20) as u16,
            is_first: dice & 1 << 19 != 0,
        });
        pins.set(self.data, shown.value);
        pins.set(self.first, shown.is_first);
        pins.set(self.valid, due.is_some());
        self.offered_at = due.map(|_| pins.cycle());
    }

    /// The sample that passed in the latest clock and, at the true pace, the clocks that it waited.
    #[inline]
    pub fn observe(&mut self, pins: &Pins) -> Option<(Sample, Option<u64>)> {
        let offered_at = self.offered_at.take_if(|_| pins.is(self.ready))?;
        self.last_offered_at = Some(offered_at);
        let wait = matches!(self.pace, Pace::True).then(|| pins.cycle() - 1 - offered_at);
        Some((self.queue.pop_front()?, wait))
    }
}
