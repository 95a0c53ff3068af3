use feegate_icd::plato::map::{ANALOG_CHANNELS, field};

use crate::prelude::*;

const PAIRS: usize = ANALOG_CHANNELS / 2;

/// Keeps the latest value of each channel of the housekeeping ADC.
///
/// A channel takes 128 clocks: 64 for the multiplexer to settle, then 64 to convert.
#[derive(Default, LogicBlock, Module)]
pub struct AnalogScanner {
    pub channel: Signal<Out, Bits<4>>,
    /// A rising edge starts a conversion.
    pub convert: Signal<Out, bool>,
    /// Taken in the last clock of `convert`.
    pub data: Signal<In, Bits<16>>,
    /// Picks one of the ANALOG registers.
    pub pair: Signal<In, Bits<3>>,
    /// That register, a clock later.
    pub word: Signal<Out, Bits<32>>,

    timer: Reg<Bits<11>>,
    value: [Reg<Bits<16>>; ANALOG_CHANNELS],
    even: Reg<Bits<16>>,
    odd: Reg<Bits<16>>,
}

#[gateware]
impl Logic for AnalogScanner {
    #[hdl_gen]
    fn update(&mut self) {
        self.channel.next = self.timer.val().get_bits::<4>(7);
        self.convert.next = self.timer.val().get_bit(6);
        self.word.next = self.even.val().placed::<32>(field::EVEN_CHANNEL)
            | self.odd.val().placed::<32>(field::ODD_CHANNEL);

        self.timer.next = self.timer.val() + 1;
        if self.timer.val().get_bits::<7>(0).all() {
            for i in 0..ANALOG_CHANNELS {
                if self.channel.val() == i.to_bits() {
                    self.value[i].next = self.data.val();
                }
            }
        }
        for i in 0..PAIRS {
            if self.pair.val() == i.to_bits() {
                self.even.next = self.value[i + i].val();
                self.odd.next = self.value[i + i + 1].val();
            }
        }
    }
}
