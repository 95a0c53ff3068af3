use feegate_icd::plato::Mode;
use feegate_icd::plato::map::SIDE_ALTERNATE;
use feegate_icd::plato::packet::HEADER_BYTES;

use super::mask::WindowMask;
use super::packet_buffer::PacketBuffer;
use super::packetiser::Packetiser;
use super::pattern::PatternGenerator;
use super::selector::PixelSelector;
use super::{Position, Ticket};
use crate::common::Fifo;
use crate::plato::control::{Framing, Label, Report};
use crate::plato::memory::WindowStart;
use crate::prelude::*;
use crate::spacewire::Character;

const HEADER_WORDS: usize = HEADER_BYTES / 2;
/// The payload of the shortest full packet.
const SHORTEST_PAYLOAD: usize = 16;
/// Words kept free, so that the last packets of a side, which may be shorter, find a ticket.
const MARGIN: usize = 4 * SHORTEST_PAYLOAD;

/// The way of one CCD's pixels from its two ADCs to a stream of packets.
///
/// Packets leave in the order in which the two sides release them, which depends on the settings
/// and the list alone (IF-886).
#[derive(Default, LogicBlock, Module)]
pub struct Channel<const PIXEL_BITS: usize, const TICKET_BITS: usize, const WHOLE_OVERSCAN: bool> {
    /// For one clock: a readout starts.
    pub start: Signal<In, bool>,
    /// Finishes the packet being sent and discards the rest.
    pub stop: Signal<In, bool>,
    pub label: Signal<In, Label>,
    pub ccd: Signal<In, Bits<2>>,
    pub time_code: Signal<In, Bits<3>>,
    pub framing: Signal<In, Framing>,
    pub columns: Signal<In, Bits<12>>,
    pub has_windows: Signal<In, bool>,
    /// Packets are still to be sent.
    pub busy: Signal<Out, bool>,
    pub report: Signal<In, Report>,
    pub mask_is_clear: Signal<Out, bool>,
    pub window: Signal<In, WindowStart>,
    pub window_valid: Signal<In, bool>,
    /// The mask is clear, and both buffers have room for a line.
    pub line_ready: Signal<Out, bool>,
    pub position: Signal<In, Position>,
    pub strobed: Signal<In, bool>,
    pub section_ended: Signal<In, bool>,
    /// Of the left and the right side.
    pub adc: [Signal<In, Bits<16>>; 2],
    pub may_start: Signal<In, bool>,
    pub in_packet: Signal<Out, bool>,
    pub tx: Signal<Out, Character>,
    pub tx_valid: Signal<Out, bool>,
    pub tx_ready: Signal<In, bool>,

    payload_words: Reg<Bits<14>>,
    level_limit: Reg<Bits<PIXEL_BITS>>,
    uses_pattern: Reg<bool>,
    sends_right: Reg<bool>,
    discarding: Reg<bool>,
    ticket: Reg<Ticket>,
    ticket_valid: Reg<bool>,
    mask: WindowMask,
    pattern: [PatternGenerator; 2],
    selector: PixelSelector<WHOLE_OVERSCAN>,
    buffer: [PacketBuffer<PIXEL_BITS>; 2],
    /// The packets of both sides, in the order of their release.
    tickets: Fifo<Ticket, TICKET_BITS>,
    packetiser: Packetiser,
}

impl<const PIXEL_BITS: usize, const TICKET_BITS: usize, const WHOLE_OVERSCAN: bool>
    Channel<PIXEL_BITS, TICKET_BITS, WHOLE_OVERSCAN>
{
    const CAPACITY: usize = {
        assert!(
            SHORTEST_PAYLOAD << TICKET_BITS >= 2 << PIXEL_BITS,
            "every packet in the buffers needs a ticket"
        );
        (1 << PIXEL_BITS) - MARGIN
    };
}

