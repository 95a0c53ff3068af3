//! The events against the stars.

use std::collections::HashMap;

use feegate_icd::hessi::ROLL_SENSOR;
use feegate_icd::hessi::memory::{
    Mode, OFFSET_3, RAS_MODE, SHINE_PIXELS, SUM_CENTRE, SUM_MIDDLE, SUM_OUTER, SUM_TIME,
    UPDATE_PERIOD,
};
use feegate_icd::hessi::record::Event;
use feegate_testbench::hessi::{Scene, Star};

use super::{HIGHEST_DARK, Verdict};
use crate::instruments::hessi::reader::brightest_pixel;
use crate::instruments::hessi::seconds;
use crate::instruments::hessi::settings::Settings;

/// No sum that is more pixels from a star has any of its light.
const REACH: usize = 7;
/// The most pixels in a sum.
const SUM_PIXELS: usize = 4;
/// Noise cannot move the brightest pixel of a star with such a sample.
const CLEAR_SAMPLE: u16 = Scene::DARK + 8 * Scene::NOISE;
/// An event is sent at most so many cycles after its first trigger.
const MOST_WAIT: u64 = 5;

pub struct Stars<'a> {
    settings: &'a Settings,
    /// By a star's time, how far from it the nearest event is, in pixels.
    errors: HashMap<u64, f64>,
    strays: u64,
    first_stray: Option<String>,
}

impl<'a> Stars<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            errors: HashMap::new(),
            strays: 0,
            first_stray: None,
        }
    }

    pub fn see(&mut self, packet_time: u64, event: &Event) {
        let period = self.settings.ras_period();
        let time = packet_time.saturating_add_signed(i64::from(event.cycle) * period as i64);
        let earliest = time.saturating_sub((1 + self.summed_cycles()) * period + Scene::FADE);
        let latest = time + event.rows.len() as u64 * period + Scene::FADE;
        let pixels =
            event.address.saturating_sub(REACH)..event.address + event.rows[0].len() + REACH;
        let mut stars = self.settings.scene.stars(earliest..latest);
        stars.retain(|star| pixels.contains(&(star.position as usize)));
        let pixel = brightest_pixel(event);
        for star in &stars {
            let error = self.errors.entry(star.time).or_insert(f64::INFINITY);
            *error = error.min((pixel as f64 + 0.5 - star.position).abs());
        }
        if stars.is_empty() {
            self.strays += 1;
            let stray = || {
                format!(
                    "the event at pixel {pixel} at {} s is no star",
                    seconds(time)
                )
            };
            self.first_stray.get_or_insert_with(stray);
        }
    }

    pub fn verdict(self) -> Verdict {
        if self.settings.get(RAS_MODE) != Mode::Science as u16 {
            return Ok(Vec::new());
        }
        let stars = self.settings.scene.stars(0..self.settings.end());
        if let Some(reason) = self.excuse() {
            let (stars, strays) = (stars.len(), self.strays);
            return Ok(vec![format!(
                "not compared: {stars} stars, and {strays} events away from them, since {reason}"
            )]);
        }
        self.first_stray.clone().map_or(Ok(()), Err)?;
        let (mut found, mut worst) = (0, 0.0_f64);
        for star in &stars {
            match self.errors.get(&star.time) {
                Some(&error) if error <= 1.0 => (found, worst) = (found + 1, worst.max(error)),
                _ if self.must_be_found(star, &stars) => {
                    return Err(format!(
                        "the star at {:.2} at {} s has no event within a pixel",
                        star.position,
                        seconds(star.time)
                    ));
                }
                _ => {}
            }
        }
        let missed = stars.len() - found;
        let lines = [
            (found > 0).then(|| format!("{found} stars have an event within {worst:.2} pixels")),
            (missed > 0).then(|| format!(
                "not found: {missed} stars under their threshold, between cycles, crowded, or at the run's ends"
            )),
        ];
        Ok(lines.into_iter().flatten().collect())
    }

    fn summed_cycles(&self) -> u64 {
        1 + u64::from(self.settings.get(SUM_TIME))
    }

    /// Why the parameters let events differ from the stars, if they do.
    fn excuse(&self) -> Option<&'static str> {
        let settings = self.settings;
        let pixels = 1 + [SUM_CENTRE, SUM_MIDDLE, SUM_OUTER]
            .map(|it| settings.get(it))
            .into_iter()
            .fold(0, u16::max);
        let dark = HIGHEST_DARK.saturating_sub(settings.get(OFFSET_3));
        let dark_sum = dark * pixels * self.summed_cycles() as u16;
        let hot = settings
            .hot_pixels
            .iter()
            .filter(|it| it.0 == ROLL_SENSOR)
            .count();
        let bright_sums = 2 * (2 * REACH + 1) + SUM_PIXELS * hot;
        if settings.get(UPDATE_PERIOD) != 0 {
            Some("the thresholds follow the noise")
        } else if settings
            .thresholds
            .iter()
            .any(|&threshold| threshold < dark_sum)
        {
            Some("the dark level and its noise can cross a threshold")
        } else if (1..=bright_sums).contains(&settings.get(SHINE_PIXELS).into()) {
            Some("a star can count as earthshine")
        } else {
            None
        }
    }

    /// Whether one of its samples alone crosses the thresholds round it, in a cycle that can send it.
    fn must_be_found(&self, star: &Star, all: &[Star]) -> bool {
        let (settings, period) = (self.settings, self.settings.ras_period());
        let pixel = star.position as usize;
        let is_neighbour = |other: &Star| {
            other != star
                && other.time.abs_diff(star.time) <= 2 * (MOST_WAIT * period + Scene::FADE)
                && (other.position - star.position).abs() <= 2.0 * REACH as f64
        };
        let nearby = &settings.thresholds[pixel - REACH..=pixel + REACH];
        let threshold = nearby.iter().copied().fold(0, u16::max);
        let cycle = (star.time + period / 2) / period;
        let sample = settings.scene.roll_line(cycle * period)[pixel];
        (self.summed_cycles() + 1..=(settings.end() / period).saturating_sub(MOST_WAIT))
            .contains(&cycle)
            && (cycle * period).abs_diff(star.time) < Scene::FADE
            && sample >= CLEAR_SAMPLE
            && sample.saturating_sub(settings.get(OFFSET_3)) > threshold
            && !settings.is_hot_near(ROLL_SENSOR, star.position, REACH as f64)
            && !all.iter().any(is_neighbour)
    }
}
