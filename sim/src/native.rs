//! The Rust-HDL types, stepped as they are.

use feegate_hdl::derived::{clock, settle};
use feegate_hdl::{Module, Ports};

use crate::{Engine, StepError};

/// Steps a block by running its Rust.
pub struct Native<B> {
    block: Box<B>,
    ports: Ports,
}

impl<B: Module> Native<B> {
    /// Starts `block` in its reset state, with its RAMs zero.
    pub fn new(block: B) -> Self {
        let mut block = Box::new(block);
        let ports = Ports::of(&*block);
        clock(&mut *block, true);
        Self { block, ports }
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
        clock(&mut *self.block, reset);
        Ok(())
    }
}