#[gateware]
impl<const PIXEL_BITS: usize, const TICKET_BITS: usize, const WHOLE_OVERSCAN: bool> Logic
    for Channel<PIXEL_BITS, TICKET_BITS, WHOLE_OVERSCAN>
{
    #[hdl_gen]
    fn update(&mut self) {
        self.uses_pattern.next = self.label.val().mode == Mode::CalibrationPattern.to_bits()
            || self.label.val().mode == Mode::WindowingPattern.to_bits();
        if self.framing.val().side == SIDE_ALTERNATE.to_bits() {
            self.sends_right.next = self.label.val().frame_counter.get_bit(0);
        } else {
            self.sends_right.next = self.framing.val().side.get_bit(0);
        }
        self.payload_words.next = self.framing.val().packet_words - HEADER_WORDS.to_bits();
        self.level_limit.next =
            Self::CAPACITY.to_bits() - bit_cast::<PIXEL_BITS, 12>(self.columns.val());
        self.discarding.next = self.stop.val() && !self.packetiser.in_packet.val();

        self.mask.start.next = self.start.val() && self.has_windows.val();
        self.mask.columns.next = self.columns.val();
        self.mask.width.next = self.framing.val().window_width;
        self.mask.height.next = self.framing.val().window_height;
        self.mask.window.next = self.window.val();
        self.mask.window_valid.next = self.window_valid.val();
        self.mask.column.next = self.position.val().column;
        self.mask.is_overscan.next = self.position.val().is_overscan;
        self.mask.advance.next = self.selector.advance_mask.val();
        self.mask_is_clear.next = !self.mask.clearing.val();

        self.selector.stop.next = self.stop.val();
        self.selector.has_windows.next = self.has_windows.val();
        self.selector.uses_pattern.next = self.uses_pattern.val();
        self.selector.sends_right.next = self.sends_right.val();
        self.selector.strobed.next = self.strobed.val();
        self.selector.section_ended.next = self.section_ended.val();
        self.selector.is_overscan.next = self.position.val().is_overscan;
        self.selector.report.next = self.report.val();

        self.pattern[0].is_right.next = false;
        self.pattern[1].is_right.next = true;
        self.ticket_valid.next = self.buffer[0].released.val() || self.buffer[1].released.val();
        self.ticket.next.is_right = self.buffer[1].released.val();
        for i in 0..2 {
            self.pattern[i].time_code.next = self.time_code.val();
            self.pattern[i].ccd.next = self.ccd.val();
            self.pattern[i].row.next = self.position.val().row;
            self.pattern[i].column.next = self.position.val().column.get_bits::<5>(0);

            self.selector.adc[i].next = self.adc[i].val();
            self.selector.pattern[i].next = self.pattern[i].pixel.val();
            self.selector.covered[i].next = self.mask.covered[i].val();

            self.buffer[i].clear.next = self.discarding.val();
            self.buffer[i].payload_words.next = self.payload_words.val();
            self.buffer[i].level_limit.next = self.level_limit.val();
            self.buffer[i].push.next = self.selector.push[i].val();
            self.buffer[i].pushed_word.next = self.selector.word[i].val();
            self.buffer[i].pushed_kind.next = self.selector.kind.val();
            self.buffer[i].finish.next = self.selector.finish[i].val();
            self.buffer[i].word_ready.next = self.packetiser.word_ready[i].val();
            self.packetiser.word[i].next = self.buffer[i].word.val();
            self.packetiser.word_valid[i].next = self.buffer[i].word_valid.val();
            if self.buffer[i].released.val() {
                self.ticket.next.words = self.buffer[i].released_words.val();
                self.ticket.next.kind = self.buffer[i].released_kind.val();
                self.ticket.next.is_last = self.buffer[i].released_is_last.val();
            }
        }
        self.line_ready.next = self.buffer[0].has_room.val()
            && self.buffer[1].has_room.val()
            && !self.mask.clearing.val();

        self.tickets.clear.next = self.discarding.val();
        self.tickets.push.next = self.ticket_valid.val();
        self.tickets.tail.next = self.ticket.val();
        self.tickets.head_ready.next = self.packetiser.ticket_ready.val();

        self.packetiser.start.next = self.start.val();
        self.packetiser.label.next = self.label.val();
        self.packetiser.ccd.next = self.ccd.val();
        self.packetiser.ticket.next = self.tickets.head.val();
        self.packetiser.ticket_valid.next = self.tickets.head_valid.val();
        self.packetiser.may_start.next = self.may_start.val() && !self.stop.val();
        self.packetiser.tx_ready.next = self.tx_ready.val();
        self.in_packet.next = self.packetiser.in_packet.val();
        self.tx.next = self.packetiser.tx.val();
        self.tx_valid.next = self.packetiser.tx_valid.val();
        self.busy.next = self.packetiser.in_packet.val()
            || self.tickets.head_valid.val()
            || self.tickets.level.val() != 0;
    }
}
