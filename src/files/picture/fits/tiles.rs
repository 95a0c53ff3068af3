//! Images stored as Rice-compressed tiles, one to a row of a binary table (section 10).

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use fitskit::tile_compress::{rice_decompress_i8, rice_decompress_i16, rice_decompress_i32};

use super::COPY_AGAIN;
use super::header::{Header, Plane};
use super::samples::Converter;

const UNPACK: &str = "unpack the file with funpack or Astropy";
/// The table is held whole. The largest image takes 400 MB as 32-bit noise.
const MAX_TABLE_BYTES: u64 = 512 << 20;

pub fn read(
    source: &mut dyn Read,
    header: &Header,
    plane: &Plane,
    bitpix: i8,
    converter: &mut Converter,
) -> Result<Vec<u16>> {
    let rice = Rice::of(header, bitpix)?;
    let tile_length = |axis: usize, default: usize, whole: usize| -> Result<usize> {
        let length = header
            .size(&format!("ZTILE{axis}"))?
            .unwrap_or(default as u64);
        ensure!(length > 0, "ZTILE{axis} is 0; {COPY_AGAIN}");
        Ok(length.min(whole as u64) as usize)
    };
    let [along, across] = plane.axis_numbers;
    let tile_width = tile_length(along, if along == 1 { plane.width } else { 1 }, plane.width)?;
    let tile_height = tile_length(across, 1, plane.height)?;
    let tiles_per_row = plane.width.div_ceil(tile_width);
    let tiles = tiles_per_row * plane.height.div_ceil(tile_height);
    let table = Table::read(source, header, tiles)?;

    let mut pixels = vec![0; plane.width * plane.height];
    for tile in 0..tiles {
        let x = tile % tiles_per_row * tile_width;
        let y = tile / tiles_per_row * tile_height;
        let width = tile_width.min(plane.width - x);
        let height = tile_height.min(plane.height - y);
        let samples = table
            .tile(tile)
            .and_then(|bytes| rice.decode(bytes, width * height))
            .with_context(|| format!("tile {} of {tiles} is damaged; {COPY_AGAIN}", tile + 1))?;
        for (row, samples) in samples.chunks_exact(width).enumerate() {
            let start = (y + row) * plane.width + x;
            for (pixel, &sample) in pixels[start..].iter_mut().zip(samples) {
                *pixel = converter.integer(sample.into());
            }
        }
    }
    Ok(pixels)
}

struct Rice {
    block_size: usize,
    sample_bytes: u64,
}

impl Rice {
    fn of(header: &Header, bitpix: i8) -> Result<Self> {
        let method = header.text("ZCMPTYPE").unwrap_or("an unnamed method");
        ensure!(
            matches!(method, "RICE_1" | "RICE_ONE"),
            "the image is tile-compressed with {method}, and only RICE_1 is read; {UNPACK}"
        );
        ensure!(
            bitpix > 0,
            "the image is quantised floating point in RICE_1 tiles, and only integer tiles are \
             read; {UNPACK}"
        );
        let parameter = |name: &str, default: u64| -> Result<u64> {
            let mut numbered = (1..).map_while(|n| Some((n, header.text(&format!("ZNAME{n}"))?)));
            match numbered.find(|(_, found)| found.eq_ignore_ascii_case(name)) {
                Some((n, _)) => header.required_size(&format!("ZVAL{n}")),
                None => Ok(default),
            }
        };
        let (block_size, sample_bytes) = (parameter("BLOCKSIZE", 32)?, parameter("BYTEPIX", 4)?);
        ensure!(
            matches!(block_size, 1..=1024) && matches!(sample_bytes, 1 | 2 | 4),
            "RICE_1 with BLOCKSIZE {block_size} and BYTEPIX {sample_bytes} is not read; {UNPACK}"
        );
        Ok(Self {
            block_size: block_size as usize,
            sample_bytes,
        })
    }

    fn decode(&self, bytes: &[u8], count: usize) -> Option<Vec<i32>> {
        fn widen(samples: Vec<impl Into<i32>>) -> Vec<i32> {
            samples.into_iter().map(Into::into).collect()
        }
        // A block takes 3 bits or more, so a short tile is refused before the decoder allocates.
        if count.div_ceil(self.block_size) * 3 / 8 > bytes.len() {
            return None;
        }
        match self.sample_bytes {
            1 => rice_decompress_i8(bytes, count, self.block_size).map(widen),
            2 => rice_decompress_i16(bytes, count, self.block_size).map(widen),
            _ => rice_decompress_i32(bytes, count, self.block_size),
        }
        .ok()
    }
}

/// Rows that each start with the length and offset of a tile, then the heap of tiles.
struct Table {
    bytes: Vec<u8>,
    row_bytes: usize,
    /// The width of a length, and of an offset.
    number_bytes: usize,
    heap_start: u64,
}

impl Table {
    fn read(source: &mut dyn Read, header: &Header, tiles: usize) -> Result<Self> {
        // Other columns scale or blank each tile in its own way, so they cannot be ignored.
        for column in 1..=header.required_size("TFIELDS")? {
            let name = header.text(&format!("TTYPE{column}")).unwrap_or("unnamed");
            let is_known = match name.to_ascii_uppercase().as_str() {
                "COMPRESSED_DATA" => column == 1,
                "GZIP_COMPRESSED_DATA" | "UNCOMPRESSED_DATA" => column > 1,
                _ => false,
            };
            ensure!(
                is_known,
                "RICE_1 tiles with {name} in column {column} are not read; {UNPACK}"
            );
        }
        let form = header.text("TFORM1").unwrap_or("missing");
        let number_bytes = match form.trim_start_matches('1').get(..2) {
            Some("PB") => 4,
            Some("QB") => 8,
            _ => bail!("RICE_1 tiles whose TFORM1 is {form} are not read; {UNPACK}"),
        };
        let length = header.data_bytes()?;
        ensure!(
            length <= MAX_TABLE_BYTES,
            "the tiles take {length} bytes, over the limit of {} MiB; crop the image",
            MAX_TABLE_BYTES >> 20
        );
        let (row_bytes, rows) = (
            header.required_size("NAXIS1")?,
            header.required_size("NAXIS2")?,
        );
        ensure!(
            rows == tiles as u64
                && row_bytes >= 2 * number_bytes as u64
                && row_bytes.saturating_mul(rows) <= length,
            "a table of {rows} rows of {row_bytes} bytes does not match {tiles} tiles; {COPY_AGAIN}"
        );
        let mut bytes = Vec::new();
        let found = source.take(length).read_to_end(&mut bytes)?;
        ensure!(
            found as u64 == length,
            "the file is cut short after {found} of {length} bytes of tiles; {COPY_AGAIN}"
        );
        Ok(Self {
            bytes,
            row_bytes: row_bytes as usize,
            number_bytes,
            heap_start: header.size("THEAP")?.unwrap_or(row_bytes * rows),
        })
    }

    fn tile(&self, index: usize) -> Option<&[u8]> {
        let row = &self.bytes[index * self.row_bytes..];
        let [length, offset] = [0, 1].map(|field| {
            let number = &row[field * self.number_bytes..][..self.number_bytes];
            number
                .iter()
                .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
        });
        let start = usize::try_from(self.heap_start.checked_add(offset)?).ok()?;
        self.bytes
            .get(start..)?
            .get(..usize::try_from(length).ok()?)
    }
}
