//! The Rust-HDL types, stepped as they are.

use std::cell::OnceCell;
use std::mem;

use feegate_hdl::derived::{Stepper, Trouble, elaborate};
use feegate_hdl::{Module, ParameterError, Ports, Probe};

use crate::{Engine, StepError};

/// Steps a block by running its Rust, and checks its invariants and assumptions.
///
/// As in the Verilog, they apply from the end of the first reset on, and not during a reset.
pub struct Native<B> {
    stepper: Stepper<B>,
    ports: Ports,
    probes: OnceCell<Vec<Probe>>,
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
        Ok(Self {
            ports: Ports::of(&*block),
            probes: OnceCell::new(),
            stepper: Stepper::new(block),
            cycle: 0,
            was_reset: false,
            is_suspect: false,
        })
    }
}

impl<B: Module> Engine for Native<B> {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.step_probed(reset, inputs, outputs, &mut [])
    }

    fn probes(&self) -> &[Probe] {
        self.probes.get_or_init(|| Probe::of(self.stepper.block()))
    }

    fn step_probed(
        &mut self,
        reset: bool,
        inputs: &[u64],
        outputs: &mut [u64],
        inside: &mut [u64],
    ) -> Result<(), StepError> {
        assert!(
            inputs.len() == self.ports.inputs.len() && outputs.len() == self.ports.outputs.len(),
            "`step` needs one value for each port"
        );
        self.stepper.settle(inputs, outputs);
        if !inside.is_empty() {
            self.stepper.probe(inside);
        }
        self.is_suspect |= Trouble::take().is_some();
        let audited = match !reset && mem::take(&mut self.is_suspect) {
            true => self.stepper.audit(),
            false => Ok(()),
        };
        self.was_reset |= reset;
        let checked = match self.was_reset && !reset {
            true => self.stepper.check(),
            false => Ok(()),
        };
        self.stepper.clock(reset);
        self.is_suspect |= Trouble::take().is_some();
        let cycle = self.cycle;
        self.cycle += 1;
        audited.map_err(|error| StepError::Block { cycle, error })?;
        checked.map_err(|property| StepError::Property { cycle, property })
    }
}
