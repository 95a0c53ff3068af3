use feegate_icd::plato::{CCDS, list};

use super::WindowStart;
use crate::prelude::*;

/// The clocks from the last fetch until its word has been used.
const DRAIN_CLOCKS: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    /// No readout with windows is under way.
    Off,
    /// The masks have every window of this row.
    Waiting,
    NextList,
    Fetching,
    Draining,
}

/// Walks the four lists of a fast camera (IF-559), and reports each window that starts on the row
/// about to be read.
///
/// The lists are sorted by column, so it reads them whole for every row, one word a clock. Any
/// order of the words therefore works.
#[derive(Default, LogicBlock, Module)]
pub struct ColumnWalker<const A: usize> {
    /// For one clock: a readout with windows starts.
    pub start: Signal<In, bool>,
    pub stop: Signal<In, bool>,
    /// With `start`, in words.
    pub list_start: [Signal<In, Bits<A>>; CCDS],
    pub list_words: [Signal<In, Bits<20>>; CCDS],
    /// For one clock: `row` of the image starts to move into the serial register.
    pub new_row: Signal<In, bool>,
    pub row: Signal<In, Bits<13>>,
    pub rows: Signal<In, Bits<13>>,
    pub masks_are_clear: Signal<In, bool>,
    /// The masks still lack windows of this row.
    pub busy: Signal<Out, bool>,
    pub window: OutReg<WindowStart>,
    /// For that CCD.
    pub window_valid: [OutReg<bool>; CCDS],
    /// For one clock: a word was skipped.
    pub list_error: OutReg<bool>,
    pub fetch_valid: Signal<Out, bool>,
    pub fetch_address: OutReg<Bits<A>>,
    pub fetch_ready: Signal<In, bool>,
    pub word: Signal<In, Bits<16>>,
    pub word_valid: Signal<In, bool>,
    /// This is the readout's last walk, which meets every upset that any of them met.
    pub is_last_walk: OutReg<bool>,

    state: Reg<State>,
    first: [Reg<Bits<A>>; CCDS],
    length: [Reg<Bits<A>>; CCDS],
    /// The length does not fit in `length`, so the list runs to the end of the memory.
    is_long: [Reg<bool>; CCDS],
    ccd: Reg<Bits<2>>,
    words_left: Reg<Bits<A>>,
    runs_to_the_end: Reg<bool>,
    drain: Reg<Bits<3>>,
    has_column: Reg<bool>,
    /// The mask has 4096 columns, and a window beyond them is off the CCD.
    column_fits: Reg<bool>,
    identifier: Signal<Local, Bits<2>>,
    starts_window: Signal<Local, bool>,
}

#[gateware]
impl<const A: usize> Logic for ColumnWalker<A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.state.val() != State::Off && self.state.val() != State::Waiting;
        self.fetch_valid.next = self.state.val() == State::Fetching
            && (self.words_left.val() != 0 || self.runs_to_the_end.val());
        self.identifier.next = self.word.val().field(list::IDENTIFIER);
        self.starts_window.next = self.word_valid.val()
            && self.identifier.val() == list::Y_WORD.to_bits()
            && self.word.val().field(list::Y) == bit_cast::<14, 13>(self.row.val())
            && self.has_column.val()
            && self.column_fits.val();

        self.is_last_walk.next = self.row.val() + 1 == self.rows.val();
        for n in 0..CCDS {
            self.window_valid[n].next = self.starts_window.val() && self.ccd.val() == n.to_bits();
        }
        self.list_error.next = false;
        if self.word_valid.val() {
            if self.identifier.val() == list::X_WORD.to_bits() {
                self.window.next.is_right = self.word.val().flag(list::SIDE);
                self.window.next.column = self.word.val().get_bits::<12>(list::X.lsb);
                self.column_fits.next = !self.word.val().field(list::X).get_bit(12);
                self.has_column.next = true;
            } else if self.identifier.val() == list::Y_WORD.to_bits() {
                self.list_error.next = !self.has_column.val();
            } else if self.identifier.val() != list::POSITION_WORD.to_bits() {
                self.list_error.next = true;
            }
        }

        match self.state.val() {
            State::Off => {}
            State::Waiting => {
                self.ccd.next = 0.into();
                if self.new_row.val() {
                    self.state.next = State::NextList;
                }
            }
            State::NextList => {
                for n in 0..CCDS {
                    if self.ccd.val() == n.to_bits() {
                        self.fetch_address.next = self.first[n].val();
                        self.words_left.next = self.length[n].val();
                        self.runs_to_the_end.next = self.is_long[n].val();
                    }
                }
                self.has_column.next = false;
                self.drain.next = 0.into();
                if self.masks_are_clear.val() {
                    self.state.next = State::Fetching;
                }
            }
            State::Fetching => {
                if !self.fetch_valid.val() {
                    self.state.next = State::Draining;
                } else if self.fetch_ready.val() {
                    self.fetch_address.next = self.fetch_address.val() + 1;
                    self.words_left.next = self.words_left.val() - 1;
                    self.drain.next = DRAIN_CLOCKS.into();
                    if self.fetch_address.val().all() {
                        self.state.next = State::Draining;
                    }
                }
            }
            State::Draining => {
                self.drain.next = self.drain.val() - 1;
                if self.drain.val() == 0 {
                    self.ccd.next = self.ccd.val() + 1;
                    if self.ccd.val().all() {
                        self.state.next = State::Waiting;
                    } else {
                        self.state.next = State::NextList;
                    }
                }
            }
        }
        if self.start.val() {
            for n in 0..CCDS {
                self.first[n].next = self.list_start[n].val();
                self.length[n].next = self.list_words[n].val().get_bits::<A>(0);
                self.is_long[n].next = (self.list_words[n].val() >> A.to_bits::<5>()).any();
            }
            self.state.next = State::Waiting;
        }
        if self.stop.val() {
            self.state.next = State::Off;
        }
    }
}
