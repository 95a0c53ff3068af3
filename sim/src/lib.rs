//! Engines that step any feegate block: natively, in Verilator, or both in lockstep. A [`Proof`]
//! decides its properties for every input.
//!
//! ```
//! use feegate_hdl::prelude::*;
//! use feegate_sim::{Bench, Native};
//!
//! /// Delays a byte by one clock.
//! #[derive(Default, LogicBlock, Module)]
//! struct Delay {
//!     now: Signal<In, Bits<8>>,
//!     before: OutReg<Bits<8>>,
//! }
//!
//! #[gateware]
//! impl Logic for Delay {
//!     #[hdl_gen]
//!     fn update(&mut self) {
//!         self.before.next = self.now.val();
//!     }
//! }
//!
//! let mut bench = Bench::new(Native::new(Delay::default()))?;
//! bench.set("now", 7)?;
//! bench.step()?;
//! bench.set("now", 9)?;
//! bench.step()?;
//! assert_eq!(bench.get("before")?, 7);
//! # Ok::<(), feegate_sim::BenchError>(())
//! ```

mod bench;
mod changes;
mod diagnosis;
mod export;
mod lockstep;
mod native;
mod proof;
mod random;
mod recorder;
mod stimulus;
mod svg;
mod tool;
mod verilated;
mod waveform;

pub use bench::{Bench, BenchError};
pub use diagnosis::{Cause, Diagnosis, Difference, Replay};
pub use export::standalone_bench;
use feegate_hdl::{BlockError, BrokenProperty, Ports, Probe};
pub use lockstep::{Lockstep, Mismatch};
pub use native::Native;
pub use proof::{Finding, Outcome, Proof, Scope};
pub use random::{RandomRun, check_in_lockstep};
pub use recorder::{Recorder, Recording};
pub use stimulus::{Stimulus, Tape};
pub use tool::BuildError;
pub use verilated::{Coverage, NoSuchBit, Verilated, VerilatedModel, build_program};
pub use waveform::Waveform;

/// A running block, seen from its ports.
pub trait Engine {
    /// The order of the values that [`step`](Self::step) takes and gives.
    fn ports(&self) -> &Ports;

    /// One clock cycle: applies `reset` and `inputs`, reads the settled `outputs`, and then takes
    /// the rising edge. Bits of an input beyond its width are ignored.
    ///
    /// Outputs mean nothing until the edge of a first cycle with `reset` has been taken.
    ///
    /// # Panics
    ///
    /// If a slice does not have one value for each port.
    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError>;

    /// The signals that it can show beyond its ports.
    fn probes(&self) -> &[Probe] {
        &[]
    }

    /// Like [`step`](Self::step), and reads one value for each probe along with the outputs.
    fn step_probed(
        &mut self,
        reset: bool,
        inputs: &[u64],
        outputs: &mut [u64],
        _inside: &mut [u64],
    ) -> Result<(), StepError> {
        self.step(reset, inputs, outputs)
    }
}

impl<E: Engine + ?Sized> Engine for Box<E> {
    fn ports(&self) -> &Ports {
        (**self).ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        (**self).step(reset, inputs, outputs)
    }

    fn probes(&self) -> &[Probe] {
        (**self).probes()
    }

    fn step_probed(
        &mut self,
        reset: bool,
        inputs: &[u64],
        outputs: &mut [u64],
        inside: &mut [u64],
    ) -> Result<(), StepError> {
        (**self).step_probed(reset, inputs, outputs, inside)
    }
}

/// Why an engine cannot go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// The Verilog and the Rust differ.
    #[error(transparent)]
    Mismatch(Box<Mismatch>),
    /// Verilator gave up, as it does on `$stop` or on a loop that does not settle.
    #[error("the Verilog stopped: {0}")]
    Stopped(String),
    /// A block's invariant or assumption does not hold in the Rust.
    #[error("cycle {cycle}: {property}")]
    #[non_exhaustive]
    Property {
        /// The number of steps before this one.
        cycle: u64,
        /// Which, and where.
        property: Box<BrokenProperty>,
    },
    /// The Rust does what has no meaning in hardware, such as picking a bit that does not exist.
    #[error("cycle {cycle}: {error}")]
    #[non_exhaustive]
    Block {
        /// The number of steps before this one.
        cycle: u64,
        /// What, and in which block.
        error: BlockError,
    },
}
