use feegate_icd::plato::Mode;

use super::{Clocking, Framing, Label};
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Value)]
enum State {
    Idle,
    Reading,
    Stopping,
}

/// Changes the mode at a sync (IF-923), holds a readout's settings, and ends the readout.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct ModeControl {
    pub tick: Signal<In, bool>,
    pub frame_number: Signal<In, Bits<2>>,
    pub frame_counter: Signal<In, Bits<16>>,
    pub next_time_code: Signal<In, Bits<3>>,
    /// The MODE register.
    pub next_mode: Signal<In, Bits<3>>,
    /// From the registers.
    pub next_clocking: Signal<In, Clocking>,
    /// From the registers.
    pub next_framing: Signal<In, Framing>,
    /// For one clock (IF-924).
    pub emergency: Signal<In, bool>,
    /// The housekeeping is being reported, the CCD clocked, or packets are still to be sent.
    pub active: Signal<In, bool>,
    /// The mode in effect.
    #[default(Reg::new(Mode::StandBy.to_bits()))]
    pub mode: OutReg<Bits<3>>,
    pub busy: Signal<Out, bool>,
    /// For one clock: a sync came while busy.
    pub overrun: OutReg<bool>,
    /// For one clock: the settings below are those of a new readout.
    pub start: OutReg<bool>,
    /// No readout may go on: stop the clocks, and discard every packet that has not started.
    pub stop: Signal<Out, bool>,
    /// As latched at the sync that started the readout.
    pub label: OutReg<Label>,
    pub has_windows: Signal<Out, bool>,
    pub is_partial: Signal<Out, bool>,
    pub uses_pattern: OutReg<bool>,
    /// The low bits of that sync's time-code.
    pub time_code: OutReg<Bits<3>>,
    /// As latched at that sync.
    pub clocking: OutReg<Clocking>,
    /// As latched at that sync.
    pub framing: OutReg<Framing>,

    state: Reg<State>,
    /// Clocks without `active`. A pixel passes from the ADC to the packet queue in fewer.
    quiet: Reg<Bits<4>>,
    #[default(Reg::new(Mode::StandBy.to_bits()))]
    old_mode: Ghost<Bits<3>>,
    was_tick: Ghost<bool>,
    was_emergency: Ghost<bool>,
}

#[gateware]
impl Logic for ModeControl {
    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.state.val() != State::Idle;
        comment!("Between readouts too, so that nothing an upset leaves behind reaches the next.");
        self.stop.next = self.state.val() != State::Reading;
        self.has_windows.next = self.label.val().mode == Mode::Windowing.to_bits()
            || self.label.val().mode == Mode::WindowingPattern.to_bits();
        self.is_partial.next = self.label.val().mode == Mode::PartialReadout.to_bits();
        self.uses_pattern.next = self.label.val().mode == Mode::CalibrationPattern.to_bits()
            || self.label.val().mode == Mode::WindowingPattern.to_bits();

        self.overrun.next = self.tick.val() && self.busy.val();
        self.start.next = false;
        self.quiet.next = 0.into();
        match self.state.val() {
            State::Idle => {
                if self.tick.val() {
                    self.mode.next = self.next_mode.val();
                    self.label.next.mode = bit_cast::<4, 3>(self.next_mode.val());
                    self.label.next.frame_number = self.frame_number.val();
                    self.label.next.frame_counter = self.frame_counter.val();
                    self.time_code.next = self.next_time_code.val();
                    self.clocking.next = self.next_clocking.val();
                    self.framing.next = self.next_framing.val();
                    if self.next_mode.val() != Mode::StandBy.to_bits() {
                        self.start.next = true;
                        self.state.next = State::Reading;
                    }
                }
            }
            _ => {
                if !self.active.val() {
                    self.quiet.next = self.quiet.val() + 1;
                }
                if self.quiet.val().all() {
                    self.state.next = State::Idle;
                }
            }
        }
        if self.emergency.val() {
            self.mode.next = Mode::StandBy.to_bits();
            self.quiet.next = 0.into();
            if self.busy.val() {
                self.state.next = State::Stopping;
            }
        }

        self.old_mode.next = self.mode.val();
        self.was_tick.next = self.tick.val();
        self.was_emergency.next = self.emergency.val();
        if self.was_emergency.val() {
            invariant!(
                an_emergency_leads_to_stand_by,
                self.mode.val() == Mode::StandBy.to_bits()
            );
        } else if self.mode.val() != self.old_mode.val() {
            invariant!(the_mode_changes_only_at_a_sync, self.was_tick.val());
        }
        cover!(
            an_emergency_changes_the_mode,
            self.was_emergency.val() && self.mode.val() != self.old_mode.val()
        );
    }
}
