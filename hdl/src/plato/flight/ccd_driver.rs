use super::Drive;
use crate::plato::readout::{CcdClocks, PARALLEL_REST, Position, SERIAL_REST};
use crate::prelude::*;

const ALL_CCDS: u64 = 0b1111;

/// The last register before the CCDs. It reverses their clocks, holds their dump gate, and keeps
/// every clock at rest while they have no power.
///
/// What the sequencer says about each pixel is delayed by the same clock.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct CcdDriver {
    /// It may change only while `clocks` are at rest, except to remove the power.
    pub drive: Signal<In, Drive>,
    pub clocks: Signal<In, CcdClocks>,
    pub next_position: Signal<In, Position>,
    pub strobing: Signal<In, bool>,
    pub section_ending: Signal<In, bool>,
    pub power: OutReg<Bits<4>>,
    #[default(Reg::new(CcdClocks::at_rest()))]
    pub pins: OutReg<CcdClocks>,
    pub position: OutReg<Position>,
    /// For one clock, the first of the ADC strobe, even if that does not reach its pin.
    pub strobed: OutReg<bool>,
    pub section_ended: OutReg<bool>,
}

#[gateware]
impl Logic for CcdDriver {
    #[hdl_gen]
    fn update(&mut self) {
        self.position.next = self.next_position.val();
        self.strobed.next = self.strobing.val();
        self.section_ended.next = self.section_ending.val();

        if self.drive.val().is_powered {
            self.power.next = ALL_CCDS.into();
            self.pins.next.parallel = self.clocks.val().parallel;
            self.pins.next.serial = self.clocks.val().serial;
            self.pins.next.reset_gate = self.clocks.val().reset_gate;
            self.pins.next.dump_gate =
                self.clocks.val().dump_gate || self.drive.val().holds_dump_gate;
            self.pins.next.adc_strobe = self.clocks.val().adc_strobe;
            comment!(
                "Swapping these phases runs a register backwards, and keeps its state of rest."
            );
            if self.drive.val().reverses_parallel {
                self.pins.next.parallel = self
                    .clocks
                    .val()
                    .parallel
                    .replace_bit(0, self.clocks.val().parallel.get_bit(1))
                    .replace_bit(1, self.clocks.val().parallel.get_bit(0))
                    .replace_bit(2, self.clocks.val().parallel.get_bit(3))
                    .replace_bit(3, self.clocks.val().parallel.get_bit(2));
            }
            if self.drive.val().reverses_serial {
                self.pins.next.serial = self
                    .clocks
                    .val()
                    .serial
                    .replace_bit(1, self.clocks.val().serial.get_bit(2))
                    .replace_bit(2, self.clocks.val().serial.get_bit(1));
            }
        } else {
            self.power.next = 0.into();
            self.pins.next.parallel = PARALLEL_REST.into();
            self.pins.next.serial = SERIAL_REST.into();
            self.pins.next.reset_gate = false;
            self.pins.next.dump_gate = false;
            self.pins.next.adc_strobe = false;
        }

        if self.power.val() != ALL_CCDS {
            invariant!(
                an_unpowered_ccd_is_not_clocked,
                self.pins.val().parallel == PARALLEL_REST
                    && self.pins.val().serial == SERIAL_REST
                    && !self.pins.val().reset_gate
                    && !self.pins.val().dump_gate
                    && !self.pins.val().adc_strobe
            );
        }
        cover!(a_pixel_is_converted, self.pins.val().adc_strobe);
    }
}
