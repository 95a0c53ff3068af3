use feegate_icd::plato::map::field;

use crate::prelude::*;

/// Keeps the latest value of each channel of the housekeeping ADC.
///
/// A channel takes 128 clocks: 64 for the multiplexer to settle, then 64 to convert.
#[derive(LogicBlock, Module, SmartDefault)]
pub struct AnalogScanner<const CHANNELS: usize, const CHANNEL_BITS: usize> {
    pub channel: OutReg<Bits<CHANNEL_BITS>>,
    /// A rising edge starts a conversion.
    pub convert: Signal<Out, bool>,
    /// Taken in the last clock of `convert`.
    pub data: Signal<In, Bits<16>>,
    /// Picks channels 2n and 2n + 1, modulo their number.
    pub pair: Signal<In, Bits<CHANNEL_BITS>>,
    /// Those two, a clock later.
    pub word: Signal<Out, Bits<32>>,

    timer: Reg<Bits<7>>,
    #[default(std::array::from_fn(|_| Reg::default()))]
    value: [Reg<Bits<16>>; CHANNELS],
    even: Reg<Bits<16>>,
    odd: Reg<Bits<16>>,
}

impl<const CHANNELS: usize, const CHANNEL_BITS: usize> AnalogScanner<CHANNELS, CHANNEL_BITS> {
    /// Of four pairs each.
    const GROUPS: usize = {
        assert!(CHANNELS == 1 << CHANNEL_BITS);
        CHANNELS / 8
    };
    const GROUP_MASK: usize = Self::GROUPS - 1;
}

#[gateware]
impl<const CHANNELS: usize, const CHANNEL_BITS: usize> Logic
    for AnalogScanner<CHANNELS, CHANNEL_BITS>
{
    #[hdl_gen]
    fn update(&mut self) {
        self.convert.next = self.timer.val().get_bit(6);
        self.word.next = self.even.val().placed::<32>(field::EVEN_CHANNEL)
            | self.odd.val().placed::<32>(field::ODD_CHANNEL);

        self.timer.next = self.timer.val() + 1;
        if self.timer.val().all() {
            self.channel.next = self.channel.val() + 1;
            for i in 0..CHANNELS {
                if self.channel.val() == i.to_bits() {
                    self.value[i].next = self.data.val();
                }
            }
        }
        comment!("Choosing in two steps takes less than half the logic of one long choice.");
        for i in 0..Self::GROUPS {
            if (self.pair.val() >> 2) & Self::GROUP_MASK.to_bits() == i.to_bits() {
                match self.pair.val().get_bits::<2>(0).index() {
                    0 => {
                        self.even.next = self.value[8 * i].val();
                        self.odd.next = self.value[8 * i + 1].val();
                    }
                    1 => {
                        self.even.next = self.value[8 * i + 2].val();
                        self.odd.next = self.value[8 * i + 3].val();
                    }
                    2 => {
                        self.even.next = self.value[8 * i + 4].val();
                        self.odd.next = self.value[8 * i + 5].val();
                    }
                    _ => {
                        self.even.next = self.value[8 * i + 6].val();
                        self.odd.next = self.value[8 * i + 7].val();
                    }
                }
            }
        }
    }
}
