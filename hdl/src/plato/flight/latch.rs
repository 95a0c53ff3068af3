use feegate_icd::plato::CCDS;
use feegate_icd::plato::flight::{
    IMAGE_ROWS, LEAST_TRANSFER_UNITS, Mode, PACKET_BYTES, PIXEL_CLOCKS, SENDS_E, SENDS_F,
    TRANSFER_UNIT_CLOCKS, WINDOW_SIZES,
};

use super::{A, CycleSettings, FrameSettings, Job, WindowList};
use crate::plato::control::{Clocking, Framing};
use crate::prelude::*;

const UNIT_SHIFT: u32 = TRANSFER_UNIT_CLOCKS.ilog2();
const LEAST_TRANSFER: u32 = LEAST_TRANSFER_UNITS * TRANSFER_UNIT_CLOCKS;
const LEAST_PACKET_WORDS: u32 = *PACKET_BYTES.start() / 2;
pub const MOST_PACKET_WORDS: u32 = *PACKET_BYTES.end() / 2;
const LEAST_SIZE: u32 = *WINDOW_SIZES.start();
const MOST_SIZE: u32 = *WINDOW_SIZES.end();

/// What is latched of one CCD's windows.
#[derive(Default, Group, LogicBlock)]
struct List {
    start: Reg<Bits<A>>,
    words: Reg<Bits<16>>,
    width: Reg<Bits<6>>,
    height: Reg<Bits<6>>,
}

/// Holds the settings from one sync to the next, and puts them in the readout's terms.
///
/// A value that the readout cannot use becomes the nearest that it can. The outputs are right
/// four clocks after a latch.
#[derive(Default, LogicBlock, Module)]
pub struct SettingsLatch {
    /// For one clock: takes `next_cycle` and the lists.
    pub latch_cycle: Signal<In, bool>,
    /// For one clock: takes `next_frame`.
    pub latch_frame: Signal<In, bool>,
    pub next_cycle: Signal<In, CycleSettings>,
    pub next_frame: Signal<In, FrameSettings>,
    pub list_start: [Signal<In, Bits<A>>; CCDS],
    pub list_words: [Signal<In, Bits<16>>; CCDS],
    pub window_width: [Signal<In, Bits<6>>; CCDS],
    pub window_height: [Signal<In, Bits<6>>; CCDS],
    /// From a clock after the latch.
    pub frame_number: Signal<In, Bits<2>>,
    /// From two clocks after the latch.
    pub mode: Signal<In, Bits<4>>,
    /// From a clock after the latch.
    pub cycle: OutReg<CycleSettings>,
    pub job: OutReg<Job>,
    pub clocking: Signal<Out, Clocking>,
    pub framing: Signal<Out, Framing>,
    /// That of the CCD in `job`.
    pub list: OutReg<WindowList>,

    frame: Reg<FrameSettings>,
    ccd: [List; CCDS],
    /// As written.
    width: Reg<Bits<6>>,
    height: Reg<Bits<6>>,
    /// Read or dumped.
    lines: Reg<Bits<17>>,
    rows: Reg<Bits<13>>,
    overscan_lines: Reg<Bits<17>>,
    columns: Reg<Bits<13>>,
    transfer_units: Reg<Bits<13>>,
    line_transfer: Reg<Bits<16>>,
    packet_words: Reg<Bits<14>>,
    reads_image: Reg<bool>,
    sends_e: Reg<bool>,
    sends_f: Reg<bool>,
    is_windowing: Signal<Local, bool>,
    is_pattern: Signal<Local, bool>,
    asked_words: Signal<Local, Bits<15>>,
    old_cycle: Ghost<CycleSettings>,
    was_latched: Ghost<bool>,
    /// A one for each clock since reset.
    age: Ghost<Bits<2>>,
}

