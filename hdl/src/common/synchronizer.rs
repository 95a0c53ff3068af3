use crate::prelude::*;

/// Two flip-flops that bring an asynchronous input into the clock domain.
///
/// They reset high, so that an input that is high during reset shows no rising edge after it.
#[derive(LogicBlock, Module)]
pub struct Synchronizer {
    /// Asynchronous.
    pub pin: Signal<In, bool>,
    /// The pin, two clocks ago.
    pub level: OutReg<bool>,
    metastable: Reg<bool>,
}

impl Default for Synchronizer {
    fn default() -> Self {
        Self {
            pin: Signal::default(),
            level: Reg::new(true),
            metastable: Reg::new(true),
        }
    }
}

#[gateware]
impl Logic for Synchronizer {
    #[hdl_gen]
    fn update(&mut self) {
        self.metastable.next = self.pin.val();
        self.level.next = self.metastable.val();
    }
}
