use feegate_icd::plato::map::field;
use feegate_icd::plato::{CCDS, Camera};

use super::control::{REPORT_WORDS, Supervisor};
use super::list_address_bits;
use super::memory::{ColumnWalker, ListRam};
use super::port::DraftPort;
use super::readout::{Channel, Sequencer};
use crate::common::EventFunnel;
use crate::prelude::*;
use crate::rmap::BusArbiter;

const A: usize = list_address_bits(Camera::Fast);

/// The front-end electronics of a PLATO fast camera (PLATO-DLR-PL-IC-0002).
///
/// At each sync it reads four frame-transfer CCDs at once, and sends the DPU one side of each, or
/// the pixels under their lists of windows. SpaceWire link n carries CCD n, and RMAP is answered
/// on the link that it came by. It needs one 100 MHz clock.
#[derive(Default, LogicBlock, Module)]
pub struct Ffee {
    /// Asynchronous. A rising edge sends a time-code and starts a readout.
    sync: Signal<In, bool>,
    /// Asynchronous. SpaceWire data from the DPU, 2 to 42 Mbit/s; bit n is link n.
    spw_din: Signal<In, Bits<4>>,
    /// Asynchronous. SpaceWire strobe from the DPU.
    spw_sin: Signal<In, Bits<4>>,
    /// SpaceWire data to the DPU, 100 Mbit/s.
    spw_dout: Signal<Out, Bits<4>>,
    /// SpaceWire strobe to the DPU.
    spw_sout: Signal<Out, Bits<4>>,
    /// The POWER register.
    ccd_power: Signal<Out, Bits<4>>,
    /// The four phases of the image sections, phase 1 lowest.
    ccd_image: Signal<Out, Bits<4>>,
    /// The four phases of the store sections, phase 1 lowest.
    ccd_store: Signal<Out, Bits<4>>,
    /// The three serial phases, phase 1 lowest.
    ccd_serial: Signal<Out, Bits<3>>,
    /// Empties the output nodes.
    ccd_reset_gate: Signal<Out, bool>,
    /// Drains the serial registers.
    ccd_dump_gate: Signal<Out, bool>,
    /// A rising edge starts a conversion of all eight sides.
    adc_strobe: Signal<Out, bool>,
    /// Each CCD's left pixel; taken four clock edges after the one that raised the strobe.
    adc_left: [Signal<In, Bits<16>>; CCDS],
    /// Each CCD's right pixel, taken with the left.
    adc_right: [Signal<In, Bits<16>>; CCDS],
    /// The housekeeping ADC's multiplexer.
    hk_channel: Signal<Out, Bits<4>>,
    /// A rising edge starts a conversion.
    hk_convert: Signal<Out, bool>,
    /// Taken at the clock edge that lowers `hk_convert`.
    hk_data: Signal<In, Bits<16>>,

    line_ready: Reg<bool>,
    columns: Signal<Local, Bits<13>>,
    channels_ready: Signal<Local, bool>,
    masks_are_clear: Signal<Local, bool>,
    active: Signal<Local, bool>,
    bad_request: Signal<Local, bool>,
    status: Signal<Local, Bits<4>>,
    packet_dropped: Signal<Local, bool>,
    word_counts: Signal<Local, bool>,
    port: [DraftPort<A>; CCDS],
    arbiter: BusArbiter,
    failures: EventFunnel,
    drops: EventFunnel,
    supervisor: Supervisor<true, A>,
    memory: ListRam<A>,
    walker: ColumnWalker<A>,
    sequencer: Sequencer<1, 13, false>,
    /// Each side has room for a line and three quarters.
    channel: [Channel<12, 9, false, REPORT_WORDS>; CCDS],
}

