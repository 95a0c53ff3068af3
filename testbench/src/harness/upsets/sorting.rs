//! Without redundancy: one upset in each flight, sorted by what it takes to recover.

use feegate_sim::VerilatedModel;
use rayon::prelude::*;

use super::flight::{Flight, Flip, Site};
use super::{Campaign, Target};
use crate::harness::{Core, Failure, Outcome};

/// What an upset did, from the mildest to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Its frame and the next were right, and nothing was reported.
    None,
    /// The core told of an error, and needed no reset.
    Reported,
    /// Its frame or the next was wrong, in silence, and then one was right.
    UntilNextFrame,
    /// Frames were wrong, in silence, until the core was configured again.
    UntilReconfigured,
    /// No frame was right again, whatever was reported and however often it was configured.
    Hung,
}

/// One flipped bit, and what came of it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Upset {
    /// The [path](feegate_hdl::Storage::path) of the register or RAM.
    pub path: String,
    /// Which of its bits.
    pub bit: usize,
    /// Whether it was in a RAM's word, and not in a flip-flop.
    pub is_in_ram: bool,
    /// The clocks before it.
    pub clock: u64,
    /// What it did.
    pub effect: Effect,
    /// The last thing that went wrong.
    pub failure: Option<Failure>,
}

impl Campaign {
    /// Tries each upset by itself on `model`, which is `core` without redundancy, and gives them in
    /// the order of the design's storage. `progress` is told the number of upsets as each one ends.
    ///
    /// It fails only if the core does with no upset.
    pub fn sort(
        &self,
        core: &'static Core,
        model: &VerilatedModel,
        progress: impl Fn(usize) + Sync,
    ) -> Result<Vec<Upset>, Failure> {
        let site = Site {
            core,
            model,
            seed: self.seed,
            lockstep: false,
        };
        let frame = site.rehearse()?;
        let mut targets = self.targets(model.design());
        targets.sort_by_key(|target| (target.storage, target.bit));
        let try_one = |&target: &Target| {
            let clock = frame.start + ((frame.end - frame.start) as f64 * target.phase) as u64;
            let copy = 0;
            let (effect, failure) = watch(site.launch(vec![Flip {
                clock,
                target,
                copy,
            }])?);
            progress(targets.len());
            Ok(Upset {
                path: model.design().storage[target.storage].path.clone(),
                bit: target.bit,
                is_in_ram: target.is_in_ram,
                clock,
                effect,
                failure,
            })
        };
        targets.par_iter().with_max_len(1).map(try_one).collect()
    }
}

/// Flies the frame of the upset, and goes on until one after it is right.
fn watch(mut flight: Flight) -> (Effect, Option<Failure>) {
    let mut last_failure = None;
    let mut passes = |outcome: Outcome| outcome.map_err(|it| last_failure = Some(it)).is_ok();
    let mission = &mut flight.mission;
    let mut effect = match [mission.frame(), mission.frame()].map(&mut passes) {
        [true, true] => Effect::None,
        [false, true] => Effect::UntilNextFrame,
        // An upset at the end of a frame spoils the next.
        _ if passes(mission.frame()) => Effect::UntilNextFrame,
        _ => Effect::UntilReconfigured,
    };
    // Configuring may clear the report.
    let is_reported = mission.has_reported();
    if effect == Effect::UntilReconfigured {
        let deadline = flight.clock() + flight.mission.patience();
        while !passes((flight.mission.configure()).and_then(|()| flight.mission.frame())) {
            if flight.clock() > deadline {
                effect = Effect::Hung;
                break;
            }
        }
    }
    if is_reported && effect != Effect::Hung {
        effect = Effect::Reported;
    }
    (effect, last_failure)
}
