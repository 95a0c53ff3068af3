//! Lines for standard error. Neither a flood of them nor a pipe that nobody reads stops the server.

use std::cell::Cell;
use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use crate::files::output::tell;

const QUEUED_LINES: usize = 4096;
const LAST_WORDS: Duration = Duration::from_millis(500);
/// A link may log this many refusals at once, and then one in each [`REFUSAL_GAP`].
const REFUSAL_BURST: u32 = 100;
const REFUSAL_GAP: Duration = Duration::from_millis(100);
/// The least time between two counts of the lines held back.
const COUNT_GAP: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Log {
    prefix: String,
    lines: SyncSender<String>,
    held_back: Arc<AtomicU64>,
    /// When the whole burst is allowed again.
    rested_at: Cell<Instant>,
}

/// The thread that prints the lines.
pub struct Writer(Receiver<()>);

impl Log {
    pub fn start() -> (Self, Writer) {
        let (lines, queue) = mpsc::sync_channel(QUEUED_LINES);
        let (alive, ended) = mpsc::channel();
        let log = Self {
            prefix: String::new(),
            lines,
            held_back: Arc::default(),
            rested_at: Instant::now().into(),
        };
        let held_back = Arc::clone(&log.held_back);
        thread::spawn(move || {
            let _alive = alive;
            print(&queue, &held_back);
        });
        (log, Writer(ended))
    }

    pub fn of_link(&self, link: usize) -> Self {
        Self {
            prefix: format!("link {link}: "),
            lines: self.lines.clone(),
            held_back: Arc::clone(&self.held_back),
            rested_at: Instant::now().into(),
        }
    }

    pub fn line(&self, text: impl Display) {
        if (self.lines.try_send(format!("{}{text}", self.prefix))).is_err() {
            self.held_back.fetch_add(1, Relaxed);
        }
    }

    /// A line of which a client can cause any number.
    pub fn refusal(&self, text: impl Display) {
        if self.may_refuse_at(Instant::now()) {
            self.line(text);
        } else {
            self.held_back.fetch_add(1, Relaxed);
        }
    }

    fn may_refuse_at(&self, now: Instant) -> bool {
        let rested_at = self.rested_at.get().max(now) + REFUSAL_GAP;
        let is_allowed = rested_at <= now + REFUSAL_BURST * REFUSAL_GAP;
        if is_allowed {
            self.rested_at.set(rested_at);
        }
        is_allowed
    }
}

fn print(queue: &Receiver<String>, held_back: &AtomicU64) {
    let count = || match held_back.swap(0, Relaxed) {
        0 => {}
        1 => tell!("held back 1 line, which came too fast"),
        lines => tell!("held back {lines} lines, which came too fast"),
    };
    let mut counted_at = Instant::now();
    loop {
        match queue.recv_timeout(COUNT_GAP) {
            Ok(line) => tell!("{line}"),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return count(),
        }
        if counted_at.elapsed() >= COUNT_GAP {
            count();
            counted_at = Instant::now();
        }
    }
}

impl Writer {
    /// Once every [`Log`] has been dropped, waits a little for the last lines.
    pub fn finish(self) {
        let _ = self.0.recv_timeout(LAST_WORDS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refusals_come_in_a_burst_and_then_at_a_steady_rate() {
        let (log, start) = (Log::start().0, Instant::now());
        let allowed = [0, 1, 2, 1000].map(|seconds| {
            let now = start + Duration::from_secs(seconds);
            (0..500).filter(|_| log.may_refuse_at(now)).count()
        });
        assert_eq!(allowed, [100, 10, 10, 100]);
    }
}
