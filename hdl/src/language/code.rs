//! Lets `update` name constants and wire codes, as in `Status::InvalidKey.to_bits()`.

use rust_hdl::prelude::Bits;

/// A constant that becomes a Verilog `localparam`.
#[doc(hidden)]
pub trait Code: Copy {
    fn code(self) -> u64;
}

/// The elements of a constant array, under the names that the syntax tree gives them.
#[doc(hidden)]
pub fn table(name: &str, values: &[impl Code]) -> Vec<(String, u64)> {
    let element = |(index, value): (usize, &_)| (format!("{name}[{index}]"), Code::code(*value));
    values.iter().enumerate().map(element).collect()
}

/// Gives the enums of `feegate-icd` the `to_bits` that Rust-HDL gives integers.
pub trait CodeBits: Code {
    /// The code, `N` bits wide.
    fn to_bits<const N: usize>(self) -> Bits<N> {
        self.code().into()
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Code for $integer {
            fn code(self) -> u64 {
                self as u64
            }
        }
    )*};
}
integers!(bool, u8, u16, u32, u64, usize);

/// Lets `update` name the variants of these enums.
macro_rules! codes {
    ($($wire:ty),*) => {$(
        impl $crate::language::code::Code for $wire {
            fn code(self) -> u64 {
                self as u64
            }
        }
        impl $crate::language::code::CodeBits for $wire {}
    )*};
}
pub(crate) use codes;
