//! Finding an image in a file, which is read as a stream.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::choice::{Choice, Label, split_hdu};
use super::header::{Header, Shape, dimensions};
use super::samples::{Converter, Scale};
use super::source::Source;
use super::{BLOCK, COPY_AGAIN, tiles};
use crate::files::format::foreign;
use crate::files::output::warn;
use crate::files::picture::Cube;

/// The most that is read, after gzip. The largest image takes 800 MB as 64-bit samples.
const MAX_BYTES: u64 = 1 << 30;
/// The most HDUs that a message names.
const MAX_LISTED: usize = 8;

/// An image, and what was changed or left out.
#[derive(Debug)]
pub struct Loaded {
    pub cube: Cube,
    pub warnings: Vec<String>,
}

/// The image of the HDU that `path` chooses, or else the first. The file may be gzipped.
pub fn read_fits(path: &Path, scale: Scale) -> Result<Loaded> {
    let name = path.display();
    let (file, hdu) = split_hdu(path);
    let open = || {
        ensure!(!file.is_dir(), "it is a folder; name a FITS file");
        let file = BufReader::new(File::open(file)?);
        load(file, MAX_BYTES, &Choice::parse(hdu)?, scale)
    };
    let mut loaded = open().with_context(|| format!("cannot read {name}"))?;
    for warning in &mut loaded.warnings {
        *warning = format!("{name}: {warning}");
    }
    Ok(loaded)
}

/// The same, with the warnings sent to standard error.
pub fn read_image(path: &Path, scale: Scale) -> Result<Cube> {
    let Loaded { cube, warnings } = read_fits(path, scale)?;
    for warning in warnings {
        warn!("{warning}");
    }
    Ok(cube)
}

pub(super) fn load(
    file: impl BufRead + Seek,
    max_bytes: u64,
    choice: &Choice,
    scale: Scale,
) -> Result<Loaded> {
    let mut source = Source::new(file, max_bytes)?;
    let mut search = Search {
        choice,
        scale,
        found: None,
        images: Vec::new(),
        has_table: false,
    };
    let outcome = search.walk(&mut source);
    let Some((image, mut loaded)) = search.found.take() else {
        outcome?;
        bail!(search.why_nothing());
    };
    source.finish()?;
    let others = search.listed(|label| choice.takes(label) && label.number != image.0.number);
    if let Some(others) = others {
        let (label, size) = image;
        let warning = format!(
            "read HDU {label} ({size}), but not {others}; choose one by its number after the \
             file's name, as in `[{}]`",
            label.number
        );
        loaded.warnings.insert(0, warning);
    }
    if let Err(error) = outcome {
        (loaded.warnings).push(format!(
            "the image is whole, but not what follows it: {error:#}"
        ));
    }
    Ok(loaded)
}

/// An HDU with pixels, and its size.
type Listed = (Label, String);

struct Search<'a> {
    choice: &'a Choice,
    scale: Scale,
    found: Option<(Listed, Loaded)>,
    images: Vec<Listed>,
    has_table: bool,
}

impl Search<'_> {
    fn walk(&mut self, source: &mut Source<impl BufRead + Seek>) -> Result<()> {
        for number in 0_u64.. {
            let (first_keyword, place) = match number {
                0 => ("SIMPLE", "primary HDU".to_owned()),
                _ => ("XTENSION", format!("extension {number}")),
            };
            let mut start = Vec::new();
            let started = source.take(BLOCK as u64).read_to_end(&mut start);
            started.context(place.clone())?;
            if !start.starts_with(first_keyword.as_bytes()) {
                ensure!(number > 0, not_fits(&start));
                break;
            }
            Header::read(&mut start.as_slice().chain(&mut *source))
                .and_then(|header| self.visit(source, number, &header))
                .context(place)?;
            if self.found.is_some() && matches!(self.choice, Choice::Number(_)) {
                break;
            }
        }
        Ok(())
    }

    /// Reads an HDU's data or passes over it, up to the next header.
    fn visit(
        &mut self,
        source: &mut Source<impl BufRead + Seek>,
        number: u64,
        header: &Header,
    ) -> Result<()> {
        let kind = header.text("XTENSION");
        let is_tiled = kind == Some("BINTABLE") && header.is_true("ZIMAGE");
        let axes = match kind {
            None | Some("IMAGE" | "IUEIMAGE") => header.axes("NAXIS")?,
            _ if is_tiled => header.axes("ZNAXIS")?,
            _ => Vec::new(),
        };
        self.has_table |= matches!(kind, Some("TABLE" | "BINTABLE"));
        let mut used = 0;
        if !axes.is_empty() && !axes.contains(&0) {
            let image = (Label::of(number, header), dimensions(&axes));
            self.images.push(image.clone());
            if self.found.is_none() && self.choice.takes(&image.0) {
                let shape = Shape::of(&axes)?;
                used = if is_tiled {
                    header.data_bytes()?
                } else {
                    shape.pixels() as u64 * u64::from(header.bitpix("BITPIX")?.unsigned_abs() / 8)
                };
                let loaded = read_pixels(source, header, &shape, is_tiled, self.scale)?;
                self.found = Some((image, loaded));
            }
        }
        let bytes = header.data_bytes()?;
        let padded = bytes.div_ceil(BLOCK as u64).saturating_mul(BLOCK as u64);
        let there = used + source.skip(padded.saturating_sub(used))?;
        ensure!(
            there >= bytes,
            "the file is cut short after {there} of {bytes} bytes of data; {COPY_AGAIN}"
        );
        Ok(())
    }

    fn why_nothing(&self) -> String {
        if let Some(images) = self.listed(|_| true) {
            return format!("it has no image in such an HDU; choose from {images}");
        }
        let content = if self.has_table {
            "only tables"
        } else {
            "no image"
        };
        format!("it holds {content}; give a FITS file with a two-dimensional image")
    }

    fn listed(&self, is_wanted: impl Fn(&Label) -> bool) -> Option<String> {
        let mut images = self.images.iter().filter(|image| is_wanted(&image.0));
        let mut names: Vec<_> = (images.by_ref().take(MAX_LISTED))
            .map(|(label, size)| format!("{label} ({size})"))
            .collect();
        match images.count() {
            0 => {}
            rest => names.push(format!("and {rest} more")),
        }
        (!names.is_empty()).then(|| names.join(", "))
    }
}

fn not_fits(start: &[u8]) -> String {
    match foreign(start) {
        Some(found) => format!("it is not a FITS file: {found}"),
        None => "it is not a FITS file, which starts with SIMPLE; save the image as FITS".into(),
    }
}

fn read_pixels(
    source: &mut Source<impl BufRead + Seek>,
    header: &Header,
    shape: &Shape,
    is_tiled: bool,
    scale: Scale,
) -> Result<Loaded> {
    let bitpix = header.bitpix(if is_tiled { "ZBITPIX" } else { "BITPIX" })?;
    let mut converter = Converter::new(header, bitpix, scale)?;
    let pixels = if is_tiled {
        tiles::read(source, header, shape, bitpix, &mut converter)?
    } else {
        read_plain(source, shape.pixels(), bitpix, &mut converter)?
    };
    let mut warnings = header.doubts();
    warnings.extend(converter.warnings(pixels.len()));
    let [width, height, _] = shape.lengths;
    Ok(Loaded {
        cube: Cube {
            width,
            height,
            pixels,
        },
        warnings,
    })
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
