use feegate_icd::plato::map;

use crate::prelude::*;
use crate::rmap::{BusRequest, BusResponse};

/// Areas are told apart by their address bits above these.
const REGISTER_BITS: usize = 9;
const HOUSEKEEPING_BITS: usize = 6;
const REGISTER_PAGE: u32 = map::CRITICAL.start >> REGISTER_BITS;
const HOUSEKEEPING_PAGE: u32 = map::HOUSEKEEPING.start >> HOUSEKEEPING_BITS;

/// Routes RMAP accesses to the registers, the housekeeping and the list memory (IF-575).
///
/// Every other address reads 0 and cannot be written (IF-844, IF-845).
#[derive(Default, LogicBlock, Module)]
pub struct AddressMap<const LIST_BYTES: u32> {
    pub bus: Signal<In, BusRequest>,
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
    /// Where a write would start and end, from the start of its megabyte.
    start: Signal<Local, Bits<21>>,
    end_at: Reg<Bits<21>>,
    inside_critical: Reg<bool>,
    inside_general: Reg<bool>,
    inside_list: Reg<bool>,
}

impl<const LIST_BYTES: u32> AddressMap<LIST_BYTES> {
    const LIST_BITS: usize = LIST_BYTES.ilog2() as usize;
    const LIST_PAGE: u32 = map::LIST_BASE >> Self::LIST_BITS;
}

#[gateware]
impl<const LIST_BYTES: u32> Logic for AddressMap<LIST_BYTES> {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_registers.next =
            self.bus.val().address >> REGISTER_BITS.to_bits::<5>() == REGISTER_PAGE.to_bits();
        self.in_housekeeping.next = self.bus.val().address >> HOUSEKEEPING_BITS.to_bits::<5>()
            == HOUSEKEEPING_PAGE.to_bits();
        self.in_list.next =
            self.bus.val().address >> Self::LIST_BITS.to_bits::<5>() == Self::LIST_PAGE.to_bits();

        self.start.next = bit_cast::<21, 20>(self.bus.val().address.get_bits::<20>(0));
        self.end_at.next = self.start.val() + bit_cast::<21, 16>(self.bus.val().length);
        self.inside_critical.next =
            self.in_registers.val() && self.end_at.val() <= map::CRITICAL.end.to_bits();
        self.inside_general.next = self.in_registers.val()
            && self.start.val().get_bits::<REGISTER_BITS>(0) >= map::GENERAL.start.to_bits()
            && self.start.val().get_bits::<REGISTER_BITS>(0) < map::GENERAL.end.to_bits()
            && self.end_at.val() <= map::GENERAL.end.to_bits();
        self.inside_list.next = self.in_list.val() && self.end_at.val() <= LIST_BYTES.to_bits();
        if self.bus.val().verified {
            self.response.next.writable = self.inside_critical.val();
        } else {
            self.response.next.writable = self.inside_general.val() || self.inside_list.val();
        }

        self.registers_read.next = self.bus.val().read && self.in_registers.val();
        self.registers_write.next = self.bus.val().write && self.in_registers.val();
        self.housekeeping_read.next = self.bus.val().read && self.in_housekeeping.val();
        self.list_read.next = self.bus.val().read && self.in_list.val();
        self.list_write.next = self.bus.val().write && self.in_list.val();

        self.response.next.done = true;
        self.response.next.refused = self.registers_refused.val();
        if self.registers_done.val() {
            self.response.next.read_data = self.registers_data.val();
        } else if self.housekeeping_done.val() {
            self.response.next.read_data = self.housekeeping_data.val();
        } else if self.list_done.val() {
            self.response.next.read_data = self.list_data.val();
        } else if self.bus.val().read
            && !self.in_registers.val()
            && !self.in_housekeeping.val()
            && !self.in_list.val()
        {
            self.response.next.read_data = 0.into();
        } else {
            self.response.next.done = false;
        }
    }
}
