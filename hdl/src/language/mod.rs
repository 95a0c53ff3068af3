//! What we add to Rust-HDL: registers and RAMs on an implicit clock, parameters, properties, and
//! blocks that can describe and step themselves.

#[allow(missing_docs, reason = "only derived code sees it")]
pub mod activity;
pub mod arithmetic;
pub mod code;
pub mod description;
pub mod elaboration;
pub mod number;
pub mod parameter;
pub mod part;
pub mod property;
pub mod ram;
pub mod register;
pub mod stepping;
pub mod total;
pub mod tree;
pub mod value;

use rust_hdl::prelude::Block;

use activity::{Activity, Effects, FieldSet, Slot};
use code::Known;
use description::{Member, Place};
use elaboration::Stage;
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
    #[doc(hidden)]
    fn pass(&mut self, activity: &mut [Activity]) -> bool;
}

/// Passes each operation of [`part::Part`] on to every field, in the order of declaration.
#[doc(hidden)]
pub trait Fields {
    const SLOTS: &[Slot];
    const BLOCKS_BELOW: usize;
    const OUTPUTS: FieldSet;
    fn describe_fields(&self, place: &Place, members: &mut Vec<Member>);
    fn elaborate_fields(&mut self, place: &Place, stage: &mut Stage);
    fn sense_fields(&mut self, driven: FieldSet) -> FieldSet;
    fn drive_fields(below: &mut [Activity]);
    fn hold_fields(&mut self);
    fn assigned_fields(&mut self, so_far: Effects) -> Effects;
    fn settle_fields(&mut self, due: FieldSet, below: &mut [Activity]) -> Effects;
    fn latch_fields(&mut self, busy: FieldSet, below: &mut [Activity], reset: bool) -> Effects;
    fn check_fields(&self, visited: FieldSet, below: &mut [Activity]) -> Checked;
    fn audit_fields(&mut self, below: &mut [Activity]);
    fn probe_fields(&self, values: &mut Outputs);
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
    /// Runs the parts of `update` that read a field that has `changed`, or that an earlier part changes.
    fn run_stretches(&mut self, changed: FieldSet, below: &mut [Activity], effects: &mut Effects);
    /// Given that all held before these fields `changed`.
    fn broken_property(&self, changed: FieldSet) -> Option<(PropertyKind, &'static str)>;
}

/// Puts a comment into the Verilog, above the statement that follows it.
#[doc(hidden)]
#[macro_export]
macro_rules! comment {
    ($text:literal) => {};
}
