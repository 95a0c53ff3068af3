use feegate_icd::plato::DPU_ADDRESS;
use feegate_icd::plato::flight::HEADER_MODE;
use feegate_icd::plato::packet::{HEADER_BYTES, PROTOCOL_ID, type_word};

use super::Ticket;
use crate::plato::control::Label;
use crate::prelude::*;
use crate::spacewire::{Character, EEP, EOP};

const LAST_HEADER_WORD: usize = HEADER_BYTES / 2 - 1;
const ADDRESS_AND_PROTOCOL: u16 = u16::from_be_bytes([DPU_ADDRESS, PROTOCOL_ID]);

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Header,
    Payload,
    End,
}

/// Sends each released packet: its header (IF-871), its words from its side's buffer, and an EOP.
#[derive(Default, LogicBlock, Module)]
pub struct Packetiser {
    /// For one clock: a readout starts, and with it the sequence (IF-881).
    pub start: Signal<In, bool>,
    pub label: Signal<In, Label>,
    pub ccd: Signal<In, Bits<2>>,
    /// The next packet.
    pub ticket: Signal<In, Ticket>,
    pub ticket_valid: Signal<In, bool>,
    /// For one clock, when the packet has been sent.
    pub ticket_ready: OutReg<bool>,
    pub word: [Signal<In, Bits<16>>; 2],
    pub word_valid: [Signal<In, bool>; 2],
    pub word_ready: [OutReg<bool>; 2],
    pub may_start: Signal<In, bool>,
    pub in_packet: Signal<Out, bool>,
    pub tx: OutReg<Character>,
    pub tx_valid: OutReg<bool>,
    pub tx_ready: Signal<In, bool>,

    state: Reg<State>,
    header_index: Reg<Bits<3>>,
    words_left: Reg<Bits<14>>,
    is_last_word: Reg<bool>,
    at_low_byte: Reg<bool>,
    ran_dry: Reg<bool>,
    number: Reg<Bits<16>>,
    /// The word whose bytes go next.
    current: Signal<Local, Bits<16>>,
    current_valid: Signal<Local, bool>,
}

#[gateware]
impl Logic for Packetiser {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_packet.next = self.state.val() != State::Idle || self.tx_valid.val();
        if self.state.val() == State::Header {
            self.current_valid.next = true;
            match self.header_index.val().index() {
                0 => self.current.next = ADDRESS_AND_PROTOCOL.to_bits(),
                1 => self.current.next = bit_cast::<16, 14>(self.ticket.val().words) << 1,
                2 => {
                    self.current.next = self.label.val().mode.placed::<16>(HEADER_MODE)
                        | self.ticket.val().is_last.placed::<16>(type_word::LAST)
                        | self.ticket.val().is_right.placed::<16>(type_word::SIDE)
                        | self.ccd.val().placed::<16>(type_word::CCD)
                        | self
                            .label
                            .val()
                            .frame_number
                            .placed::<16>(type_word::FRAME_NUMBER)
                        | self.ticket.val().kind.placed::<16>(type_word::KIND);
                }
                3 => self.current.next = self.label.val().frame_counter,
                _ => self.current.next = self.number.val(),
            }
        } else if self.ticket.val().is_right {
            self.current.next = self.word[1].val();
            self.current_valid.next = self.word_valid[1].val();
        } else {
            self.current.next = self.word[0].val();
            self.current_valid.next = self.word_valid[0].val();
        }

        self.is_last_word.next = self.words_left.val() == 1;
        self.ticket_ready.next = false;
        self.word_ready[0].next = false;
        self.word_ready[1].next = false;
        if self.tx_valid.val() {
            self.tx_valid.next = !self.tx_ready.val();
        } else {
            match self.state.val() {
                State::Idle => {
                    self.header_index.next = 0.into();
                    self.at_low_byte.next = false;
                    self.words_left.next = self.ticket.val().words;
                    if self.ticket_valid.val() && self.may_start.val() {
                        self.state.next = State::Header;
                    }
                }
                State::End => {
                    if self.ran_dry.val() {
                        self.tx.next.data = EEP.into();
                    } else {
                        self.tx.next.data = EOP.into();
                    }
                    self.tx.next.is_end = true;
                    self.tx_valid.next = true;
                    self.ticket_ready.next = true;
                    self.number.next = self.number.val() + 1;
                    self.state.next = State::Idle;
                }
                _ => {
                    self.tx.next.is_end = false;
                    self.tx_valid.next = self.current_valid.val();
                    self.ran_dry.next = !self.current_valid.val();
                    comment!("A ticket follows its words, so only an upset can make them run out.");
                    if !self.current_valid.val() {
                        self.state.next = State::End;
                    } else if !self.at_low_byte.val() {
                        self.tx.next.data = self.current.val().get_bits::<8>(8);
                        self.at_low_byte.next = true;
                    } else {
                        self.tx.next.data = self.current.val().get_bits::<8>(0);
                        self.at_low_byte.next = false;
                        if self.state.val() == State::Header {
                            self.header_index.next = self.header_index.val() + 1;
                            if self.header_index.val() == LAST_HEADER_WORD.to_bits() {
                                self.state.next = State::Payload;
                            }
                        } else {
                            self.word_ready[0].next = !self.ticket.val().is_right;
                            self.word_ready[1].next = self.ticket.val().is_right;
                            self.words_left.next = self.words_left.val() - 1;
                            if self.is_last_word.val() {
                                self.state.next = State::End;
                            }
                        }
                    }
                }
            }
        }
        if self.start.val() {
            self.number.next = 0.into();
        }
        invariant!(a_packet_finds_all_its_words, !self.ran_dry.val());
    }
}
