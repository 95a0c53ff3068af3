use crate::prelude::*;

/// A 16-bit event counter that stays at its largest value.
#[derive(Default, LogicBlock, Module)]
pub struct SaturatingCounter {
    pub increment: Signal<In, bool>,
    /// An event in the same clock is kept.
    pub clear: Signal<In, bool>,
    pub count: OutReg<Bits<16>>,
}

#[gateware]
impl Logic for SaturatingCounter {
    #[hdl_gen]
    fn update(&mut self) {
        if self.clear.val() {
            self.count.next = bit_cast::<16, 1>(self.increment.val().into());
        } else if self.increment.val() && !self.count.val().all() {
            self.count.next = self.count.val() + 1;
        }
    }
}
