use feegate_icd::plato::map::field;
use feegate_icd::plato::{CCDS, Camera};

use super::control::{REPORT_WORDS, Supervisor};
use super::list_address_bits;
use super::memory::{RowWalker, SramPins, SramPort};
use super::port::DraftPort;
use super::readout::{Channel, Sequencer};
use crate::prelude::*;

const A: usize = list_address_bits(Camera::Normal);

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
    /// The left side's pixel; taken four clock edges after the one that raised the strobe.
    adc_left: Signal<In, Bits<16>>,
    /// The right side's pixel, taken with the left's.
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

    /// The CCD for this frame number and its list, a clock late, and so right with `start`.
    ccd: Reg<Bits<2>>,
    list_start: Reg<Bits<A>>,
    list_words: Reg<Bits<20>>,
    line_ready: Reg<bool>,
    word_is_used: Signal<Local, bool>,
    port: DraftPort<A>,
    supervisor: Supervisor<false, A>,
    memory: SramPort,
    walker: RowWalker,
    sequencer: Sequencer<0, 13, false>,
    /// Each side has room for a full packet and three lines.
    channel: Channel<14, 11, true, REPORT_WORDS>,
}

#[gateware]
impl Logic for Nfee {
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
        self.ccd_power.next = self.supervisor.power.val();
        self.hk_channel.next = self.supervisor.hk_channel.val();
        self.hk_convert.next = self.supervisor.hk_convert.val();
        self.supervisor.hk_data.next = self.hk_data.val();
        self.supervisor.bus.next = self.port.bus.val();
        self.supervisor.access_ready.next = self.memory.rmap_ready.val();
        self.supervisor.word.next = self.memory.word.val().data;
        self.supervisor.word_valid.next = self.memory.word_for_rmap.val();
        self.supervisor.active.next = self.sequencer.busy.val() || self.channel.busy.val();

        comment!("The walker reads ahead, and an upset counts only in a word that it uses.");
        self.word_is_used.next = self.memory.word_for_rmap.val() || self.walker.word_taken.val();
        self.supervisor.events.next.link_causes =
            self.port.causes.val().placed::<32>(field::LINK_0);
        self.supervisor.events.next.bad_request = self.port.request_failed.val();
        self.supervisor.events.next.status = self.port.status.val();
        self.supervisor.events.next.list_error = self.walker.list_error.val();
        self.supervisor.events.next.packet_dropped = self.port.packet_dropped.val();
        self.supervisor.events.next.line_held = self.sequencer.line_held.val();
        self.supervisor.events.next.word_corrected =
            self.word_is_used.val() && self.memory.word.val().corrected;
        self.supervisor.events.next.word_uncorrectable =
            self.word_is_used.val() && self.memory.word.val().uncorrectable;

        self.ccd.next = self.supervisor.route.val();
        for n in 0..CCDS {
            if self.supervisor.route.val() == n.to_bits() {
                self.list_start.next = self.supervisor.list_start[n].val();
                self.list_words.next = self.supervisor.list_words[n].val();
            }
        }
        if self.supervisor.start.val() {
            self.ccd_select.next = self.ccd.val();
        }

        self.sram.next = self.memory.pins.val();
        self.memory.read_data.next = self.sram_read_data.val();
        self.memory.rmap.next = self.supervisor.access.val();
        self.memory.rmap_address.next = self.supervisor.access_address.val();
        self.memory.walker_valid.next = self.walker.fetch_valid.val();
        self.memory.walker_address.next = self.walker.fetch_address.val();

        self.walker.start.next = self.supervisor.start.val() && self.supervisor.has_windows.val();
        self.walker.stop.next = self.supervisor.stop.val();
        self.walker.list_start.next = self.list_start.val();
        self.walker.list_words.next = self.list_words.val();
        self.walker.new_row.next = self.sequencer.new_row.val();
        self.walker.row.next = self.sequencer.row.val();
        self.walker.mask_is_clear.next = self.channel.mask_is_clear.val();
        self.walker.fetch_ready.next = self.memory.walker_ready.val();
        self.walker.word.next = self.memory.word.val().data;
        self.walker.word_valid.next = self.memory.word_for_walker.val();

        self.line_ready.next = self.channel.line_ready.val() && !self.walker.busy.val();
        self.sequencer.start.next = self.supervisor.report.val().done;
        self.sequencer.stop.next = self.supervisor.stop.val();
        self.sequencer.clocking.next = self.supervisor.clocking.val();
        self.sequencer.is_partial.next = self.supervisor.is_partial.val();
        self.sequencer.line_ready.next = self.line_ready.val();
        self.ccd_parallel.next = self.sequencer.pins.val().parallel;
        self.ccd_serial.next = self.sequencer.pins.val().serial;
        self.ccd_reset_gate.next = self.sequencer.pins.val().reset_gate;
        self.ccd_dump_gate.next = self.sequencer.pins.val().dump_gate;
        self.adc_strobe.next = self.sequencer.pins.val().adc_strobe;

        self.channel.start.next = self.supervisor.start.val();
        self.channel.stop.next = self.supervisor.stop.val();
        self.channel.label.next = self.supervisor.label.val();
        self.channel.ccd.next = self.ccd_select.val();
        self.channel.time_code.next = self.supervisor.pattern_time_code.val();
        self.channel.has_windows.next = self.supervisor.has_windows.val();
        self.channel.uses_pattern.next = self.supervisor.uses_pattern.val();
        self.channel.framing.next = self.supervisor.framing.val();
        self.channel.columns.next = self.supervisor.clocking.val().columns;
        self.channel.report.next = self.supervisor.report.val();
        self.channel.window.next = self.walker.window.val();
        self.channel.window_valid.next = self.walker.window_valid.val();
        self.channel.position.next = self.sequencer.position.val();
        self.channel.strobed.next = self.sequencer.strobed.val();
        self.channel.section_ended.next = self.sequencer.section_ended.val();
        self.channel.adc[0].next = self.adc_left.val();
        self.channel.adc[1].next = self.adc_right.val();
        self.channel.may_start.next = self.port.may_start.val();
        self.channel.tx_ready.next = self.port.packet_ready.val();
    }
}
