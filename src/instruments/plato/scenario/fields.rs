//! The `[registers]` of a scenario for the flight interface, whose users think in fields.

use anyhow::{Error, Result};
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::flight::{LEAST_TRANSFER_UNITS, SENDS_E, SENDS_F};
use feegate_icd::plato::{self, Camera, Side};
use feegate_icd::register::{Access, FieldSpec, RegisterSpec};

use super::registers::Registers;
use crate::files::document::Entry;
use crate::files::text::{fold, listed, nearest, quote};
use crate::instruments::plato::names::CCD_COUNTING;
use crate::instruments::plato::windows::side_named;

/// A field that the scenario sets.
pub struct Given<'a> {
    pub word: RegisterSpec,
    pub spec: FieldSpec,
    pub value: u32,
    pub entry: Entry<'a>,
    /// It is part of a word given as a number, and has its reset value there.
    pub is_incidental: bool,
}

impl Given<'_> {
    pub fn is(&self, setting: Setting) -> bool {
        (self.word.register, self.spec.field) == (setting.register, setting.field)
    }
}

/// Sets the section's fields in `registers`, and gives them.
pub fn read<'a>(section: Entry<'a>, registers: &mut Registers) -> Result<Vec<Given<'a>>> {
    let words = map::registers();
    let table = (section.any_table())
        .ok_or_else(|| section.refuse("but must be a table of fields, such as `v_end = 99`"))?;
    let mut given: Vec<Given> = Vec::new();
    for &entry in &table.entries {
        for new in read_entry(entry, &words)? {
            let place = |it: &Given| (it.word.register, it.spec.field);
            if let Some(old) = given.iter().find(|old| place(old) == place(&new)) {
                return Err(new.entry.error(format!(
                    "{} is set twice, by {} and by {}; remove one",
                    new.spec.field.name,
                    quote(old.entry.key()),
                    quote(new.entry.key())
                )));
            }
            registers.set(new.word.register, new.spec.field, new.value);
            given.push(new);
        }
    }
    check_transfer(&given, registers)?;
    Ok(given)
}

fn read_entry<'a>(entry: Entry<'a>, words: &[RegisterSpec]) -> Result<Vec<Given<'a>>> {
    if let Some(word) = words.iter().find(|word| entry.is(word.register.name)) {
        return read_word(word, entry);
    }
    let found: Vec<_> = (fields(words).filter(|(_, spec)| entry.is(spec.field.name))).collect();
    match found[..] {
        [] => Err(unknown(entry, words)),
        [(word, spec)] => Ok(vec![read_field(word, spec, entry)?]),
        [(low, spec), (high, _), ..] => {
            let (name, low, high) = (spec.field.name, low.register.name, high.register.name);
            Err(entry.error(format!(
                "{name} is ambiguous, since {low} has its low {} bits and {high} the rest; \
                 set each part in its word, as in `{low} = {{ {name} = {} }}`",
                spec.field.width, spec.reset
            )))
        }
    }
}

fn fields(words: &[RegisterSpec]) -> impl Iterator<Item = (&RegisterSpec, &FieldSpec)> {
    (words.iter()).flat_map(|word| word.fields.iter().map(move |spec| (word, spec)))
}

fn read_word<'a>(word: &RegisterSpec, entry: Entry<'a>) -> Result<Vec<Given<'a>>> {
    let name = word.register.name;
    if word.access == Access::ReadOnly {
        return Err(entry.error(format!("{name} is read-only; remove it")));
    }
    if entry.is_table() {
        let names: Vec<_> = word.fields.iter().map(|spec| spec.field.name).collect();
        let table = entry.table(&names)?;
        let read = |spec: &FieldSpec| Some(read_field(word, spec, table.get(spec.field.name)?));
        return word.fields.iter().filter_map(read).collect();
    }
    let number = entry.number(0..=u32::MAX)?;
    let part = |spec: &FieldSpec| {
        let value = spec.field.get(number);
        let given = Given {
            word: word.clone(),
            spec: spec.clone(),
            value,
            entry,
            is_incidental: value == spec.reset,
        };
        let problem = match why_not_set(&given) {
            _ if given.is_incidental => None,
            Some(reason) => Some(format!("but that field {reason}; make it {}", spec.reset)),
            None => why_not_as_written(&given),
        };
        let field = spec.field.name;
        problem.map_or(Ok(given), |problem| {
            Err(entry.error(format!("{name} has {field} = {value}, {problem}")))
        })
    };
    word.fields.iter().map(part).collect()
}

fn read_field<'a>(word: &RegisterSpec, spec: &FieldSpec, entry: Entry<'a>) -> Result<Given<'a>> {
    let mut given = Given {
        word: word.clone(),
        spec: spec.clone(),
        value: 0,
        entry,
        is_incidental: false,
    };
    if let Some(reason) = why_not_set(&given) {
        return Err(entry.error(format!("{} {reason}; remove it", spec.field.name)));
    }
    given.value = if given.is(map::SENSOR_SEL) {
        read_sides(entry)?
    } else {
        // What does not even fit the field is refused with the range that is of use.
        (entry.number(0..=spec.field.max())).or_else(|_| entry.number(spec.range.clone()))?
    };
    why_not_as_written(&given).map_or(Ok(given), |problem| Err(entry.refuse(problem)))
}

