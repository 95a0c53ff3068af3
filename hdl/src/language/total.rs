//! The operations that would panic on some values of a signal, in forms that do not.
//!
//! While a clock settles, a block can run on values that never hold together. So these only note
//! their trouble, and the engine reports it if it is still there once all has settled.

use std::cell::Cell;

use rust_hdl::prelude::Bits;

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
        Bits::get_bits(&self, lsb.min(N))
    }
}

/// Rust-HDL's own would first build the whole shifted number.
#[doc(hidden)]
#[inline(always)]
pub fn shift_left<const N: usize, const M: usize>(value: Bits<N>, by: Bits<M>) -> Bits<N> {
    value << index(by).min(N) as u64
}

#[doc(hidden)]
#[inline(always)]
pub fn shift_right<const N: usize, const M: usize>(value: Bits<N>, by: Bits<M>) -> Bits<N> {
    value >> index(by).min(N) as u64
}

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
