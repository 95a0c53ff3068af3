use std::array;

use feegate_icd::plato::CCDS;
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::flight::{IMMEDIATE_ON, SOFT_RESET};
use feegate_icd::plato::map::LIST_BASE;

use super::{A, CycleSettings, FrameSettings};
use crate::prelude::*;

const WORDS: usize = map::CONFIGURATION.end as usize / 4;
const ROWS: usize = word_of(&[map::V_START, map::V_END]);
const PARALLEL: usize = word_of(&[
    map::PARALLEL_TOI_PERIOD,
    map::PARALLEL_CLK_OVERLAP,
    map::CCD_READOUT_ORDER,
]);
const LINES: usize = word_of(&[
    map::N_FINAL_DUMP,
    map::H_END,
    map::IMG_CLK_DIR,
    map::REG_CLK_DIR,
]);
const PACKET: usize = word_of(&[map::PACKET_SIZE, map::INT_SYNC_PERIOD]);
const SWITCHES: usize = word_of(&[
    map::SYNC_SEL,
    map::SENSOR_SEL,
    map::DIGITISE_EN,
    map::DG_EN,
    map::CCD_READ_EN,
]);
const MODE: usize = word_of(&[map::CCD_MODE_CONFIG, map::CLEAR_ERROR_FLAG]);
/// Each CCD has three words, laid out like the first CCD's.
const POINTER: usize = word_of(&[map::CCD1_WIN_LIST_PTR]);
const SHAPE: usize = word_of(&[
    map::CCD1_WIN_LIST_LENGTH,
    map::CCD1_WIN_SIZE_X,
    map::CCD1_WIN_SIZE_Y,
]);

const LIST_BITS: usize = A + 1;
const LIST_PAGE: u32 = LIST_BASE >> LIST_BITS;
const ALL_BUT_CLEAR: u32 = !map::CLEAR_ERROR_FLAG.field.mask();
const ALL_BUT_COMMANDS: u32 = ALL_BUT_CLEAR & !map::CCD_MODE_CONFIG.field.mask();

/// The number of the word that holds all of these.
const fn word_of(settings: &[Setting]) -> usize {
    let (first, rest) = settings.split_first().expect("a word has a field");
    let word = first.register.address as usize / 4;
    assert!(rest.is_empty() || word_of(rest) == word);
    word
}

/// One word of the map.
#[derive(Group, LogicBlock)]
#[group(label = self._name.to_owned())]
struct Word {
    value: Reg<Bits<32>>,
    address: Constant<Bits<9>>,
    initial: Constant<Bits<32>>,
    /// A clock late.
    is_addressed: Reg<bool>,
    _name: &'static str,
}

fn words() -> [Word; WORDS] {
    let specs = map::registers();
    array::from_fn(|index| Word {
        value: Reg::new(specs[index].reset().to_bits()),
        address: Constant::new(specs[index].register.address.to_bits()),
        initial: Constant::new(specs[index].reset().to_bits()),
        is_addressed: Reg::default(),
        _name: specs[index].register.name,
    })
}

/// The 27 configuration words. They store any value, but for the commands in the mode's word.
///
/// The addresses after them read 0 and ignore a write.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct Configuration {
    /// In bytes; steady from the clock before an access.
    pub address: Signal<In, Bits<9>>,
    /// For one clock.
    pub read: Signal<In, bool>,
    /// For one clock.
    pub write: Signal<In, bool>,
    /// Steady from the clock before `write`.
    pub write_data: Signal<In, Bits<32>>,
    pub done: OutReg<bool>,
    /// With `done`.
    pub read_data: OutReg<Bits<32>>,
    /// For one clock: go to ON at once.
    pub immediate_on: OutReg<bool>,
    /// For one clock.
    pub clear_errors: OutReg<bool>,
    /// `ccd_mode_config`.
    pub asked_mode: Signal<Out, Bits<4>>,
    pub cycle: Signal<Out, CycleSettings>,
    pub frame: Signal<Out, FrameSettings>,
    /// For each CCD, in 16-bit words from the start of the list memory.
    pub list_start: [Signal<Out, Bits<A>>; CCDS],
    /// 0 if the list does not start in that memory.
    pub list_words: [Signal<Out, Bits<16>>; CCDS],
    pub window_width: [Signal<Out, Bits<6>>; CCDS],
    pub window_height: [Signal<Out, Bits<6>>; CCDS],

    #[default(words())]
    word: [Word; WORDS],
    /// What `write_data` would ask for in the mode's word, a clock late.
    asks_reset: Reg<bool>,
    asks_on: Reg<bool>,
    addressed: Signal<Local, Bits<32>>,
    written_mode: Signal<Local, Bits<4>>,
    old_mode_word: Ghost<Bits<32>>,
    was_written: Ghost<bool>,
    has_run: Ghost<bool>,
}

