//! What a sync latches, and which pixels each mode then sends.

use std::ops::Range;
use std::sync::Arc;

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::plato::{Camera, Mode, Side};
use feegate_icd::register::{Field, Register};

use super::list_memory::ListMemory;
use super::packets::{Packets, Source, Stream};
use super::registers::Registers;
use super::scene::{Pattern, Scene};
use super::selection::{Cover, Selection, Stencil};
use super::timeline::Timeline;
use super::windows::{Size, Windows};

/// One readout. It owns all that it needs, so nothing that the FEE does later can change it.
#[derive(Clone, Debug)]
pub struct Readout {
    camera: Camera,
    /// As they stood just after the sync.
    registers: Registers,
    /// By link. Empty outside the windowing modes, which alone walk the lists.
    windows: Vec<Arc<Windows>>,
}

impl Readout {
    pub(super) fn latch(camera: Camera, registers: &Registers, memory: &ListMemory) -> Self {
        let mut readout = Self {
            camera,
            registers: registers.clone(),
            windows: Vec::new(),
        };
        if readout.is_windowed() {
            for link in 0..camera.links() {
                let ccd = readout.ccd(link);
                let words = memory.list(
                    registers.get(map::WINDOW_POINTER[ccd], field::LIST_ADDRESS),
                    registers.get(map::WINDOW_LENGTH[ccd], field::LIST_WORDS),
                );
                let windows = Windows::parse(camera, words, readout.image());
                readout.windows.push(Arc::new(windows));
            }
        }
        readout
    }

    pub(super) fn has_list_error(&self) -> bool {
        self.windows.iter().any(|windows| windows.list_error)
    }

    /// The mode, which is never stand-by.
    pub fn mode(&self) -> Mode {
        self.registers.mode_in_effect()
    }

    /// The CCD that `link` carries (IF-937).
    ///
    /// # Panics
    ///
    /// If the camera has no such link.
    pub fn ccd(&self, link: usize) -> usize {
        assert!(link < self.camera.links(), "there is no link {link}");
        match self.camera {
            Camera::Normal => {
                let order = self.registers.get(map::CCD_ORDER, field::CCD_ORDER);
                (order >> (2 * self.status(field::FRAME_NUMBER)) & 0b11) as usize
            }
            Camera::Fast => link,
        }
    }

    /// A general register, as latched at the sync.
    pub fn register(&self, register: Register) -> u32 {
        self.registers.read(register.address)
    }

    /// The clocks from the sync until the CCD has been clocked, if no line is held.
    pub fn clocks(&self) -> u64 {
        self.timeline().end()
    }

    /// The packets of `link`. The pattern modes do not look at `scene` (IF-896).
    ///
    /// # Panics
    ///
    /// If the camera has no such link.
    pub fn packets(&self, link: usize, scene: Arc<dyn Scene>) -> Packets {
        let time_code = self.status(field::TIME_CODE);
        match self.mode() {
            Mode::CalibrationPattern | Mode::WindowingPattern => {
                self.packets_of(link, Arc::new(Pattern { time_code }))
            }
            _ => self.packets_of(link, scene),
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
            packet_bytes: self.registers.get(map::PACKET_LENGTH, field::PACKET_BYTES) as usize,
        };
        let mut streams = Vec::new();
        for side in Side::BOTH.into_iter().filter(|&side| self.sends(side)) {
            let stream = |kind, selection| Stream::new(source.clone(), kind, side, selection);
            streams.push(stream(Kind::Image, self.image_pixels(link, side)));
            streams.push(stream(Kind::Overscan, self.overscan_pixels(link, side)));
        }

        let housekeeping: Vec<u8> = map::HOUSEKEEPING
            .step_by(size_of::<u32>())
            .flat_map(|address| self.registers.read(address).to_be_bytes())
            .collect();
        let housekeeping_header = Header {
            length: housekeeping.len() as u16,
            mode: self.mode(),
            last: true,
            side: Side::Left,
            ccd: source.ccd as u8,
            frame_number: self.status(field::FRAME_NUMBER) as u8,
            kind: Kind::Housekeeping,
            frame_counter: self.status(field::FRAME_COUNTER) as u16,
            sequence: 0,
        };
        Packets::new(housekeeping_header, &housekeeping, streams, self.timeline())
    }

    fn timeline(&self) -> Timeline {
        let image = self.image();
        Timeline {
            image,
            read_rows: self.read_rows(),
            overscan_lines: self.registers.get(map::OVERSCAN, field::OVERSCAN_LINES),
            stored_lines: match self.camera {
                Camera::Normal => 0,
                Camera::Fast => image.rows,
            },
            pixel_period: self.register(map::PIXEL_PERIOD).into(),
            line_transfer: self.register(map::LINE_TRANSFER).into(),
        }
    }

    fn sends(&self, side: Side) -> bool {
        let chosen = match self.registers.get(map::SIDE, field::SIDE) {
            map::SIDE_ALTERNATE => self.status(field::FRAME_COUNTER) % 2,
            fixed => fixed,
        };
        self.is_windowed() || side as u32 == chosen
    }

    fn read_rows(&self) -> Range<u32> {
        let image = self.image();
        if self.mode() == Mode::PartialReadout {
            let first = self.registers.get(map::PARTIAL_ROWS, field::FIRST_ROW);
            let last = self.registers.get(map::PARTIAL_ROWS, field::LAST_ROW);
            first..image.rows.min(last + 1)
        } else {
            0..image.rows
        }
    }

    fn image_pixels(&self, link: usize, side: Side) -> Selection {
        let cover = if self.is_windowed() {
            Cover::Windows(self.stencil(link, side))
        } else {
            Cover::WholeLines
        };
        Selection::new(self.read_rows(), self.image().columns, cover)
    }

    /// Whole lines (IF-566), except under a fast camera's windows (IF-567).
    fn overscan_pixels(&self, link: usize, side: Side) -> Selection {
        let image = self.image();
        let lines = self.registers.get(map::OVERSCAN, field::OVERSCAN_LINES);
        let cover = if self.is_windowed() && self.camera == Camera::Fast {
            Cover::Projection(self.stencil(link, side))
        } else {
            Cover::WholeLines
        };
        Selection::new(image.rows..image.rows + lines, image.columns, cover)
    }

    fn stencil(&self, link: usize, side: Side) -> Stencil {
        Stencil {
            windows: Arc::clone(&self.windows[link]),
            side,
            size: Size {
                rows: self.registers.get(map::WINDOW_SIZE, field::HEIGHT),
                columns: self.registers.get(map::WINDOW_SIZE, field::WIDTH),
            },
        }
    }

    fn is_windowed(&self) -> bool {
        matches!(self.mode(), Mode::Windowing | Mode::WindowingPattern)
    }

    fn image(&self) -> Size {
        Size {
            rows: self.registers.get(map::GEOMETRY, field::ROWS),
            columns: self.registers.get(map::GEOMETRY, field::COLUMNS),
        }
    }

    fn status(&self, field: Field) -> u32 {
        self.registers.get(map::STATUS, field)
    }
}
