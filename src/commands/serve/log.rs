//! Lines for standard error. A pipe that nobody reads loses them, and does not stop the server.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::Duration;

const QUEUED_LINES: usize = 4096;
const LAST_WORDS: Duration = Duration::from_millis(500);

pub struct Log {
    prefix: String,
    lines: SyncSender<String>,
}

/// The thread that prints the lines.
pub struct Writer(Receiver<()>);

impl Log {
    pub fn start() -> (Self, Writer) {
        let (lines, queue) = mpsc::sync_channel::<String>(QUEUED_LINES);
        let (alive, ended) = mpsc::channel();
        thread::spawn(move || {
            let _alive = alive;
            for line in queue {
                let _ = io::stderr().write_all(line.as_bytes());
            }
        });
        let prefix = String::new();
        (Self { prefix, lines }, Writer(ended))
    }

    pub fn of_link(&self, link: usize) -> Self {
        Self {
            prefix: format!("link {link}: "),
            lines: self.lines.clone(),
        }
    }

    pub fn line(&self, text: impl Display) {
        let _ = self.lines.try_send(format!("{}{text}\n", self.prefix));
    }
}

impl Writer {
    /// Once every [`Log`] has been dropped, waits a little for the last lines.
    pub fn finish(self) {
        let _ = self.0.recv_timeout(LAST_WORDS);
    }
}
