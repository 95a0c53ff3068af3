use feegate_icd::plato::map;

use crate::prelude::*;
use crate::rmap::BusResponse;

pub const PAGE_BITS: usize = 6;
/// The address bits inside the critical and general registers.
pub const REGISTER_BITS: usize = 9;
const REGISTER_SHIFT: usize = REGISTER_BITS - PAGE_BITS;
pub const REGISTER_PAGE: u32 = map::CRITICAL.start >> REGISTER_BITS;

/// Routes RMAP accesses to the registers, the housekeeping and the list memory (IF-575).
///
/// Every other address reads 0 (IF-845). Only the registers and the list memory store a write.
#[derive(Default, LogicBlock, Module)]
pub struct AddressMap<const A: usize, const HOUSEKEEPING_BYTES: u32> {
    /// The address in units of 64 bytes, the size of the smallest area.
    pub page: Signal<In, Bits<26>>,
    /// For one clock.
    pub read: Signal<In, bool>,
    /// For one clock.
    pub write: Signal<In, bool>,
    pub response: OutReg<BusResponse>,
    pub registers_read: OutReg<bool>,
    pub registers_write: OutReg<bool>,
    pub registers_done: Signal<In, bool>,
    pub registers_refused: Signal<In, bool>,
    pub registers_data: Signal<In, Bits<32>>,
    pub housekeeping_read: OutReg<bool>,
    pub housekeeping_done: Signal<In, bool>,
    pub housekeeping_data: Signal<In, Bits<32>>,
    pub list_read: OutReg<bool>,
    pub list_write: OutReg<bool>,
    pub list_done: Signal<In, bool>,
    pub list_data: Signal<In, Bits<32>>,

    in_registers: Reg<bool>,
    in_housekeeping: Reg<bool>,
    in_list: Reg<bool>,
}

impl<const A: usize, const HOUSEKEEPING_BYTES: u32> AddressMap<A, HOUSEKEEPING_BYTES> {
    const HOUSEKEEPING_PAGE: u32 = map::HOUSEKEEPING.start >> PAGE_BITS;
    /// The bits of `page` that are the same all over the housekeeping.
    const HOUSEKEEPING_MASK: u32 = HOUSEKEEPING_BYTES.wrapping_neg() >> PAGE_BITS;
    const LIST_SHIFT: usize = A + 1 - PAGE_BITS;
    const LIST_PAGE: u32 = map::LIST_BASE >> (A + 1);
}

#[gateware]
impl<const A: usize, const HOUSEKEEPING_BYTES: u32> Logic for AddressMap<A, HOUSEKEEPING_BYTES> {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_registers.next =
            self.page.val() >> REGISTER_SHIFT.to_bits::<5>() == REGISTER_PAGE.to_bits();
        self.in_housekeeping.next = self.page.val() & Self::HOUSEKEEPING_MASK.to_bits()
            == Self::HOUSEKEEPING_PAGE.to_bits();
        self.in_list.next =
            self.page.val() >> Self::LIST_SHIFT.to_bits::<5>() == Self::LIST_PAGE.to_bits();

        self.registers_read.next = self.read.val() && self.in_registers.val();
        self.registers_write.next = self.write.val() && self.in_registers.val();
        self.housekeeping_read.next = self.read.val() && self.in_housekeeping.val();
        self.list_read.next = self.read.val() && self.in_list.val();
        self.list_write.next = self.write.val() && self.in_list.val();

        self.response.next.done = true;
        self.response.next.refused = self.registers_refused.val();
        if self.registers_done.val() {
            self.response.next.read_data = self.registers_data.val();
        } else if self.housekeeping_done.val() {
            self.response.next.read_data = self.housekeeping_data.val();
        } else if self.list_done.val() {
            self.response.next.read_data = self.list_data.val();
        } else if (self.write.val() || (self.read.val() && !self.in_housekeeping.val()))
            && !self.in_registers.val()
            && !self.in_list.val()
        {
            self.response.next.read_data = 0.into();
        } else {
            self.response.next.done = false;
        }
    }
}
