//! Finds the model's packets for those of a capture.
//!
//! A FEE may mix its sides in any order (IF-886), cut its overscan into other packets (IF-566), and
//! end a side with an empty packet (IF-878). So each side's image and overscan is followed as a
//! stream of its own. Once a packet is lost, only the model's order can say where the next belongs.

use std::collections::VecDeque;

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::plato::{Camera, Profile};
use feegate_model::plato::{Frame, Packets};
use feegate_testbench::plato::AnyMode;

use super::reference::Reference;
use crate::instruments::plato::names::side_name;

const ENDED: &str = "the model's readout has ended before it";
const FRAME_COUNTER_BYTE: usize = 6;

/// One readout of one CCD in the model.
pub struct Expected {
    profile: Profile,
    full_payload: usize,
    readout: Frame,
    link: usize,
    housekeeping: Header<AnyMode>,
    packets: Packets,
    next_place: usize,
    /// By kind and side.
    streams: [[Stream; 2]; 2],
    is_unused: bool,
}

#[derive(Default)]
struct Stream {
    /// The model's packets that have been drawn, and not yet matched.
    waiting: VecDeque<Planned>,
    /// The capture's bytes that do not yet fill the first of them.
    partial: Vec<u8>,
    has_ended: bool,
}

struct Planned {
    place: usize,
    header: Header<AnyMode>,
    bytes: Vec<u8>,
}

/// A packet of the model, and the capture's payload for it.
pub struct Match(Planned, Vec<u8>);

impl Expected {
    pub fn new(
        reference: &Reference,
        header: &Header<AnyMode>,
        exposure: u32,
        time_code: u8,
    ) -> Result<Self, String> {
        let scenario = reference.scenario;
        let readout =
            (reference.readout(header, time_code)).ok_or("the model reads nothing out")?;
        let link = match scenario.camera() {
            Camera::Normal => 0,
            Camera::Fast => header.ccd.into(),
        };
        let mut packets = readout.packets(link, (scenario.scenes)(exposure));
        let first = packets.next().ok_or(ENDED)?;
        Ok(Self {
            profile: scenario.profile(),
            full_payload: reference.full_payload(),
            housekeeping: AnyMode::header(scenario.profile(), &first).ok_or(ENDED)?,
            readout,
            link,
            packets,
            next_place: 1,
            streams: Default::default(),
            is_unused: true,
        })
    }

    /// Whether no pixel has been offered to it.
    pub fn is_unused(&self) -> bool {
        self.is_unused
    }

    /// The draft leaves the shape of housekeeping open, and a flight FEE may give 0 as its CCD.
    pub fn check_housekeeping(&self, found: &Header<AnyMode>) -> Result<(), String> {
        let mut wanted = self.housekeeping;
        if !found.mode.is_flight() {
            (wanted.side, wanted.length, wanted.last) = (found.side, found.length, found.last);
        } else if found.ccd == 0 {
            wanted.ccd = 0;
        }
        check_header(found, &wanted)
    }

    /// For a packet that follows all those before it.
    pub fn match_by_side(
        &mut self,
        found: &Header<AnyMode>,
        payload: &[u8],
    ) -> Result<Vec<Match>, String> {
        self.is_unused &= payload.is_empty();
        self.stream(found).partial.extend(payload);
        let mut matches = Vec::new();
        while !self.stream(found).partial.is_empty() {
            let Some(mut wanted) = self.next_for(found) else {
                return Err(self.describe_surplus(found));
            };
            let length = usize::from(wanted.length);
            wanted.last = found.last;
            if found.kind == Kind::Overscan {
                wanted.length = found.length;
            }
            check_header(found, &wanted)?;
            let stream = self.stream(found);
            if stream.partial.len() < length {
                break;
            }
            let planned = stream.waiting.pop_front().expect("its header was there");
            stream.has_ended = planned.header.last;
            matches.push(Match(planned, stream.partial.drain(..length).collect()));
        }
        // After a full packet, the flag may still come in an empty one.
        let last =
            self.next_for(found).is_none() && (found.last || payload.len() != self.full_payload);
        check_header(found, &Header { last, ..*found })?;
        Ok(matches)
    }

