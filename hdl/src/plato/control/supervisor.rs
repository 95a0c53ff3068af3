use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{CCDS, Mode};

use super::address_map::{AddressMap, PAGE_BITS, REGISTER_BITS};
use super::analog::AnalogScanner;
use super::error_log::ErrorLog;
use super::housekeeping::Housekeeping;
use super::mode_control::ModeControl;
use super::register_file::RegisterFile;
use super::reporter::Reporter;
use super::time_base::TimeBase;
use super::{Clocking, Events, Framing, Label, Report};
use crate::plato::memory::{ListBridge, WordAccess};
use crate::prelude::*;
use crate::rmap::{BusRequest, BusResponse};

const HOUSEKEEPING_BYTES: u32 = map::HOUSEKEEPING.end - map::HOUSEKEEPING.start;
const LAST_REPORTED: usize = HOUSEKEEPING_BYTES as usize / 4 - 1;

/// What the properties know of the bus and the critical registers.
#[derive(Group, LogicBlock, SmartDefault)]
struct Witness {
    /// Each of these four is as it was a clock ago.
    address: Ghost<Bits<32>>,
    write_data: Ghost<Bits<32>>,
    #[default(Reg::new(Mode::StandBy.to_bits()))]
    mode: Ghost<Bits<3>>,
    power: Ghost<Bits<4>>,
    /// The registers have an access, and have not answered it.
    is_open: Ghost<bool>,
    is_write: Ghost<bool>,
}

/// All that RMAP can reach, and all that a sync sets off: registers, housekeeping, time and mode.
#[derive(Default, LogicBlock, Module)]
pub struct Supervisor<const IS_FAST: bool, const A: usize> {
    pub sync_pin: Signal<In, bool>,
    pub major_pin: Signal<In, bool>,
    pub power: Signal<Out, Bits<4>>,
    pub hk_channel: Signal<Out, Bits<4>>,
    pub hk_convert: Signal<Out, bool>,
    pub hk_data: Signal<In, Bits<16>>,
    /// From RMAP.
    pub bus: Signal<In, BusRequest>,
    /// To RMAP.
    pub response: Signal<Out, BusResponse>,
    /// To the list memory.
    pub access: Signal<Out, WordAccess>,
    pub access_address: Signal<Out, Bits<A>>,
    pub access_ready: Signal<In, bool>,
    /// The result of a read.
    pub word: Signal<In, Bits<16>>,
    pub word_valid: Signal<In, bool>,
    /// Each is high for one clock for each event.
    pub events: Signal<In, Events>,
    /// High for the first clock in which `time_code` shows a new sync.
    pub tick: Signal<Out, bool>,
    pub time_code: Signal<Out, Bits<6>>,
    /// The CCD for this frame number (IF-937); on a fast camera, the link for time-codes (IF-541).
    pub route: Signal<Out, Bits<2>>,
    /// For each CCD, in words; not latched.
    pub list_start: [Signal<Out, Bits<A>>; CCDS],
    pub list_words: [Signal<Out, Bits<20>>; CCDS],
    /// The CCD is being clocked, or packets are still to be sent.
    pub active: Signal<In, bool>,
    /// For one clock, the one after `tick`: a readout starts, with the settings below.
    pub start: Signal<Out, bool>,
    /// No readout may go on: stop the clocks, and discard every packet that has not started.
    pub stop: Signal<Out, bool>,
    pub label: Signal<Out, Label>,
    pub pattern_time_code: Signal<Out, Bits<3>>,
    pub has_windows: Signal<Out, bool>,
    pub is_partial: Signal<Out, bool>,
    pub uses_pattern: Signal<Out, bool>,
    pub clocking: Signal<Out, Clocking>,
    pub framing: Signal<Out, Framing>,
    /// It follows `start`, and the CCD is clocked when it is done.
    pub report: Signal<Out, Report>,

    address_map: AddressMap<A, HOUSEKEEPING_BYTES>,
    registers: RegisterFile<IS_FAST, A>,
    time_base: TimeBase<true>,
    control: ModeControl,
    analog: AnalogScanner<{ map::ANALOG_CHANNELS }, 4>,
    log: ErrorLog,
    housekeeping: Housekeeping<IS_FAST>,
    reporter: Reporter<LAST_REPORTED, 4>,
    bridge: ListBridge<A>,
    seen: Witness,
}

