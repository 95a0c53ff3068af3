//! Named columns from a CSV file, however it was saved.

use std::path::Path;

use anyhow::{Result, anyhow};
use csv::{Reader, ReaderBuilder, StringRecord};

use super::text::{self, fold, listed, quote};

/// The longest list that a core takes, with a hundred bytes of other columns in each row.
const MAX_MEBIBYTES: u64 = 64;
const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the header may be.
const TITLE_LINES: usize = 200;

/// What is wrong, and on which line.
type Problem = (usize, String);

/// The columns that a table must have. It may have others.
pub struct Columns<const N: usize> {
    pub names: [&'static str; N],
    /// What a row is called in a message.
    pub row: &'static str,
    /// Whether a word is a value, so that a `#` before it starts a comment.
    pub is_word: fn(&str) -> bool,
}

impl<const N: usize> Columns<N> {
    /// Gives `take` the cells of each row, in the order of the names.
    pub fn read(
        &self,
        path: &Path,
        take: impl FnMut([&str; N]) -> Result<(), String>,
    ) -> Result<()> {
        self.parse(&text::read(path, MAX_MEBIBYTES)?, take)
            .map_err(|(line, problem)| anyhow!("{}, line {line}: {problem}", path.display()))
    }

    pub fn parse(
        &self,
        text: &str,
        mut take: impl FnMut([&str; N]) -> Result<(), String>,
    ) -> Result<(), Problem> {
        let header = Header::find(self, text)?;
        let body = &text[header.offset..];
        let mut reader = reader(body, header.delimiter);
        let mut record = StringRecord::new();
        let (mut start, mut next_line) = (0, header.line);
        while (reader.read_record(&mut record)).map_err(|error| (next_line, error.to_string()))? {
            // The reader's own line numbers leave out the empty lines before a record.
            let end = reader.position().byte() as usize;
            let written = body[start..end].trim_start_matches('\n');
            let line = next_line + (end - start - written.len());
            (start, next_line) = (end, line + written.matches('\n').count());
            if written.trim_end().contains('\n') && written.matches('"').count() % 2 == 1 {
                return Err((
                    line,
                    "a quotation mark is never closed; close or remove it".into(),
                ));
            }
            header
                .values(&record)
                .and_then(|values| values.map_or(Ok(()), &mut take))
                .map_err(|problem| (line, problem))?;
        }
        Ok(())
    }

    /// A spreadsheet's errors, such as `#N/A` and `#WERT!`, start as comments do.
    fn is_comment(&self, first: &str, values: &[&str; N]) -> bool {
        first.strip_prefix('#').is_some_and(|rest| {
            let is_error = rest.starts_with(|c: char| c.is_alphabetic() || "#¡¿".contains(c))
                && !(self.is_word)(rest)
                && !values.contains(&"");
            !is_error
        })
    }

    fn is_row(cell: &str) -> bool {
        let delimiters = cell.bytes().filter(|byte| DELIMITERS.contains(byte));
        !cell.starts_with('#') && delimiters.count() >= N - 1
    }
}

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// A space before a quotation mark hides the mark from the reader.
fn bare(cell: &str) -> &str {
    text::trim(text::trim(cell).trim_matches(['"', '\'']))
}

/// NumPy writes its header as a comment.
fn is_named(cell: &str, name: &str) -> bool {
    fold(bare(bare(cell).trim_start_matches('#'))) == name
}

struct Header<'a, const N: usize> {
    wanted: &'a Columns<N>,
    line: usize,
    offset: usize,
    delimiter: u8,
    cells: StringRecord,
    /// Where each wanted column is.
    columns: [Option<usize>; N],
}

impl<'a, const N: usize> Header<'a, N> {
    /// The first line that names all the columns, whatever divides them.
    fn find(wanted: &'a Columns<N>, text: &str) -> Result<Self, Problem> {
        let mut nearest: Option<Self> = None;
        let mut offset = 0;
        for (line, written) in (1..=TITLE_LINES).zip(text.split_inclusive('\n')) {
            for delimiter in DELIMITERS.into_iter().filter(|_| written != "\n") {
                let header = Self::at(wanted, text, line, offset, delimiter);
                if header.missing().is_empty() {
                    return header.without_doubles();
                }
                let fewest = nearest.as_ref().map_or(N, |it| it.missing().len());
                if header.missing().len() < fewest {
                    nearest = Some(header);
                }
            }
            offset += written.len();
        }
        let names = listed(&wanted.names);
        let fix = format!("the header must name {names}, divided by commas, semicolons or tabs");
        Err(match nearest {
            Some(header) => {
                let missing = header.missing().join("` or `");
                (
                    header.line,
                    format!("there is no column `{missing}`; {fix}"),
                )
            }
            None => (1, format!("there is no header; {fix}")),
        })
    }

    fn at(wanted: &'a Columns<N>, text: &str, line: usize, offset: usize, delimiter: u8) -> Self {
        let first = reader(&text[offset..], delimiter).into_records().next();
        let cells = first.and_then(Result::ok).unwrap_or_default();
        Self {
            wanted,
            line,
            offset,
            delimiter,
            columns: wanted
                .names
                .map(|name| cells.iter().position(|cell| is_named(cell, name))),
            cells,
        }
    }

    fn missing(&self) -> Vec<&'static str> {
        let named = self.wanted.names.into_iter().zip(self.columns);
        named
            .filter_map(|(name, column)| column.is_none().then_some(name))
            .collect()
    }

    fn without_doubles(self) -> Result<Self, Problem> {
        let is_double = |name: &&str| {
            self.cells
                .iter()
                .filter(|cell| is_named(cell, name))
                .count()
                > 1
        };
        match self.wanted.names.into_iter().find(is_double) {
            Some(name) => Err((
                self.line,
                format!("two columns are called `{name}`; rename one"),
            )),
            None => Ok(self),
        }
    }

    /// A row's wanted cells, unless it is empty, a comment or the header.
    fn values<'r>(&self, row: &'r StringRecord) -> Result<Option<[&'r str; N]>, String> {
        let cell = |column: Option<usize>| bare(column.and_then(|at| row.get(at)).unwrap_or(""));
        let values = self.columns.map(cell);
        // In a column of names, `#12` is a name.
        let is_comment =
            self.columns.contains(&Some(0)) && self.wanted.is_comment(cell(Some(0)), &values);
        let is_header =
            (values.iter().zip(self.wanted.names)).all(|(value, name)| is_named(value, name));
        // One cell alone may be a whole row with another delimiter.
        let is_blank = values == [""; N] && (row.len() > 1 || !Columns::<N>::is_row(cell(Some(0))));
        if is_comment || is_header || is_blank {
            return Ok(None);
        }
        if row.len() == 1 {
            return Err(format!(
                "{} is not a {}; divide its values with {:?} as the header does, or remove the line",
                quote(&row[0]),
                self.wanted.row,
                char::from(self.delimiter)
            ));
        }
        if let Some(extra) = row
            .iter()
            .skip(self.cells.len())
            .find(|it| !bare(it).is_empty())
        {
            return Err(format!(
                "{} is beyond the header's last column; name that column, or quote values that contain {:?}",
                quote(extra),
                char::from(self.delimiter)
            ));
        }
        Ok(Some(values))
    }
}
