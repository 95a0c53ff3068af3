//! A capture file on its way to an instrument's reader.

use std::cell::RefCell;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::files::format::START_BYTES;

/// A file to decode, with the options of `decode` that have these names.
pub struct Capture<'a> {
    pub path: &'a Path,
    pub core: Option<&'a str>,
    pub json: bool,
    pub out: Option<&'a Path>,
    pub columns: Option<u32>,
    /// The first bytes that were read, which tell what a wrong file is. A pipe gives them only once.
    pub start: RefCell<Vec<u8>>,
}

impl Capture<'_> {
    pub fn open(&self) -> Result<impl Read> {
        let file = File::open(self.path).with_context(|| self.cannot_read())?;
        Ok(Remembering {
            file,
            start: &self.start,
        })
    }

    pub fn cannot_read(&self) -> String {
        format!("cannot read {}", self.path.display())
    }

    /// For a core whose packets give the size of all that they hold.
    pub fn refuse_columns(&self, core: &str) -> Result<()> {
        ensure!(
            self.columns.is_none(),
            "--columns has no meaning for {core}, which sends no frames; leave it out"
        );
        Ok(())
    }
}

struct Remembering<'a> {
    file: File,
    start: &'a RefCell<Vec<u8>>,
}

impl Read for Remembering<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        let mut start = self.start.borrow_mut();
        let room = START_BYTES - start.len();
        start.extend(&buffer[..length.min(room)]);
        Ok(length)
    }
}

/// The error for a file that is not a capture of the core.
#[derive(Debug)]
pub struct NoCapture {
    /// The core, or the cores, that it was read for.
    pub core: &'static str,
    pub reason: String,
    /// Ends "give a file".
    pub wanted: String,
}

impl fmt::Display for NoCapture {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { reason, wanted, .. } = self;
        write!(
            out,
            "{reason}; give a file {wanted}, or name another core with --core"
        )
    }
}

impl std::error::Error for NoCapture {}

/// The warning for a capture whose first `bytes` are the rest of a `unit`.
pub fn starts_inside(unit: &str, bytes: u64) -> String {
    format!("the capture starts inside a {unit}; its first {bytes} bytes are left out")
}
