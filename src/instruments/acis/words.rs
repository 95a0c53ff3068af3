//! Finding the records among a ring's words, which have no mark but their type.

use feegate_icd::acis::SIDE;
use feegate_icd::acis::record::{Record, RecordType};

use crate::instruments::xray::{FULL_SCALE, Split};

pub const WORD_BYTES: usize = 4;
pub const MOST_RECORD_BYTES: usize = WORD_BYTES * RecordType::Histogram.words();
/// The bits that are 0 in two 12-bit values, in a row and a column, and in `biasval`.
const NOT_VALUES: u32 = 0xF000_F000;
const NOT_PLACE: u32 = 0xFC00_FC00;
const NOT_BIASVAL: u32 = 0x6000_6000;
/// The document sets no limit to the list of fiducials, so another FEP may have one for each pair.
const PAIRS: usize = SIDE * SIDE / 2;

type Word = [u8; WORD_BYTES];

enum Flaw {
    Unfinished,
    Unknown(u32),
    Malformed(RecordType),
}

pub fn split(bytes: &[u8], is_lost: bool, is_last: bool) -> Split<Record> {
    let words = bytes.as_chunks().0;
    let found = sound_record(words).and_then(|kind| {
        if !is_lost {
            return Ok(kind);
        }
        // Other words often read as a record by chance, but seldom as two in their order.
        let rest = &words[kind.words()..];
        let ends = kind == RecordType::ExposureEnd;
        match sound_record(rest) {
            Ok(next) if (next == RecordType::Exposure) == ends => Ok(kind),
            Err(Flaw::Unfinished) if !is_last => Err(Flaw::Unfinished),
            Err(Flaw::Unfinished) if ends => Ok(kind),
            _ => Err(Flaw::Malformed(kind)),
        }
    });
    let junk = |code, reason| Split::Junk(WORD_BYTES, code, reason);
    match found {
        Ok(kind) => {
            let words: Vec<_> = words[..kind.words()]
                .iter()
                .copied()
                .map(u32::from_le_bytes)
                .collect();
            let record = Record::parse(&words).expect("its type is known, and its words are there");
            Split::Record(WORD_BYTES * kind.words(), record)
        }
        Err(Flaw::Unfinished) if is_lost && is_last && !words.is_empty() => {
            junk("torn", String::new())
        }
        Err(Flaw::Unfinished) => Split::Unfinished,
        Err(Flaw::Unknown(code)) => junk("unknown", format!("{code:#x} is no record's type")),
        Err(Flaw::Malformed(kind)) => junk(
            "malformed",
            format!("a record of type {} has a field out of range", kind as u32),
        ),
    }
}

/// The type of the record that the words start with, if its fields are in their ranges.
fn sound_record(words: &[Word]) -> Result<RecordType, Flaw> {
    let code = u32::from_le_bytes(*words.first().ok_or(Flaw::Unfinished)?);
    let kind = RecordType::from_code(code).ok_or(Flaw::Unknown(code))?;
    let words = words.get(..kind.words()).ok_or(Flaw::Unfinished)?;
    let word = |index: usize| u32::from_le_bytes(words[index]);
    let are_values = |from, to| (from..to).all(|index| word(index) & NOT_VALUES == 0);
    let is_change = |half: u32| (half as i16).unsigned_abs() <= FULL_SCALE;
    let is_sound = match kind {
        RecordType::Exposure => {
            are_values(3, 5)
                && (5..7)
                    .map(word)
                    .all(|it| is_change(it) && is_change(it >> 16))
        }
        RecordType::ExposureEnd => (2..4).all(|index| word(index) as usize <= SIDE * SIDE),
        RecordType::Event3x3 | RecordType::Event5x5 | RecordType::Event1x3 => {
            word(1) & NOT_PLACE == 0 && are_values(2, words.len())
        }
        RecordType::Raw => {
            // Its last half is the structure's padding, which C leaves undefined.
            let last = words.len() - 1;
            usize::from(word(1) as u16) < SIDE
                && are_values(1, last)
                && word(last) as u16 <= FULL_SCALE
        }
        RecordType::Histogram => are_values(3, 9),
        RecordType::Fiducial => (word(1) as usize) < PAIRS && are_values(2, 3),
        RecordType::Error => word(1) & NOT_PLACE == 0 && word(3) & NOT_BIASVAL == 0,
    };
    is_sound.then_some(kind).ok_or(Flaw::Malformed(kind))
}
