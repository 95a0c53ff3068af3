//! A tile's bytes to its samples.

use std::borrow::Cow;
use std::io::Read;

use anyhow::{Result, bail, ensure};
use fitskit::CompressionType;
use fitskit::tile_compress::{
    plio_decompress, rice_decompress_i8, rice_decompress_i16, rice_decompress_i32,
};
use flate2::bufread::GzDecoder;

use super::{Header, UNPACK};

const WIDEST_SAMPLE: usize = 8;

#[derive(Clone, Copy)]
pub enum Codec {
    Rice {
        block_size: usize,
        sample_bytes: u64,
    },
    Gzip {
        is_shuffled: bool,
    },
    Plio,
    Plain,
}

impl Codec {
    pub fn of(header: &Header) -> Result<Self> {
        let method = header.text("ZCMPTYPE").unwrap_or("an unnamed method");
        Ok(match CompressionType::parse(method) {
            Ok(CompressionType::Rice1) => Self::rice(header)?,
            Ok(CompressionType::Gzip1) => Self::Gzip { is_shuffled: false },
            Ok(CompressionType::Gzip2) => Self::Gzip { is_shuffled: true },
            Ok(CompressionType::Plio1) => Self::Plio,
            Ok(CompressionType::NoCompress) => Self::Plain,
            // `fitskit`'s decoder of HCOMPRESS_1 allocates whatever a damaged tile asks for.
            _ => bail!("the image is tile-compressed with {method}, which is not read; {UNPACK}"),
        })
    }

    fn rice(header: &Header) -> Result<Self> {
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
        Ok(Self::Rice {
            block_size: block_size as usize,
            sample_bytes,
        })
    }

    pub fn holds_floats(self) -> bool {
        matches!(self, Self::Gzip { .. } | Self::Plain)
    }

    /// `None` unless the bytes give `count` samples.
    pub fn decode(self, bytes: &[u8], count: usize) -> Option<Samples<'_>> {
        fn widen(samples: Vec<impl Into<i32>>) -> Vec<i32> {
            samples.into_iter().map(Into::into).collect()
        }
        let integers = match self {
            // A block takes 3 bits or more, so a short tile is refused before the decoder allocates.
            Self::Rice { block_size, .. } if count.div_ceil(block_size) * 3 / 8 > bytes.len() => {
                return None;
            }
            Self::Rice {
                block_size,
                sample_bytes,
            } => match sample_bytes {
                1 => rice_decompress_i8(bytes, count, block_size).map(widen),
                2 => rice_decompress_i16(bytes, count, block_size).map(widen),
                _ => rice_decompress_i32(bytes, count, block_size),
            },
            Self::Plio => {
                // The decoder copies the list, which has a header and up to 3 words for a pixel.
                let pairs = bytes.as_chunks().0.iter().take(3 * count + 16);
                let words: Vec<_> = pairs.map(|&pair| i16::from_be_bytes(pair)).collect();
                plio_decompress(&words, count)
            }
            Self::Gzip { is_shuffled } => {
                // `fitskit` neither bounds the output nor checks its checksum.
                let most = WIDEST_SAMPLE * count + 1;
                let mut inflated = Vec::with_capacity(most);
                let mut decoder = GzDecoder::new(bytes).take(most as u64);
                decoder.read_to_end(&mut inflated).ok()?;
                return Samples::of_bytes(inflated.into(), count, is_shuffled);
            }
            Self::Plain => return Samples::of_bytes(bytes.into(), count, false),
        };
        integers.ok().map(Samples::Integers)
    }

    /// The memory that decoding takes for each pixel of a tile.
    pub fn bytes_per_pixel(self) -> u64 {
        match self {
            Self::Plio => 22,
            _ => 12,
        }
    }
}

pub enum Samples<'a> {
    Integers(Vec<i32>),
    /// Big-endian words. Shuffled, all their first bytes come first, then all their second.
    Words {
        bytes: Cow<'a, [u8]>,
        width: usize,
        word_step: usize,
        byte_step: usize,
    },
}

impl<'a> Samples<'a> {
    /// Only the length tells the width, since writers widen some samples and narrow others.
    fn of_bytes(bytes: Cow<'a, [u8]>, count: usize, is_shuffled: bool) -> Option<Self> {
        let width = [1, 2, 4, 8]
            .into_iter()
            .find(|width| width * count == bytes.len())?;
        let (word_step, byte_step) = if is_shuffled { (1, count) } else { (width, 1) };
        Some(Self::Words {
            bytes,
            width,
            word_step,
            byte_step,
        })
    }

    pub fn integer(&self, index: usize) -> i64 {
        match *self {
            Self::Integers(ref samples) => samples[index].into(),
            Self::Words {
                ref bytes,
                width,
                word_step,
                byte_step,
            } => {
                let byte = |place: usize| bytes[index * word_step + place * byte_step];
                // Only single bytes are unsigned.
                let first = match width {
                    1 => i64::from(byte(0)),
                    _ => i64::from(byte(0) as i8),
                };
                (1..width).fold(first, |sum, place| sum << 8 | i64::from(byte(place)))
            }
        }
    }

    pub fn can_be_floats(&self) -> bool {
        matches!(self, Self::Words { width: 4 | 8, .. })
    }

    pub fn float(&self, index: usize) -> f64 {
        let bits = self.integer(index);
        match self {
            Self::Words { width: 4, .. } => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits as u64),
        }
    }
}
