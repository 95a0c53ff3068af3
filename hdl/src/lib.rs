//! The feegate gateware in Rust-HDL, and the back end that prints it as Verilog-2005.
//!
//! `docs/blocks.md` tells how to write a block.
//!
//! ```
//! use feegate_hdl::prelude::*;
//!
//! /// Counts the clocks on which `enable` is high.
//! #[derive(Default, LogicBlock, Module)]
//! struct Counter {
//!     enable: Signal<In, bool>,
//!     count: OutReg<Bits<8>>,
//! }
//!
//! #[gateware]
//! impl Logic for Counter {
//!     #[hdl_gen]
//!     fn update(&mut self) {
//!         if self.enable.val() {
//!             self.count.next = self.count.val() + 1;
//!         }
//!     }
//! }
//!
//! let design = feegate_hdl::emit("counter", Counter::default())?;
//! assert!(design.files[0].text.contains("count <= count + 8'd1;"));
//! # Ok::<(), feegate_hdl::EmitError>(())
//! ```

// The derived code names this crate as its users do.
extern crate self as feegate_hdl;

pub mod acis;
mod common;
pub mod epic;
pub mod hessi;
mod language;
pub mod pacs;
pub mod plato;
#[allow(missing_docs, reason = "`LogicStruct` derives methods without")]
mod rmap;
#[allow(missing_docs, reason = "`LogicStruct` derives methods without")]
mod spacewire;
mod verilog;
mod xray;

#[doc(hidden)]
pub use common::SecdedTrial;
pub use language::Module;
pub use language::elaboration::ParameterError;
pub use language::number::{Condition, Number};
pub use language::property::{BrokenProperty, PropertyKind};
pub use language::stepping::BlockError;
pub use verilog::{
    Design, EmitError, Port, Ports, Probe, ProbeKind, Property, Storage, TopParameter, VerilogFile,
    emit, emit_tmr,
};

/// The SpaceWire codec as a core or a child of yours: by default, a 100 MHz clock and 100 Mbit/s in Run.
pub type Spacewire = spacewire::SpwLink;
/// The RMAP target as a core or a child of yours, for reads and writes of up to 16,384 bytes.
pub type Rmap = rmap::RmapTarget<{ rmap::WHOLE }, 16_384>;

/// Blocks to build your own from, and the types on the ports of [`Spacewire`] and [`Rmap`].
pub mod parts {
    pub use crate::common::{Fifo, Synchronizer};
    pub use crate::rmap::{BusRequest, BusResponse};
    pub use crate::spacewire::{Character, EEP, EOP, LinkControl};
}

/// Everything that a block needs: Rust-HDL's language, and our registers, RAM and macros.
pub mod prelude {
    pub use feegate_hdl_macros::{Code, Group, LogicBlock, Module, Value, gateware};
    pub use rust_hdl::prelude::{
        Bits, Constant, In, Local, Logic, LogicState, LogicStruct, Out, Signal, Synth, ToBits,
        bit_cast, bits, clog2, hdl_gen,
    };
    // Rust-HDL's macros expect these in scope.
    #[doc(hidden)]
    pub use rust_hdl::prelude::{
        LiteralType, TypeDescriptor, TypeField, TypeKind, VCDValue, VerilogLiteral, ast, block,
        logic, probe, synth, type_descriptor,
    };

    pub use smart_default::SmartDefault;

    #[doc(inline)]
    pub use crate::comment;
    pub use crate::language::arithmetic::Arithmetic;
    pub use crate::language::code::CodeBits;
    pub use crate::language::parameter::{Count, Parameter};
    pub use crate::language::ram::Ram;
    pub use crate::language::register::{Ghost, OutReg, Reg};
    pub use crate::language::value::Value;
}

/// For derived code and the native engine only; it may change in any release.
#[doc(hidden)]
pub mod derived {
    pub use crate::language::activity::{
        Activity, EVERYTHING, Effect, Effects, Slot, drive, fields, has_published, offset, slots,
    };
    pub use crate::language::code::{Code, Known, Named};
    pub use crate::language::description::{Leaf, Member, Place};
    pub use crate::language::elaboration::{Stage, elaborate};
    pub use crate::language::part::Part;
    pub use crate::language::property::Checked;
    pub use crate::language::stepping::{Stepper, audit, check, latch, pass, settle};
    pub use crate::language::total::{self, Trouble};
    pub use crate::language::tree::{Binary, Expression, Line, Statement, Step, Tree, Unary};
    pub use crate::language::value::{Inputs, Outputs};
    pub use crate::language::{Fields, Source};
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/blocks.md")]
struct Manual;
