use feegate_icd::pacs::telemetry::{
    BLOCK_HEADER_WORDS, BLOCK_WORDS, ENTITY_HEADER_WORDS, MOST_ENTITY_WORDS, Observing,
};

use super::Simulation;
use super::words::WordSender;
use crate::prelude::*;
use crate::spacewire::Character;

/// The places of an entity header's words.
const TYPE: u64 = 0;
const PIX: u64 = 1;
const SIZES: u64 = 5;
const SCIS: u64 = 6;
const SPECTROSCOPY_BLOCK: u32 = Observing::Spectroscopy.header();
const PHOTOMETRY_BLOCK: u32 = Observing::Photometry.header();

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Take,
    Store,
    Judge,
    /// The blocks, by subtraction.
    Count,
    /// Whether the block is complete.
    Look,
    /// For the link.
    Ask,
    Fetch,
    Form,
    Offer,
}

/// Gives an entity its PIX, and sends it in numbered blocks (4.4). It makes up a test's entities.
#[derive(Default, LogicBlock, Module)]
pub struct Science {
    pub compress: Signal<In, bool>,
    pub wants_test_entity: Signal<In, bool>,
    pub tests_photometry: Signal<In, bool>,
    pub simulation: Signal<In, Simulation>,
    /// It comes with a response, so no block is on the link.
    pub warm_reset: Signal<In, bool>,
    pub entity_data: Signal<In, Bits<32>>,
    pub entity_valid: Signal<In, bool>,
    pub entity_ready: Signal<Out, bool>,
    pub is_between_entities: Signal<Out, bool>,
    /// Each for one clock.
    pub test_entity_begins: Signal<Out, bool>,
    pub entity_counts: Signal<Out, bool>,
    pub auto_stop: OutReg<bool>,
    pub entities: OutReg<Bits<16>>,
    pub wants_link: Signal<Out, bool>,
    pub starts: Signal<In, bool>,
    pub tx: Signal<Out, Character>,
    pub tx_valid: Signal<Out, bool>,
    pub tx_ready: Signal<In, bool>,

    block_words: Ram<Bits<32>, 8>,
    sender: WordSender,
    state: Reg<State>,
    /// Of the next entity to count.
    pix: Reg<Bits<16>>,
    is_test: Reg<bool>,
    is_photometry: Reg<bool>,
    is_bad: Reg<bool>,
    in_header: Reg<bool>,
    /// On its way into the block, or out of it.
    word: Reg<Bits<32>>,
    test_word: Reg<Bits<32>>,
    /// The words in the block, and those of its packet that have been sent.
    filled: Reg<Bits<8>>,
    sent: Reg<Bits<8>>,
    ends_packet: Reg<bool>,
    /// The entity's words that have yet to come, after its header.
    left: Reg<Bits<18>>,
    uncounted: Reg<Bits<15>>,
    number: Reg<Bits<7>>,
    blocks: Reg<Bits<7>>,
    is_made_up: Signal<Local, bool>,
}

#[gateware]
impl Logic for Science {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_between_entities.next = self.state.val() == State::Idle;
        self.test_entity_begins.next =
            self.is_between_entities.val() && self.wants_test_entity.val();
        self.is_made_up.next =
            self.is_test.val() || self.in_header.val() && self.filled.val() == PIX;
        self.entity_ready.next = !self.warm_reset.val()
            && (self.is_between_entities.val() && self.compress.val()
                || self.state.val() == State::Take && !self.is_made_up.val());
        self.wants_link.next = self.state.val() == State::Ask;
        self.entity_counts.next = self.starts.val() && self.number.val() == 1;

        self.block_words.write_enable.next = self.state.val() == State::Store;
        self.block_words.write_address.next = self.filled.val();
        self.block_words.write_data.next = self.word.val();
        self.block_words.read_address.next = self.sent.val() - BLOCK_HEADER_WORDS.to_bits::<8>();
        self.sender.word.next = self.word.val();
        self.sender.is_last.next = self.ends_packet.val();
        self.sender.word_valid.next = self.state.val() == State::Offer;
        self.sender.tx_ready.next = self.tx_ready.val();
        self.tx.next = self.sender.tx.val();
        self.tx_valid.next = self.sender.tx_valid.val();

        self.pix.next = self.entities.val() + 1;
        if self.entity_counts.val() {
            self.entities.next = self.pix.val();
        }

