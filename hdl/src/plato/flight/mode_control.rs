use feegate_icd::plato::flight::Mode;

use crate::plato::control::Label;
use crate::prelude::*;

/// The last clock of `Preparing`, by which the latch has worked out a readout's settings.
const PREPARED: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Preparing,
    /// The housekeeping, and then any readout.
    Sending,
    Stopping,
}

/// Changes the mode at frame number 0, and starts and ends what each sync sends.
///
/// A sync that comes while it is busy starts nothing. If that was frame number 0, the next sync
/// latches in its place, or readouts that always span frame number 0 would keep the mode for ever.
#[derive(Default, LogicBlock, Module)]
pub struct ModeControl {
    /// High for the first clock in which the next three show a new sync.
    pub tick: Signal<In, bool>,
    pub frame_number: Signal<In, Bits<2>>,
    pub frame_counter: Signal<In, Bits<16>>,
    pub next_time_code: Signal<In, Bits<3>>,
    /// `ccd_mode_config`.
    pub asked_mode: Signal<In, Bits<4>>,
    /// For one clock.
    pub immediate_on: Signal<In, bool>,
    /// The housekeeping is being reported, the CCD clocked, or packets are still to be sent.
    pub active: Signal<In, bool>,
    /// The mode in effect.
    pub mode: OutReg<Bits<4>>,
    /// The CCDs need power in this mode.
    pub is_powered: Signal<Out, bool>,
    /// For one clock: take the settings of a frame, and of a cycle.
    pub latch_frame: Signal<Out, bool>,
    pub latch_cycle: Signal<Out, bool>,
    /// For one clock: the housekeeping starts.
    pub start: OutReg<bool>,
    /// No readout may go on: stop the clocks, and discard every packet that has not started.
    pub stop: Signal<Out, bool>,
    /// As latched at the sync.
    pub label: OutReg<Label>,
    /// The low bits of that sync's time-code.
    pub time_code: OutReg<Bits<3>>,

    state: Reg<State>,
    /// Clocks in `Preparing`, or without `active`. A pixel reaches the packet queue in fewer than 16.
    count: Reg<Bits<4>>,
    missed_cycle: Reg<bool>,
    starts_cycle: Signal<Local, bool>,
    may_follow: Signal<Local, bool>,
    is_imaging: Signal<Local, bool>,
    old_mode: Ghost<Bits<4>>,
    was_tick: Ghost<bool>,
    /// A frame number 0 has come since the clock after the last latch of a cycle.
    had_frame_0: Ghost<bool>,
    was_latched: Ghost<bool>,
    was_immediate: Ghost<bool>,
}

#[gateware]
impl Logic for ModeControl {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_imaging.next = self.mode.val() == Mode::FullImage.to_bits()
            || self.mode.val() == Mode::Windowing.to_bits();
        self.is_powered.next = self.is_imaging.val() || self.mode.val() == Mode::StandBy.to_bits();
        if self.asked_mode.val() == Mode::On.to_bits() {
            self.may_follow.next = !self.is_imaging.val();
        } else if self.asked_mode.val() == Mode::StandBy.to_bits() {
            self.may_follow.next = self.is_imaging.val() || self.mode.val() == Mode::On.to_bits();
        } else if self.asked_mode.val() == Mode::FullImage.to_bits()
            || self.asked_mode.val() == Mode::Windowing.to_bits()
        {
            self.may_follow.next = self.mode.val() == Mode::StandBy.to_bits();
        } else {
            self.may_follow.next = self.mode.val() == Mode::On.to_bits()
                && (self.asked_mode.val() == Mode::FullImagePattern.to_bits()
                    || self.asked_mode.val() == Mode::WindowingPattern.to_bits());
        }

        self.latch_frame.next = self.tick.val() && self.state.val() == State::Idle;
        self.starts_cycle.next = self.frame_number.val() == 0 || self.missed_cycle.val();
        self.latch_cycle.next = self.latch_frame.val() && self.starts_cycle.val();
        if self.tick.val() {
            self.missed_cycle.next = self.starts_cycle.val() && self.state.val() != State::Idle;
        }
        comment!("Between readouts too, so that nothing an upset leaves behind reaches the next.");
        self.stop.next = self.state.val() != State::Sending;
        if self.latch_cycle.val() && self.may_follow.val() {
            self.mode.next = self.asked_mode.val();
        }

        self.start.next = false;
        self.count.next = 0.into();
        match self.state.val() {
            State::Idle => {
                if self.tick.val() {
                    self.label.next.frame_number = self.frame_number.val();
                    self.label.next.frame_counter = self.frame_counter.val();
                    self.time_code.next = self.next_time_code.val();
                    self.state.next = State::Preparing;
                }
            }
            State::Preparing => {
                self.label.next.mode = self.mode.val();
                if self.count.val() >= PREPARED {
                    self.start.next = !self.immediate_on.val();
                    self.state.next = State::Sending;
                } else {
                    self.count.next = self.count.val() + 1;
                }
            }
            _ => {
                if !self.active.val() {
                    self.count.next = self.count.val() + 1;
                }
                if self.count.val().all() {
                    self.state.next = State::Idle;
                }
            }
        }
        if self.immediate_on.val() {
            self.mode.next = Mode::On.to_bits();
            self.count.next = 0.into();
            if self.state.val() != State::Idle {
                self.state.next = State::Stopping;
            }
        }

        self.old_mode.next = self.mode.val();
        self.was_tick.next = self.tick.val();
        self.was_latched.next = self.latch_cycle.val();
        self.had_frame_0.next = (self.tick.val() && self.frame_number.val() == 0)
            || (self.had_frame_0.val() && !self.was_latched.val());
        self.was_immediate.next = self.immediate_on.val();
        if self.was_immediate.val() {
            invariant!(
                immediate_on_leads_to_on,
                self.mode.val() == Mode::On.to_bits() && self.stop.val()
            );
        } else if self.mode.val() != self.old_mode.val() {
            invariant!(
                the_mode_changes_only_at_a_sync_that_starts_a_cycle,
                self.was_tick.val() && self.had_frame_0.val()
            );
            if self.is_imaging.val() || self.old_mode.val() > Mode::StandBy.to_bits() {
                invariant!(
                    imaging_starts_and_ends_in_stand_by,
                    self.mode.val() == Mode::StandBy.to_bits()
                        || self.old_mode.val() == Mode::StandBy.to_bits()
                );
            } else {
                invariant!(
                    every_other_change_starts_or_ends_in_on,
                    self.mode.val() == Mode::On.to_bits()
                        || self.old_mode.val() == Mode::On.to_bits()
                );
            }
        }
        invariant!(
            only_the_six_modes_are_entered,
            self.is_powered.val() || self.mode.val() <= Mode::WindowingPattern.to_bits()
        );
        if !self.stop.val() {
            invariant!(
                the_headers_have_the_mode_in_effect,
                self.label.val().mode == self.mode.val()
            );
        }
        cover!(
            immediate_on_ends_imaging,
            self.was_immediate.val() && self.old_mode.val() == Mode::FullImage.to_bits()
        );
    }
}
