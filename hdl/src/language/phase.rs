//! Steps a tree of blocks natively.
//!
//! Rust-HDL's `update_all` runs every `update` on every pass, and needs two passes for each level
//! that a value crosses. Here a block runs only when a register, an input or a child's output has
//! changed. That is exact because the back end accepts only an `update` without hidden state.

use std::cell::Cell;

use super::Module;
use super::total::Trouble;
use super::value::{Inputs, Outputs};

/// More passes than any block without a combinational loop needs.
const MAX_PASSES: usize = 256;

/// What a block asks of its fields.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// A clock edge: registers latch, and children take the edge.
    Clock { reset: bool },
    /// Inputs take the values that the parent assigned.
    Sense,
    /// Registers forget what the previous pass assigned.
    Hold,
    /// Children react to new inputs.
    Settle,
    /// Outputs tell whether they changed since they last did so.
    Publish,
    /// Children that have settled run once more, to show any trouble that has lasted.
    Audit,
}

impl Phase {
    /// The part that a child block plays in its parent's phase. True if its outputs changed.
    #[inline(always)]
    pub fn on_child(self, block: &mut impl Module) -> bool {
        match self {
            Self::Clock { reset } => clock(block, reset),
            Self::Settle => block.apply_to_fields(Self::Sense) && evaluate(block),
            Self::Audit => audit_tree(block),
            _ => false,
        }
    }
}

/// Applies `inputs` to a top block and reads its settled `outputs`.
#[doc(hidden)]
pub fn settle(block: &mut impl Module, inputs: &[u64], outputs: &mut [u64]) {
    block.take_field_inputs(&mut Inputs(inputs.iter()));
    Phase::Settle.on_child(block);
    block.put_field_outputs(&mut Outputs(outputs.iter_mut()));
}

/// A rising clock edge. True if an output changed.
///
/// Every register below `block` latches before `block` hands its children new inputs.
#[doc(hidden)]
pub fn clock(block: &mut impl Module, reset: bool) -> bool {
    (block.apply_to_fields(Phase::Clock { reset }) || reset) && evaluate(block)
}

#[inline(never)]
fn evaluate<B: Module>(block: &mut B) -> bool {
    for _ in 0..MAX_PASSES {
        block.apply_to_fields(Phase::Hold);
        block.update();
        if !block.apply_to_fields(Phase::Settle) {
            return block.apply_to_fields(Phase::Publish);
        }
    }
    Trouble::Loop.note();
    false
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

/// Tells whether a [`Trouble`] that was noted has outlasted the settling, and whose it is.
#[doc(hidden)]
pub fn audit(block: &mut impl Module) -> Result<(), BlockError> {
    audit_tree(block);
    AUDITED.take().map_or(Ok(()), Err)
}

#[cold]
#[inline(never)]
fn audit_tree<B: Module>(block: &mut B) -> bool {
    block.apply_to_fields(Phase::Audit);
    evaluate(block);
    let own = Trouble::take().map(|trouble| BlockError {
        block: B::KIND,
        trouble,
    });
    AUDITED.set(AUDITED.get().or(own));
    false
}
