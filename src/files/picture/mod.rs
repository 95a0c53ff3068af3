//! Images: FITS in and out, and a PNG to look at.

mod fits;
mod preview;

pub use fits::{Card, Column, Field, Form, Hdu, Keyword, read_image, write_fits, write_rows};
pub use preview::{Outline, write_counts_png, write_png};

/// Unsigned 16-bit pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub width: usize,
    pub height: usize,
    /// Row 0 first, as FITS stores them.
    pub pixels: Vec<u16>,
}
