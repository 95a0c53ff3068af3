//! Lets `update` name constants and codes, as in `Status::InvalidKey.to_bits()`.

use std::any::type_name;

use rust_hdl::prelude::Bits;

/// A constant that becomes a Verilog `localparam`. Derive it for an enum of codes.
#[doc(hidden)]
pub trait Code: Copy {
    fn code(self) -> u64;
}

/// Gives an enum that derives `Code` the `to_bits` that Rust-HDL gives integers.
pub trait CodeBits: Code {
    /// The code, `N` bits wide.
    fn to_bits<const N: usize>(self) -> Bits<N> {
        self.code().into()
    }
}

/// What a name in `update` stands for.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Known {
    Integer(u64),
    Bool(bool),
    /// A variant of an enum that derives `Code`. Only its `to_bits` has a meaning.
    Code(u64),
    /// A variant of an enum that signals can hold: the enum's full name, and its code.
    Variant(&'static str, u64),
    Table(Vec<Known>),
}

impl Known {
    pub fn variant<T>(code: u64) -> Self {
        Self::Variant(type_name::<T>(), code)
    }
}

/// The types of the constants that `update` may name.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "`update` cannot name a constant of type `{Self}`",
    note = "it takes unsigned integers, `bool`, enums that derive `Value` or `Code`, and arrays of these"
)]
pub trait Named {
    fn known(&self) -> Known;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Named for $integer {
            fn known(&self) -> Known {
                Known::Integer(*self as u64)
            }
        }
    )*};
}
integers!(u8, u16, u32, u64, usize);

impl Named for bool {
    fn known(&self) -> Known {
        Known::Bool(*self)
    }
}

impl<T: Named> Named for [T] {
    fn known(&self) -> Known {
        Known::Table(self.iter().map(Named::known).collect())
    }
}

impl<T: Named, const N: usize> Named for [T; N] {
    fn known(&self) -> Known {
        self[..].known()
    }
}

impl<T: Named + ?Sized> Named for &T {
    fn known(&self) -> Known {
        T::known(self)
    }
}

/// Does what `#[derive(Code)]` does, for the enums of `feegate-icd`.
macro_rules! codes {
    ($($wire:ty),*) => {$(
        impl $crate::language::code::Code for $wire {
            fn code(self) -> u64 {
                self as u64
            }
        }
        impl $crate::language::code::CodeBits for $wire {}
        impl $crate::language::code::Named for $wire {
            fn known(&self) -> $crate::language::code::Known {
                $crate::language::code::Known::Code(*self as u64)
            }
        }
    )*};
}
pub(crate) use codes;
