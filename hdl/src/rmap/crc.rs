use feegate_icd::rmap::CRC_POLYNOMIAL;

use crate::common::transposed;
use crate::prelude::*;

/// The bits of the state that reach each of its bits in eight shifts.
const TAPS: [u64; 8] = {
    let mut states = [1, 2, 4, 8, 16, 32, 64, 128];
    let mut shifts = 0;
    while shifts < 8 * 8 {
        let state = &mut states[shifts / 8];
        *state = (*state >> 1) ^ ((*state & 1) * CRC_POLYNOMIAL.reverse_bits() as u64);
        shifts += 1;
    }
    transposed(states)
};

/// The RMAP CRC, a byte at a time. It is zero after a run of bytes that ends with its own CRC.
#[derive(Default, LogicBlock, Module)]
pub struct RmapCrc {
    pub clear: Signal<In, bool>,
    pub add: Signal<In, bool>,
    pub data: Signal<In, Bits<8>>,
    pub crc: OutReg<Bits<8>>,

    mixed: Signal<Local, Bits<8>>,
    shifted: Signal<Local, Bits<8>>,
}

#[gateware]
impl Logic for RmapCrc {
    #[hdl_gen]
    fn update(&mut self) {
        self.mixed.next = self.crc.val() ^ self.data.val();
        self.shifted.next = 0.into();
        for i in 0..8 {
            self.shifted.next = self
                .shifted
                .val()
                .replace_bit(i, (self.mixed.val() & TAPS[i]).xor());
        }
        if self.clear.val() {
            self.crc.next = 0.into();
        } else if self.add.val() {
            self.crc.next = self.shifted.val();
        }
    }
}
