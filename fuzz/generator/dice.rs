//! Every random choice of one design.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Where Rust-HDL, Verilator or the back end changes its representation.
const EDGES: [usize; 12] = [1, 1, 2, 8, 9, 16, 17, 31, 32, 33, 63, 64];

pub struct Dice(RefCell<ChaCha8Rng>);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(RefCell::new(ChaCha8Rng::seed_from_u64(seed)))
    }

    pub fn within(&self, range: RangeInclusive<usize>) -> usize {
        self.0.borrow_mut().random_range(range)
    }

    pub fn below(&self, end: usize) -> usize {
        self.within(0..=end - 1)
    }

    pub fn one_in(&self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Clone>(&self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn any<T: Clone>(&self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        let choices: Vec<_> = choices.into_iter().collect();
        (!choices.is_empty()).then(|| self.pick(&choices))
    }

    pub fn width(&self) -> usize {
        match self.below(3) {
            0 => self.pick(&EDGES),
            1 => self.within(1..=8),
            _ => self.within(1..=64),
        }
    }

    /// One that fits in `width` bits.
    pub fn number(&self, width: usize) -> u64 {
        let (all, random) = (ones(width), self.0.borrow_mut().random::<u64>());
        let small = random & ones(self.within(1..=width));
        self.pick(&[
            0,
            1,
            all,
            all - 1,
            1 << (width - 1),
            small,
            small,
            random & all,
        ])
    }
}

pub fn ones(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}
