//! Checks that the CCD is clocked as the latched settings say, to the clock.

use std::ops::RangeInclusive;

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, Mode};
use feegate_model::plato::Readout;

use crate::harness::{Checked, require};
use crate::plato::MICROSECOND;
use crate::plato::board::CcdEvent;

/// The most clocks from a sync to the first line transfer.
const START_WITHIN: u64 = MICROSECOND;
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
    /// The pins may do anything until then, and nothing after.
    Stopped {
        by: u64,
    },
}

struct Progress {
    ccd: usize,
    rows: u32,
    columns: u32,
    all_lines: u32,
    kept_rows: RangeInclusive<u32>,
    pixel_period: u64,
    line_transfer: u64,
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
    pub fn expect(&mut self, now: u64, camera: Camera, readout: &Readout) {
        let geometry = readout.register(map::GEOMETRY);
        let partial = readout.register(map::PARTIAL_ROWS);
        let rows = field::ROWS.get(geometry);
        self.state = State::Reading(Progress {
            ccd: readout.ccd(0),
            rows,
            columns: field::COLUMNS.get(geometry),
            all_lines: rows + readout.register(map::OVERSCAN),
            kept_rows: match readout.mode() {
                Mode::PartialReadout => {
                    field::FIRST_ROW.get(partial)..=field::LAST_ROW.get(partial)
                }
                _ => 0..=rows,
            },
            pixel_period: readout.register(map::PIXEL_PERIOD).into(),
            line_transfer: readout.register(map::LINE_TRANSFER).into(),
            to_store: if camera == Camera::Fast { rows } else { 0 },
            lines: 0,
            pixels_left: 0,
            due: now + START_WITHIN,
            shortest_step: 0,
            last_step: now,
        });
    }

    pub fn stop(&mut self, by: u64) {
        self.state = State::Stopped { by };
    }

    /// When the clocking ends, once that is known.
    pub fn ended_at(&self) -> Option<u64> {
        match &self.state {
            State::Idle => None,
            State::Reading(progress) => progress.is_complete().then_some(progress.due),
            State::Stopped { by } => Some(*by),
        }
    }

    /// True if the event ends a line's wait.
    #[inline]
    pub fn follow(&mut self, now: u64, event: CcdEvent) -> Checked<bool> {
        match &mut self.state {
            State::Reading(progress)
                if event == CcdEvent::Selected && progress.lines > 0 && !progress.is_complete() =>
            {
                Err("the CCD was switched during its readout".into())
            }
            _ if event == CcdEvent::Selected => Ok(false),
            State::Reading(progress) => progress.follow(now, event),
            State::Stopped { by } if now <= *by => Ok(false),
            State::Stopped { by } => Err(format!(
                "the CCD clocks were still running {} clocks after they had to stop",
                now - *by
            )),
            State::Idle => Err("the CCD was clocked outside a readout".into()),
        }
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
        self.lines == self.all_lines && self.pixels_left == 0
    }

    fn may_hold(&self) -> bool {
        self.pixels_left == self.columns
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
                    self.rows
                );
                require!(
                    ccd == self.ccd,
                    "CCD {ccd} is clocked, not CCD {}",
                    self.ccd
                );
                require!(
                    row < self.all_lines,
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
                self.begin(now, self.line_transfer);
            }
            CcdEvent::LineArrived { dumped } if self.to_store > 0 => {
                require!(dumped, "the store's old charge was not dumped");
                self.to_store -= 1;
            }
            CcdEvent::LineArrived { dumped } => {
                let is_kept = row >= self.rows || self.kept_rows.contains(&row);
                require!(
                    dumped != is_kept,
                    "line {row} was {}",
                    if dumped { "dumped" } else { "not dumped" }
                );
                self.lines += 1;
                self.pixels_left = if dumped { 0 } else { self.columns };
            }
            CcdEvent::PixelStarted => {
                require!(
                    self.pixels_left > 0,
                    "more than {} pixels were read from a line",
                    self.columns
                );
                let was_held = now > self.due && self.may_hold();
                require!(
                    now == self.due || was_held,
                    "this pixel was due at cycle {}",
                    self.due
                );
                self.begin(now, self.pixel_period);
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
            CcdEvent::Parked | CcdEvent::Selected => {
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
