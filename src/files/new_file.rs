//! The files that the commands write.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::interrupt::Temporary;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    NewFile::create(path)?.finish(write)
}

/// Where the waveform of a scenario or a proof goes.
pub fn waveform_path(name: &str) -> PathBuf {
    Path::new("target/waves").join(format!("{}.vcd", name.replace('/', "-")))
}

/// Says where `what` went, or why it could not: evidence that is missing must not hide a failure.
pub fn try_to_save(
    what: &str,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> String {
    match save(path, write) {
        Ok(()) => format!("{what}: {}", path.display()),
        Err(error) => format!("no {what}: {error:#}"),
    }
}

/// A regular file appears whole, when it is finished, or not at all. A pipe or a device gets the
/// bytes as they come. A symbolic link stays, and what it points to is written.
pub struct NewFile {
    path: PathBuf,
    writer: BufWriter<Sink>,
    /// With the file that it is to become.
    draft: Option<(Temporary, PathBuf)>,
}

impl NewFile {
    /// Makes the folder, and finds out now whether it can be written.
    pub fn create(path: &Path) -> Result<Self> {
        let (file, draft) = open(path).with_context(|| cannot_write(path))?;
        Ok(Self {
            path: path.to_owned(),
            writer: BufWriter::new(Sink(file)),
            draft,
        })
    }

    pub fn append(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write(&mut self.writer).with_context(|| cannot_write(&self.path))
    }

    pub fn finish(mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.append(|out| write(out).and_then(|()| out.flush()))?;
        (self.draft)
            .map_or(Ok(()), |(draft, target)| draft.keep_as(&target))
            .with_context(|| cannot_write(&self.path))
    }
}

/// A file whose reader, such as `head`, may go without changing the verdict.
struct Sink(File);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.write(bytes) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(bytes.len()),
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn open(path: &Path) -> io::Result<(File, Option<(Temporary, PathBuf)>)> {
    let target = follow_links(path)?;
    match fs::metadata(&target) {
        Ok(found) if found.is_dir() => Err(io::Error::other("it is a folder")),
        Ok(found) if !found.is_file() || is_descriptor(&target) => {
            let append = || File::options().append(true).open(&target);
            Ok((standard_stream(&found).map_or_else(append, Ok)?, None))
        }
        _ => {
            let folder = folder_of(&target);
            fs::create_dir_all(folder)?;
            // Not the private mode of a temporary file: this one is to stay.
            let (file, draft) = Temporary::new(|| {
                let draft = tempfile::Builder::new().make_in(folder, |it| File::create_new(it))?;
                Ok(draft.keep()?)
            })?;
            Ok((file, Some((draft, target))))
        }
    }
}

/// Where a chain of links ends, even if nothing is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = folder_of(&path).join(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Whether it names a file that is already open, which a new one must not replace.
fn is_descriptor(path: &Path) -> bool {
    (folder_of(path).canonicalize())
        .is_ok_and(|it| it.ends_with("fd") && (it.starts_with("/proc") || it.starts_with("/dev")))
}

/// Our own output, if that is the file: opened anew, it would overwrite what we print.
fn standard_stream(file: &Metadata) -> Option<File> {
    let is_same = |other: Metadata| (other.dev(), other.ino()) == (file.dev(), file.ino());
    [io::stdout().as_fd(), io::stderr().as_fd()]
        .into_iter()
        .filter_map(|stream| stream.try_clone_to_owned().ok().map(File::from))
        .find(|stream| stream.metadata().is_ok_and(is_same))
}

fn folder_of(path: &Path) -> &Path {
    (path.parent())
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
