use feegate_icd::rmap::Status;

use super::crc::RmapCrc;
use crate::prelude::*;
use crate::spacewire::{Character, EEP};

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Header,
    /// Waits for the verdict on the header.
    Judge,
    NextWord,
    Data,
    /// Stores a word of an unverified write.
    Store,
    DataCrc,
    /// Waits for the end marker.
    Tail,
    Ended,
    /// Stores the data of a verified write or a read-modify-write.
    Commit,
    Conclude,
    Reply,
}

/// Follows an RMAP command through its packet, stores its data and decides its status.
///
/// The first fault decides (IF-935): one that drops the packet, one in the header, an EEP, an
/// early end, bytes left over, the data CRC, and last a value that the memory refused.
#[derive(Default, LogicBlock, Module)]
pub struct RmapDecoder<const WHOLE: usize> {
    pub rx: Signal<In, Character>,
    pub rx_valid: Signal<In, bool>,
    pub rx_ready: Signal<Out, bool>,
    /// `rx` is a byte of the header.
    pub header_valid: Signal<Out, bool>,
    pub header_at_start: Signal<In, bool>,
    pub header_at_crc: Signal<In, bool>,
    pub header_status: Signal<In, Bits<4>>,
    pub is_command: Signal<In, bool>,
    /// Data and a data CRC follow the header.
    pub has_data: Signal<In, bool>,
    pub is_verified: Signal<In, bool>,
    pub has_words_left: Signal<In, bool>,
    /// The bytes since the last CRC match it.
    pub crc_is_good: Signal<Out, bool>,
    /// Stores `word`.
    pub write: OutReg<bool>,
    pub word: OutReg<Bits<32>>,
    pub is_writing: Signal<Out, bool>,
    /// For one clock: a word that must be verified is complete in the next.
    pub hold: Signal<Out, bool>,
    /// For one clock: the packet is good, so the verify buffer may store it.
    pub commit: OutReg<bool>,
    /// The verified data is still being stored.
    pub is_committing: Signal<In, bool>,
    /// Makes `word` one of the verify buffer's.
    pub load: Signal<In, bool>,
    pub loaded_word: Signal<In, Bits<32>>,
    pub access_done: Signal<In, bool>,
    pub access_refused: Signal<In, bool>,
    /// The memory will not answer: the rest of the packet is skipped, with status 1.
    pub access_abandoned: Signal<In, bool>,
    /// The packet has been dealt with, but for its reply.
    pub concluded: OutReg<bool>,
    /// With `concluded`: the packet gets no reply.
    pub dropped: OutReg<bool>,
    /// With `concluded`, and until the reply has left.
    pub status: OutReg<Bits<4>>,
    pub replying: Signal<In, bool>,

    state: Reg<State>,
    /// Clocks in `Judge`, or bytes in `Data`.
    count: Reg<Bits<3>>,
    /// A byte has come after the header.
    has_body: Reg<bool>,
    has_surplus: Reg<bool>,
    ended_early: Reg<bool>,
    ended_with_eep: Reg<bool>,
    value_refused: Reg<bool>,
    got_byte: Signal<Local, bool>,
    crc: RmapCrc,
}

impl<const WHOLE: usize> RmapDecoder<WHOLE> {
    const HAS_BUFFER: bool = WHOLE == super::WHOLE;
    /// Then the one word of a verified write waits in `word`.
    const LACKS_BUFFER: bool = !Self::HAS_BUFFER;
}

