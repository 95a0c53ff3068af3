//! How far a readout has come.

use std::time::Duration;

use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{CCDS, CLOCK_HZ, Mode, map};

use crate::instruments::plato::scenario::{Scenario, is_windowed};
use crate::job::{Progress, ReadoutLines};

/// Ten bits at 100 Mbit/s.
const CLOCKS_PER_BYTE: u64 = 10;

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
            readout_seconds: readout_clocks(scenario, has_pins) as f64 / CLOCK_HZ as f64,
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

/// The time on the link or, at the pins, that of clocking the CCD if it is longer.
fn readout_clocks(scenario: &Scenario, has_pins: bool) -> u64 {
    let register = |register| u64::from(scenario.registers.get(register));
    let layout = &scenario.layout;
    let kept_rows = match scenario.mode {
        Mode::PartialReadout => layout
            .rows
            .min(layout.last_row + 1)
            .saturating_sub(layout.first_row),
        _ => layout.rows,
    };
    let per_side = u64::from((kept_rows + layout.overscan) * layout.columns);
    let pixels = if is_windowed(scenario.mode) {
        let windows = (0..CCDS)
            .map(|ccd| scenario.lists.of(ccd).len() as u64)
            .max();
        let area = u64::from(layout.window_width * layout.window_height);
        (2 * per_side)
            .min(windows.unwrap_or(0) * area + u64::from(2 * layout.overscan * layout.columns))
    } else {
        per_side
    };
    let packet = register(map::PACKET_LENGTH);
    let sending = CLOCKS_PER_BYTE * (packet + 2 * pixels * packet / (packet - HEADER_BYTES as u64));
    let clocking = per_side * register(map::PIXEL_PERIOD)
        + u64::from(layout.rows + layout.overscan) * register(map::LINE_TRANSFER);
    if has_pins {
        sending.max(clocking)
    } else {
        sending
    }
}
