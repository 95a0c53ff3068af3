use feegate_icd::plato::flight::map::{
    CRITICAL_AREA, GENERAL_AREA, HOUSEKEEPING_AREA, LONGEST_GENERAL_WRITE, LONGEST_WINDOWING_WRITE,
    WINDOWING_AREA,
};

use crate::prelude::*;

/// Every area starts and ends at a multiple of 256 bytes.
pub const AREA_PAGE_BITS: usize = 8;
const GENERAL_PAGE: u32 = CRITICAL_AREA.end >> AREA_PAGE_BITS;
const HOUSEKEEPING_PAGE: u32 = GENERAL_AREA.end >> AREA_PAGE_BITS;
const LOW_BITS: usize = HOUSEKEEPING_AREA.end.ilog2() as usize - AREA_PAGE_BITS;
const WINDOWING_BYTES: u32 = WINDOWING_AREA.end - WINDOWING_AREA.start;
const WINDOWING_BITS: usize = WINDOWING_BYTES.ilog2() as usize - AREA_PAGE_BITS;
const WINDOWING_NUMBER: u32 = WINDOWING_AREA.start / WINDOWING_BYTES;

/// Tells whether the area in which a write starts takes its instruction and its length.
///
/// An address outside every area takes any write.
#[derive(Default, LogicBlock, Module)]
pub struct AreaGuard {
    /// The address in units of 256 bytes.
    pub page: Signal<In, Bits<24>>,
    /// In bytes.
    pub length: Signal<In, Bits<16>>,
    pub is_verified: Signal<In, bool>,
    /// Two clocks later.
    pub writable: OutReg<bool>,

    /// In the critical, the general or the housekeeping area, which `low_page` tells apart.
    is_low: Reg<bool>,
    low_page: Reg<Bits<LOW_BITS>>,
    in_windowing: Reg<bool>,
    fits_general: Reg<bool>,
    fits_windowing: Reg<bool>,
}

#[gateware]
impl Logic for AreaGuard {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_low.next = self.page.val() >> LOW_BITS.to_bits::<5>() == 0;
        self.low_page.next = self.page.val().get_bits::<LOW_BITS>(0);
        self.in_windowing.next =
            self.page.val() >> WINDOWING_BITS.to_bits::<5>() == WINDOWING_NUMBER.to_bits();
        self.fits_general.next = self.length.val() <= LONGEST_GENERAL_WRITE.to_bits();
        self.fits_windowing.next = self.length.val() <= LONGEST_WINDOWING_WRITE.to_bits();

        if self.in_windowing.val() {
            self.writable.next = !self.is_verified.val() && self.fits_windowing.val();
        } else if !self.is_low.val() {
            self.writable.next = true;
        } else if self.low_page.val() < GENERAL_PAGE.to_bits() {
            self.writable.next = self.is_verified.val();
        } else if self.low_page.val() < HOUSEKEEPING_PAGE.to_bits() {
            self.writable.next = !self.is_verified.val() && self.fits_general.val();
        } else {
            self.writable.next = self.fits_general.val();
        }
    }
}
