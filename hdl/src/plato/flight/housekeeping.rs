use feegate_icd::plato::flight::map::{self, Setting, error};
use feegate_icd::spacewire::LinkError;

use super::Events;
use crate::plato::control::Time;
use crate::prelude::*;

const ANALOG_WORDS: usize = map::ANALOG_CHANNELS / 2;
const LINK: usize = index(map::SPW_TIMECODE);
const FRAME: usize = index(map::FRAME_COUNTER);
const ERRORS: usize = index(map::ERROR_FLAGS);
const VERSION: usize = index(map::FPGA_MINOR_VERSION);

const CAUSES: usize = 5;
/// The error flag for each reason that the link falls. A character out of sequence has none.
const FLAG_OF_CAUSE: [u32; CAUSES] = {
    let mut flags = [0; CAUSES];
    flags[LinkError::Disconnect as usize] = error::DISCONNECT.mask();
    flags[LinkError::Parity as usize] = error::PARITY.mask();
    flags[LinkError::Escape as usize] = error::ESCAPE.mask();
    flags[LinkError::Credit as usize] = error::CREDIT.mask();
    flags
};

const fn index(setting: Setting) -> usize {
    (setting.register.address - map::HOUSEKEEPING.start) as usize / 4
}

fn version() -> Constant<Bits<32>> {
    let specs = map::registers();
    let word = (specs.iter()).find(|spec| spec.register == map::FPGA_MINOR_VERSION.register);
    Constant::new(word.expect("the map has it").reset().to_bits())
}

/// What is sticky.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Errors {
    /// The low bits of `error_flags`.
    flags: Bits<12>,
    had_bad_request: bool,
    last_status: Bits<4>,
}

/// Keeps the sticky error flags, and gives the 36 words of housekeeping.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct Housekeeping {
    pub mode: Signal<In, Bits<4>>,
    pub now: Signal<In, Time>,
    pub link_is_running: Signal<In, bool>,
    pub events: Signal<In, Events>,
    /// An event in the same clock is kept.
    pub clear: Signal<In, bool>,
    /// The words stay as they are meanwhile, so that a report is of one moment.
    pub reporting: Signal<In, bool>,
    /// The word to fetch. Those after the last read 0.
    pub wanted: Signal<In, Bits<6>>,
    /// The pair of channels that `wanted` picked a clock ago.
    pub analog_word: Signal<In, Bits<32>>,
    /// That word, two clocks later.
    pub word: OutReg<Bits<32>>,

    #[default(version())]
    version_word: Constant<Bits<32>>,
    errors: Reg<Errors>,
    shown_errors: Reg<Errors>,
    shown_time: Reg<Time>,
    fetched: Reg<Bits<6>>,
    raised: Signal<Local, Bits<12>>,
    flags: Signal<Local, Bits<12>>,
}

#[gateware]
impl Logic for Housekeeping {
    #[hdl_gen]
    fn update(&mut self) {
        self.raised.next = self
            .events
            .val()
            .window_leaves_in_x
            .placed::<12>(error::WINDOW_X)
            | self
                .events
                .val()
                .window_leaves_in_y
                .placed::<12>(error::WINDOW_Y)
            | self
                .events
                .val()
                .word_corrected
                .placed::<12>(error::SRAM_CORRECTED)
            | self
                .events
                .val()
                .word_uncorrectable
                .placed::<12>(error::SRAM_UNCORRECTABLE);
        for i in 0..CAUSES {
            if self.events.val().link_causes.get_bit(i) {
                self.raised.next = self.raised.val() | FLAG_OF_CAUSE[i].to_bits();
            }
        }
        if self.clear.val() {
            self.errors.next.flags = self.raised.val();
            self.errors.next.had_bad_request = false;
            self.errors.next.last_status = 0.into();
        } else {
            self.errors.next.flags = self.errors.val().flags | self.raised.val();
        }
        if self.events.val().bad_request {
            self.errors.next.had_bad_request = true;
            if self.events.val().status != 0 {
                self.errors.next.last_status = self.events.val().status;
            }
        }
        if !self.reporting.val() {
            self.shown_errors.next = self.errors.val();
            self.shown_time.next = self.now.val();
        }

        self.flags.next = self.shown_errors.val().flags;
        self.fetched.next = self.wanted.val();
        match self.fetched.val().index() {
            LINK => {
                self.word.next = self
                    .link_is_running
                    .val()
                    .placed::<32>(map::SPW_LINK_RUNNING.field)
                    | self
                        .flags
                        .val()
                        .flag(error::DISCONNECT)
                        .placed::<32>(map::SPW_LINK_DISCONNECT.field)
                    | self
                        .flags
                        .val()
                        .flag(error::PARITY)
                        .placed::<32>(map::SPW_PARITY_ERROR.field)
                    | self
                        .flags
                        .val()
                        .flag(error::CREDIT)
                        .placed::<32>(map::SPW_CREDIT_ERROR.field)
                    | self
                        .flags
                        .val()
                        .flag(error::ESCAPE)
                        .placed::<32>(map::SPW_LINK_ESCAPE_ERROR.field)
                    | self
                        .shown_errors
                        .val()
                        .had_bad_request
                        .placed::<32>(map::RMAP_TARGET_INDICATE.field)
                    | bit_cast::<8, 4>(self.shown_errors.val().last_status)
                        .placed::<32>(map::RMAP_TARGET_STATUS.field)
                    | bit_cast::<8, 6>(self.shown_time.val().code)
                        .placed::<32>(map::SPW_TIMECODE.field);
            }
            FRAME => {
                self.word.next = self
                    .shown_time
                    .val()
                    .frame_number
                    .placed::<32>(map::FRAME_NUMBER.field)
                    | self.mode.val().placed::<32>(map::OP_MODE.field)
                    | self
                        .shown_time
                        .val()
                        .frame_counter
                        .placed::<32>(map::FRAME_COUNTER.field);
            }
            ERRORS => self.word.next = bit_cast::<32, 12>(self.flags.val()),
            VERSION => self.word.next = self.version_word.val(),
            _ => {
                if self.fetched.val() < ANALOG_WORDS.to_bits() {
                    self.word.next = self.analog_word.val();
                } else {
                    self.word.next = 0.into();
                }
            }
        }
    }
}
