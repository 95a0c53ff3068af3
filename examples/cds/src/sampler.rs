use feegate_hdl::prelude::*;

/// The gain counts in 256ths.
const FRACTION_BITS: u64 = 8;
const BRIGHTEST: u64 = 0xFFFF;

/// Correlated double sampling: the drop from a CCD's reset level to its signal level, times a gain,
/// plus an offset. The result is held to 0..=65535.
#[derive(Default, LogicBlock, Module)]
pub struct Sampler {
    pub adc: Signal<In, Bits<16>>,
    /// For one clock: `adc` is the reset level.
    pub is_reset_level: Signal<In, bool>,
    /// For one clock: `adc` is the signal level.
    pub is_signal_level: Signal<In, bool>,
    /// In 256ths.
    pub gain: Signal<In, Bits<16>>,
    /// In two's complement.
    pub offset: Signal<In, Bits<16>>,
    pub pixel: Signal<Out, Bits<16>>,
    /// Two clocks after `is_signal_level`.
    pub pixel_valid: OutReg<bool>,

    reset_level: Reg<Bits<16>>,
    /// Noise can make it negative.
    drop: Reg<Bits<17>>,
    drop_valid: Reg<bool>,
    scaled: Reg<Bits<34>>,
}

#[gateware]
impl Logic for Sampler {
    #[hdl_gen]
    fn update(&mut self) {
        if self.is_reset_level.val() {
            self.reset_level.next = self.adc.val();
        }
        self.drop.next =
            bit_cast::<17, 16>(self.reset_level.val()) - bit_cast::<17, 16>(self.adc.val());
        self.drop_valid.next = self.is_signal_level.val();

        self.scaled.next = self
            .drop
            .val()
            .signed_times::<34>(bit_cast::<17, 16>(self.gain.val()))
            .signed_shr(FRACTION_BITS)
            + self.offset.val().sign_extended::<34>();
        self.pixel_valid.next = self.drop_valid.val();

        if self.scaled.val().signed_lt(0.into()) {
            self.pixel.next = 0.into();
        } else if self.scaled.val() > BRIGHTEST {
            self.pixel.next = BRIGHTEST.into();
        } else {
            self.pixel.next = bit_cast::<16, 34>(self.scaled.val());
        }
    }
}
