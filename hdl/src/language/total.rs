//! The operations that would panic on some values of a signal, in forms that do not.
//!
//! While a clock settles, a block can run on values that never hold together. So these only note
//! their trouble, and the engine reports it if it is still there once all has settled.

use std::cell::Cell;

use rust_hdl::prelude::Bits;

use super::arithmetic::low_bits;

/// What a block did that has no meaning in hardware.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Trouble {
    #[error("uses bit {position} of a value of {width} bits, on line {line}")]
    NoBit {
        position: usize,
        width: usize,
        line: u32,
    },
    #[error("looks up entry {position} of a table of {length}, on line {line}")]
    NoEntry {
        position: usize,
        length: usize,
        line: u32,
    },
    #[error("fails the `assert!` on line {line}")]
    Assertion { line: u32 },
    #[error("has a combinational loop through its children")]
    Loop,
}

thread_local! {
    static NOTED: Cell<Option<Trouble>> = const { Cell::new(None) };
}

impl Trouble {
    #[cold]
    pub fn note(self) {
        NOTED.set(NOTED.get().or(Some(self)));
    }

    /// The first that this thread has noted since the last call.
    #[inline]
    pub fn take() -> Option<Self> {
        NOTED.take()
    }
}

/// Rust-HDL's own panics above 32 bits.
#[doc(hidden)]
#[inline(always)]
pub fn index<const N: usize>(value: Bits<N>) -> usize {
    const { assert!(N <= 64, "a position or a shift has at most 64 bits") };
    usize::try_from(value.to_u64()).unwrap_or(usize::MAX)
}

#[inline(always)]
fn has_bit(width: usize, position: usize, line: u32) -> bool {
    if position >= width {
        Trouble::NoBit {
            position,
            width,
            line,
        }
        .note();
    }
    position < width
}

#[doc(hidden)]
#[inline(always)]
pub fn get_bit<const N: usize>(value: Bits<N>, position: usize, line: u32) -> bool {
    has_bit(N, position, line) && value.get_bit(position)
}

#[doc(hidden)]
#[inline(always)]
pub fn replace_bit<const N: usize>(
    value: Bits<N>,
    position: usize,
    bit: bool,
    line: u32,
) -> Bits<N> {
    if has_bit(N, position, line) {
        value.replace_bit(position, bit)
    } else {
        value
    }
}

/// A trait, so that a call gives the result's width and not the value's.
#[doc(hidden)]
pub trait Slice {
    /// With zeros past the value's end.
    fn get_bits<const M: usize>(self, lsb: usize) -> Bits<M>;
}

impl<const N: usize> Slice for Bits<N> {
    #[inline(always)]
    fn get_bits<const M: usize>(self, lsb: usize) -> Bits<M> {
        match N {
            ..=64 => low_bits(self.to_u64().unbounded_shr(lsb.min(N) as u32)),
            _ => Bits::get_bits(&self, lsb.min(N)),
        }
    }
}

/// Rust-HDL's own build the whole shifted number, as a big integer.
#[doc(hidden)]
pub trait Shift {
    fn left(self, by: impl Amount) -> Self;
    fn right(self, by: impl Amount) -> Self;
}

impl<const N: usize> Shift for Bits<N> {
    #[inline(always)]
    fn left(self, by: impl Amount) -> Self {
        let by = by.amount().min(N as u64);
        match N {
            ..=64 => low_bits(self.to_u64().unbounded_shl(by as u32)),
            _ => self << by,
        }
    }

    #[inline(always)]
    fn right(self, by: impl Amount) -> Self {
        Slice::get_bits(self, by.amount().min(N as u64) as usize)
    }
}

/// For a loop's bounds, and for what `emit` goes on to refuse with advice.
macro_rules! integer_shifts {
    ($($integer:ty),*) => {$(
        impl Shift for $integer {
            fn left(self, by: impl Amount) -> Self {
                self.unbounded_shl(by.amount().min(64) as u32)
            }

            fn right(self, by: impl Amount) -> Self {
                self.unbounded_shr(by.amount().min(64) as u32)
            }
        }

        impl Amount for $integer {
            #[inline(always)]
            fn amount(self) -> u64 {
                self as u64
            }
        }
    )*};
}
integer_shifts!(u8, u16, u32, u64, usize, i32);

/// What a value can be shifted by.
#[doc(hidden)]
pub trait Amount {
    fn amount(self) -> u64;
}

impl<const N: usize> Amount for Bits<N> {
    #[inline(always)]
    fn amount(self) -> u64 {
        index(self) as u64
    }
}

/// The first entry stands in for one that does not exist. `#[gateware]` refuses an empty table:
///
/// ```compile_fail,E0080
/// # use feegate_hdl::prelude::*;
/// const NONE: [bool; 0] = [];
/// #[derive(Default, LogicBlock, Module)]
/// pub struct Lookup {
///     at: Signal<In, Bits<1>>,
///     entry: Signal<Out, bool>,
/// }
/// #[gateware]
/// impl Logic for Lookup {
///     #[hdl_gen]
///     fn update(&mut self) {
///         self.entry.next = NONE[self.at.val().index()];
///     }
/// }
/// # fn main() {}
/// ```
#[doc(hidden)]
#[inline(always)]
pub fn entry<T: Copy>(table: &[T], position: usize, line: u32) -> T {
    *table.get(position).unwrap_or_else(|| {
        let length = table.len();
        Trouble::NoEntry {
            position,
            length,
            line,
        }
        .note();
        &table[0]
    })
}
