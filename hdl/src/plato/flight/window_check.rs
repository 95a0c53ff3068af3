use feegate_icd::plato::flight::IMAGE_ROWS;
use feegate_icd::plato::{COLUMNS, list};

use crate::prelude::*;

/// Watches the list's words for a window that leaves the CCD.
#[derive(Default, LogicBlock, Module)]
pub struct WindowCheck {
    pub width: Signal<In, Bits<6>>,
    pub height: Signal<In, Bits<6>>,
    pub word: Signal<In, Bits<16>>,
    pub word_valid: Signal<In, bool>,
    /// Each for one clock.
    pub leaves_in_x: OutReg<bool>,
    pub leaves_in_y: OutReg<bool>,

    /// The last places at which a window fits.
    last_x: Reg<Bits<13>>,
    last_y: Reg<Bits<14>>,
}

#[gateware]
impl Logic for WindowCheck {
    #[hdl_gen]
    fn update(&mut self) {
        self.last_x.next = COLUMNS.to_bits() - bit_cast::<13, 6>(self.width.val());
        self.last_y.next = IMAGE_ROWS.to_bits() - bit_cast::<14, 6>(self.height.val());
        self.leaves_in_x.next = self.word_valid.val()
            && self.word.val().field(list::IDENTIFIER) == list::X_WORD.to_bits()
            && self.word.val().field(list::X) > self.last_x.val();
        self.leaves_in_y.next = self.word_valid.val()
            && self.word.val().field(list::IDENTIFIER) == list::Y_WORD.to_bits()
            && self.word.val().field(list::Y) > self.last_y.val();
    }
}
