//! The values of the registers, and which values each may take.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use feegate_icd::plato::Mode;
use feegate_icd::plato::map::{self, field};
use feegate_icd::register::{Field, Register, RegisterSpec, Rule};
use feegate_icd::rmap::Status;

/// Every register of one FEE.
#[derive(Clone, Debug)]
pub(super) struct Registers {
    specs: Arc<[RegisterSpec]>,
    words: BTreeMap<u32, u32>,
}

impl Registers {
    pub fn new(specs: Vec<RegisterSpec>) -> Self {
        let specs: Arc<[RegisterSpec]> = specs.into();
        let words = specs
            .iter()
            .map(|spec| (spec.register.address, spec.reset()))
            .collect();
        Self { specs, words }
    }

    /// The word at `address`, or 0 if no register is there (IF-845).
    pub fn read(&self, address: u32) -> u32 {
        self.words.get(&address).copied().unwrap_or(0)
    }

    /// The words at these addresses, as they are sent.
    pub fn bytes(&self, addresses: Range<u32>) -> Vec<u8> {
        let words = addresses.step_by(size_of::<u32>());
        words
            .flat_map(|address| self.read(address).to_be_bytes())
            .collect()
    }

    /// Stores a word unchecked.
    pub fn store(&mut self, address: u32, word: u32) {
        self.words.insert(address, word);
    }

    /// Stores a word from the DPU, unless the register may not take it.
    pub fn write(&mut self, address: u32, word: u32) -> Result<(), Status> {
        let spec = self
            .specs
            .iter()
            .find(|spec| spec.register.address == address)
            .filter(|spec| self.accepts(spec, word))
            .ok_or(Status::GeneralError)?;
        self.store(address, word & spec.mask());
        Ok(())
    }

    fn accepts(&self, spec: &RegisterSpec, word: u32) -> bool {
        let values = || spec.fields.iter().map(|spec| spec.field.get(word));
        let in_range = values()
            .zip(&spec.fields)
            .all(|(value, spec)| spec.range.contains(&value));
        in_range
            && spec.rule.is_none_or(|rule| match rule {
                Rule::Even => word.is_multiple_of(2),
                Rule::Ordered => values().is_sorted(),
                Rule::Mode => {
                    Mode::from_code(field::MODE.get(word)).is_some_and(|mode| self.may_enter(mode))
                }
                _ => unreachable!("no PLATO register has the rule {rule:?}"),
            })
    }

    /// Every change of mode passes through stand-by (IF-545).
    fn may_enter(&self, mode: Mode) -> bool {
        let in_effect = self.mode_in_effect();
        mode == in_effect || mode == Mode::StandBy || in_effect == Mode::StandBy
    }

    pub fn mode_in_effect(&self) -> Mode {
        Mode::from_code(self.get(map::STATUS, field::MODE_IN_EFFECT))
            .expect("MODE takes only the codes of modes")
    }

    pub fn get(&self, register: Register, field: Field) -> u32 {
        field.get(self.read(register.address))
    }

    /// Changes a field from inside the FEE. Bits of `value` that do not fit are lost, which is
    /// how the counters of STATUS wrap.
    pub fn set(&mut self, register: Register, field: Field, value: u32) {
        let word = self.words.entry(register.address).or_default();
        *word = *word & !field.mask() | field.put(value);
    }

    /// Adds to an error counter, which stops at its largest value.
    pub fn count(&mut self, register: Register, field: Field, events: u32) {
        let total = self.get(register, field).saturating_add(events);
        self.set(register, field, total.min(field.max()));
    }

    pub fn clear_errors(&mut self) {
        let errors = map::SPW_ERRORS.address..=map::MEMORY_ERRORS.address;
        for (_, word) in self.words.range_mut(errors) {
            *word = 0;
        }
    }

    /// Restores the reset values of the registers that the reset `reaches`.
    pub fn reset(&mut self, reaches: impl Fn(Register) -> bool) {
        for spec in self.specs.iter().filter(|spec| reaches(spec.register)) {
            self.words.insert(spec.register.address, spec.reset());
        }
    }
}
