//! The housekeeping ADC and its multiplexer.

use feegate_icd::plato::map::ANALOG_CHANNELS;

use crate::harness::{Checked, require};

/// The clocks that the multiplexer takes to settle, and the ADC to convert.
const SETTLING: u32 = 60;
const CONVERSION: u32 = 60;
/// The clocks that the core gives to each of the two.
const HALF_SLOT: u32 = 64;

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
        // A reset may cut any slot short, and stretch channel 0's.
        if channel != self.channel && channel != 0 && self.channel != 0 {
            let slot = (
                self.channel + 1,
                self.on_channel_for + 1,
                self.converting_for,
            );
            require!(
                slot == (channel, 2 * HALF_SLOT, HALF_SLOT),
                "housekeeping channel {channel} followed channel {} after {} clocks, {} of them converting",
                self.channel,
                slot.1,
                slot.2
            );
        }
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