#[gateware]
impl<const IS_FAST: bool, const A: usize> Logic for Supervisor<IS_FAST, A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.tick.next = self.time_base.tick.val();
        self.time_code.next = self.time_base.now.val().code;
        match self.time_base.now.val().frame_number.index() {
            0 => self.route.next = self.registers.routing.val().get_bits::<2>(0),
            1 => self.route.next = self.registers.routing.val().get_bits::<2>(2),
            2 => self.route.next = self.registers.routing.val().get_bits::<2>(4),
            _ => self.route.next = self.registers.routing.val().get_bits::<2>(6),
        }
        for n in 0..CCDS {
            self.list_start[n].next = self.registers.list_start[n].val();
            self.list_words[n].next = self.registers.list_words[n].val();
        }
        self.start.next = self.control.start.val();
        self.stop.next = self.control.stop.val();
        self.label.next = self.control.label.val();
        self.pattern_time_code.next = self.control.time_code.val();
        self.has_windows.next = self.control.has_windows.val();
        self.is_partial.next = self.control.is_partial.val();
        self.uses_pattern.next = self.control.uses_pattern.val();
        self.clocking.next = self.control.clocking.val();
        self.framing.next = self.control.framing.val();
        self.report.next = self.reporter.report.val();

        self.response.next = self.address_map.response.val();
        self.address_map.page.next = self.bus.val().address.get_bits::<26>(PAGE_BITS);
        self.address_map.read.next = self.bus.val().read;
        self.address_map.write.next = self.bus.val().write;
        self.address_map.registers_done.next = self.registers.done.val();
        self.address_map.registers_refused.next = self.registers.refused.val();
        self.address_map.registers_data.next = self.registers.read_data.val();
        self.address_map.housekeeping_done.next = self.reporter.done.val();
        self.address_map.housekeeping_data.next = self.housekeeping.word.val();
        self.address_map.list_done.next = self.bridge.done.val();
        self.address_map.list_data.next = self.bridge.read_data.val();

        self.registers.address.next = self.bus.val().address.get_bits::<REGISTER_BITS>(0);
        self.registers.read.next = self.address_map.registers_read.val();
        self.registers.write.next = self.address_map.registers_write.val();
        self.registers.write_data.next = self.bus.val().write_data;
        self.registers.tick.next = self.time_base.tick.val();
        self.registers.mode_in_effect.next = self.control.mode.val();
        self.registers.is_odd_frame.next = self.time_base.now.val().frame_counter.get_bit(0);
        self.power.next = self.registers.power.val();

        self.time_base.sync_pin.next = self.sync_pin.val();
        self.time_base.major_pin.next = self.major_pin.val();
        self.time_base.is_internal.next = false;
        self.time_base.pulse.next = false;

        self.control.tick.next = self.time_base.tick.val();
        self.control.frame_number.next = self.time_base.now.val().frame_number;
        self.control.frame_counter.next = self.time_base.now.val().frame_counter;
        self.control.next_time_code.next = self.time_base.now.val().code.get_bits::<3>(0);
        self.control.next_mode.next = self.registers.mode.val();
        self.control.next_clocking.next = self.registers.clocking.val();
        self.control.next_framing.next = self.registers.framing.val();
        self.control.emergency.next = self.registers.emergency.val();
        self.control.active.next = self.active.val() || self.reporter.reporting.val();

        self.hk_channel.next = self.analog.channel.val();
        self.hk_convert.next = self.analog.convert.val();
        self.analog.data.next = self.hk_data.val();
        self.analog.pair.next = self.reporter.wanted.val();

        self.log.clear.next = self.registers.clear_errors.val();
        self.log.events.next = self.events.val();
        self.log.overrun.next = self.control.overrun.val();

        self.housekeeping.mode.next = self.control.mode.val();
        self.housekeeping.busy.next = self.control.busy.val();
        self.housekeeping.now.next = self.time_base.now.val();
        self.housekeeping.errors.next = self.log.errors.val();
        self.housekeeping.analog_word.next = self.analog.word.val();
        self.housekeeping.wanted.next = self.reporter.wanted.val();

        self.reporter.word.next = self.housekeeping.word.val();
        self.reporter.read.next = self.address_map.housekeeping_read.val();
        self.reporter.address.next = self.bus.val().address.get_bits::<4>(2);
        self.reporter.start.next = self.control.start.val();
        self.reporter.stop.next = self.control.stop.val();

        self.bridge.read.next = self.address_map.list_read.val();
        self.bridge.write.next = self.address_map.list_write.val();
        self.bridge.address.next = self.bus.val().address.get_bits::<A>(1);
        self.bridge.write_data.next = self.bus.val().write_data;
        self.bridge.access_ready.next = self.access_ready.val();
        self.bridge.word.next = self.word.val();
        self.bridge.word_valid.next = self.word_valid.val();
        self.access.next = self.bridge.access.val();
        self.access_address.next = self.bridge.access_address.val();

        self.seen.address.next = self.bus.val().address;
        self.seen.write_data.next = self.bus.val().write_data;
        self.seen.mode.next = self.registers.mode.val();
        self.seen.power.next = self.power.val();
        if self.bus.val().read || self.bus.val().write {
            self.seen.is_open.next = self.bus.val().address.get_bits::<23>(REGISTER_BITS) == 0;
            self.seen.is_write.next = self.bus.val().write;
            assumption!(
                the_registers_get_one_access_at_a_time,
                !self.seen.is_open.val() && self.bus.val().read != self.bus.val().write
            );
            assumption!(
                the_address_comes_before_the_access,
                self.bus.val().address == self.seen.address.val()
            );
        } else if self.registers.done.val() {
            self.seen.is_open.next = false;
        }
        if self.seen.is_open.val() {
            assumption!(
                an_open_access_stays_as_it_is,
                self.bus.val().address == self.seen.address.val()
                    && self.bus.val().write_data == self.seen.write_data.val()
            );
        }
        if self.registers.emergency.val() {
            invariant!(
                only_the_command_raises_an_emergency,
                self.seen.is_open.val()
                    && self.seen.is_write.val()
                    && self.bus.val().address == map::COMMAND.address.to_bits()
                    && self.bus.val().write_data.flag(field::EMERGENCY_STAND_BY)
                    && self.registers.mode.val() == Mode::StandBy.to_bits()
            );
        } else if self.registers.mode.val() != self.seen.mode.val() {
            invariant!(
                only_its_own_write_changes_the_mode_register,
                self.seen.is_open.val()
                    && self.seen.is_write.val()
                    && self.bus.val().address == map::MODE.address.to_bits()
            );
        }
        if self.power.val() != self.seen.power.val() {
            invariant!(
                only_its_own_write_changes_the_power_register,
                self.seen.is_open.val()
                    && self.seen.is_write.val()
                    && self.bus.val().address == map::POWER.address.to_bits()
            );
        }
        cover!(the_power_changes, self.power.val() != self.seen.power.val());
    }
}
