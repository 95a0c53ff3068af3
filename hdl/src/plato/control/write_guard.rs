use feegate_icd::plato::map;

use super::address_map::{REGISTER_BITS, REGISTER_PAGE};
use crate::prelude::*;

/// Tells whether a write lies wholly inside an area that takes its kind (IF-578 to IF-581, IF-844).
#[derive(Default, LogicBlock, Module)]
pub struct WriteGuard<const A: usize> {
    pub address: Signal<In, Bits<32>>,
    /// In bytes.
    pub length: Signal<In, Bits<16>>,
    pub is_verified: Signal<In, bool>,
    /// Three clocks later.
    pub writable: OutReg<bool>,

    in_registers: Reg<bool>,
    in_list: Reg<bool>,
    /// Where the write would end, from the start of its megabyte.
    end_at: Reg<Bits<21>>,
    inside_critical: Reg<bool>,
    inside_general: Reg<bool>,
    inside_list: Reg<bool>,
}

impl<const A: usize> WriteGuard<A> {
    const LIST_BITS: usize = A + 1;
    const LIST_BYTES: u32 = 1 << Self::LIST_BITS;
    const LIST_PAGE: u32 = map::LIST_BASE >> Self::LIST_BITS;
}

#[gateware]
impl<const A: usize> Logic for WriteGuard<A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_registers.next =
            self.address.val() >> REGISTER_BITS.to_bits::<5>() == REGISTER_PAGE.to_bits();
        self.in_list.next =
            self.address.val() >> Self::LIST_BITS.to_bits::<5>() == Self::LIST_PAGE.to_bits();
        self.end_at.next = bit_cast::<21, 20>(self.address.val().get_bits::<20>(0))
            + bit_cast::<21, 16>(self.length.val());

        self.inside_critical.next =
            self.in_registers.val() && self.end_at.val() <= map::CRITICAL.end.to_bits();
        self.inside_general.next = self.in_registers.val()
            && self.address.val().get_bits::<REGISTER_BITS>(0) >= map::GENERAL.start.to_bits()
            && self.address.val().get_bits::<REGISTER_BITS>(0) < map::GENERAL.end.to_bits()
            && self.end_at.val() <= map::GENERAL.end.to_bits();
        self.inside_list.next =
            self.in_list.val() && self.end_at.val() <= Self::LIST_BYTES.to_bits();
        if self.is_verified.val() {
            self.writable.next = self.inside_critical.val();
        } else {
            self.writable.next = self.inside_general.val() || self.inside_list.val();
        }
    }
}
