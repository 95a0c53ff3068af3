//! A block against its Verilog, on random inputs.

use feegate_hdl::{Module, PropertyKind};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Bench, BenchError, StepError, Stimulus};

/// A run has this many resets, on average, so that deep states are reached too.
const RESETS: u64 = 4;
/// The clocks for which each input keeps its temper, on average.
const SPELL: u32 = 64;

/// What [`check_in_lockstep`] did.
#[derive(Debug)]
#[non_exhaustive]
pub struct RandomRun {
    /// How often the inputs broke an `assumption!` of the block. Each time, it was reset.
    pub broken_assumptions: u64,
    /// The inputs, for another simulator. `None` after millions of clocks.
    pub stimulus: Option<Stimulus>,
}

/// Emits the block that `make` gives, and compares its Verilog with its Rust for `cycles` clocks of
/// random inputs and resets. The block's properties are checked too.
///
/// The inputs favour the values at which arithmetic goes wrong: 0, all ones, the sign bit, and the
/// value of another input. Each is by turns busy and steady, so that counters can run out.
pub fn check_in_lockstep<B: Module + 'static>(
    make: impl Fn() -> B + 'static,
    cycles: u64,
    seed: u64,
) -> Result<RandomRun, BenchError> {
    let mut bench = Bench::paired(make, seed)?;
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut chances = vec![1.0; bench.inputs().1.len()];
    let (mut broken_assumptions, mut must_reset) = (0, false);
    for _ in 0..cycles {
        let (ports, values) = bench.inputs();
        for (at, (port, chance)) in ports.iter().zip(&mut chances).enumerate() {
            if random.random_ratio(1, SPELL) {
                *chance = *[1.0, 1.0, 0.3, 0.02]
                    .choose(random)
                    .expect("there are four");
            }
            if random.random_bool(*chance) {
                values[at] = awkward(random, port.width, values);
            }
        }
        let outcome = match must_reset || random.random_range(0..cycles) < RESETS {
            true => bench.reset(),
            false => bench.step(),
        };
        must_reset = matches!(
            &outcome,
            Err(BenchError::Step(StepError::Property { property, .. }))
                if property.kind == PropertyKind::Assumption && property.path.is_empty()
        );
        match must_reset {
            true => broken_assumptions += 1,
            false => outcome?,
        }
    }
    Ok(RandomRun {
        broken_assumptions,
        stimulus: bench.tape().and_then(|tape| tape.finish()),
    })
}

fn awkward(random: &mut impl Rng, width: usize, others: &[u64]) -> u64 {
    let (all, sign) = (u64::MAX >> (64 - width), 1 << (width - 1));
    let near = |value: u64, random: &mut dyn rand::RngCore| {
        value.wrapping_add_signed(random.random_range(-1..=1))
    };
    all & match random.random_range(0..8) {
        _ if width == 1 => random.random(),
        0 => near(0, random),
        1 => near(sign, random),
        2 => near(*others.choose(random).unwrap_or(&0), random),
        3 => random.random::<u64>() >> random.random_range(64 - width..64),
        _ => random.random(),
    }
}
