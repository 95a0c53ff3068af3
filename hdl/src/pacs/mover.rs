use feegate_icd::pacs::Memory;

use super::crc::PacketCrc;
use crate::prelude::*;

/// The place of a command's data in its packet.
const FIRST_DATA_BYTE: u64 = 8;

/// The core's side of the memory bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct MemoryPins {
    /// For one clock: starts a read.
    pub read: bool,
    /// For one clock: starts a write.
    pub write: bool,
    /// Which memory.
    pub id: Bits<5>,
    /// In words.
    pub address: Bits<20>,
    /// A word, in the low bits.
    pub write_data: Bits<48>,
}

/// Where a run of bytes comes from and goes.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
pub enum Route {
    /// From the command, only into the checksum.
    Verify,
    /// From the command into the memory.
    Store,
    /// From the memory, only into the checksum.
    Sum,
    /// From the memory to the link.
    Dump,
    /// From the memory into the EEPROM.
    Burn,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Fetch,
    Read,
    Take,
    Deliver,
    Write,
    Next,
}

/// Moves bytes between a command, the memories and the link, and takes their checksum.
#[derive(Default, LogicBlock, Module)]
pub struct Mover {
    pub pins: OutReg<MemoryPins>,
    pub memory_done: Signal<In, bool>,
    pub read_data: Signal<In, Bits<48>>,
    pub memory: Signal<In, Bits<5>>,
    /// Its words have 48 bits.
    pub is_wide: Signal<In, bool>,
    /// Goes to these two addresses. Otherwise a run goes on from the one before.
    pub seek: Signal<In, bool>,
    pub address: Signal<In, Bits<20>>,
    pub write_start: Signal<In, Bits<20>>,
    pub read_address: OutReg<Bits<20>>,
    /// For one clock, with the count, in which 0 stands for 512 Ki. The route stays.
    pub start: Signal<In, bool>,
    pub route: Signal<In, Route>,
    pub count: Signal<In, Bits<19>>,
    pub done: OutReg<bool>,
    pub crc: Signal<Out, Bits<16>>,
    /// The latest two bytes, the last lower.
    pub latest: Signal<Out, Bits<16>>,
    pub index: OutReg<Bits<8>>,
    /// The command's byte at `index`, a clock late.
    pub command_byte: Signal<In, Bits<8>>,
    /// The latest byte is for the link.
    pub tx_valid: Signal<Out, bool>,
    pub tx_ready: Signal<In, bool>,

    checksum: PacketCrc,
    state: Reg<State>,
    left: Reg<Bits<19>>,
    write_address: Reg<Bits<20>>,
    /// What is left of the word that was read, at the top.
    word: Reg<Bits<48>>,
    bytes_read: Reg<Bits<3>>,
    gathered: Reg<Bits<48>>,
    bytes_gathered: Reg<Bits<3>>,
    fetched: Reg<Bits<8>>,
    is_from_command: Signal<Local, bool>,
    word_bytes: Signal<Local, Bits<3>>,
}

#[gateware]
impl Logic for Mover {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_from_command.next =
            self.route.val() == Route::Verify || self.route.val() == Route::Store;
        self.word_bytes.next = bits::<3>(4).replace_bit(1, self.is_wide.val());
        self.checksum.restart.next = self.start.val();
        self.checksum.add.next = self.state.val() == State::Take;
        self.checksum.data.next = self.fetched.val();
        self.crc.next = self.checksum.crc.val();
        self.latest.next = self.gathered.val().get_bits::<16>(0);
        self.tx_valid.next = self.state.val() == State::Deliver && self.route.val() == Route::Dump;

        self.pins.next.read = false;
        self.pins.next.write = false;
        self.done.next = false;
        match self.state.val() {
            State::Idle => {
                self.left.next = self.count.val();
                self.index.next = FIRST_DATA_BYTE.into();
                self.bytes_read.next = 0.into();
                self.bytes_gathered.next = 0.into();
                if self.seek.val() {
                    self.read_address.next = self.address.val();
                    self.write_address.next = self.write_start.val();
                }
                if self.start.val() {
                    self.state.next = State::Fetch;
                }
            }
            State::Fetch => {
                self.state.next = State::Take;
                if self.is_from_command.val() {
                    self.fetched.next = self.command_byte.val();
                } else if self.bytes_read.val().any() {
                    self.fetched.next = self.word.val().get_bits::<8>(40);
                    self.word.next = self.word.val() << 8;
                    self.bytes_read.next = self.bytes_read.val() - 1;
                } else {
                    self.pins.next.read = true;
                    self.pins.next.id = self.memory.val();
                    self.pins.next.address = self.read_address.val();
                    self.read_address.next = self.read_address.val() + 1;
                    self.state.next = State::Read;
                }
            }
            State::Read => {
                self.word.next = self.read_data.val();
                if !self.is_wide.val() {
                    self.word.next = self.read_data.val() << 16;
                }
                self.bytes_read.next = self.word_bytes.val();
                if self.memory_done.val() {
                    self.state.next = State::Fetch;
                }
            }
            State::Take => {
                self.gathered.next =
                    (self.gathered.val() << 8) | bit_cast::<48, 8>(self.fetched.val());
                self.bytes_gathered.next = self.bytes_gathered.val() + 1;
                self.index.next = self.index.val() + 1;
                self.left.next = self.left.val() - 1;
                self.state.next = State::Deliver;
            }
            State::Deliver => {
                if self.route.val() == Route::Store
                    && self.bytes_gathered.val() == self.word_bytes.val()
                {
                    self.pins.next.write = true;
                    self.pins.next.id = self.memory.val();
                    self.pins.next.address = self.write_address.val();
                    self.pins.next.write_data = self.gathered.val();
                    if !self.is_wide.val() {
                        self.pins.next.write_data =
                            bit_cast::<48, 32>(self.gathered.val().get_bits::<32>(0));
                    }
                    self.state.next = State::Write;
                } else if self.route.val() == Route::Burn && self.bytes_gathered.val() == 2 {
                    self.pins.next.write = true;
                    self.pins.next.id = Memory::Eeprom.to_bits();
                    self.pins.next.address = self.write_address.val();
                    self.pins.next.write_data =
                        bit_cast::<48, 16>(self.gathered.val().get_bits::<16>(0));
                    self.state.next = State::Write;
                } else if self.route.val() != Route::Dump || self.tx_ready.val() {
                    self.state.next = State::Next;
                }
            }
            State::Write => {
                self.bytes_gathered.next = 0.into();
                if self.memory_done.val() {
                    self.write_address.next = self.write_address.val() + 1;
                    self.state.next = State::Next;
                }
            }
            State::Next => {
                if self.left.val().any() {
                    self.state.next = State::Fetch;
                } else {
                    self.done.next = true;
                    self.state.next = State::Idle;
                }
            }
        }
    }
}
