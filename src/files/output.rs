//! Standard output and standard error, on which no failed write panics or goes unnoticed.

use std::fmt::Arguments;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::sync::OnceLock;

use anyhow::{Result, bail};

/// A line on standard output. [`check_stdout`] reports a failure.
macro_rules! say {
    () => { $crate::files::output::say!("") };
    ($($line:tt)*) => { $crate::files::output::to_stdout(format_args!($($line)*)) };
}
pub(crate) use say;

/// A line on standard error.
macro_rules! tell {
    ($($line:tt)*) => { $crate::files::output::to_stderr(format_args!($($line)*)) };
}
pub(crate) use tell;

/// A line on standard error that starts with "warning: ".
macro_rules! warning {
    ($($line:tt)*) => { $crate::files::output::tell!("warning: {}", format_args!($($line)*)) };
}
// Defined under another name, since `use warn` could also mean the attribute.
pub(crate) use warning as warn;

static STDOUT_FAILURE: OnceLock<io::Error> = OnceLock::new();

/// Standard output. Its first failure is kept for [`check_stdout`], and ends the writing.
pub struct Stdout;

impl Stdout {
    /// For a library that does its own printing.
    pub fn attempt(print: impl FnOnce() -> io::Result<()>) {
        if STDOUT_FAILURE.get().is_none()
            && let Err(error) = print().and_then(|()| io::stdout().flush())
        {
            STDOUT_FAILURE.get_or_init(|| error);
        }
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Not through `io::stdout`, which hides that a descriptor is not open for writing.
        Self::attempt(|| File::from(io::stdout().as_fd().try_clone_to_owned()?).write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Fails if output was lost. A reader that has gone, such as `head`, does not change a verdict.
pub fn check_stdout() -> Result<()> {
    match STDOUT_FAILURE.get() {
        Some(error) if error.kind() != ErrorKind::BrokenPipe => {
            bail!("cannot write to standard output: {error}")
        }
        _ => Ok(()),
    }
}

pub fn to_stdout(line: Arguments) {
    // `Stdout` keeps a failure for the end.
    let _ = Stdout.write_all(format!("{line}\n").as_bytes());
}

pub fn to_stderr(line: Arguments) {
    // In one write, so that lines do not mix. There is nowhere to report a failure.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
