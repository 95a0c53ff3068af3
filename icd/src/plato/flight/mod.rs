//! The flight interface of a normal camera, as PLATO's ground-test software (CGSE) expects it.
//!
//! The addresses, key, requests, list words and pattern are those of the draft. The registers, the
//! modes and the housekeeping are its own. `docs/nfee-flight.md` gives the sources.

pub mod map;

use std::ops::RangeInclusive;

use super::packet::{self, ModeCode};
use super::{CLOCK_HZ, Camera};
use crate::codes::wire_enum;
use crate::register::Field;

/// The rows of the image. Those after it are parallel overscan.
pub const IMAGE_ROWS: u32 = Camera::Normal.rows();
/// The clocks to read a pixel: 340 ns.
pub const PIXEL_CLOCKS: u32 = 34;
/// The clocks of a line transfer for each unit of `parallel_toi_period` + `parallel_clk_overlap`:
/// four times 20 ns.
pub const TRANSFER_UNIT_CLOCKS: u32 = 8;
/// The least that this sum counts as.
pub const LEAST_TRANSFER_UNITS: u32 = 2;
/// The values of `packet_size` that act as they are, if they are even.
pub const PACKET_BYTES: RangeInclusive<u32> = 42..=32_766;
/// The widths and heights of a window that act as they are.
pub const WINDOW_SIZES: RangeInclusive<u32> = 2..=32;
/// The milliseconds that the internal sync's period has beyond `int_sync_period`.
pub const SYNC_PULSE_MS: u32 = 400;
/// The clocks in a millisecond, unless the parameter `MILLISECOND_CLOCKS` shortens it.
pub const MILLISECOND_CLOCKS: u64 = CLOCK_HZ / 1000;

/// The bit of `sensor_sel` that sends side F, which is [`Side::Right`](super::Side::Right).
pub const SENDS_F: Field = Field::new("f", 0, 0);
/// The bit of `sensor_sel` that sends side E, which is [`Side::Left`](super::Side::Left).
pub const SENDS_E: Field = Field::new("e", 1, 1);

wire_enum! {
    /// What the FEE does at a sync. The value is the code in `ccd_mode_config` and in packet headers.
    Mode {
        /// The CCDs are unpowered, and only housekeeping is sent.
        On = 0,
        /// Sends whole lines of the test pattern.
        FullImagePattern = 1,
        /// Sends the test pattern under the windows.
        WindowingPattern = 2,
        /// The CCDs are powered, and only housekeeping is sent.
        StandBy = 4,
        /// Sends whole lines.
        FullImage = 5,
        /// Sends the pixels under the windows.
        Windowing = 6,
    }
}

/// The code in `ccd_mode_config` that goes to ON at once, and restores the reset words.
pub const SOFT_RESET: u32 = 7;
/// The code in `ccd_mode_config` that goes to ON at once.
pub const IMMEDIATE_ON: u32 = 8;

impl From<Mode> for u32 {
    fn from(mode: Mode) -> Self {
        mode as Self
    }
}

/// The mode in a header's type word. The other fields are those of
/// [`type_word`](super::packet::type_word).
pub const HEADER_MODE: Field = Field::new("mode", 11, 8);

impl ModeCode for Mode {
    const FIELD: Field = HEADER_MODE;

    fn with_code(code: u32) -> Option<Self> {
        Self::from_code(code)
    }
}

/// The header of a packet. [`decode`](packet::Header::decode) reads one.
pub type Header = packet::Header<Mode>;
