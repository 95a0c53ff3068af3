//! The keywords of one HDU, and the sizes that they imply.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::{BLOCK, CARD, COPY_AGAIN};

const MAX_CARDS: usize = 360_000;
const MAX_AXES: u64 = 999;
/// Room for four whole CCDs side by side.
const MAX_PIXELS: u64 = 100_000_000;
/// Without their numbers.
const DECISIVE: [&str; 15] = [
    "BITPIX", "NAXIS", "BZERO", "BSCALE", "BLANK", "ZBITPIX", "ZNAXIS", "ZTILE", "ZCMPTYPE",
    "ZVAL", "ZQUANTIZ", "ZDITHER", "ZSCALE", "ZZERO", "ZBLANK",
];

/// Values are parsed when asked for, so that a flaw in a card of no interest does no harm.
pub struct Header {
    values: HashMap<String, String>,
    /// The first value of each card that a later one of its name contradicts.
    overruled: BTreeMap<String, String>,
}

impl Header {
    /// Of two cards with one name the later counts, as it does for Astropy's pixels.
    pub fn read(source: &mut dyn Read) -> Result<Self> {
        let (mut values, mut overruled) = (HashMap::new(), BTreeMap::new());
        let mut block = Vec::with_capacity(BLOCK);
        for _ in 0..MAX_CARDS * CARD / BLOCK {
            block.clear();
            source.take(BLOCK as u64).read_to_end(&mut block)?;
            ensure!(
                block.len() == BLOCK,
                "the file is cut short in the header; {COPY_AGAIN}"
            );
            for card in block.chunks_exact(CARD) {
                let (name, rest) = card.split_at(8);
                if is_end(card) {
                    return Ok(Self { values, overruled });
                }
                if let Some(value) = rest.strip_prefix(b"=") {
                    let name = printable(name).trim().to_ascii_uppercase();
                    let value = without_comment(&printable(value)).to_owned();
                    let earlier = values.insert(name.clone(), value.clone());
                    if let Some(earlier) = earlier.filter(|earlier| *earlier != value) {
                        overruled.entry(name).or_insert(earlier);
                    }
                }
            }
        }
        bail!("the header has no END in its first {MAX_CARDS} cards; {COPY_AGAIN}")
    }

    /// The flaws that are read past, in cards that decide the pixels.
    pub fn doubts(&self) -> Vec<String> {
        let decides = |name: &str| DECISIVE.contains(&name.trim_end_matches(char::is_numeric));
        let mut doubts: Vec<_> = (self.overruled.iter())
            .filter(|(name, _)| decides(name))
            .map(|(name, first)| {
                let last = &self.values[name];
                format!("{name} is both `{first}` and `{last}`; the last is used")
            })
            .collect();
        if let (Some(blank), Err(_)) = (self.text("BLANK"), self.integer("BLANK")) {
            doubts.push(format!(
                "BLANK is `{blank}`, which is no whole number; it is ignored"
            ));
        }
        doubts
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        let value = self.values.get(name)?;
        (!value.is_empty()).then_some(value)
    }

    pub fn is_true(&self, name: &str) -> bool {
        self.text(name) == Some("T")
    }

    pub fn integer(&self, name: &str) -> Result<Option<i64>> {
        self.parsed(name, "a whole number", whole_number)
    }

    pub fn size(&self, name: &str) -> Result<Option<u64>> {
        self.parsed(name, "a whole number from 0 up", whole_number)
    }

    pub fn required_size(&self, name: &str) -> Result<u64> {
        self.size(name)?.with_context(|| missing(name))
    }

    pub fn real(&self, name: &str) -> Result<Option<f64>> {
        self.parsed(name, "a number", |text| {
            // Fortran's exponent for double precision, which some writers set off with spaces.
            let value: f64 = text
                .replace(['D', 'd'], "E")
                .replace(' ', "")
                .parse()
                .ok()?;
            value.is_finite().then_some(value)
        })
    }

    /// BITPIX or ZBITPIX: the bits in a sample, negative for floating point.
    pub fn bitpix(&self, name: &str) -> Result<i8> {
        self.parsed(name, "8, 16, 32, 64, -32 or -64", |text| {
            whole_number(text).filter(|bits| matches!(bits, 8 | 16 | 32 | 64 | -32 | -64))
        })?
        .with_context(|| missing(name))
    }

