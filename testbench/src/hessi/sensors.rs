//! The source of the samples.

use feegate_icd::hessi::{Line, PIXELS, ROLL_SENSOR, SOLAR_SENSORS};

use super::Cycle;
use crate::harness::{Checked, Input, Output, Pins, require};
use crate::peers::stream::Eagerness;

pub const MOST_SAMPLE: u16 = 4095;

pub struct Sensors {
    data: Input,
    valid: Input,
    ready: Output,
    sensor: Output,
    pub eagerness: Eagerness,
    /// They offer nothing while no more samples than this are left.
    pub stall_at: usize,
    /// The samples that the cycle in hand has yet to take.
    left: usize,
    last_sensor: usize,
    /// The cycle's, the last first. Until they are loaded the sensors stall.
    samples: Vec<u16>,
    is_offering: bool,
}

impl Sensors {
    pub fn new(pins: &Pins, eagerness: Eagerness) -> Self {
        Self {
            data: pins.input("ccd_data"),
            valid: pins.input("ccd_valid"),
            ready: pins.output("ccd_ready"),
            sensor: pins.output("ccd_sensor"),
            eagerness,
            stall_at: 0,
            left: 0,
            last_sensor: 0,
            samples: Vec::new(),
            is_offering: false,
        }
    }

    #[inline]
    pub fn left(&self) -> usize {
        self.left
    }

    pub fn start(&mut self, cycle: Cycle) {
        (self.left, self.last_sensor) = match cycle {
            Cycle::Sas => (SOLAR_SENSORS * PIXELS, SOLAR_SENSORS - 1),
            Cycle::Ras => (PIXELS, ROLL_SENSOR),
        };
    }

    pub fn load(&mut self, lines: &[Line]) {
        self.samples = lines.iter().flatten().rev().copied().collect();
    }

    /// The data are noise while they are not valid.
    #[inline]
    pub fn drive(&mut self, pins: &mut Pins, dice: u32) {
        if self.is_offering {
            return;
        }
        let is_willing = self.left > self.stall_at && self.eagerness.is_willing(dice as u8);
        let due = self.samples.last().copied().filter(|_| is_willing);
        self.is_offering = due.is_some();
        pins.set(self.data, due.unwrap_or((dice >> 8) as u16 & MOST_SAMPLE));
        pins.set(self.valid, self.is_offering);
    }

    /// Whether a sample passed in the latest clock.
    #[inline]
    pub fn observe(&mut self, pins: &Pins) -> Checked<bool> {
        if !pins.is(self.ready) {
            return Ok(false);
        }
        require!(self.left > 0, "ccd_ready is high, and no sample is owed");
        let (shown, sensor) = (
            pins.get(self.sensor),
            self.last_sensor - (self.left - 1) / PIXELS,
        );
        require!(
            shown == sensor as u64,
            "ccd_sensor is {shown}, not {sensor}"
        );
        if !self.is_offering {
            return Ok(false);
        }
        self.is_offering = false;
        self.samples.pop();
        self.left -= 1;
        Ok(true)
    }
}
