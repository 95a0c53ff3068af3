use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{
    Activity, DUMP_BLOCK, Fault, MORE_FOLLOWS, NEGATIVE, POSITIVE, UNKNOWN,
};

use super::mover::{MemoryPins, Mover, Route};
use super::{Head, Kind};
use crate::prelude::*;
use crate::spacewire::{Character, EOP};

const DECODER_CLOCKS: u64 = 12;
const UNKNOWN_WORD: u64 = (UNKNOWN as u64) << 16;
const MORE_FOLLOWS_BIT: usize = 16 + MORE_FOLLOWS.ilog2() as usize;
const WIDE_BLOCK_WORDS: usize = DUMP_BLOCK / Memory::Program.word_bytes();
const NARROW_BLOCK_WORDS: usize = DUMP_BLOCK / Memory::Data.word_bytes();

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Decide,
    /// Until the mover has done its route.
    Move,
    /// The next block of a dump.
    Measure,
    Label,
    /// With `refusal` and `evidence`.
    Refuse,
    /// For the link.
    Ask,
    Send,
    End,
    Release,
}

/// Carries a command out (4.1), and sends its responses (4.2).
#[derive(Default, LogicBlock, Module)]
pub struct Executor {
    pub pins: Signal<Out, MemoryPins>,
    pub memory_done: Signal<In, bool>,
    pub read_data: Signal<In, Bits<48>>,
    pub has_command: Signal<In, bool>,
    pub release_command: Signal<Out, bool>,
    pub head: Signal<In, Head>,
    pub index: Signal<Out, Bits<8>>,
    pub command_byte: Signal<In, Bits<8>>,
    pub eeprom_address: Signal<In, Bits<18>>,
    /// From the decoder, like the next six.
    pub kind: Signal<In, Kind>,
    pub memory: Signal<In, Bits<5>>,
    pub is_wide: Signal<In, bool>,
    pub address: Signal<In, Bits<20>>,
    pub bytes: Signal<In, Bits<19>>,
    pub fault: Signal<In, Bits<8>>,
    pub culprit: Signal<In, Bits<32>>,
    /// For one clock: the positive response to an activity or a WRITE starts.
    pub obeyed: OutReg<bool>,
    pub wants_link: Signal<Out, bool>,
    pub starts: Signal<In, bool>,
    pub tx: Signal<Out, Character>,
    pub tx_valid: Signal<Out, bool>,
    pub tx_ready: Signal<In, bool>,

    mover: Mover,
    state: Reg<State>,
    waited: Reg<Bits<4>>,
    route: Reg<Route>,
    start: Reg<bool>,
    count: Reg<Bits<19>>,
    /// The checksum in the command.
    given: Reg<Bits<16>>,
    refusal: Reg<Bits<8>>,
    evidence: Reg<Bits<32>>,
    /// The bytes to send, from the top of the first; and how many.
    first_word: Reg<Bits<32>>,
    second_word: Reg<Bits<32>>,
    to_send: Reg<Bits<4>>,
    /// What follows them.
    has_data: Reg<bool>,
    has_checksum: Reg<bool>,
    /// Of a dump.
    bytes_left: Reg<Bits<16>>,
    words_left: Reg<Bits<16>>,
    is_last_block: Reg<bool>,
    block_words: Reg<Bits<16>>,
    response_id: Signal<Local, Bits<32>>,
    /// The memory and address that a response names.
    place: Signal<Local, Bits<32>>,
}