        self.auto_stop.next = false;
        match self.state.val() {
            State::Idle => {
                self.filled.next = 0.into();
                self.in_header.next = true;
                self.number.next = 1.into();
                self.blocks.next = 1.into();
                self.is_test.next = self.wants_test_entity.val();
                self.left.next = bit_cast::<18, 15>(self.simulation.val().words);
                self.test_word.next =
                    self.simulation.val().seed + (bit_cast::<32, 16>(self.pix.val()) << 16);
                self.word.next = self.entity_data.val();
                if self.wants_test_entity.val() {
                    self.word.next = Observing::Spectroscopy.to_bits();
                    if self.tests_photometry.val() {
                        self.word.next = Observing::Photometry.to_bits();
                    }
                }
                if self.wants_test_entity.val() || self.compress.val() && self.entity_valid.val() {
                    self.state.next = State::Store;
                }
            }
            State::Take => {
                if !self.is_made_up.val() {
                    self.word.next = self.entity_data.val();
                } else if !self.in_header.val() {
                    self.word.next = self.test_word.val();
                    self.test_word.next = self.test_word.val() + 1;
                } else if self.filled.val() == PIX {
                    self.word.next = bit_cast::<32, 16>(self.pix.val());
                } else if self.filled.val() == SCIS {
                    self.word.next = bit_cast::<32, 18>(self.left.val());
                } else {
                    self.word.next = 0.into();
                }
                if self.is_made_up.val() || self.entity_valid.val() {
                    self.state.next = State::Store;
                }
            }
            State::Store => {
                self.filled.next = self.filled.val() + 1;
                self.state.next = State::Take;
                if !self.in_header.val() {
                    self.left.next = self.left.val() - 1;
                    self.state.next = State::Look;
                } else if self.filled.val() == TYPE {
                    self.is_photometry.next = self.word.val() == Observing::Photometry.to_bits();
                    self.is_bad.next = self.word.val() != Observing::Photometry.to_bits()
                        && self.word.val() != Observing::Spectroscopy.to_bits();
                } else if self.filled.val() == SIZES && !self.is_test.val() {
                    self.left.next = bit_cast::<18, 16>(self.word.val().get_bits::<16>(16))
                        + bit_cast::<18, 16>(self.word.val().get_bits::<16>(0));
                } else if self.filled.val() == SCIS {
                    if !self.is_test.val() {
                        self.left.next =
                            self.left.val() + bit_cast::<18, 16>(self.word.val().get_bits::<16>(0));
                    }
                    self.is_bad.next = self.is_bad.val() || (self.word.val() >> 16).any();
                    self.state.next = State::Judge;
                }
            }
            State::Judge => {
                self.in_header.next = false;
                self.uncounted.next =
                    self.left.val().get_bits::<15>(0) + ENTITY_HEADER_WORDS.to_bits::<15>();
                self.state.next = State::Count;
                self.auto_stop.next =
                    self.is_bad.val() || self.left.val() > MOST_ENTITY_WORDS.to_bits::<18>();
            }
            State::Count => {
                self.uncounted.next = self.uncounted.val() - BLOCK_WORDS.to_bits::<15>();
                if self.auto_stop.val() {
                    self.state.next = State::Idle;
                } else if self.uncounted.val() > BLOCK_WORDS.to_bits::<15>() {
                    self.blocks.next = self.blocks.val() + 1;
                } else {
                    self.state.next = State::Look;
                }
            }
            State::Look => {
                self.sent.next = 0.into();
                if self.left.val().any() && self.filled.val() != BLOCK_WORDS.to_bits() {
                    self.state.next = State::Take;
                } else {
                    self.state.next = State::Ask;
                }
            }
            State::Ask => {
                if self.starts.val() {
                    self.state.next = State::Fetch;
                }
            }
            State::Fetch => self.state.next = State::Form,
            State::Form => {
                match self.sent.val().index() {
                    0 => {
                        self.word.next = SPECTROSCOPY_BLOCK.to_bits();
                        if self.is_photometry.val() {
                            self.word.next = PHOTOMETRY_BLOCK.to_bits();
                        }
                    }
                    1 => self.word.next = bit_cast::<32, 7>(self.number.val()),
                    2 => self.word.next = bit_cast::<32, 7>(self.blocks.val()),
                    _ => self.word.next = self.block_words.read_data.val(),
                }
                self.ends_packet.next = self.sent.val() == self.filled.val() + 2;
                self.sent.next = self.sent.val() + 1;
                self.state.next = State::Offer;
            }
            State::Offer => {
                if self.sender.word_ready.val() {
                    self.state.next = State::Fetch;
                    if self.ends_packet.val() {
                        self.filled.next = 0.into();
                        self.number.next = self.number.val() + 1;
                        if self.left.val().any() {
                            self.state.next = State::Take;
                        } else {
                            self.state.next = State::Idle;
                        }
                    }
                }
            }
        }
        if self.warm_reset.val() {
            self.entities.next = 0.into();
            self.auto_stop.next = false;
            self.state.next = State::Idle;
        }
    }
}
