//! Finds the first whole frame of a capture that may start inside one.

use std::io::{self, Cursor, Read};

use feegate_icd::ssdtp::{Decoder, MAX_BYTES, Message};

use super::FRAME_HEADER_BYTES;
use crate::files::format::{START_BYTES, foreign, is_wrapper};

/// The bodies that a search may examine, since other data can look like a long frame at every step.
const MOST_EXAMINED_BYTES: usize = 256 << 20;

/// A file's first bytes, of which no more are read than are needed, since a pipe may make us wait.
pub struct Start<R> {
    file: R,
    bytes: Vec<u8>,
}

impl<R: Read> Start<R> {
    pub fn of(file: R) -> Self {
        Self {
            file,
            bytes: Vec::new(),
        }
    }

    /// The offset to read from. It is 0 unless a sure message is out of step with that.
    pub fn first_frame(&mut self, is_sure: impl Fn(&Message) -> bool) -> io::Result<usize> {
        let Some(found) = self.find(is_sure)? else {
            return Ok(0);
        };
        if self.follow(0, found)? == Some(found) {
            return Ok(0);
        }
        // Pixels may read as a format's first bytes, but then all that follows is in frames.
        self.has(START_BYTES)?;
        let end = self.bytes.len().saturating_sub(FRAME_HEADER_BYTES);
        let is_foreign = is_wrapper(&self.bytes)
            || (foreign(&self.bytes).is_some() && self.follow(found, end)?.is_none());
        Ok(if is_foreign { 0 } else { found })
    }

    /// The offset of the first frame that holds a sure message, within the longest frame's length.
    pub fn find(&mut self, is_sure: impl Fn(&Message) -> bool) -> io::Result<Option<usize>> {
        let mut examined = 0;
        for at in 0..FRAME_HEADER_BYTES + MAX_BYTES {
            if examined > MOST_EXAMINED_BYTES || !self.has(at + FRAME_HEADER_BYTES)? {
                break;
            }
            let Some(end) = self
                .frame_end(at)?
                .filter(|end| end - at > FRAME_HEADER_BYTES)
            else {
                continue;
            };
            if self.has(end)? {
                examined += end - at;
                let message = Decoder::default().decode(&mut &self.bytes[at..end]);
                if matches!(message, Ok(Some(message)) if is_sure(&message)) {
                    return Ok(Some(at));
                }
            }
        }
        Ok(None)
    }

    pub fn rest_from(mut self, offset: usize) -> impl Read {
        Cursor::new(self.bytes.split_off(offset)).chain(self.file)
    }

    /// Where the frames from `at` first reach `goal`, unless the framing breaks before.
    fn follow(&mut self, mut at: usize, goal: usize) -> io::Result<Option<usize>> {
        while at < goal {
            match self.frame_end(at)? {
                Some(end) => at = end,
                None => return Ok(None),
            }
        }
        Ok(Some(at))
    }

    /// `None` unless there is a sound header at `at`.
    fn frame_end(&mut self, at: usize) -> io::Result<Option<usize>> {
        let body = at + FRAME_HEADER_BYTES;
        if !self.has(body)? {
            return Ok(None);
        }
        Ok(match self.bytes[at..body] {
            [_, 0, 0, 0, 0, 0, 0, 0, 0, high, middle, low] => {
                let is_sound = Decoder::default()
                    .decode(&mut &self.bytes[at..body])
                    .is_ok();
                is_sound.then_some(body + u32::from_be_bytes([0, high, middle, low]) as usize)
            }
            _ => None,
        })
    }

    /// Whether the file has so many bytes.
    fn has(&mut self, length: usize) -> io::Result<bool> {
        while self.bytes.len() < length {
            let mut buffer = [0; 1 << 13];
            match self.file.read(&mut buffer)? {
                0 => return Ok(false),
                read => self.bytes.extend(&buffer[..read]),
            }
        }
        Ok(true)
    }
}
