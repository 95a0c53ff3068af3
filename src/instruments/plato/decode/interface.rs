//! Which interface a capture has. Their headers look alike, but the mode codes differ in meaning.

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind, PROTOCOL_ID};
use feegate_icd::plato::{Camera, DPU_ADDRESS, Profile, flight, map};
use feegate_icd::ssdtp::Message;
use feegate_testbench::plato::AnyMode;

use super::housekeeping::time_code_in;
use super::listing::Listing;
use super::packets::{whole_header, without_reserved_bits};
use crate::files::output::warn;
use crate::instruments::plato::names::cores;

/// The packets of both draft cameras read alike.
pub const DRAFT: Profile = Profile::Draft(Camera::Normal);
/// Enough for both whole sides in the shortest packets.
const MOST_HELD_BYTES: usize = 192 << 20;
/// About what holding a message costs beyond its bytes.
const BYTES_PER_MESSAGE: usize = 80;
/// The longest packet of `nfee`, since `ffee`'s are shorter.
const LONGEST_DRAFT_PACKET: usize = 18_250;

/// Holds back the messages from the first data packet until the interface is known.
pub struct Interface {
    known: Option<Profile>,
    /// With their offsets.
    held: Vec<(u64, Message)>,
    held_bytes: usize,
    has_objected: bool,
    has_seen_reserved_bits: bool,
}

impl Interface {
    /// `named` is what the user has said.
    pub fn new(named: Option<Profile>) -> Self {
        Self {
            known: named,
            held: Vec::new(),
            held_bytes: 0,
            has_objected: false,
            has_seen_reserved_bits: false,
        }
    }

    /// Until it is known, only messages that read alike on both are let through.
    pub fn known(&self) -> Option<Profile> {
        self.known
    }

    /// Takes a message, or `None` at the end, and gives those that can now be read.
    pub fn admit(&mut self, offset: u64, message: Option<Message>) -> Vec<(u64, Message)> {
        let is_over = message.is_none();
        if let Some(message) = message {
            let bytes = bytes_of(&message);
            if self.known.is_none() {
                self.known = flight_housekeeping(bytes)
                    .map(|_| Profile::Flight)
                    .or(housekeeping(DRAFT, bytes).map(|_| DRAFT));
            }
            if self.held.is_empty() && (self.known.is_some() || !is_data(bytes)) {
                return vec![(offset, message)];
            }
            self.held_bytes += bytes.len() + BYTES_PER_MESSAGE;
            self.held.push((offset, message));
        }
        if self.known.is_none() && !self.held.is_empty() {
            if !is_over && self.held_bytes <= MOST_HELD_BYTES {
                return Vec::new();
            }
            self.known = Some(self.guess());
        }
        std::mem::take(&mut self.held)
    }

    /// From packets with pixels alone. One damaged header must not decide.
    fn guess(&self) -> Profile {
        let data = self.held.iter().map(|(_, message)| bytes_of(message));
        let (mut all, mut draft, mut flight) = (0, 0, 0);
        for bytes in data.filter(|bytes| is_data(bytes)) {
            all += 1;
            let is_short = bytes.len() <= LONGEST_DRAFT_PACKET;
            draft += usize::from(is_short && AnyMode::possible_header(DRAFT, bytes).is_some());
            flight += usize::from(AnyMode::possible_header(Profile::Flight, bytes).is_some());
        }
        if 2 * flight > all && 2 * draft <= all {
            return Profile::Flight;
        }
        if 2 * flight > all {
            warn!(
                "no housekeeping packet shows the capture's interface, so it is read as that of {}; \
                 if it is from {1}, add --core {1}",
                cores(DRAFT),
                cores(Profile::Flight)
            );
        }
        DRAFT
    }

    /// Clears a data packet's reserved bits, and warns of the first that has any.
    pub fn ignore_reserved_bits(&mut self, bytes: &mut [u8], listing: &mut Listing) {
        let cleared = without_reserved_bits(self.known.unwrap_or(DRAFT), bytes);
        if let Some(start) = cleared.filter(|start| !bytes.starts_with(start)) {
            bytes[..HEADER_BYTES].copy_from_slice(&start);
            if !std::mem::replace(&mut self.has_seen_reserved_bits, true) {
                listing
                    .warning("a header's type word has reserved bits set; they are ignored".into());
            }
        }
    }

    /// Objects, once, to housekeeping of the other interface. It is a problem if its status words
    /// agree with its header, and else may be other hardware's that only has the same size.
    pub fn check(&mut self, bytes: &[u8], listing: &mut Listing) {
        let (Some(known), false) = (self.known, self.has_objected) else {
            return;
        };
        let (other, core, header) = match known {
            Profile::Draft(_) => (Profile::Flight, "nfee-flight", flight_housekeeping(bytes)),
            Profile::Flight => (DRAFT, "nfee", sized(DRAFT, map::HOUSEKEEPING.len(), bytes)),
        };
        let Some(header) = header else {
            return;
        };
        self.has_objected = true;
        let message = format!(
            "a housekeeping packet has the {} bytes of {}, but the capture is read with the modes of {}; \
             decode it with --core {core}, or a scenario for that core",
            header.length,
            cores(other),
            cores(known)
        );
        match time_code_in(&header, &bytes[HEADER_BYTES..]) {
            Some(_) => listing.problem("interface", message),
            None => listing.warning(message),
        }
    }
}

pub fn flight_housekeeping(bytes: &[u8]) -> Option<Header<AnyMode>> {
    sized(Profile::Flight, flight::map::HOUSEKEEPING.len(), bytes)
}

fn sized(profile: Profile, payload: usize, bytes: &[u8]) -> Option<Header<AnyMode>> {
    housekeeping(profile, bytes).filter(|header| usize::from(header.length) == payload)
}

/// The header of a whole housekeeping packet.
fn housekeeping(profile: Profile, bytes: &[u8]) -> Option<Header<AnyMode>> {
    whole_header(profile, bytes).filter(|header| header.kind == Kind::Housekeeping)
}

fn is_data(bytes: &[u8]) -> bool {
    bytes.starts_with(&[DPU_ADDRESS, PROTOCOL_ID])
}

fn bytes_of(message: &Message) -> &[u8] {
    match message {
        Message::Packet(packet) => &packet.bytes,
        _ => &[],
    }
}
