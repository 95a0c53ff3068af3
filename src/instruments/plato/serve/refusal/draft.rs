//! The draft's areas, and the values that it refuses.

use std::ops::Range;

use feegate_icd::plato::Mode;
use feegate_icd::plato::map::{self, field};
use feegate_icd::register::{RegisterSpec, Rule};
use feegate_icd::rmap::instruction::{UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::rmap::{Request, Status};
use feegate_model::plato::Fee;

use super::{Judged, Rules, span, words};
use crate::instruments::plato::scenario::mode_name;

pub fn check_area(request: &Request, list_memory: &Range<u32>) -> Judged {
    let &Request {
        instruction,
        address,
        length,
        ..
    } = request;
    let is_in = |area: &Range<u32>| area.contains(&address) && length <= area.end - address;
    demand!(
        match instruction {
            VERIFIED_WRITE => is_in(&map::CRITICAL),
            UNVERIFIED_WRITE => is_in(&map::GENERAL) || is_in(list_memory),
            _ => true,
        },
        GeneralError,
        "its {length} bytes are outside its area; a verified write ({VERIFIED_WRITE:#04X}) reaches {}, and an unverified one ({UNVERIFIED_WRITE:#04X}) {} and {}",
        span(&map::CRITICAL),
        span(&map::GENERAL),
        span(list_memory)
    );
    Ok(())
}

pub fn check_values(rules: &Rules, request: &Request, fee: &Fee) -> Judged {
    let in_effect = field::MODE_IN_EFFECT.get(fee.register(map::STATUS));
    for (address, word) in words(request) {
        if let Some(spec) = rules.register_at(address) {
            check_value(spec, word, in_effect)?;
        }
    }
    Ok(())
}

fn check_value(spec: &RegisterSpec, word: u32, in_effect: u32) -> Judged {
    let name = spec.register.name;
    for it in &spec.fields {
        let (value, least, most) = (it.field.get(word), it.range.start(), it.range.end());
        demand!(
            it.range.contains(&value),
            GeneralError,
            "{name}.{} is {value}, not {least} to {most}",
            it.field.name
        );
    }
    match (spec.rule, &spec.fields[..]) {
        (Some(Rule::Even), _) => {
            demand!(
                word.is_multiple_of(2),
                GeneralError,
                "{name} is {word}, not even"
            );
        }
        (Some(Rule::Ordered), [low, high]) => {
            let (first, last) = (low.field.get(word), high.field.get(word));
            demand!(
                first <= last,
                GeneralError,
                "{name}.{} is {first}, over {name}.{}, which is {last}",
                low.field.name,
                high.field.name
            );
        }
        (Some(Rule::Mode), _) => {
            let (asked, stand_by) = (field::MODE.get(word), u32::from(Mode::StandBy));
            demand!(
                Mode::from_code(asked).is_some(),
                GeneralError,
                "{name} is {asked}, not one of {:?}",
                Mode::ALL.map(u32::from)
            );
            demand!(
                [in_effect, stand_by].contains(&asked) || in_effect == stand_by,
                GeneralError,
                "{name} is {asked}, but {in_effect} ({}) is in effect; ask for {stand_by} (stand-by) and wait for a sync first",
                Mode::from_code(in_effect).map_or("unknown", mode_name)
            );
        }
        _ => {}
    }
    Ok(())
}
