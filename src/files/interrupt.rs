//! Ctrl-C while a file is half written.

use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use super::output::NewFile;

struct Signals {
    ends_at_once: Arc<AtomicBool>,
    /// The signal that came, or 0.
    caught: Arc<AtomicUsize>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals {
        ends_at_once: Arc::new(true.into()),
        caught: Arc::default(),
    };
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_default(signal, Arc::clone(&signals.ends_at_once))
            .and_then(|_| {
                flag::register_usize(signal, Arc::clone(&signals.caught), signal as usize)
            })
            .expect("these signals can be caught");
    }
    signals
});

/// Lets `work` finish or remove its drafts before a signal ends the program.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    let is_outermost = SIGNALS.ends_at_once.swap(false, SeqCst);
    let result = work();
    SIGNALS.ends_at_once.store(is_outermost, SeqCst);
    if is_outermost && is_pending() {
        // It returns only if the signal cannot be raised, and then `result` tells the rest.
        let _ = low_level::emulate_default_handler(SIGNALS.caught.load(SeqCst) as i32);
    }
    result
}

/// Writes a file, whole or not at all, before a signal ends the program.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    deferred(|| NewFile::create(path)?.finish(write))
}

/// Whether deferred work should give up.
pub fn is_pending() -> bool {
    SIGNALS.caught.load(SeqCst) != 0
}
