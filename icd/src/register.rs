//! The vocabulary of a register map.

use std::ops::RangeInclusive;

/// A run of bits in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// The name, as the register map writes it.
    pub name: &'static str,
    /// The position of the lowest bit.
    pub lsb: usize,
    /// The number of bits.
    pub width: usize,
}

impl Field {
    pub(crate) const fn new(name: &'static str, msb: usize, lsb: usize) -> Self {
        Self {
            name,
            lsb,
            width: msb - lsb + 1,
        }
    }

    /// The largest value that fits.
    #[inline]
    pub const fn max(self) -> u32 {
        u32::MAX >> (32 - self.width)
    }

    /// The field's bits, in place.
    #[inline]
    pub const fn mask(self) -> u32 {
        self.max() << self.lsb
    }

    /// The field's value in `word`.
    #[inline]
    pub const fn get(self, word: u32) -> u32 {
        word >> self.lsb & self.max()
    }

    /// A word with the low bits of `value` in this field and zeros elsewhere.
    #[inline]
    pub const fn put(self, value: u32) -> u32 {
        (value & self.max()) << self.lsb
    }
}

/// The name and place of a 32-bit register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    /// The name, as the register map writes it.
    pub name: &'static str,
    /// The byte address.
    pub address: u32,
}

impl Register {
    pub(crate) const fn new(name: &'static str, address: u32) -> Self {
        Self { name, address }
    }
}

/// How a register is written. Every register can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// By a verified write (IF-578).
    Critical,
    /// By a verified write, which acts and is not stored.
    Command,
    /// By an unverified write (IF-579).
    General,
    /// Not at all (IF-580).
    ReadOnly,
}

/// A field with the values that one core gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldSpec {
    /// Where it is.
    pub field: Field,
    /// The values that may be written.
    pub range: RangeInclusive<u32>,
    /// The value after reset.
    pub reset: u32,
    /// What it means, in a phrase.
    pub meaning: &'static str,
}

/// A condition on a written word, beyond the ranges of its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The word is even.
    Even,
    /// The field in the low half does not exceed the field in the high half.
    Ordered,
    /// The word names a mode that may follow the one in effect.
    Mode,
}

/// A register as one core has it. Bits outside its fields read 0 and are ignored.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RegisterSpec {
    /// Its name and address.
    pub register: Register,
    /// How it is written.
    pub access: Access,
    /// Its fields, lowest first.
    pub fields: Vec<FieldSpec>,
    /// What else a written word must satisfy.
    pub rule: Option<Rule>,
}

impl RegisterSpec {
    /// The bits that belong to a field.
    pub fn mask(&self) -> u32 {
        self.word(|spec| spec.field.max())
    }

    /// The word after reset.
    pub fn reset(&self) -> u32 {
        self.word(|spec| spec.reset)
    }

    /// The word with `value` of each field in that field's place.
    pub fn word(&self, value: impl Fn(&FieldSpec) -> u32) -> u32 {
        self.fields
            .iter()
            .fold(0, |word, spec| word | spec.field.put(value(spec)))
    }
}

impl FieldSpec {
    /// A field that takes any value and resets to 0.
    pub(crate) fn new(field: Field, meaning: &'static str) -> Self {
        Self {
            field,
            range: 0..=field.max(),
            reset: 0,
            meaning,
        }
    }

    pub(crate) fn range(self, range: RangeInclusive<u32>) -> Self {
        Self { range, ..self }
    }

    pub(crate) fn reset(self, reset: u32) -> Self {
        Self { reset, ..self }
    }
}
