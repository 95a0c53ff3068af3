use crate::prelude::*;

/// Tells a time-code that is in sequence from other broadcast codes (clause 5.6.4).
///
/// A time-code has 00 in bits 7:6. Its count is remembered whether or not it was in sequence.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct SpwTimeCodes {
    /// For one clock: `code` has been received.
    pub got_code: Signal<In, bool>,
    pub code: Signal<In, Bits<8>>,
    /// With `got_code`: it is a time-code, and its count is one more than the last.
    pub tick: Signal<Out, bool>,

    #[default(Reg::new(1.into()))]
    next_count: Reg<Bits<6>>,
}

#[gateware]
impl Logic for SpwTimeCodes {
    #[hdl_gen]
    fn update(&mut self) {
        self.tick.next = false;
        if self.got_code.val() && self.code.val().get_bits::<2>(6) == 0 {
            self.tick.next = self.code.val().get_bits::<6>(0) == self.next_count.val();
            self.next_count.next = self.code.val().get_bits::<6>(0) + 1;
        }
    }
}
