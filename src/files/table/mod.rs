//! Named columns from a table in text, however it was saved.

mod delimiter;
mod header;

use std::path::Path;

use anyhow::{Result, anyhow};
use csv::StringRecord;
use delimiter::{MARKS, SPACE, reader, squeezed};
use header::Header;

use super::text::{self, is_same_name, quote};

/// The longest list that a core takes, with a hundred bytes of other columns in each row.
const MAX_MEBIBYTES: u64 = 64;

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
    /// Gives `take` the cells of each row, in the order of the names. Returns the titles of all columns.
    pub fn read(
        &self,
        path: &Path,
        take: impl FnMut([&str; N]) -> Result<(), String>,
    ) -> Result<Vec<String>> {
        let (text, foreign) = text::read_with_format(path, MAX_MEBIBYTES)?;
        let path = path.display();
        self.parse(&text, take).map_err(|(line, problem)| {
            match foreign.filter(|_| Header::find(self, &text).is_err()) {
                Some(format) => anyhow!("cannot read {path}: {format}"),
                None => anyhow!("{path}, line {line}: {problem}"),
            }
        })
    }

    pub fn parse(
        &self,
        text: &str,
        mut take: impl FnMut([&str; N]) -> Result<(), String>,
    ) -> Result<Vec<String>, Problem> {
        let header = Header::find(self, text)?;
        let body = match header.delimiter {
            SPACE => &squeezed(&text[header.offset..]),
            _ => &text[header.offset..],
        };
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
        Ok(header.cells.iter().map(|cell| bare(cell).into()).collect())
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
        let delimiters = cell.bytes().filter(|byte| MARKS.contains(byte));
        !cell.starts_with('#') && delimiters.count() >= N - 1
    }
}

/// A space before a quotation mark hides the mark from the reader.
fn bare(cell: &str) -> &str {
    text::trim(text::trim(cell).trim_matches(['"', '\'']))
}

/// NumPy writes its header as a comment.
fn is_named(cell: &str, name: &str) -> bool {
    is_same_name(bare(bare(cell).trim_start_matches('#')), name)
}

impl<const N: usize> Header<'_, N> {
    /// A row's wanted cells, unless it is empty, a comment or the header.
    fn values<'r>(&self, row: &'r StringRecord) -> Result<Option<[&'r str; N]>, String> {
        let cell = |column: Option<usize>| bare(column.and_then(|at| row.get(at)).unwrap_or(""));
        let values = self.columns.map(cell);
        let is_ragged = self.delimiter == SPACE && row.len() != self.cells.len();
        // In a column of names, `#12` is a name.
        let is_comment = self.columns.contains(&Some(0))
            && self.wanted.is_comment(cell(Some(0)), &values)
            || is_ragged && cell(Some(0)).starts_with('#');
        let is_header =
            (values.iter().zip(self.wanted.names)).all(|(value, name)| is_named(value, name));
        // One cell alone may be a whole row with another delimiter.
        let is_blank = values == [""; N]
            && !is_ragged
            && (row.len() > 1 || !Columns::<N>::is_row(cell(Some(0))));
        if is_comment || is_header || is_blank {
            return Ok(None);
        }
        // Spaces do not show which cell is left out.
        if is_ragged {
            return Err(format!(
                "the header names {} columns, but this line has {}; write \"\" for an empty value, and quote one that contains spaces",
                self.cells.len(),
                row.len()
            ));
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
