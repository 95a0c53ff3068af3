//! Compares one link's data packets with the model's, and names what differs.

use std::collections::VecDeque;
use std::sync::Arc;

use feegate_icd::plato::packet::{HEADER_BYTES, Kind};
use feegate_icd::plato::{Profile, flight, map};
use feegate_model::plato::{Frame, Packets, Scene};

use crate::harness::{Checked, require};
use crate::plato::dpu::AnyMode;

/// More than the clocks that the core takes to discard a byte, and the bytes that it can buffer.
const DISCARD_CLOCKS: u64 = 4;
const BUFFERED_BYTES: u64 = 90_000;
const FLIGHT_BUFFERED_BYTES: u64 = 2 * BUFFERED_BYTES;

pub struct DataStream {
    profile: Profile,
    frame: Frame,
    link: usize,
    synced_at: u64,
    /// Drawn from `rest`, and not yet seen.
    upcoming: VecDeque<Planned>,
    rest: Packets,
    /// The place of the next packet in the readout.
    next: usize,
    /// The link has been down since the last packet.
    may_have_gap: bool,
    stopped_at: Option<u64>,
}

struct Planned {
    /// The clocks from the sync until its last pixel has been read.
    release: u64,
    bytes: Vec<u8>,
}

fn draw(packets: &mut Packets) -> Option<Planned> {
    Some(Planned {
        release: packets.next_release()?,
        bytes: packets.next()?,
    })
}

impl DataStream {
    pub fn new(
        profile: Profile,
        frame: &Frame,
        link: usize,
        synced_at: u64,
        scene: Arc<dyn Scene>,
    ) -> Self {
        let mut rest = frame.packets(link, scene);
        let upcoming = draw(&mut rest).into_iter().collect();
        Self {
            profile,
            frame: frame.clone(),
            synced_at,
            link,
            upcoming,
            rest,
            next: 0,
            may_have_gap: false,
            stopped_at: None,
        }
    }

    pub fn allow_gap(&mut self) {
        self.may_have_gap = true;
    }

    pub fn stop(&mut self, by: u64) {
        self.stopped_at.get_or_insert(by);
    }

    /// Whether no more can come, given when the packet now arriving began to.
    pub fn is_over(&self, arriving_since: Option<u64>) -> bool {
        self.upcoming.is_empty()
            || self
                .stopped_at
                .is_some_and(|stop| arriving_since.is_none_or(|since| since > stop))
    }

    /// The packets that were dropped, if the core has had time to drop all that are left.
    pub fn write_off(&mut self, waited: u64) -> u32 {
        if !self.may_have_gap || self.stopped_at.is_some() {
            return 0;
        }
        self.upcoming
            .extend(std::iter::from_fn(|| draw(&mut self.rest)));
        let bytes: usize = self
            .upcoming
            .iter()
            .map(|packet| packet.bytes.len() + HEADER_BYTES)
            .sum();
        let buffered = match self.profile {
            Profile::Draft(_) => BUFFERED_BYTES,
            Profile::Flight => FLIGHT_BUFFERED_BYTES,
        };
        if waited < DISCARD_CLOCKS * buffered.min(bytes as u64) {
            return 0;
        }
        self.upcoming.drain(..).count() as u32
    }

    /// Gives the number of packets that were dropped before this one.
    pub fn check(&mut self, started: u64, packet: &[u8]) -> Checked<u32> {
        require!(
            self.stopped_at.is_none_or(|stop| started <= stop),
            "a data packet started after the readout was stopped"
        );
        let profile = self.profile;
        let sequence =
            |packet: &[u8]| AnyMode::header(profile, packet).map(|header| header.sequence);
        let mut dropped = 0;
        let mut expected = self.take()?;
        while self.may_have_gap
            && sequence(packet).is_some_and(|number| Some(number) != sequence(&expected.bytes))
        {
            dropped += 1;
            expected = self.take()?;
        }
        self.may_have_gap = false;
        if let Some(at) = first_difference(packet, &expected.bytes) {
            return Err(self.describe(at, packet, &expected.bytes));
        }
        // With the CCD pins at rest, nothing else shows that the pattern keeps the pace of a readout.
        let due = self.synced_at + expected.release;
        require!(
            !self.frame.drive().rests || started + u64::from(flight::PIXEL_CLOCKS) >= due,
            "packet {} started {} clocks before its pixels could have been read",
            self.next - 1,
            due - started
        );
        Ok(dropped)
    }

    fn take(&mut self) -> Checked<Planned> {
        self.upcoming.extend(draw(&mut self.rest));
        self.next += 1;
        self.upcoming
            .pop_front()
            .ok_or_else(|| "the core sent a data packet that the model does not".into())
    }

    fn describe(&self, at: usize, packet: &[u8], expected: &[u8]) -> String {
        let number = self.next - 1;
        let header =
            AnyMode::header(self.profile, expected).expect("the model's headers are valid");
        if at < HEADER_BYTES {
            let shown = AnyMode::header(self.profile, packet).map_or_else(
                || hex::encode(&packet[..packet.len().min(HEADER_BYTES)]),
                |header| format!("{header:?}"),
            );
            return format!("packet {number} has the header {shown}, but the model has {header:?}");
        }
        if packet.len() != expected.len() {
            return format!(
                "packet {number} has {} bytes, but its header and the model say {}",
                packet.len(),
                expected.len()
            );
        }
        let offset = at - HEADER_BYTES;
        let values = |size: usize| {
            let word = |bytes: &[u8]| {
                hex::encode_upper(&bytes[HEADER_BYTES + offset / size * size..][..size])
            };
            format!(
                "is 0x{}, but the model has 0x{}",
                word(packet),
                word(expected)
            )
        };
        if header.kind == Kind::Housekeeping {
            let address = map::HOUSEKEEPING.start as usize + offset / 4 * 4;
            return format!(
                "in the housekeeping packet, the register at {address:#05X} {}",
                values(4)
            );
        }
        let (row, column) = self
            .frame
            .locate(self.link, number, offset / 2)
            .expect("the model sent this pixel");
        let side = format!("{:?}", header.side).to_lowercase();
        format!(
            "in packet {number}, the pixel at CCD {}, {side} side, row {row}, column {column} {}",
            header.ccd,
            values(2)
        )
    }
}

/// The first byte that differs, or that only one of them has.
pub fn first_difference(a: &[u8], b: &[u8]) -> Option<usize> {
    (a != b).then(|| a.iter().zip(b).take_while(|(a, b)| a == b).count())
}
