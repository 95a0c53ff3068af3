//! Where sync pulses come from, and when the next is due.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::{Duration, Instant};

use feegate_icd::plato::{CCDS, Camera};

const SECONDS: RangeInclusive<f64> = 0.001..=86_400.0;

#[derive(Clone, Copy, PartialEq)]
pub enum SyncSource {
    /// A time-code from a client.
    Manual,
    Every(Duration),
}

impl SyncSource {
    /// The period in flight.
    pub fn of(camera: Camera) -> Self {
        Self::Every(Duration::from_millis(match camera {
            Camera::Normal => 6250,
            Camera::Fast => 2500,
        }))
    }
}

impl FromStr for SyncSource {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(seconds) if SECONDS.contains(&seconds) => {
                Ok(Self::Every(Duration::from_secs_f64(seconds)))
            }
            _ if text.eq_ignore_ascii_case("manual") => Ok(Self::Manual),
            _ => Err(format!(
                "give seconds from {} to {}, or `manual`",
                SECONDS.start(),
                SECONDS.end()
            )),
        }
    }
}

pub struct Pulses {
    source: SyncSource,
    last: Instant,
    count: usize,
}

impl Pulses {
    pub fn new(source: SyncSource) -> Self {
        Self {
            source,
            last: Instant::now(),
            count: 0,
        }
    }

    pub fn is_manual(&self) -> bool {
        self.source == SyncSource::Manual
    }

    pub fn due(&self) -> Option<Instant> {
        match self.source {
            SyncSource::Manual => None,
            SyncSource::Every(period) => Some(self.last + period),
        }
    }

    /// Counts a pulse. Gives its time, and whether it comes with `sync_major`.
    pub fn take(&mut self) -> (Instant, bool) {
        let now = Instant::now();
        // A late pulse keeps its place on the grid, but missed ones do not follow in a burst.
        self.last = match (self.source, self.due()) {
            (SyncSource::Every(period), Some(due)) if now < due + period => due,
            _ => now,
        };
        let major = self.count == 0;
        self.count = (self.count + 1) % CCDS;
        (self.last, major)
    }
}
