//! An X-ray scenario's `[scene]`: what the CCD sends.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use feegate_testbench::xray::{Photon, PhotonField};

use super::{FULL_SCALE, SIDE};
use crate::files::document::{Entry, Table};
use crate::files::output::warn;
use crate::files::picture::{Cube, Image};
use crate::job::Source;

const DEFAULT_PHOTONS: u32 = 20;
const DEFAULT_SIDE: u32 = 64;
/// Keeps the built-in noise above 0, and its brightest pixel within 12 bits.
const DEFAULT_BIAS: u32 = 200;
const MAX_PHOTONS: u32 = 1_000_000;
/// The stream of the first dark frame's noise, beyond that of any readout.
const DARK_FRAMES: u64 = 1 << 32;

pub struct Scene {
    pub width: usize,
    pub height: usize,
    pub bias: u16,
    light: Light,
}

enum Light {
    Photons(PhotonField),
    /// Both with the bias added.
    Image {
        lit: Cube,
        dark: Option<Cube>,
    },
}

pub struct Exposure {
    pub image: Image,
    /// Those of the built-in scene.
    pub photons: Option<Vec<Photon>>,
}

impl Scene {
    /// An image is cut to `most_rows`.
    pub fn read(source: &Source, most_rows: usize) -> Result<Self> {
        let keys = [
            "image", "dark", "scale", "photons", "seed", "width", "height", "bias",
        ];
        let table = source.section("scene", &keys)?;
        match table.get("image") {
            Some(entry) => Self::of_image(entry, &table, source.readouts()?, most_rows),
            None => Self::of_photons(&table),
        }
    }

    fn of_photons(table: &Table) -> Result<Self> {
        for key in ["dark", "scale"] {
            if let Some(entry) = table.get(key) {
                return Err(entry.error(format!(
                    "`{key}` belongs to an `image`; add one, or remove it"
                )));
            }
        }
        let side = |name| table.number_or(name, 1..=SIDE as u32, DEFAULT_SIDE);
        let field = PhotonField {
            seed: table.number_or("seed", 0..=u32::MAX, 1)?.into(),
            width: side("width")? as usize,
            height: side("height")? as usize,
            photons: table.number_or("photons", 0..=MAX_PHOTONS, DEFAULT_PHOTONS)? as usize,
        };
        Ok(Self {
            width: field.width,
            height: field.height,
            bias: table.number_or("bias", 0..=FULL_SCALE.into(), DEFAULT_BIAS)? as u16,
            light: Light::Photons(field),
        })
    }

    fn of_image(entry: Entry, table: &Table, readouts: u32, most_rows: usize) -> Result<Self> {
        for key in ["photons", "seed", "width", "height"] {
            if let Some(other) = table.get(key) {
                let problem =
                    format!("`{key}` belongs to the built-in scene; remove it or `image`");
                return Err(other.error(problem));
            }
        }
        let bias = table.number_or("bias", 0..=FULL_SCALE.into(), 0)? as u16;
        let scale = table.get("scale");
        let (path, whole) = entry.image(scale)?;
        whole.warn_of_planes(&path, readouts);
        let size = (whole.width, whole.height);
        let lit = fitted(whole, &path, bias, most_rows);
        let read_dark = |entry: Entry| {
            let (path, dark) = entry.image(scale)?;
            if (dark.width, dark.height) != size {
                return Err(entry.refuse(format!(
                    "which is {} x {} pixels, but the image is {} x {}; give one of that size",
                    dark.width, dark.height, size.0, size.1
                )));
            }
            Ok(fitted(dark, &path, bias, most_rows))
        };
        let dark = table.get("dark").map(read_dark).transpose()?;
        Ok(Self {
            width: lit.width,
            height: lit.height,
            bias,
            light: Light::Image { lit, dark },
        })
    }

    pub fn exposure(&self, readout: u32) -> Exposure {
        match &self.light {
            Light::Photons(field) => self.draw(field, readout.into()),
            Light::Image { lit, .. } => Exposure {
                image: lit.image(readout),
                photons: None,
            },
        }
    }

    /// A frame without light: the built-in noise, or the user's `dark`.
    pub fn dark(&self, number: u32) -> Option<Image> {
        match &self.light {
            Light::Photons(field) => {
                let unlit = PhotonField {
                    photons: 0,
                    ..*field
                };
                Some(self.draw(&unlit, DARK_FRAMES + u64::from(number)).image)
            }
            Light::Image { dark, .. } => dark.as_ref().map(|dark| dark.image(number)),
        }
    }

    pub fn has_dark_image(&self) -> bool {
        matches!(self.light, Light::Image { dark: Some(_), .. })
    }

    /// The photons asked for in each frame of the built-in scene.
    pub fn photons(&self) -> Option<usize> {
        match &self.light {
            Light::Photons(field) => Some(field.photons),
            Light::Image { .. } => None,
        }
    }

    /// The value of a pixel without light in these columns, or in the last if they are beyond it.
    /// X-rays hit few pixels, so an image's median is that value.
    pub fn level(&self, columns: Range<usize>) -> u16 {
        let Light::Image { lit, dark } = &self.light else {
            return self.bias;
        };
        let columns = columns.start.min(self.width - 1)..columns.end.min(self.width);
        let rows = dark.as_ref().unwrap_or(lit).plane(0).chunks(self.width);
        let mut values: Vec<_> = rows.flat_map(|row| &row[columns.clone()]).collect();
        let middle = (values.len() - 1) / 2;
        **values.select_nth_unstable(middle).1
    }

    fn draw(&self, field: &PhotonField, frame: u64) -> Exposure {
        let drawn = field.exposure(frame);
        let pixel = |&signal: &i16| self.bias.saturating_add_signed(signal).min(FULL_SCALE);
        Exposure {
            image: Image {
                width: self.width,
                height: self.height,
                pixels: drawn.signal.iter().map(pixel).collect(),
            },
            photons: Some(drawn.photons),
        }
    }
}

/// An image as the core can take it.
fn fitted(whole: Cube, path: &Path, bias: u16, most_rows: usize) -> Cube {
    let (width, height) = (whole.width.min(SIDE), whole.height.min(most_rows));
    if (width, height) != (whole.width, whole.height) {
        warn!(
            "{} is {} x {} pixels, but the core has room for {SIDE} x {most_rows}; the rest is not read",
            path.display(),
            whole.width,
            whole.height
        );
    }
    let mut pixels: Vec<u16> = Vec::with_capacity(whole.planes() * width * height);
    for plane in 0..whole.planes() as u32 {
        for row in whole.plane(plane).chunks(whole.width).take(height) {
            pixels.extend(&row[..width]);
        }
    }
    let above = |limit: u16| pixels.iter().filter(|&&pixel| pixel > limit).count();
    let clamped = above(FULL_SCALE - bias);
    if clamped > 0 {
        let cause = match clamped - above(FULL_SCALE) {
            0 => String::new(),
            saturated => format!("; `bias` of {bias} saturates {saturated} of them"),
        };
        warn!(
            "{}: clamped {clamped} of {} pixels to {FULL_SCALE}, since the core takes 12 bits{cause}",
            path.display(),
            pixels.len()
        );
    }
    for pixel in &mut pixels {
        *pixel = pixel.saturating_add(bias).min(FULL_SCALE);
    }
    Cube {
        width,
        height,
        pixels,
    }
}
