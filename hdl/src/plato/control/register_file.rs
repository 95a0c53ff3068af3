use std::array;

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{CCDS, Camera, Mode};
use feegate_icd::register::{Access, Register, RegisterSpec, Rule};

use super::{Clocking, Framing};
use crate::plato::camera;
use crate::prelude::*;

const MODE: usize = 0;
const POWER: usize = 1;
const GEOMETRY: usize = slot(map::GEOMETRY);
const OVERSCAN: usize = slot(map::OVERSCAN);
const PACKET_LENGTH: usize = slot(map::PACKET_LENGTH);
const SIDE: usize = slot(map::SIDE);
/// CCD_ORDER or TIMECODE_LINK.
const ROUTING: usize = slot(map::CCD_ORDER);
const WINDOW_SIZE: usize = slot(map::WINDOW_SIZE);
const PARTIAL_ROWS: usize = slot(map::PARTIAL_ROWS);
const PIXEL_PERIOD: usize = slot(map::PIXEL_PERIOD);
const LINE_TRANSFER: usize = slot(map::LINE_TRANSFER);
const POINTER_0: usize = slot(map::WINDOW_POINTER[0]);
const LENGTH_0: usize = slot(map::WINDOW_LENGTH[0]);
const ENTRIES: usize = slot(map::WINDOW_LENGTH[CCDS - 1]) + 1;

/// The general registers follow the two critical ones, without gaps.
const fn slot(register: Register) -> usize {
    POWER + 1 + (register.address - map::GENERAL.start) as usize / 4
}

/// What a register accepts. Limits apply to each half of the word, and no field needs more.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
struct Limits {
    mask: Bits<32>,
    least: Bits<32>,
    most: Bits<32>,
    even: bool,
    ordered: bool,
}

/// One register of the map.
#[derive(Group, LogicBlock)]
#[group(label = self._name.to_lowercase())]
struct Entry {
    value: Reg<Bits<32>>,
    address: Constant<Bits<9>>,
    limits: Constant<Limits>,
    /// The bits that differ between allowed values. Only these need flip-flops.
    varying: Constant<Bits<32>>,
    fixed: Constant<Bits<32>>,
    _name: &'static str,
}

impl Entry {
    fn new(spec: &RegisterSpec) -> Self {
        let even = spec.rule == Some(Rule::Even);
        let varying = spec
            .word(|field| u32::MAX >> (field.range.start() ^ field.range.end()).leading_zeros())
            & !u32::from(even);
        Self {
            value: Reg::new(spec.reset().to_bits()),
            address: Constant::new(spec.register.address.to_bits()),
            limits: Constant::new(Limits {
                mask: spec.mask().to_bits(),
                least: spec.word(|field| *field.range.start()).to_bits(),
                most: spec.word(|field| *field.range.end()).to_bits(),
                even,
                ordered: spec.rule == Some(Rule::Ordered),
            }),
            varying: Constant::new(varying.to_bits()),
            fixed: Constant::new((spec.reset() & !varying).to_bits()),
            _name: spec.register.name,
        }
    }
}

fn entries(camera: Camera) -> [Entry; ENTRIES] {
    let mut stored = map::registers(camera);
    stored.retain(|spec| matches!(spec.access, Access::Critical | Access::General));
    assert_eq!(stored.len(), ENTRIES, "the slots must follow the map");
    array::from_fn(|slot| Entry::new(&stored[slot]))
}

/// The critical and general registers, with the ranges and reset values of the register map.
///
/// A value out of range is not stored. Neither is a mode that may not follow the one in effect.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct RegisterFile<const IS_FAST: bool, const A: usize> {
    /// In bytes.
    pub address: Signal<In, Bits<9>>,
    /// For one clock.
    pub read: Signal<In, bool>,
    /// For one clock.
    pub write: Signal<In, bool>,
    pub write_data: Signal<In, Bits<32>>,
    pub done: OutReg<bool>,
    /// With `done`.
    pub refused: OutReg<bool>,
    /// With `done`.
    pub read_data: OutReg<Bits<32>>,
    /// The mode in effect may change after this clock.
    pub tick: Signal<In, bool>,
    pub mode_in_effect: Signal<In, Bits<3>>,
    /// By the frame counter.
    pub is_odd_frame: Signal<In, bool>,
    /// For one clock.
    pub emergency: OutReg<bool>,
    /// For one clock.
    pub clear_errors: OutReg<bool>,
    pub mode: Signal<Out, Bits<3>>,
    pub power: Signal<Out, Bits<4>>,
    /// CCD_ORDER, or TIMECODE_LINK.
    pub routing: Signal<Out, Bits<8>>,
    pub clocking: Signal<Out, Clocking>,
    pub framing: Signal<Out, Framing>,
    /// For each CCD, in 16-bit words from the start of the list memory.
    pub list_start: [Signal<Out, Bits<A>>; CCDS],
    pub list_words: [Signal<Out, Bits<20>>; CCDS],

    #[default(entries(camera(IS_FAST)))]
    entry: [Entry; ENTRIES],
    /// Those of the addressed register.
    limits: Reg<Limits>,
    candidate: Reg<Bits<32>>,
    in_range: Reg<bool>,
    /// A write waits here for `candidate` and `in_range`.
    checking: Reg<Bits<2>>,
    storing: Reg<bool>,
    side: Signal<Local, Bits<2>>,
    low: Signal<Local, Bits<16>>,
    high: Signal<Local, Bits<16>>,
    asked_mode: Signal<Local, Bits<3>>,
    mode_allowed: Signal<Local, bool>,
}

