//! A scenario's writes and cycles, in their order.

use std::{iter, slice, vec};

use feegate_icd::hessi::{Line, ROLL_SENSOR};
use feegate_testbench::hessi::Cycle;

use super::device::{Device, Sent};
use super::settings::{Settings, Write};

/// What a hot pixel reads.
const FULL_SCALE: u16 = 4095;

pub struct Jobs<'a> {
    settings: &'a Settings,
    device: Box<dyn Device>,
    setup: vec::IntoIter<Write>,
    commands: slice::Iter<'a, Write>,
}

impl<'a> Jobs<'a> {
    pub fn new(settings: &'a Settings, device: Box<dyn Device>) -> Self {
        Self {
            settings,
            device,
            setup: settings.writes().into_iter(),
            commands: settings.commands.iter(),
        }
    }

    /// The next job and its time, if that is a cycle.
    pub fn next_cycle(&self) -> Option<(Cycle, u64)> {
        (self.device.next_cycle()).filter(|it| self.setup.len() == 0 && it.1 <= self.settings.end())
    }
}

impl Iterator for Jobs<'_> {
    type Item = Sent;

    fn next(&mut self) -> Option<Sent> {
        let Settings {
            scene, hot_pixels, ..
        } = self.settings;
        let heat = |first_sensor, lines: &mut [Line]| {
            for (sensor, line) in iter::zip(first_sensor.., lines) {
                for (_, pixel) in hot_pixels.iter().filter(|it| it.0 == sensor) {
                    line[*pixel] = FULL_SCALE;
                }
            }
        };
        Some(match self.next_cycle() {
            Some((Cycle::Sas, time)) => {
                let mut lines = if self.settings.shows_offset {
                    scene.offset_lines(time)
                } else {
                    scene.solar_lines(time)
                };
                heat(0, &mut lines);
                self.device.sas_cycle(&lines)
            }
            Some((Cycle::Ras, time)) => {
                let mut lines = [scene.roll_line(time)];
                heat(ROLL_SENSOR, &mut lines);
                self.device.ras_cycle(&lines[0])
            }
            None => {
                let write = self
                    .setup
                    .next()
                    .or_else(|| self.commands.next().copied())?;
                self.device.write(write)
            }
        })
    }
}
