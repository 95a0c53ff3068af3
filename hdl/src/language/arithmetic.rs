//! Products at any width, and the operations in which two's complement differs from unsigned.

use rust_hdl::prelude::Bits;

/// More arithmetic on `Bits`. The `signed_` methods read their operands as two's complement;
/// `+`, `-` and `==` need no such form.
pub trait Arithmetic: Vector {
    /// The low `W` bits of the product with `Bits` of any width, or with a constant.
    fn times<const W: usize>(self, other: impl Unsigned) -> Bits<W> {
        const { assert!(W <= 64, "a result has at most 64 bits") };
        low_bits(self.unsigned().wrapping_mul(other.unsigned()))
    }

    /// The low `W` bits of the signed product with `Bits` of any width.
    fn signed_times<const W: usize>(self, other: impl Vector) -> Bits<W> {
        const { assert!(W <= 64, "a result has at most 64 bits") };
        low_bits(self.signed().wrapping_mul(other.signed()) as u64)
    }

    /// With the top bit repeated up to `W` bits. A smaller `W` keeps the low bits.
    fn sign_extended<const W: usize>(self) -> Bits<W> {
        const { assert!(W <= 64, "a result has at most 64 bits") };
        low_bits(self.signed() as u64)
    }

    /// A shift right that keeps the sign, and so divides and rounds down.
    fn signed_shr(self, by: impl Unsigned) -> Self {
        Self::from_low_bits((self.signed() >> by.unsigned().min(63)) as u64)
    }

    /// A signed `<`.
    fn signed_lt(self, other: Self) -> bool {
        self.signed() < other.signed()
    }

    /// A signed `<=`.
    fn signed_le(self, other: Self) -> bool {
        self.signed() <= other.signed()
    }

    /// A signed `>`.
    fn signed_gt(self, other: Self) -> bool {
        self.signed() > other.signed()
    }

    /// A signed `>=`.
    fn signed_ge(self, other: Self) -> bool {
        self.signed() >= other.signed()
    }
}

impl<const N: usize> Arithmetic for Bits<N> {}

/// `Bits` or `u64`. No user can name it, so no other type has it.
pub trait Unsigned: Copy {
    fn unsigned(self) -> u64;
}

impl Unsigned for u64 {
    #[inline(always)]
    fn unsigned(self) -> u64 {
        self
    }
}

impl<const N: usize> Unsigned for Bits<N> {
    fn unsigned(self) -> u64 {
        const { assert!(N <= 64, "an operand has at most 64 bits") };
        self.to_u64()
    }
}

/// `Bits`, likewise.
pub trait Vector: Unsigned {
    fn signed(self) -> i64;
    fn from_low_bits(value: u64) -> Self;
}

impl<const N: usize> Vector for Bits<N> {
    fn signed(self) -> i64 {
        ((self.unsigned() << (64 - N)) as i64) >> (64 - N)
    }

    fn from_low_bits(value: u64) -> Self {
        low_bits(value)
    }
}

#[inline(always)]
pub(super) fn low_bits<const N: usize>(value: u64) -> Bits<N> {
    (value & !u64::MAX.unbounded_shl(N as u32)).into()
}
