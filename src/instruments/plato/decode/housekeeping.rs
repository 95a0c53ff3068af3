//! A housekeeping packet's words, under the names of the register map.

use std::fmt::{self, Display, Formatter};
use std::sync::LazyLock;

use feegate_icd::plato::{Camera, map};
use feegate_icd::register::RegisterSpec;
use serde::{Serialize, Serializer};

static NORMAL: LazyLock<Vec<RegisterSpec>> = LazyLock::new(|| map::registers(Camera::Normal));
static FAST: LazyLock<Vec<RegisterSpec>> = LazyLock::new(|| map::registers(Camera::Fast));

/// In JSON, an object for each register, with a number for each field.
pub struct Registers(Vec<Word>);

struct Word(&'static RegisterSpec, u32);

impl Registers {
    /// `None` for a payload of another size, whose words would get wrong names.
    pub fn parse(payload: &[u8]) -> Option<Self> {
        if payload.len() != map::HOUSEKEEPING.len() {
            return None;
        }
        let word = |address: u32| {
            let rest = payload.get(address.checked_sub(map::HOUSEKEEPING.start)? as usize..)?;
            rest.first_chunk().copied().map(u32::from_be_bytes)
        };
        // A fast camera has every field of a normal one.
        let specs = if word(map::ID.address)? == Camera::Normal.id() {
            &NORMAL
        } else {
            &FAST
        };
        let words = (specs.iter()).filter_map(|it| Some(Word(it, word(it.register.address)?)));
        Some(Self(words.collect()))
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
