//! Images: FITS in and out, and a PNG to look at.

mod fits;
mod preview;

use std::path::Path;

use super::output::warn;
pub use fits::{
    Card, Column, Field, Form, Hdu, Keyword, Scale, read_image, split_hdu, write_fits, write_rows,
};
pub use preview::{Outline, write_counts_png, write_png};

/// Unsigned 16-bit pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub width: usize,
    pub height: usize,
    /// Row 0 first, as FITS stores them.
    pub pixels: Vec<u16>,
}

/// One or more images of one size, a plane after another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cube {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u16>,
}

impl Cube {
    pub fn planes(&self) -> usize {
        self.pixels.len() / (self.width * self.height)
    }

    /// After the last plane comes the first again.
    pub fn plane_start(&self, number: u32) -> usize {
        number as usize % self.planes() * self.width * self.height
    }

    pub fn plane(&self, number: u32) -> &[u16] {
        &self.pixels[self.plane_start(number)..][..self.width * self.height]
    }

    pub fn image(&self, plane: u32) -> Image {
        Image {
            width: self.width,
            height: self.height,
            pixels: self.plane(plane).to_vec(),
        }
    }

    /// Warns if the cube in `path` has not one plane for each readout. An image serves them all.
    pub fn warn_of_planes(&self, path: &Path, readouts: u32) {
        let planes = self.planes();
        if planes > 1 && planes != readouts as usize {
            let fate = if planes > readouts as usize {
                "the rest are not read"
            } else {
                "they are read again from the first"
            };
            warn!(
                "{} has {planes} planes, but `readouts` is {readouts}; {fate}",
                path.display()
            );
        }
    }
}
