//! What one sync starts, in terms that both interfaces share.

use std::sync::Arc;

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::plato::{Camera, Side};

use super::counters::Counters;
use super::packets::{AnyMode, Packets, Source, Stream};
use super::scene::{Pattern, Scene};
use super::selection::{Cover, Selection, Stencil};
use super::timeline::Timeline;
use super::windows::{Size, Windows};

/// What the CCD's clock pins do during a [`Timeline`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Drive {
    /// They stay at rest, since the CCDs are unpowered.
    pub rests: bool,
    /// The parallel phases take their steps in the opposite order.
    pub reverses_parallel: bool,
    /// The serial phases do.
    pub reverses_serial: bool,
    /// The dump gate stays high.
    pub holds_dump_gate: bool,
}

impl Drive {
    /// Whether charge gets from the image to the outputs.
    pub fn delivers_charge(self) -> bool {
        self == Self::default()
    }
}

/// The packets and the clocking that one sync starts. It owns all that it needs, so nothing that
/// the FEE does later can change it.
///
/// On the flight interface it may be housekeeping alone.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(super) camera: Camera,
    pub(super) mode: AnyMode,
    pub(super) counters: Counters,
    /// The CCD on link 0. Each further link has the next.
    pub(super) first_ccd: usize,
    pub(super) housekeeping: Vec<u8>,
    pub(super) image_height: u32,
    pub(super) timeline: Timeline,
    pub(super) drive: Drive,
    pub(super) is_pattern: bool,
    /// Those that are sent.
    pub(super) sides: Vec<Side>,
    /// By link, with their size. Empty if whole lines are sent.
    pub(super) windows: Vec<(Arc<Windows>, Size)>,
    pub(super) packet_bytes: usize,
}

impl Frame {
    /// The code of the mode in effect, as the headers give it.
    pub fn mode_code(&self) -> u32 {
        self.mode.into()
    }

    /// The CCD that `link` carries (IF-937).
    ///
    /// # Panics
    ///
    /// If the camera has no such link.
    pub fn ccd(&self, link: usize) -> usize {
        assert!(link < self.camera.links(), "there is no link {link}");
        self.first_ccd + link
    }

    /// The rows of the image, read or not. A [`Scene`]'s later rows are overscan.
    pub fn image_height(&self) -> u32 {
        self.image_height
    }

    /// Whether any line is transferred, or takes that time in a pattern mode.
    pub fn is_readout(&self) -> bool {
        self.timeline.lines > 0
    }

    /// The rows and columns that are clocked, and their timing.
    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// How the pins clock them.
    pub fn drive(&self) -> Drive {
        self.drive
    }

    /// The clocks from the sync until the CCD has been clocked, if no line is held.
    pub fn clocks(&self) -> u64 {
        self.timeline.end()
    }

    /// The packets of `link`. The pattern modes do not look at `scene` (IF-896), and nor does a
    /// [`Drive`] that delivers no charge.
    ///
    /// # Panics
    ///
    /// If the camera has no such link.
    pub fn packets(&self, link: usize, scene: Arc<dyn Scene>) -> Packets {
        let time_code = self.counters.time_code.into();
        if self.is_pattern {
            self.packets_of(link, Arc::new(Pattern { time_code }))
        } else if self.drive.delivers_charge() {
            self.packets_of(link, scene)
        } else {
            self.packets_of(link, Arc::new(|_, _, _, _| 0))
        }
    }

    /// The row and column of a pixel, given its place in a packet and that packet's place among
    /// those of `link`, both from 0. `None` if there is no such pixel.
    pub fn locate(&self, link: usize, packet: usize, pixel: usize) -> Option<(u32, u32)> {
        let coordinate = |scene: Arc<dyn Scene>| {
            let packet = self
                .packets_of(link, scene)
                .skip(1)
                .nth(packet.checked_sub(1)?)?;
            let (pixels, _) = packet[HEADER_BYTES..].as_chunks();
            Some(u16::from_be_bytes(*pixels.get(pixel)?).into())
        };
        let row = coordinate(Arc::new(|_, _, row, _| row as u16))?;
        Some((row, coordinate(Arc::new(|_, _, _, column| column as u16))?))
    }

    fn packets_of(&self, link: usize, scene: Arc<dyn Scene>) -> Packets {
        let source = Source {
            scene,
            ccd: self.ccd(link),
            packet_bytes: self.packet_bytes,
        };
        let mut streams = Vec::new();
        for &side in &self.sides {
            for kind in [Kind::Image, Kind::Overscan] {
                let selection = self.selection(link, side, kind);
                streams.push(Stream::new(source.clone(), kind, side, selection));
            }
        }
        let header = Header {
            length: self.housekeeping.len() as u16,
            mode: self.mode,
            last: true,
            side: Side::Left,
            ccd: source.ccd as u8,
            frame_number: self.counters.frame_number,
            kind: Kind::Housekeeping,
            frame_counter: self.counters.frame_counter,
            sequence: 0,
        };
        Packets::new(header, &self.housekeeping, streams, self.timeline.clone())
    }

    /// The overscan is whole lines (IF-566), except under a fast camera's windows (IF-567).
    fn selection(&self, link: usize, side: Side, kind: Kind) -> Selection {
        let stencil = self.windows.get(link).map(|(windows, size)| Stencil {
            windows: Arc::clone(windows),
            side,
            size: *size,
        });
        let (rows, cover) = if kind == Kind::Image {
            (&self.timeline.image_rows, stencil.map(Cover::Windows))
        } else {
            let stencil = stencil.filter(|_| self.camera == Camera::Fast);
            (&self.timeline.overscan_rows, stencil.map(Cover::Projection))
        };
        let cover = cover.unwrap_or(Cover::WholeLines);
        Selection::new(rows.clone(), self.timeline.columns, cover)
    }
}
