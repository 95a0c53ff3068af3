use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, DMC_MASTER, DMC_SLAVE, Table};
use feegate_icd::pacs::telemetry::{MOST_ENTITY_WORDS, Observing};

use super::PARAMETERS;
use crate::prelude::*;

const EEPROM_WORDS: u32 = Memory::Eeprom.words();

/// Finds the first parameter of an activity, or word of WRT_SIM_DATA, that is out of range.
///
/// Its outputs follow `memory_words` by five clocks.
#[derive(Default, LogicBlock, Module)]
pub struct ParameterChecker {
    /// The low byte of the activity or the table, whose codes differ.
    pub subject: Signal<In, Bits<8>>,
    pub argument: [Signal<In, Bits<32>>; PARAMETERS],
    /// The size of the memory that a copy names, or 0 if that is unknown.
    pub memory_words: Signal<In, Bits<21>>,
    /// Its words have 48 bits.
    pub is_wide: Signal<In, bool>,
    pub has_bad_one: OutReg<bool>,
    pub bad_one: OutReg<Bits<32>>,

    is_bad: [Reg<bool>; PARAMETERS],
    /// Of the memory, from the copy's start on: in words, and in halves of 16 bits.
    words_left: Reg<Bits<21>>,
    halves_left: Reg<Bits<22>>,
    eeprom_end: Reg<Bits<20>>,
    overruns: Reg<bool>,
}

#[gateware]
impl Logic for ParameterChecker {
    #[hdl_gen]
    fn update(&mut self) {
        self.words_left.next = self.memory_words.val() - self.argument[2].val().get_bits::<21>(0);
        self.halves_left.next = bit_cast::<22, 21>(self.words_left.val()) << 1;
        if self.is_wide.val() {
            self.halves_left.next = (bit_cast::<22, 21>(self.words_left.val()) << 1)
                + bit_cast::<22, 21>(self.words_left.val());
        }
        self.eeprom_end.next = bit_cast::<20, 18>(self.argument[3].val().get_bits::<18>(0))
            + bit_cast::<20, 19>(self.argument[4].val().get_bits::<19>(0));
        self.overruns.next = self.eeprom_end.val() > EEPROM_WORDS.to_bits::<20>()
            || bit_cast::<22, 19>(self.argument[4].val().get_bits::<19>(0))
                > self.halves_left.val();

        for i in 0..PARAMETERS {
            self.is_bad[i].next = false;
        }
        if self.subject.val() == Activity::Copy.to_bits() {
            self.is_bad[1].next = self.argument[1].val() != Memory::Program.to_bits()
                && self.argument[1].val() != Memory::Data.to_bits()
                && self.argument[1].val() != Memory::Extended.to_bits();
            self.is_bad[2].next =
                self.argument[2].val() >= bit_cast::<32, 21>(self.memory_words.val());
            self.is_bad[3].next = (self.argument[3].val() >> 18).any();
            self.is_bad[4].next = !self.argument[4].val().any()
                || (self.argument[4].val() >> 19).any()
                || self.overruns.val();
        } else if self.subject.val() == Activity::RawChannels.to_bits() {
            self.is_bad[1].next = self.argument[1].val() != Observing::Spectroscopy.to_bits()
                && self.argument[1].val() != Observing::Photometry.to_bits();
            self.is_bad[2].next = (self.argument[2].val() >> 5).any();
            self.is_bad[3].next = (self.argument[3].val() >> 10).any();
        } else if self.subject.val() == Activity::Connect.to_bits() {
            self.is_bad[0].next = self.argument[0].val() != DMC_MASTER.to_bits()
                && self.argument[0].val() != DMC_SLAVE.to_bits();
        } else if self.subject.val() == Table::Simulation.to_bits() {
            self.is_bad[0].next =
                !self.argument[0].val().any() || (self.argument[0].val() >> 16).any();
            self.is_bad[1].next = self.argument[1].val() > MOST_ENTITY_WORDS.to_bits::<32>();
        }

        self.has_bad_one.next = false;
        for i in 0..PARAMETERS {
            if self.is_bad[4 - i].val() {
                self.has_bad_one.next = true;
                self.bad_one.next = self.argument[4 - i].val();
            }
        }
    }
}
