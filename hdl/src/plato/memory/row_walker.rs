use feegate_icd::plato::list;

use super::WindowStart;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    /// The list has ended, or there is none.
    Done,
    /// The list's next windows start on a later row.
    Waiting,
    /// They start on this row, but the mask is still being cleared.
    Due,
    Walking,
}

/// Walks a list sorted by row (IF-556), and reports each window as its first row comes up.
///
/// It reads ahead, one word in four clocks, and drops what it read past a later row's Y word. A Y
/// outside the image never comes up, which ends the walk.
#[derive(Default, LogicBlock, Module)]
pub struct RowWalker {
    /// For one clock: a readout with windows starts.
    pub start: Signal<In, bool>,
    pub stop: Signal<In, bool>,
    /// With `start`, in words.
    pub list_start: Signal<In, Bits<19>>,
    pub list_words: Signal<In, Bits<20>>,
    /// For one clock: `row` of the image starts to move into the serial register.
    pub new_row: Signal<In, bool>,
    pub row: Signal<In, Bits<13>>,
    pub mask_is_clear: Signal<In, bool>,
    /// The mask still lacks windows of this row.
    pub busy: Signal<Out, bool>,
    pub window: OutReg<WindowStart>,
    pub window_valid: OutReg<bool>,
    /// For one clock: a word was skipped.
    pub list_error: OutReg<bool>,
    pub fetch_valid: Signal<Out, bool>,
    pub fetch_address: OutReg<Bits<19>>,
    pub fetch_ready: Signal<In, bool>,
    pub word: Signal<In, Bits<16>>,
    pub word_valid: Signal<In, bool>,
    /// `word` is used, not dropped.
    pub word_taken: Signal<Out, bool>,

    state: Reg<State>,
    /// The next word to use. The top bit is set past the end of the memory.
    address: Reg<Bits<20>>,
    words_left: Reg<Bits<20>>,
    at_end: Reg<bool>,
    awaited_row: Reg<Bits<14>>,
    /// The last Y word names this row.
    on_row: Reg<bool>,
    wide_row: Signal<Local, Bits<14>>,
    identifier: Signal<Local, Bits<2>>,
}

#[gateware]
impl Logic for RowWalker {
    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.state.val() == State::Due || self.state.val() == State::Walking;
        self.fetch_valid.next = self.state.val() == State::Walking;
        self.word_taken.next = self.state.val() == State::Walking && self.word_valid.val();
        self.wide_row.next = bit_cast::<14, 13>(self.row.val());
        self.identifier.next = self.word.val().field(list::IDENTIFIER);

        self.at_end.next = self.words_left.val() == 0 || self.address.val().get_bit(19);
        self.window_valid.next = false;
        self.window.next.is_right = self.word.val().flag(list::SIDE);
        self.window.next.column = self.word.val().get_bits::<12>(list::X.lsb);
        self.list_error.next = false;
        match self.state.val() {
            State::Done => {}
            State::Waiting => {
                if self.new_row.val() && self.awaited_row.val() == self.wide_row.val() {
                    self.state.next = State::Due;
                }
            }
            State::Due => {
                self.fetch_address.next = self.address.val().get_bits::<19>(0);
                if self.at_end.val() {
                    self.state.next = State::Done;
                } else if self.mask_is_clear.val() {
                    self.state.next = State::Walking;
                }
            }
            State::Walking => {
                if self.fetch_ready.val() {
                    self.fetch_address.next = self.fetch_address.val() + 1;
                }
                if self.at_end.val() {
                    self.state.next = State::Done;
                }
            }
        }
        if self.word_taken.val() {
            self.address.next = self.address.val() + 1;
            self.words_left.next = self.words_left.val() - 1;
            if self.identifier.val() == list::Y_WORD.to_bits() {
                self.awaited_row.next = self.word.val().field(list::Y);
                self.on_row.next = self.word.val().field(list::Y) >= self.wide_row.val();
                if self.word.val().field(list::Y) > self.wide_row.val() {
                    self.state.next = State::Waiting;
                }
            } else if self.identifier.val() == list::X_WORD.to_bits() {
                comment!("The mask has 4096 columns, and a window beyond them is off the CCD.");
                self.window_valid.next =
                    self.on_row.val() && !self.word.val().field(list::X).get_bit(12);
                self.list_error.next = !self.on_row.val();
            } else if self.identifier.val() != list::POSITION_WORD.to_bits() {
                self.list_error.next = true;
            }
        }
        if self.start.val() {
            self.address.next = bit_cast::<20, 19>(self.list_start.val());
            self.words_left.next = self.list_words.val();
            self.awaited_row.next = 0.into();
            self.on_row.next = false;
            self.state.next = State::Waiting;
        }
        if self.stop.val() {
            self.state.next = State::Done;
        }
    }
}