#[gateware]
impl Logic for Configuration {
    #[hdl_gen]
    fn update(&mut self) {
        self.asked_mode.next = self.word[MODE]
            .value
            .val()
            .field(map::CCD_MODE_CONFIG.field);
        self.cycle.next.v_start = self.word[ROWS].value.val().field(map::V_START.field);
        self.cycle.next.v_end = self.word[ROWS].value.val().field(map::V_END.field);
        self.cycle.next.n_final_dump = self.word[LINES].value.val().field(map::N_FINAL_DUMP.field);
        self.cycle.next.h_end = self.word[LINES].value.val().field(map::H_END.field);
        self.cycle.next.parallel_toi_period = self.word[PARALLEL]
            .value
            .val()
            .field(map::PARALLEL_TOI_PERIOD.field);
        self.cycle.next.parallel_clk_overlap = self.word[PARALLEL]
            .value
            .val()
            .field(map::PARALLEL_CLK_OVERLAP.field);
        self.cycle.next.ccd_readout_order = self.word[PARALLEL]
            .value
            .val()
            .field(map::CCD_READOUT_ORDER.field);
        self.cycle.next.packet_size = self.word[PACKET].value.val().field(map::PACKET_SIZE.field);
        self.cycle.next.int_sync_period = self.word[PACKET]
            .value
            .val()
            .field(map::INT_SYNC_PERIOD.field);
        self.cycle.next.sync_sel = self.word[SWITCHES].value.val().flag(map::SYNC_SEL.field);
        self.cycle.next.digitise_en = self.word[SWITCHES].value.val().flag(map::DIGITISE_EN.field);
        self.cycle.next.dg_en = self.word[SWITCHES].value.val().flag(map::DG_EN.field);
        self.cycle.next.img_clk_dir = self.word[LINES].value.val().flag(map::IMG_CLK_DIR.field);
        self.cycle.next.reg_clk_dir = self.word[LINES].value.val().flag(map::REG_CLK_DIR.field);
        self.frame.next.sensor_sel = self.word[SWITCHES].value.val().field(map::SENSOR_SEL.field);
        self.frame.next.ccd_read_en = self.word[SWITCHES].value.val().flag(map::CCD_READ_EN.field);
        for n in 0..CCDS {
            self.list_start[n].next = self.word[POINTER + 3 * n].value.val().get_bits::<A>(1);
            if self.word[POINTER + 3 * n]
                .value
                .val()
                .get_bits::<12>(LIST_BITS)
                == LIST_PAGE.to_bits()
            {
                self.list_words[n].next = self.word[SHAPE + 3 * n]
                    .value
                    .val()
                    .field(map::CCD1_WIN_LIST_LENGTH.field);
            } else {
                self.list_words[n].next = 0.into();
            }
            self.window_width[n].next = self.word[SHAPE + 3 * n]
                .value
                .val()
                .field(map::CCD1_WIN_SIZE_X.field);
            self.window_height[n].next = self.word[SHAPE + 3 * n]
                .value
                .val()
                .field(map::CCD1_WIN_SIZE_Y.field);
        }

        self.addressed.next = 0.into();
        for i in 0..WORDS {
            self.word[i].is_addressed.next = self.address.val() == self.word[i].address.val();
            if self.word[i].is_addressed.val() {
                self.addressed.next = self.addressed.val() | self.word[i].value.val();
            }
        }
        self.read_data.next = self.addressed.val();
        self.done.next = self.read.val() || self.write.val();

        self.written_mode.next = self.write_data.val().field(map::CCD_MODE_CONFIG.field);
        self.asks_reset.next = self.written_mode.val() == SOFT_RESET.to_bits();
        self.asks_on.next = self.written_mode.val() == SOFT_RESET.to_bits()
            || self.written_mode.val() == IMMEDIATE_ON.to_bits();
        self.immediate_on.next = false;
        self.clear_errors.next = false;
        if self.write.val() {
            for i in 0..WORDS {
                if self.word[i].is_addressed.val() {
                    self.word[i].value.next = self.write_data.val();
                }
            }
            if self.word[MODE].is_addressed.val() {
                self.clear_errors.next = self.write_data.val().flag(map::CLEAR_ERROR_FLAG.field);
                self.immediate_on.next = self.asks_on.val();
                if self.asks_on.val() {
                    self.word[MODE].value.next = self.write_data.val() & ALL_BUT_COMMANDS.to_bits();
                } else {
                    self.word[MODE].value.next = self.write_data.val() & ALL_BUT_CLEAR.to_bits();
                }
            }
        }
        comment!("Last, so that synthesis can give it to the flip-flops' own resets.");
        if self.write.val() && self.word[MODE].is_addressed.val() && self.asks_reset.val() {
            for i in 0..WORDS {
                self.word[i].value.next = self.word[i].initial.val();
            }
        }

        self.old_mode_word.next = self.word[MODE].value.val();
        self.was_written.next =
            self.write.val() && self.address.val() == self.word[MODE].address.val();
        self.has_run.next = true;
        if self.immediate_on.val()
            || (self.has_run.val() && self.word[MODE].value.val() != self.old_mode_word.val())
        {
            invariant!(
                only_its_own_write_changes_the_mode_word,
                self.was_written.val()
            );
        }
        invariant!(
            no_command_is_stored,
            self.asked_mode.val() != SOFT_RESET.to_bits()
                && self.asked_mode.val() != IMMEDIATE_ON.to_bits()
                && !self.word[MODE]
                    .value
                    .val()
                    .flag(map::CLEAR_ERROR_FLAG.field)
        );
        cover!(a_command_acts, self.immediate_on.val());
    }
}
