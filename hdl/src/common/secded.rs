//! A Hsiao (22,16) code: corrects one wrong bit and detects two.

use super::transposed;
use crate::prelude::*;

/// The check bits that each data bit feeds. Each has three, and no two have the same three, so one
/// wrong bit gives an odd syndrome that names it, and two give an even one other than zero.
const SYNDROME: [u64; 16] = [
    0b000111, 0b001011, 0b001101, 0b001110, 0b010011, 0b010101, 0b010110, 0b011001, 0b011100,
    0b100011, 0b100110, 0b101001, 0b101010, 0b110001, 0b110100, 0b111000,
];

const CHECK_SYNDROME: [u64; 6] = [1, 2, 4, 8, 16, 32];
/// The data bits that each check bit covers.
const COVERED: [u64; 6] = transposed(SYNDROME);

/// A word as it is stored. All zeros is a valid one.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct CodeWord {
    pub data: Bits<16>,
    pub check: Bits<6>,
}

/// A word as it was read.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct, Value)]
pub struct CheckedWord {
    /// Zero if uncorrectable.
    pub data: Bits<16>,
    pub corrected: bool,
    pub uncorrectable: bool,
}

/// The six check bits of a Hsiao (22,16) code.
#[derive(Default, LogicBlock, Module)]
pub struct SecdedEncoder {
    pub data: Signal<In, Bits<16>>,
    pub check: Signal<Out, Bits<6>>,
}

#[gateware]
impl Logic for SecdedEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.check.next = 0.into();
        for i in 0..6 {
            self.check.next = self
                .check
                .val()
                .replace_bit(i, (self.data.val() & COVERED[i]).xor());
        }
    }
}

/// Corrects one wrong bit in a stored word and detects two. It takes two clocks.
#[derive(Default, LogicBlock, Module)]
pub struct SecdedDecoder {
    pub stored: Signal<In, CodeWord>,
    pub word: OutReg<CheckedWord>,

    data: Reg<Bits<16>>,
    syndrome: Reg<Bits<6>>,
    wrong_bit: Signal<Local, Bits<16>>,
    is_correctable: Signal<Local, bool>,
    encoder: SecdedEncoder,
}

#[gateware]
impl Logic for SecdedDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.encoder.data.next = self.stored.val().data;
        self.data.next = self.stored.val().data;
        self.syndrome.next = self.encoder.check.val() ^ self.stored.val().check;

        self.wrong_bit.next = 0.into();
        for i in 0..16 {
            self.wrong_bit.next = self
                .wrong_bit
                .val()
                .replace_bit(i, self.syndrome.val() == SYNDROME[i]);
        }
        self.is_correctable.next = self.wrong_bit.val().any();
        for i in 0..6 {
            self.is_correctable.next =
                self.is_correctable.val() || self.syndrome.val() == CHECK_SYNDROME[i];
        }
        self.word.next.corrected = self.is_correctable.val();
        if self.syndrome.val().any() && !self.is_correctable.val() {
            self.word.next.uncorrectable = true;
            self.word.next.data = 0.into();
        } else {
            self.word.next.uncorrectable = false;
            self.word.next.data = self.data.val() ^ self.wrong_bit.val();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::derived::Stepper;

    fn encode(data: u64) -> u64 {
        let mut encoder = Stepper::<SecdedEncoder>::new(Box::default());
        let mut check = [0];
        encoder.settle(&[data], &mut check);
        check[0] << 16 | data
    }

    /// The data, and whether it was corrected or uncorrectable.
    fn decode(stored: u64) -> [u64; 3] {
        let mut decoder = Stepper::<SecdedDecoder>::new(Box::default());
        let mut word = [0; 3];
        for _ in 0..3 {
            decoder.settle(&[stored & 0xFFFF, stored >> 16], &mut word);
            decoder.clock(false);
        }
        word
    }

    #[test]
    fn every_single_flip_is_corrected_and_every_double_one_found() {
        for data in [0, 0xFFFF, 0x4045, 0x80D9, 0x5AA5] {
            let stored = encode(data);
            assert_eq!(decode(stored), [data, 0, 0]);
            for first in 0..22 {
                assert_eq!(decode(stored ^ 1 << first), [data, 1, 0], "bit {first}");
                for second in 0..first {
                    assert_eq!(
                        decode(stored ^ 1 << first ^ 1 << second),
                        [0, 0, 1],
                        "bits {first} and {second}"
                    );
                }
            }
        }
    }

    #[test]
    fn an_odd_syndrome_that_names_no_bit_is_uncorrectable() {
        assert_eq!(decode(encode(0x1234) ^ 0b01_1111 << 16), [0, 0, 1]);
    }
}
