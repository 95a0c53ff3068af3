use feegate_icd::plato::CCDS;
use feegate_icd::plato::flight::map::{ANALOG_CHANNELS, HOUSEKEEPING_AREA};

use super::configuration::Configuration;
use super::housekeeping::Housekeeping;
use super::latch::SettingsLatch;
use super::mode_control::ModeControl;
use super::sync_timer::SyncTimer;
use super::{A, Drive, Events, Job, REPORT_BYTES, WindowList, millisecond_clocks};
use crate::plato::control::{
    AddressMap, AnalogScanner, Clocking, Framing, Label, PAGE_BITS, REGISTER_BITS, Report,
    Reporter, TimeBase,
};
use crate::plato::memory::{ListBridge, WordAccess};
use crate::prelude::*;
use crate::rmap::{BusRequest, BusResponse};

const HOUSEKEEPING_BYTES: u32 = HOUSEKEEPING_AREA.end - HOUSEKEEPING_AREA.start;
const LAST_REPORTED: usize = REPORT_BYTES / 4 - 1;

/// All that RMAP can reach, and all that a sync sets off: registers, housekeeping, time and mode.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct Supervisor {
    /// The clocks in a millisecond of the internal sync.
    #[default(millisecond_clocks())]
    pub millisecond_clocks: Parameter,
    pub sync_pin: Signal<In, bool>,
    pub major_pin: Signal<In, bool>,
    pub hk_channel: Signal<Out, Bits<6>>,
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
    pub link_is_running: Signal<In, bool>,
    pub events: Signal<In, Events>,
    /// High for the first clock in which `time_code` shows a new sync.
    pub tick: Signal<Out, bool>,
    pub time_code: Signal<Out, Bits<6>>,
    /// The CCD is being clocked, or packets are still to be sent.
    pub active: Signal<In, bool>,
    /// For one clock: the packets of a sync start, with the settings below.
    pub start: Signal<Out, bool>,
    /// No readout may go on: stop the clocks, and discard every packet that has not started.
    pub stop: Signal<Out, bool>,
    pub label: Signal<Out, Label>,
    pub pattern_time_code: Signal<Out, Bits<3>>,
    pub job: Signal<Out, Job>,
    pub clocking: Signal<Out, Clocking>,
    pub framing: Signal<Out, Framing>,
    pub list: Signal<Out, WindowList>,
    pub drive: Signal<Out, Drive>,
    /// It follows `start`, and any readout follows it.
    pub report: Signal<Out, Report>,

    address_map: AddressMap<A, HOUSEKEEPING_BYTES>,
    registers: Configuration,
    timer: SyncTimer,
    time_base: TimeBase<false>,
    control: ModeControl,
    settings: SettingsLatch,
    analog: AnalogScanner<ANALOG_CHANNELS, 6>,
    housekeeping: Housekeeping,
    reporter: Reporter<LAST_REPORTED, 6>,
    bridge: ListBridge<A>,
    /// As it was a clock ago.
    old_bus: Ghost<BusRequest>,
}

