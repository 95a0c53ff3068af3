use feegate_icd::plato::flight::map::H_END;

use super::ccd_driver::CcdDriver;
use super::latch::MOST_PACKET_WORDS;
use super::row_pacer::RowPacer;
use super::supervisor::Supervisor;
use super::window_check::WindowCheck;
use super::{A, REPORT_BYTES, millisecond_clocks};
use crate::plato::memory::{RowWalker, SramPins, SramPort};
use crate::plato::port::FlightPort;
use crate::plato::readout::{Channel, Sequencer};
use crate::prelude::*;

/// A line must find room beside a full packet, which only that line's first pixel releases.
const PIXEL_BITS: usize = (MOST_PACKET_WORDS + H_END.field.max() + 1)
    .next_power_of_two()
    .ilog2() as usize;
/// For `v_end` and `n_final_dump` together.
const ROW_BITS: usize = 17;
const REPORT_WORDS: usize = REPORT_BYTES / 2;

/// The front-end electronics of a PLATO normal camera, with the flight interface that PLATO's
/// ground-test software expects.
///
/// At each sync it sends the DPU its housekeeping. It may then read one of four full-frame CCDs, and
/// send whole lines of either side or both, or the pixels under a list of windows. The DPU
/// configures it by RMAP over the same SpaceWire link. It needs one 100 MHz clock.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct NfeeFlight {
    /// The clocks in a millisecond of the internal sync. Lower it only to simulate.
    #[default(millisecond_clocks())]
    millisecond_clocks: Parameter,
    /// Asynchronous. A rising edge is a sync, unless the internal sync is in effect.
    sync: Signal<In, bool>,
    /// Asynchronous. High with the long sync that starts a cycle of four frames.
    sync_major: Signal<In, bool>,
    /// Asynchronous. SpaceWire data from the DPU, 2 to 42 Mbit/s.
    spw_din: Signal<In, bool>,
    /// Asynchronous. SpaceWire strobe from the DPU.
    spw_sin: Signal<In, bool>,
    /// SpaceWire data to the DPU, 100 Mbit/s.
    spw_dout: Signal<Out, bool>,
    /// SpaceWire strobe to the DPU.
    spw_sout: Signal<Out, bool>,
    /// One for each CCD; all high in STANDBY, full image and windowing.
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
    /// Side E's pixel; taken four clock edges after the one that raised the strobe.
    adc_left: Signal<In, Bits<16>>,
    /// Side F's pixel, taken with side E's.
    adc_right: Signal<In, Bits<16>>,
    /// The housekeeping ADC's multiplexer.
    hk_channel: Signal<Out, Bits<6>>,
    /// A rising edge starts a conversion.
    hk_convert: Signal<Out, bool>,
    /// Taken at the clock edge that lowers `hk_convert`.
    hk_data: Signal<In, Bits<16>>,
    /// The list memory: an asynchronous SRAM of 512 Ki words.
    sram: Signal<Out, SramPins>,
    /// Taken at the clock edge that raises `sram_oe_n`.
    sram_read_data: Signal<In, Bits<22>>,

    line_ready: Reg<bool>,
    word_is_used: Signal<Local, bool>,
    port: FlightPort<A>,
    supervisor: Supervisor,
    memory: SramPort,
    pacer: RowPacer,
    walker: RowWalker,
    check: WindowCheck,
    sequencer: Sequencer<0, ROW_BITS, true>,
    driver: CcdDriver,
    channel: Channel<PIXEL_BITS, 12, true, REPORT_WORDS>,
}

