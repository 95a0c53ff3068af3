//! The HDU that `file.fits[2]`, `file.fits[SCI]` or `file.fits[SCI,2]` chooses.

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::header::Header;

pub enum Choice {
    Any,
    /// The primary HDU is 0.
    Number(u64),
    /// EXTNAME, and perhaps EXTVER.
    Name(String, Option<i64>),
}

/// The file, and what is between the brackets after it, unless a file has that whole name.
pub fn split_hdu(path: &Path) -> (&Path, Option<&str>) {
    let parts = (path.to_str())
        .and_then(|text| text.strip_suffix(']')?.rsplit_once('['))
        .filter(|_| !path.exists());
    parts.map_or((path, None), |(file, hdu)| (Path::new(file), Some(hdu)))
}

impl Choice {
    pub fn parse(text: Option<&str>) -> Result<Self> {
        const FORMS: &str = "the brackets name no HDU; write [2], [SCI] or [SCI,2]";
        let Some(text) = text else {
            return Ok(Self::Any);
        };
        if let Ok(number) = text.trim().parse() {
            return Ok(Self::Number(number));
        }
        let (name, version) = match text.split_once(',') {
            Some((name, version)) => (name, Some(version.trim().parse().ok().context(FORMS)?)),
            None => (text, None),
        };
        let name = name.trim().trim_matches(['\'', '"']);
        ensure!(!name.is_empty(), FORMS);
        Ok(Self::Name(name.into(), version))
    }

    pub fn takes(&self, label: &Label) -> bool {
        match self {
            Self::Any => true,
            Self::Number(number) => *number == label.number,
            Self::Name(name, version) => {
                let is_primary = label.number == 0 && name.eq_ignore_ascii_case("PRIMARY");
                let is_named = (label.name.iter()).any(|own| own.eq_ignore_ascii_case(name));
                (is_primary || is_named)
                    && version.is_none_or(|version| version == label.version.unwrap_or(1))
            }
        }
    }
}

/// What an HDU can be chosen by.
#[derive(Clone)]
pub struct Label {
    pub number: u64,
    name: Option<String>,
    version: Option<i64>,
}

impl Label {
    pub fn of(number: u64, header: &Header) -> Self {
        Self {
            number,
            name: header.text("EXTNAME").map(Into::into),
            version: header.integer("EXTVER").ok().flatten(),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "[{}]", self.number)?;
        match (&self.name, self.version) {
            (Some(name), Some(version)) => write!(out, " {name},{version}"),
            (Some(name), None) => write!(out, " {name}"),
            (None, _) => Ok(()),
        }
    }
}