#[gateware]
impl<const IS_FAST: bool, const A: usize> Logic for RegisterFile<IS_FAST, A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.mode.next = self.entry[MODE].value.val().field(field::MODE);
        self.power.next = self.entry[POWER].value.val().field(field::POWER);
        self.routing.next = self.entry[ROUTING].value.val().field(field::CCD_ORDER);
        self.clocking.next.rows = self.entry[GEOMETRY].value.val().field(field::ROWS);
        self.clocking.next.columns = self.entry[GEOMETRY].value.val().field(field::COLUMNS);
        self.clocking.next.overscan_lines = bit_cast::<17, 5>(
            self.entry[OVERSCAN]
                .value
                .val()
                .field(field::OVERSCAN_LINES),
        );
        self.clocking.next.first_row =
            bit_cast::<17, 13>(self.entry[PARTIAL_ROWS].value.val().field(field::FIRST_ROW));
        self.clocking.next.last_row =
            bit_cast::<17, 13>(self.entry[PARTIAL_ROWS].value.val().field(field::LAST_ROW));
        self.clocking.next.pixel_period = self.entry[PIXEL_PERIOD]
            .value
            .val()
            .field(field::PIXEL_CLOCKS);
        self.clocking.next.line_transfer = self.entry[LINE_TRANSFER]
            .value
            .val()
            .field(field::TRANSFER_CLOCKS);
        self.framing.next.packet_words = self.entry[PACKET_LENGTH]
            .value
            .val()
            .field(field::PACKET_BYTES)
            .get_bits::<14>(1);
        self.side.next = self.entry[SIDE].value.val().field(field::SIDE);
        self.framing.next.sends_right = self.side.val().get_bit(0)
            || (self.side.val() == map::SIDE_ALTERNATE.to_bits() && self.is_odd_frame.val());
        self.framing.next.sends_left = !self.framing.val().sends_right;
        self.framing.next.window_width = self.entry[WINDOW_SIZE].value.val().field(field::WIDTH);
        self.framing.next.window_height = self.entry[WINDOW_SIZE].value.val().field(field::HEIGHT);
        for n in 0..CCDS {
            self.list_start[n].next = self.entry[POINTER_0 + 2 * n].value.val().get_bits::<A>(1);
            self.list_words[n].next = self.entry[LENGTH_0 + 2 * n]
                .value
                .val()
                .field(field::LIST_WORDS);
        }

        self.low.next = self.candidate.val().get_bits::<16>(0);
        self.high.next = self.candidate.val().get_bits::<16>(16);
        self.asked_mode.next = self.candidate.val().field(field::MODE);
        comment!("Every other mode is entered from stand-by (IF-545).");
        self.mode_allowed.next = self.asked_mode.val() == Mode::StandBy.to_bits()
            || self.asked_mode.val() == self.mode_in_effect.val()
            || (self.mode_in_effect.val() == Mode::StandBy.to_bits()
                && self.asked_mode.val() <= Mode::PartialReadout.to_bits());

        comment!("COMMAND has no entry: it reads 0 and accepts every value.");
        self.read_data.next = 0.into();
        self.limits.next.mask = 0.into();
        self.limits.next.least = 0.into();
        self.limits.next.most = 0.into();
        self.limits.next.even = false;
        self.limits.next.ordered = false;
        for i in 0..ENTRIES {
            if self.address.val() == self.entry[i].address.val() {
                self.read_data.next = self.entry[i].value.val();
                self.limits.next = self.entry[i].limits.val();
            }
        }
        self.candidate.next = self.write_data.val() & self.limits.val().mask;
        self.in_range.next = self.low.val() >= self.limits.val().least.get_bits::<16>(0)
            && self.low.val() <= self.limits.val().most.get_bits::<16>(0)
            && self.high.val() >= self.limits.val().least.get_bits::<16>(16)
            && self.high.val() <= self.limits.val().most.get_bits::<16>(16)
            && !(self.limits.val().even && self.low.val().get_bit(0))
            && !(self.limits.val().ordered && self.low.val() > self.high.val());

        self.checking.next = (self.checking.val() << 1).replace_bit(0, self.write.val());
        self.done.next = self.read.val();
        self.refused.next = false;
        self.emergency.next = false;
        self.clear_errors.next = false;
        comment!("A store lets a sync pass, so that a mode is judged by the one that it follows.");
        if self.checking.val().get_bit(1) {
            self.storing.next = true;
        } else if self.storing.val() && !self.tick.val() {
            self.storing.next = false;
            self.done.next = true;
            if self.address.val() == map::COMMAND.address.to_bits() {
                self.clear_errors.next = self.write_data.val().flag(field::CLEAR_ERRORS);
                if self.write_data.val().flag(field::EMERGENCY_STAND_BY) {
                    self.emergency.next = true;
                    self.entry[MODE].value.next = Mode::StandBy.to_bits();
                }
            } else if !self.in_range.val()
                || (self.address.val() == self.entry[MODE].address.val()
                    && !self.mode_allowed.val())
            {
                self.refused.next = true;
            } else {
                for i in 0..ENTRIES {
                    if self.address.val() == self.entry[i].address.val() {
                        self.entry[i].value.next = (self.candidate.val()
                            & self.entry[i].varying.val())
                            | self.entry[i].fixed.val();
                    }
                }
            }
        }
    }
}
