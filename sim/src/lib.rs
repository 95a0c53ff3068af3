//! Engines that step any feegate block: natively, in Verilator, or both in lockstep. A [`Proof`]
//! decides its properties for every input.
//!
//! ```
//! use feegate_hdl::prelude::*;
//! use feegate_sim::{Engine, Native};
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
//! let mut engine = Native::new(Delay::default());
//! let mut outputs = [0];
//! engine.step(false, &[7], &mut outputs)?;
//! engine.step(false, &[9], &mut outputs)?;
//! assert_eq!(outputs, [7]);
//! # Ok::<(), feegate_sim::StepError>(())
//! ```

mod lockstep;
mod native;
mod proof;
mod recorder;
mod svg;
mod tool;
mod verilated;
mod waveform;

use feegate_hdl::{BlockError, BrokenProperty, Ports};
pub use lockstep::{Lockstep, Mismatch};
pub use native::Native;
pub use proof::{Finding, Outcome, Proof, Scope};
pub use recorder::{Recorder, Recording};
pub use tool::BuildError;
pub use verilated::{Coverage, Verilated, VerilatedModel, build_program};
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
}

impl<E: Engine + ?Sized> Engine for Box<E> {
    fn ports(&self) -> &Ports {
        (**self).ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        (**self).step(reset, inputs, outputs)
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
