//! The memory that the host writes, in words of 16 bits.

use crate::codes::wire_enum;

/// Its size.
pub const WORDS: usize = 4096;
/// The words of the parameter file, which starts at 0.
pub const PARAMETER_WORDS: usize = 125;
/// The address that takes a [`Command`].
pub const COMMAND: usize = 0x080;
/// That of a dump's first address.
pub const DUMP_START: usize = 0x081;
/// That of its length.
pub const DUMP_LENGTH: usize = 0x082;
/// The first of the hot-pixel mask, which has 128 words for each sensor.
pub const HOT_MASK: usize = 0x200;
/// The first of the roll sensor's thresholds.
pub const THRESHOLDS: usize = 0x800;
/// Each threshold after reset, which no sum exceeds.
pub const FIRST_THRESHOLD: u16 = 8191;

wire_enum! {
    /// What to send.
    Command {
        /// The open packets.
        Flush = 1,
        /// The parameter file and the hot pixels.
        Parameters = 2,
        /// The thresholds.
        Thresholds = 3,
        /// Some of this memory.
        Dump = 4,
    }
}

wire_enum! {
    /// The value of SAS_MODE or RAS_MODE.
    Mode {
        /// No cycle is read.
        Off = 0,
        /// Limbs, or events.
        Science = 1,
        /// Images.
        Diagnostic = 2,
    }
}

/// A word of the parameter file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// In upper case.
    pub name: &'static str,
    /// Its address.
    pub word: usize,
    /// How many of its low bits count.
    pub bits: usize,
    /// Its value after reset.
    pub reset: u16,
}

macro_rules! parameters {
    ($($word:literal $name:ident $bits:literal $reset:literal $meaning:literal)+) => {
        $(
            #[doc = $meaning]
            pub const $name: Parameter = Parameter {
                name: stringify!($name),
                word: $word,
                bits: $bits,
                reset: $reset,
            };
        )+

        /// Every parameter, by address from 0. The file's other words mean nothing.
        pub const PARAMETERS: &[Parameter] = &[$($name),+];
    };
}

parameters! {
    0 FILE_VERSION 16 0 "The version of the parameter file."
    1 MASK_VERSION 16 0 "That of the hot-pixel mask."
    2 THRESHOLD_VERSION 16 0 "That of the thresholds."
    3 SAS_MODE 2 1 "The solar sensors' [`Mode`]."
    4 SAS_CADENCE 3 0 "They are read at 8 Hz times 2 to this."
    5 FIRST_LEVEL 3 0 "FS0 to FS7."
    6 SECOND_LEVEL 2 0 "SS0 to SS3."
    7 BELOW 5 2 "A limb's values below the trigger."
    8 ABOVE 5 2 "Those at or above it."
    9 SEPARATION 8 5 "The least distance between limbs."
    10 SAS_IMAGES 8 0 "The period of science images, in 1024 cycles."
    11 DIAGNOSTIC_CYCLES 8 1 "The cycles of either diagnostic mode."
    12 INTEGRATION_0 8 0 "Sensor 0's integration time, in 16 µs, less 1."
    13 INTEGRATION_1 8 0 "Sensor 1's."
    14 INTEGRATION_2 8 0 "Sensor 2's."
    15 TRIGGER_0 8 128 "The level of sensor 0's limbs."
    16 TRIGGER_1 8 128 "Sensor 1's."
    17 TRIGGER_2 8 128 "Sensor 2's."
    18 OFFSET_0 12 0 "Sensor 0's dark level."
    19 OFFSET_1 12 0 "Sensor 1's."
    20 OFFSET_2 12 0 "Sensor 2's."
    21 OFFSET_3 12 0 "The roll sensor's."
    22 RAS_MODE 2 0 "The roll sensor's [`Mode`]."
    23 RAS_CADENCE 8 0 "Its period, in steps over the shortest."
    24 RAS_COARSE 1 0 "Its diagnostic images have the 10 highest bits."
    25 RAS_SUMMED 1 0 "All its images have the sums."
    26 SUM_CENTRE 2 1 "The pixels summed in the central region, less 1."
    27 SUM_MIDDLE 2 2 "In the two beside it."
    28 SUM_OUTER 2 3 "In the outer two."
    29 SUM_TIME 1 1 "The cycles summed, less 1."
    30 RAS_IMAGES 8 0 "The period of science images, in 1024 cycles with a trigger."
    31 SHINE_PIXELS 12 64 "The bright sums that mean earthshine."
    32 SHINE_MARGIN 10 32 "How far above its threshold a bright sum is."
    33 SHINE_CYCLES 8 4 "The cycles that stay blanked after it."
    34 UPDATE_PERIOD 16 0 "The period of the thresholds' update, in 16 cycles."
    35 UPDATE_SHIFT 4 9 "An update takes 2 to this many cycles."
    36 UPDATE_MARGIN 10 32 "How far above the mean sum a threshold settles."
    37 HK_CYCLES 16 0 "The roll sensor's cycles for each housekeeping record."
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parameters_follow_each_other_and_fit_their_bits() {
        for (word, parameter) in PARAMETERS.iter().enumerate() {
            assert_eq!(parameter.word, word);
            assert_eq!(u32::from(parameter.reset) >> parameter.bits, 0);
        }
    }
}
