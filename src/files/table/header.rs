//! Finds the line that names a table's columns, or says what the likeliest one lacks.

use std::cmp::Reverse;

use csv::StringRecord;

use super::delimiter::{MARKS, SPACE, first_cells, is_decoration};
use super::{Columns, Problem, bare, is_named};
use crate::files::text::{listed, quote};

/// How far down the header may be.
const TITLE_LINES: usize = 200;
/// Where the header must have ended, so that a file without one is refused at once.
const TITLE_BYTES: usize = 1 << 20;
/// How much of a header may follow a line end inside one of its cells.
const WRAPPED_BYTES: usize = 1 << 15;
const MOST_TITLES_SHOWN: usize = 12;

pub struct Header<'a, const N: usize> {
    pub wanted: &'a Columns<N>,
    pub line: usize,
    pub offset: usize,
    pub delimiter: u8,
    pub cells: StringRecord,
    /// Where each wanted column is.
    pub columns: [Option<usize>; N],
}

impl<'a, const N: usize> Header<'a, N> {
    /// The first line that names all the columns, whatever divides them.
    pub fn find(wanted: &'a Columns<N>, text: &str) -> Result<Self, Problem> {
        let (lines_before, start) = ecsv_preamble(text);
        let text = first_bytes(text, start + TITLE_BYTES);
        let mut others = Vec::new();
        // Spaces come last, since the words of a title are divided by them too.
        for delimiters in [&MARKS[..], &[SPACE]] {
            let mut offset = start;
            let lines = text[start..].split_inclusive('\n').take(TITLE_LINES);
            for (line, written) in (lines_before + 1..).zip(lines) {
                let record = first_bytes(&text[offset..], written.len() + WRAPPED_BYTES);
                for &delimiter in delimiters.iter().filter(|_| written != "\n") {
                    let cells = first_cells(record, delimiter);
                    let header = Self {
                        wanted,
                        line,
                        offset,
                        delimiter,
                        columns: (wanted.names)
                            .map(|name| cells.iter().position(|cell| is_named(cell, name))),
                        cells,
                    };
                    if header.missing().is_empty() {
                        return header.with_delimiter_of_rows(text).without_doubles();
                    }
                    others.push(header);
                }
                offset += written.len();
            }
        }
        let names = listed(&wanted.names);
        let fix =
            format!("the header must name {names}, divided by commas, semicolons, tabs or spaces");
        let ranked = others
            .iter()
            .filter_map(|it| Some((it.likelihood(text)?, it)));
        Err(match ranked.min_by_key(|(rank, _)| Reverse(*rank)) {
            Some((_, header)) => (header.line, format!("{}; {fix}", header.lack())),
            None => (1, format!("there is no header; {fix}")),
        })
    }

    fn missing(&self) -> Vec<&'static str> {
        let named = self.wanted.names.into_iter().zip(self.columns);
        named
            .filter_map(|(name, column)| column.is_none().then_some(name))
            .collect()
    }

    /// The first line after it that is neither empty nor a comment.
    fn first_row<'t>(&self, text: &'t str) -> &'t str {
        let mut lines = text[self.offset..].lines().skip(1).take(TITLE_LINES);
        let row = lines.find(|line| !is_decoration(first_bytes(line, WRAPPED_BYTES)));
        first_bytes(row.unwrap_or(""), WRAPPED_BYTES)
    }

    /// NumPy writes the header as it was typed, whatever divides the rows.
    fn with_delimiter_of_rows(mut self, text: &str) -> Self {
        let row = self.first_row(text);
        let fits = |&delimiter: &u8| {
            let cells = first_cells(row, delimiter);
            let is_value = |cell| is_number(cell) || (self.wanted.is_word)(bare(cell));
            cells.len() == self.cells.len()
                && self
                    .columns
                    .iter()
                    .flatten()
                    .all(|&at| is_value(&cells[at]))
        };
        if text[self.offset..].starts_with('#')
            && !row.starts_with('#')
            && !fits(&self.delimiter)
            && let Some(delimiter) = MARKS.into_iter().chain([SPACE]).find(fits)
        {
            let end = text[self.offset..].find('\n').map_or(0, |at| at + 1);
            (self.delimiter, self.line, self.offset) =
                (delimiter, self.line + 1, self.offset + end);
        }
        self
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

    /// A rank among the lines that may have been meant as the header. `None` for data or prose.
    fn likelihood(&self, text: &str) -> Option<(bool, usize, bool)> {
        let found = N - self.missing().len();
        if found == 0 && (self.titles().nth(1).is_none() || self.cells.iter().any(is_number)) {
            return None;
        }
        let row = first_cells(self.first_row(text), self.delimiter);
        let heads_numbers = row.len() == self.cells.len() && row.iter().any(is_number);
        let is_likely = heads_numbers || (found > 0 && self.delimiter != SPACE);
        (is_likely || found > 0).then_some((is_likely, found, heads_numbers))
    }

    fn titles(&self) -> impl Iterator<Item = &str> {
        let titles = self
            .cells
            .iter()
            .map(|cell| bare(bare(cell).trim_start_matches('#')));
        titles.filter(|title| !title.is_empty())
    }

    fn lack(&self) -> String {
        let mut found: Vec<_> = self.titles().take(MOST_TITLES_SHOWN).map(quote).collect();
        match self.titles().count() - found.len() {
            0 => {}
            more => found.push(format!("{more} more")),
        }
        let found: Vec<_> = found.iter().map(String::as_str).collect();
        let missing = self.missing().join("` or `");
        format!("there is no column `{missing}` among {}", listed(&found))
    }
}

/// The lines and bytes of the comments in which ECSV describes its columns, one on each line.
fn ecsv_preamble(text: &str) -> (usize, usize) {
    let is_ecsv = text.starts_with("# %ECSV");
    (text.split_inclusive('\n'))
        .take_while(|line| is_ecsv && line.starts_with('#'))
        .fold((0, 0), |(lines, bytes), line| {
            (lines + 1, bytes + line.len())
        })
}

fn first_bytes(text: &str, most: usize) -> &str {
    (0..=most)
        .rev()
        .find_map(|end| text.get(..end.min(text.len())))
        .unwrap_or("")
}

fn is_number(cell: &str) -> bool {
    bare(cell).replace(',', ".").parse::<f64>().is_ok()
}
