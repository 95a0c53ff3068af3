//! The housekeeping ADC and its multiplexer.

use crate::harness::{Checked, require};

/// The clocks that the multiplexer takes to settle.
const SETTLING: u32 = 60;
/// The result is there only for the edge that lowers `hk_convert`.
const CONVERSION: u32 = HALF_SLOT - 1;
/// The clocks that the core gives to settling, and to converting.
const HALF_SLOT: u32 = 64;

pub struct AnalogAdc {
    /// What each channel measures.
    pub levels: Vec<u16>,
    channel: usize,
    on_channel_for: u32,
    converting_for: u32,
    sampled: u16,
    /// A reset may cut any slot short, and stretch channel 0's.
    is_restarting: bool,
}

impl AnalogAdc {
    pub fn new(channels: usize) -> Self {
        Self {
            levels: vec![0; channels],
            channel: 0,
            on_channel_for: 0,
            converting_for: 0,
            sampled: 0,
            is_restarting: true,
        }
    }

    /// A whole scan of the channels, and the channel that it was in.
    pub fn scan_clocks(&self) -> u64 {
        (self.levels.len() as u64 + 1) * u64::from(2 * HALF_SLOT)
    }

    /// Takes up the scan wherever it is, after it has broken a rule.
    pub fn forgive(&mut self) {
        self.is_restarting = true;
    }

    /// The data pins, which show a wrong value until the conversion is done.
    #[inline]
    pub fn step(&mut self, channel: usize, convert: bool, in_reset: bool) -> Checked<u16> {
        if channel != self.channel {
            let slot = (
                (self.channel + 1) % self.levels.len(),
                self.on_channel_for + 1,
                self.converting_for,
            );
            require!(
                self.is_restarting || slot == (channel, 2 * HALF_SLOT, HALF_SLOT),
                "housekeeping channel {channel} followed channel {} after {} clocks, {} of them converting",
                self.channel,
                slot.1,
                slot.2
            );
            self.is_restarting &= channel == 0;
        }
        self.is_restarting |= in_reset;
        self.on_channel_for = if channel == self.channel {
            self.on_channel_for.saturating_add(1)
        } else {
            0
        };
        require!(
            self.on_channel_for < 2 * HALF_SLOT || self.is_restarting,
            "the housekeeping scan stopped at channel {channel}"
        );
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Slots of the right length for these channels, then `extra` more clocks on the last.
    fn scan(channels: impl IntoIterator<Item = usize>, extra: u32) -> Checked {
        let (mut adc, mut last) = (AnalogAdc::new(64), 0);
        for channel in channels {
            (0..128).try_for_each(|clock| adc.step(channel, clock >= 64, false).map(drop))?;
            last = channel;
        }
        (0..extra).try_for_each(|_| adc.step(last, true, false).map(drop))
    }

    #[test]
    fn the_scan_takes_every_channel_and_never_stops() {
        assert_eq!(scan((0..64).chain(0..3), 0), Ok(()));
        assert!(
            scan((0..16).chain(0..3), 0)
                .unwrap_err()
                .contains("0 followed channel 15")
        );
        assert!(
            scan((0..64).chain([0, 2]), 0)
                .unwrap_err()
                .contains("2 followed channel 0")
        );
        assert!(
            scan(0..64, 1)
                .unwrap_err()
                .contains("stopped at channel 63")
        );
    }
}
