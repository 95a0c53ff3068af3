//! Images stored as compressed tiles, one to a row of a binary table (section 10).
//!
//! `fitskit` can unpack a whole image, but takes 8 bytes a pixel or more, inflates without bound,
//! and misreads floats in GZIP_2 tiles and quantised doubles in either gzip.

mod codec;
mod dither;
mod table;

use std::io::Read;

use anyhow::{Context, Result, anyhow, ensure};
use fitskit::Quantize;

use super::COPY_AGAIN;
use super::header::{Header, Shape};
use super::samples::Converter;
use codec::{Codec, Samples};
use dither::Dither;
use table::{Part, Table};

const UNPACK: &str = "unpack the file with funpack or Astropy";
/// For the table, the pixels and one tile together. It leaves room in 1 GB for a second image.
const MAX_MEMORY: u64 = 720 << 20;
/// With SUBTRACTIVE_DITHER_2, the sample that stands for exactly 0.
const EXACT_ZERO: i64 = -2_147_483_646;

pub fn read(
    source: &mut dyn Read,
    header: &Header,
    shape: &Shape,
    bitpix: i8,
    converter: &mut Converter,
) -> Result<Vec<u16>> {
    let codec = Codec::of(header)?;
    let grid = Grid::of(header, shape)?;
    let (tiles, tile_pixels) = (grid.tiles(), grid.tile.iter().product::<usize>());
    let memory = Table::length(header)?
        + 2 * shape.pixels() as u64
        + codec.bytes_per_pixel() * tile_pixels as u64;
    ensure!(
        memory <= MAX_MEMORY,
        "tiles of {tile_pixels} pixels need {} MiB, over the limit of {} MiB; {UNPACK}",
        memory.div_ceil(1 << 20),
        MAX_MEMORY >> 20
    );
    let table = Table::read(source, header, tiles)?;
    let unpacker = Unpacker::new(header, bitpix, codec, table)?;

    let mut pixels = vec![0; shape.pixels()];
    for tile in 0..tiles {
        let (count, places) = grid.places(tile);
        let values = (unpacker.values(tile, count))
            .with_context(|| format!("tile {} of {tiles} is damaged; {COPY_AGAIN}", tile + 1))?;
        for (place, value) in places.zip(values) {
            pixels[place] = match value {
                Value::Integer(stored) => converter.integer(stored),
                Value::Real(stored) => converter.real(stored),
            };
        }
    }
    Ok(pixels)
}

/// Lengths in columns, rows and planes.
struct Grid {
    whole: [usize; 3],
    tile: [usize; 3],
}

impl Grid {
    fn of(header: &Header, shape: &Shape) -> Result<Self> {
        let mut tile = shape.lengths;
        for (length, axis) in tile.iter_mut().zip(shape.axis_numbers) {
            let default = if axis == 1 { *length as u64 } else { 1 };
            let stated = header.size(&format!("ZTILE{axis}"))?.unwrap_or(default);
            ensure!(stated > 0, "ZTILE{axis} is 0; {COPY_AGAIN}");
            *length = stated.min(*length as u64) as usize;
        }
        Ok(Self {
            whole: shape.lengths,
            tile,
        })
    }

    fn tiles_along(&self, axis: usize) -> usize {
        self.whole[axis].div_ceil(self.tile[axis])
    }

    fn tiles(&self) -> usize {
        (0..3).map(|axis| self.tiles_along(axis)).product()
    }

    /// The number of a tile's pixels, and the place of each in the whole.
    fn places(&self, mut tile: usize) -> (usize, impl Iterator<Item = usize>) {
        let [columns, rows, planes] = [0, 1, 2].map(|axis| {
            let start = tile % self.tiles_along(axis) * self.tile[axis];
            tile /= self.tiles_along(axis);
            start..self.whole[axis].min(start + self.tile[axis])
        });
        let [width, height, _] = self.whole;
        let count = columns.len() * rows.len() * planes.len();
        let places = planes
            .flat_map(move |plane| rows.clone().map(move |row| (plane * height + row) * width))
            .flat_map(move |start| start + columns.start..start + columns.end);
        (count, places)
    }
}

/// A sample as a plain image would store it.
enum Value {
    Integer(i64),
    Real(f64),
}

/// Turns a row of the table into values.
struct Unpacker {
    bitpix: i8,
    codec: Codec,
    table: Table,
    quantize: Quantize,
    first_dither: i64,
    /// ZSCALE, ZZERO and ZBLANK, for a table that has no column of them.
    scale: Option<f64>,
    zero: f64,
    blank: Option<i64>,
}

impl Unpacker {
    fn new(header: &Header, bitpix: i8, codec: Codec, table: Table) -> Result<Self> {
        let method = header.text("ZQUANTIZ");
        let quantize = Quantize::parse(method).map_err(|_| {
            anyhow!(
                "ZQUANTIZ is `{}`, which is not read; {UNPACK}",
                method.unwrap_or("")
            )
        })?;
        let scale = header.real("ZSCALE")?;
        ensure!(
            bitpix > 0 || codec.holds_floats() || scale.is_some() || table.has(Part::Scale),
            "the image is quantised floating point, but has no ZSCALE; {COPY_AGAIN}"
        );
        Ok(Self {
            bitpix,
            codec,
            table,
            quantize,
            first_dither: header.integer("ZDITHER0")?.unwrap_or(1),
            scale,
            zero: header.real("ZZERO")?.unwrap_or(0.0),
            blank: header.integer("ZBLANK")?,
        })
    }

    /// `None` if the tile is damaged.
    fn values(&self, tile: usize, count: usize) -> Option<impl Iterator<Item = Value>> {
        let (samples, is_fallback) = self.samples(tile, count)?;
        let number = |part| self.table.number(tile, part);
        let scale = number(Part::Scale).or(self.scale).filter(|_| !is_fallback);
        let zero = number(Part::Zero).unwrap_or(self.zero);
        let blank = number(Part::Blank).map(|it| it as i64).or(self.blank);
        let is_float = self.bitpix < 0 && scale.is_none();
        if is_float && !samples.can_be_floats() {
            return None;
        }
        let mut dither =
            (self.quantize != Quantize::None).then(|| Dither::new(self.first_dither, tile));
        Some((0..count).map(move |index| {
            if is_float {
                return Value::Real(samples.float(index));
            }
            let stored = samples.integer(index);
            // A null or a zero uses up its offset too.
            let offset = dither.as_mut().map_or(0.0, Dither::next_offset);
            Value::Real(match scale {
                _ if blank == Some(stored) => f64::NAN,
                None => return Value::Integer(stored),
                _ if stored == EXACT_ZERO && self.quantize == Quantize::SubtractiveDither2 => 0.0,
                Some(scale) => self.in_precision((stored as f64 + offset) * scale + zero),
            })
        }))
    }

    /// A tile that could not be quantised is kept without loss in another column.
    fn samples(&self, tile: usize, count: usize) -> Option<(Samples<'_>, bool)> {
        let (part, codec, bytes) = [
            (Part::Compressed, self.codec),
            (Part::Gzipped, Codec::Gzip { is_shuffled: false }),
            (Part::Uncompressed, Codec::Plain),
        ]
        .into_iter()
        .map(|(part, codec)| (part, codec, self.table.array(tile, part)))
        .find(|(.., bytes)| bytes.is_none_or(|bytes| !bytes.is_empty()))?;
        Some((codec.decode(bytes?, count)?, part != Part::Compressed))
    }

    fn in_precision(&self, value: f64) -> f64 {
        match self.bitpix {
            -32 => f64::from(value as f32),
            _ => value,
        }
    }
}