    /// The lengths that NAXIS or ZNAXIS counts.
    pub fn axes(&self, name: &str) -> Result<Vec<u64>> {
        let count = self.parsed(name, "0 to 999", |text| {
            whole_number::<u64>(text).filter(|&count| count <= MAX_AXES)
        })?;
        (1..=count.with_context(|| missing(name))?)
            .map(|axis| self.required_size(&format!("{name}{axis}")))
            .collect()
    }

    /// The length of the data without its padding, saturating.
    pub fn data_bytes(&self) -> Result<u64> {
        let axes = self.axes("NAXIS")?;
        let samples = match axes.as_slice() {
            [] => return Ok(0),
            [0, group @ ..] if self.is_true("GROUPS") => product(group),
            all => product(all),
        };
        Ok(samples
            .saturating_add(self.size("PCOUNT")?.unwrap_or(0))
            .saturating_mul(self.size("GCOUNT")?.unwrap_or(1))
            .saturating_mul(u64::from(self.bitpix("BITPIX")?.unsigned_abs() / 8)))
    }

    fn parsed<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        self.text(name)
            .map(|text| {
                parse(text).with_context(|| {
                    format!("{name} is `{text}` but must be {expected}; correct the header")
                })
            })
            .transpose()
    }
}

/// The axes of an image or a cube that may have more, of length 1.
pub struct Shape {
    /// The columns, rows and planes.
    pub lengths: [usize; 3],
    /// Their numbers in the header, from 1.
    pub axis_numbers: [usize; 3],
}

impl Shape {
    pub fn of(axes: &[u64]) -> Result<Self> {
        let size = dimensions(axes);
        let long: Vec<_> = (1..=axes.len()).filter(|n| axes[n - 1] > 1).collect();
        let axis_numbers = match long[..] {
            [] | [1] | [2] => [1, 2, 3],
            [only] => [1, only, only + 1],
            [along, across] => [along, across, across + 1],
            [along, across, through] => [along, across, through],
            _ => bail!("the data is {size}, which has over three axes; save an image or a cube"),
        };
        ensure!(
            product(axes) <= MAX_PIXELS,
            "the image is {size} pixels, over the limit of {} million; crop it",
            MAX_PIXELS / 1_000_000
        );
        Ok(Self {
            lengths: axis_numbers.map(|n| axes.get(n - 1).map_or(1, |&n| n as usize)),
            axis_numbers,
        })
    }

    pub fn pixels(&self) -> usize {
        self.lengths.iter().product()
    }
}

pub fn dimensions(axes: &[u64]) -> String {
    let lengths: Vec<_> = axes.iter().map(u64::to_string).collect();
    lengths.join(" x ")
}

/// Some writers fill the card with zero bytes, or leave text in it.
fn is_end(card: &[u8]) -> bool {
    card.starts_with(b"END") && !(card[3].is_ascii_alphanumeric() || b"-_".contains(&card[3]))
}

fn product(lengths: &[u64]) -> u64 {
    lengths.iter().copied().fold(1, u64::saturating_mul)
}

fn missing(name: &str) -> String {
    format!("the header has no {name}; {COPY_AGAIN}")
}

/// Some writers put `16.0` or `16.` for 16.
fn whole_number<T: std::str::FromStr>(text: &str) -> Option<T> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let is_whole = fraction.bytes().all(|digit| digit == b'0');
    whole.parse().ok().filter(|_| is_whole)
}

/// Values are quoted in messages, where control characters would reach the terminal.
fn printable(bytes: &[u8]) -> String {
    let shown = |&byte: &u8| match byte {
        b' '..=b'~' => char::from(byte),
        0 | b'\t' => ' ',
        _ => '?',
    };
    bytes.iter().map(shown).collect()
}

fn without_comment(field: &str) -> &str {
    let field = field.trim();
    let (value, end) = field
        .strip_prefix('\'')
        .map_or((field, '/'), |text| (text, '\''));
    value.split_once(end).map_or(value, |parts| parts.0).trim()
}
