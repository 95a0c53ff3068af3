//! Steps a tree of blocks natively, and does only the work that a change calls for.
//!
//! `#[gateware]` cuts `update` into *stretches*: runs of statements that assign nothing that is
//! assigned outside them. A stretch runs only when something that it reads has changed. That is exact
//! because the back end accepts only an `update` without hidden state. A clock edge visits only the
//! registers that have a new value, and a property is checked only when it could have changed.

use std::cell::Cell;
use std::mem::take;

use super::Module;
use super::activity::{Activity, EVERYTHING, Effect, Effects, FieldSet};
use super::property::{BrokenProperty, Checked};
use super::total::Trouble;
use super::value::{Inputs, Outputs};

/// More passes than any block without a combinational loop needs.
const MAX_PASSES: usize = 256;

/// A top block, with what is known of the work that it has to do.
#[doc(hidden)]
pub struct Stepper<B> {
    block: Box<B>,
    activity: Box<[Activity]>,
}

impl<B: Module> Stepper<B> {
    /// In its reset state.
    pub fn new(block: Box<B>) -> Self {
        let activity = vec![Activity::default(); 1 + B::BLOCKS_BELOW].into();
        let mut stepper = Self { block, activity };
        stepper.clock(true);
        stepper
    }

    pub fn block(&self) -> &B {
        &self.block
    }

    /// Applies `inputs`, and reads the settled `outputs`.
    #[inline]
    pub fn settle(&mut self, inputs: &[u64], outputs: &mut [u64]) {
        self.block.take_field_inputs(&mut Inputs(inputs.iter()));
        self.activity[0].driven = FieldSet::MAX;
        settle(&mut *self.block, &mut self.activity);
        (self.block).put_field_outputs(&mut Outputs(outputs.iter_mut()));
    }

    /// Reads every signal of a settled block, in the order of its [`Probe`](crate::Probe)s.
    pub fn probe(&self, values: &mut [u64]) {
        self.block.probe_fields(&mut Outputs(values.iter_mut()));
    }

    /// A rising clock edge.
    #[inline]
    pub fn clock(&mut self, reset: bool) {
        latch(&mut *self.block, &mut self.activity, reset);
    }

    /// The first property of a settled block, or of a block in it, that does not hold.
    #[inline]
    pub fn check(&mut self) -> Checked {
        check(&*self.block, &mut self.activity)
    }

    /// Tells whether a [`Trouble`] that was noted has outlasted the settling, and whose it is.
    pub fn audit(&mut self) -> Result<(), BlockError> {
        audit(&mut *self.block, &mut self.activity);
        AUDITED.take().map_or(Ok(()), Err)
    }
}

/// Every register in and below `block` takes its next value. Nothing runs until it is settled.
#[doc(hidden)]
#[inline(always)]
pub fn latch<B: Module>(block: &mut B, activity: &mut [Activity], reset: bool) -> Effect {
    let (own, below) = parted::<B>(activity);
    let everything = if reset { FieldSet::MAX } else { 0 };
    let effects = block.latch_fields(take(&mut own.busy) | everything, below, reset);
    own.changed |= effects.changed | everything;
    own.due |= effects.due;
    own.busy = effects.busy;
    own.published = effects.changed & B::OUTPUTS;
    Effect {
        changed: own.published != 0,
        due: own.changed | own.due != 0,
        busy: own.busy != 0,
    }
}

/// Runs what has to run in and below `block`, after an edge or new inputs.
#[doc(hidden)]
#[inline(always)]
pub fn settle<B: Module>(block: &mut B, activity: &mut [Activity]) -> Effect {
    activity[0].published = 0;
    for passes in 1.. {
        if !block.pass(activity) {
            break;
        } else if passes == MAX_PASSES {
            Trouble::Loop.note();
            break;
        }
    }
    let own = &activity[0];
    Effect {
        changed: own.published != 0,
        busy: own.busy != 0,
        ..Effect::NONE
    }
}

/// Runs the stretches that are due, and then the children. True if those have changed an output.
///
/// Each block has this as a function of its own. Inside a loop, the compiler would first work out
/// the address of every field, which costs more than most passes do.
#[doc(hidden)]
#[inline(always)]
pub fn pass<B: Module>(block: &mut B, activity: &mut [Activity]) -> bool {
    let (own, below) = parted::<B>(activity);
    let mut changed = take(&mut own.changed);
    if own.driven != 0 {
        changed |= block.sense_fields(take(&mut own.driven));
    }
    let mut effects = Effects {
        due: take(&mut own.due),
        busy: own.busy,
        changed: 0,
    };
    if changed != 0 {
        block.run_stretches(changed, below, &mut effects);
    }
    own.published |= effects.changed & B::OUTPUTS;
    own.unchecked |= changed | effects.changed;
    own.busy = effects.busy;
    if effects.due == 0 {
        return false;
    }
    own.visited |= effects.due;
    let of_children = block.settle_fields(effects.due, below);
    own.busy |= of_children.busy;
    own.changed = of_children.changed;
    own.changed != 0
}

/// Checks the properties of a settled block, and then those of its children.
#[doc(hidden)]
#[inline(always)]
pub fn check<B: Module>(block: &B, activity: &mut [Activity]) -> Checked {
    let (own, below) = parted::<B>(activity);
    if let Some((kind, name)) = block.broken_property(own.unchecked) {
        return Err(BrokenProperty::of(kind, name, B::KIND));
    }
    block.check_fields(own.visited, below)?;
    (own.unchecked, own.visited) = (0, 0);
    Ok(())
}

/// A block's own activity, and that of the blocks in it.
#[inline(always)]
fn parted<B: Module>(activity: &mut [Activity]) -> (&mut Activity, &mut [Activity]) {
    let (own, below) = activity[..=B::BLOCKS_BELOW].split_at_mut(1);
    (&mut own[0], below)
}

/// A block that, with all settled, does what has no meaning in hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("block `{block}` {trouble}")]
pub struct BlockError {
    block: &'static str,
    trouble: Trouble,
}

impl BlockError {
    /// The name of the block's Rust type.
    pub fn block(&self) -> &'static str {
        self.block
    }
}

thread_local! {
    static AUDITED: Cell<Option<BlockError>> = const { Cell::new(None) };
}

/// Runs all of a settled block once more, children first, to show any trouble that has lasted.
#[doc(hidden)]
#[cold]
pub fn audit<B: Module>(block: &mut B, activity: &mut [Activity]) {
    let (own, below) = parted::<B>(activity);
    block.audit_fields(below);
    own.changed |= EVERYTHING;
    settle(block, activity);
    let own = Trouble::take().map(|trouble| BlockError {
        block: B::KIND,
        trouble,
    });
    AUDITED.set(AUDITED.get().or(own));
}
