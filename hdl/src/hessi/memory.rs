use feegate_icd::hessi::memory::{FIRST_THRESHOLD, PARAMETERS};

use crate::prelude::*;

/// The parameters that do not start at 0: how many, their words and their values.
const PRESETS: (usize, [usize; PARAMETERS.len()], [u16; PARAMETERS.len()]) = {
    let (mut count, mut words, mut values) = (0, [0; _], [0; _]);
    let mut word = 0;
    while word < PARAMETERS.len() {
        if PARAMETERS[word].reset != 0 {
            (words[count], values[count]) = (word, PARAMETERS[word].reset);
            count += 1;
        }
        word += 1;
    }
    (count, words, values)
};
const PRESET_COUNT: usize = PRESETS.0;
const PRESET_WORD: [usize; PARAMETERS.len()] = PRESETS.1;
const PRESET_VALUE: [u16; PARAMETERS.len()] = PRESETS.2;

/// The host's memory, and the thresholds' hidden fractions. After reset it sets every word.
///
/// Its upper half is the thresholds.
#[derive(Default, LogicBlock, Module)]
pub struct HostMemory {
    pub is_ready: OutReg<bool>,
    /// For one clock.
    pub host_write: Signal<In, bool>,
    pub host_address: Signal<In, Bits<12>>,
    pub host_data: Signal<In, Bits<16>>,
    /// For one clock: replaces the threshold that is being read.
    pub update: Signal<In, bool>,
    /// With its fraction in the low nine bits.
    pub updated: Signal<In, Bits<25>>,
    pub read_address: Signal<In, Bits<12>>,
    /// A clock late.
    pub word: Signal<Out, Bits<16>>,
    pub fraction: Signal<Out, Bits<9>>,
    /// What is stored, for those who keep copies.
    pub write: Signal<Out, bool>,
    pub address: Signal<Out, Bits<12>>,
    pub data: Signal<Out, Bits<16>>,

    words: Ram<Bits<16>, 12>,
    fractions: Ram<Bits<9>, 11>,
    sweep: Reg<Bits<12>>,
}

#[gateware]
impl Logic for HostMemory {
    #[hdl_gen]
    fn update(&mut self) {
        self.write.next = !self.is_ready.val() || self.host_write.val() || self.update.val();
        self.fractions.write_data.next = 0.into();
        if !self.is_ready.val() {
            self.address.next = self.sweep.val();
            self.data.next = 0.into();
            if self.sweep.val().get_bit(11) {
                self.data.next = FIRST_THRESHOLD.to_bits();
            }
            for i in 0..PRESET_COUNT {
                if self.sweep.val() == PRESET_WORD[i].to_bits() {
                    self.data.next = PRESET_VALUE[i].to_bits();
                }
            }
            self.sweep.next = self.sweep.val() + 1;
            self.is_ready.next = self.sweep.val().all();
        } else if self.update.val() {
            self.address.next = self.read_address.val();
            self.data.next = self.updated.val().get_bits::<16>(9);
            self.fractions.write_data.next = self.updated.val().get_bits::<9>(0);
        } else {
            self.address.next = self.host_address.val();
            self.data.next = self.host_data.val();
        }
        self.words.write_enable.next = self.write.val();
        self.words.write_address.next = self.address.val();
        self.words.write_data.next = self.data.val();
        self.words.read_address.next = self.read_address.val();
        self.word.next = self.words.read_data.val();
        self.fractions.write_enable.next = self.write.val() && self.address.val().get_bit(11);
        self.fractions.write_address.next = self.address.val().get_bits::<11>(0);
        self.fractions.read_address.next = self.read_address.val().get_bits::<11>(0);
        self.fraction.next = self.fractions.read_data.val();
    }
}
