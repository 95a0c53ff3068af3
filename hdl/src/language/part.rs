//! What a block's fields have in common, and how Rust-HDL's own types provide it.

use rust_hdl::prelude::{Block, Constant, In, Local, Out, Signal};

use super::activity::{Activity, Effect, FieldSet, Slot};
use super::description::{Member, Place, Role};
use super::elaboration::Stage;
use super::property::Checked;
use super::value::{Inputs, Outputs, Value};

/// A field of a block: a signal, register, constant, RAM, block, or an array or group of them.
///
/// An `activity` starts with that of the part's first block.
#[doc(hidden)]
pub trait Part {
    /// The blocks that it is or holds.
    const BLOCKS: usize = 0;
    const IS_OUTPUT: bool = false;
    /// The fields of a child, or of an array's children.
    const PORTS: &[Slot] = &[];

    fn describe(&self, place: Place, members: &mut Vec<Member>);

    /// The name to use in place of an array index.
    fn label(&self) -> Option<String> {
        None
    }

    fn elaborate(&mut self, _place: Place, _stage: &mut Stage) {}

    /// An input takes the value that the parent assigned. True if that is new.
    #[inline(always)]
    fn sense(&mut self) -> bool {
        false
    }

    /// Before it is assigned again, a register forgets what it was assigned.
    #[inline(always)]
    fn hold(&mut self) {}

    /// After the statements that assign it.
    #[inline(always)]
    fn assigned(&mut self) -> Effect {
        Effect::NONE
    }

    /// Notes that these of its [`PORTS`](Self::PORTS) have been assigned new values.
    #[inline(always)]
    fn drive(_activity: &mut [Activity], _inputs: FieldSet) {}

    #[inline(always)]
    fn settle(&mut self, _activity: &mut [Activity]) -> Effect {
        Effect::NONE
    }

    #[inline(always)]
    fn latch(&mut self, _activity: &mut [Activity], _reset: bool) -> Effect {
        Effect::NONE
    }

    /// Those of its [`PORTS`](Self::PORTS) that may just have changed.
    #[inline(always)]
    fn published(_activity: &[Activity]) -> FieldSet {
        0
    }

    #[inline(always)]
    fn check(&self, _activity: &mut [Activity]) -> Checked {
        Ok(())
    }

    fn audit(&mut self, _activity: &mut [Activity]) {}

    fn take_inputs(&mut self, _values: &mut Inputs) {}

    fn put_outputs(&self, _values: &mut Outputs) {}

    /// Gives the value of each vector that it describes, but for constants.
    fn probe(&self, _values: &mut Outputs) {}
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
    fn sense(&mut self) -> bool {
        commit(self)
    }

    #[inline(always)]
    fn assigned(&mut self) -> Effect {
        Effect {
            due: self.next != self.val(),
            ..Effect::NONE
        }
    }

    #[inline(always)]
    fn take_inputs(&mut self, values: &mut Inputs) {
        self.next = T::take(values);
    }

    fn probe(&self, values: &mut Outputs) {
        self.val().put(values);
    }
}

macro_rules! wires {
    ($($direction:ty: $role:expr),*) => {$(
        impl<T: Value> Part for Signal<$direction, T> {
            const IS_OUTPUT: bool = matches!($role, Role::Output);

            fn describe(&self, place: Place, members: &mut Vec<Member>) {
                members.push(Member::signal(place, $role, T::default()));
            }

            #[inline(always)]
            fn assigned(&mut self) -> Effect {
                Effect {
                    changed: commit(self),
                    ..Effect::NONE
                }
            }

            #[inline(always)]
            fn put_outputs(&self, values: &mut Outputs) {
                if Self::IS_OUTPUT {
                    self.val().put(values);
                }
            }

            fn probe(&self, values: &mut Outputs) {
                self.val().put(values);
            }
        }
    )*};
}
wires!(Out: Role::Output, Local: Role::Local);

impl<T: Value> Part for Constant<T> {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        members.push(Member::signal(place, Role::Constant, self.val()));
    }
}

/// Joins the effects of `operation` on each of `parts`, with its own activity.
#[inline(always)]
fn on_each<P: Part>(
    parts: &mut [P],
    activity: &mut [Activity],
    operation: impl Fn(&mut P, &mut [Activity]) -> Effect,
) -> Effect {
    let mut effect = Effect::NONE;
    for (index, part) in parts.iter_mut().enumerate() {
        effect = effect | operation(part, &mut activity[index * P::BLOCKS..]);
    }
    effect
}

impl<P: Part, const N: usize> Part for [P; N] {
    const BLOCKS: usize = N * P::BLOCKS;
    const IS_OUTPUT: bool = P::IS_OUTPUT;
    const PORTS: &[Slot] = P::PORTS;

    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        for (index, part) in self.iter().enumerate() {
            part.describe(place.element(index, part.label()), members);
        }
    }

    fn elaborate(&mut self, place: Place, stage: &mut Stage) {
        for (index, part) in self.iter_mut().enumerate() {
            part.elaborate(place.element(index, part.label()), stage);
        }
    }

    #[inline(always)]
    fn sense(&mut self) -> bool {
        self.iter_mut().fold(false, |any, part| any | part.sense())
    }

    #[inline(always)]
    fn hold(&mut self) {
        self.iter_mut().for_each(P::hold);
    }

    #[inline(always)]
    fn assigned(&mut self) -> Effect {
        (self.iter_mut()).fold(Effect::NONE, |effect, part| effect | part.assigned())
    }

    #[inline(always)]
    fn drive(activity: &mut [Activity], inputs: FieldSet) {
        (0..N).for_each(|index| P::drive(&mut activity[index * P::BLOCKS..], inputs));
    }

    #[inline(always)]
    fn settle(&mut self, activity: &mut [Activity]) -> Effect {
        on_each(self, activity, P::settle)
    }

    #[inline(always)]
    fn latch(&mut self, activity: &mut [Activity], reset: bool) -> Effect {
        on_each(self, activity, |part, own| part.latch(own, reset))
    }

    #[inline(always)]
    fn published(activity: &[Activity]) -> FieldSet {
        (0..N).fold(0, |set, index| {
            set | P::published(&activity[index * P::BLOCKS..])
        })
    }

    #[inline(always)]
    fn check(&self, activity: &mut [Activity]) -> Checked {
        for (index, part) in self.iter().enumerate() {
            (part.check(&mut activity[index * P::BLOCKS..]))
                .map_err(|broken| broken.under_element(index))?;
        }
        Ok(())
    }

    fn audit(&mut self, activity: &mut [Activity]) {
        for (index, part) in self.iter_mut().enumerate() {
            part.audit(&mut activity[index * P::BLOCKS..]);
        }
    }

    fn take_inputs(&mut self, values: &mut Inputs) {
        self.iter_mut().for_each(|part| part.take_inputs(values));
    }

    fn put_outputs(&self, values: &mut Outputs) {
        self.iter().for_each(|part| part.put_outputs(values));
    }

    fn probe(&self, values: &mut Outputs) {
        self.iter().for_each(|part| part.probe(values));
    }
}
