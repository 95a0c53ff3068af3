use super::Errors;
use crate::common::SaturatingCounter;
use crate::prelude::*;

/// The error registers (IF-927). Each input is high for one clock for each event.
#[derive(Default, LogicBlock, Module)]
pub struct ErrorLog {
    /// An event in the same clock is kept.
    pub clear: Signal<In, bool>,
    pub link_causes: Signal<In, Bits<5>>,
    pub bad_request: Signal<In, bool>,
    /// With `bad_request`; 0 if it was dropped.
    pub status: Signal<In, Bits<4>>,
    pub overrun: Signal<In, bool>,
    pub list_error: Signal<In, bool>,
    pub packet_dropped: Signal<In, bool>,
    pub line_held: Signal<In, bool>,
    pub word_corrected: Signal<In, bool>,
    pub word_uncorrectable: Signal<In, bool>,
    pub errors: Signal<Out, Errors>,

    seen_causes: Reg<Bits<5>>,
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
            self.seen_causes.next = self.link_causes.val();
            self.seen_list_error.next = self.list_error.val();
            self.last_status.next = 0.into();
        } else {
            self.seen_causes.next = self.seen_causes.val() | self.link_causes.val();
            self.seen_list_error.next = self.seen_list_error.val() || self.list_error.val();
        }
        if self.bad_request.val() && self.status.val() != 0 {
            self.last_status.next = self.status.val();
        }
        self.errors.next.link_causes = self.seen_causes.val();
        self.errors.next.last_status = self.last_status.val();
        self.errors.next.list_error = self.seen_list_error.val();

        self.bad_requests.clear.next = self.clear.val();
        self.bad_requests.increment.next = self.bad_request.val();
        self.errors.next.bad_requests = self.bad_requests.count.val();

        self.overruns.clear.next = self.clear.val();
        self.overruns.increment.next = self.overrun.val();
        self.errors.next.overruns = self.overruns.count.val();

        self.dropped_packets.clear.next = self.clear.val();
        self.dropped_packets.increment.next = self.packet_dropped.val();
        self.errors.next.dropped_packets = self.dropped_packets.count.val();

        self.held_lines.clear.next = self.clear.val();
        self.held_lines.increment.next = self.line_held.val();
        self.errors.next.held_lines = self.held_lines.count.val();

        self.corrected.clear.next = self.clear.val();
        self.corrected.increment.next = self.word_corrected.val();
        self.errors.next.corrected = self.corrected.count.val();

        self.uncorrectable.clear.next = self.clear.val();
        self.uncorrectable.increment.next = self.word_uncorrectable.val();
        self.errors.next.uncorrectable = self.uncorrectable.count.val();
    }
}
