use super::WordAccess;
use crate::prelude::*;

/// Turns a 32-bit RMAP access into two 16-bit ones to the list memory, the high half first.
#[derive(Default, LogicBlock, Module)]
pub struct ListBridge<const A: usize> {
    /// For one clock.
    pub read: Signal<In, bool>,
    /// For one clock.
    pub write: Signal<In, bool>,
    /// In 16-bit words, and even.
    pub address: Signal<In, Bits<A>>,
    pub write_data: Signal<In, Bits<32>>,
    pub done: OutReg<bool>,
    /// With `done`.
    pub read_data: OutReg<Bits<32>>,
    pub access: Signal<Out, WordAccess>,
    pub access_address: Signal<Out, Bits<A>>,
    pub access_ready: Signal<In, bool>,
    /// The result of a read.
    pub word: Signal<In, Bits<16>>,
    pub word_valid: Signal<In, bool>,

    asking: Reg<bool>,
    is_write: Reg<bool>,
    asking_low: Reg<bool>,
    awaiting_low: Reg<bool>,
}

#[gateware]
impl<const A: usize> Logic for ListBridge<A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.access.next.valid = self.asking.val();
        self.access.next.is_write = self.is_write.val();
        self.access_address.next =
            self.address.val() | bit_cast::<A, 1>(self.asking_low.val().into());
        if self.asking_low.val() {
            self.access.next.data = self.write_data.val().get_bits::<16>(0);
        } else {
            self.access.next.data = self.write_data.val().get_bits::<16>(16);
        }

        self.done.next = false;
        if self.read.val() || self.write.val() {
            self.asking.next = true;
            self.is_write.next = self.write.val();
            self.asking_low.next = false;
            self.awaiting_low.next = false;
        } else if self.asking.val() && self.access_ready.val() {
            self.asking.next = !self.asking_low.val();
            self.asking_low.next = true;
            self.done.next = self.asking_low.val() && self.is_write.val();
        }
        if self.word_valid.val() {
            self.read_data.next =
                (self.read_data.val() << 16) | bit_cast::<32, 16>(self.word.val());
            self.awaiting_low.next = true;
            self.done.next = self.awaiting_low.val();
        }
    }
}
