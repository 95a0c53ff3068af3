//! From selected pixels to packets, in their order on the link (IF-886).
//!
//! Each side's image and overscan are cut into packets on their own, and each packet is marked
//! with the moment of its release. The link carries the merge of those streams.

use std::iter::Peekable;
use std::sync::Arc;

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind, ModeCode};
use feegate_icd::plato::{Side, flight};
use feegate_icd::register::Field;

use super::scene::Scene;
use super::selection::{Run, Selection};
use super::timeline::Timeline;
use super::windows::Position;

const PIXEL_BYTES: usize = size_of::<u16>();

/// The code of a mode of either interface. The draft's field is the low bits of the flight one.
#[derive(Clone, Copy, Debug)]
pub(super) struct AnyMode(pub u32);

impl From<AnyMode> for u32 {
    fn from(mode: AnyMode) -> Self {
        mode.0
    }
}

impl ModeCode for AnyMode {
    const FIELD: Field = flight::HEADER_MODE;

    fn with_code(code: u32) -> Option<Self> {
        Some(Self(code))
    }
}

/// The whole packets of one link in one readout, housekeeping first (IF-890).
///
/// They are made on demand, and at most four are held at a time.
pub struct Packets {
    housekeeping: Option<Vec<u8>>,
    /// The header of the packet before, from which the next takes the fields that all share.
    header: Header<AnyMode>,
    streams: Vec<Peekable<Stream>>,
    timeline: Timeline,
}

impl Packets {
    /// The housekeeping packet with this header and payload, then those of `streams`.
    pub(super) fn new(
        header: Header<AnyMode>,
        housekeeping: &[u8],
        streams: Vec<Stream>,
        timeline: Timeline,
    ) -> Self {
        Self {
            housekeeping: Some([&header.encode(), housekeeping].concat()),
            header,
            streams: streams.into_iter().map(Iterator::peekable).collect(),
            timeline,
        }
    }

    /// The clocks from the sync until the next packet is released, if no line is held. `None` if
    /// there is no next packet.
    pub fn next_release(&mut self) -> Option<u64> {
        if self.housekeeping.is_some() {
            return Some(0);
        }
        let drafts = self.streams.iter_mut().filter_map(Peekable::peek);
        let draft = drafts.min_by_key(|draft| draft.rank())?;
        Some(match (draft.release, draft.kind) {
            (Release::AtPixel(position), _) => self.timeline.pixel_converted(position),
            (Release::AtEnd, Kind::Image) => self.timeline.image_end(),
            (Release::AtEnd, _) => self.timeline.overscan_end(),
        })
    }

    fn next_released(&mut self) -> Option<Draft> {
        let (_, earliest) = self
            .streams
            .iter_mut()
            .filter_map(|stream| Some((stream.peek()?.rank(), stream)))
            .min_by_key(|&(rank, _)| rank)?;
        earliest.next()
    }
}

impl Iterator for Packets {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        if let Some(packet) = self.housekeeping.take() {
            return Some(packet);
        }
        let mut draft = self.next_released()?;
        self.header = Header {
            length: (draft.bytes.len() - HEADER_BYTES) as u16,
            last: draft.release == Release::AtEnd,
            side: draft.side,
            kind: draft.kind,
            sequence: self.header.sequence.wrapping_add(1),
            ..self.header
        };
        draft.bytes[..HEADER_BYTES].copy_from_slice(&self.header.encode());
        Some(draft.bytes)
    }
}

/// When a packet is released, within the image or the overscan. Both sides are clocked together,
/// so a position is a moment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Release {
    /// At the first selected pixel that the packet has no room for.
    AtPixel(Position),
    /// After the last row, with the last flag.
    AtEnd,
}

/// A packet with a blank header, since its sequence number is not known yet.
pub(super) struct Draft {
    kind: Kind,
    side: Side,
    release: Release,
    bytes: Vec<u8>,
}

impl Draft {
    /// Image before overscan, then by release, then left before right.
    fn rank(&self) -> (bool, Release, Side) {
        (self.kind == Kind::Overscan, self.release, self.side)
    }
}

/// Where a link's pixels come from, and how many bytes make a full packet of them.
#[derive(Clone)]
pub(super) struct Source {
    pub scene: Arc<dyn Scene>,
    pub ccd: usize,
    pub packet_bytes: usize,
}

/// The packets of one kind from one side (IF-885).
pub(super) struct Stream {
    source: Source,
    kind: Kind,
    side: Side,
    runs: Peekable<Selection>,
}

impl Stream {
    pub fn new(source: Source, kind: Kind, side: Side, selection: Selection) -> Self {
        Self {
            source,
            kind,
            side,
            runs: selection.peekable(),
        }
    }
}

impl Iterator for Stream {
    type Item = Draft;

    fn next(&mut self) -> Option<Draft> {
        self.runs.peek()?;
        let Source {
            ref scene,
            ccd,
            packet_bytes,
        } = self.source;
        let mut bytes = Vec::with_capacity(packet_bytes);
        bytes.resize(HEADER_BYTES, 0);
        let release = loop {
            let Some(Run { row, columns }) = self.runs.peek_mut() else {
                break Release::AtEnd;
            };
            let (row, start) = (*row, columns.start);
            let room = (packet_bytes - bytes.len()) / PIXEL_BYTES;
            if room == 0 {
                break Release::AtPixel(Position { row, column: start });
            }
            let end = columns.end.min(start + room as u32);
            bytes.extend(
                (start..end)
                    .flat_map(|column| scene.pixel(ccd, self.side, row, column).to_be_bytes()),
            );
            if end < columns.end {
                columns.start = end;
            } else {
                self.runs.next();
            }
        };
        Some(Draft {
            kind: self.kind,
            side: self.side,
            release,
            bytes,
        })
    }
}
