use super::{CheckedWord, SecdedDecoder, SecdedEncoder};
use crate::prelude::*;

/// Encodes any word, flips any of its bits and decodes it. It is for the proof, and in no core.
#[derive(Default, LogicBlock, Module)]
pub struct SecdedTrial {
    data: Signal<In, Bits<16>>,
    flips: Signal<In, Bits<22>>,
    word: Signal<Out, CheckedWord>,

    encoder: SecdedEncoder,
    decoder: SecdedDecoder,
    /// The inputs, one and two clocks ago.
    old_data: [Ghost<Bits<16>>; 2],
    old_flips: [Ghost<Bits<22>>; 2],
    /// The flips in `word`, less the lowest.
    other_flips: Signal<Local, Bits<22>>,
}

#[gateware]
impl Logic for SecdedTrial {
    #[hdl_gen]
    fn update(&mut self) {
        self.encoder.data.next = self.data.val();
        self.decoder.stored.next.data = self.data.val() ^ self.flips.val().get_bits::<16>(0);
        self.decoder.stored.next.check =
            self.encoder.check.val() ^ self.flips.val().get_bits::<6>(16);
        self.word.next = self.decoder.word.val();

        self.old_data[0].next = self.data.val();
        self.old_data[1].next = self.old_data[0].val();
        self.old_flips[0].next = self.flips.val();
        self.old_flips[1].next = self.old_flips[0].val();
        self.other_flips.next = self.old_flips[1].val() & (self.old_flips[1].val() - 1);
        if self.other_flips.val() == 0 {
            invariant!(
                a_single_flip_is_corrected,
                self.word.val().data == self.old_data[1].val()
                    && self.word.val().corrected == self.old_flips[1].val().any()
                    && !self.word.val().uncorrectable
            );
            cover!(one_bit_flips, self.old_flips[1].val().any());
        } else if self.other_flips.val() & (self.other_flips.val() - 1) == 0 {
            invariant!(
                a_double_flip_is_flagged,
                self.word.val().uncorrectable && !self.word.val().corrected
            );
            cover!(two_bits_flip, true);
        }
    }
}
