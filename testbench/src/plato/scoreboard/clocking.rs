//! Checks that the CCD is clocked as the latched settings say, to the clock.

use feegate_model::plato::{Frame, Timeline};

use crate::harness::{Checked, require};
use crate::plato::board::CcdEvent;

/// A line transfer or a pixel has this many steps, none shorter than its share.
const STEPS: u64 = 8;

#[derive(Default)]
pub struct Clocking {
    state: State,
}

#[derive(Default)]
enum State {
    #[default]
    Idle,
    Reading(Progress),
    /// The frame takes its time, but moves no clock.
    Resting(Estimate),
    /// The pins may do anything until then, and nothing after.
    Stopped {
        by: u64,
    },
}

/// When a frame ends that shows nothing at the CCD pins. A held line cannot be seen there either,
/// so each sign of one puts the end off by as much as could be left.
struct Estimate {
    ends_by: u64,
    whole: u64,
    final_dump: u64,
    has_sent_pixels: bool,
}

struct Progress {
    ccd: usize,
    plan: Timeline,
    /// A line that is read then looks like one that is dumped.
    holds_dump_gate: bool,
    /// The lines of a frame transfer that are still to come.
    to_store: u32,
    lines: u32,
    /// Of the current line.
    pixels_left: u32,
    /// When the current transfer or pixel ends.
    due: u64,
    shortest_step: u64,
    last_step: u64,
}

impl Clocking {
    /// The first line transfer must start within `latency` clocks.
    pub fn expect(&mut self, now: u64, latency: u64, frame: &Frame) {
        let plan = frame.timeline().clone();
        self.state = if frame.drive().rests || !frame.is_readout() {
            State::Resting(Estimate {
                ends_by: now + latency + frame.clocks(),
                whole: frame.clocks(),
                final_dump: u64::from(plan.lines - plan.overscan_rows.end) * plan.line_transfer,
                has_sent_pixels: false,
            })
        } else {
            State::Reading(Progress {
                ccd: frame.ccd(0),
                holds_dump_gate: frame.drive().holds_dump_gate,
                to_store: plan.stored_lines,
                plan,
                lines: 0,
                pixels_left: 0,
                due: now + latency,
                shortest_step: 0,
                last_step: now,
            })
        };
    }

    /// A packet of pixels has come. If it was the last, at most the final dump is left.
    pub fn note_pixels(&mut self, now: u64) {
        if let State::Resting(estimate) = &mut self.state {
            estimate.ends_by = estimate.ends_by.max(now + estimate.final_dump);
            estimate.has_sent_pixels = true;
        }
    }

    /// A line may be waiting for its list, and no packet need ever show that.
    pub fn note_list_access(&mut self, now: u64) {
        if matches!(&self.state, State::Resting(estimate) if !estimate.has_sent_pixels) {
            self.note_unseen_wait(now);
        }
    }

    /// A line may have waited until now, with no packet to come after it.
    pub fn note_unseen_wait(&mut self, now: u64) {
        if let State::Resting(estimate) = &mut self.state {
            estimate.ends_by = estimate.ends_by.max(now + estimate.whole);
        }
    }

    pub fn stop(&mut self, by: u64) {
        self.state = State::Stopped { by };
    }

    /// When the clocking ends, once that is known.
    pub fn ended_at(&self, now: u64) -> Option<u64> {
        match &self.state {
            State::Idle => None,
            State::Reading(progress) => progress.is_complete().then_some(progress.due),
            State::Resting(estimate) => Some(estimate.ends_by).filter(|&end| end <= now),
            State::Stopped { by } => Some(*by),
        }
    }

    /// True if the event ends a line's wait.
    #[inline]
    pub fn follow(&mut self, now: u64, event: CcdEvent) -> Checked<bool> {
        match &mut self.state {
            State::Reading(progress) => progress.follow(now, event),
            State::Stopped { by } if now <= *by => Ok(false),
            State::Stopped { by } => Err(format!(
                "the CCD clocks were still running {} clocks after they had to stop",
                now - *by
            )),
            State::Idle | State::Resting(_) => Err("the CCD was clocked outside a readout".into()),
        }
    }

    pub fn is_under_way(&self) -> bool {
        matches!(&self.state, State::Reading(progress) if progress.lines > 0 && !progress.is_complete())
    }

    pub fn check_deadline(&self, now: u64) -> Checked {
        match &self.state {
            State::Reading(progress)
                if now > progress.due && !progress.is_complete() && !progress.may_hold() =>
            {
                Err(format!("the CCD clocks paused in line {}", progress.lines))
            }
            _ => Ok(()),
        }
    }
}

impl Progress {
    fn is_complete(&self) -> bool {
        self.lines == self.plan.lines && self.pixels_left == 0
    }

    fn may_hold(&self) -> bool {
        self.pixels_left == self.plan.columns
    }

    #[inline]
    fn follow(&mut self, now: u64, event: CcdEvent) -> Checked<bool> {
        let row = self.lines;
        require!(
            now - self.last_step >= self.shortest_step,
            "a CCD clock phase lasted {} clocks, less than an eighth of its period",
            now - self.last_step
        );
        self.last_step = now;
        match event {
            CcdEvent::LineStarted { ccd, storing } => {
                require!(
                    storing == (self.to_store > 0),
                    "the frame transfer did not have {} lines",
                    self.plan.stored_lines
                );
                require!(
                    ccd == self.ccd,
                    "CCD {ccd} is clocked, not CCD {}",
                    self.ccd
                );
                require!(
                    row < self.plan.lines,
                    "more than {row} lines were transferred"
                );
                require!(
                    self.pixels_left == 0,
                    "line {row} was moved onto {} unread pixels",
                    self.pixels_left
                );
                require!(
                    now == self.due || (self.shortest_step == 0 && now < self.due),
                    "line {row} was due at cycle {}",
                    self.due
                );
                self.begin(now, self.plan.line_transfer);
            }
            CcdEvent::LineArrived { dumped } if self.to_store > 0 => {
                require!(dumped, "the store's old charge was not dumped");
                self.to_store -= 1;
            }
            CcdEvent::LineArrived { dumped } => {
                let is_kept = self.plan.reads(row);
                require!(
                    dumped != is_kept || self.holds_dump_gate,
                    "line {row} was {}",
                    if dumped { "dumped" } else { "not dumped" }
                );
                self.lines += 1;
                self.pixels_left = if is_kept { self.plan.columns } else { 0 };
            }
            CcdEvent::PixelStarted => {
                require!(
                    self.pixels_left > 0,
                    "more than {} pixels were read from a line",
                    self.plan.columns
                );
                let was_held = now > self.due && self.may_hold();
                require!(
                    now == self.due || was_held,
                    "this pixel was due at cycle {}",
                    self.due
                );
                self.begin(now, self.plan.pixel_period);
                return Ok(was_held);
            }
            CcdEvent::PixelConverted => {
                self.pixels_left = self
                    .pixels_left
                    .checked_sub(1)
                    .ok_or("a pixel was converted twice")?
            }
            CcdEvent::Stepped => require!(
                now <= self.due,
                "a CCD clock changed outside a line transfer or pixel"
            ),
            CcdEvent::Parked | CcdEvent::Switched(_) => {
                return Err("the CCD clocks were cut off in the middle of a transfer".into());
            }
        }
        Ok(false)
    }

    fn begin(&mut self, now: u64, period: u64) {
        self.due = now + period;
        self.shortest_step = period / STEPS;
    }
}
