use feegate_icd::hessi::packet::Apid;

use super::event::EventWriter;
use super::groups::Grouper;
use super::plan::LinePlan;
use super::sums::RollLine;
use crate::hessi::block::BlockSender;
use crate::hessi::parameters::{RollSettings, Summation};
use crate::hessi::period::Period;
use crate::hessi::{Action, Channel, Order, slot};
use crate::prelude::*;

const SCIENCE_SLOT: u64 = slot(Apid::RollImage);
const DIAGNOSTIC_SLOT: u64 = slot(Apid::RollDiagnostic);
/// The ticks after which an event packet is sent, before its cycle numbers overflow.
const LONGEST_OPEN: u64 = 16_384;

/// Leads a cycle of the roll sensor through its steps.
#[derive(Default, LogicBlock, Module)]
pub struct RollCycle {
    pub restart: Signal<In, bool>,
    pub settings: Signal<In, RollSettings>,
    pub summation: Signal<In, Summation>,
    pub is_diagnostic: Signal<In, bool>,
    /// For one clock, with the time and the cycles missed.
    pub start: Signal<In, bool>,
    pub now: Signal<In, Bits<48>>,
    pub missed: Signal<In, Bits<16>>,
    pub done: OutReg<bool>,
    pub sample: Signal<In, Bits<12>>,
    pub sample_valid: Signal<In, bool>,
    pub sample_ready: Signal<Out, bool>,
    pub address: Signal<Out, Bits<12>>,
    pub word: Signal<In, Bits<16>>,
    pub fraction: Signal<In, Bits<9>>,
    pub update: Signal<Out, bool>,
    pub updated: Signal<Out, Bits<25>>,
    pub order: Signal<Out, Order>,
    pub order_valid: Signal<Out, bool>,
    pub order_ready: Signal<In, bool>,
    pub opens: Signal<In, bool>,
    /// That of the first trigger of the event that is being written.
    pub event_time: Signal<Out, Bits<48>>,
    /// For one clock.
    pub wrote_event: Signal<Out, bool>,
    pub is_blanked: Signal<Out, bool>,
    pub is_updating: Signal<Out, bool>,

    line: RollLine,
    plan: LinePlan,
    grouper: Grouper,
    writer: EventWriter,
    sender: BlockSender<11>,
    images: Period<18>,
    /// Of the last eight lines.
    times: Ram<Bits<48>, 3>,
    numbers: Ram<Bits<16>, 3>,
    /// The cycle has started, and its line waits until a stale event packet has left.
    is_starting: Reg<bool>,
    newest: Reg<Bits<3>>,
    /// It counts ticks, so missed cycles too.
    number: Reg<Bits<16>>,
    has_line: Reg<bool>,
    is_stale: Signal<Local, bool>,
    reads_line: Signal<Local, bool>,
    seeks_events: Signal<Local, bool>,
    has_triggered: Signal<Local, bool>,
    sends_image: Signal<Local, bool>,
}

#[gateware]
impl Logic for RollCycle {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_stale.next = self.is_starting.val()
            && self.number.val() - self.writer.packet_cycle.val() >= LONGEST_OPEN;
        self.reads_line.next =
            self.is_starting.val() && (!self.is_stale.val() || self.order_ready.val());
        self.seeks_events.next = self.line.done.val() && !self.is_diagnostic.val();
        self.has_triggered.next = self.grouper.done.val() && self.grouper.has_triggered.val();
        self.sends_image.next = self.line.done.val() && self.is_diagnostic.val()
            || self.has_triggered.val() && self.images.is_first.val();

        self.times.write_enable.next = self.start.val();
        self.times.write_address.next = self.newest.val();
        self.times.write_data.next = self.now.val();
        self.times.read_address.next = self.newest.val() - self.grouper.group.val().age;
        self.event_time.next = self.times.read_data.val();
        self.numbers.write_enable.next = self.reads_line.val();
        self.numbers.write_address.next = self.newest.val();
        self.numbers.write_data.next = self.number.val();
        self.numbers.read_address.next = self.newest.val() - self.grouper.group.val().age;