#[gateware]
impl Logic for Executor {
    #[hdl_gen]
    fn update(&mut self) {
        self.pins.next = self.mover.pins.val();
        self.index.next = self.mover.index.val();
        self.mover.memory_done.next = self.memory_done.val();
        self.mover.read_data.next = self.read_data.val();
        self.mover.memory.next = self.memory.val();
        self.mover.is_wide.next = self.is_wide.val();
        self.mover.seek.next = self.state.val() == State::Decide;
        self.mover.address.next = self.address.val();
        self.mover.write_start.next = self.address.val();
        if self.kind.val().is_activity {
            self.mover.write_start.next = bit_cast::<20, 18>(self.eeprom_address.val());
        }
        self.mover.start.next = self.start.val();
        self.mover.route.next = self.route.val();
        self.mover.count.next = self.count.val();
        self.mover.command_byte.next = self.command_byte.val();
        self.mover.tx_ready.next = self.tx_ready.val();

        self.release_command.next = self.state.val() == State::Release;
        self.wants_link.next = self.state.val() == State::Ask;
        self.tx_valid.next = self.state.val() == State::Send && self.to_send.val().any()
            || self.state.val() == State::End
            || self.mover.tx_valid.val();
        self.tx.next.is_end = self.state.val() == State::End;
        if self.state.val() == State::End {
            self.tx.next.data = EOP.into();
        } else if self.state.val() == State::Move {
            self.tx.next.data = self.mover.latest.val().get_bits::<8>(0);
        } else {
            self.tx.next.data = self.first_word.val().get_bits::<8>(24);
        }
        self.response_id.next =
            bit_cast::<32, 16>(self.head.val().id | POSITIVE.to_bits::<16>()) << 16;
        self.place.next = self.head.val().subject;
        if self.kind.val().is_dump {
            self.place.next = (self.head.val().subject >> 24 << 24)
                | bit_cast::<32, 20>(self.mover.read_address.val());
        }

        self.start.next = false;
        self.obeyed.next = false;
        match self.state.val() {
            State::Idle => {
                self.waited.next = self.waited.val() + self.has_command.val();
                if self.waited.val() == DECODER_CLOCKS {
                    self.waited.next = 0.into();
                    self.state.next = State::Decide;
                }
            }
            State::Decide => {
                self.refusal.next = self.fault.val();
                self.evidence.next = self.culprit.val();
                self.first_word.next = self.response_id.val();
                self.to_send.next = 2.into();
                self.count.next = self.bytes.val();
                self.bytes_left.next = self.bytes.val().get_bits::<16>(0);
                self.words_left.next = self.head.val().length;
                if self.fault.val().any()
                    && !(self.kind.val().is_write && self.fault.val() == Fault::Parameter.to_bits())
                {
                    self.state.next = State::Refuse;
                } else if self.kind.val().is_activity {
                    self.state.next = State::Ask;
                } else if self.kind.val().is_dump {
                    self.state.next = State::Measure;
                } else {
                    self.route.next = Route::Sum;
                    if self.kind.val().is_load || self.kind.val().is_write {
                        self.route.next = Route::Verify;
                        self.count.next = self.bytes.val() + 2;
                    }
                    self.start.next = true;
                    self.state.next = State::Move;
                }
            }
            State::Move => {
                if self.mover.done.val() {
                    self.count.next = self.bytes.val();
                    match self.route.val() {
                        Route::Verify => {
                            self.given.next = self.mover.latest.val();
                            if self.mover.crc.val().any() {
                                self.refusal.next = Fault::Checksum.to_bits();
                                self.evidence.next = bit_cast::<32, 16>(self.mover.latest.val());
                                self.state.next = State::Refuse;
                            } else if self.refusal.val().any() {
                                self.state.next = State::Refuse;
                            } else {
                                self.route.next = Route::Store;
                                self.start.next = true;
                            }
                        }
                        Route::Store => {
                            self.route.next = Route::Sum;
                            self.start.next = true;
                        }
                        Route::Sum => {
                            self.evidence.next = bit_cast::<32, 16>(self.mover.crc.val());
                            self.is_last_block.next = true;
                            self.block_words.next = self.head.val().length;
                            if self.kind.val().is_check {
                                self.state.next = State::Label;
                            } else if self.mover.crc.val() != self.given.val() {
                                self.refusal.next = Fault::ReadBack.to_bits();
                                self.state.next = State::Refuse;
                            } else {
                                self.state.next = State::Ask;
                            }
                        }
                        Route::Dump => self.state.next = State::Send,
                        Route::Burn => self.state.next = State::Release,
                    }
                }
            }
            State::Measure => {
                self.is_last_block.next = self.bytes_left.val() <= DUMP_BLOCK.to_bits::<16>();
                if self.bytes_left.val() <= DUMP_BLOCK.to_bits::<16>() {
                    self.count.next = bit_cast::<19, 16>(self.bytes_left.val());
                    self.block_words.next = self.words_left.val();
                } else if self.is_wide.val() {
                    self.count.next = DUMP_BLOCK.to_bits();
                    self.block_words.next = WIDE_BLOCK_WORDS.to_bits();
                } else {
                    self.count.next = DUMP_BLOCK.to_bits();
                    self.block_words.next = NARROW_BLOCK_WORDS.to_bits();
                }
                self.state.next = State::Label;
            }
            State::Label => {
                self.first_word.next = self
                    .response_id
                    .val()
                    .replace_bit(MORE_FOLLOWS_BIT, !self.is_last_block.val())
                    | (self.place.val() >> 16);
                self.second_word.next =
                    (self.place.val() << 16) | bit_cast::<32, 16>(self.block_words.val());
                self.to_send.next = 8.into();
                self.has_data.next = self.kind.val().is_dump;
                self.has_checksum.next = true;
                self.bytes_left.next = self.bytes_left.val() - DUMP_BLOCK.to_bits::<16>();
                self.words_left.next = self.words_left.val() - self.block_words.val();
                self.state.next = State::Ask;
            }
            State::Refuse => {
                self.first_word.next =
                    (bit_cast::<32, 16>(self.head.val().id | NEGATIVE.to_bits::<16>()) << 16)
                        | bit_cast::<32, 8>(self.refusal.val());
                if self.refusal.val() == Fault::Command.to_bits() {
                    self.first_word.next = bit_cast::<32, 8>(self.refusal.val()) | UNKNOWN_WORD;
                }
                self.second_word.next = self.evidence.val();
                self.to_send.next = 8.into();
                self.state.next = State::Ask;
            }
            State::Ask => {
                if self.starts.val() {
                    self.obeyed.next = !self.refusal.val().any()
                        && (self.kind.val().is_activity || self.kind.val().is_write);
                    self.state.next = State::Send;
                }
            }
            State::Send => {
                if self.to_send.val().any() {
                    if self.tx_ready.val() {
                        self.first_word.next =
                            (self.first_word.val() << 8) | (self.second_word.val() >> 24);
                        self.second_word.next = self.second_word.val() << 8;
                        self.to_send.next = self.to_send.val() - 1;
                    }
                } else if self.has_data.val() {
                    self.has_data.next = false;
                    self.route.next = Route::Dump;
                    self.start.next = true;
                    self.state.next = State::Move;
                } else if self.has_checksum.val() {
                    self.has_checksum.next = false;
                    self.first_word.next = bit_cast::<32, 16>(self.mover.crc.val()) << 16;
                    self.to_send.next = 2.into();
                } else {
                    self.state.next = State::End;
                }
            }
            State::End => {
                if self.tx_ready.val() {
                    self.state.next = State::Release;
                    if !self.refusal.val().any()
                        && self.kind.val().is_dump
                        && !self.is_last_block.val()
                    {
                        self.state.next = State::Measure;
                    }
                    if !self.refusal.val().any()
                        && self.kind.val().is_activity
                        && self.head.val().subject.get_bits::<8>(0) == Activity::Copy.to_bits()
                    {
                        self.route.next = Route::Burn;
                        self.start.next = true;
                        self.state.next = State::Move;
                    }
                }
            }
            State::Release => self.state.next = State::Idle,
        }
    }
}
