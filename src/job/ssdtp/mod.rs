//! Reading a capture in the SSDTP2 framing.

mod start;

use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result, bail};
use feegate_icd::spacewire::End;
use feegate_icd::ssdtp::{Decoder, FramingError, Message};
use start::Start;

use super::listing::{Listing, Totals};
use super::{Capture, NoCapture, starts_inside};

const FRAME_HEADER_BYTES: usize = 12;

type Take<'a, M, T> = &'a mut dyn FnMut(M, &mut Listing<T>) -> Result<()>;

/// Whose packets a capture should hold. The framing has no mark, so they show where a frame starts.
pub struct Sender {
    pub cores: &'static str,
    /// Whether a packet is surely one of theirs.
    pub sends: fn(&[u8]) -> bool,
}

impl Sender {
    /// Whether the start of a file has one of their packets in a frame.
    pub fn is_in(&self, start: &[u8]) -> bool {
        let is_theirs =
            |message: &Message| matches!(message, Message::Packet(it) if (self.sends)(&it.bytes));
        matches!(Start::of(start).find(is_theirs), Ok(Some(_)))
    }

    fn may_send(&self, message: &Message) -> bool {
        match message {
            Message::Packet(packet) => (self.sends)(&packet.bytes),
            _ => true,
        }
    }
}

/// Gives each message to `take`, and reports how the file starts and ends.
pub fn read<T: Totals>(
    capture: &Capture,
    sender: &Sender,
    listing: &mut Listing<T>,
    take: Take<Message, T>,
) -> Result<()> {
    read_to_end(capture, sender, listing, &mut |message, listing| {
        message.map_or(Ok(()), |message| take(message, listing))
    })
}

/// Likewise, for a reader that may hold messages back: `take` gets `None` after the last.
pub fn read_to_end<T: Totals>(
    capture: &Capture,
    sender: &Sender,
    listing: &mut Listing<T>,
    take: Take<Option<Message>, T>,
) -> Result<()> {
    let path = capture.path;
    let no_capture = |reason: &str| NoCapture {
        core: sender.cores,
        reason: reason.into(),
        wanted: "in the SSDTP2 framing, such as the packets.ssdtp of `feegate run`".into(),
    };
    let mut start = Start::of(capture.open()?);
    let first = (start.first_frame(|message| sender.may_send(message)))
        .with_context(|| capture.cannot_read())?;
    if first > 0 {
        listing.warning(starts_inside("message", first as u64));
        listing.offset = first as u64;
    }
    match read_messages(capture, start.rest_from(first), listing, take)? {
        Ending::Whole if listing.is_empty() => bail!(no_capture("it has no packet or time-code")),
        Ending::Broken(error) if listing.is_empty() => bail!(no_capture(&error.to_string())),
        Ending::Whole => {}
        Ending::Cut => listing.warning(format!(
            "{} is cut short; the unfinished message at offset {} is left out",
            path.display(),
            listing.offset
        )),
        Ending::Broken(error) => listing.problem(
            "framing",
            format!("{error}; the rest of the capture cannot be read"),
        ),
    }
    Ok(())
}

enum Ending {
    Whole,
    Cut,
    Broken(FramingError),
}

fn read_messages<T: Totals>(
    capture: &Capture,
    file: impl Read,
    listing: &mut Listing<T>,
    take: Take<Option<Message>, T>,
) -> Result<Ending> {
    let mut file = BufReader::with_capacity(1 << 16, file);
    let mut decoder = Decoder::default();
    let mut position = listing.offset;
    loop {
        let buffered = file.fill_buf().with_context(|| capture.cannot_read())?;
        if buffered.is_empty() {
            take(None, listing)?;
            return Ok(ending(decoder, position, listing));
        }
        let mut rest = buffered;
        let decoded = decoder.decode(&mut rest);
        let (taken, is_drained) = (buffered.len() - rest.len(), rest.is_empty());
        file.consume(taken);
        position += taken as u64;
        match decoded {
            Ok(Some(message)) => {
                // ECSS-E-ST-50-12C lets a receiver discard an empty packet silently.
                if !matches!(&message, Message::Packet(it) if it.bytes.is_empty() && it.end == End::Eop)
                {
                    take(Some(message), listing)?;
                }
                listing.offset = position;
            }
            Ok(None) => {}
            Err(error) => return take(None, listing).map(|()| Ending::Broken(error)),
        }
        // The next read may wait, if the capture is a pipe.
        if is_drained {
            listing.flush();
        }
    }
}

fn ending(mut decoder: Decoder, length: u64, listing: &Listing<impl Totals>) -> Ending {
    // Only empty packets have come, as from a file of zeros.
    let is_blank = listing.is_empty() && listing.offset > 0;
    if decoder.is_between_messages() || is_blank {
        return Ending::Whole;
    }
    // A header is judged once it is whole, so a very short file's is made whole.
    let padding = vec![0; FRAME_HEADER_BYTES.saturating_sub(length as usize)];
    match decoder.decode(&mut &padding[..]) {
        Ok(_) | Err(FramingError::TimeCodeLength(_)) => Ending::Cut,
        Err(error) => Ending::Broken(error),
    }
}
