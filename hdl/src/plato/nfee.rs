use feegate_icd::plato::{CCDS, Camera, FEE_ADDRESS, KEY, MAX_TRANSFER, Mode};

use super::control::{
    AddressMap, AnalogScanner, ErrorLog, Housekeeping, ListSpan, ModeControl, RegisterFile,
    TimeBase,
};
use super::memory::{ListBridge, RowWalker, SramPins, SramPort};
use super::port::Port;
use super::readout::{Channel, Sequencer};
use crate::prelude::*;
use crate::rmap::RmapTarget;

/// The front-end electronics of a PLATO normal camera (PLATO-DLR-PL-IC-0002).
///
/// At each sync it reads one of four full-frame CCDs and sends the DPU one side of it, or the
/// pixels under a list of windows. The DPU configures it by RMAP over the same SpaceWire link.
/// It needs one 100 MHz clock.
#[derive(Default, LogicBlock, Module)]
pub struct Nfee {
    /// Asynchronous. A rising edge sends a time-code and starts a readout.
    sync: Signal<In, bool>,
    /// Asynchronous. High with the sync that starts a cycle of four frames.
    sync_major: Signal<In, bool>,
    /// Asynchronous. SpaceWire data from the DPU, 2 to 42 Mbit/s.
    spw_din: Signal<In, bool>,
    /// Asynchronous. SpaceWire strobe from the DPU.
    spw_sin: Signal<In, bool>,
    /// SpaceWire data to the DPU, 100 Mbit/s.
    spw_dout: Signal<Out, bool>,
    /// SpaceWire strobe to the DPU.
    spw_sout: Signal<Out, bool>,
    /// The POWER register.
    ccd_power: Signal<Out, Bits<4>>,
    /// The CCD that the clocks and the ADCs are switched to.
    ccd_select: OutReg<Bits<2>>,
    /// The four parallel phases, phase 1 lowest.
    ccd_parallel: Signal<Out, Bits<4>>,
    /// The three serial phases, phase 1 lowest.
    ccd_serial: Signal<Out, Bits<3>>,
    /// Empties the output nodes.
    ccd_reset_gate: Signal<Out, bool>,
    /// Drains the serial registers.
    ccd_dump_gate: Signal<Out, bool>,
    /// A rising edge starts a conversion of both sides.
    adc_strobe: Signal<Out, bool>,
    /// Taken four clock edges after the one that raised the strobe.
    adc_left: Signal<In, Bits<16>>,
    /// Likewise.
    adc_right: Signal<In, Bits<16>>,
    /// The housekeeping ADC's multiplexer.
    hk_channel: Signal<Out, Bits<4>>,
    /// A rising edge starts a conversion.
    hk_convert: Signal<Out, bool>,
    /// Taken at the clock edge that lowers `hk_convert`.
    hk_data: Signal<In, Bits<16>>,
    /// The list memory: an asynchronous SRAM of 512 Ki words.
    sram: Signal<Out, SramPins>,
    /// Taken at the clock edge that raises `sram_oe_n`.
    sram_read_data: Signal<In, Bits<22>>,

    /// The list of the CCD that the next sync would read.
    span: Reg<ListSpan>,
    next_ccd: Signal<Local, Bits<2>>,
    line_ready: Reg<bool>,
    word_is_used: Signal<Local, bool>,
    port: Port,
    rmap: RmapTarget<FEE_ADDRESS, KEY, MAX_TRANSFER>,
    address_map: AddressMap<{ Camera::Normal.list_bytes() }>,
    registers: RegisterFile,
    time_base: TimeBase,
    control: ModeControl,
    analog: AnalogScanner,
    log: ErrorLog,
    housekeeping: Housekeeping<{ Camera::Normal.id() }>,
    bridge: ListBridge,
    memory: SramPort,
    walker: RowWalker,
    sequencer: Sequencer,
    /// Each side has room for a full packet and three lines.
    channel: Channel<14, 11>,
}

