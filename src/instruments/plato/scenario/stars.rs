//! A seeded star field, computed pixel by pixel.
//!
//! It uses integers and `libm` only, because the system's `exp` and `pow` differ between platforms.

use std::array;
use std::sync::{Arc, OnceLock};

use feegate_icd::plato::list::Window;
use feegate_icd::plato::{CCDS, Side};
use feegate_model::plato::Scene;

use super::image::Levels;

const SIGMA: f64 = 1.2;
/// Further from its centre than this, the brightest star gives under half a count.
const REACH: u32 = 6;
const SPAN: usize = 2 * REACH as usize + 1;
/// The places within a pixel, along each axis, where a star can be centred.
const PHASES: usize = 8;
const PROFILE_BITS: u32 = 20;
const FAINTEST_PEAK: f64 = 200.0;
const BRIGHTEST_PEAK: f64 = 60_000.0;
/// The stars brighter than a flux F number F^-0.9: 2.3 times as many with each magnitude.
const COUNT_SLOPE: f64 = 0.9;
/// The side of the squares by which stars are looked up.
const CELL: u32 = 16;

/// Stars scattered evenly over both sides of each CCD.
#[derive(Clone, Copy, Debug)]
pub struct StarField {
    pub seed: u64,
    /// On each CCD, both sides together.
    pub stars: usize,
    /// The image rows, which the overscan follows.
    pub rows: u32,
    /// The columns of one side, prescan included.
    pub columns: u32,
    pub levels: Levels,
}

#[derive(Clone, Copy)]
struct Star {
    centre: Window,
    /// In x, then y.
    phases: [u8; 2],
    peak: u16,
}

impl StarField {
    /// The pixels that hold the stars' centres, brightest first.
    pub fn positions(&self, ccd: usize) -> Vec<Window> {
        self.stars_on(ccd).map(|star| star.centre).collect()
    }

    /// The stars with the bias and read noise, the same in every readout.
    pub fn scene(&self) -> impl Scene + Clone + 'static {
        let field = *self;
        let profiles = profiles();
        // Built on first use, since many runs read only one CCD.
        let skies: Arc<[OnceLock<Sky>; CCDS]> = Arc::default();
        move |ccd: usize, side: Side, row: u32, column: u32| {
            let is_lit =
                row < field.rows && (field.levels.prescan..field.columns).contains(&column);
            let light = skies.get(ccd).filter(|_| is_lit).map_or(0, |sky| {
                let sky = sky.get_or_init(|| Sky::new(&field, ccd));
                sky.light(&profiles, side, row, column)
            });
            let level = light + i64::from(field.levels.bias) + field.noise(ccd, side, row, column);
            level.clamp(0, u16::MAX.into()) as u16
        }
    }

    fn stars_on(&self, ccd: usize) -> impl Iterator<Item = Star> {
        let lit_columns = self.columns.saturating_sub(self.levels.prescan);
        let has_room = lit_columns > 0 && self.rows > 0;
        (0..if has_room { self.stars } else { 0 }).map(move |rank| {
            let place = self.random(ccd, Purpose::Star, rank as u64);
            let details = mix(place).to_le_bytes();
            let below = |limit: u32, bits: u32| ((u64::from(bits) * u64::from(limit)) >> 32) as u32;
            let rarity = self.stars as f64 / (rank as f64 + 0.5);
            let peak = FAINTEST_PEAK * libm::pow(rarity, 1.0 / COUNT_SLOPE);
            Star {
                centre: Window {
                    side: Side::BOTH[usize::from(details[0] % 2)],
                    x: self.levels.prescan + below(lit_columns, place as u32),
                    y: below(self.rows, (place >> 32) as u32),
                },
                phases: [details[1], details[2]].map(|byte| byte % PHASES as u8),
                peak: peak.min(BRIGHTEST_PEAK) as u16,
            }
        })
    }

    /// Close to normal, with a deviation of 2.8 counts: the ones among 32 random bits.
    fn noise(&self, ccd: usize, side: Side, row: u32, column: u32) -> i64 {
        let pixel = u64::from(row) << 33 | u64::from(column) << 1 | side as u64;
        i64::from((self.random(ccd, Purpose::Noise, pixel) as u32).count_ones()) - 16
    }

    /// A hash in place of a generator, because pixels are asked for in any order.
    fn random(&self, ccd: usize, purpose: Purpose, index: u64) -> u64 {
        let stream = mix(mix(self.seed) ^ ((ccd as u64) << 1 | purpose as u64));
        mix(stream ^ mix(index))
    }
}

enum Purpose {
    Star,
    Noise,
}