    /// For a packet after a loss.
    pub fn match_by_place(
        &mut self,
        place: usize,
        found: &Header<AnyMode>,
        payload: &[u8],
    ) -> Result<Vec<Match>, String> {
        if payload.is_empty() {
            return Ok(Vec::new());
        }
        self.is_unused = false;
        loop {
            for stream in self.streams.as_flattened_mut() {
                stream.waiting.retain(|it| it.place >= place);
                if stream.waiting.front().is_some_and(|it| it.place == place)
                    && let Some(planned) = stream.waiting.pop_front()
                {
                    check_header(found, &planned.header)?;
                    return Ok(vec![Match(planned, payload.to_vec())]);
                }
            }
            if self.next_place > place {
                return Err(
                    "it follows a loss, and the packets are not in the model's order".into(),
                );
            }
            self.draw().ok_or(ENDED)?;
        }
    }

    /// The row and column of a packet's pixel.
    pub fn locate(&self, Match(planned, _): &Match, index: usize) -> (u32, u32) {
        (self.readout.locate(self.link, planned.place, index)).expect("the model sent this pixel")
    }

    fn stream(&mut self, header: &Header<AnyMode>) -> &mut Stream {
        &mut self.streams[header.kind as usize][header.side as usize]
    }

    fn draw(&mut self) -> Option<()> {
        let bytes = self.packets.next()?;
        let header = AnyMode::header(self.profile, &bytes).expect("the model's headers are valid");
        let place = self.next_place;
        self.next_place += 1;
        let planned = Planned {
            place,
            header,
            bytes,
        };
        self.stream(&header).waiting.push_back(planned);
        Some(())
    }

    /// The header of the model's next packet of this kind and side.
    fn next_for(&mut self, found: &Header<AnyMode>) -> Option<Header<AnyMode>> {
        while !self.stream(found).has_ended && self.stream(found).waiting.is_empty() {
            self.draw()?;
        }
        self.stream(found).waiting.front().map(|it| it.header)
    }

    /// Holds a packet whose stream has ended against the one that the model would send next.
    fn describe_surplus(&mut self, found: &Header<AnyMode>) -> String {
        self.draw();
        let fronts = self.streams.as_flattened().iter();
        (fronts.filter_map(|stream| stream.waiting.front()))
            .min_by_key(|planned| planned.place)
            .and_then(|planned| check_header(found, &planned.header).err())
            .unwrap_or(ENDED.into())
    }
}

impl Match {
    /// Each as it was found, and as the model has it.
    pub fn pixels(&self) -> impl ExactSizeIterator<Item = (u16, u16)> {
        let [found, wanted] = [&self.1, &self.0.bytes[HEADER_BYTES..]]
            .map(|bytes| bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes));
        found.zip(wanted)
    }

    /// The model's packet, with the capture's pixels and frame counter.
    pub fn as_found(&self, frame_counter: u16) -> Vec<u8> {
        let mut packet = [&self.0.bytes[..HEADER_BYTES], &self.1].concat();
        packet[FRAME_COUNTER_BYTE..][..2].copy_from_slice(&frame_counter.to_be_bytes());
        packet
    }
}

/// Compares all but the two counters, which are the camera's own.
fn check_header(found: &Header<AnyMode>, wanted: &Header<AnyMode>) -> Result<(), String> {
    let fields = |header: &Header<AnyMode>| {
        [
            ("the frame number", header.frame_number.to_string()),
            ("the CCD", header.ccd.to_string()),
            ("the type", format!("{:?}", header.kind).to_lowercase()),
            ("the side", side_name(header.mode, header.side).into()),
            ("the length", header.length.to_string()),
            ("the last flag", header.last.to_string()),
        ]
    };
    let mut pairs = fields(found).into_iter().zip(fields(wanted));
    match pairs.find(|(found, wanted)| found != wanted) {
        Some(((name, found), (_, wanted))) => {
            Err(format!("{name} is {found}, but the model has {wanted}"))
        }
        None => Ok(()),
    }
}
