use super::Report;
use crate::prelude::*;

/// Shares the housekeeping registers between RMAP and the report that follows a sync.
///
/// The report takes four clocks for each register, and an RMAP read waits for it.
#[derive(Default, LogicBlock, Module)]
pub struct Reporter<const LAST: usize, const INDEX_BITS: usize> {
    /// For one clock.
    pub read: Signal<In, bool>,
    /// In words; steady from the clock before `read`.
    pub address: Signal<In, Bits<INDEX_BITS>>,
    /// For one clock: `word` answers the read.
    pub done: OutReg<bool>,
    /// Starts a report.
    pub start: Signal<In, bool>,
    pub stop: Signal<In, bool>,
    pub report: OutReg<Report>,
    pub reporting: OutReg<bool>,
    /// The register to fetch.
    pub wanted: OutReg<Bits<INDEX_BITS>>,
    /// That register, two clocks later.
    pub word: Signal<In, Bits<32>>,

    /// Two clocks to fetch, and one for each half.
    step: Reg<Bits<2>>,
    read_waiting: Reg<bool>,
    read_fetching: Reg<bool>,
}

#[gateware]
impl<const LAST: usize, const INDEX_BITS: usize> Logic for Reporter<LAST, INDEX_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        self.read_waiting.next =
            self.read.val() || (self.read_waiting.val() && self.reporting.val());
        self.read_fetching.next = self.read_waiting.val() && !self.reporting.val();
        self.done.next = self.read_fetching.val();

        if self.step.val().get_bit(0) {
            self.report.next.word = self.word.val().get_bits::<16>(0);
        } else {
            self.report.next.word = self.word.val().get_bits::<16>(16);
        }
        self.report.next.valid = self.step.val().get_bit(1);
        self.report.next.done =
            self.report.val().valid && !self.reporting.val() && !self.stop.val();
        self.wanted.next = self.address.val();
        if self.stop.val() || (self.step.val().all() && self.wanted.val() == LAST.to_bits()) {
            self.reporting.next = false;
            self.step.next = 0.into();
        } else if self.reporting.val() {
            self.wanted.next = self.wanted.val() + self.step.val().all();
            self.step.next = self.step.val() + 1;
        } else if self.start.val() {
            self.reporting.next = true;
            self.wanted.next = 0.into();
        }
    }
}
