//! Finding the first image in a file, which is read as a stream.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use flate2::read::MultiGzDecoder;

use super::header::{Header, Plane};
use super::samples::Converter;
use super::{BLOCK, COPY_AGAIN, tiles};
use crate::files::output::warn;
use crate::files::picture::Image;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// The most that is read, after gzip. The largest image takes 800 MB as 64-bit samples.
const MAX_BYTES: u64 = 1 << 30;

/// An image, and what had to be changed to make it fit 16 bits.
#[derive(Debug)]
pub struct Loaded {
    pub image: Image,
    /// Names the file, and counts the clamped pixels.
    pub warning: Option<String>,
}

/// The first image with data in a FITS file, plain or gzipped.
pub fn read_fits(path: &Path) -> Result<Loaded> {
    let name = path.display();
    ensure!(
        !path.is_dir(),
        "cannot read {name}: it is a folder; name a FITS file"
    );
    let mut loaded = File::open(path)
        .map_err(Into::into)
        .and_then(|file| load(BufReader::new(file), MAX_BYTES))
        .with_context(|| format!("cannot read {name}"))?;
    loaded.warning = loaded.warning.map(|text| format!("{name}: {text}"));
    Ok(loaded)
}

/// The same, with the warning sent to standard error.
pub fn read_image(path: &Path) -> Result<Image> {
    let Loaded { image, warning } = read_fits(path)?;
    if let Some(warning) = warning {
        warn!("{warning}");
    }
    Ok(image)
}

pub(super) fn load(mut file: impl Read, max_bytes: u64) -> Result<Loaded> {
    let mut magic = Vec::new();
    file.by_ref().take(2).read_to_end(&mut magic)?;
    let file = magic.as_slice().chain(file);
    if magic != GZIP_MAGIC {
        return first_image(&mut Limited::new(file, max_bytes));
    }
    let mut source = Limited::new(Gzip(MultiGzDecoder::new(file)), max_bytes);
    let loaded = first_image(&mut source)?;
    // Only the checksum at the end shows that the pixels are the right ones.
    io::copy(&mut source, &mut io::sink())?;
    Ok(loaded)
}

fn first_image(source: &mut dyn Read) -> Result<Loaded> {
    let mut has_table = false;
    for index in 0_u64.. {
        let (first_keyword, place) = match index {
            0 => ("SIMPLE", "primary HDU".to_owned()),
            _ => ("XTENSION", format!("extension {index}")),
        };
        let Some(header) = Header::read(source, first_keyword).context(place.clone())? else {
            ensure!(
                index > 0,
                "it is not a FITS file, which starts with SIMPLE; save the image as FITS"
            );
            break;
        };
        if let Some(loaded) = read_or_skip(source, &header).context(place)? {
            return Ok(loaded);
        }
        has_table |= matches!(header.text("XTENSION"), Some("TABLE" | "BINTABLE"));
    }
    let content = if has_table { "only tables" } else { "no image" };
    bail!("it holds {content}; give a FITS file with a two-dimensional image")
}

fn read_or_skip(source: &mut dyn Read, header: &Header) -> Result<Option<Loaded>> {
    let (plane, is_compressed) = match header.text("XTENSION") {
        None | Some("IMAGE" | "IUEIMAGE") => (Plane::of(&header.axes("NAXIS")?)?, false),
        Some("BINTABLE") if header.is_true("ZIMAGE") => (Plane::of(&header.axes("ZNAXIS")?)?, true),
        Some(_) => (None, false),
    };
    let Some(plane) = plane else {
        return skip(source, header.data_bytes()?).map(|()| None);
    };
    let bitpix = header.bitpix(if is_compressed { "ZBITPIX" } else { "BITPIX" })?;
    let mut converter = Converter::new(header, bitpix)?;
    let pixels = if is_compressed {
        tiles::read(source, header, &plane, bitpix, &mut converter)?
    } else {
        read_plain(source, plane.width * plane.height, bitpix, &mut converter)?
    };
    Ok(Some(Loaded {
        warning: converter.warning(pixels.len()),
        image: Image {
            width: plane.width,
            height: plane.height,
            pixels,
        },
    }))
}

fn skip(source: &mut dyn Read, bytes: u64) -> Result<()> {
    let padded = bytes.div_ceil(BLOCK as u64).saturating_mul(BLOCK as u64);
    let skipped = io::copy(&mut source.take(padded), &mut io::sink())?;
    ensure!(
        skipped >= bytes,
        "the file is cut short after {skipped} of {bytes} bytes of data; {COPY_AGAIN}"
    );
    Ok(())
}

/// Memory grows with the pixels that are there, not with what the header promises.
fn read_plain(
    source: &mut dyn Read,
    count: usize,
    bitpix: i8,
    converter: &mut Converter,
) -> Result<Vec<u16>> {
    const PIXELS_AT_ONCE: usize = 1 << 14;
    let (mut pixels, mut bytes) = (Vec::new(), Vec::new());
    while pixels.len() < count {
        let wanted =
            PIXELS_AT_ONCE.min(count - pixels.len()) * usize::from(bitpix.unsigned_abs() / 8);
        bytes.clear();
        source.take(wanted as u64).read_to_end(&mut bytes)?;
        converter.extend(&mut pixels, &bytes, bitpix);
        ensure!(
            bytes.len() == wanted,
            "the file is cut short after {} of {count} pixels; {COPY_AGAIN}",
            pixels.len()
        );
    }
    pixels.shrink_to_fit();
    Ok(pixels)
}

/// Fails past a number of bytes, where `Take` would pretend that the file ends.
struct Limited<R> {
    inner: R,
    limit: u64,
    read: u64,
}

impl<R> Limited<R> {
    fn new(inner: R, limit: u64) -> Self {
        Self {
            inner,
            limit,
            read: 0,
        }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.read += length as u64;
        if self.read > self.limit {
            return Err(io::Error::other(format!(
                "the contents are over the limit of {} MiB; save the image in a file of its own",
                self.limit >> 20
            )));
        }
        Ok(length)
    }
}

/// Says that an error came from gzip, and what to do about it.
struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            let text = format!("the gzip data is damaged or cut short ({error}); {COPY_AGAIN}");
            io::Error::new(error.kind(), text)
        })
    }
}