#[gateware]
impl<const WHOLE: usize> Logic for RmapDecoder<WHOLE> {
    #[hdl_gen]
    fn update(&mut self) {
        self.rx_ready.next = self.state.val() == State::Header
            || self.state.val() == State::Data
            || self.state.val() == State::DataCrc
            || self.state.val() == State::Tail;
        self.got_byte.next = self.rx_valid.val() && self.rx_ready.val() && !self.rx.val().is_end;
        self.header_valid.next =
            self.rx_valid.val() && !self.rx.val().is_end && self.state.val() == State::Header;
        self.is_writing.next = self.state.val() == State::Store
            || (Self::LACKS_BUFFER && self.state.val() == State::Commit);
        self.hold.next = self.state.val() == State::Data
            && self.got_byte.val()
            && self.count.val() == 3
            && self.is_verified.val();
        self.crc_is_good.next = self.crc.crc.val() == 0;
        self.crc.clear.next = self.concluded.val();
        self.crc.add.next = self.got_byte.val();
        self.crc.data.next = self.rx.val().data;

        self.write.next = false;
        self.commit.next = false;
        self.concluded.next = false;
        if self.got_byte.val() {
            self.has_body.next = self.state.val() != State::Header;
        }
        if self.access_refused.val() || self.access_abandoned.val() {
            self.value_refused.next = true;
        }
        if self.load.val() {
            self.word.next = self.loaded_word.val();
        }

        match self.state.val() {
            State::Header => {
                self.dropped.next = true;
                self.count.next = 0.into();
                self.has_surplus.next = false;
                self.value_refused.next = false;
                if self.got_byte.val() && self.header_at_crc.val() {
                    self.state.next = State::Judge;
                }
            }
            State::Judge => {
                self.count.next = self.count.val() + 1;
                self.dropped.next = !self.is_command.val() || !self.crc_is_good.val();
                self.status.next = self.header_status.val();
                if self.count.val().all() {
                    if !self.dropped.val()
                        && self.status.val() == Status::Success.to_bits()
                        && self.has_data.val()
                    {
                        self.state.next = State::NextWord;
                    } else {
                        self.state.next = State::Tail;
                    }
                }
            }
            State::NextWord => {
                self.count.next = 0.into();
                comment!("Only an upset leads here with a packet that was not judged good.");
                if self.has_words_left.val() && !self.dropped.val() {
                    self.state.next = State::Data;
                } else {
                    self.state.next = State::DataCrc;
                }
            }
            State::Data => {
                if self.got_byte.val() {
                    self.word.next = (self.word.val() << 8) | bit_cast::<32, 8>(self.rx.val().data);
                    self.count.next = self.count.val() + 1;
                    if self.hold.val() {
                        // One of these two loops runs once, and the other not at all.
                        for _buffer in 0..WHOLE {
                            self.state.next = State::NextWord;
                        }
                        for _no_buffer in WHOLE..1 {
                            self.state.next = State::DataCrc;
                        }
                    } else if self.count.val() == 3 {
                        self.write.next = true;
                        self.state.next = State::Store;
                    }
                }
            }
            State::Store => {
                if self.access_done.val() {
                    self.state.next = State::NextWord;
                } else if self.access_abandoned.val() {
                    self.status.next = Status::GeneralError.to_bits();
                    self.state.next = State::Tail;
                }
            }
            State::DataCrc => {
                if self.got_byte.val() {
                    self.state.next = State::Tail;
                }
            }
            State::Tail => {
                if self.got_byte.val() {
                    self.has_surplus.next = true;
                }
            }
            State::Ended => {
                self.state.next = State::Conclude;
                if self.dropped.val() || (self.ended_with_eep.val() && !self.has_body.val()) {
                    self.dropped.next = true;
                    self.status.next = Status::Success.to_bits();
                } else if self.status.val() == Status::Success.to_bits() {
                    if self.ended_with_eep.val() {
                        self.status.next = Status::Eep.to_bits();
                    } else if self.ended_early.val() {
                        self.status.next = Status::EarlyEop.to_bits();
                    } else if self.has_surplus.val() {
                        self.status.next = Status::TooMuchData.to_bits();
                    } else if !self.crc_is_good.val() {
                        self.status.next = Status::InvalidDataCrc.to_bits();
                    } else if self.is_verified.val() {
                        self.commit.next = Self::HAS_BUFFER;
                        self.write.next = Self::LACKS_BUFFER;
                        self.state.next = State::Commit;
                    }
                }
            }
            State::Commit => {
                if !self.is_committing.val() {
                    self.state.next = State::Conclude;
                }
            }
            State::Conclude => {
                if self.value_refused.val() && self.status.val() == Status::Success.to_bits() {
                    self.status.next = Status::GeneralError.to_bits();
                }
                self.concluded.next = true;
                self.state.next = State::Reply;
            }
            State::Reply => {
                if self.access_abandoned.val() {
                    self.status.next = Status::GeneralError.to_bits();
                }
                if !self.concluded.val() && !self.replying.val() {
                    self.state.next = State::Header;
                }
            }
        }
        comment!("An empty packet is ignored.");
        if self.rx_valid.val()
            && self.rx_ready.val()
            && self.rx.val().is_end
            && !(self.state.val() == State::Header && self.header_at_start.val())
        {
            self.ended_early.next = self.state.val() != State::Tail;
            self.ended_with_eep.next = self.rx.val().data == EEP;
            self.state.next = State::Ended;
        }
    }
}
