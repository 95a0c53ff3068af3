use feegate_icd::rmap::{PROTOCOL_ID, Status, instruction};

use super::command::Echo;
use super::crc::RmapCrc;
use crate::prelude::*;
use crate::spacewire::{Character, EEP, EOP};

/// The last bytes before the header CRC (clauses 5.3.2 and 5.4.2).
const WRITE_HEADER_END: u64 = 6;
const READ_HEADER_END: u64 = 10;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Header,
    HeaderCrc,
    NextWord,
    Fetch,
    Data,
    End,
}

/// Sends the reply to an RMAP command, and reads its data from the memory as it goes.
///
/// A refused read has length 0 and the CRC of no data.
#[derive(Default, LogicBlock, Module)]
pub struct RmapReply {
    pub start: Signal<In, bool>,
    pub busy: Signal<Out, bool>,
    pub echo: Signal<In, Echo>,
    pub status: Signal<In, Bits<4>>,
    /// The bytes of the command that are left.
    pub length: Signal<In, Bits<16>>,
    pub read: OutReg<bool>,
    pub is_reading: Signal<Out, bool>,
    pub read_done: Signal<In, bool>,
    /// The word will not come: the reply ends with an EEP.
    pub read_failed: Signal<In, bool>,
    /// From the clock after `read_done`.
    pub read_data: Signal<In, Bits<32>>,
    pub tx: OutReg<Character>,
    pub tx_valid: OutReg<bool>,
    pub tx_ready: Signal<In, bool>,

    state: Reg<State>,
    /// The next byte of the header or the word.
    position: Reg<Bits<4>>,
    is_write: Signal<Local, bool>,
    data_length: Signal<Local, Bits<16>>,
    header_byte: Signal<Local, Bits<8>>,
    data_byte: Signal<Local, Bits<8>>,
    crc: RmapCrc,
}

#[gateware]
impl Logic for RmapReply {
    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.state.val() != State::Idle || self.tx_valid.val();
        self.is_reading.next = self.state.val() == State::Fetch;
        self.is_write.next = self.echo.val().instruction.get_bit(instruction::WRITE_BIT);
        if self.status.val() == Status::Success.to_bits() {
            self.data_length.next = self.length.val();
        } else {
            self.data_length.next = 0.into();
        }
        match self.position.val().index() {
            0 => self.header_byte.next = self.echo.val().initiator,
            1 => self.header_byte.next = PROTOCOL_ID.to_bits(),
            2 => self.header_byte.next = bit_cast::<8, 6>(self.echo.val().instruction),
            3 => self.header_byte.next = bit_cast::<8, 4>(self.status.val()),
            4 => self.header_byte.next = self.echo.val().target,
            5 => self.header_byte.next = self.echo.val().transaction.get_bits::<8>(8),
            6 => self.header_byte.next = self.echo.val().transaction.get_bits::<8>(0),
            9 => self.header_byte.next = self.data_length.val().get_bits::<8>(8),
            10 => self.header_byte.next = self.data_length.val().get_bits::<8>(0),
            _ => self.header_byte.next = 0.into(),
        }
        match self.position.val().get_bits::<2>(0).index() {
            0 => self.data_byte.next = self.read_data.val().get_bits::<8>(24),
            1 => self.data_byte.next = self.read_data.val().get_bits::<8>(16),
            2 => self.data_byte.next = self.read_data.val().get_bits::<8>(8),
            _ => self.data_byte.next = self.read_data.val().get_bits::<8>(0),
        }
        self.crc.clear.next = self.start.val();
        self.crc.add.next = self.tx_valid.val() && self.tx_ready.val();
        self.crc.data.next = self.tx.val().data;

        self.read.next = false;
        if self.tx_valid.val() {
            self.tx_valid.next = !self.tx_ready.val();
        } else {
            match self.state.val() {
                State::Idle => {
                    self.position.next = 0.into();
                    self.tx.next.is_end = false;
                    if self.start.val() {
                        self.state.next = State::Header;
                    }
                }
                State::Header => {
                    self.tx.next.data = self.header_byte.val();
                    self.tx_valid.next = true;
                    self.position.next = self.position.val() + 1;
                    if self.position.val() == READ_HEADER_END
                        || (self.is_write.val() && self.position.val() == WRITE_HEADER_END)
                    {
                        self.state.next = State::HeaderCrc;
                    }
                }
                State::HeaderCrc => {
                    self.tx.next.data = self.crc.crc.val();
                    self.tx_valid.next = true;
                    if self.is_write.val() {
                        self.state.next = State::End;
                    } else {
                        self.state.next = State::NextWord;
                    }
                }
                State::NextWord => {
                    self.position.next = 0.into();
                    self.tx.next.data = self.crc.crc.val();
                    comment!("An upset in the low bits must not make a reply that never ends.");
                    if self.data_length.val().get_bits::<14>(2) != 0 {
                        self.read.next = true;
                        self.state.next = State::Fetch;
                    } else {
                        self.tx_valid.next = true;
                        self.state.next = State::End;
                    }
                }
                State::Fetch => {
                    if self.read_done.val() {
                        self.state.next = State::Data;
                    } else if self.read_failed.val() {
                        self.tx.next.data = EEP.into();
                        self.tx.next.is_end = true;
                        self.tx_valid.next = true;
                        self.state.next = State::Idle;
                    }
                }
                State::Data => {
                    self.tx.next.data = self.data_byte.val();
                    self.tx_valid.next = true;
                    self.position.next = self.position.val() + 1;
                    if self.position.val() == 3 {
                        self.state.next = State::NextWord;
                    }
                }
                State::End => {
                    self.tx.next.data = EOP.into();
                    self.tx.next.is_end = true;
                    self.tx_valid.next = true;
                    self.state.next = State::Idle;
                }
            }
        }
    }
}
