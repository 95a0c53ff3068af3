use feegate_icd::plato::map::{self, field};
use feegate_icd::register::Register;

use super::{Errors, Time};
use crate::plato::camera;
use crate::prelude::*;

const STATUS: usize = index(map::STATUS);
const SPW_ERRORS: usize = index(map::SPW_ERRORS);
const RMAP_ERRORS: usize = index(map::RMAP_ERRORS);
const READOUT_ERRORS: usize = index(map::READOUT_ERRORS);
const FLOW: usize = index(map::FLOW);
const MEMORY_ERRORS: usize = index(map::MEMORY_ERRORS);
const ID: usize = index(map::ID);
const ANALOG: usize = index(map::ANALOG[0]);

const fn index(register: Register) -> usize {
    (register.address - map::HOUSEKEEPING.start) as usize / 4
}

/// The sixteen housekeeping registers (IF-888 to IF-890).
#[derive(Default, LogicBlock, Module)]
pub struct Housekeeping<const IS_FAST: bool> {
    pub mode: Signal<In, Bits<3>>,
    pub busy: Signal<In, bool>,
    pub now: Signal<In, Time>,
    pub errors: Signal<In, Errors>,
    /// The register to fetch.
    pub wanted: Signal<In, Bits<4>>,
    /// The pair of channels that `wanted` picked a clock ago.
    pub analog_word: Signal<In, Bits<32>>,
    /// That register, two clocks later.
    pub word: OutReg<Bits<32>>,

    fetched: Reg<Bits<4>>,
}

impl<const IS_FAST: bool> Housekeeping<IS_FAST> {
    const CORE_ID: u32 = camera(IS_FAST).id();
}

#[gateware]
impl<const IS_FAST: bool> Logic for Housekeeping<IS_FAST> {
    #[hdl_gen]
    fn update(&mut self) {
        self.fetched.next = self.wanted.val();
        match self.fetched.val().index() {
            STATUS => {
                self.word.next = self.mode.val().placed::<32>(field::MODE_IN_EFFECT)
                    | self.busy.val().placed::<32>(field::BUSY)
                    | self
                        .now
                        .val()
                        .frame_number
                        .placed::<32>(field::FRAME_NUMBER)
                    | self.now.val().code.placed::<32>(field::TIME_CODE)
                    | self
                        .now
                        .val()
                        .frame_counter
                        .placed::<32>(field::FRAME_COUNTER);
            }
            SPW_ERRORS => self.word.next = self.errors.val().link_causes,
            RMAP_ERRORS => {
                self.word.next = self
                    .errors
                    .val()
                    .bad_requests
                    .placed::<32>(field::BAD_REQUESTS)
                    | self
                        .errors
                        .val()
                        .last_status
                        .placed::<32>(field::LAST_STATUS);
            }
            READOUT_ERRORS => {
                self.word.next = self.errors.val().overruns.placed::<32>(field::OVERRUNS)
                    | self.errors.val().list_error.placed::<32>(field::LIST_ERROR);
            }
            FLOW => {
                self.word.next = self
                    .errors
                    .val()
                    .dropped_packets
                    .placed::<32>(field::DROPPED_PACKETS)
                    | self.errors.val().held_lines.placed::<32>(field::HELD_LINES);
            }
            MEMORY_ERRORS => {
                self.word.next = self.errors.val().corrected.placed::<32>(field::CORRECTED)
                    | self
                        .errors
                        .val()
                        .uncorrectable
                        .placed::<32>(field::UNCORRECTABLE);
            }
            ID => self.word.next = Self::CORE_ID.to_bits(),
            _ => {
                if self.fetched.val() >= ANALOG.to_bits() {
                    self.word.next = self.analog_word.val();
                } else {
                    self.word.next = 0.into();
                }
            }
        }
    }
}
