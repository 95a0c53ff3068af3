//! Ctrl-C, SIGTERM and SIGHUP, which remove the temporary files before they end the program.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, mem, thread};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// How long other work may take to remove its own files.
const GRACE: Duration = Duration::from_secs(2);

struct Watch {
    has_begun: bool,
    temporary: Vec<PathBuf>,
    diversion: Option<Box<dyn FnOnce() + Send>>,
}

static WATCH: Mutex<Watch> = Mutex::new(Watch {
    has_begun: false,
    temporary: Vec::new(),
    diversion: None,
});
/// The calls of [`with_grace`] that are under way.
static GRACED: AtomicUsize = AtomicUsize::new(0);

/// A file or folder that is removed when this is dropped, or a signal ends the program.
pub struct Temporary(PathBuf);

impl Temporary {
    /// No signal takes effect while `create` runs.
    pub fn new<T>(create: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, Self)> {
        let mut watch = begin_watch()?;
        let (value, path) = create()?;
        watch.temporary.push(path.clone());
        Ok((value, Self(path)))
    }

    /// The folder in which the libraries make their temporary files from now on.
    pub fn scratch_folder() -> Result<Self> {
        let ((), folder) = Self::new(|| Ok(((), tempfile::tempdir()?.keep())))
            .context("cannot make a temporary folder; set TMPDIR to one that can be written")?;
        // It fails only the second time, and a command asks once.
        let _ = tempfile::env::override_temp_dir(&folder.0);
        Ok(folder)
    }

    pub fn keep_as(self, path: &Path) -> io::Result<()> {
        let _watch = lock();
        fs::rename(&self.0, path)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut watch = lock();
        remove(&self.0);
        watch.temporary.retain(|path| *path != self.0);
    }
}

/// For work that removes its own files when its child process dies of the same signal.
pub fn with_grace<T>(work: impl FnOnce() -> T) -> io::Result<T> {
    drop(begin_watch()?);
    GRACED.fetch_add(1, SeqCst);
    let result = work();
    GRACED.fetch_sub(1, SeqCst);
    // After a signal this waits for the end, so that the child's death is not reported.
    drop(lock());
    Ok(result)
}

/// The next signal only calls `stop`. One after it ends the program.
pub fn divert(stop: impl FnOnce() + Send + 'static) -> io::Result<()> {
    begin_watch()?.diversion = Some(Box::new(stop));
    Ok(())
}

/// Removes every temporary file. The program must then end: a thread that wants one waits for ever.
pub fn abandon_work() {
    let watch = lock();
    watch.temporary.iter().for_each(|path| remove(path));
    mem::forget(watch);
    let deadline = Instant::now() + GRACE;
    while GRACED.load(SeqCst) > 0 && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(10));
    }
}

fn lock() -> MutexGuard<'static, Watch> {
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

fn begin_watch() -> io::Result<MutexGuard<'static, Watch>> {
    let mut watch = lock();
    if !watch.has_begun {
        let hang_up = (!is_under_nohup()).then_some(SIGHUP);
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up))?;
        thread::Builder::new().spawn(move || {
            // Once SIGXFSZ is caught, a file over `ulimit -f` is a failed write like any other.
            (signals.forever().filter(|&signal| signal != SIGXFSZ)).for_each(obey);
        })?;
        watch.has_begun = true;
    }
    Ok(watch)
}

fn obey(signal: i32) {
    let diversion = lock().diversion.take();
    match diversion {
        Some(stop) => stop(),
        None => {
            abandon_work();
            // For these signals it does not return.
            let _ = emulate_default_handler(signal);
        }
    }
}

/// Whether SIGHUP is ignored, which a handler would undo.
fn is_under_nohup() -> bool {
    let ignored = fs::read_to_string("/proc/self/status")
        .ok()
        .and_then(|status| {
            let mask = status.lines().find_map(|it| it.strip_prefix("SigIgn:"))?;
            u128::from_str_radix(mask.trim(), 16).ok()
        });
    match ignored {
        Some(mask) => mask >> (SIGHUP - 1) & 1 == 1,
        // Only Linux tells, but `nohup` never leaves the output on a terminal.
        None => !io::stdout().is_terminal() && !io::stderr().is_terminal(),
    }
}

fn remove(path: &Path) {
    // Another thread may still be adding to a folder.
    for _ in 0..10 {
        if fs::remove_file(path).is_ok() || fs::remove_dir_all(path).is_ok() || !path.exists() {
            return;
        }
    }
}