fn read_sides(entry: Entry) -> Result<u32> {
    let written = entry.written().unwrap_or_default();
    let (e, f) = (SENDS_E.mask(), SENDS_F.mask());
    // A number is the field's own code, and not a side's.
    if let Ok(code) = entry.number(0..=e | f) {
        return Ok(code);
    }
    match side_named(&written) {
        Some(Side::Left) => Ok(e),
        Some(Side::Right) => Ok(f),
        None if fold(&written) == "both" => Ok(e | f),
        None => Err(entry.refuse("but must be \"F\", \"E\" or \"both\", or their codes 1, 2 or 3")),
    }
}

fn why_not_set(given: &Given) -> Option<&'static str> {
    let mut lists = map::WIN_LIST_PTR.into_iter().chain(map::WIN_LIST_LENGTH);
    if given.word.access == Access::ReadOnly {
        Some("is read-only")
    } else if given.is(map::CCD_MODE_CONFIG) {
        Some("follows from `mode`")
    } else if given.is(map::CLEAR_ERROR_FLAG) {
        Some("is an action, not a setting")
    } else {
        lists
            .any(|it| given.is(it))
            .then_some("follows from [windows]")
    }
}

/// The core would store such a value and use another, which a scenario is unlikely to mean.
fn why_not_as_written(given: &Given) -> Option<String> {
    let (low, high) = given.spec.range.clone().into_inner();
    let (acting, number) = match given.value.clamp(low, high) {
        value if given.is(map::PACKET_SIZE) => (value & !1, "an even number"),
        value => (value, "a number"),
    };
    (acting != given.value)
        .then(|| format!("which would act as {acting}; write {number} from {low} to {high}"))
}

fn check_transfer(given: &[Given], registers: &Registers) -> Result<()> {
    let parts = [map::PARALLEL_TOI_PERIOD, map::PARALLEL_CLK_OVERLAP];
    let sum: u32 = parts.iter().map(|&it| registers.setting(it)).sum();
    match given.iter().find(|it| it.is(parts[0])) {
        Some(given) if sum < LEAST_TRANSFER_UNITS => Err(given.entry.error(format!(
            "parallel_toi_period + parallel_clk_overlap is {sum}, which would act as \
             {LEAST_TRANSFER_UNITS}; make the sum at least that"
        ))),
        _ => Ok(()),
    }
}

fn unknown(entry: Entry, words: &[RegisterSpec]) -> Error {
    let key = quote(entry.key());
    let draft = plato::map::registers(Camera::Normal);
    if let Some(spec) = draft.iter().find(|spec| entry.is(spec.register.name)) {
        let fix = counterpart(spec);
        return entry.error(format!(
            "{key} is a register of nfee, and not of nfee-flight; {fix}"
        ));
    }
    let mut names: Vec<_> = fields(words).map(|(_, spec)| spec.field.name).collect();
    names.extend(words.iter().map(|word| word.register.name));
    let of_each_ccd = |ending: &str| {
        let named = |ccd| {
            let wanted = fold(&format!("ccd{ccd}{ending}"));
            names.iter().copied().find(|name| fold(name) == wanted)
        };
        (1..=plato::CCDS).map(named).collect::<Option<Vec<_>>>()
    };
    let folded = fold(entry.key());
    entry.error(if let Some(names) = of_each_ccd(&folded) {
        let names = listed(&names);
        format!("{key} is ambiguous, since each CCD has its own; choose from {names}")
    } else if let Some(names) = folded.strip_prefix("ccd0").and_then(of_each_ccd) {
        format!(
            "{key} is not a field; CCD 0 has {}, since {CCD_COUNTING}",
            names[0]
        )
    } else if let Some(near) = nearest(entry.key(), &names) {
        format!("{key} is not a field or word of nfee-flight; did you mean `{near}`?")
    } else {
        format!("{key} is not a field or word of nfee-flight; {SEE_THE_MAP}")
    })
}

const SEE_THE_MAP: &str = "`feegate regmap nfee-flight` lists the names";

/// What to write in place of a register of the draft.
fn counterpart(spec: &RegisterSpec) -> &'static str {
    use plato::map::*;
    match spec.register {
        MODE => "use `mode`, above the first section",
        GEOMETRY => "use v_end and h_end, the last row and column",
        OVERSCAN => "use v_end, since rows from 4510 on are overscan",
        PACKET_LENGTH => "use packet_size",
        SIDE => "use sensor_sel",
        CCD_ORDER => "use ccd_readout_order",
        WINDOW_SIZE => "use ccd1_win_size_x and ccd1_win_size_y, and likewise up to ccd4",
        PARTIAL_ROWS => "use v_start and v_end",
        LINE_TRANSFER => "use parallel_toi_period and parallel_clk_overlap",
        PIXEL_PERIOD => "remove it, since a pixel always takes 340 ns",
        _ => SEE_THE_MAP,
    }
}
