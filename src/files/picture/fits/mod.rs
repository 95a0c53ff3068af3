//! FITS files (the FITS Standard, version 4.0).
//!
//! The FITS crates trust the sizes in a header, so a damaged file can make them panic or exhaust
//! memory. Headers and sizes are therefore handled here, and `fitskit` decodes single tiles.

mod cards;
mod choice;
mod header;
mod read;
mod samples;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod tiles;
mod write;

pub use cards::{Card, Keyword};
pub use choice::split_hdu;
pub use read::read_image;
pub use samples::Scale;
pub use table::{Field, Form, write_rows};
pub use write::{Column, Hdu, write_fits};

/// Headers and data are each padded to a multiple of this many bytes.
const BLOCK: usize = 2880;
/// The bytes in one line of a header.
const CARD: usize = 80;

const COPY_AGAIN: &str = "copy or export the file again";
