//! The roll sensor: sums, earthshine, thresholds and triggers.

use std::array;
use std::ops::RangeInclusive;

use feegate_icd::hessi::memory::{
    Mode, RAS_COARSE, RAS_IMAGES, RAS_MODE, RAS_SUMMED, SHINE_CYCLES, SHINE_MARGIN, SHINE_PIXELS,
    SUM_CENTRE, SUM_MIDDLE, SUM_OUTER, SUM_TIME, UPDATE_MARGIN, UPDATE_PERIOD, UPDATE_SHIFT,
};
use feegate_icd::hessi::packet::Apid;
use feegate_icd::hessi::{Line, PIXELS, REGIONS, ROLL_SENSOR};

use super::events::{Cycle, Events};
use super::housekeeping::Housekeeping;
use super::memory::Memory;
use super::telemetry::Telemetry;
use super::{FULL_SCALE, is_image_due};

/// What a restart clears.
#[derive(Clone, Debug, Default)]
pub struct Roll {
    pub cycles: u64,
    ticks: u64,
    previous: Option<Line>,
    /// The number of the latest cycle that shone.
    shone_in: Option<u64>,
    /// The cycles since one was blanked, with the latest.
    clear_cycles: u64,
    /// Those that the update period has yet to have.
    updates_left: u32,
    cycles_with_a_trigger: u64,
    events: Events,
}

/// The pixels whose values go into the sum at one.
pub fn summed_pixels(pixel: usize, memory: &Memory) -> RangeInclusive<usize> {
    let region = REGIONS.partition_point(|&start| start <= pixel) - 1;
    let others = memory.get([SUM_OUTER, SUM_MIDDLE, SUM_CENTRE, SUM_MIDDLE, SUM_OUTER][region]);
    pixel.saturating_sub(others.into())..=pixel
}

impl Roll {
    pub fn cycle(
        &mut self,
        missed: u32,
        samples: &Line,
        memory: &mut Memory,
        telemetry: &mut Telemetry,
        counts: &mut Housekeeping,
    ) {
        let is_diagnostic = memory.mode(RAS_MODE) == Mode::Diagnostic;
        let values = if is_diagnostic && memory.get(RAS_COARSE) == 1 {
            samples.map(|sample| sample / 4)
        } else {
            (memory.less_offset(ROLL_SENSOR, samples)).map(|d| d.min(FULL_SCALE))
        };
        let sums = self.sums(&values, memory);
        self.ticks += 1 + u64::from(missed);
        let image = [&values, &sums][usize::from(memory.get(RAS_SUMMED))];
        if is_diagnostic {
            telemetry.block(Apid::RollDiagnostic, image, memory);
            (counts.is_blanked, counts.has_updated) = (false, false);
        } else {
            counts.is_blanked = self.is_blanked(&sums, memory);
            counts.has_updated = self.update(counts.is_blanked, &sums, memory);
            let triggers = self.triggers(counts.has_updated, &sums, memory);
            counts.events += self.report(values, image, triggers, memory, telemetry);
        }
        self.cycles += 1;
        counts.ras_cycles += 1;
        counts.ras_missed += u64::from(missed);
        counts.blanked_cycles += u64::from(counts.is_blanked);
    }

    fn sums(&mut self, values: &Line, memory: &Memory) -> Line {
        let previous = self.previous.replace(*values).unwrap_or(*values);
        array::from_fn(|pixel| {
            summed_pixels(pixel, memory)
                .map(|at| values[at] + memory.get(SUM_TIME) * previous[at])
                .sum()
        })
    }

    fn is_blanked(&mut self, sums: &Line, memory: &Memory) -> bool {
        let is_bright = |&pixel: &usize| {
            sums[pixel].saturating_sub(memory.threshold(pixel)) > memory.get(SHINE_MARGIN)
        };
        let enough = memory.get(SHINE_PIXELS).into();
        if enough > 0 && (0..PIXELS).filter(is_bright).count() >= enough {
            self.shone_in = Some(self.cycles);
        }
        let is_blanked = (self.shone_in)
            .is_some_and(|cycle| self.cycles - cycle <= memory.get(SHINE_CYCLES).into());
        self.clear_cycles = if is_blanked { 0 } else { self.clear_cycles + 1 };
        is_blanked
    }

    /// Whether this cycle is one that updates the thresholds.
    fn update(&mut self, is_blanked: bool, sums: &Line, memory: &mut Memory) -> bool {
        let period = 16 * u64::from(memory.get(UPDATE_PERIOD));
        let j = 1 << memory.get(UPDATE_SHIFT).min(9);
        if period > 0 && self.cycles.is_multiple_of(period) {
            self.updates_left = j;
        }
        if is_blanked || self.updates_left == 0 {
            return false;
        }
        self.updates_left -= 1;
        for (pixel, sum) in sums.iter().enumerate() {
            memory.update_threshold(pixel, sum + memory.get(UPDATE_MARGIN), j);
        }
        true
    }

    fn triggers(&self, has_updated: bool, sums: &Line, memory: &Memory) -> [bool; PIXELS] {
        let is_armed = !has_updated && self.clear_cycles > u64::from(memory.get(SUM_TIME)) + 1;
        array::from_fn(|pixel| {
            is_armed
                && sums[pixel] > memory.threshold(pixel)
                && !summed_pixels(pixel, memory).any(|at| memory.is_hot(ROLL_SENSOR, at))
        })
    }

    /// Sends the events that are over and any image, and gives the number of the former.
    fn report(
        &mut self,
        values: Line,
        image: &Line,
        triggers: [bool; PIXELS],
        memory: &Memory,
        telemetry: &mut Telemetry,
    ) -> u64 {
        let cycle = Cycle {
            time: telemetry.time,
            tick: self.ticks,
            values,
            unsent: triggers,
        };
        let events = self.events.cycle(cycle, memory, telemetry);
        if triggers.contains(&true) {
            if is_image_due(self.cycles_with_a_trigger, memory.get(RAS_IMAGES)) {
                telemetry.block(Apid::RollImage, image, memory);
            }
            self.cycles_with_a_trigger += 1;
        }
        events
    }
}