#[gateware]
impl Logic for Ffee {
    #[hdl_gen]
    fn update(&mut self) {
        self.columns.next = self.supervisor.clocking.val().columns;
        self.spw_dout.next = 0.into();
        self.spw_sout.next = 0.into();
        self.channels_ready.next = true;
        self.masks_are_clear.next = true;
        self.active.next = self.sequencer.busy.val();
        self.bad_request.next = false;
        self.status.next = 0.into();
        self.packet_dropped.next = false;
        for n in 0..CCDS {
            self.port[n].din.next = self.spw_din.val().get_bit(n);
            self.port[n].sin.next = self.spw_sin.val().get_bit(n);
            self.spw_dout.next = self.spw_dout.val().replace_bit(n, self.port[n].dout.val());
            self.spw_sout.next = self.spw_sout.val().replace_bit(n, self.port[n].sout.val());
            self.port[n].tick.next =
                self.supervisor.tick.val() && self.supervisor.route.val() == n.to_bits();
            self.port[n].time_code.next = self.supervisor.time_code.val();
            self.port[n].response.next = self.arbiter.response[n].val();
            self.port[n].packet.next = self.channel[n].tx.val();
            self.port[n].packet_valid.next = self.channel[n].tx_valid.val();
            self.port[n].in_packet.next = self.channel[n].in_packet.val();
            self.arbiter.request[n].next = self.port[n].bus.val();

            self.failures.raised[n].next = self.port[n].request_failed.val();
            if self.failures.passing[n].val() {
                self.bad_request.next = true;
                self.status.next = self.port[n].status.val();
            }
            self.drops.raised[n].next = self.port[n].packet_dropped.val();
            self.packet_dropped.next = self.packet_dropped.val() || self.drops.passing[n].val();

            self.walker.list_start[n].next = self.supervisor.list_start[n].val();
            self.walker.list_words[n].next = self.supervisor.list_words[n].val();

            self.channel[n].start.next = self.supervisor.start.val();
            self.channel[n].stop.next = self.supervisor.stop.val();
            self.channel[n].label.next = self.supervisor.label.val();
            self.channel[n].ccd.next = n.to_bits();
            self.channel[n].time_code.next = self.supervisor.pattern_time_code.val();
            self.channel[n].has_windows.next = self.supervisor.has_windows.val();
            self.channel[n].uses_pattern.next = self.supervisor.uses_pattern.val();
            self.channel[n].framing.next = self.supervisor.framing.val();
            self.channel[n].columns.next = self.columns.val();
            self.channel[n].report.next = self.supervisor.report.val();
            self.channel[n].window.next = self.walker.window.val();
            self.channel[n].window_valid.next = self.walker.window_valid[n].val();
            self.channel[n].position.next = self.sequencer.position.val();
            self.channel[n].strobed.next = self.sequencer.strobed.val();
            self.channel[n].section_ended.next = self.sequencer.section_ended.val();
            self.channel[n].adc[0].next = self.adc_left[n].val();
            self.channel[n].adc[1].next = self.adc_right[n].val();
            self.channel[n].may_start.next = self.port[n].may_start.val();
            self.channel[n].tx_ready.next = self.port[n].packet_ready.val();
            self.channels_ready.next =
                self.channels_ready.val() && self.channel[n].line_ready.val();
            self.masks_are_clear.next =
                self.masks_are_clear.val() && self.channel[n].mask_is_clear.val();
            self.active.next = self.active.val() || self.channel[n].busy.val();
        }
        self.arbiter.memory.next = self.supervisor.response.val();

        self.supervisor.sync_pin.next = self.sync.val();
        comment!("Every sync starts a cycle, so the frame number is always 0.");
        self.supervisor.major_pin.next = true;
        self.ccd_power.next = self.supervisor.power.val();
        self.hk_channel.next = self.supervisor.hk_channel.val();
        self.hk_convert.next = self.supervisor.hk_convert.val();
        self.supervisor.hk_data.next = self.hk_data.val();
        self.supervisor.bus.next = self.arbiter.bus.val();
        self.supervisor.access_ready.next = self.memory.rmap_ready.val();
        self.supervisor.word.next = self.memory.word.val().data;
        self.supervisor.word_valid.next = self.memory.word_for_rmap.val();
        self.supervisor.active.next = self.active.val();

        comment!("The walker reads each word once a row, and an upset counts once a readout.");
        self.word_counts.next = self.memory.word_for_rmap.val()
            || (self.memory.word_for_walker.val() && self.walker.is_last_walk.val());
        self.supervisor.events.next.link_causes =
            self.port[0].causes.val().placed::<32>(field::LINK_0)
                | self.port[1].causes.val().placed::<32>(field::LINK_1)
                | self.port[2].causes.val().placed::<32>(field::LINK_2)
                | self.port[3].causes.val().placed::<32>(field::LINK_3);
        self.supervisor.events.next.bad_request = self.bad_request.val();
        self.supervisor.events.next.status = self.status.val();
        self.supervisor.events.next.list_error = self.walker.list_error.val();
        self.supervisor.events.next.packet_dropped = self.packet_dropped.val();
        self.supervisor.events.next.line_held = self.sequencer.line_held.val();
        self.supervisor.events.next.word_corrected =
            self.word_counts.val() && self.memory.word.val().corrected;
        self.supervisor.events.next.word_uncorrectable =
            self.word_counts.val() && self.memory.word.val().uncorrectable;

        self.memory.rmap.next = self.supervisor.access.val();
        self.memory.rmap_address.next = self.supervisor.access_address.val();
        self.memory.walker_valid.next = self.walker.fetch_valid.val();
        self.memory.walker_address.next = self.walker.fetch_address.val();

        self.walker.start.next = self.supervisor.start.val() && self.supervisor.has_windows.val();
        self.walker.stop.next = self.supervisor.stop.val();
        self.walker.new_row.next = self.sequencer.new_row.val();
        self.walker.row.next = self.sequencer.row.val();
        self.walker.rows.next = self.supervisor.clocking.val().rows;
        self.walker.masks_are_clear.next = self.masks_are_clear.val();
        self.walker.fetch_ready.next = self.memory.walker_ready.val();
        self.walker.word.next = self.memory.word.val().data;
        self.walker.word_valid.next = self.memory.word_for_walker.val();

        comment!("The CCDs share their clocks, so a line waits for the slowest link.");
        self.line_ready.next = self.channels_ready.val() && !self.walker.busy.val();
        self.sequencer.start.next = self.supervisor.report.val().done;
        self.sequencer.stop.next = self.supervisor.stop.val();
        self.sequencer.clocking.next = self.supervisor.clocking.val();
        self.sequencer.is_partial.next = self.supervisor.is_partial.val();
        self.sequencer.line_ready.next = self.line_ready.val();
        self.ccd_image.next = self.sequencer.image_phases[0].val();
        self.ccd_store.next = self.sequencer.pins.val().parallel;
        self.ccd_serial.next = self.sequencer.pins.val().serial;
        self.ccd_reset_gate.next = self.sequencer.pins.val().reset_gate;
        self.ccd_dump_gate.next = self.sequencer.pins.val().dump_gate;
        self.adc_strobe.next = self.sequencer.pins.val().adc_strobe;
    }
}
