//! A housekeeping packet's words, under the names of the register map.

use std::fmt::{self, Display, Formatter};
use std::sync::LazyLock;

use feegate_icd::plato::flight::map::{
    ERROR_FLAGS, FRAME_COUNTER, FRAME_NUMBER, OP_MODE, SPW_TIMECODE, Setting,
};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Header;
use feegate_icd::plato::{Camera, flight};
use feegate_icd::register::{Field, Register, RegisterSpec};
use feegate_testbench::plato::AnyMode;
use serde::{Serialize, Serializer};

use crate::instruments::plato::names;

static NORMAL: LazyLock<Vec<RegisterSpec>> = LazyLock::new(|| map::registers(Camera::Normal));
static FAST: LazyLock<Vec<RegisterSpec>> = LazyLock::new(|| map::registers(Camera::Fast));
static FLIGHT: LazyLock<Vec<RegisterSpec>> = LazyLock::new(flight::map::registers);

/// In JSON, an object for each register, with a number for each field.
pub struct Registers(Vec<Word>);

struct Word(&'static RegisterSpec, u32);

/// Both interfaces have their housekeeping at the same address.
fn word(payload: &[u8], register: Register) -> Option<u32> {
    let rest = payload.get(register.address.checked_sub(map::HOUSEKEEPING.start)? as usize..)?;
    rest.first_chunk().copied().map(u32::from_be_bytes)
}

/// From a packet whose status words agree with its header, as other hardware's may not.
pub fn time_code_in(header: &Header<AnyMode>, payload: &[u8]) -> Option<u8> {
    let status = |field: Field| Some(field.get(word(payload, map::STATUS)?));
    let setting = |it: Setting| Some(it.field.get(word(payload, it.register)?));
    let [time_code, shown @ ..] = match header.mode {
        AnyMode::Draft(_) if status(field::BUSY)? == 0 => return None,
        AnyMode::Draft(_) => [
            field::TIME_CODE,
            field::FRAME_COUNTER,
            field::FRAME_NUMBER,
            field::MODE_IN_EFFECT,
        ]
        .map(status),
        _ => [SPW_TIMECODE, FRAME_COUNTER, FRAME_NUMBER, OP_MODE].map(setting),
    };
    let own = [
        header.frame_counter.into(),
        header.frame_number.into(),
        header.mode.into(),
    ];
    (shown == own.map(Some)).then_some(time_code? as u8)
}

impl Registers {
    /// Under the names of the header's interface. `None` for a packet whose words would get wrong
    /// names: the draft leaves their layout to each FEE, and to each sequence number (IF-888).
    pub fn parse(header: &Header<AnyMode>, payload: &[u8]) -> Option<Self> {
        let is_from = |camera: Camera| word(payload, map::ID) == Some(camera.id());
        let (specs, area) = match header.mode {
            _ if header.sequence != 0 => return None,
            AnyMode::Draft(_) if is_from(Camera::Normal) => (&NORMAL, map::HOUSEKEEPING),
            AnyMode::Draft(_) if is_from(Camera::Fast) => (&FAST, map::HOUSEKEEPING),
            AnyMode::Draft(_) => return None,
            _ => (&FLIGHT, flight::map::HOUSEKEEPING),
        };
        let words = (specs.iter()).filter_map(|it| Some(Word(it, word(payload, it.register)?)));
        (payload.len() == area.len()).then(|| Self(words.collect()))
    }

    /// The flags that are set, on the flight interface.
    pub fn errors(&self) -> Option<Vec<String>> {
        let flags = (self.0.iter())
            .find(|word| word.0.register == ERROR_FLAGS.register)?
            .1;
        let name = |bit: usize| match names::ERROR_FLAGS.get(bit) {
            Some(&name) => name.into(),
            None => format!("bit_{bit}"),
        };
        let bits = 0..ERROR_FLAGS.field.width;
        Some(bits.filter(|bit| flags >> bit & 1 == 1).map(name).collect())
    }

    /// The time-code, the error flags, and those other status fields that are neither as usual nor
    /// in the header.
    fn fmt_flight(&self, errors: &[String], out: &mut Formatter) -> fmt::Result {
        let left_out = [FRAME_COUNTER, FRAME_NUMBER, OP_MODE, ERROR_FLAGS].map(|it| it.field);
        let is_status = |word: &&Word| word.0.register.address >= SPW_TIMECODE.register.address;
        write!(out, " ")?;
        for Word(register, word) in self.0.iter().filter(is_status) {
            for spec in register
                .fields
                .iter()
                .filter(|it| !left_out.contains(&it.field))
            {
                let value = spec.field.get(*word);
                if value != spec.reset || spec.field == SPW_TIMECODE.field {
                    write!(out, " {}={value}", spec.field.name.replace(' ', "_"))?;
                }
            }
        }
        match errors {
            [] => write!(out, " error_flags=none"),
            _ => write!(out, " error_flags={}", errors.join(",")),
        }
    }
}

impl Word {
    fn fields(&self) -> impl Iterator<Item = (&'static str, u32)> {
        (self.0.fields.iter()).map(|spec| (spec.field.name, spec.field.get(self.1)))
    }
}

impl Serialize for Registers {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|word| (word.0.register.name, word)))
    }
}

impl Serialize for Word {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

/// Each register follows two spaces.
impl Display for Registers {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if let Some(errors) = self.errors() {
            return self.fmt_flight(&errors, out);
        }
        for word in &self.0 {
            write!(out, "  {}", word.0.register.name)?;
            if word.0.register == map::ID {
                write!(out, " {}", word.1.to_be_bytes().escape_ascii())?;
            } else {
                (word.fields()).try_for_each(|(name, value)| write!(out, " {name}={value}"))?;
            }
        }
        Ok(())
    }
}
