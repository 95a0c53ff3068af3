use crate::prelude::*;

const SOURCES: usize = 4;

/// Passes on the events of four sources one at a time, so that one counter can take them all.
///
/// An event waits at most four clocks, and a source's events must be further apart than that.
#[derive(Default, LogicBlock, Module)]
pub struct EventFunnel {
    /// High for one clock.
    pub raised: [Signal<In, bool>; SOURCES],
    /// The event of that source passes in this clock.
    pub passing: [Signal<Out, bool>; SOURCES],

    waiting: [Reg<bool>; SOURCES],
    first: Signal<Local, Bits<2>>,
}

#[gateware]
impl Logic for EventFunnel {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.next = 0.into();
        for i in 1..SOURCES {
            if self.waiting[i].val() {
                self.first.next = i.to_bits();
            }
        }
        for i in 0..SOURCES {
            self.passing[i].next = self.waiting[i].val() && self.first.val() == i.to_bits();
            self.waiting[i].next =
                self.raised[i].val() || (self.waiting[i].val() && !self.passing[i].val());
        }
    }
}