#[gateware]
impl Logic for Nfee {
    #[hdl_gen]
    fn update(&mut self) {
        self.port.din.next = self.spw_din.val();
        self.port.sin.next = self.spw_sin.val();
        self.spw_dout.next = self.port.dout.val();
        self.spw_sout.next = self.port.sout.val();
        self.port.tick.next = self.time_base.tick.val();
        self.port.time_code.next = self.time_base.now.val().code;
        self.port.command_ready.next = self.rmap.rx_ready.val();
        self.port.reply.next = self.rmap.tx.val();
        self.port.reply_valid.next = self.rmap.tx_valid.val();
        self.port.packet.next = self.channel.tx.val();
        self.port.packet_valid.next = self.channel.tx_valid.val();
        self.port.in_packet.next = self.channel.in_packet.val();

        self.rmap.rx.next = self.port.command.val();
        self.rmap.rx_valid.next = self.port.command_valid.val();
        self.rmap.tx_ready.next = self.port.reply_ready.val();
        self.rmap.memory.next = self.address_map.response.val();

        self.address_map.bus.next = self.rmap.bus.val();
        self.address_map.registers_done.next = self.registers.done.val();
        self.address_map.registers_refused.next = self.registers.refused.val();
        self.address_map.registers_data.next = self.registers.read_data.val();
        self.address_map.housekeeping_done.next = self.housekeeping.done.val();
        self.address_map.housekeeping_data.next = self.housekeeping.word.val();
        self.address_map.list_done.next = self.bridge.done.val();
        self.address_map.list_data.next = self.bridge.read_data.val();

        self.registers.address.next = self.rmap.bus.val().address.get_bits::<9>(0);
        self.registers.read.next = self.address_map.registers_read.val();
        self.registers.write.next = self.address_map.registers_write.val();
        self.registers.write_data.next = self.rmap.write_data.val();
        self.registers.tick.next = self.time_base.tick.val();
        self.registers.mode_in_effect.next = self.control.mode.val();
        self.ccd_power.next = self.registers.power.val();

        self.time_base.sync_pin.next = self.sync.val();
        self.time_base.major_pin.next = self.sync_major.val();

        self.control.tick.next = self.time_base.tick.val();
        self.control.frame_number.next = self.time_base.now.val().frame_number;
        self.control.frame_counter.next = self.time_base.now.val().frame_counter;
        self.control.next_time_code.next = self.time_base.now.val().code.get_bits::<3>(0);
        self.control.next_mode.next = self.registers.mode.val();
        self.control.next_clocking.next = self.registers.clocking.val();
        self.control.next_framing.next = self.registers.framing.val();
        self.control.emergency.next = self.registers.emergency.val();
        self.control.reported.next = self.housekeeping.reported.val();
        self.control.active.next = self.sequencer.busy.val() || self.channel.busy.val();

        comment!("The order of the CCDs is free (IF-937).");
        match self.time_base.now.val().frame_number.index() {
            0 => self.next_ccd.next = self.registers.ccd_order.val().get_bits::<2>(0),
            1 => self.next_ccd.next = self.registers.ccd_order.val().get_bits::<2>(2),
            2 => self.next_ccd.next = self.registers.ccd_order.val().get_bits::<2>(4),
            _ => self.next_ccd.next = self.registers.ccd_order.val().get_bits::<2>(6),
        }
        for n in 0..CCDS {
            if self.next_ccd.val() == n.to_bits() {
                self.span.next.start = self.registers.list_start[n].val();
                self.span.next.words = self.registers.list_words[n].val();
            }
        }
        if self.time_base.tick.val() && !self.control.busy.val() {
            self.ccd_select.next = self.next_ccd.val();
        }

        self.hk_channel.next = self.analog.channel.val();
        self.hk_convert.next = self.analog.convert.val();
        self.analog.data.next = self.hk_data.val();
        self.analog.pair.next = self.housekeeping.analog_pair.val();

        comment!("The walker reads ahead, and an upset counts only in a word that it uses.");
        self.word_is_used.next = self.memory.word_for_rmap.val() || self.walker.word_taken.val();
        self.log.clear.next = self.registers.clear_errors.val();
        self.log.link_causes.next = self.port.causes.val();
        self.log.bad_request.next = self.rmap.failed.val();
        self.log.status.next = self.rmap.status.val();
        self.log.overrun.next = self.control.overrun.val();
        self.log.list_error.next = self.walker.list_error.val();
        self.log.packet_dropped.next = self.port.packet_dropped.val();
        self.log.line_held.next = self.sequencer.line_held.val();
        self.log.word_corrected.next = self.word_is_used.val() && self.memory.word.val().corrected;
        self.log.word_uncorrectable.next =
            self.word_is_used.val() && self.memory.word.val().uncorrectable;

        self.housekeeping.mode.next = self.control.mode.val();
        self.housekeeping.busy.next = self.control.busy.val();
        self.housekeeping.now.next = self.time_base.now.val();
        self.housekeeping.errors.next = self.log.errors.val();
        self.housekeeping.analog_word.next = self.analog.word.val();
        self.housekeeping.read.next = self.address_map.housekeeping_read.val();
        self.housekeeping.address.next = self.rmap.bus.val().address.get_bits::<4>(2);
        self.housekeeping.start.next = self.control.start.val();
        self.housekeeping.stop.next = self.control.stop.val();

        self.bridge.read.next = self.address_map.list_read.val();
        self.bridge.write.next = self.address_map.list_write.val();
        self.bridge.address.next = self.rmap.bus.val().address.get_bits::<18>(2);
        self.bridge.write_data.next = self.rmap.write_data.val();
        self.bridge.access_ready.next = self.memory.rmap_ready.val();
        self.bridge.word.next = self.memory.word.val().data;
        self.bridge.word_valid.next = self.memory.word_for_rmap.val();

        self.sram.next = self.memory.pins.val();
        self.memory.read_data.next = self.sram_read_data.val();
        self.memory.rmap.next = self.bridge.access.val();
        self.memory.walker_valid.next = self.walker.fetch_valid.val();
        self.memory.walker_address.next = self.walker.fetch_address.val();

        self.walker.start.next = self.control.start.val() && self.channel.has_windows.val();
        self.walker.stop.next = self.control.stop.val() || !self.control.busy.val();
        self.walker.span.next = self.span.val();
        self.walker.new_row.next = self.sequencer.new_row.val();
        self.walker.row.next = self.sequencer.row.val();
        self.walker.mask_is_clear.next = self.channel.mask_is_clear.val();
        self.walker.fetch_ready.next = self.memory.walker_ready.val();
        self.walker.word.next = self.memory.word.val().data;
        self.walker.word_valid.next = self.memory.word_for_walker.val();

        self.line_ready.next = self.channel.line_ready.val() && !self.walker.busy.val();
        self.sequencer.start.next = self.housekeeping.reported.val();
        self.sequencer.stop.next = self.control.stop.val();
        self.sequencer.clocking.next = self.control.clocking.val();
        self.sequencer.is_partial.next =
            self.control.label.val().mode == Mode::PartialReadout.to_bits();
        self.sequencer.line_ready.next = self.line_ready.val();
        self.ccd_parallel.next = self.sequencer.pins.val().parallel;
        self.ccd_serial.next = self.sequencer.pins.val().serial;
        self.ccd_reset_gate.next = self.sequencer.pins.val().reset_gate;
        self.ccd_dump_gate.next = self.sequencer.pins.val().dump_gate;
        self.adc_strobe.next = self.sequencer.pins.val().adc_strobe;

        self.channel.start.next = self.control.start.val();
        self.channel.stop.next = self.control.stop.val();
        self.channel.label.next = self.control.label.val();
        self.channel.ccd.next = self.ccd_select.val();
        self.channel.time_code.next = self.control.time_code.val();
        self.channel.framing.next = self.control.framing.val();
        self.channel.columns.next = self.control.clocking.val().columns;
        self.channel.report.next = self.housekeeping.report.val();
        self.channel.report_valid.next = self.housekeeping.report_valid.val();
        self.channel.reported.next = self.housekeeping.reported.val();
        self.channel.window.next = self.walker.window.val();
        self.channel.position.next = self.sequencer.position.val();
        self.channel.strobed.next = self.sequencer.strobed.val();
        self.channel.section_ended.next = self.sequencer.section_ended.val();
        self.channel.adc[0].next = self.adc_left.val();
        self.channel.adc[1].next = self.adc_right.val();
        self.channel.may_start.next = self.port.may_start.val();
        self.channel.tx_ready.next = self.port.packet_ready.val();
    }
}
