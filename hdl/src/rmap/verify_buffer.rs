use crate::common::Fifo;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    NextWord,
    /// Waits for the word that a read-modify-write changes.
    Read,
    /// Puts a word on the bus.
    Load,
    Write,
}

/// Holds the data of a verified write or a read-modify-write until its packet has proved good, and
/// then stores it (clauses 5.3.3.6 and 5.5.3.7). It stops at the first access that fails.
#[derive(Default, LogicBlock, Module)]
pub struct RmapVerifyBuffer {
    /// Forgets the data of the command before.
    pub clear: Signal<In, bool>,
    pub is_rmw: Signal<In, bool>,
    /// The words that are still to be stored.
    pub words: Signal<In, Bits<10>>,
    /// For one clock: `word` is complete in the next.
    pub hold: Signal<In, bool>,
    /// At the end of a read-modify-write's packet, its mask.
    pub word: Signal<In, Bits<32>>,
    /// The packet has more data to come.
    pub wants_word: Signal<Out, bool>,
    /// For one clock: stores all that is held.
    pub commit: Signal<In, bool>,
    pub busy: Signal<Out, bool>,
    /// `loaded_word` goes on the bus, for the write in the next clock.
    pub load: Signal<Out, bool>,
    pub loaded_word: Signal<Out, Bits<32>>,
    pub read: OutReg<bool>,
    pub write: OutReg<bool>,
    pub awaits_memory: Signal<Out, bool>,
    pub done: Signal<In, bool>,
    /// The memory refused, or did not answer.
    pub failed: Signal<In, bool>,
    pub read_word: Signal<In, Bits<32>>,

    state: Reg<State>,
    held: Reg<Bits<10>>,
    pushing: Reg<bool>,
    data: Fifo<Bits<32>, 9>,
}

#[gateware]
impl Logic for RmapVerifyBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.commit.val() || self.state.val() != State::Idle;
        self.load.next = self.state.val() == State::Load;
        self.awaits_memory.next =
            self.state.val() == State::Read || self.state.val() == State::Write;
        if self.is_rmw.val() {
            self.wants_word.next = self.held.val() != self.words.val() << 1;
            self.loaded_word.next = (self.data.head.val() & self.word.val())
                | (self.read_word.val() & !self.word.val());
        } else {
            self.wants_word.next = self.held.val() != self.words.val();
            self.loaded_word.next = self.data.head.val();
        }

        self.data.clear.next = self.clear.val();
        self.data.push.next = self.pushing.val();
        self.data.tail.next = self.word.val();
        self.data.head_ready.next = self.load.val();
        self.pushing.next = self.hold.val();
        if self.clear.val() {
            self.held.next = 0.into();
        } else if self.hold.val() {
            self.held.next = self.held.val() + 1;
        }

        self.read.next = false;
        self.write.next = self.load.val();
        match self.state.val() {
            State::Idle => {
                if self.commit.val() {
                    self.state.next = State::NextWord;
                }
            }
            State::NextWord => {
                if self.words.val() == 0 {
                    self.state.next = State::Idle;
                } else if self.is_rmw.val() {
                    self.read.next = true;
                    self.state.next = State::Read;
                } else {
                    self.state.next = State::Load;
                }
            }
            State::Read => {
                if self.failed.val() {
                    self.state.next = State::Idle;
                } else if self.done.val() {
                    self.state.next = State::Load;
                }
            }
            State::Load => self.state.next = State::Write,
            State::Write => {
                if self.failed.val() || (self.done.val() && self.is_rmw.val()) {
                    self.state.next = State::Idle;
                } else if self.done.val() {
                    self.state.next = State::NextWord;
                }
            }
        }
    }
}