#[gateware]
impl Logic for NfeeFlight {
    fn elaborate(&mut self) {
        self.supervisor
            .millisecond_clocks
            .set(self.millisecond_clocks.number());
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.port.din.next = self.spw_din.val();
        self.port.sin.next = self.spw_sin.val();
        self.spw_dout.next = self.port.dout.val();
        self.spw_sout.next = self.port.sout.val();
        self.port.tick.next = self.supervisor.tick.val();
        self.port.time_code.next = self.supervisor.time_code.val();
        self.port.response.next = self.supervisor.response.val();
        self.port.packet.next = self.channel.tx.val();
        self.port.packet_valid.next = self.channel.tx_valid.val();
        self.port.in_packet.next = self.channel.in_packet.val();

        self.supervisor.sync_pin.next = self.sync.val();
        self.supervisor.major_pin.next = self.sync_major.val();
        self.hk_channel.next = self.supervisor.hk_channel.val();
        self.hk_convert.next = self.supervisor.hk_convert.val();
        self.supervisor.hk_data.next = self.hk_data.val();
        self.supervisor.bus.next = self.port.bus.val();
        self.supervisor.access_ready.next = self.memory.rmap_ready.val();
        self.supervisor.word.next = self.memory.word.val().data;
        self.supervisor.word_valid.next = self.memory.word_for_rmap.val();
        self.supervisor.link_is_running.next = self.port.running.val();
        self.supervisor.active.next = self.sequencer.busy.val() || self.channel.busy.val();

        comment!("The walker reads ahead, and an upset counts only in a word that it uses.");
        self.word_is_used.next = self.memory.word_for_rmap.val() || self.walker.word_taken.val();
        self.supervisor.events.next.link_causes = self.port.causes.val();
        self.supervisor.events.next.bad_request = self.port.request_failed.val();
        self.supervisor.events.next.status = self.port.status.val();
        self.supervisor.events.next.window_leaves_in_x = self.check.leaves_in_x.val();
        self.supervisor.events.next.window_leaves_in_y = self.check.leaves_in_y.val();
        self.supervisor.events.next.word_corrected =
            self.word_is_used.val() && self.memory.word.val().corrected;
        self.supervisor.events.next.word_uncorrectable =
            self.word_is_used.val() && self.memory.word.val().uncorrectable;

        self.sram.next = self.memory.pins.val();
        self.memory.read_data.next = self.sram_read_data.val();
        self.memory.rmap.next = self.supervisor.access.val();
        self.memory.rmap_address.next = self.supervisor.access_address.val();
        self.memory.walker_valid.next = self.walker.fetch_valid.val();
        self.memory.walker_address.next = self.walker.fetch_address.val();

        self.pacer.stop.next = self.supervisor.stop.val();
        self.pacer.first_row.next = self.supervisor.clocking.val().first_row;
        self.pacer.last_row.next = self.supervisor.clocking.val().last_row;
        self.pacer.height.next = self.supervisor.list.val().height;
        self.pacer.row_moves.next = self.sequencer.new_row.val();
        self.pacer.walker_busy.next = self.walker.busy.val();

        self.walker.start.next =
            self.supervisor.start.val() && self.supervisor.job.val().has_windows;
        self.walker.stop.next = self.supervisor.stop.val();
        self.walker.list_start.next = self.supervisor.list.val().start;
        self.walker.list_words.next = bit_cast::<20, 16>(self.supervisor.list.val().words);
        self.walker.new_row.next = self.pacer.new_row.val();
        self.walker.row.next = self.pacer.row.val();
        self.walker.mask_is_clear.next = self.channel.mask_is_clear.val();
        self.walker.fetch_ready.next = self.memory.walker_ready.val();
        self.walker.word.next = self.memory.word.val().data;
        self.walker.word_valid.next = self.memory.word_for_walker.val();

        self.check.width.next = self.supervisor.list.val().width;
        self.check.height.next = self.supervisor.list.val().height;
        self.check.word.next = self.memory.word.val().data;
        self.check.word_valid.next = self.walker.word_taken.val();

        self.line_ready.next = self.channel.line_ready.val() && !self.pacer.busy.val();
        self.sequencer.start.next =
            self.supervisor.report.val().done && self.supervisor.job.val().has_readout;
        self.sequencer.stop.next = self.supervisor.stop.val();
        self.sequencer.clocking.next = self.supervisor.clocking.val();
        self.sequencer.is_partial.next = true;
        self.sequencer.line_ready.next = self.line_ready.val();

        self.driver.drive.next = self.supervisor.drive.val();
        self.driver.clocks.next = self.sequencer.pins.val();
        self.driver.next_position.next = self.sequencer.position.val();
        self.driver.strobing.next = self.sequencer.strobed.val();
        self.driver.section_ending.next = self.sequencer.section_ended.val();
        self.ccd_power.next = self.driver.power.val();
        self.ccd_parallel.next = self.driver.pins.val().parallel;
        self.ccd_serial.next = self.driver.pins.val().serial;
        self.ccd_reset_gate.next = self.driver.pins.val().reset_gate;
        self.ccd_dump_gate.next = self.driver.pins.val().dump_gate;
        self.adc_strobe.next = self.driver.pins.val().adc_strobe;
        if self.supervisor.start.val() {
            self.ccd_select.next = self.supervisor.job.val().ccd;
        }

        self.channel.start.next = self.supervisor.start.val();
        self.channel.stop.next = self.supervisor.stop.val();
        self.channel.label.next = self.supervisor.label.val();
        self.channel.ccd.next = self.ccd_select.val();
        self.channel.time_code.next = self.supervisor.pattern_time_code.val();
        self.channel.has_windows.next = self.supervisor.job.val().has_windows;
        self.channel.uses_pattern.next = self.supervisor.job.val().uses_pattern;
        self.channel.framing.next = self.supervisor.framing.val();
        self.channel.framing.next.window_height = self.pacer.rows_left.val();
        self.channel.columns.next = self.supervisor.clocking.val().columns;
        self.channel.report.next = self.supervisor.report.val();
        self.channel.window.next = self.walker.window.val();
        self.channel.window_valid.next = self.walker.window_valid.val();
        self.channel.position.next = self.driver.position.val();
        self.channel.strobed.next = self.driver.strobed.val();
        self.channel.section_ended.next = self.driver.section_ended.val();
        self.channel.adc[0].next = self.adc_left.val();
        self.channel.adc[1].next = self.adc_right.val();
        self.channel.may_start.next = self.port.may_start.val();
        self.channel.tx_ready.next = self.port.packet_ready.val();
    }
}
