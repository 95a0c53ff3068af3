//! A TOML file whose keys match in any letter case, and whose errors name their line.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow};
use toml_spanner::{Arena, Item, Value};

use super::picture::{Cube, Scale, read_image, split_hdu};
use super::text::{
    self, fold, is_same_name, printable, quote, signed_number, suggest, whole_number,
};

const MAX_MEBIBYTES: u64 = 16;
/// The parser's messages hold keys of any length.
const MOST_PROBLEM_CHARACTERS: usize = 200;

pub struct Document {
    path: PathBuf,
    text: String,
    foreign: Option<String>,
    /// Holds the parsed values.
    arena: Arena,
}

/// A value, with the key that the user gave it.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    document: &'a Document,
    key: &'a str,
    offset: usize,
    value: &'a Item<'a>,
}

/// A table's entries, in the order of the file.
pub struct Table<'a> {
    pub whole: Entry<'a>,
    pub entries: Vec<Entry<'a>>,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        let (text, foreign) = text::read_with_format(path, MAX_MEBIBYTES)?;
        Ok(Self {
            path: path.into(),
            // TOML does not count the no-break spaces of pasted text as spaces.
            text: text.replace('\u{a0}', " "),
            foreign,
            arena: Arena::new(),
        })
    }

    pub fn parse(&self) -> Result<Item<'_>> {
        let table = toml_spanner::parse(&self.text, &self.arena).map_err(|error| {
            if let Some(format) = &self.foreign {
                return anyhow!("{} is not TOML: {format}", self.path.display());
            }
            let offset = error.span().range().start;
            let line = self
                .text
                .split('\n')
                .nth(self.line(offset) - 1)
                .unwrap_or("");
            let fix = if line.contains('\\') {
                "write a path with `/`, or between single quotes"
            } else {
                "a line is `[section]` or `key = value`, with text in straight quotes"
            };
            let problem = error.message(&self.text);
            let problem = printable(
                &problem
                    .chars()
                    .take(MOST_PROBLEM_CHARACTERS)
                    .collect::<String>(),
            );
            self.error(
                offset,
                format!("{} is not TOML: {problem}; {fix}", quote(line.trim())),
            )
        })?;
        Ok(table.into_item())
    }

    pub fn root<'a>(&'a self, value: &'a Item<'a>) -> Entry<'a> {
        Entry {
            document: self,
            key: "the scenario",
            offset: 0,
            value,
        }
    }

    fn line(&self, offset: usize) -> usize {
        1 + self
            .text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
    }

    fn error(&self, offset: usize, problem: impl Display) -> Error {
        anyhow!(
            "{}, line {}: {problem}",
            self.path.display(),
            self.line(offset)
        )
    }
}

impl<'a> Entry<'a> {
    pub fn error(&self, problem: impl Display) -> Error {
        self.document.error(self.offset, problem)
    }

