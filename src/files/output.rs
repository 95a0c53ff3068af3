//! Writing files and standard output without leaving either half done.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Like `println!`, but a reader that has gone, such as `head`, does not change the verdict.
macro_rules! say {
    ($($line:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stdout(), $($line)*);
    }};
}
pub(crate) use say;

/// Says where the waveform of a failure went, or why it could not.
pub fn save_waveform(name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let path = Path::new("target/waves").join(format!("{}.vcd", name.replace('/', "-")));
    match NewFile::create(&path).and_then(|file| file.finish(write)) {
        Ok(()) => format!("waveform: {}", path.display()),
        Err(error) => format!("no waveform: {error:#}"),
    }
}

/// A file that appears whole, when it is finished, or not at all.
pub struct NewFile {
    path: PathBuf,
    draft: tempfile::NamedTempFile,
}

impl NewFile {
    /// Makes the folder, and finds out now whether it can be written.
    pub fn create(path: &Path) -> Result<Self> {
        ensure!(
            !path.is_dir(),
            "cannot write {}: it is a folder",
            path.display()
        );
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        // Not the private mode of a temporary file: this one is to stay.
        let draft = fs::create_dir_all(folder).and_then(|()| {
            tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))
        });
        Ok(Self {
            path: path.to_owned(),
            draft: draft.with_context(|| format!("cannot write {}", path.display()))?,
        })
    }

    pub fn finish(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut writer = BufWriter::new(self.draft);
        let written = write(&mut writer).and_then(|()| {
            writer
                .into_inner()?
                .persist(&self.path)
                .map_err(io::Error::from)
        });
        written
            .map(drop)
            .with_context(|| format!("cannot write {}", self.path.display()))
    }
}
