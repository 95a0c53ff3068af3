//! Writing unsigned 16-bit images and a binary table.

use std::io::{self, Write};

use super::BLOCK;
use super::cards::{Card, Cards, invalid, logical, pad};
use super::table::{Field, Form, write_rows};

/// FITS has only signed 16-bit samples, so unsigned ones are stored less this.
const UNSIGNED_ZERO: u16 = 0x8000;

/// An image with its header.
pub struct Hdu<'a> {
    /// EXTNAME, left out if empty.
    pub name: &'a str,
    /// NAXIS1 first; empty for no data.
    pub shape: Vec<usize>,
    pub pixels: &'a [u16],
    pub keywords: Vec<Card>,
}

/// The values in one column of a table.
pub enum Column {
    Integer(Vec<i32>),
    Logical(Vec<bool>),
}

impl Column {
    fn form_and_rows(&self) -> (Form, usize) {
        match self {
            Self::Integer(values) => (Form::Long, values.len()),
            Self::Logical(values) => (Form::Logical, values.len()),
        }
    }
}

/// Writes the first HDU as the primary one, the others as extensions, then the named table.
pub fn write_fits(
    out: &mut dyn Write,
    hdus: &[Hdu],
    table: Option<(&str, &[(&str, Column)])>,
) -> io::Result<()> {
    let empty = Hdu {
        name: "",
        shape: Vec::new(),
        pixels: &[],
        keywords: Vec::new(),
    };
    write_image(out, hdus.first().unwrap_or(&empty), true)?;
    for hdu in hdus.iter().skip(1) {
        write_image(out, hdu, false)?;
    }
    table.map_or(Ok(()), |(name, columns)| write_table(out, name, columns))
}

fn write_image(out: &mut dyn Write, hdu: &Hdu, is_primary: bool) -> io::Result<()> {
    let count = hdu.shape.iter().copied().reduce(usize::saturating_mul);
    if count.unwrap_or(0) != hdu.pixels.len() {
        let (pixels, shape) = (hdu.pixels.len(), &hdu.shape);
        return invalid(format!("{pixels} pixels do not make an image of {shape:?}"));
    }
    let mut cards = Cards::default();
    if is_primary {
        cards.value("SIMPLE", "T", "");
        cards.array(16, &hdu.shape);
        cards.value("EXTEND", "T", "");
    } else {
        cards.extension("IMAGE", 16, &hdu.shape);
    }
    if count.is_some() {
        cards.value("BSCALE", 1, "");
        cards.value("BZERO", UNSIGNED_ZERO, "the pixels are unsigned");
    }
    cards.name(hdu.name);
    cards.keywords(&hdu.keywords)?;
    cards.write(out)?;
    for pixels in hdu.pixels.chunks(BLOCK) {
        let stored = pixels
            .iter()
            .flat_map(|pixel| (pixel ^ UNSIGNED_ZERO).to_be_bytes());
        out.write_all(&stored.collect::<Vec<_>>())?;
    }
    pad(out, 2 * hdu.pixels.len(), 0)
}

fn write_table(out: &mut dyn Write, name: &str, columns: &[(&str, Column)]) -> io::Result<()> {
    let rows = columns.first().map_or(0, |it| it.1.form_and_rows().1);
    if columns.iter().any(|it| it.1.form_and_rows().1 != rows) {
        return invalid(format!("the columns of {name} differ in length"));
    }
    let fields: Vec<_> = (columns.iter())
        .map(|(title, column)| Field::new(title, column.form_and_rows().0, ""))
        .collect();
    let mut bytes = Vec::new();
    for row in 0..rows {
        for (_, column) in columns {
            match column {
                Column::Integer(values) => bytes.extend(values[row].to_be_bytes()),
                Column::Logical(values) => bytes.extend(logical(values[row]).as_bytes()),
            }
        }
    }
    write_rows(out, name, &fields, &[], rows, &mut &bytes[..])
}
