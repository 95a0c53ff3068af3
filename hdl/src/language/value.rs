//! The types that a signal or register can hold.

use rust_hdl::prelude::{Bits, Synth};

use super::description::{Leaf, Place, Type};

/// A type that signals and registers can hold: `bool`, `Bits` up to 64 wide, and enums and
/// structs that derive it.
pub trait Value: Synth {
    #[doc(hidden)]
    fn leaves(self, place: &Place, leaves: &mut Vec<Leaf>);
    #[doc(hidden)]
    fn put(self, values: &mut Outputs);
    #[doc(hidden)]
    fn take(values: &mut Inputs) -> Self;
}

/// The values of a block's input ports, read in order.
#[doc(hidden)]
pub struct Inputs<'a>(pub(crate) std::slice::Iter<'a, u64>);

impl Inputs<'_> {
    #[inline]
    pub fn take(&mut self) -> u64 {
        *self.0.next().expect("a value for every input")
    }

    /// Only the low `width` bits.
    #[inline]
    pub fn take_bits(&mut self, width: usize) -> u64 {
        self.take() & !u64::MAX.unbounded_shl(width as u32)
    }
}

/// The values of a block's output ports, written in order.
#[doc(hidden)]
pub struct Outputs<'a>(pub(crate) std::slice::IterMut<'a, u64>);

impl Outputs<'_> {
    #[inline]
    pub fn put(&mut self, value: u64) {
        *self.0.next().expect("room for every output") = value;
    }
}

impl Value for bool {
    fn leaves(self, place: &Place, leaves: &mut Vec<Leaf>) {
        leaves.push(Leaf::bits(place, 1, self.into()).of_type(Type::Bool));
    }

    #[inline]
    fn put(self, values: &mut Outputs) {
        values.put(self.into());
    }

    #[inline]
    fn take(values: &mut Inputs) -> Self {
        values.take() & 1 == 1
    }
}

impl<const N: usize> Value for Bits<N> {
    fn leaves(self, place: &Place, leaves: &mut Vec<Leaf>) {
        const {
            assert!(
                N <= 64,
                "a vector has at most 64 bits; use a struct for more"
            )
        };
        leaves.push(Leaf::bits(place, N, self.to_u64()));
    }

    fn put(self, values: &mut Outputs) {
        values.put(self.to_u64());
    }

    fn take(values: &mut Inputs) -> Self {
        values.take_bits(N).into()
    }
}

/// Whether `==` tells apart just those values of `T` whose bits differ. It tries every pair of an
/// enum's variants, and of a struct's values that have one bit or one variant set.
pub(crate) fn compares_bits<T: Value>(leaves: &[Leaf]) -> bool {
    if leaves
        .first()
        .is_none_or(|leaf| matches!(leaf.shape.type_at(0), Type::Bits | Type::Bool))
    {
        return true;
    }
    let value = |at: usize, code: u64| {
        let mut codes = vec![0; leaves.len()];
        codes[at] = code;
        T::take(&mut Inputs(codes.iter()))
    };
    let mut samples = vec![value(0, 0)];
    for (at, leaf) in leaves.iter().enumerate() {
        match leaf.states.len() as u64 {
            0 => samples.extend((0..leaf.width).map(|bit| value(at, 1 << bit))),
            variants => samples.extend((1..variants).map(|code| value(at, code))),
        }
    }
    let numbered = || samples.iter().enumerate();
    numbered().all(|(one, left)| numbered().all(|(other, right)| (left == right) == (one == other)))
}

/// `value` with every second bit of each of its vectors inverted, from bit 1.
#[cold]
pub(crate) fn spoilt<T: Value>(value: T) -> T {
    let mut codes = vec![0; T::BITS];
    value.put(&mut Outputs(codes.iter_mut()));
    codes
        .iter_mut()
        .for_each(|code| *code ^= 0xAAAA_AAAA_AAAA_AAAA);
    T::take(&mut Inputs(codes.iter()))
}
