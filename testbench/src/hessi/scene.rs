//! A seeded sky whose limbs and stars are known.

use std::array;
use std::f64::consts::TAU;
use std::ops::Range;

use feegate_icd::hessi::{Line, PIXELS, ROLL_SENSOR, SECOND, SOLAR_SENSORS};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The Sun's radius, in pixels.
const RADIUS: f64 = 555.0;
/// How far each solar sensor is from the axis.
const CHORD: f64 = 200.0;
/// The counts at the disc's centre, and the part of them that its edge lacks.
const BRIGHTNESS: f64 = 2000.0;
const DARKENING: f64 = 0.4;
/// The seconds of a turn, and of the slower drift.
const SPIN: f64 = 4.0;
const DRIFT: f64 = 37.0;
/// One star passes in each stretch of so much time, well inside it.
const SLOT: u64 = 2048;

/// The Sun's disc, which circles and drifts over the solar sensors, and stars that pass the roll
/// sensor. Times are in 1/65,536 s, and pixel *p* covers the positions from *p* to *p* + 1.
///
/// The parameters after reset find its limbs. With [`Self::DARK`] as the roll sensor's OFFSET,
/// [`Self::THRESHOLD`] and a RAS_CADENCE of 0, each star is one event.
#[derive(Clone, Copy, Debug)]
pub struct Scene {
    seed: u64,
    stars: u64,
}

/// A star's passage over the roll sensor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Star {
    /// When it is brightest.
    pub time: u64,
    /// That of its centre.
    pub position: f64,
    /// The counts there and then.
    pub peak: u16,
}

impl Scene {
    /// The mean sample without light.
    pub const DARK: u16 = 40;
    /// The most that noise adds or takes. Its deviation is 2.8.
    pub const NOISE: u16 = 16;
    /// The counts of light just inside the disc's edge.
    pub const EDGE: u16 = (BRIGHTNESS * (1.0 - DARKENING)) as u16;
    /// A star fades to nothing in so much time from its passage, either way.
    pub const FADE: u64 = 256;
    /// A threshold above any sum of that noise.
    pub const THRESHOLD: u16 = 128;

    /// `seed` decides the Sun's path, the stars and all noise.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            stars: u64::MAX,
        }
    }

    /// The same, but no star passes after the first `stars`.
    pub fn with_stars(self, stars: u64) -> Self {
        Self { stars, ..self }
    }

    /// Where the disc starts and ends on each solar sensor.
    pub fn limbs(&self, time: u64) -> [[f64; 2]; SOLAR_SENSORS] {
        let mut random = self.random(0);
        let mut angle =
            |period| TAU * (time as f64 / SECOND as f64 / period + random.random::<f64>());
        let (spin, distance) = (angle(SPIN), 60.0 + 40.0 * libm::sin(angle(DRIFT)));
        array::from_fn(|sensor| {
            let (across, along) = libm::sincos(spin + TAU * sensor as f64 / 3.0);
            let (centre, aside) = (
                PIXELS as f64 / 2.0 + distance * along,
                CHORD + distance * across,
            );
            let half = (RADIUS * RADIUS - aside * aside).sqrt();
            [centre - half, centre + half]
        })
    }

    /// The solar sensors' samples.
    pub fn solar_lines(&self, time: u64) -> [Line; SOLAR_SENSORS] {
        let limbs = self.limbs(time);
        array::from_fn(|sensor| {
            let [start, end] = limbs[sensor];
            self.expose(time, sensor, |position| {
                let covered = ((position - start).min(end - position) + 0.5).clamp(0.0, 1.0);
                let height = ((position - start) * (end - position)).max(0.0).sqrt() / RADIUS;
                covered * BRIGHTNESS * (1.0 - DARKENING * (1.0 - height))
            })
        })
    }

    /// What the solar sensors give in FS3, "Test Offset": their level without light.
    pub fn offset_lines(&self, time: u64) -> [Line; SOLAR_SENSORS] {
        array::from_fn(|sensor| self.expose(time, sensor, |_| 0.0))
    }

    /// The stars that are brightest at one of these times, in order. There are 32 a second.
    pub fn stars(&self, times: Range<u64>) -> Vec<Star> {
        let slots = times.start / SLOT..times.end.div_ceil(SLOT).min(self.stars);
        let stars = slots.map(|slot| self.star(slot));
        stars.filter(|star| times.contains(&star.time)).collect()
    }

    /// The roll sensor's samples.
    pub fn roll_line(&self, time: u64) -> Line {
        let star = self.star(time / SLOT);
        let nearness = Self::FADE.saturating_sub(time.abs_diff(star.time));
        let fading = f64::from(time / SLOT < self.stars) * nearness as f64 / Self::FADE as f64;
        self.expose(time, ROLL_SENSOR, |position| {
            let distance = position - star.position;
            f64::from(star.peak) * fading * libm::exp(-distance * distance)
        })
    }

    fn star(&self, slot: u64) -> Star {
        let mut random = self.random(2 * slot + 1);
        Star {
            time: slot * SLOT + random.random_range(3 * SLOT / 8..5 * SLOT / 8),
            position: random.random_range(8.0..PIXELS as f64 - 8.0),
            peak: random.random_range(400..900),
        }
    }

    /// `light` gives the counts of a pixel from the position of its middle.
    fn expose(&self, time: u64, sensor: usize, light: impl Fn(f64) -> f64) -> Line {
        let mut random = self.random(2 * (4 * time + sensor as u64 + 1));
        array::from_fn(|pixel| {
            let noise = random.random::<u32>().count_ones() as u16;
            light(pixel as f64 + 0.5) as u16 + Self::DARK + noise - Self::NOISE
        })
    }

    /// The Sun's path has stream 0, the stars the odd ones, and the noise the rest.
    fn random(&self, stream: u64) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(stream);
        random
    }
}