#[gateware]
impl Logic for Supervisor {
    fn elaborate(&mut self) {
        self.timer
            .millisecond_clocks
            .set(self.millisecond_clocks.number());
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.response.next = self.address_map.response.val();
        self.address_map.page.next = self.bus.val().address.get_bits::<26>(PAGE_BITS);
        self.address_map.read.next = self.bus.val().read;
        self.address_map.write.next = self.bus.val().write;
        self.address_map.registers_done.next = self.registers.done.val();
        self.address_map.registers_refused.next = false;
        self.address_map.registers_data.next = self.registers.read_data.val();
        self.address_map.housekeeping_done.next = self.reporter.done.val();
        self.address_map.housekeeping_data.next = self.housekeeping.word.val();
        self.address_map.list_done.next = self.bridge.done.val();
        self.address_map.list_data.next = self.bridge.read_data.val();

        self.registers.address.next = self.bus.val().address.get_bits::<REGISTER_BITS>(0);
        self.registers.read.next = self.address_map.registers_read.val();
        self.registers.write.next = self.address_map.registers_write.val();
        self.registers.write_data.next = self.bus.val().write_data;

        self.timer.is_enabled.next = self.settings.cycle.val().sync_sel;
        self.timer.period.next = self.settings.cycle.val().int_sync_period;
        self.timer.restart.next = self.time_base.syncing.val();
        self.time_base.sync_pin.next = self.sync_pin.val();
        self.time_base.major_pin.next = self.major_pin.val();
        self.time_base.is_internal.next = self.settings.cycle.val().sync_sel;
        self.time_base.pulse.next = self.timer.pulse.val();
        self.tick.next = self.time_base.tick.val();
        self.time_code.next = self.time_base.now.val().code;

        self.control.tick.next = self.time_base.tick.val();
        self.control.frame_number.next = self.time_base.now.val().frame_number;
        self.control.frame_counter.next = self.time_base.now.val().frame_counter;
        self.control.next_time_code.next = self.time_base.now.val().code.get_bits::<3>(0);
        self.control.asked_mode.next = self.registers.asked_mode.val();
        self.control.immediate_on.next = self.registers.immediate_on.val();
        self.control.active.next = self.active.val() || self.reporter.reporting.val();
        self.start.next = self.control.start.val();
        self.stop.next = self.control.stop.val();
        self.label.next = self.control.label.val();
        self.pattern_time_code.next = self.control.time_code.val();

        self.settings.latch_cycle.next = self.control.latch_cycle.val();
        self.settings.latch_frame.next = self.control.latch_frame.val();
        self.settings.next_cycle.next = self.registers.cycle.val();
        self.settings.next_frame.next = self.registers.frame.val();
        for n in 0..CCDS {
            self.settings.list_start[n].next = self.registers.list_start[n].val();
            self.settings.list_words[n].next = self.registers.list_words[n].val();
            self.settings.window_width[n].next = self.registers.window_width[n].val();
            self.settings.window_height[n].next = self.registers.window_height[n].val();
        }
        self.settings.frame_number.next = self.control.label.val().frame_number;
        self.settings.mode.next = self.control.label.val().mode;
        self.job.next = self.settings.job.val();
        self.clocking.next = self.settings.clocking.val();
        self.framing.next = self.settings.framing.val();
        self.list.next = self.settings.list.val();
        self.drive.next.is_powered = self.control.is_powered.val();
        self.drive.next.holds_dump_gate = self.settings.cycle.val().dg_en;
        self.drive.next.reverses_parallel = self.settings.cycle.val().img_clk_dir;
        self.drive.next.reverses_serial = self.settings.cycle.val().reg_clk_dir;

        self.hk_channel.next = self.analog.channel.val();
        self.hk_convert.next = self.analog.convert.val();
        self.analog.data.next = self.hk_data.val();
        self.analog.pair.next = self.reporter.wanted.val();

        self.housekeeping.mode.next = self.control.mode.val();
        self.housekeeping.now.next = self.time_base.now.val();
        self.housekeeping.link_is_running.next = self.link_is_running.val();
        self.housekeeping.events.next = self.events.val();
        self.housekeeping.clear.next = self.registers.clear_errors.val();
        self.housekeeping.reporting.next = self.reporter.reporting.val();
        self.housekeeping.wanted.next = self.reporter.wanted.val();
        self.housekeeping.analog_word.next = self.analog.word.val();

        self.reporter.read.next = self.address_map.housekeeping_read.val();
        self.reporter.address.next = self.bus.val().address.get_bits::<6>(2);
        self.reporter.start.next = self.control.start.val();
        self.reporter.stop.next = self.control.stop.val();
        self.reporter.word.next = self.housekeeping.word.val();
        self.report.next = self.reporter.report.val();

        self.bridge.read.next = self.address_map.list_read.val();
        self.bridge.write.next = self.address_map.list_write.val();
        self.bridge.address.next = self.bus.val().address.get_bits::<A>(1);
        self.bridge.write_data.next = self.bus.val().write_data;
        self.bridge.access_ready.next = self.access_ready.val();
        self.bridge.word.next = self.word.val();
        self.bridge.word_valid.next = self.word_valid.val();
        self.access.next = self.bridge.access.val();
        self.access_address.next = self.bridge.access_address.val();

        self.old_bus.next = self.bus.val();
        if self.old_bus.val().write {
            assumption!(
                a_write_keeps_its_address_and_data,
                self.bus.val().address == self.old_bus.val().address
                    && self.bus.val().write_data == self.old_bus.val().write_data
            );
        }
    }
}
