use feegate_icd::pacs::command::{Activity, Command, Fault, MOST_DUMPED, MOST_LOADED, Table};
use feegate_icd::pacs::{Memory, Subsystem};

use super::parameters::ParameterChecker;
use super::{Head, Kind, PARAMETERS};
use crate::prelude::*;

const PROGRAM_WORDS: u32 = Memory::Program.words();
const DATA_WORDS: u32 = Memory::Data.words();
const EXTENDED_WORDS: u32 = Memory::Extended.words();
const DUAL_PORT_WORDS: u32 = Memory::DualPort.words();

const TABLES: usize = Table::ALL.len();
/// The tables' IDs, lengths and addresses.
const TABLE_COLUMNS: [[u64; TABLES]; 3] = {
    let (mut columns, mut row) = ([[0; TABLES]; 3], 0);
    while row < TABLES {
        let table = Table::ALL[row];
        columns[0][row] = table as u64;
        columns[1][row] = table.words() as u64;
        columns[2][row] = table.address() as u64;
        row += 1;
    }
    columns
};
const TABLE_ID: [u64; TABLES] = TABLE_COLUMNS[0];
const TABLE_WORDS: [u64; TABLES] = TABLE_COLUMNS[1];
const TABLE_ADDRESS: [u64; TABLES] = TABLE_COLUMNS[2];

const COPY_STRUCTURE: usize = Activity::Copy.structure();
const CONNECT_STRUCTURE: usize = Activity::Connect.structure();

/// Works out what a command is about, and its first fault that needs no checksum (4.2).
///
/// It is a pipeline, whose outputs are right ten clocks after its inputs.
#[derive(Default, LogicBlock, Module)]
pub struct CommandDecoder {
    pub head: Signal<In, Head>,
    pub size: Signal<In, Bits<8>>,
    pub argument: [Signal<In, Bits<32>>; PARAMETERS],
    pub is_long_wave: Signal<In, bool>,
    pub is_stopped: Signal<In, bool>,
    pub kind: OutReg<Kind>,
    /// The memory that it reads or writes.
    pub memory: OutReg<Bits<5>>,
    /// Its words have 48 bits.
    pub is_wide: OutReg<bool>,
    pub address: OutReg<Bits<20>>,
    /// Those that it covers there. A copy that fills the EEPROM has 0.
    pub bytes: OutReg<Bits<19>>,
    /// The error code, or 0. WRITE's 0x79 counts only after its checksum.
    pub fault: OutReg<Bits<8>>,
    pub culprit: OutReg<Bits<32>>,

    checker: ParameterChecker,
    /// 0 if the memory is unknown.
    memory_words: Reg<Bits<21>>,
    /// The memory, activity or table is known and may be used.
    is_known: Reg<bool>,
    /// The length or structure that a table or an activity must have.
    expected_length: Reg<Bits<6>>,
    length_bytes: Reg<Bits<19>>,
    expected_size: Reg<Bits<8>>,
    end_address: Reg<Bits<25>>,
    has_wrong_length: Reg<bool>,
    has_wrong_size: Reg<bool>,
    is_outside: Reg<bool>,
    code: Signal<Local, Bits<16>>,
    subsystem: Signal<Local, Bits<3>>,
    names_memory: Signal<Local, bool>,
}