/// One step of SplitMix64.
fn mix(state: u64) -> u64 {
    let bits = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// For each phase, a Gaussian along one axis, in fixed point.
type Profiles = [[u32; SPAN]; PHASES];

fn profiles() -> Profiles {
    array::from_fn(|phase| {
        let centre = f64::from(REACH) + (phase as f64 + 0.5) / PHASES as f64 - 0.5;
        array::from_fn(|pixel| {
            let distance = (pixel as f64 - centre) / SIGMA;
            (libm::exp(-0.5 * distance * distance) * f64::from(1 << PROFILE_BITS)) as u32
        })
    })
}

/// One CCD's stars, filed under each cell that their light reaches.
struct Sky {
    stars: Vec<Star>,
    cells_per_row: usize,
    /// Where each cell's part of `members` starts, and then the end of the last.
    starts: Vec<u32>,
    /// Indices into `stars`.
    members: Vec<u32>,
}

impl Sky {
    fn new(field: &StarField, ccd: usize) -> Self {
        let mut sky = Self {
            stars: field.stars_on(ccd).collect(),
            cells_per_row: field.columns.div_ceil(CELL) as usize,
            starts: Vec::new(),
            members: Vec::new(),
        };
        let reached = |centre: u32, length: u32| {
            centre.saturating_sub(REACH) / CELL..=(centre + REACH).min(length - 1) / CELL
        };
        let mut filed = Vec::new();
        for (index, Star { centre, .. }) in (0..).zip(&sky.stars) {
            for y in reached(centre.y, field.rows) {
                let cells = reached(centre.x, field.columns).map(|x| sky.cell(centre.side, y, x));
                filed.extend(cells.map(|cell| (cell as u32, index)));
            }
        }
        filed.sort_unstable();
        let cells = sky.cell(Side::Left, field.rows.div_ceil(CELL), 0) as u32;
        sky.starts = (0..=cells)
            .map(|cell| filed.partition_point(|&(other, _)| other < cell) as u32)
            .collect();
        sky.members = filed.iter().map(|&(_, index)| index).collect();
        sky
    }

    fn cell(&self, side: Side, y: u32, x: u32) -> usize {
        (2 * y as usize + side as usize) * self.cells_per_row + x as usize
    }

    fn light(&self, profiles: &Profiles, side: Side, row: u32, column: u32) -> i64 {
        let cell = self.cell(side, row / CELL, column / CELL);
        let members = &self.members[self.starts[cell] as usize..self.starts[cell + 1] as usize];
        let weight = |phase: u8, pixel: u32, centre: u32| {
            let offset = (pixel + REACH).wrapping_sub(centre) as usize;
            profiles[usize::from(phase)]
                .get(offset)
                .map_or(0, |&weight| i64::from(weight))
        };
        let counts = |&index: &u32| {
            let Star {
                centre,
                phases,
                peak,
            } = self.stars[index as usize];
            let share = weight(phases[0], column, centre.x) * weight(phases[1], row, centre.y);
            (i64::from(peak) * share) >> (2 * PROFILE_BITS)
        };
        members.iter().map(counts).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIELD: StarField = StarField {
        seed: 7,
        stars: 40,
        rows: 100,
        columns: 90,
        levels: Levels {
            prescan: 10,
            bias: 1000,
        },
    };

    fn pixels() -> impl Iterator<Item = (Side, u32, u32)> {
        let rows = |side| (0..FIELD.rows + 8).map(move |row| (side, row));
        (Side::BOTH.into_iter().flat_map(rows))
            .flat_map(|(side, row)| (0..FIELD.columns).map(move |column| (side, row, column)))
    }

    #[test]
    fn the_field_is_the_same_on_every_platform() {
        let scene = FIELD.scene();
        let digest = pixels().fold(0, |digest, (side, row, column)| {
            mix(digest ^ u64::from(scene.pixel(1, side, row, column)))
        });
        assert_eq!(digest, 15_443_055_565_980_784_644);
    }

    #[test]
    fn seeds_ccds_and_sides_differ() {
        let stars = FIELD.positions(0);
        assert_eq!(stars.len(), FIELD.stars);
        assert_ne!(stars, FIELD.positions(1));
        assert_ne!(stars, StarField { seed: 8, ..FIELD }.positions(0));
        let left = stars.iter().filter(|star| star.side == Side::Left).count();
        assert!((10..30).contains(&left), "{left}");
    }

    #[test]
    fn pixels_are_gaussian_stars_on_the_bias_with_dark_prescan_and_overscan() {
        let (scene, stars) = (FIELD.scene(), FIELD.stars_on(2).collect::<Vec<_>>());
        assert!(stars.is_sorted_by(|one, next| one.peak >= next.peak));
        for (side, row, column) in pixels() {
            let is_lit = row < FIELD.rows && column >= FIELD.levels.prescan;
            let light = |star: &Star| {
                let [x, y] = star.phases.map(|phase| (f64::from(phase) - 3.5) / 8.0);
                let distance = (f64::from(star.centre.x) + x - f64::from(column))
                    .hypot(f64::from(star.centre.y) + y - f64::from(row));
                f64::from(star.peak) * (-0.5 * (distance / 1.2).powi(2)).exp()
            };
            let seen = stars
                .iter()
                .filter(|star| is_lit && star.centre.side == side);
            let expected = 1000.0 + seen.map(light).sum::<f64>();
            let found =
                i64::from(scene.pixel(2, side, row, column)) - FIELD.noise(2, side, row, column);
            assert!(
                (found as f64 - expected).abs() < 4.0,
                "{side:?} {row} {column}"
            );
        }
    }

    #[test]
    fn read_noise_is_under_three_counts() {
        let scene = StarField { stars: 0, ..FIELD }.scene();
        let error = |(side, row, column)| f64::from(scene.pixel(0, side, row, column)) - 1000.0;
        let squares: f64 = pixels().map(|pixel| error(pixel).powi(2)).sum();
        let deviation = (squares / pixels().count() as f64).sqrt();
        assert!((2.7..3.0).contains(&deviation), "{deviation}");
    }

    #[test]
    fn a_field_that_is_all_prescan_has_no_stars() {
        assert_eq!(
            StarField {
                columns: 10,
                ..FIELD
            }
            .positions(0),
            []
        );
    }
}
