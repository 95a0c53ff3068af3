//! The address map. [`registers`] lists every word, and each field that has an effect is a constant.

mod analog;
mod table;

use std::ops::Range;

pub use analog::{ANALOG_CHANNELS, sample_levels};
pub use table::*;

use crate::plato::CCDS;
use crate::register::{Access, Field, FieldSpec, Register, RegisterSpec};

/// A field, and the word that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// The word.
    pub register: Register,
    /// The field's place in it.
    pub field: Field,
}

/// Every word, by rising address.
///
/// A configuration word stores any value. A field's range holds the values that act as they are,
/// and any other acts as the nearest of those.
pub fn registers() -> Vec<RegisterSpec> {
    let words = table::configuration().into_iter().chain(analog::words());
    words.chain(table::status()).collect()
}

fn word(access: Access, register: Register, fields: Vec<FieldSpec>) -> RegisterSpec {
    RegisterSpec {
        register,
        access,
        fields,
        rule: None,
    }
}

/// The bytes of the 27 configuration words.
pub const CONFIGURATION: Range<u32> = 0x000..0x06C;
/// The bytes that a housekeeping packet carries.
pub const HOUSEKEEPING: Range<u32> = 0x700..0x790;

/// The area that takes only verified writes.
pub const CRITICAL_AREA: Range<u32> = 0x000..0x100;
/// An area that takes only unverified writes, and has no registers.
pub const GENERAL_AREA: Range<u32> = 0x100..0x700;
/// The area of the housekeeping, which ignores writes.
pub const HOUSEKEEPING_AREA: Range<u32> = 0x700..0x800;
/// The area that starts with the list memory, and takes only unverified writes.
pub const WINDOWING_AREA: Range<u32> = crate::plato::map::LIST_BASE..0x0100_0000;
/// The most bytes of one write to the general or the housekeeping area.
pub const LONGEST_GENERAL_WRITE: u32 = 256;
/// The most bytes of one write to the windowing area.
pub const LONGEST_WINDOWING_WRITE: u32 = 4096;

/// Where each CCD's list starts. The fields' names count the CCDs from 1, and headers from 0.
pub const WIN_LIST_PTR: [Setting; CCDS] = [
    CCD1_WIN_LIST_PTR,
    CCD2_WIN_LIST_PTR,
    CCD3_WIN_LIST_PTR,
    CCD4_WIN_LIST_PTR,
];
/// How long each CCD's list is.
pub const WIN_LIST_LENGTH: [Setting; CCDS] = [
    CCD1_WIN_LIST_LENGTH,
    CCD2_WIN_LIST_LENGTH,
    CCD3_WIN_LIST_LENGTH,
    CCD4_WIN_LIST_LENGTH,
];
/// The width of each CCD's windows.
pub const WIN_SIZE_X: [Setting; CCDS] = [
    CCD1_WIN_SIZE_X,
    CCD2_WIN_SIZE_X,
    CCD3_WIN_SIZE_X,
    CCD4_WIN_SIZE_X,
];
/// The height of each CCD's windows.
pub const WIN_SIZE_Y: [Setting; CCDS] = [
    CCD1_WIN_SIZE_Y,
    CCD2_WIN_SIZE_Y,
    CCD3_WIN_SIZE_Y,
    CCD4_WIN_SIZE_Y,
];

/// The bits of [`ERROR_FLAGS`] that the core sets.
pub mod error {
    use crate::register::Field;

    /// A window leaves the CCD in x.
    pub const WINDOW_X: Field = Field::new("window_x", 0, 0);
    /// A window leaves the CCD in y.
    pub const WINDOW_Y: Field = Field::new("window_y", 1, 1);
    /// A list word was read with one wrong bit.
    pub const SRAM_CORRECTED: Field = Field::new("sram_corrected", 5, 5);
    /// A list word was read with more.
    pub const SRAM_UNCORRECTABLE: Field = Field::new("sram_uncorrectable", 6, 6);
    /// The link fell for a disconnect.
    pub const DISCONNECT: Field = Field::new("disconnect", 8, 8);
    /// The link fell for an escape error.
    pub const ESCAPE: Field = Field::new("escape", 9, 9);
    /// The link fell for a credit error.
    pub const CREDIT: Field = Field::new("credit", 10, 10);
    /// The link fell for a parity error.
    pub const PARITY: Field = Field::new("parity", 11, 11);
}