        self.line.summation.next = self.summation.val();
        self.line.sums_time.next = self.settings.val().sums_time;
        self.line.is_first.next = !self.has_line.val();
        self.line.is_coarse.next = self.settings.val().is_coarse && self.is_diagnostic.val();
        self.line.offset.next = self.settings.val().offset;
        self.line.shine_margin.next = self.settings.val().shine_margin;
        self.line.newest.next = self.newest.val();
        self.line.start.next = self.reads_line.val();
        self.line.sample.next = self.sample.val();
        self.line.sample_valid.next = self.sample_valid.val();
        self.line.threshold.next = self.word.val();
        self.line.age.next = self.writer.age.val();
        self.sample_ready.next = self.line.sample_ready.val();
        if self.sender.is_busy.val() {
            self.line.index.next = self.sender.index.val();
        } else if self.grouper.group_valid.val() {
            self.line.index.next = self.writer.index.val();
        } else {
            self.line.index.next = self.grouper.pixel.val();
        }
        self.address.next = self.line.address.val() | self.grouper.address.val();

        self.plan.restart.next = self.restart.val();
        self.plan.sums_time.next = self.settings.val().sums_time;
        self.plan.shine_pixels.next = self.settings.val().shine_pixels;
        self.plan.shine_cycles.next = self.settings.val().shine_cycles;
        self.plan.update_period.next = self.settings.val().update_period;
        self.plan.asked_shift.next = self.settings.val().update_shift;
        self.plan.decide.next = self.seeks_events.val();
        self.plan.bright.next = self.line.bright.val();
        self.is_blanked.next = self.plan.is_blanked.val();
        self.is_updating.next = self.plan.is_updating.val();

        self.grouper.summation.next = self.summation.val();
        self.grouper.is_first.next = !self.has_line.val();
        self.grouper.may_trigger.next = self.plan.may_trigger.val();
        self.grouper.is_updating.next = self.plan.is_updating.val();
        self.grouper.update_shift.next = self.plan.update_shift.val();
        self.grouper.update_margin.next = self.settings.val().update_margin;
        self.grouper.start.next = self.seeks_events.val();
        self.grouper.sum.next = self.line.sum.val();
        self.grouper.exceeds.next = self.line.exceeds.val();
        self.grouper.word.next = self.word.val();
        self.grouper.fraction.next = self.fraction.val();
        self.grouper.group_ready.next = self.writer.group_ready.val();
        self.update.next = self.grouper.update.val();
        self.updated.next = self.grouper.updated.val();

        self.writer.sums_time.next = self.settings.val().sums_time;
        self.writer.group.next = self.grouper.group.val();
        self.writer.cycle.next = self.numbers.read_data.val();
        self.writer.group_valid.next = self.grouper.group_valid.val();
        self.writer.value.next = self.line.value.val();
        self.writer.order_ready.next = self.order_ready.val();
        self.writer.opens.next = self.opens.val();
        self.wrote_event.next = self.writer.group_ready.val();

        self.images.restart.next = self.restart.val();
        self.images.length.next = bit_cast::<18, 8>(self.settings.val().images) << 10;
        self.images.step.next = self.has_triggered.val();
        self.sender.start.next = self.sends_image.val();
        self.sender.last_index.next = 0x7FF.into();
        self.sender.is_wanted.next = true;
        self.sender.order_ready.next = self.order_ready.val();
        self.sender.slot.next = SCIENCE_SLOT.into();
        if self.is_diagnostic.val() {
            self.sender.slot.next = DIAGNOSTIC_SLOT.into();
        }
        self.sender.data.next = bit_cast::<16, 10>(self.line.value.val());
        if self.settings.val().is_summed {
            self.sender.data.next = bit_cast::<16, 13>(self.line.sum.val());
        }

        self.order.next = self.writer.order.val();
        if self.sender.is_busy.val() {
            self.order.next = self.sender.order.val();
        } else if self.is_stale.val() {
            self.order.next.channel = Channel::Events;
            self.order.next.action = Action::Close;
        }
        self.order_valid.next =
            self.is_stale.val() || self.writer.order_valid.val() || self.sender.order_valid.val();

        self.done.next =
            self.grouper.done.val() && !self.sends_image.val() || self.sender.done.val();
        if self.start.val() {
            self.number.next = self.number.val() + self.missed.val() + 1;
        }
        self.is_starting.next =
            self.start.val() || self.is_starting.val() && !self.reads_line.val();
        if self.done.val() {
            self.newest.next = self.newest.val() + 1;
            self.has_line.next = true;
        }
        if self.restart.val() {
            self.has_line.next = false;
        }
    }
}
