//! `--capture`: the messages of all links and both directions, in the order that they took effect.

use std::cell::RefCell;

use anyhow::Result;
use feegate_icd::ssdtp::Message;

use crate::files::new_file::NewFile;

/// Holds no file if none was asked for, and the error once a write has failed.
pub struct Capture(RefCell<Result<Option<NewFile>>>);

impl Capture {
    pub fn new(file: Option<NewFile>) -> Self {
        Self(RefCell::new(Ok(file)))
    }

    pub fn record(&self, message: &Message) {
        self.attempt(|file| file.append(|out| out.write_all(&message.encode())));
    }

    /// Lets the reader of a pipe see all so far. False once a write has failed.
    pub fn flush(&self) -> bool {
        self.attempt(|file| file.append(|out| out.flush()));
        self.0.borrow().is_ok()
    }

    pub fn finish(&self) -> Result<()> {
        (self.0.replace(Ok(None))?).map_or(Ok(()), |file| file.finish(|_| Ok(())))
    }

    fn attempt(&self, write: impl FnOnce(&mut NewFile) -> Result<()>) {
        let mut state = self.0.borrow_mut();
        if let Ok(Some(file)) = &mut *state
            && let Err(error) = write(file)
        {
            *state = Err(error);
        }
    }
}
