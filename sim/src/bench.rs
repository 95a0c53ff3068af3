//! An engine whose ports are set and read by name.

use feegate_hdl::{EmitError, Module, ParameterError, Port, emit};

use crate::{
    BuildError, Diagnosis, Engine, Lockstep, Mismatch, Native, Replay, StepError, Tape,
    VerilatedModel,
};

/// For the Verilog's state before its first reset.
const SEED: u64 = 1;

/// Drives a block by the Verilog names of its ports. A struct's field is `<port>_<field>`.
pub struct Bench {
    engine: Box<dyn Engine>,
    inputs: Vec<u64>,
    outputs: Vec<u64>,
    pair: Option<Pair>,
}

/// What it takes to look inside a mismatch.
struct Pair {
    tape: Tape,
    model: VerilatedModel,
    seed: u64,
    rust: Box<dyn Fn() -> Box<dyn Engine>>,
}

/// Why a test of a block cannot go on. `Debug` prints what `Display` does, since that is what a test
/// shows of the error that it returns.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum BenchError {
    /// The block has no Verilog.
    #[error(transparent)]
    Emit(#[from] EmitError),
    /// The block refuses its parameters.
    #[error(transparent)]
    Parameter(#[from] ParameterError),
    /// The Verilog cannot be compiled.
    #[error(transparent)]
    Build(#[from] BuildError),
    /// An engine has stopped.
    #[error(transparent)]
    Step(#[from] StepError),
    /// The Verilog and the Rust differ, and this is where that began.
    #[error("{mismatch}\n{}", diagnosis.cause)]
    #[non_exhaustive]
    Diverged {
        /// At the ports.
        mismatch: Box<Mismatch>,
        /// Inside.
        diagnosis: Box<Diagnosis>,
    },
    /// There is no such port, or the value does not fit it.
    #[error("{0}")]
    Port(String),
}

impl std::fmt::Debug for BenchError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, formatter)
    }
}

impl Bench {
    /// Takes one clock of reset, with every input 0.
    pub fn new(engine: impl Engine + 'static) -> Result<Self, BenchError> {
        let mut bench = Self {
            inputs: vec![0; engine.ports().inputs.len()],
            outputs: vec![0; engine.ports().outputs.len()],
            engine: Box::new(engine),
            pair: None,
        };
        bench.reset()?;
        // They were sampled before the first edge, and so mean nothing.
        bench.outputs.fill(0);
        Ok(bench)
    }

    /// Likewise, for the Rust of the block that `make` gives and for its Verilog, in [`Lockstep`].
    pub fn in_lockstep<B: Module + 'static>(
        make: impl Fn() -> B + 'static,
    ) -> Result<Self, BenchError> {
        Self::paired(make, SEED)
    }

    pub(crate) fn paired<B: Module + 'static>(
        make: impl Fn() -> B + 'static,
        seed: u64,
    ) -> Result<Self, BenchError> {
        let model = VerilatedModel::build(&emit("block", make())?)?;
        let (engine, tape) = Tape::of(Lockstep::new(Native::new(make()), model.start(seed)));
        Ok(Self {
            pair: Some(Pair {
                tape,
                model,
                seed,
                rust: Box::new(move || Box::new(Native::new(make()))),
            }),
            ..Self::new(engine)?
        })
    }

    /// Drives an input from the next step on.
    pub fn set(&mut self, input: &str, value: u64) -> Result<(), BenchError> {
        let ports = &self.engine.ports().inputs;
        let at = find(ports, input, "input")?;
        let width = ports[at].width;
        if value.unbounded_shr(width as u32) != 0 {
            let problem = format!("{value} does not fit the {width}-bit input `{input}`");
            return Err(BenchError::Port(problem));
        }
        self.inputs[at] = value;
        Ok(())
    }

    /// An output, as the last step sampled it: before its edge. So a register shows what it was
    /// given one step later.
    pub fn get(&self, output: &str) -> Result<u64, BenchError> {
        Ok(self.outputs[find(&self.engine.ports().outputs, output, "output")?])
    }

    /// One clock: applies the inputs, samples the outputs, and then takes the rising edge.
    pub fn step(&mut self) -> Result<(), BenchError> {
        self.clock(false)
    }

    /// Likewise, with `rst` high.
    pub fn reset(&mut self) -> Result<(), BenchError> {
        self.clock(true)
    }

    pub(crate) fn inputs(&mut self) -> (&[Port], &mut [u64]) {
        (&self.engine.ports().inputs, &mut self.inputs)
    }

    pub(crate) fn tape(&self) -> Option<&Tape> {
        self.pair.as_ref().map(|pair| &pair.tape)
    }

    fn clock(&mut self, reset: bool) -> Result<(), BenchError> {
        let outcome = self.engine.step(reset, &self.inputs, &mut self.outputs);
        outcome.map_err(|error| match (error, &self.pair) {
            (StepError::Mismatch(mismatch), Some(pair)) => pair.diagnose(mismatch),
            (error, _) => error.into(),
        })
    }
}

impl Pair {
    fn diagnose(&self, mismatch: Box<Mismatch>) -> BenchError {
        let Some(stimulus) = self.tape.finish() else {
            return StepError::Mismatch(mismatch).into();
        };
        let diagnosis =
            Box::new(Replay::new(&stimulus, &self.model, self.seed).diagnose(&self.rust));
        BenchError::Diverged {
            mismatch,
            diagnosis,
        }
    }
}

fn find(ports: &[Port], name: &str, direction: &str) -> Result<usize, BenchError> {
    // A field that is named like a Verilog keyword has an underscore after it there.
    let found = (ports.iter().position(|port| port.name == name))
        .or_else(|| (ports.iter()).position(|port| port.name.strip_suffix('_') == Some(name)));
    found.ok_or_else(|| {
        let names: Vec<_> = ports.iter().map(|port| port.name.as_str()).collect();
        BenchError::Port(match names[..] {
            [] => format!("the block has no {direction} `{name}`, nor any other"),
            _ => format!(
                "the block has no {direction} `{name}`; it has {}",
                names.join(", ")
            ),
        })
    })
}
