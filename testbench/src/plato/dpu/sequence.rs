//! The checks on data packets: their form, and their order on a link (IF-882).

use std::ops::Range;

use feegate_icd::plato::Profile;
use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};

use super::{AnyMode, Fault};

/// The sequence counter wraps after this many packets.
pub const WRAP: usize = 1 << 16;
/// A sequence number up to this far behind is an old packet's. Any other is taken to be ahead,
/// since a link that is down loses far more packets than anything can delay.
const LOOK_BACK: usize = 1024;

/// The header of a well-formed data packet.
pub fn parse(profile: Profile, packet: &[u8]) -> Result<Header<AnyMode>, Fault> {
    let header = AnyMode::possible_header(profile, packet).ok_or(Fault::PacketHeader)?;
    let length = packet.len() - HEADER_BYTES;
    if length != usize::from(header.length) || length == 0 || !length.is_multiple_of(2) {
        return Err(Fault::PacketLength);
    }
    Ok(header)
}

/// A packet's place in its readout, with the wraps put back, when place `next` is expected.
pub fn place(sequence: u16, next: usize) -> usize {
    let earliest = next.saturating_sub(LOOK_BACK);
    earliest + usize::from(sequence.wrapping_sub(earliest as u16))
}

/// The order of the packets on one link.
#[derive(Debug, Default)]
pub struct SequenceCheck {
    /// The [`stamp`] of the readout in progress.
    readout: Option<u32>,
    next: usize,
    skipped: Vec<Range<usize>>,
    may_restart: bool,
}

impl SequenceCheck {
    /// Notes a time-code or a link start. Only after one of them can a FEE that was reset begin a
    /// readout whose counters have been seen before.
    pub fn allow_restart(&mut self) {
        self.may_restart = true;
    }

    /// Whether packets are missing just before this one, or why it must be dropped (IF-891).
    pub fn follows_gap(&mut self, header: &Header<AnyMode>) -> Result<bool, Fault> {
        let stamp = stamp(header);
        let is_first = header.kind == Kind::Housekeeping && header.sequence == 0;
        let is_new = match self.readout.map(|now| stamp.wrapping_sub(now) as i32) {
            None | Some(1..) => true,
            Some(0) => self.may_restart && is_first,
            Some(_) if self.may_restart => true,
            Some(_) => return Err(Fault::Late),
        };
        if is_new {
            *self = Self {
                readout: Some(stamp),
                ..Self::default()
            };
        }

        let place = if is_first {
            0
        } else {
            place(header.sequence, self.next)
        };
        if place < self.next {
            let was_skipped = self.skipped.iter().any(|gap| gap.contains(&place));
            return Err(if was_skipped {
                Fault::Late
            } else {
                Fault::Repeat
            });
        }
        let gap = self.next..place;
        self.next = place + 1;
        if gap.is_empty() {
            return Ok(false);
        }
        self.skipped.push(gap);
        Ok(true)
    }
}

/// The frame counter and number in the top bits, so that differences wrap as the counter does.
fn stamp(header: &Header<AnyMode>) -> u32 {
    u32::from(header.frame_counter) << 16 | u32::from(header.frame_number) << 14
}
