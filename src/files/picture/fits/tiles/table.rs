//! The binary table of tiles: a row for each, then the heap of their bytes.
//!
//! `fitskit`'s table ignores THEAP, and copies the heap and each tile.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use fitskit::BinColumnType::{self, D64, E32, I16, J32, K64, VarP, VarQ};

use super::{COPY_AGAIN, Header, UNPACK};

/// The table is held whole. The largest image takes 400 MB as 32-bit noise.
const MAX_BYTES: u64 = 512 << 20;

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Compressed,
    Gzipped,
    Uncompressed,
    Scale,
    Zero,
    Blank,
}

struct Column {
    part: Part,
    form: BinColumnType,
    /// In a row.
    offset: usize,
}

impl Column {
    /// `None` for any other column, which may change the pixels and so cannot be ignored.
    fn of(name: &str, form: &str, offset: usize) -> Option<Self> {
        let form = BinColumnType::parse(form).ok()?;
        let is_array = element_bytes(&form).is_some();
        let is_number = matches!(form, I16(1) | J32(1) | K64(1) | E32(1) | D64(1));
        let part = match name.to_ascii_uppercase().as_str() {
            "COMPRESSED_DATA" if is_array => Part::Compressed,
            "GZIP_COMPRESSED_DATA" if is_array => Part::Gzipped,
            "UNCOMPRESSED_DATA" if is_array => Part::Uncompressed,
            "ZSCALE" if is_number => Part::Scale,
            "ZZERO" if is_number => Part::Zero,
            "ZBLANK" if is_number => Part::Blank,
            _ => return None,
        };
        Some(Self { part, form, offset })
    }
}

/// Of an array in the heap.
fn element_bytes(form: &BinColumnType) -> Option<u64> {
    match form {
        VarP(element) | VarQ(element) => match element {
            'B' => Some(1),
            'I' => Some(2),
            'J' | 'E' => Some(4),
            'K' | 'D' => Some(8),
            _ => None,
        },
        _ => None,
    }
}

pub struct Table {
    bytes: Vec<u8>,
    row_bytes: usize,
    columns: Vec<Column>,
    heap_start: u64,
}

impl Table {
    pub fn length(header: &Header) -> Result<u64> {
        let length = header.data_bytes()?;
        ensure!(
            length <= MAX_BYTES,
            "the tiles take {length} bytes, over the limit of {} MiB; crop the image",
            MAX_BYTES >> 20
        );
        Ok(length)
    }

    pub fn read(source: &mut dyn Read, header: &Header, tiles: usize) -> Result<Self> {
        let (mut columns, mut used) = (Vec::new(), 0);
        for number in 1..=header.required_size("TFIELDS")? {
            let name = header.text(&format!("TTYPE{number}")).unwrap_or("unnamed");
            let form = header.text(&format!("TFORM{number}")).unwrap_or("missing");
            let column = Column::of(name, form, used).with_context(|| {
                format!("tiles with {name} in column {number}, whose TFORM is {form}, are not read; {UNPACK}")
            })?;
            used += column.form.byte_size();
            columns.push(column);
        }
        let length = Self::length(header)?;
        let (row_bytes, rows) = (
            header.required_size("NAXIS1")?,
            header.required_size("NAXIS2")?,
        );
        ensure!(
            rows == tiles as u64
                && row_bytes >= used as u64
                && row_bytes.saturating_mul(rows) <= length,
            "a table of {rows} rows of {row_bytes} bytes does not match {tiles} tiles; {COPY_AGAIN}"
        );
        let mut bytes = Vec::with_capacity(length as usize);
        let found = source.take(length).read_to_end(&mut bytes)?;
        ensure!(
            found as u64 == length,
            "the file is cut short after {found} of {length} bytes of tiles; {COPY_AGAIN}"
        );
        Ok(Self {
            bytes,
            row_bytes: row_bytes as usize,
            columns,
            heap_start: header.size("THEAP")?.unwrap_or(row_bytes * rows),
        })
    }

    pub fn has(&self, part: Part) -> bool {
        self.cell(0, part).is_some()
    }

    /// Empty if there is no such column, and `None` if it lies outside the heap.
    pub fn array(&self, tile: usize, part: Part) -> Option<&[u8]> {
        let Some((form, cell)) = self.cell(tile, part) else {
            return Some(&[]);
        };
        let (elements, offset) = cell.split_at(cell.len() / 2);
        let length = big_endian(elements).checked_mul(element_bytes(form)?)?;
        if length == 0 {
            return Some(&[]);
        }
        let start = usize::try_from(self.heap_start.checked_add(big_endian(offset))?).ok()?;
        self.bytes
            .get(start..)?
            .get(..usize::try_from(length).ok()?)
    }

    pub fn number(&self, tile: usize, part: Part) -> Option<f64> {
        let (form, cell) = self.cell(tile, part)?;
        let bits = big_endian(cell);
        Some(match form {
            I16(_) => (bits as i16).into(),
            J32(_) => (bits as i32).into(),
            K64(_) => bits as i64 as f64,
            E32(_) => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits),
        })
    }

    fn cell(&self, tile: usize, part: Part) -> Option<(&BinColumnType, &[u8])> {
        let column = self.columns.iter().find(|column| column.part == part)?;
        let start = tile * self.row_bytes + column.offset;
        Some((
            &column.form,
            &self.bytes[start..][..column.form.byte_size()],
        ))
    }
}

fn big_endian(bytes: &[u8]) -> u64 {
    (bytes.iter()).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}
