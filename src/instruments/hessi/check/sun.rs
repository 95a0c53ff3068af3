//! The limbs against the Sun's edges.

use feegate_icd::hessi::SOLAR_SENSORS;
use feegate_icd::hessi::memory::{
    FIRST_LEVEL, Mode, OFFSET_0, OFFSET_1, OFFSET_2, SAS_MODE, SECOND_LEVEL, TRIGGER_0, TRIGGER_1,
    TRIGGER_2,
};
use feegate_icd::hessi::record::Limb;
use feegate_testbench::hessi::Scene;

use super::{HIGHEST_DARK, Verdict};
use crate::instruments::hessi::seconds;
use crate::instruments::hessi::settings::{Settings, TEST_OFFSET};

/// The first level that adds each pixel to the next.
const SMOOTHED: u16 = 7;

pub struct Sun<'a> {
    settings: &'a Settings,
    /// In pixels.
    tolerance: f64,
    found: [u64; SOLAR_SENSORS],
    compared: u64,
    beside_hot_pixels: u64,
    worst: f64,
    problem: Option<String>,
}

impl<'a> Sun<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let blurs = [
            settings.get(SECOND_LEVEL) != 0,
            settings.get(FIRST_LEVEL) == SMOOTHED,
        ];
        Self {
            settings,
            tolerance: 1.0 + blurs.map(f64::from).iter().sum::<f64>(),
            found: [0; SOLAR_SENSORS],
            compared: 0,
            beside_hot_pixels: 0,
            worst: 0.0,
            problem: None,
        }
    }

    /// `cycle` counts from the packet's time.
    pub fn see(&mut self, packet_time: u64, cycle: i64, limb: &Limb) {
        let (settings, sensor) = (self.settings, limb.sensor);
        self.found[sensor] += 1;
        if self.excuse(sensor).is_some() {
            return;
        }
        let time = packet_time.saturating_add_signed(cycle * settings.sas_period() as i64);
        let edge = settings.scene.limbs(time)[sensor][usize::from(limb.is_down)];
        if settings.is_hot_near(sensor, edge, self.tolerance + 1.0) {
            self.beside_hot_pixels += 1;
            return;
        }
        let error = (limb.address as f64 - edge).abs();
        (self.compared, self.worst) = (self.compared + 1, self.worst.max(error));
        if error > self.tolerance {
            self.problem.get_or_insert(format!(
                "sensor {sensor} has a limb at pixel {} at {} s, but the Sun's edge is at {edge:.2}",
                limb.address,
                seconds(time)
            ));
        }
    }

    pub fn verdict(self) -> Verdict {
        if self.settings.get(SAS_MODE) != Mode::Science as u16 {
            return Ok(Vec::new());
        }
        self.problem.clone().map_or(Ok(()), Err)?;
        let mut lines = Vec::new();
        if self.compared > 0 {
            let Self {
                compared, worst, ..
            } = self;
            lines.push(format!(
                "{compared} limbs lie within {worst:.2} pixels of the Sun's edge"
            ));
        }
        if self.beside_hot_pixels > 0 {
            lines.push(format!(
                "not compared: {} limbs beside hot pixels",
                self.beside_hot_pixels
            ));
        }
        let due = 2 * u64::from(self.settings.cycles);
        for (sensor, found) in self.found.into_iter().enumerate() {
            match self.excuse(sensor) {
                Some(reason) => lines.push(format!(
                    "not compared: {found} limbs of sensor {sensor}, since {reason}"
                )),
                None if found == due => {}
                None => {
                    return Err(format!(
                        "sensor {sensor} has {found} limbs in place of {due}"
                    ));
                }
            }
        }
        Ok(lines)
    }

    /// Why the parameters put a sensor's limbs elsewhere than at the Sun's edge, if they do.
    fn excuse(&self, sensor: usize) -> Option<&'static str> {
        let get = |parameter| u32::from(self.settings.get(parameter));
        let trigger = get([TRIGGER_0, TRIGGER_1, TRIGGER_2][sensor]);
        let offset = get([OFFSET_0, OFFSET_1, OFFSET_2][sensor]);
        let has_hot_pixels = self.settings.hot_pixels.iter().any(|it| it.0 == sensor);
        let least_sample = match self.settings.get(FIRST_LEVEL) {
            1 => 4 * trigger + offset,
            2 => 16 * trigger,
            TEST_OFFSET => return Some("it shows the offset level"),
            6 => return Some("it shows the test pattern"),
            SMOOTHED if has_hot_pixels => return Some("FS7 spreads its hot pixels"),
            _ => 8 * trigger + offset,
        };
        let is_at_the_edge =
            (HIGHEST_DARK.into()..Scene::EDGE.into()).contains(&least_sample.saturating_sub(1));
        (trigger == 0 || !is_at_the_edge)
            .then_some("its trigger is not between the sky and the edge")
    }
}