#[gateware]
impl Logic for SettingsLatch {
    #[hdl_gen]
    fn update(&mut self) {
        if self.latch_frame.val() {
            self.frame.next = self.next_frame.val();
        }
        if self.latch_cycle.val() {
            self.cycle.next = self.next_cycle.val();
            for n in 0..CCDS {
                self.ccd[n].start.next = self.list_start[n].val();
                self.ccd[n].words.next = self.list_words[n].val();
                self.ccd[n].width.next = self.window_width[n].val();
                self.ccd[n].height.next = self.window_height[n].val();
            }
        }

        comment!(
            "The final dump is more lines of the image or the overscan, beyond the last row read."
        );
        self.lines.next = bit_cast::<17, 16>(self.cycle.val().v_end)
            + bit_cast::<17, 16>(self.cycle.val().n_final_dump)
            + 1;
        if self.lines.val() > IMAGE_ROWS.to_bits() {
            self.rows.next = IMAGE_ROWS.to_bits();
            self.overscan_lines.next = self.lines.val() - IMAGE_ROWS.to_bits();
        } else {
            self.rows.next = self.lines.val().get_bits::<13>(0);
            self.overscan_lines.next = 0.into();
        }
        self.columns.next = bit_cast::<13, 12>(self.cycle.val().h_end) + 1;
        self.transfer_units.next = bit_cast::<13, 12>(self.cycle.val().parallel_toi_period)
            + bit_cast::<13, 12>(self.cycle.val().parallel_clk_overlap);
        if self.transfer_units.val() < LEAST_TRANSFER_UNITS.to_bits() {
            self.line_transfer.next = LEAST_TRANSFER.to_bits();
        } else {
            self.line_transfer.next =
                bit_cast::<16, 13>(self.transfer_units.val()) << UNIT_SHIFT.to_bits::<2>();
        }
        self.clocking.next.rows = self.rows.val();
        self.clocking.next.columns = self.columns.val();
        self.clocking.next.overscan_lines = self.overscan_lines.val();
        self.clocking.next.first_row = bit_cast::<17, 16>(self.cycle.val().v_start);
        self.clocking.next.last_row = bit_cast::<17, 16>(self.cycle.val().v_end);
        self.clocking.next.pixel_period = PIXEL_CLOCKS.to_bits();
        self.clocking.next.line_transfer = self.line_transfer.val();

        match self.frame_number.val().index() {
            0 => self.job.next.ccd = self.cycle.val().ccd_readout_order.get_bits::<2>(0),
            1 => self.job.next.ccd = self.cycle.val().ccd_readout_order.get_bits::<2>(2),
            2 => self.job.next.ccd = self.cycle.val().ccd_readout_order.get_bits::<2>(4),
            _ => self.job.next.ccd = self.cycle.val().ccd_readout_order.get_bits::<2>(6),
        }
        for n in 0..CCDS {
            if self.job.val().ccd == n.to_bits() {
                self.list.next.start = self.ccd[n].start.val();
                self.list.next.words = self.ccd[n].words.val();
                self.width.next = self.ccd[n].width.val();
                self.height.next = self.ccd[n].height.val();
            }
        }
        if self.width.val() < LEAST_SIZE.to_bits() {
            self.list.next.width = LEAST_SIZE.to_bits();
        } else if self.width.val() > MOST_SIZE.to_bits() {
            self.list.next.width = MOST_SIZE.to_bits();
        } else {
            self.list.next.width = self.width.val();
        }
        if self.height.val() < LEAST_SIZE.to_bits() {
            self.list.next.height = LEAST_SIZE.to_bits();
        } else if self.height.val() > MOST_SIZE.to_bits() {
            self.list.next.height = MOST_SIZE.to_bits();
        } else {
            self.list.next.height = self.height.val();
        }

        self.is_windowing.next = self.mode.val() == Mode::Windowing.to_bits()
            || self.mode.val() == Mode::WindowingPattern.to_bits();
        self.is_pattern.next = self.mode.val() == Mode::FullImagePattern.to_bits()
            || self.mode.val() == Mode::WindowingPattern.to_bits();
        self.reads_image.next = self.cycle.val().v_start <= self.cycle.val().v_end
            && self.cycle.val().v_start < IMAGE_ROWS.to_bits();
        self.job.next.has_readout = self.frame.val().ccd_read_en
            && self.mode.val() != Mode::On.to_bits()
            && self.mode.val() != Mode::StandBy.to_bits();
        self.job.next.has_windows = self.is_windowing.val()
            && self.frame.val().ccd_read_en
            && self.cycle.val().digitise_en
            && self.reads_image.val();
        self.job.next.uses_pattern = self.is_pattern.val();

        comment!("A windowing mode that reads only overscan sends whole lines of both sides.");
        self.sends_e.next = self.cycle.val().digitise_en
            && (self.is_windowing.val() || self.frame.val().sensor_sel.flag(SENDS_E));
        self.sends_f.next = self.cycle.val().digitise_en
            && (self.is_windowing.val() || self.frame.val().sensor_sel.flag(SENDS_F));
        self.asked_words.next = self.cycle.val().packet_size.get_bits::<15>(1);
        if self.asked_words.val() < LEAST_PACKET_WORDS.to_bits() {
            self.packet_words.next = LEAST_PACKET_WORDS.to_bits();
        } else if self.asked_words.val() > MOST_PACKET_WORDS.to_bits() {
            self.packet_words.next = MOST_PACKET_WORDS.to_bits();
        } else {
            self.packet_words.next = self.asked_words.val().get_bits::<14>(0);
        }
        self.framing.next.packet_words = self.packet_words.val();
        self.framing.next.sends_left = self.sends_e.val();
        self.framing.next.sends_right = self.sends_f.val();
        self.framing.next.window_width = self.list.val().width;
        self.framing.next.window_height = self.list.val().height;

        self.old_cycle.next = self.cycle.val();
        self.was_latched.next = self.latch_cycle.val();
        self.age.next = (self.age.val() << 1) | 1;
        invariant!(
            the_settings_change_only_with_a_latch,
            self.was_latched.val() || self.cycle.val() == self.old_cycle.val()
        );
        if self.age.val().all() {
            invariant!(
                the_readout_can_use_every_setting,
                self.rows.val() != 0
                    && self.columns.val() != 0
                    && self.line_transfer.val() >= LEAST_TRANSFER.to_bits()
                    && self.packet_words.val() >= LEAST_PACKET_WORDS.to_bits()
                    && self.list.val().height <= MOST_SIZE.to_bits()
            );
        }
    }
}
