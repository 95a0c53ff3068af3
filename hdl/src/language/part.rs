//! What a block's fields have in common, and how Rust-HDL's own types provide it.

use rust_hdl::prelude::{Block, Constant, In, Local, Out, Signal};

use super::description::{Member, Place, Role};
use super::elaboration::Stage;
use super::phase::Phase;
use super::property::Checked;
use super::value::{Inputs, Outputs, Value};

/// A field of a block: a signal, register, constant, RAM, block, or an array or group of them.
#[doc(hidden)]
pub trait Part {
    fn describe(&self, place: Place, members: &mut Vec<Member>);

    /// The name to use in place of an array index.
    fn label(&self) -> Option<String> {
        None
    }

    /// Takes part in `phase`, and tells whether something changed.
    #[inline(always)]
    fn apply(&mut self, _phase: Phase) -> bool {
        false
    }

    fn elaborate(&mut self, _place: Place, _stage: &mut Stage) {}

    #[inline(always)]
    fn check(&self) -> Checked {
        Ok(())
    }

    fn take_inputs(&mut self, _values: &mut Inputs) {}

    fn put_outputs(&self, _values: &mut Outputs) {}
}

/// Lets a type of ours be a field of a `LogicBlock`. Rust-HDL's own simulator never
/// runs it.
macro_rules! outside_rust_hdl {
    ([$($generics:tt)*] $part:ty) => {
        impl<$($generics)*> rust_hdl::prelude::Logic for $part {
            fn update(&mut self) {}
        }

        impl<$($generics)*> rust_hdl::prelude::Block for $part {
            fn connect_all(&mut self) {}

            fn update_all(&mut self) {}

            fn has_changed(&self) -> bool {
                false
            }

            fn accept(&self, _name: &str, _probe: &mut dyn rust_hdl::prelude::Probe) {}
        }
    };
}
pub(crate) use outside_rust_hdl;

/// Makes the value assigned to `signal` its current one, and tells whether that changed it.
#[inline(always)]
pub(crate) fn commit(signal: &mut impl Block) -> bool {
    signal.update_all();
    signal.has_changed()
}

impl<T: Value> Part for Signal<In, T> {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        members.push(Member::signal(place, Role::Input, T::default()));
    }

    #[inline(always)]
    fn apply(&mut self, phase: Phase) -> bool {
        phase == Phase::Sense && commit(self)
    }

    fn take_inputs(&mut self, values: &mut Inputs) {
        self.next = T::take(values);
    }
}

impl<T: Value> Part for Signal<Out, T> {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        members.push(Member::signal(place, Role::Output, T::default()));
    }

    #[inline(always)]
    fn apply(&mut self, phase: Phase) -> bool {
        phase == Phase::Publish && commit(self)
    }

    fn put_outputs(&self, values: &mut Outputs) {
        self.val().put(values);
    }
}

impl<T: Value> Part for Signal<Local, T> {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        members.push(Member::signal(place, Role::Local, T::default()));
    }
}

impl<T: Value> Part for Constant<T> {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        members.push(Member::signal(place, Role::Constant, self.val()));
    }
}

impl<P: Part, const N: usize> Part for [P; N] {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        for (index, part) in self.iter().enumerate() {
            part.describe(place.element(index, part.label()), members);
        }
    }

    #[inline(always)]
    fn apply(&mut self, phase: Phase) -> bool {
        let mut changed = false;
        for part in self {
            changed |= part.apply(phase);
        }
        changed
    }

    fn elaborate(&mut self, place: Place, stage: &mut Stage) {
        for (index, part) in self.iter_mut().enumerate() {
            part.elaborate(place.element(index, part.label()), stage);
        }
    }

    #[inline(always)]
    fn check(&self) -> Checked {
        for (index, part) in self.iter().enumerate() {
            (part.check()).map_err(|broken| broken.under(&format!("[{index}]")))?;
        }
        Ok(())
    }

    fn take_inputs(&mut self, values: &mut Inputs) {
        self.iter_mut().for_each(|part| part.take_inputs(values));
    }

    fn put_outputs(&self, values: &mut Outputs) {
        self.iter().for_each(|part| part.put_outputs(values));
    }
}
