use super::{Errors, Events};
use crate::common::SaturatingCounter;
use crate::prelude::*;

/// The error registers (IF-927).
#[derive(Default, LogicBlock, Module)]
pub struct ErrorLog {
    /// An event in the same clock is kept.
    pub clear: Signal<In, bool>,
    pub events: Signal<In, Events>,
    /// For one clock.
    pub overrun: Signal<In, bool>,
    pub errors: Signal<Out, Errors>,

    seen_causes: Reg<Bits<32>>,
    last_status: Reg<Bits<4>>,
    seen_list_error: Reg<bool>,
    bad_requests: SaturatingCounter,
    overruns: SaturatingCounter,
    dropped_packets: SaturatingCounter,
    held_lines: SaturatingCounter,
    corrected: SaturatingCounter,
    uncorrectable: SaturatingCounter,
}

#[gateware]
impl Logic for ErrorLog {
    #[hdl_gen]
    fn update(&mut self) {
        if self.clear.val() {
            self.seen_causes.next = self.events.val().link_causes;
            self.seen_list_error.next = self.events.val().list_error;
            self.last_status.next = 0.into();
        } else {
            self.seen_causes.next = self.seen_causes.val() | self.events.val().link_causes;
            self.seen_list_error.next = self.seen_list_error.val() || self.events.val().list_error;
        }
        if self.events.val().bad_request && self.events.val().status != 0 {
            self.last_status.next = self.events.val().status;
        }
        self.errors.next.link_causes = self.seen_causes.val();
        self.errors.next.last_status = self.last_status.val();
        self.errors.next.list_error = self.seen_list_error.val();

        self.bad_requests.clear.next = self.clear.val();
        self.bad_requests.increment.next = self.events.val().bad_request;
        self.errors.next.bad_requests = self.bad_requests.count.val();

        self.overruns.clear.next = self.clear.val();
        self.overruns.increment.next = self.overrun.val();
        self.errors.next.overruns = self.overruns.count.val();

        self.dropped_packets.clear.next = self.clear.val();
        self.dropped_packets.increment.next = self.events.val().packet_dropped;
        self.errors.next.dropped_packets = self.dropped_packets.count.val();

        self.held_lines.clear.next = self.clear.val();
        self.held_lines.increment.next = self.events.val().line_held;
        self.errors.next.held_lines = self.held_lines.count.val();

        self.corrected.clear.next = self.clear.val();
        self.corrected.increment.next = self.events.val().word_corrected;
        self.errors.next.corrected = self.corrected.count.val();

        self.uncorrectable.clear.next = self.clear.val();
        self.uncorrectable.increment.next = self.events.val().word_uncorrectable;
        self.errors.next.uncorrectable = self.uncorrectable.count.val();
    }
}
