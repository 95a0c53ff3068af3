//! What the peer must know of the device at the other end.

use std::ops::RangeInclusive;

use super::PS_PER_SECOND;

/// The device's clock, and how many of its periods one of its bits may last.
#[derive(Clone)]
pub(crate) struct Device {
    pub clock_ps: u64,
    pub start_bit: RangeInclusive<u32>,
    /// Allowed as well once an FCT has crossed in each direction.
    pub run_bit: RangeInclusive<u32>,
}

impl Device {
    pub fn new(clock_hz: u64, bits_per_second: u64) -> Self {
        let run_bit = ((clock_hz + bits_per_second / 2) / bits_per_second) as u32;
        Self {
            clock_ps: (PS_PER_SECOND + clock_hz / 2) / clock_hz,
            // The standard allows 10 Mbit/s ± 1.
            start_bit: clock_hz.div_ceil(11_000_000) as u32..=(clock_hz / 9_000_000) as u32,
            run_bit: run_bit..=run_bit,
        }
    }

    /// The fewest clocks that last this long.
    pub fn clocks(&self, nanoseconds: u64) -> u64 {
        (1000 * nanoseconds).div_ceil(self.clock_ps)
    }
}

/// 100 Mbit/s from a clock of 100 MHz.
impl Default for Device {
    fn default() -> Self {
        Self::new(100_000_000, 100_000_000)
    }
}
