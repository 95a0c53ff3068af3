//! The 64 analogue channels of the housekeeping.

use std::array;

use super::{HOUSEKEEPING, word};
use crate::plato::map::field::{EVEN_CHANNEL, ODD_CHANNEL};
use crate::register::{Access, Field, FieldSpec, Register, RegisterSpec};

/// The channels of the housekeeping ADC. Channel n is the 16 bits at 0x700 + 2n.
pub const ANALOG_CHANNELS: usize = 2 * WORDS.len();

/// What each channel measures in a published sample of housekeeping.
pub fn sample_levels() -> [u16; ANALOG_CHANNELS] {
    array::from_fn(|channel| WORDS[channel / 2].1[channel % 2].1)
}

pub(super) fn words() -> impl Iterator<Item = RegisterSpec> {
    let channel = |place, (name, sample): Channel| {
        let meaning = "an analogue channel; its default is a published sample";
        FieldSpec::new(Field { name, ..place }, meaning).reset(sample.into())
    };
    let addresses = HOUSEKEEPING.step_by(size_of::<u32>());
    (WORDS.into_iter().zip(addresses)).map(move |((name, [even, odd]), address)| {
        let fields = vec![channel(ODD_CHANNEL, odd), channel(EVEN_CHANNEL, even)];
        word(Access::ReadOnly, Register::new(name, address), fields)
    })
}

/// A channel's name and sample level.
type Channel = (&'static str, u16);

#[rustfmt::skip]
const WORDS: [(&str, [Channel; 2]); 32] = [
    ("reg_0_hk", [("TOU_SENSE_1", 32768), ("TOU_SENSE_2", 32768)]),
    ("reg_1_hk", [("TOU_SENSE_3", 32768), ("TOU_SENSE_4", 32768)]),
    ("reg_2_hk", [("TOU_SENSE_5", 32768), ("TOU_SENSE_6", 32768)]),
    ("reg_3_hk", [("CCD2_TS", 32767), ("CCD3_TS", 32767)]),
    ("reg_4_hk", [("CCD4_TS", 32767), ("CCD1_TS", 32767)]),
    ("reg_5_hk", [("PRT1", 32767), ("PRT2", 32767)]),
    ("reg_6_hk", [("PRT3", 32767), ("PRT4", 32767)]),
    ("reg_7_hk", [("PRT5", 32767), ("ZERO_DIFF_AMP", 32789)]),
    ("reg_8_hk", [("CCD2_VOD_MON_F", 0), ("CCD2_VOG_MON", 32856)]),
    ("reg_9_hk", [("CCD2_VRD_MON_E", 32855), ("CCD3_VOD_MON_F", 32856)]),
    ("reg_10_hk", [("CCD3_VOG_MON", 32856), ("CCD3_VRD_MON_E", 32856)]),
    ("reg_11_hk", [("CCD4_VOD_MON_F", 32855), ("CCD4_VOG_MON", 32856)]),
    ("reg_12_hk", [("CCD4_VRD_MON_E", 32856), ("CCD1_VOD_MON_F", 32853)]),
    ("reg_13_hk", [("CCD1_VOG_MON", 32854), ("CCD1_VRD_MON_E", 32854)]),
    ("reg_14_hk", [("VCCD", 14783), ("VRCLK_MON", 64650)]),
    ("reg_15_hk", [("VICLK", 64233), ("CCD2_VOD_MON_E", 32855)]),
    ("reg_16_hk", [("CCD3_VOD_MON_E", 32856), ("5VB_NEG_MON", 6815)]),
    ("reg_17_hk", [("3V3B_MON", 59229), ("2V5A_MON", 6521)]),
    ("reg_18_hk", [("3V3D_MON", 59246), ("2V5D_MON", 6796)]),
    ("reg_19_hk", [("1V5D_MON", 57141), ("5VREF_MON", 6784)]),
    ("reg_20_hk", [("VCCD_POS_RAW", 21439), ("VCLK_POS_RAW", 16570)]),
    ("reg_21_hk", [("VAN1_POS_RAW", 1860), ("VAN3_NEG_MON", 64380)]),
    ("reg_22_hk", [("VAN2_POS_RAW", 15084), ("VDIG_RAW", 2741)]),
    ("reg_23_hk", [("1V8D_MON", 0), ("CCD4_VOD_MON_E", 32855)]),
    ("reg_24_hk", [("CCD2_VRD_MON_F", 32856), ("CCD2_VDD_MON", 38081)]),
    ("reg_25_hk", [("CCD2_VGD_MON", 32853), ("CCD3_VRD_MON_F", 32857)]),
    ("reg_26_hk", [("CCD3_VDD_MON", 38081), ("CCD3_VGD_MON", 32856)]),
    ("reg_27_hk", [("CCD4_VRD_MON_F", 32856), ("CCD4_VDD_MON", 38074)]),
    ("reg_28_hk", [("CCD4_VGD_MON", 32854), ("CCD1_VRD_MON_F", 32857)]),
    ("reg_29_hk", [("CCD1_VDD_MON", 38090), ("CCD1_VGD_MON", 32854)]),
    ("reg_30_hk", [("IG_HI_MON", 32855), ("CCD1_VOD_MON_E", 32853)]),
    ("reg_31_hk", [("TSENSE_A", 32857), ("TSENSE_B", 32858)]),
];
