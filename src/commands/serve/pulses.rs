//! When the next sync pulse is due.

use std::time::Instant;

use crate::job::served::SyncSource;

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

    /// Counts a pulse. Gives its time, and its number from 0.
    pub fn take(&mut self) -> (Instant, usize) {
        let now = Instant::now();
        // A late pulse keeps its place on the grid, but missed ones do not follow in a burst.
        self.last = match (self.source, self.due()) {
            (SyncSource::Every(period), Some(due)) if now < due + period => due,
            _ => now,
        };
        self.count += 1;
        (self.last, self.count - 1)
    }
}
