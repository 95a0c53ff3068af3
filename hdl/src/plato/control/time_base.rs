use super::Time;
use crate::common::Synchronizer;
use crate::prelude::*;

/// Counts sync pulses into the time-code, frame number and frame counter (IF-539, IF-880).
#[derive(Default, LogicBlock, Module)]
pub struct TimeBase<const STARTS_AT_1: bool> {
    pub sync_pin: Signal<In, bool>,
    /// High with a sync that starts a cycle of four frames.
    pub major_pin: Signal<In, bool>,
    /// The pins are ignored.
    pub is_internal: Signal<In, bool>,
    /// For one clock: an internal sync, which starts a cycle.
    pub pulse: Signal<In, bool>,
    /// For one clock, two before `tick`.
    pub syncing: Signal<Out, bool>,
    /// High for the first clock in which `now` shows a new sync.
    pub tick: OutReg<bool>,
    pub now: OutReg<Time>,

    sync_was_low: Reg<bool>,
    rose: Reg<bool>,
    major_at_edge: Reg<bool>,
    had_sync: Reg<bool>,
    sync: Synchronizer,
    major: Synchronizer,
}

#[gateware]
impl<const STARTS_AT_1: bool> Logic for TimeBase<STARTS_AT_1> {
    #[hdl_gen]
    fn update(&mut self) {
        self.sync.pin.next = self.sync_pin.val();
        self.major.pin.next = self.major_pin.val();
        self.sync_was_low.next = !self.sync.level.val();
        self.syncing.next = self.pulse.val()
            || (self.sync.level.val() && self.sync_was_low.val() && !self.is_internal.val());
        self.rose.next = self.syncing.val();
        self.major_at_edge.next = self.major.level.val() || self.pulse.val();

        self.tick.next = self.rose.val();
        if self.rose.val() {
            self.had_sync.next = true;
            self.now.next.code = self.now.val().code + (STARTS_AT_1 || self.had_sync.val());
            comment!("Two pins that rise together can leave their synchronizers a clock apart.");
            if self.major_at_edge.val()
                || self.major.level.val()
                || self.now.val().frame_number == 3
            {
                self.now.next.frame_number = 0.into();
                self.now.next.frame_counter = self.now.val().frame_counter + self.had_sync.val();
            } else {
                self.now.next.frame_number = self.now.val().frame_number + self.had_sync.val();
            }
        }
    }
}
