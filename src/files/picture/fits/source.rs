//! The bytes of a file, plain or gzipped, up to a limit.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use flate2::bufread::GzDecoder;

use super::COPY_AGAIN;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

pub struct Source<R> {
    stream: Stream<R>,
    is_gzip: bool,
    limit: u64,
    read: u64,
}

enum Stream<R> {
    Plain(R),
    Gzip(Box<GzDecoder<R>>),
    Ended,
    /// Kept, so that `finish` gives an error that a reader has passed over.
    Failed(String),
}

impl<R: BufRead + Seek> Source<R> {
    pub fn new(mut file: R, limit: u64) -> io::Result<Self> {
        let is_gzip = is_at_gzip(&mut file)?;
        let stream = if is_gzip {
            Stream::Gzip(Box::new(GzDecoder::new(file)))
        } else {
            Stream::Plain(file)
        };
        Ok(Self {
            stream,
            is_gzip,
            limit,
            read: 0,
        })
    }

    /// Passes over `bytes`, and says how many there were. A seek does not count against the limit.
    pub fn skip(&mut self, bytes: u64) -> io::Result<u64> {
        if let Stream::Plain(file) = &mut self.stream
            && let Ok(from) = file.stream_position()
        {
            let skipped = bytes.min(file.seek(SeekFrom::End(0))?.saturating_sub(from));
            file.seek(SeekFrom::Start(from + skipped))?;
            return Ok(skipped);
        }
        self.check_room(bytes)?;
        io::copy(&mut self.take(bytes), &mut io::sink())
    }

    /// Fails now if reading so many more bytes would.
    fn check_room(&mut self, bytes: u64) -> io::Result<()> {
        if self.read.saturating_add(bytes) <= self.limit {
            return Ok(());
        }
        Err(self.fail(format!(
            "the contents are over the limit of {} MiB; save the image in a file of its own",
            self.limit >> 20
        )))
    }

    /// Only the checksum at the end of gzip data shows that the pixels are the right ones.
    pub fn finish(mut self) -> io::Result<()> {
        if self.is_gzip {
            io::copy(&mut self, &mut io::sink())?;
        }
        Ok(())
    }

    fn fail(&mut self, reason: String) -> io::Error {
        self.stream = Stream::Failed(reason.clone());
        io::Error::other(reason)
    }
}

impl<R: BufRead + Seek> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = loop {
            match &mut self.stream {
                Stream::Plain(file) => break file.read(buffer)?,
                Stream::Ended => break 0,
                Stream::Failed(reason) => return Err(io::Error::other(reason.clone())),
                Stream::Gzip(member) => match member.read(buffer) {
                    Ok(0) if !buffer.is_empty() => {}
                    Ok(length) => break length,
                    Err(error) => {
                        return Err(self.fail(format!(
                            "the gzip data is damaged or cut short ({error}); {COPY_AGAIN}"
                        )));
                    }
                },
            }
            // Another member may follow, or padding, which `MultiGzDecoder` takes for damage.
            if let Stream::Gzip(member) = std::mem::replace(&mut self.stream, Stream::Ended) {
                let mut file = member.into_inner();
                if is_at_gzip(&mut file)? {
                    self.stream = Stream::Gzip(Box::new(GzDecoder::new(file)));
                }
            }
        };
        self.check_room(length as u64)?;
        self.read += length as u64;
        Ok(length)
    }
}

/// The buffer may end after the first byte of the magic.
fn is_at_gzip(file: &mut impl BufRead) -> io::Result<bool> {
    let next = file.fill_buf()?;
    Ok(next.starts_with(&GZIP_MAGIC) || next == &GZIP_MAGIC[..1])
}
