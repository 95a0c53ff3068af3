use feegate_icd::plato::packet::pattern;

use crate::prelude::*;

/// The test pattern: a pixel that tells where and when it was read (IF-897).
#[derive(Default, LogicBlock, Module)]
pub struct PatternGenerator {
    pub time_code: Signal<In, Bits<3>>,
    pub ccd: Signal<In, Bits<2>>,
    pub is_right: Signal<In, bool>,
    pub row: Signal<In, Bits<5>>,
    pub column: Signal<In, Bits<5>>,
    pub pixel: Signal<Out, Bits<16>>,
}

#[gateware]
impl Logic for PatternGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        self.pixel.next = self.time_code.val().placed::<16>(pattern::TIME_CODE)
            | self.ccd.val().placed::<16>(pattern::CCD)
            | self.is_right.val().placed::<16>(pattern::SIDE)
            | self.row.val().placed::<16>(pattern::ROW)
            | self.column.val().placed::<16>(pattern::COLUMN);
    }
}
