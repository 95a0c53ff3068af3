//! Compares everything that the core sends with the golden model.
//!
//! Where the specification lets timing decide, the scoreboard follows each [`Course`] that it
//! allows, and drops those that the pins then contradict. The core fails when none is left.

mod course;
mod ledger;

use feegate_icd::epic::CLOCK_HZ;
use feegate_icd::epic::lbr::{Acknowledge, Command};

use self::course::Course;
use super::board::Board;
use super::board::time::FINE_CLOCKS;
use super::limits::{FAST_PERIOD, SLOW_PERIOD};
use crate::harness::{Checked, Timings, require};

/// The clocks that a change at the pins may take to reach the core's logic, or to leave it.
const PIPELINE: u64 = 16;
/// The clocks for which the HBR link may rest while the FIFO has words: six slow periods.
const LONGEST_REST: u64 = 240;
/// More than this means a stimulus with too many races in a row to be judged.
const MOST_COURSES: usize = 1024;

/// The first and the last clock in which something may have happened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub from: u64,
    pub to: u64,
}

/// A command and its answer.
pub struct Exchange<'a> {
    pub bytes: &'a [u8],
    pub answer: &'a [u16],
    /// From the last stop bit to the answer's first start bit.
    pub window: Window,
}

impl Exchange<'_> {
    pub fn acknowledges(&self, kind: Acknowledge, command: Command) -> bool {
        self.answer[0].to_be_bytes() == [kind as u8, command as u8]
    }
}

pub struct Scoreboard {
    courses: Vec<Course>,
    /// Whether the HBR link was fast before the latest command, and when that took effect.
    earlier_rate: (bool, Window),
    pub timings: Timings,
    pub bytes_checked: u64,
}

impl Scoreboard {
    pub fn new(edu_id: u8) -> Self {
        Self {
            courses: vec![Course::new(edu_id)],
            earlier_rate: (false, Window { from: 0, to: 0 }),
            timings: Timings::default(),
            bytes_checked: 0,
        }
    }

    /// Whether the core owes nothing.
    pub fn is_settled(&self) -> bool {
        self.courses.iter().all(|course| course.ledger.is_settled())
    }

    pub fn is_in_frame(&self) -> bool {
        self.courses.iter().any(Course::is_in_frame)
    }

    /// Follows a reset of the core.
    pub fn reset(&mut self, board: &mut Board, edu_id: u8) -> Checked {
        self.take_pixels(board, board.now())?;
        self.take_records(board)?;
        self.courses.truncate(1);
        self.courses[0].reset(edu_id);
        Ok(())
    }

    /// Catches up with the board. No command may be between its last byte and its answer's end.
    pub fn poll(&mut self, board: &mut Board) -> Checked {
        let now = board.now();
        self.take_pixels(board, now.saturating_sub(PIPELINE))?;
        self.take_records(board)?;
        let is_resting = now - board.hbr.latest_change > LONGEST_REST;
        require!(
            !is_resting || board.hbr.is_between_records(),
            "the HBR link has stopped inside a record, or before the pulse that ends one"
        );
        let overdue = is_resting.then(|| now - LONGEST_REST);
        self.keep(|course| course.ledger.review(overdue, &board.hbr.starts))
    }

    pub fn exchange(&mut self, board: &mut Board, exchange: &Exchange) -> Checked {
        let Window { from, to } = exchange.window;
        self.bytes_checked += 2 * exchange.answer.len() as u64;
        self.earlier_rate = (self.courses[0].is_fast(), exchange.window);
        self.take_pixels(board, from - PIPELINE)?;

        // The command may take effect before any of the pixels in its window, or after them all.
        let is_rejected = exchange.answer[0] >> 8 == Acknowledge::Negative as u16;
        let last = if is_rejected { from } else { to };
        let times: Vec<_> = (from..=last)
            .step_by(FINE_CLOCKS as usize)
            .flat_map(|clock| board.time.readings(clock, last.min(clock + FINE_CLOCKS)))
            .collect();
        let mut waiting = std::mem::take(&mut self.courses);
        let mut problem = String::new();
        loop {
            for (course, &time) in pairs(&waiting, &times) {
                match course.after_command(exchange, time) {
                    Ok(courses) => merge(&mut self.courses, courses)?,
                    Err(difference) => problem = difference,
                }
            }
            let Some(pixel) = next_pixel(board, last) else {
                break;
            };
            give(&mut waiting, board, pixel)?;
            give(&mut self.courses, board, pixel)?;
        }
        require!(!self.courses.is_empty(), "{problem}");

        if self.courses[0].is_emptied {
            board.hbr.cut();
            self.take_records(board)?;
            let latest = board.hbr.starts.last().copied().unwrap_or(0);
            require!(latest <= to + PIPELINE, "a word starts after RAZ-C");
            self.courses.iter_mut().for_each(Course::empty_fifo);
        }
        Ok(())
    }

