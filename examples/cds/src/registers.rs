use feegate_hdl::parts::{BusRequest, BusResponse};
use feegate_hdl::prelude::*;

pub const GAIN_ADDRESS: u32 = 0;
pub const OFFSET_ADDRESS: u32 = 4;

/// The memory behind the RMAP target. It refuses a write to another address, or of over 16 bits.
#[derive(SmartDefault, LogicBlock, Module)]
pub struct Registers {
    pub bus: Signal<In, BusRequest>,
    pub response: OutReg<BusResponse>,
    #[default(Reg::new(256.into()))]
    pub gain: OutReg<Bits<16>>,
    pub offset: OutReg<Bits<16>>,

    stores: Signal<Local, bool>,
}

#[gateware]
impl Logic for Registers {
    #[hdl_gen]
    fn update(&mut self) {
        self.stores.next = self.bus.val().write && self.bus.val().write_data <= 0xFFFF;
        self.response.next.done = self.bus.val().read || self.bus.val().write;
        self.response.next.refused = !self.stores.val();
        if self.bus.val().address == GAIN_ADDRESS.to_bits() {
            self.response.next.read_data = bit_cast::<32, 16>(self.gain.val());
            if self.stores.val() {
                self.gain.next = bit_cast::<16, 32>(self.bus.val().write_data);
            }
        } else if self.bus.val().address == OFFSET_ADDRESS.to_bits() {
            self.response.next.read_data = bit_cast::<32, 16>(self.offset.val());
            if self.stores.val() {
                self.offset.next = bit_cast::<16, 32>(self.bus.val().write_data);
            }
        } else {
            self.response.next.read_data = 0.into();
            self.response.next.refused = true;
        }
    }
}
