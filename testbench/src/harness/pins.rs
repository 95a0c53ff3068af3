//! An engine with the values of its ports, its count of clocks, and its limit.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use feegate_hdl::Port;
use feegate_sim::Engine;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{Checked, Failure, Outcome, Run, Tally, parameter};

/// An input port, looked up once.
#[derive(Clone, Copy)]
pub(crate) struct Input(usize);

/// An output port, looked up once.
#[derive(Clone, Copy)]
pub(crate) struct Output(usize);

pub(crate) struct Pins {
    run: Run,
    inputs: Vec<u64>,
    outputs: Vec<u64>,
    cycle: u64,
}

impl Run {
    /// A run outside the regression, which has no limit.
    pub fn unlimited(engine: Box<dyn Engine>, seed: u64) -> Self {
        Self {
            engine,
            start_twin: None,
            parameters: &[],
            seed,
            cycle_limit: u64::MAX,
            progress: Arc::default(),
        }
    }

    /// A run on a second copy of the core, with other choices, if one can be had.
    pub fn twin(&self) -> Option<Self> {
        let seed = !self.seed;
        Some(Self {
            parameters: self.parameters,
            cycle_limit: self.cycle_limit,
            ..Self::unlimited(self.start_twin.as_ref()?(seed), seed)
        })
    }

    /// The value of a Verilog parameter, unless it has its default.
    pub fn parameter(&self, name: &str) -> Option<u64> {
        parameter(self.parameters, name)
    }

    /// The peers' random numbers, which are not those that a bench draws from the same seed.
    pub fn dice(&self) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(1);
        random
    }
}

impl Pins {
    /// All inputs start low.
    pub fn new(run: Run) -> Self {
        Self {
            inputs: vec![0; run.engine.ports().inputs.len()],
            outputs: vec![0; run.engine.ports().outputs.len()],
            run,
            cycle: 0,
        }
    }

    pub fn input(&self, name: &str) -> Input {
        Input(find(&self.run.engine.ports().inputs, name))
    }

    pub fn output(&self, name: &str) -> Output {
        Output(find(&self.run.engine.ports().outputs, name))
    }

    /// From the next clock on.
    #[inline]
    pub fn set(&mut self, pin: Input, value: impl Into<u64>) {
        self.inputs[pin.0] = value.into();
    }

    /// As it was in the latest clock, before that clock's edge.
    #[inline]
    pub fn get(&self, pin: Output) -> u64 {
        self.outputs[pin.0]
    }

    #[inline]
    pub fn is(&self, pin: Output) -> bool {
        self.get(pin) == 1
    }

    /// The clocks so far.
    #[inline]
    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    /// The clocks so far, with the bytes that a scoreboard has checked in them.
    pub fn tally(&self, bytes_checked: u64) -> Tally {
        Tally::new(self.cycle, bytes_checked)
    }

    /// Gives a problem its cycle.
    #[inline]
    pub fn blame<T>(&self, checked: Checked<T>) -> Outcome<T> {
        let cycle = self.cycle;
        checked.map_err(|problem| Failure::Check { cycle, problem })
    }

    /// One clock of reset. The outputs read 0 until the next step.
    pub fn reset(&mut self) -> Outcome {
        self.clock(true)?;
        self.outputs.fill(0);
        Ok(())
    }

    #[inline]
    pub fn step(&mut self) -> Outcome {
        self.clock(false)
    }

    /// One clock, with or without reset, whose outputs stay as they were seen.
    #[inline]
    pub fn clock(&mut self, reset: bool) -> Outcome {
        (self.run.engine).step(reset, &self.inputs, &mut self.outputs)?;
        self.cycle += 1;
        self.run.progress.store(self.cycle, Ordering::Relaxed);
        if self.cycle >= self.run.cycle_limit {
            return Err(Failure::Hung(self.run.cycle_limit));
        }
        Ok(())
    }
}

fn find(ports: &[Port], name: &str) -> usize {
    let position = ports.iter().position(|port| port.name == name);
    position.unwrap_or_else(|| panic!("no pin `{name}`"))
}
