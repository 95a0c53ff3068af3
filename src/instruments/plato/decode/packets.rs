//! What a packet is, and whether it is well formed.

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind, type_word};
use feegate_icd::plato::{Profile, flight};
use feegate_icd::rmap::{self, Reply, ReplyError, instruction};
use feegate_icd::spacewire::{End, Packet};
use feegate_testbench::plato::AnyMode;

use super::interface::DRAFT;
use super::listing::{Entry, Listing};

/// Where a header has the high byte of its type word.
const MODE_BYTE: usize = 4;

/// The start of a data packet, with 0 in the bits that are reserved for future use (IF-878).
pub fn without_reserved_bits(profile: Profile, bytes: &[u8]) -> Option<[u8; HEADER_BYTES]> {
    let mode = match profile {
        Profile::Draft(_) => type_word::MODE,
        Profile::Flight => flight::HEADER_MODE,
    };
    let mut start = *bytes.first_chunk()?;
    start[MODE_BYTE] &= (mode.mask() >> 8) as u8;
    AnyMode::header(profile, &start).map(|_| start)
}

/// The header of a data packet of the right length.
pub fn whole_header(profile: Profile, bytes: &[u8]) -> Option<Header<AnyMode>> {
    AnyMode::possible_header(profile, &without_reserved_bits(profile, bytes)?)
        .filter(|header| usize::from(header.length) + HEADER_BYTES == bytes.len())
}

/// Lists a packet and its flaws. Gives the header of a data packet, and whether it is sound.
pub fn list(
    profile: Profile,
    packet: &Packet,
    listing: &mut Listing,
) -> Option<(Header<AnyMode>, bool)> {
    let bytes = &packet.bytes[..];
    let header = AnyMode::possible_header(profile, bytes);
    let other = Entry::Other { bytes: bytes.len() };
    let (entry, flaw) = match (header, bytes) {
        (Some(header), _) => {
            listing.summary.data_packets += 1;
            (
                Entry::data(&header, &bytes[HEADER_BYTES..]),
                check_length(&header, bytes.len() - HEADER_BYTES),
            )
        }
        (None, &[_, rmap::PROTOCOL_ID, instruction, ..])
            if is_set(instruction, instruction::COMMAND_BIT) =>
        {
            (
                Entry::Request {
                    instruction,
                    bytes: bytes.len(),
                },
                None,
            )
        }
        (None, [_, rmap::PROTOCOL_ID, ..]) => match reply(bytes) {
            Ok(entry) => {
                listing.summary.replies += 1;
                (entry, None)
            }
            Err(error @ ReplyError::Length) => (other, Some(("length", error.to_string()))),
            Err(error) => (other, Some(("reply", error.to_string()))),
        },
        (None, _) => {
            let start = hex::encode(&bytes[..bytes.len().min(HEADER_BYTES)]);
            let message =
                format!("a packet that starts with {start} has no valid RMAP or data header");
            (other, Some(("header", message)))
        }
    };
    listing.add(&entry);
    let flaw = match packet.end {
        End::Eep => Some(("eep", "a packet ends with an EEP".into())),
        End::Eop => flaw,
    };
    let is_sound = flaw.is_none();
    if let Some((code, message)) = flaw {
        listing.problem(code, message);
    }
    header.map(|header| (header, is_sound))
}

/// Whether it is a data packet of the right length, or an RMAP reply with the right CRCs.
pub fn is_from_camera(bytes: &[u8]) -> bool {
    let is_data = |profile| whole_header(profile, bytes).is_some();
    is_data(DRAFT) || is_data(Profile::Flight) || Reply::parse(bytes).is_ok()
}

fn check_length(header: &Header<AnyMode>, payload: usize) -> Option<(&'static str, String)> {
    // Each side has a last packet (IF-878), though it may have no pixel left for it.
    let may_be_empty = header.last && header.kind != Kind::Housekeeping;
    let problem = if payload != usize::from(header.length) {
        format!(
            "its header says {} bytes, but it has {payload}",
            header.length
        )
    } else if (payload == 0 && !may_be_empty) || payload % 2 == 1 {
        format!("{payload} bytes are not one or more 16-bit words")
    } else {
        return None;
    };
    Some((
        "length",
        format!(
            "packet {} of CCD {} has a bad length: {problem}",
            header.sequence, header.ccd
        ),
    ))
}

fn reply(bytes: &[u8]) -> Result<Entry, ReplyError> {
    let (status_name, data) = match Reply::parse(bytes) {
        Ok(reply) => (format!("{:?}", reply.status), hex::encode(&reply.data)),
        // Other hardware may use the standard's other codes. The size and CRCs have been checked.
        Err(ReplyError::UnknownStatus(_)) => ("Other".into(), String::new()),
        Err(error) => return Err(error),
    };
    Ok(Entry::Reply {
        access: if is_set(bytes[2], instruction::WRITE_BIT) {
            "write"
        } else {
            "read"
        },
        transaction: u16::from_be_bytes([bytes[5], bytes[6]]),
        status: bytes[3],
        status_name,
        data,
    })
}

fn is_set(byte: u8, bit: usize) -> bool {
    byte >> bit & 1 == 1
}
