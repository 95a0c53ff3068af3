//! The pseudo-random offsets that a writer adds to floats before it quantises them.
//!
//! `fitskit` has them too, but only inside its reader of whole images.

use std::sync::LazyLock;

const COUNT: usize = 10_000;
/// A tile's run of numbers starts below this place.
const STARTS: f32 = 500.0;

/// Park and Miller's generator, from a seed of 1.
static RANDOM: LazyLock<Vec<f32>> = LazyLock::new(|| {
    const MODULUS: u64 = (1 << 31) - 1;
    let seeds = std::iter::successors(Some(1), |seed| Some(seed * 16_807 % MODULUS));
    (seeds.skip(1).take(COUNT))
        .map(|seed| (seed as f64 / MODULUS as f64) as f32)
        .collect()
});

pub struct Dither {
    /// The place of the number that chooses where the next run starts.
    seed: usize,
    run: std::slice::Iter<'static, f32>,
}

impl Dither {
    /// `first` is ZDITHER0, which counts from 1. `tile` counts from 0.
    pub fn new(first: i64, tile: usize) -> Self {
        Self {
            seed: (first.rem_euclid(COUNT as i64) as usize + tile + COUNT - 1) % COUNT,
            run: [].iter(),
        }
    }

    /// What to add to the next sample.
    pub fn next_offset(&mut self) -> f64 {
        loop {
            if let Some(&random) = self.run.next() {
                return 0.5 - f64::from(random);
            }
            self.run = RANDOM[(RANDOM[self.seed] * STARTS) as usize..].iter();
            self.seed = (self.seed + 1) % COUNT;
        }
    }
}
