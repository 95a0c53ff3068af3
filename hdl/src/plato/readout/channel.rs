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
/// The bits of [`Witness::strobes`] whose pixels do not show in each side's level yet.
const ON_THEIR_WAY: [u64; 2] = [0x3F, 0x7F];

/// What the properties know of a readout.
#[derive(Default, Group, LogicBlock)]
struct Witness {
    /// Each of these three is as it was a clock ago.
    column: Ghost<Bits<12>>,
    columns: Ghost<Bits<13>>,
    discarding: Ghost<bool>,
    /// Bit n is set n + 1 clocks after a strobe.
    strobes: Ghost<Bits<7>>,
    /// Likewise after a word of the report, which is counted when the level shows it.
    reports: Ghost<Bits<2>>,
    report_words: Ghost<Bits<7>>,
    /// Since the last strobe.
    was_ready: Ghost<bool>,
    has_pixels: Ghost<bool>,
    /// The pixels that may follow without a new `line_ready`.
    to_come: Signal<Local, Bits<16>>,
    /// For each side, those, and the pixels that are in its buffer or on their way.
    committed: [Signal<Local, Bits<16>>; 2],
}

/// The way of one CCD's pixels from its two ADCs to a stream of packets.
///
/// Packets leave in the order in which the two sides release them, which depends on the settings
/// and the list alone (IF-886).
#[derive(Default, LogicBlock, Module)]
pub struct Channel<
    const PIXEL_BITS: usize,
    const TICKET_BITS: usize,
    const WHOLE_OVERSCAN: bool,
    const REPORT_WORDS: usize,
> {
    /// For one clock: a readout starts.
    pub start: Signal<In, bool>,
    /// Finishes the packet being sent and discards the rest.
    pub stop: Signal<In, bool>,
    pub label: Signal<In, Label>,
    pub ccd: Signal<In, Bits<2>>,
    pub time_code: Signal<In, Bits<3>>,
    pub framing: Signal<In, Framing>,
    pub columns: Signal<In, Bits<13>>,
    pub has_windows: Signal<In, bool>,
    pub uses_pattern: Signal<In, bool>,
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
    seen: Witness,
}

impl<
    const PIXEL_BITS: usize,
    const TICKET_BITS: usize,
    const WHOLE_OVERSCAN: bool,
    const REPORT_WORDS: usize,
> Channel<PIXEL_BITS, TICKET_BITS, WHOLE_OVERSCAN, REPORT_WORDS>
{
    const CAPACITY: usize = {
        assert!(
            SHORTEST_PAYLOAD << TICKET_BITS >= 2 << PIXEL_BITS,
            "every packet in the buffers needs a ticket"
        );
        (1 << PIXEL_BITS) - MARGIN
    };
    const LONGEST_LINE: usize = Self::CAPACITY - REPORT_WORDS;
    /// `line_ready` may be blind to two pixels.
    const MOST_COMMITTED: usize = Self::CAPACITY + 2;
}

#[gateware]
impl<
    const PIXEL_BITS: usize,
    const TICKET_BITS: usize,
    const WHOLE_OVERSCAN: bool,
    const REPORT_WORDS: usize,
> Logic for Channel<PIXEL_BITS, TICKET_BITS, WHOLE_OVERSCAN, REPORT_WORDS>
{
    #[hdl_gen]
    fn update(&mut self) {
        self.payload_words.next = self.framing.val().packet_words - HEADER_WORDS.to_bits();
        self.level_limit.next =
            Self::CAPACITY.to_bits() - bit_cast::<PIXEL_BITS, 13>(self.columns.val());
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
        self.selector.sends_left.next = self.framing.val().sends_left;
        self.selector.sends_right.next = self.framing.val().sends_right;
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

        self.seen.column.next = self.position.val().column;
        self.seen.columns.next = self.columns.val();
        self.seen.discarding.next = self.discarding.val();
        self.seen.strobes.next = (self.seen.strobes.val() << 1).replace_bit(0, self.strobed.val());
        self.seen.was_ready.next =
            self.line_ready.val() || (self.seen.was_ready.val() && !self.strobed.val());
        self.seen.has_pixels.next =
            self.strobed.val() || (self.seen.has_pixels.val() && !self.discarding.val());
        self.seen.reports.next =
            (self.seen.reports.val() << 1).replace_bit(0, self.report.val().valid);
        if self.discarding.val() {
            self.seen.report_words.next = 0.into();
        } else if self.seen.reports.val().get_bit(1) {
            self.seen.report_words.next = self.seen.report_words.val() + 1;
        }
        assumption!(
            one_report_comes_before_the_pixels,
            self.seen.report_words.val() <= REPORT_WORDS.to_bits()
                && !(self.report.val().valid && (self.seen.has_pixels.val() || self.strobed.val()))
        );
        if self.seen.has_pixels.val() || self.strobed.val() {
            assumption!(
                a_line_keeps_its_length_and_fits_a_buffer,
                self.columns.val() == self.seen.columns.val()
                    && bit_cast::<13, 12>(self.position.val().column) < self.columns.val()
                    && bit_cast::<16, 13>(self.columns.val()) <= Self::LONGEST_LINE.to_bits()
            );
            comment!("Else a line would wait for a packet that only that line can release.");
            assumption!(
                a_packet_and_a_line_fit_a_buffer,
                bit_cast::<16, 14>(self.payload_words.val())
                    + bit_cast::<16, 13>(self.columns.val())
                    <= Self::CAPACITY.to_bits()
            );
        }
        if self.strobed.val() {
            assumption!(strobes_are_eight_clocks_apart, self.seen.strobes.val() == 0);
            assumption!(
                a_line_starts_only_when_ready,
                self.seen.was_ready.val() || self.position.val().column > self.seen.column.val()
            );
        } else {
            assumption!(
                the_column_changes_only_with_a_strobe,
                self.position.val().column == self.seen.column.val()
            );
        }

        self.seen.to_come.next = bit_cast::<16, 13>(self.columns.val());
        if self.strobed.val() || !self.seen.was_ready.val() {
            self.seen.to_come.next =
                self.seen.to_come.val() - bit_cast::<16, 12>(self.position.val().column) - 1;
        }
        self.seen.committed[0].next = bit_cast::<16, PIXEL_BITS>(self.buffer[0].level.val());
        self.seen.committed[1].next = bit_cast::<16, PIXEL_BITS>(self.buffer[1].level.val());
        for i in 0..2 {
            self.seen.committed[i].next = self.seen.committed[i].val() + self.seen.to_come.val();
            if self.strobed.val() || (self.seen.strobes.val() & ON_THEIR_WAY[i]).any() {
                self.seen.committed[i].next = self.seen.committed[i].val() + 1;
            }
        }
        if self.seen.has_pixels.val() {
            invariant!(
                the_rest_of_the_line_has_room,
                self.seen.committed[0].val() <= Self::MOST_COMMITTED.to_bits()
                    && self.seen.committed[1].val() <= Self::MOST_COMMITTED.to_bits()
            );
        } else if !self.seen.discarding.val() {
            invariant!(
                only_the_report_comes_before_the_pixels,
                self.buffer[0].level.val()
                    <= bit_cast::<PIXEL_BITS, 7>(self.seen.report_words.val())
                    && self.buffer[1].level.val() == 0
            );
        }
        cover!(
            a_packet_of_pixels_leaves,
            self.packetiser.ticket_ready.val() && self.tickets.head.val().is_right
        );
    }
}
