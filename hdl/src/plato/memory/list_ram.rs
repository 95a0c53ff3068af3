use super::WordAccess;
use crate::common::{CheckedWord, CodeWord, SecdedDecoder, SecdedEncoder};
use crate::prelude::*;

/// The list memory on the chip. It shares one access a clock between RMAP, which goes first, and
/// the list walker, and corrects what it reads.
///
/// After reset it clears itself, one word a clock, and accepts nothing until that is done.
#[derive(Default, LogicBlock, Module)]
pub struct ListRam<const A: usize> {
    pub rmap: Signal<In, WordAccess>,
    pub rmap_address: Signal<In, Bits<A>>,
    pub rmap_ready: Signal<Out, bool>,
    pub walker_valid: Signal<In, bool>,
    pub walker_address: Signal<In, Bits<A>>,
    pub walker_ready: Signal<Out, bool>,
    /// The result of a read, five clocks after it was accepted.
    pub word: Signal<Out, CheckedWord>,
    pub word_for_rmap: Signal<Out, bool>,
    pub word_for_walker: Signal<Out, bool>,

    is_clear: Reg<bool>,
    address: Reg<Bits<A>>,
    write_enable: Reg<bool>,
    written: Reg<CodeWord>,
    captured: Reg<CodeWord>,
    /// Reads on their way through the RAM, `captured` and the decoder.
    rmap_reads: Reg<Bits<5>>,
    walker_reads: Reg<Bits<5>>,
    ram: Ram<CodeWord, A>,
    encoder: SecdedEncoder,
    decoder: SecdedDecoder,
}

#[gateware]
impl<const A: usize> Logic for ListRam<A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.rmap_ready.next = self.is_clear.val();
        self.walker_ready.next = self.is_clear.val() && !self.rmap.val().valid;
        self.word.next = self.decoder.word.val();
        self.word_for_rmap.next = self.rmap_reads.val().get_bit(4);
        self.word_for_walker.next = self.walker_reads.val().get_bit(4);
        self.ram.write_enable.next = self.write_enable.val() || !self.is_clear.val();
        self.ram.write_address.next = self.address.val();
        self.ram.write_data.next = self.written.val();
        self.ram.read_address.next = self.address.val();
        self.encoder.data.next = self.rmap.val().data;
        self.decoder.stored.next = self.captured.val();

        self.captured.next = self.ram.read_data.val();
        self.write_enable.next = false;
        self.rmap_reads.next = self.rmap_reads.val() << 1;
        self.walker_reads.next = self.walker_reads.val() << 1;
        if !self.is_clear.val() {
            self.address.next = self.address.val() + 1;
            self.is_clear.next = self.address.val().all();
        } else if self.rmap.val().valid {
            self.address.next = self.rmap_address.val();
            self.write_enable.next = self.rmap.val().is_write;
            self.written.next.data = self.rmap.val().data;
            self.written.next.check = self.encoder.check.val();
            self.rmap_reads.next =
                (self.rmap_reads.val() << 1).replace_bit(0, !self.rmap.val().is_write);
        } else if self.walker_valid.val() {
            self.address.next = self.walker_address.val();
            self.walker_reads.next = (self.walker_reads.val() << 1).replace_bit(0, true);
        }
    }
}
