//! The RAM primitive.

use rust_hdl::prelude::{Bits, In, Logic, LogicBlock, Out, Signal, block, probe};

use super::activity::{Activity, Effect};
use super::description::{Body, Content, Description, Member, Place};
use super::part::{Part, commit};
use super::value::{Outputs, Value, spoilt};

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

    fn assigned(&mut self) -> Effect {
        Effect {
            due: true,
            ..Effect::NONE
        }
    }

    #[inline(always)]
    fn settle(&mut self, _activity: &mut [Activity]) -> Effect {
        let busy = self.write_enable.sense()
            | self.write_address.sense()
            | self.write_data.sense()
            | self.read_address.sense();
        Effect {
            busy,
            ..Effect::NONE
        }
    }

    #[inline(always)]
    fn latch(&mut self, _activity: &mut [Activity], _reset: bool) -> Effect {
        let (address, is_writing) = (self.write_address.val(), self.write_enable.val());
        self.read_data.next = self._words[self.read_address.val().index()];
        if is_writing {
            if address == self.read_address.val() {
                self.read_data.next = spoilt(self.read_data.next);
            }
            self._words[address.index()] = self.write_data.val();
        }
        Effect {
            changed: commit(&mut self.read_data),
            busy: is_writing,
            ..Effect::NONE
        }
    }

    fn probe(&self, values: &mut Outputs) {
        self.write_enable.probe(values);
        self.write_address.probe(values);
        self.write_data.probe(values);
        self.read_address.probe(values);
        self.read_data.probe(values);
    }
}
