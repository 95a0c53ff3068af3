//! Times measured at the pins, and their limits.

use std::fmt;
use std::time::Duration;

use super::{Checked, require};

/// A time that a standard or requirement bounds.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limit {
    /// What is measured, and where the limit comes from.
    pub name: &'static str,
    /// Zero if there is no lower limit.
    pub least: Duration,
    /// The upper limit.
    pub most: Duration,
}

/// The extremes seen of one time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// What it is.
    pub limit: &'static Limit,
    /// The shortest seen.
    pub shortest: Duration,
    /// The longest seen.
    pub longest: Duration,
}

/// The extremes of every time that was measured. Collecting several merges them.
#[derive(Clone, Debug, Default)]
pub struct Timings(Vec<Timing>);

impl Limit {
    pub(crate) const fn new(name: &'static str, least_ns: u64, most_ns: u64) -> Self {
        Self {
            name,
            least: Duration::from_nanos(least_ns),
            most: Duration::from_nanos(most_ns),
        }
    }

    /// The whole clocks that fit into the upper limit.
    #[inline]
    pub(crate) fn most_clocks(&self, clock_hz: u32) -> u64 {
        (self.most * clock_hz).as_secs()
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&span(
            Some(self.least).filter(|least| !least.is_zero()),
            self.most,
        ))
    }
}

impl Timing {
    fn single(limit: &'static Limit, time: Duration) -> Self {
        Self {
            limit,
            shortest: time,
            longest: time,
        }
    }

    /// The worst case, as text: the longest, or both extremes if there is a lower limit too.
    pub fn worst(&self) -> String {
        span(
            Some(self.shortest)
                .filter(|&shortest| !self.limit.least.is_zero() && shortest != self.longest),
            self.longest,
        )
    }

    /// Whether every measurement met the limit.
    pub fn is_met(&self) -> bool {
        self.limit.least <= self.shortest && self.longest <= self.limit.most
    }
}

fn span(from: Option<Duration>, to: Duration) -> String {
    let show = |time: Duration| match time.as_nanos() as f64 {
        ns if ns < 1e3 => format!("{ns} ns"),
        ns if ns < 1e6 => format!("{} µs", (ns / 10.0).round() / 100.0),
        ns if ns < 1e9 => format!("{} ms", (ns / 1e4).round() / 100.0),
        ns => format!("{} s", (ns / 1e7).round() / 100.0),
    };
    from.map_or_else(
        || show(to),
        |from| format!("{} to {}", show(from), show(to)),
    )
}

impl Timings {
    /// By name.
    pub fn iter(&self) -> impl Iterator<Item = &Timing> {
        self.0.iter()
    }

    pub(crate) fn record(&mut self, limit: &'static Limit, clocks: u64, clock_hz: u32) -> Checked {
        self.record_time(limit, Duration::from_secs(clocks) / clock_hz)
    }

    /// A time outside its limit is recorded too, and is a problem.
    pub(crate) fn record_time(&mut self, limit: &'static Limit, time: Duration) -> Checked {
        let timing = Timing::single(limit, time);
        self.merge(&timing);
        require!(
            timing.is_met(),
            "{} is {}, and the limit is {limit}",
            limit.name,
            timing.worst()
        );
        Ok(())
    }

    /// Takes in one measurement, whether or not it meets its limit.
    pub fn add(&mut self, limit: &'static Limit, time: Duration) {
        self.merge(&Timing::single(limit, time));
    }

    fn merge(&mut self, timing: &Timing) {
        match self
            .0
            .binary_search_by_key(&timing.limit.name, |known| known.limit.name)
        {
            Ok(at) => {
                let known = &mut self.0[at];
                known.shortest = known.shortest.min(timing.shortest);
                known.longest = known.longest.max(timing.longest);
            }
            Err(at) => self.0.insert(at, timing.clone()),
        }
    }
}

impl<'a> FromIterator<&'a Self> for Timings {
    fn from_iter<I: IntoIterator<Item = &'a Self>>(all: I) -> Self {
        let mut merged = Self::default();
        all.into_iter()
            .flat_map(Self::iter)
            .for_each(|timing| merged.merge(timing));
        merged
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLOCK_HZ: u32 = 100_000_000;
    static TIMER: Limit = Limit::new("timer", 727, 1000);

    #[test]
    fn the_extremes_are_kept_and_one_outside_the_limit_is_a_problem() {
        let (mut first, mut second) = (Timings::default(), Timings::default());
        assert_eq!(
            [
                first.record(&TIMER, 73, CLOCK_HZ),
                second.record(&TIMER, 100, CLOCK_HZ)
            ],
            [Ok(()), Ok(())]
        );
        let merged: Timings = [&first, &second].into_iter().collect();
        assert_eq!(
            merged.iter().map(Timing::worst).collect::<Vec<_>>(),
            ["730 ns to 1 µs"]
        );
        assert_eq!(
            first.record(&TIMER, 101, CLOCK_HZ).unwrap_err(),
            "timer is 1.01 µs, and the limit is 727 ns to 1 µs"
        );
        assert!(second.record(&TIMER, 72, CLOCK_HZ).is_err());
    }

    #[test]
    fn clocks_are_counted_at_their_own_frequency() {
        // Its period is no whole number of nanoseconds.
        let clock_hz = 33_500_000;
        let mut timings = Timings::default();
        let met = [24, 25, 33, 34].map(|clocks| timings.record(&TIMER, clocks, clock_hz).is_ok());
        assert_eq!(met, [false, true, true, false]);
        assert_eq!(timings.0[0].worst(), "716 ns to 1.01 µs");
        assert_eq!(
            [clock_hz, CLOCK_HZ].map(|hz| TIMER.most_clocks(hz)),
            [33, 100]
        );
    }
}