    fn take_pixels(&mut self, board: &mut Board, until: u64) -> Checked {
        while let Some(pixel) = next_pixel(board, until) {
            give(&mut self.courses, board, pixel)?;
        }
        Ok(())
    }

    fn take_records(&mut self, board: &mut Board) -> Checked {
        while let Some((start, period)) = board.hbr.periods.pop_front() {
            let (was_fast, change) = self.earlier_rate;
            let is_fast = match start {
                _ if start < change.from => was_fast,
                _ if start > change.to + PIPELINE => self.courses[0].is_fast(),
                _ if was_fast == self.courses[0].is_fast() => was_fast,
                _ => period < super::MICROSECOND,
            };
            let limit = if is_fast { &FAST_PERIOD } else { &SLOW_PERIOD };
            self.timings.record(limit, period, CLOCK_HZ)?;
        }
        while let Some(arrival) = board.hbr.records.pop_front() {
            self.bytes_checked += 2 * arrival.words.len() as u64;
            self.keep(|course| course.receive(&arrival, &board.hbr.starts))?;
        }
        Ok(())
    }

    /// Drops the courses that fail a check. The last one's problem is the core's.
    fn keep(&mut self, mut check: impl FnMut(&mut Course) -> Checked) -> Checked {
        let mut problem = String::new();
        (self.courses).retain_mut(|course| check(course).map_err(|why| problem = why).is_ok());
        require!(!self.courses.is_empty(), "{problem}");
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Pixel {
    clock: u64,
    link: usize,
    word: u16,
}

/// The earliest word of either link, if it ended by `until`.
fn next_pixel(board: &mut Board, until: u64) -> Option<Pixel> {
    let (clock, link) = (board.sdd.iter().enumerate())
        .filter_map(|(link, sender)| Some((sender.sent.front()?.0, link)))
        .min()
        .filter(|&(clock, _)| clock <= until)?;
    let (_, word) = board.sdd[link].sent.pop_front()?;
    Some(Pixel { clock, link, word })
}

fn give(courses: &mut Vec<Course>, board: &Board, pixel: Pixel) -> Checked {
    let (from, to) = (pixel.clock.saturating_sub(PIPELINE), pixel.clock + PIPELINE);
    let mut times = board.time.readings(from, to);
    let Some(time) = times.next() else {
        return Err("the core has not been reset".into());
    };
    // A word near an edge of `tim_clk` or `tim_rst` may be stamped on either side of it.
    let other_times: Vec<_> = times.collect();
    let mut forks = Vec::new();
    for (course, &time) in pairs(courses, &other_times) {
        let mut fork = course.clone();
        forks.extend(fork.take(pixel, time));
        forks.push(fork);
    }
    for course in courses.iter_mut() {
        forks.extend(course.take(pixel, time));
    }
    merge(courses, forks)
}

fn merge(courses: &mut Vec<Course>, more: Vec<Course>) -> Checked {
    for course in more {
        if !courses.contains(&course) {
            courses.push(course);
        }
    }
    require!(
        courses.len() <= MOST_COURSES,
        "the stimulus leaves more than {MOST_COURSES} outcomes open"
    );
    Ok(())
}

fn pairs<'a, A, B>(firsts: &'a [A], seconds: &'a [B]) -> impl Iterator<Item = (&'a A, &'a B)> {
    (firsts.iter()).flat_map(move |first| seconds.iter().map(move |second| (first, second)))
}
