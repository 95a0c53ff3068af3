//! What a sync latches on the draft's interface, and which pixels each mode then sends.

use std::sync::Arc;

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, Mode, Side};
use feegate_icd::register::Register;

use super::counters::Counters;
use super::frame::{Drive, Frame};
use super::list_memory::ListMemory;
use super::packets::{AnyMode, Packets};
use super::registers::Registers;
use super::scene::Scene;
use super::timeline::Timeline;
use super::windows::{Size, Windows};

/// One readout. It owns all that it needs, so nothing that the FEE does later can change it.
#[derive(Clone, Debug)]
pub struct Readout {
    /// As they stood just after the sync.
    registers: Registers,
    frame: Frame,
}

impl Readout {
    pub(super) fn latch(
        camera: Camera,
        registers: &Registers,
        counters: Counters,
        memory: &ListMemory,
    ) -> Self {
        let mode = registers.mode_in_effect();
        let image = Size {
            rows: registers.get(map::GEOMETRY, field::ROWS),
            columns: registers.get(map::GEOMETRY, field::COLUMNS),
        };
        let first_ccd = match camera {
            Camera::Normal => counters.ccd(registers.get(map::CCD_ORDER, field::CCD_ORDER)),
            Camera::Fast => 0,
        };
        let windows_of = |ccd: usize| {
            let words = memory.list(
                registers.get(map::WINDOW_POINTER[ccd], field::LIST_ADDRESS),
                registers.get(map::WINDOW_LENGTH[ccd], field::LIST_WORDS),
            );
            let size = Size {
                rows: registers.get(map::WINDOW_SIZE, field::HEIGHT),
                columns: registers.get(map::WINDOW_SIZE, field::WIDTH),
            };
            (Arc::new(Windows::parse(camera, words, image)), size)
        };
        let (sides, windows) = if matches!(mode, Mode::Windowing | Mode::WindowingPattern) {
            let ccds = first_ccd..first_ccd + camera.links();
            (Side::BOTH.to_vec(), ccds.map(windows_of).collect())
        } else {
            let chosen = match registers.get(map::SIDE, field::SIDE) {
                map::SIDE_ALTERNATE => u32::from(counters.frame_counter % 2),
                fixed => fixed,
            };
            (vec![Side::BOTH[chosen as usize]], Vec::new())
        };
        let frame = Frame {
            camera,
            mode: AnyMode(mode.into()),
            counters,
            first_ccd,
            housekeeping: registers.bytes(map::HOUSEKEEPING),
            image_height: image.rows,
            timeline: timeline(camera, registers, image),
            drive: Drive::default(),
            is_pattern: matches!(mode, Mode::CalibrationPattern | Mode::WindowingPattern),
            sides,
            windows,
            packet_bytes: registers.get(map::PACKET_LENGTH, field::PACKET_BYTES) as usize,
        };
        Self {
            registers: registers.clone(),
            frame,
        }
    }

    pub(super) fn has_list_error(&self) -> bool {
        let mut lists = self.frame.windows.iter();
        lists.any(|(windows, _)| windows.list_error)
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
        self.frame.ccd(link)
    }

    /// A general register, as latched at the sync.
    pub fn register(&self, register: Register) -> u32 {
        self.registers.read(register.address)
    }

    /// The clocks from the sync until the CCD has been clocked, if no line is held.
    pub fn clocks(&self) -> u64 {
        self.frame.clocks()
    }

    /// The packets of `link`. The pattern modes do not look at `scene` (IF-896).
    ///
    /// # Panics
    ///
    /// If the camera has no such link.
    pub fn packets(&self, link: usize, scene: Arc<dyn Scene>) -> Packets {
        self.frame.packets(link, scene)
    }

    /// The row and column of a pixel, given its place in a packet and that packet's place among
    /// those of `link`, both from 0. `None` if there is no such pixel.
    pub fn locate(&self, link: usize, packet: usize, pixel: usize) -> Option<(u32, u32)> {
        self.frame.locate(link, packet, pixel)
    }
}

impl From<Readout> for Frame {
    fn from(readout: Readout) -> Self {
        readout.frame
    }
}

fn timeline(camera: Camera, registers: &Registers, image: Size) -> Timeline {
    let lines = image.rows + registers.get(map::OVERSCAN, field::OVERSCAN_LINES);
    Timeline {
        stored_lines: match camera {
            Camera::Normal => 0,
            Camera::Fast => image.rows,
        },
        lines,
        image_rows: if registers.mode_in_effect() == Mode::PartialReadout {
            let first = registers.get(map::PARTIAL_ROWS, field::FIRST_ROW);
            let last = registers.get(map::PARTIAL_ROWS, field::LAST_ROW);
            first..image.rows.min(last + 1)
        } else {
            0..image.rows
        },
        overscan_rows: image.rows..lines,
        columns: image.columns,
        pixel_period: registers.read(map::PIXEL_PERIOD.address).into(),
        line_transfer: registers.read(map::LINE_TRANSFER.address).into(),
    }
}
