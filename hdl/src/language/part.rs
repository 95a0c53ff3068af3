//! What a block's fields have in common, and how Rust-HDL's own types provide it.

use rust_hdl::prelude::{Block, Constant, In, Local, Out, Signal};

use super::description::{Member, Place, Role};
use super::phase::Phase;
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

    fn take_inputs(&mut self, _values: &mut Inputs) {}

    fn put_outputs(&self, _values: &mut Outputs) {}
}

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

    fn take_inputs(&mut self, values: &mut Inputs) {
        self.iter_mut().for_each(|part| part.take_inputs(values));
    }

    fn put_outputs(&self, values: &mut Outputs) {
        self.iter().for_each(|part| part.put_outputs(values));
    }
}
