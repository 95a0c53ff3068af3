//! Where the events of every link are sorted, checked and kept.

use std::collections::BTreeMap;
use std::time::Duration;

use feegate_icd::plato::Profile;
use feegate_icd::rmap;
use feegate_icd::spacewire::{End, Packet};

use super::sequence::{self, SequenceCheck};
use super::{ErrorCounters, Fault, LinkEvent, reply};

#[derive(Debug)]
pub struct Inbox {
    pub profile: Profile,
    pub packets: Vec<Vec<u8>>,
    pub time_codes: Vec<u8>,
    pub errors: ErrorCounters,
    links: BTreeMap<usize, Link>,
}

#[derive(Debug, Default)]
pub struct Link {
    pub sequence: SequenceCheck,
    /// Where the latest request is, until it has been closed.
    pub request: Option<Progress>,
}

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    Queued,
    LeftAt(Duration),
}

impl Inbox {
    pub fn new(profile: Profile) -> Self {
        Self {
            profile,
            packets: Vec::new(),
            time_codes: Vec::new(),
            errors: ErrorCounters::default(),
            links: BTreeMap::new(),
        }
    }

    pub fn link(&mut self, link: usize) -> &mut Link {
        self.links.entry(link).or_default()
    }

    /// Keeps a data packet or time-code, and hands back an RMAP packet.
    pub fn file(&mut self, link: usize, event: LinkEvent, now: Duration) -> Option<Packet> {
        match event {
            // The last one counts: any before it was of a packet sent past the DPU.
            LinkEvent::Sent => {
                if let Some(progress) = &mut self.link(link).request {
                    *progress = Progress::LeftAt(now);
                }
            }
            LinkEvent::TimeCode(value) => {
                self.time_codes.push(value);
                // A fast camera sends it on one link for all four (IF-541).
                for link in self.links.values_mut() {
                    link.sequence.allow_restart();
                }
            }
            LinkEvent::Packet(packet) if packet.bytes.get(1) == Some(&rmap::PROTOCOL_ID) => {
                return Some(packet);
            }
            LinkEvent::Packet(packet) => {
                if let Err(fault) = self.keep(link, packet) {
                    self.errors.count(fault);
                }
            }
        }
        None
    }

    /// Counts a reply that nobody waits for.
    pub fn count_stray(&mut self, packet: &Packet) {
        if let Err(fault) = reply::identify(packet, None) {
            self.errors.count(fault);
        }
    }

    fn keep(&mut self, link: usize, packet: Packet) -> Result<(), Fault> {
        if packet.end == End::Eep {
            return Err(Fault::PacketEep);
        }
        // ECSS-E-ST-50-12C lets a receiver discard an empty packet silently.
        if packet.bytes.is_empty() {
            return Ok(());
        }
        let header = sequence::parse(self.profile, &packet.bytes)?;
        if self.link(link).sequence.follows_gap(&header)? {
            self.errors.count(Fault::Gap);
        }
        self.packets.push(packet.bytes);
        Ok(())
    }
}
