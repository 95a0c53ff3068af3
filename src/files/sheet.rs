//! A CSV file whose rows come as a stream.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::new_file::save;

/// Its cells are our own names and numbers, so a spreadsheet takes none for a formula.
pub struct Sheet {
    folder: PathBuf,
    name: &'static str,
    titles: Vec<&'static str>,
    /// The rows wait in a nameless file, so that Ctrl-C leaves nothing half written.
    rows: Option<csv::Writer<File>>,
}

impl Sheet {
    pub fn new(folder: &Path, name: &'static str, titles: &[&'static str]) -> Self {
        Self {
            folder: folder.into(),
            name,
            titles: titles.into(),
            rows: None,
        }
    }

    pub fn add(&mut self, cells: impl IntoIterator<Item = String>) -> Result<()> {
        let added = (self.rows()).and_then(|rows| Ok(rows.write_record(cells)?));
        added.with_context(|| format!("cannot write {}", self.folder.join(self.name).display()))
    }

    /// Writes the file, even with no rows, so that none of an earlier run stays in its place.
    pub fn finish(mut self) -> Result<()> {
        save(&self.folder.join(self.name), |out| {
            let rows = self.rows()?;
            rows.flush()?;
            let mut file = rows.get_ref();
            file.rewind()?;
            io::copy(&mut file, out).map(drop)
        })
    }

    fn rows(&mut self) -> io::Result<&mut csv::Writer<File>> {
        let rows = match self.rows.take() {
            Some(rows) => rows,
            None => {
                fs::create_dir_all(&self.folder)?;
                let mut rows = csv::Writer::from_writer(tempfile::tempfile_in(&self.folder)?);
                rows.write_record(&self.titles)?;
                rows
            }
        };
        Ok(self.rows.insert(rows))
    }
}