    /// As the user wrote it.
    pub fn key(&self) -> &'a str {
        self.key
    }

    pub fn is(&self, name: &str) -> bool {
        is_same_name(self.key, name)
    }

    pub fn is_table(&self) -> bool {
        self.value.as_table().is_some()
    }

    /// The error for a value that is wrong; `problem` ends the sentence.
    pub fn refuse(&self, problem: impl Display) -> Error {
        let value = match self.written() {
            Some(text) => quote(&text),
            None => format!("a TOML {}", self.value.type_str()),
        };
        self.error(format!("{} is {value}, {problem}", printable(self.key)))
    }

    /// A string or a number, as text.
    pub fn written(&self) -> Option<String> {
        match self.value.value() {
            Value::String(text) => Some(text::trim(text).into()),
            Value::Integer(number) => Some(number.as_i128().to_string()),
            // In TOML a point never divides thousands, so 2.000 is 2.
            Value::Float(number) if number.fract() == 0.0 => Some(number.to_string()),
            Value::Float(_) => Some(self.document.text[self.value.span().range()].replace('_', "")),
            _ => None,
        }
    }

    pub fn number(&self, range: RangeInclusive<u32>) -> Result<u32> {
        whole_number(&self.written().unwrap_or_default(), range)
            .map_err(|problem| self.refuse(problem))
    }

    pub fn signed(&self, range: RangeInclusive<i64>) -> Result<i64> {
        signed_number(&self.written().unwrap_or_default(), range)
            .map_err(|problem| self.refuse(problem))
    }

    /// One entry for each of `count` things, which `each` names: a list, or one value for all.
    pub fn spread(&self, count: usize, each: &str) -> Result<Vec<Self>> {
        let Ok(items) = self.items() else {
            return Ok(vec![*self; count]);
        };
        if items.len() != count {
            return Err(self.error(format!(
                "{} has {} values; give one number, or a list of {count}, one for each {each}",
                printable(self.key),
                items.len()
            )));
        }
        Ok(items.collect())
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let written = self.written().unwrap_or_default();
        let found = choices
            .iter()
            .find(|(name, _)| fold(name) == fold(&written));
        found.map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            self.refuse(format!("which is unknown; {}", suggest(&written, &names)))
        })
    }

    /// A file that exists, found from the folder of the scenario.
    pub fn file(&self) -> Result<PathBuf> {
        self.path(Path::exists)
    }

    fn path(&self, exists: fn(&Path) -> bool) -> Result<PathBuf> {
        let name = (self.value.as_str().map(text::trim))
            .filter(|name| !name.is_empty() && !name.contains(char::is_control))
            .ok_or_else(|| {
                self.refuse("which is no file name; write it in quotes, with `/` between folders")
            })?;
        let folder = self.document.path.parent().unwrap_or(Path::new(""));
        let paths = [folder.join(name), folder.join(name.replace('\\', "/"))];
        let found = paths.iter().find(|path| exists(path));
        found.cloned().ok_or_else(|| {
            let encoding = if name.is_ascii() {
                ""
            } else {
                ", and save the scenario as UTF-8"
            };
            self.refuse(format!(
                "but there is no file {}; give the path from the scenario's folder{encoding}",
                paths[0].display()
            ))
        })
    }

    /// The FITS file that it names, perhaps with an HDU, and its image times `scale`.
    pub fn image(&self, scale: Option<Entry>) -> Result<(PathBuf, Cube)> {
        let factor = scale.map_or(Ok(1.0), |scale| {
            Scale::parse_factor(&scale.written().unwrap_or_default())
                .map_err(|problem| scale.refuse(format!("but {problem}")))
        })?;
        let path = self.path(|path| split_hdu(path).0.exists())?;
        let setting = "scale = ";
        let cube = read_image(&path, Scale { factor, setting })
            .map_err(|error| self.error(format!("{error:#}")))?;
        Ok((path, cube))
    }

    pub fn items(&self) -> Result<impl ExactSizeIterator<Item = Entry<'a>>> {
        let array =
            (self.value.as_array()).ok_or_else(|| self.refuse("but must be a list in `[ ]`"))?;
        Ok(array
            .iter()
            .map(|item| self.child(self.key, item.span().range().start, item)))
    }

    /// The table, whatever its keys.
    pub fn any_table(&self) -> Option<Table<'a>> {
        let entries = self.value.as_table()?.iter();
        let mut entries: Vec<_> = entries
            .map(|(key, value)| self.child(key.name, key.span.range().start, value))
            .collect();
        entries.sort_by_key(|entry| entry.offset);
        Some(Table {
            whole: *self,
            entries,
        })
    }

    /// The table, which may have each of the `known` keys once and no other.
    pub fn table(&self, known: &[&str]) -> Result<Table<'a>> {
        let table = self.any_table().ok_or_else(|| {
            self.refuse(format!(
                "but must be a table with keys from: {}",
                known.join(", ")
            ))
        })?;
        for (index, entry) in table.entries.iter().enumerate() {
            let key = quote(entry.key);
            if !known.iter().any(|name| entry.is(name)) {
                let (place, fix) = (printable(self.key), suggest(entry.key, known));
                return Err(entry.error(format!("{key} is not a key of {place}; {fix}")));
            }
            if table.entries[..index]
                .iter()
                .any(|other| other.is(entry.key))
            {
                return Err(entry.error(format!("{key} is given twice; remove one")));
            }
        }
        Ok(table)
    }

    fn child(&self, key: &'a str, offset: usize, value: &'a Item<'a>) -> Self {
        Self {
            document: self.document,
            key,
            offset,
            value,
        }
    }
}

impl<'a> Table<'a> {
    pub fn get(&self, name: &str) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| entry.is(name)).copied()
    }

    /// `example` is a value, to show in the error.
    pub fn require(&self, name: &str, example: &str) -> Result<Entry<'a>> {
        self.get(name).ok_or_else(|| {
            self.whole.error(format!(
                "`{name}` is missing; add it, as in `{name} = {example}`"
            ))
        })
    }

    pub fn choice_or<T: Copy>(&self, name: &str, choices: &[(&str, T)], default: T) -> Result<T> {
        (self.get(name)).map_or(Ok(default), |entry| entry.choice(choices))
    }

    /// What `read` makes of each item of a list, which is empty if it is left out.
    pub fn list<T>(&self, name: &str, read: impl Fn(Entry) -> Result<T>) -> Result<Vec<T>> {
        (self.get(name)).map_or(Ok(Vec::new()), |entry| entry.items()?.map(read).collect())
    }

    pub fn number_or(&self, name: &str, range: RangeInclusive<u32>, default: u32) -> Result<u32> {
        self.get(name)
            .map_or(Ok(default), |entry| entry.number(range))
    }
}
