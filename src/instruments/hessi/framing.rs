//! Finds the packets in a capture, and finds them again after damage.

use std::array;
use std::io::{BufReader, Read};

use anyhow::{Context, Result, ensure};
use feegate_icd::hessi::packet::{Packet, PacketError, WORDS};

use super::CORE;
use super::listing::Listing;
use crate::files::format::START_BYTES;
use crate::job::{Capture, NoCapture, starts_inside};

const PACKET_BYTES: usize = 2 * WORDS;
const PRIMARY_HEADER_BYTES: usize = 6;
/// A file with no packet in so much of its start is no capture.
const HEAD_BYTES: u64 = START_BYTES as u64;

type Take<'a> = &'a mut dyn FnMut(&Packet, &mut Listing) -> Result<()>;

/// Gives each sound packet to `take`, and reports all else.
pub fn read(capture: &Capture, listing: &mut Listing, take: Take) -> Result<()> {
    let path = capture.path;
    let cannot_read = || capture.cannot_read();
    let no_capture = |reason: &str| NoCapture {
        core: CORE,
        reason: reason.into(),
        wanted: format!("of CCSDS packets of {PACKET_BYTES} bytes"),
    };
    let no_packet = || no_capture("it does not start with that core's packets");
    let mut file = BufReader::new(capture.open()?);
    let mut window = Vec::new();
    // Where the window starts, and where the latest packet, sound or not, would end.
    let (mut offset, mut due) = (0, 0);
    loop {
        let lacking = (PACKET_BYTES - window.len()) as u64;
        (file.by_ref().take(lacking).read_to_end(&mut window)).with_context(cannot_read)?;
        if window.len() < PACKET_BYTES {
            break;
        }
        let mut step = 1;
        match parse(&window) {
            Ok(packet) => {
                report_stray(due, offset, listing);
                listing.offset = offset;
                take(&packet, listing)?;
                (step, due) = (PACKET_BYTES, offset + PACKET_BYTES as u64);
            }
            // The search goes on inside a damaged packet, since it may have lost bytes.
            Err(error) if error != PacketError::Header && offset >= due => {
                report_stray(due, offset, listing);
                let is_checksum = error == PacketError::Checksum;
                listing.offset = offset;
                listing.problem(
                    if is_checksum { "checksum" } else { "malformed" },
                    format!("the packet at offset {offset} is left out: {error}"),
                );
                due = offset + PACKET_BYTES as u64;
            }
            Err(_) => ensure!(offset < HEAD_BYTES || !listing.is_empty(), no_packet()),
        }
        window.drain(..step);
        offset += step as u64;
    }
    let end = offset + window.len() as u64;
    ensure!(end > 0, no_capture("it is empty"));
    let rest = (due.checked_sub(offset)).and_then(|start| window.get(start as usize..));
    let is_cut = rest.is_some_and(|rest| match rest.len() {
        0 => false,
        1..PRIMARY_HEADER_BYTES => !listing.is_empty(),
        _ => parse(rest) != Err(PacketError::Header),
    });
    if is_cut {
        listing.offset = due;
        listing.warning(format!(
            "{} is cut short; the unfinished packet at offset {due} is left out",
            path.display()
        ));
    } else {
        ensure!(!listing.is_empty(), no_packet());
        report_stray(due, end, listing);
    }
    Ok(())
}

pub fn has_packet(start: &[u8]) -> bool {
    let mut windows = start.windows(PACKET_BYTES);
    windows.any(|window| parse(window).is_ok())
}

/// Words beyond the end read as 0.
fn parse(bytes: &[u8]) -> Result<Packet, PacketError> {
    let (pairs, _) = bytes.as_chunks();
    Packet::parse(&array::from_fn(|word| {
        pairs.get(word).map_or(0, |&it| u16::from_be_bytes(it))
    }))
}

fn report_stray(start: u64, end: u64, listing: &mut Listing) {
    if start == 0 && (1..PACKET_BYTES as u64).contains(&end) {
        listing.warning(starts_inside("packet", end));
    } else if start < end {
        listing.offset = start;
        let message = format!("{} bytes at offset {start} are in no packet", end - start);
        listing.problem("framing", message);
    }
}
