//! Windows from a CSV file.

use std::path::Path;

use anyhow::{Result, anyhow};
use csv::{Reader, ReaderBuilder, StringRecord};

use super::lists::{Lists, NAMES, side_named};
use crate::text::{self, fold, quote};

/// A full list memory of windows, with a hundred bytes of other columns for each.
const MAX_MEBIBYTES: u64 = 64;
const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the header may be.
const TITLE_LINES: usize = 200;

/// What is wrong, and on which line.
type Problem = (usize, String);

/// Adds the file's windows to `lists`.
pub fn read(path: &Path, lists: &mut Lists) -> Result<()> {
    parse(&text::read(path, MAX_MEBIBYTES)?, lists)
        .map_err(|(line, problem)| anyhow!("{}, line {line}: {problem}", path.display()))
}

pub(super) fn parse(text: &str, lists: &mut Lists) -> Result<(), Problem> {
    let header = Header::find(text)?;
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
            .add(&record, lists)
            .map_err(|problem| (line, problem))?;
    }
    Ok(())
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

struct Header {
    line: usize,
    offset: usize,
    delimiter: u8,
    cells: StringRecord,
    /// Where each of [`NAMES`] is.
    columns: [Option<usize>; 4],
}

impl Header {
    /// The first line that names all four columns, whatever divides them.
    fn find(text: &str) -> Result<Self, Problem> {
        let mut nearest: Option<Self> = None;
        let mut offset = 0;
        for (line, written) in (1..=TITLE_LINES).zip(text.split_inclusive('\n')) {
            for delimiter in DELIMITERS.into_iter().filter(|_| written != "\n") {
                let header = Self::at(text, line, offset, delimiter);
                if header.missing().is_empty() {
                    return header.without_doubles();
                }
                let fewest = nearest
                    .as_ref()
                    .map_or(NAMES.len(), |it| it.missing().len());
                if header.missing().len() < fewest {
                    nearest = Some(header);
                }
            }
            offset += written.len();
        }
        let fix = "the header must name ccd, side, x and y, divided by commas, semicolons or tabs";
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

    fn at(text: &str, line: usize, offset: usize, delimiter: u8) -> Self {
        let first = reader(&text[offset..], delimiter).into_records().next();
        let cells = first.and_then(Result::ok).unwrap_or_default();
        Self {
            line,
            offset,
            delimiter,
            columns: NAMES.map(|name| cells.iter().position(|cell| is_named(cell, name))),
            cells,
        }
    }

    fn missing(&self) -> Vec<&'static str> {
        let named = NAMES.into_iter().zip(self.columns);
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
        match NAMES.into_iter().find(is_double) {
            Some(name) => Err((
                self.line,
                format!("two columns are called `{name}`; rename one"),
            )),
            None => Ok(self),
        }
    }

    /// Adds a row's window, unless the row is empty, a comment or the header.
    fn add(&self, row: &StringRecord, lists: &mut Lists) -> Result<(), String> {
        let cell = |column: Option<usize>| bare(column.and_then(|at| row.get(at)).unwrap_or(""));
        let values = self.columns.map(cell);
        // In a column of names, `#12` is a name.
        let is_comment = self.columns.contains(&Some(0)) && is_comment(cell(Some(0)), &values);
        let is_header = (values.iter().zip(NAMES)).all(|(value, name)| is_named(value, name));
        // One cell alone may be a whole row with another delimiter.
        let is_blank = values == [""; 4] && (row.len() > 1 || !is_row(cell(Some(0))));
        if is_comment || is_header || is_blank {
            return Ok(());
        }
        if row.len() == 1 {
            return Err(format!(
                "{} is not a window; divide its values with {:?} as the header does, or remove the line",
                quote(&row[0]),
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
        lists.add_written(values)
    }
}

/// A spreadsheet's errors, such as `#N/A` and `#WERT!`, start as comments do.
fn is_comment(first: &str, values: &[&str; 4]) -> bool {
    first.strip_prefix('#').is_some_and(|rest| {
        let is_error = rest.starts_with(|c: char| c.is_alphabetic() || "#¡¿".contains(c))
            && side_named(rest).is_none()
            && !values.contains(&"");
        !is_error
    })
}

fn is_row(cell: &str) -> bool {
    let delimiters = cell.bytes().filter(|byte| DELIMITERS.contains(byte));
    !cell.starts_with('#') && delimiters.count() >= NAMES.len() - 1
}
