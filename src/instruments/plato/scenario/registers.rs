//! A scenario's `[registers]`, checked against the register map.

use anyhow::Result;
use feegate_icd::plato::Profile;
use feegate_icd::plato::flight::map::Setting;
use feegate_icd::plato::map::{self, field};
use feegate_icd::register::{Access, Field, FieldSpec, Register, RegisterSpec, Rule};
use feegate_testbench::plato::Layout;

use crate::files::document::Entry;
use crate::files::text::fold;
use crate::instruments::plato::windows::side_named;

/// The registers that a scenario sets. The others keep their reset values.
pub struct Registers {
    profile: Profile,
    specs: Vec<RegisterSpec>,
    pub written: Vec<(Register, u32)>,
}

impl Registers {
    pub(super) fn new(profile: Profile) -> Self {
        Self {
            profile,
            specs: profile.registers(),
            written: Vec::new(),
        }
    }

    /// Takes the section of a scenario for the draft, which names whole registers.
    pub(super) fn read(&mut self, section: Entry) -> Result<()> {
        let specs = &self.specs;
        for entry in section.any_table().iter().flat_map(|table| &table.entries) {
            if let Some(spec) = specs.iter().find(|spec| entry.is(spec.register.name))
                && let Some(reason) = why_not_set(spec)
            {
                return Err(entry.error(format!("{} {reason}", spec.register.name)));
            }
        }
        let settable = || specs.iter().filter(|spec| why_not_set(spec).is_none());
        let names: Vec<_> = settable().map(|spec| spec.register.name).collect();
        let table = section.table(&names)?;
        for spec in settable() {
            if let Some(entry) = table.get(spec.register.name) {
                self.written.push((spec.register, word(spec, entry)?));
            }
        }
        Ok(())
    }

    /// What the register holds once the scenario is set up; 0 if the core has no such register.
    pub fn get(&self, register: Register) -> u32 {
        let written = self.written.iter().find(|(it, _)| *it == register);
        let spec = self.specs.iter().find(|spec| spec.register == register);
        written.map_or_else(|| spec.map_or(0, RegisterSpec::reset), |&(_, word)| word)
    }

    /// Likewise, for a field of the flight interface.
    pub fn setting(&self, setting: Setting) -> u32 {
        setting.field.get(self.get(setting.register))
    }

    /// The register's word, with another value in one field.
    pub fn with(&self, register: Register, field: Field, value: u32) -> u32 {
        self.get(register) & !field.mask() | field.put(value)
    }

    pub(super) fn set(&mut self, register: Register, field: Field, value: u32) {
        let word = self.with(register, field, value);
        self.written.retain(|(other, _)| *other != register);
        self.written.push((register, word));
        self.written.sort_by_key(|(register, _)| register.address);
    }

    pub(super) fn layout(&self, ccd: usize) -> Layout {
        let Profile::Draft(camera) = self.profile else {
            return Layout::flight(ccd, |register| self.get(register))
                .expect("the CCD is one of four");
        };
        let mut layout = Layout::new(camera);
        layout.rows = field::ROWS.get(self.get(map::GEOMETRY));
        layout.columns = field::COLUMNS.get(self.get(map::GEOMETRY));
        layout.overscan = field::OVERSCAN_LINES.get(self.get(map::OVERSCAN));
        layout.first_row = field::FIRST_ROW.get(self.get(map::PARTIAL_ROWS));
        layout.last_row = field::LAST_ROW.get(self.get(map::PARTIAL_ROWS));
        layout.window_width = field::WIDTH.get(self.get(map::WINDOW_SIZE));
        layout.window_height = field::HEIGHT.get(self.get(map::WINDOW_SIZE));
        layout
    }
}

fn why_not_set(spec: &RegisterSpec) -> Option<&'static str> {
    let lists = [map::WINDOW_POINTER, map::WINDOW_LENGTH];
    match spec.access {
        Access::ReadOnly => Some("is read-only; remove it"),
        Access::Command => Some("is an action, not a setting; remove it"),
        _ if spec.register == map::MODE => {
            Some("is set by `mode`; move it above the first section")
        }
        _ if lists.as_flattened().contains(&spec.register) => {
            Some("follows from [windows]; remove it")
        }
        _ => None,
    }
}

fn word(spec: &RegisterSpec, entry: Entry) -> Result<u32> {
    let values = match &spec.fields[..] {
        [only] if !entry.is_table() => vec![value(only, entry)?],
        fields => {
            let names: Vec<_> = fields.iter().map(|spec| spec.field.name).collect();
            let table = entry.table(&names)?;
            let given = |spec: &FieldSpec| {
                (table.get(spec.field.name)).map_or(Ok(spec.reset), |entry| value(spec, entry))
            };
            fields.iter().map(given).collect::<Result<_>>()?
        }
    };
    let name = spec.register.name;
    match (spec.rule, &values[..]) {
        (Some(Rule::Even), &[odd]) if odd % 2 == 1 => Err(entry.error(format!(
            "{name} is {odd}, but must be even; write {} or {}",
            odd - 1,
            odd + 1
        ))),
        (Some(Rule::Ordered), &[low, high]) if low > high => {
            let [first, last] = [0, 1].map(|index| spec.fields[index].field.name);
            Err(entry.error(format!(
                "{name} has {first} = {low} and {last} = {high}; make {last} at least {low}"
            )))
        }
        _ => {
            let fields = spec.fields.iter().zip(values);
            Ok(fields.fold(0, |word, (spec, value)| word | spec.field.put(value)))
        }
    }
}

fn value(spec: &FieldSpec, entry: Entry) -> Result<u32> {
    if spec.field != field::SIDE {
        return entry.number(spec.range.clone());
    }
    let written = entry.written().unwrap_or_default();
    match side_named(&written) {
        Some(side) => Ok(side as u32),
        None if fold(&written) == "alternate" => Ok(map::SIDE_ALTERNATE),
        None => (entry.number(spec.range.clone()))
            .map_err(|_| entry.refuse("but must be left, right or alternate, or 0, 1 or 2")),
    }
}
