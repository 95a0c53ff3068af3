//! The RAM primitive.

use rust_hdl::prelude::{Bits, In, Logic, LogicBlock, Out, Signal, block, probe};

use super::description::{Body, Content, Description, Member, Place};
use super::part::{Part, commit};
use super::phase::Phase;
use super::value::{Value, spoilt};

/// A RAM of 2^`A` words with one write port and one read port, both on the one clock.
///
/// Reset does not clear it. Do not use a word that was never written, nor one that was read in
/// the clock in which it was written: FPGAs differ there. Both engines spoil the second kind, each
/// in its own way, so lockstep fails if such a word reaches an output.
#[derive(LogicBlock)]
pub struct Ram<T: Value, const A: usize> {
    /// Stores `write_data` at the clock edge.
    pub write_enable: Signal<In, bool>,
    /// Where to store.
    pub write_address: Signal<In, Bits<A>>,
    /// What to store.
    pub write_data: Signal<In, T>,
    /// Where to read.
    pub read_address: Signal<In, Bits<A>>,
    /// The word at the previous clock's `read_address`.
    pub read_data: Signal<Out, T>,
    _words: Vec<T>,
}

impl<T: Value, const A: usize> Default for Ram<T, A> {
    fn default() -> Self {
        Self {
            write_enable: Signal::default(),
            write_address: Signal::default(),
            write_data: Signal::default(),
            read_address: Signal::default(),
            read_data: Signal::default(),
            _words: vec![T::default(); 1 << A],
        }
    }
}

impl<T: Value, const A: usize> Logic for Ram<T, A> {
    fn update(&mut self) {}
}

impl<T: Value, const A: usize> Part for Ram<T, A> {
    fn describe(&self, place: Place, members: &mut Vec<Member>) {
        let mut ports = Vec::new();
        let port = |name| Place::default().field(name, "");
        self.write_enable.describe(port("write_enable"), &mut ports);
        self.write_address
            .describe(port("write_address"), &mut ports);
        self.write_data.describe(port("write_data"), &mut ports);
        self.read_address.describe(port("read_address"), &mut ports);
        self.read_data.describe(port("read_data"), &mut ports);
        let ram = Description {
            kind: "Ram",
            variant: None,
            doc: "",
            members: ports,
            body: Body::Ram {
                width: T::BITS,
                address_bits: A,
            },
        };
        members.push(Member {
            place,
            content: Content::Child(ram),
        });
    }

    /// The inputs matter only at the clock edge, so they are read as the parent left them.
    #[inline(always)]
    fn apply(&mut self, phase: Phase) -> bool {
        let Phase::Clock { .. } = phase else {
            return false;
        };
        self.read_data.next = self._words[self.read_address.next.index()];
        if self.write_enable.next {
            if self.write_address.next == self.read_address.next {
                self.read_data.next = spoilt(self.read_data.next);
            }
            self._words[self.write_address.next.index()] = self.write_data.next;
        }
        commit(&mut self.read_data)
    }
}