#[gateware]
impl Logic for CommandDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.kind.next.is_load = self.head.val().id == Command::Load.to_bits();
        self.kind.next.is_dump = self.head.val().id == Command::Dump.to_bits();
        self.kind.next.is_check = self.head.val().id == Command::Check.to_bits();
        self.kind.next.is_activity = self.head.val().id == Command::Perform.to_bits();
        self.kind.next.is_write = self.head.val().id == Command::Write.to_bits();
        self.names_memory.next =
            self.kind.val().is_load || self.kind.val().is_dump || self.kind.val().is_check;
        self.code.next = self.head.val().subject.get_bits::<16>(0);
        self.subsystem.next = self.head.val().subject.get_bits::<3>(29);

        self.is_wide.next = self.memory.val() == Memory::Program.to_bits();
        if self.memory.val() == Memory::Program.to_bits() {
            self.memory_words.next = PROGRAM_WORDS.to_bits();
        } else if self.memory.val() == Memory::Data.to_bits() {
            self.memory_words.next = DATA_WORDS.to_bits();
        } else if self.memory.val() == Memory::Extended.to_bits() {
            self.memory_words.next = EXTENDED_WORDS.to_bits();
        } else if self.memory.val() == Memory::DualPort.to_bits() {
            self.memory_words.next = DUAL_PORT_WORDS.to_bits();
        } else {
            self.memory_words.next = 0.into();
        }
        self.length_bytes.next = bit_cast::<19, 16>(self.head.val().length) << 2;
        if self.is_wide.val() && !self.kind.val().is_activity {
            self.length_bytes.next = (bit_cast::<19, 16>(self.head.val().length) << 2)
                + (bit_cast::<19, 16>(self.head.val().length) << 1);
        }
        self.bytes.next = bit_cast::<19, 16>(self.length_bytes.val().get_bits::<16>(0));
        self.has_wrong_length.next =
            self.head.val().length != bit_cast::<16, 6>(self.expected_length.val());

        if self.kind.val().is_activity {
            self.memory.next = self.argument[1].val().get_bits::<5>(0);
            self.address.next = self.argument[2].val().get_bits::<20>(0);
            self.bytes.next = bit_cast::<19, 18>(self.argument[4].val().get_bits::<18>(0)) << 1;
            self.is_known.next = self.code.val() == Activity::Connect.to_bits()
                || self.code.val() >= Activity::Copy.to_bits::<16>()
                    && self.code.val() <= Activity::TestSpectroscopy.to_bits::<16>()
                    && (self.code.val() != Activity::RawChannels.to_bits()
                        || self.is_stopped.val());
            self.expected_length.next = 0.into();
            if self.code.val() == Activity::Connect.to_bits() {
                self.expected_length.next = CONNECT_STRUCTURE.to_bits();
            } else if self.code.val() == Activity::Copy.to_bits()
                || self.code.val() == Activity::RawChannels.to_bits()
            {
                self.expected_length.next = COPY_STRUCTURE.to_bits();
            }
        } else if self.kind.val().is_write {
            self.memory.next = Memory::Data.to_bits();
            self.is_known.next = false;
            for i in 0..TABLES {
                if self.code.val() == TABLE_ID[i] {
                    self.is_known.next = true;
                    self.expected_length.next = TABLE_WORDS[i].into();
                    self.address.next = TABLE_ADDRESS[i].into();
                }
            }
        } else {
            self.memory.next = self.head.val().subject.get_bits::<5>(24);
            self.address.next = self.head.val().subject.get_bits::<20>(0);
            self.is_known.next = self.memory_words.val().any()
                && (self.subsystem.val() == Subsystem::Both.to_bits()
                    || self.subsystem.val() == Subsystem::ShortWave.to_bits()
                        && !self.is_long_wave.val()
                    || self.subsystem.val() == Subsystem::LongWave.to_bits()
                        && self.is_long_wave.val());
            self.has_wrong_length.next = !self.head.val().length.any()
                || self.length_bytes.val() > MOST_DUMPED.to_bits::<19>()
                || self.kind.val().is_load && self.length_bytes.val() > MOST_LOADED.to_bits::<19>();
        }

        comment!("After the head come the data or parameters, a checksum, and WRITE's spare.");
        if self.kind.val().is_load {
            self.expected_size.next = self.length_bytes.val().get_bits::<8>(0) + 10;
        } else if self.kind.val().is_write {
            self.expected_size.next = self.length_bytes.val().get_bits::<8>(0) + 12;
        } else if self.kind.val().is_activity {
            self.expected_size.next = self.length_bytes.val().get_bits::<8>(0) + 8;
        } else {
            self.expected_size.next = 8.into();
        }
        self.has_wrong_size.next = self.size.val() != self.expected_size.val();
        self.end_address.next = bit_cast::<25, 24>(self.head.val().subject.get_bits::<24>(0))
            + bit_cast::<25, 16>(self.head.val().length);
        self.is_outside.next = self.end_address.val() > bit_cast::<25, 21>(self.memory_words.val());

        self.checker.subject.next = self.code.val().get_bits::<8>(0);
        self.checker.memory_words.next = self.memory_words.val();
        self.checker.is_wide.next = self.is_wide.val();
        for i in 0..PARAMETERS {
            self.checker.argument[i].next = self.argument[i].val();
        }

        self.fault.next = 0.into();
        self.culprit.next = self.head.val().subject;
        if !self.names_memory.val() && !self.kind.val().is_activity && !self.kind.val().is_write {
            self.fault.next = Fault::Command.to_bits();
            self.culprit.next = bit_cast::<32, 16>(self.head.val().id);
        } else if !self.is_known.val() && self.names_memory.val() {
            self.fault.next = Fault::Memory.to_bits();
            if self.kind.val().is_load {
                self.culprit.next = self.head.val().subject >> 24;
            }
        } else if !self.is_known.val() {
            self.culprit.next = bit_cast::<32, 16>(self.code.val());
            if self.kind.val().is_write {
                self.fault.next = Fault::Table.to_bits();
            } else {
                self.fault.next = Fault::Activity.to_bits();
            }
        } else if self.has_wrong_length.val() || self.has_wrong_size.val() {
            self.culprit.next = bit_cast::<32, 16>(self.head.val().length);
            if self.has_wrong_length.val() && self.kind.val().is_activity {
                self.fault.next = Fault::Structure.to_bits();
            } else {
                self.fault.next = Fault::Length.to_bits();
            }
        } else if self.names_memory.val() {
            if self.is_outside.val() {
                self.fault.next = Fault::Address.to_bits();
            }
            if self.kind.val().is_load {
                self.culprit.next = self.head.val().subject & 0xFF_FFFF;
            }
        } else if self.checker.has_bad_one.val() {
            self.fault.next = Fault::Parameter.to_bits();
            self.culprit.next = self.checker.bad_one.val();
        }
    }
}
