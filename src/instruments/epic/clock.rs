//! When a frame began, and in timing mode how long its lines lasted.

use feegate_icd::epic::hbr::{Header, Record, Time};
use feegate_icd::epic::{FINE_MICROSECONDS, LINE, Mode};

use crate::instruments::xray::RowTime;

pub const COARSE_TIMES: u16 = 1 << 15;
pub const PIXEL_MICROSECONDS: usize = 5;
const FINE_SECONDS: f64 = FINE_MICROSECONDS as f64 / 1e6;

#[derive(Clone, Default)]
pub struct Clock {
    /// The latest time stamp, without wrapping.
    latest: f64,
    wrapped: f64,
    /// In timing mode.
    sequence: Option<Sequence>,
}

#[derive(Clone, Copy)]
struct Sequence {
    line_seconds: f64,
    /// Of its last cycle, if the header is right.
    last_lines: usize,
    /// The number of its latest whole cycle, and when that ended.
    cycle_end: Option<(u64, f64)>,
}

impl Sequence {
    /// Until two time records have come, the header's window at the fastest pace must do.
    fn of(header: Option<&Header>) -> Self {
        let [.., width, lines] = header.map_or([0; 4], |header| header.window);
        let [width, last_lines] = [width, lines].map(|it| (usize::from(it) + LINE - 1) % LINE + 1);
        Self {
            line_seconds: (width * PIXEL_MICROSECONDS) as f64 / 1e6,
            last_lines,
            cycle_end: None,
        }
    }
}

impl Clock {
    /// For the records of the frame or timing cycle with this number.
    pub fn read(&mut self, number: u64, records: &[Record]) -> (Option<f64>, Option<RowTime>) {
        if let Some(Record::Header(header)) = records.first() {
            self.sequence = (header.mode == Mode::Timing).then(|| Sequence::of(Some(header)));
        }
        let (stamp, is_whole) = match records.last() {
            Some(Record::Time(summary)) => (self.seconds(summary.time), true),
            Some(Record::Trailer(summary)) => (self.seconds(summary.time), false),
            _ => return (None, None),
        };
        let unseen = is_whole.then(|| Sequence::of(None));
        let Some(mut sequence) = self.sequence.take().or(unseen) else {
            return (Some(stamp), None);
        };
        // A timing cycle is stamped at its end, to the fine count below.
        let end = stamp + FINE_SECONDS;
        let start = (sequence.cycle_end)
            .filter(|&(before, start)| before + 1 == number && start <= end)
            .map(|(_, start)| start);
        if let Some(start) = start.filter(|_| is_whole) {
            sequence.line_seconds = (end - start) / LINE as f64;
        }
        let rows = match (is_whole, start) {
            (true, _) => LINE,
            (false, Some(_)) => sequence.last_lines % LINE,
            (false, None) => sequence.last_lines,
        };
        sequence.cycle_end = Some((number, end));
        self.sequence = is_whole.then_some(sequence);
        let seconds = sequence.line_seconds;
        let row_time = RowTime {
            rows,
            seconds,
            is_nominal: false,
        };
        (start.or(Some(end - rows as f64 * seconds)), Some(row_time))
    }

    /// A step back by over half of the coarse time's range is its wrap, and a smaller one a reset.
    fn seconds(&mut self, time: Time) -> f64 {
        let microseconds = u32::from(time.fine) * FINE_MICROSECONDS;
        let seconds = f64::from(time.coarse) + f64::from(microseconds) / 1e6;
        if self.wrapped + seconds < self.latest - f64::from(COARSE_TIMES / 2) {
            self.wrapped += f64::from(COARSE_TIMES);
        }
        self.latest = self.wrapped + seconds;
        self.latest
    }
}
