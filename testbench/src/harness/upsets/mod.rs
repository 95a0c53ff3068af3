//! Flips the bits that a core stores while it works, and sees what comes of it.

mod flight;
mod sorting;
mod tripled;

use feegate_hdl::{Design, Storage};
use feegate_sim::{BuildError, VerilatedModel};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};

use super::Core;
pub use sorting::{Effect, Upset};
pub use tripled::Withstood;

/// The upsets in the words of each RAM.
const RAM_SAMPLE: usize = 32;

/// Which bits to flip, and when.
///
/// It takes every bit of every register, and a sample of each RAM's. Its methods need a model from
/// [`build`](Self::build).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// Decides the clock of each upset, which does not depend on which others are tried.
    pub seed: u64,
    /// Only the registers and RAMs whose path contains this.
    pub filter: String,
    /// Only so many bits, drawn at random.
    pub sample: Option<usize>,
}

impl Default for Campaign {
    fn default() -> Self {
        Self {
            seed: 1,
            filter: String::new(),
            sample: None,
        }
    }
}

/// A bit to be flipped.
#[derive(Clone, Copy)]
struct Target {
    /// Its place in [`Design::storage`].
    storage: usize,
    bit: usize,
    is_in_ram: bool,
    /// When, as a part of a frame.
    phase: f64,
}

impl Campaign {
    /// Compiles `design`, which is either form of `core`.
    pub fn build(core: &Core, design: &Design) -> Result<VerilatedModel, BuildError> {
        VerilatedModel::build_for_upsets(design, core.mission_parameters())
    }

    /// In random order.
    fn targets(&self, design: &Design) -> Vec<Target> {
        let chosen = design.storage.iter().enumerate();
        let chosen = chosen.filter(|(_, storage)| storage.path.contains(&self.filter));
        let mut targets: Vec<_> = chosen
            .flat_map(|(index, storage)| self.targets_in(index, storage))
            .collect();
        targets.shuffle(&mut self.dice(""));
        targets.truncate(self.sample.unwrap_or(usize::MAX));
        targets
    }

    fn targets_in(&self, index: usize, storage: &Storage) -> Vec<Target> {
        let dice = &mut self.dice(&storage.path);
        let bits: Vec<_> = match storage.words {
            None => (0..storage.width).collect(),
            Some(_) => Vec::from_iter((0..RAM_SAMPLE).map(|_| dice.random_range(0..storage.width))),
        };
        let target = |bit| Target {
            storage: index,
            bit,
            is_in_ram: storage.words.is_some(),
            phase: dice.random(),
        };
        bits.into_iter().map(target).collect()
    }

    fn dice(&self, path: &str) -> ChaCha8Rng {
        let hash = Sha256::new().chain_update(self.seed.to_le_bytes());
        ChaCha8Rng::from_seed(hash.chain_update(path).finalize().into())
    }
}
