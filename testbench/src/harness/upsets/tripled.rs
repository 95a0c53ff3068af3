//! With triple modular redundancy: many upsets in each flight, none of which may reach an output.

use std::ops::Range;

use feegate_sim::{StepError, VerilatedModel};

use super::flight::{Flip, Site};
use super::{Campaign, Target};
use crate::harness::{Core, Failure, Outcome};

const COPIES: usize = 3;
/// Between upsets of different flip-flops, so that one has left a synchroniser before the next.
const LEAST_GAP: u64 = 4;

/// What a core with triple modular redundancy came through.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Withstood {
    /// The flip-flops that were flipped. Another copy of each was flipped a clock later.
    pub flip_flops: usize,
    /// The bits that were flipped in the words of RAMs.
    pub ram_bits: usize,
    /// The clocks on which every output was the Rust's.
    pub clocks: u64,
    /// How it failed when two copies of each flip-flop were flipped at once, if it did.
    pub double_upset: Option<Failure>,
    /// Likewise for the words of RAMs.
    pub double_ram_upset: Option<Failure>,
}

impl Campaign {
    /// Flips every copy of each bit in `model`, which is `core` from
    /// [`emit_tmr`](Core::emit_tmr), in lockstep with the Rust. It fails if an output differs.
    ///
    /// Then it flips two copies at once, to show that it can fail.
    pub fn withstand(
        &self,
        core: &'static Core,
        model: &VerilatedModel,
    ) -> Result<Withstood, Failure> {
        let site = Site {
            core,
            model,
            seed: self.seed,
            lockstep: true,
        };
        let frame = site.rehearse()?;
        let targets = self.targets(model.design()).into_iter();
        let (in_rams, flip_flops): (Vec<_>, Vec<_>) = targets.partition(|it| it.is_in_ram);
        let mut withstood = Withstood::default();
        // Nothing mends a RAM's word, so each flight keeps to one copy of the RAMs.
        for copy in 0..COPIES {
            let first = spread(&flip_flops, copy, &frame);
            withstood.clocks += fly(site, with_second_copy(first, 1))?;
            withstood.clocks += fly(site, spread(&in_rams, copy, &frame))?;
            withstood.flip_flops += flip_flops.len();
            withstood.ram_bits += in_rams.len();
        }
        let double = |targets| match fly(site, with_second_copy(spread(targets, 0, &frame), 0)) {
            Ok(_) => Ok(None),
            Err(failure @ Failure::Engine(StepError::Mismatch(_))) => Ok(Some(failure)),
            Err(failure) => Err(failure),
        };
        withstood.double_upset = double(&flip_flops)?;
        withstood.double_ram_upset = double(&in_rams)?;
        Ok(withstood)
    }
}

/// Gives each target a slot of its own, and a random clock in it. They fill `frame`, or more frames.
fn spread(targets: &[Target], copy: usize, frame: &Range<u64>) -> Vec<Flip> {
    let slot = ((frame.end - frame.start) / targets.len().max(1) as u64).max(2 * LEAST_GAP);
    let flip = |(index, &target): (u64, &Target)| Flip {
        clock: frame.start + index * slot + ((slot - LEAST_GAP) as f64 * target.phase) as u64,
        target,
        copy,
    };
    (0..).zip(targets).map(flip).collect()
}

fn with_second_copy(flips: Vec<Flip>, delay: u64) -> Vec<Flip> {
    let second = |flip: Flip| Flip {
        clock: flip.clock + delay,
        copy: (flip.copy + 1) % COPIES,
        ..flip
    };
    Vec::from_iter(flips.into_iter().flat_map(|flip| [flip, second(flip)]))
}

/// Works until a frame has passed after the last flip, and gives the clocks.
fn fly(site: Site, flips: Vec<Flip>) -> Outcome<u64> {
    let Some(last) = flips.iter().map(|flip| flip.clock).max() else {
        return Ok(0);
    };
    let mut flight = site.launch(flips)?;
    while flight.clock() <= last {
        flight.mission.frame()?;
    }
    flight.mission.frame()?;
    Ok(flight.clock())
}
