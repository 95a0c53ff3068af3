//! The register primitive.

use super::activity::{Activity, Effect};
use super::description::{Member, Place, Role};
use super::part::{Part, outside_rust_hdl};
use super::value::{Outputs, Value};

/// A register on the one clock, with a synchronous reset.
///
/// Assigning to `next` is Verilog's `<=`: `val()` gives the new value after the clock edge, the
/// last assignment wins, and without one the register keeps its value.
pub struct Reg<T: Value, const OUTPUT: bool = false, const GHOST: bool = false> {
    /// The value after the next clock edge.
    pub next: T,
    value: T,
    reset: T,
}

/// A register that is also an output port.
pub type OutReg<T> = Reg<T, true>;

/// A register that only properties read, to remember the past. Synthesis never sees it.
pub type Ghost<T> = Reg<T, false, true>;

impl<T: Value, const OUTPUT: bool, const GHOST: bool> Reg<T, OUTPUT, GHOST> {
    /// A register that resets to `reset`. The default one resets to zero, or the first variant.
    pub fn new(reset: T) -> Self {
        Self {
            next: reset,
            value: reset,
            reset,
        }
    }

    /// The value since the last clock edge.
    #[inline(always)]
    pub fn val(&self) -> T {
        self.value
    }
}

impl<T: Value, const OUTPUT: bool, const GHOST: bool> Default for Reg<T, OUTPUT, GHOST> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Value, const OUTPUT: bool, const GHOST: bool> Part for Reg<T, OUTPUT, GHOST> {
    const IS_OUTPUT: bool = OUTPUT;

    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        let role = if OUTPUT {
            Role::OutputRegister
        } else if GHOST {
            Role::Ghost
        } else {
            Role::Register
        };
        members.push(Member::signal(place, role, self.reset));
    }

    #[inline(always)]
    fn hold(&mut self) {
        self.next = self.value;
    }

    #[inline(always)]
    fn assigned(&mut self) -> Effect {
        Effect {
            busy: self.next != self.value,
            ..Effect::NONE
        }
    }

    #[inline(always)]
    fn latch(&mut self, _activity: &mut [Activity], reset: bool) -> Effect {
        if reset {
            self.next = self.reset;
        }
        self.value = self.next;
        // An edge seldom visits one that keeps its value, so comparing would cost more than it saves.
        Effect {
            changed: true,
            ..Effect::NONE
        }
    }

    fn probe(&self, values: &mut Outputs) {
        self.value.put(values);
    }

    #[inline(always)]
    fn put_outputs(&self, values: &mut Outputs) {
        if OUTPUT {
            self.value.put(values);
        }
    }
}

outside_rust_hdl!([T: Value, const OUTPUT: bool, const GHOST: bool] Reg<T, OUTPUT, GHOST>);
