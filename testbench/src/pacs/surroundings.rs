//! The rest of the SPU: it watches the core's outputs, and reports values and the DEC/MEC's link.

use feegate_model::pacs::{Outputs, Reports};

use crate::harness::{Input, Output, Pins};

/// The last two are pulses, and their value here is the clocks in which they were high.
pub const WATCHED: [&str; 8] = [
    "compress",
    "raw_mode",
    "raw_count",
    "raw_index",
    "dmc_connect",
    "dmc_master",
    "peak_up",
    "warm_reset",
];
pub const FIRST_PULSE: usize = 6;
/// A reported value is there only from this clock of its index on.
const REPORT_CLOCKS: u32 = 4;

/// One of the [`WATCHED`] has a new value.
#[derive(Clone, Copy, PartialEq)]
pub struct Change {
    pub at: u64,
    pub pin: usize,
    pub value: u64,
}

/// In the order of [`WATCHED`].
pub fn values(outputs: Outputs) -> [u64; 8] {
    [
        outputs.compress.into(),
        outputs.raw_mode.into(),
        outputs.raw_count.into(),
        outputs.raw_index.into(),
        outputs.dmc_connect.into(),
        outputs.dmc_master.into(),
        outputs.peak_ups,
        outputs.warm_resets,
    ]
}

pub struct Surroundings {
    pub reports: Reports,
    /// Of the [`WATCHED`].
    pub values: [u64; 8],
    watched: [Output; 8],
    index: u64,
    shown_for: u32,
    report_index: Output,
    report_data: Input,
    dmc_running: Input,
}

impl Surroundings {
    pub fn new(pins: &Pins) -> Self {
        Self {
            reports: Reports::default(),
            values: [0; 8],
            watched: WATCHED.map(|name| pins.output(name)),
            index: 0,
            shown_for: 0,
            report_index: pins.output("report_index"),
            report_data: pins.input("report_data"),
            dmc_running: pins.input("dmc_running"),
        }
    }

    #[inline]
    pub fn step(&mut self, pins: &mut Pins, noise: u32, mut notice: impl FnMut(Change)) {
        for (pin, known) in self.values.iter_mut().enumerate() {
            let before = if pin < FIRST_PULSE { 0 } else { *known };
            let value = before + pins.get(self.watched[pin]);
            if value != *known {
                *known = value;
                let at = pins.cycle();
                notice(Change { at, pin, value });
            }
        }
        let index = pins.get(self.report_index);
        let before = if index == self.index {
            self.shown_for
        } else {
            0
        };
        (self.index, self.shown_for) = (index, before.saturating_add(1));
        let reported = self.reports.data.get(index as usize);
        let settled = reported.filter(|_| self.shown_for >= REPORT_CLOCKS - 1);
        pins.set(self.report_data, *settled.unwrap_or(&noise));
        pins.set(self.dmc_running, self.reports.dmc_running);
    }
}
