//! Writing a binary table whose rows come as a stream.

use std::io::{self, Read, Write};

use super::cards::{Card, Cards, invalid, pad};

/// What a cell holds.
#[derive(Clone, Copy)]
pub enum Form {
    Logical,
    /// So many 16-bit integers.
    Shorts(usize),
    /// A 32-bit integer.
    Long,
    /// A 64-bit integer.
    Wide,
    Double,
}

impl Form {
    /// TFORM, and the bytes in a cell.
    fn layout(self) -> (String, usize) {
        match self {
            Self::Logical => ("L".into(), 1),
            Self::Shorts(1) => ("I".into(), 2),
            Self::Shorts(count) => (format!("{count}I"), 2 * count),
            Self::Long => ("J".into(), 4),
            Self::Wide => ("K".into(), 8),
            Self::Double => ("D".into(), 8),
        }
    }
}

/// A column of a table.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    title: &'a str,
    form: Form,
    comment: &'a str,
    unit: Option<&'a str>,
    range: Option<(i64, i64)>,
    null: Option<i64>,
}

impl<'a> Field<'a> {
    pub const fn new(title: &'a str, form: Form, comment: &'a str) -> Self {
        Self {
            title,
            form,
            comment,
            unit: None,
            range: None,
            null: None,
        }
    }

    pub const fn unit(mut self, unit: &'a str) -> Self {
        self.unit = Some(unit);
        self
    }

    /// TLMIN and TLMAX, by which viewers bin a column.
    pub const fn range(mut self, least: i64, most: i64) -> Self {
        self.range = Some((least, most));
        self
    }

    /// The integer that stands for no value.
    pub const fn null(mut self, null: i64) -> Self {
        self.null = Some(null);
        self
    }
}

/// Writes an extension. `cells` has the rows one after another, big-endian.
pub fn write_rows(
    out: &mut dyn Write,
    name: &str,
    fields: &[Field],
    keywords: &[Card],
    rows: usize,
    cells: &mut dyn Read,
) -> io::Result<()> {
    let row_bytes = fields.iter().map(|field| field.form.layout().1).sum();
    let mut cards = Cards::default();
    cards.extension("BINTABLE", 8, &[row_bytes, rows]);
    cards.value("TFIELDS", fields.len(), "");
    for (number, field) in (1..).zip(fields) {
        cards.text(&format!("TTYPE{number}"), field.title, field.comment);
        cards.text(&format!("TFORM{number}"), &field.form.layout().0, "");
        if let Some(unit) = field.unit {
            cards.text(&format!("TUNIT{number}"), unit, "");
        }
        if let Some((least, most)) = field.range {
            cards.value(&format!("TLMIN{number}"), least, "");
            cards.value(&format!("TLMAX{number}"), most, "");
        }
        if let Some(null) = field.null {
            cards.value(&format!("TNULL{number}"), null, "");
        }
    }
    cards.name(name);
    cards.keywords(keywords)?;
    cards.write(out)?;
    let bytes = io::copy(cells, out)? as usize;
    if bytes != rows * row_bytes {
        return invalid(format!("{bytes} bytes do not make {rows} rows of {name}"));
    }
    pad(out, bytes, 0)
}
