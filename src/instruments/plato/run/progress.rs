//! How far a readout has come.

use std::time::Duration;

use super::timing::readout_time;
use crate::instruments::plato::scenario::Scenario;
use crate::job::{Progress, ReadoutLines};

pub struct ReadoutProgress {
    bar: Progress,
    pub lines: ReadoutLines,
    /// About how long a readout takes in the camera's time.
    readout_seconds: f64,
}

impl ReadoutProgress {
    pub fn new(scenario: &Scenario, has_pins: bool) -> Self {
        let bar = Progress::new(scenario.readouts.into());
        Self {
            lines: ReadoutLines::new(&bar, scenario.readouts),
            bar,
            readout_seconds: (scenario.internal_sync())
                .unwrap_or_else(|| readout_time(scenario, has_pins))
                .as_secs_f64(),
        }
    }

    pub fn show(&self, readout: u32, since_sync: Duration) {
        if since_sync.is_zero() {
            self.bar.name(format!("readout {readout}"));
        }
        let share = since_sync.as_secs_f64() / self.readout_seconds;
        self.bar.show(readout.into(), share);
    }
}
