//! The Rust-HDL types, stepped as they are.

use std::mem;

use feegate_hdl::derived::{Trouble, audit, check, clock, elaborate, settle};
use feegate_hdl::{Module, ParameterError, Ports};

use crate::{Engine, StepError};

/// Steps a block by running its Rust, and checks its invariants and assumptions.
///
/// As in the Verilog, they apply from the end of the first reset on, and not during a reset.
pub struct Native<B> {
    block: Box<B>,
    ports: Ports,
    cycle: u64,
    was_reset: bool,
    /// A block has been in trouble since the last audit, if only on values that did not last.
    is_suspect: bool,
}

impl<B: Module> Native<B> {
    /// Starts `block` in its reset state, with its RAMs zero.
    ///
    /// # Panics
    ///
    /// If the block refuses the defaults of its own parameters.
    pub fn new(block: B) -> Self {
        Self::with_parameters(block, &[]).unwrap_or_else(|error| panic!("{error}"))
    }

    /// Likewise, with these parameters set, by their Verilog names.
    pub fn with_parameters(block: B, settings: &[(&str, u64)]) -> Result<Self, ParameterError> {
        let mut block = Box::new(block);
        elaborate(&mut *block, settings)?;
        let ports = Ports::of(&*block);
        clock(&mut *block, true);
        Ok(Self {
            block,
            ports,
            cycle: 0,
            was_reset: false,
            is_suspect: Trouble::take().is_some(),
        })
    }
}

impl<B: Module> Engine for Native<B> {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        assert!(
            inputs.len() == self.ports.inputs.len() && outputs.len() == self.ports.outputs.len(),
            "`step` needs one value for each port"
        );
        settle(&mut *self.block, inputs, outputs);
        self.is_suspect |= Trouble::take().is_some();
        let audited = match !reset && mem::take(&mut self.is_suspect) {
            true => audit(&mut *self.block),
            false => Ok(()),
        };
        self.was_reset |= reset;
        let checked = match self.was_reset && !reset {
            true => check(&*self.block),
            false => Ok(()),
        };
        clock(&mut *self.block, reset);
        self.is_suspect |= Trouble::take().is_some();
        let cycle = self.cycle;
        self.cycle += 1;
        audited.map_err(|error| StepError::Block { cycle, error })?;
        checked.map_err(|property| StepError::Property { cycle, property })
    }
}
