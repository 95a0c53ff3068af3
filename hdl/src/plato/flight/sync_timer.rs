use feegate_icd::plato::flight::SYNC_PULSE_MS;

use super::millisecond_clocks;
use crate::prelude::*;

const LAST_OF_PULSE: u32 = SYNC_PULSE_MS - 1;

/// Makes the internal sync, exactly one period after the sync before, whichever kind that was.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct SyncTimer {
    /// The clocks in a millisecond.
    #[default(millisecond_clocks())]
    pub millisecond_clocks: Parameter,
    pub is_enabled: Signal<In, bool>,
    /// In milliseconds, less those of the pulse.
    pub period: Signal<In, Bits<16>>,
    /// For one clock: a sync of either kind.
    pub restart: Signal<In, bool>,
    /// For one clock.
    pub pulse: Signal<Out, bool>,

    last_clock: Count<17>,
    clocks: Reg<Bits<17>>,
    milliseconds: Reg<Bits<17>>,
    last_millisecond: Reg<Bits<17>>,
    ends_millisecond: Signal<Local, bool>,
}

#[gateware]
impl Logic for SyncTimer {
    fn elaborate(&mut self) {
        self.last_clock.derive(self.millisecond_clocks.number() - 1);
    }

    #[hdl_gen]
    fn update(&mut self) {
        self.last_millisecond.next =
            bit_cast::<17, 16>(self.period.val()) + LAST_OF_PULSE.to_bits();
        self.ends_millisecond.next = self.clocks.val() == self.last_clock.val();
        self.pulse.next = self.is_enabled.val()
            && self.ends_millisecond.val()
            && self.milliseconds.val() == self.last_millisecond.val();
        if self.restart.val() {
            self.clocks.next = 0.into();
            self.milliseconds.next = 0.into();
        } else if self.ends_millisecond.val() {
            self.clocks.next = 0.into();
            self.milliseconds.next = self.milliseconds.val() + 1;
        } else {
            self.clocks.next = self.clocks.val() + 1;
        }
    }
}
