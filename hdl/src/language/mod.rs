//! What we add to Rust-HDL: registers and RAMs on an implicit clock, parameters, properties, and
//! blocks that can describe and step themselves.

pub mod arithmetic;
pub mod code;
pub mod description;
pub mod elaboration;
pub mod number;
pub mod parameter;
pub mod part;
pub mod phase;
pub mod property;
pub mod ram;
pub mod register;
pub mod total;
pub mod tree;
pub mod value;

use rust_hdl::prelude::Block;

use code::Known;
use description::{Member, Place};
use elaboration::Stage;
use phase::Phase;
use property::{Checked, PropertyKind};
use tree::Tree;
use value::{Inputs, Outputs};

/// A block that becomes one Verilog module. Derive it; do not implement it by hand.
pub trait Module: Block + Fields + Source {
    #[doc(hidden)]
    const KIND: &'static str;
    #[doc(hidden)]
    const DOC: &'static str;
    #[doc(hidden)]
    fn variant(&self) -> Option<String>;
}

/// Passes each operation of [`part::Part`] on to every field, in the order of declaration.
#[doc(hidden)]
pub trait Fields {
    fn describe_fields(&self, place: &Place, members: &mut Vec<Member>);
    fn apply_to_fields(&mut self, phase: Phase) -> bool;
    fn elaborate_fields(&mut self, place: &Place, stage: &mut Stage);
    fn check_fields(&self) -> Checked;
    fn take_field_inputs(&mut self, values: &mut Inputs);
    fn put_field_outputs(&self, values: &mut Outputs);
}

/// What `#[gateware]` reads in a block's `impl Logic`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(message = "the `impl Logic` of `{Self}` needs `#[gateware]`")]
pub trait Source {
    /// `None` if `update` has no `#[hdl_gen]`.
    const TREE: Option<Tree>;
    /// The constants that the tree names, with their values.
    fn constants(&self) -> Vec<(&'static str, Known)>;
    fn elaborate_own(&mut self);
    fn broken_property(&self) -> Option<(PropertyKind, &'static str)>;
}

/// Puts a comment into the Verilog, above the statement that follows it.
#[doc(hidden)]
#[macro_export]
macro_rules! comment {
    ($text:literal) => {};
}
