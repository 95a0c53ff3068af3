use feegate_icd::plato::packet::Kind;

use crate::common::Fifo;
use crate::prelude::*;

/// Holds one side's pixels, and cuts them into packets across line ends.
///
/// A full packet is released only by the next pixel, since until then it may be the last.
#[derive(Default, LogicBlock, Module)]
pub struct PacketBuffer<const A: usize> {
    pub clear: Signal<In, bool>,
    /// The pixels of a full packet.
    pub payload_words: Signal<In, Bits<14>>,
    /// The most words that may be queued when a line starts.
    pub level_limit: Signal<In, Bits<A>>,
    pub has_room: OutReg<bool>,
    /// The words that are queued, a clock late.
    pub level: Signal<Out, Bits<A>>,
    /// At least two clocks apart, except for housekeeping.
    pub push: Signal<In, bool>,
    pub pushed_word: Signal<In, Bits<16>>,
    pub pushed_kind: Signal<In, Bits<2>>,
    /// No more words of this kind follow.
    pub finish: Signal<In, bool>,
    /// For one clock: a packet is complete.
    pub released: OutReg<bool>,
    pub released_words: OutReg<Bits<14>>,
    pub released_kind: OutReg<Bits<2>>,
    pub released_is_last: OutReg<bool>,
    pub word: Signal<Out, Bits<16>>,
    pub word_valid: Signal<Out, bool>,
    pub word_ready: Signal<In, bool>,

    /// Of the packet being filled.
    words: Reg<Bits<14>>,
    kind: Reg<Bits<2>>,
    is_full: Reg<bool>,
    pixels: Fifo<Bits<16>, A>,
}

#[gateware]
impl<const A: usize> Logic for PacketBuffer<A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.pixels.clear.next = self.clear.val();
        self.pixels.push.next = self.push.val();
        self.pixels.tail.next = self.pushed_word.val();
        self.pixels.head_ready.next = self.word_ready.val();
        self.word.next = self.pixels.head.val();
        self.word_valid.next = self.pixels.head_valid.val();

        self.level.next = self.pixels.level.val();
        self.has_room.next = self.pixels.level.val() <= self.level_limit.val();
        comment!("Housekeeping is one packet, whatever the packet length.");
        self.is_full.next = self.words.val() == self.payload_words.val()
            && self.kind.val() != Kind::Housekeeping.to_bits();
        self.released.next = false;
        self.released_words.next = self.words.val();
        self.released_kind.next = self.kind.val();
        self.released_is_last.next = self.finish.val();
        if self.clear.val() {
            self.words.next = 0.into();
        } else if self.finish.val() {
            self.released.next = self.words.val() != 0;
            self.words.next = 0.into();
        } else if self.push.val() {
            self.kind.next = self.pushed_kind.val();
            if self.is_full.val() {
                self.released.next = true;
                self.words.next = 1.into();
            } else {
                self.words.next = self.words.val() + 1;
            }
        }
    }
}
