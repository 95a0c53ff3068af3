//! The types that a signal or register can hold.

use rust_hdl::prelude::{Bits, Synth};

use super::description::{Leaf, Place};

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
        leaves.push(Leaf::bits(place, 1, self.into()));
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
        (values.take() & (u64::MAX >> (64 - N))).into()
    }
}
