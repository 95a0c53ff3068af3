//! The housekeeping ADC and its multiplexer.

use feegate_icd::plato::map::ANALOG_CHANNELS;

use crate::failure::{Checked, require};

/// The clocks that the multiplexer takes to settle, and the ADC to convert.
const SETTLING: u32 = 60;
const CONVERSION: u32 = 60;

#[derive(Default)]
pub struct AnalogAdc {
    /// What each channel measures.
    pub levels: [u16; ANALOG_CHANNELS],
    channel: usize,
    on_channel_for: u32,
    converting_for: u32,
    sampled: u16,
}

impl AnalogAdc {
    /// The data pins, which show a wrong value until the conversion is done.
    #[inline]
    pub fn step(&mut self, channel: usize, convert: bool) -> Checked<u16> {
        self.on_channel_for = if channel == self.channel {
            self.on_channel_for.saturating_add(1)
        } else {
            0
        };
        self.channel = channel;
        self.converting_for = if convert {
            self.converting_for.saturating_add(1)
        } else {
            0
        };
        if self.converting_for == 1 {
            require!(
                self.on_channel_for >= SETTLING,
                "housekeeping channel {channel} was converted before it had settled"
            );
            self.sampled = self.levels[channel];
        }
        Ok(if self.converting_for >= CONVERSION {
            self.sampled
        } else {
            !self.sampled
        })
    }
}
