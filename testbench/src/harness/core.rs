//! A core, and what the testbench has for it.

use feegate_hdl::{Design, EmitError, Module, ParameterError, emit, emit_tmr};
use feegate_sim::{Engine, Native};

use super::{Launch, Limit, Parameters, Requirement, Scenario};

/// A top block, with the scenarios that verify it.
#[derive(Debug)]
pub struct Core {
    name: &'static str,
    emit: fn(&str) -> Result<Design, EmitError>,
    emit_tmr: fn(&str) -> Result<Design, EmitError>,
    native: fn(Parameters) -> Result<Box<dyn Engine>, ParameterError>,
    suite: Suite,
}

/// What the testbench has for a core.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Suite {
    pub clock_hz: u32,
    pub scenarios: fn() -> Vec<Scenario>,
    pub launch: Launch,
    /// Those that the core is built with for its mission.
    pub mission_parameters: Parameters,
    pub limits: fn() -> Vec<&'static Limit>,
    pub requirements: fn() -> Vec<Requirement>,
    /// Roughly how long a clock takes to simulate, against the other cores.
    pub clock_cost: u64,
    /// A full-size scenario of up to so many clocks runs in lockstep too.
    pub most_compared: u64,
}

impl Suite {
    /// With no limits and no requirements to trace.
    pub const fn new(clock_hz: u32, scenarios: fn() -> Vec<Scenario>, launch: Launch) -> Self {
        Self {
            clock_hz,
            scenarios,
            launch,
            mission_parameters: &[],
            limits: Vec::new,
            requirements: Vec::new,
            clock_cost: 1,
            most_compared: 500_000,
        }
    }
}

impl Core {
    pub(crate) const fn of<B: Module + Default + 'static>(
        name: &'static str,
        suite: Suite,
    ) -> Self {
        Self {
            name,
            emit: |top| emit(top, B::default()),
            emit_tmr: |top| emit_tmr(top, B::default()),
            native: |parameters| Ok(Box::new(Native::with_parameters(B::default(), parameters)?)),
            suite,
        }
    }

    pub(crate) fn scenarios(&self) -> Vec<Scenario> {
        (self.suite.scenarios)()
    }

    pub(crate) fn requirements(&self) -> Vec<Requirement> {
        (self.suite.requirements)()
    }

    /// The times that its scenarios measure at the pins.
    pub fn limits(&self) -> Vec<&'static Limit> {
        (self.suite.limits)()
    }

    pub(crate) fn launch(&self) -> Launch {
        self.suite.launch
    }

    pub(crate) fn mission_parameters(&self) -> Parameters {
        self.suite.mission_parameters
    }

    pub(crate) fn clock_cost(&self) -> u64 {
        self.suite.clock_cost
    }

    pub(crate) fn most_compared(&self) -> u64 {
        self.suite.most_compared
    }

    /// Its name on the command line and under `rtl/`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The name of its top module, which has `_` for `-`.
    pub fn top(&self) -> String {
        self.name.replace('-', "_")
    }

    /// The frequency that its `clk` must have, unless a parameter says otherwise.
    pub fn clock_hz(&self) -> u32 {
        self.suite.clock_hz
    }

    /// An engine that runs its Rust blocks.
    pub fn native(&self) -> Box<dyn Engine> {
        self.native_with(&[])
    }

    /// # Panics
    ///
    /// If the core refuses the parameters, which is a mistake in a plan.
    pub(crate) fn native_with(&self, parameters: Parameters) -> Box<dyn Engine> {
        (self.native)(parameters).unwrap_or_else(|error| panic!("{}: {error}", self.name))
    }

    /// Its Verilog.
    pub fn emit(&self) -> Result<Design, EmitError> {
        (self.emit)(&self.top())
    }

    /// Its Verilog with triple modular redundancy.
    pub fn emit_tmr(&self) -> Result<Design, EmitError> {
        (self.emit_tmr)(&self.top())
    }
}
