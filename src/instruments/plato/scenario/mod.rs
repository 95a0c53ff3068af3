//! A PLATO scenario: what `run` does, and what `decode` compares a capture with.

pub mod image;
mod peaks;
mod registers;
mod scene;
mod stars;
mod windows;

use anyhow::Result;
use feegate_icd::plato::{Camera, Mode, map};
use feegate_testbench::plato::{Connection, Dpu, Layout};
use image::Scenes;
use registers::Registers;

use super::windows::Lists;
use crate::files::document::Entry;
use crate::files::output::warn;
use crate::job::{Source, Span};

const MODES: [(&str, Mode); 6] = [
    ("calibration", Mode::Calibration),
    ("calibration-pattern", Mode::CalibrationPattern),
    ("windowing", Mode::Windowing),
    ("windowing-pattern", Mode::WindowingPattern),
    ("partial-readout", Mode::PartialReadout),
    ("stand-by", Mode::StandBy),
];

pub struct Scenario {
    pub mode: Mode,
    pub readouts: u32,
    pub registers: Registers,
    pub layout: Layout,
    pub lists: Lists,
    pub scenes: Scenes,
    pub wave: Span,
}

impl Scenario {
    /// Checks the keys, and reads the files that they name. Warnings go to standard error.
    pub fn read(source: &Source) -> Result<Self> {
        let table = &source.table;
        let camera = super::camera(source.core);
        let mode = read_mode(table.require("mode", "\"windowing\"")?)?;
        let readouts = source.readouts()?;
        let registers = Registers::read(camera, table.get("registers"))?;
        let layout = registers.layout(camera);
        let (scenes, stars) = scene::read(table.get("scene"), &layout, readouts)?;
        let scenario = Self {
            mode,
            readouts,
            registers,
            layout,
            lists: windows::read(table.get("windows"), layout, stars.as_ref())?,
            scenes,
            wave: source.span()?,
        };
        if let Some(reason) = scenario.why_no_image() {
            warn!(
                "{}: no image pixel is sent, since {reason}",
                source.path.display()
            );
        }
        Ok(scenario)
    }

    pub fn camera(&self) -> Camera {
        self.layout.camera
    }

    /// Starts the links, and writes the registers, the lists and the mode over RMAP.
    pub fn configure<C: Connection>(&self, dpu: &mut Dpu<C>) -> Result<(), C::Error> {
        dpu.start(0..self.camera().links())?;
        for &(register, word) in &self.registers.written {
            dpu.write(register, word)?;
        }
        for list in self
            .lists
            .placed()
            .iter()
            .filter(|list| !list.words.is_empty())
        {
            dpu.upload_list(list.ccd, list.address, &list.words)?;
        }
        dpu.write(map::MODE, self.mode)
    }

    fn why_no_image(&self) -> Option<&'static str> {
        if is_windowed(self.mode) && self.lists.count() == 0 {
            return Some("there are no [windows]");
        }
        (self.mode == Mode::PartialReadout && self.layout.first_row >= self.layout.rows)
            .then_some("PARTIAL_ROWS lies outside GEOMETRY")
    }
}

pub fn is_windowed(mode: Mode) -> bool {
    matches!(mode, Mode::Windowing | Mode::WindowingPattern)
}

pub fn is_pattern(mode: Mode) -> bool {
    matches!(mode, Mode::CalibrationPattern | Mode::WindowingPattern)
}

pub fn mode_name(mode: Mode) -> &'static str {
    let named = MODES.iter().find(|named| named.1 == mode);
    named.expect("every mode has a name").0
}

/// By its name, or its code in MODE.
fn read_mode(entry: Entry) -> Result<Mode> {
    let code = entry.number(0..=u32::MAX).ok().and_then(Mode::from_code);
    code.map_or_else(|| entry.choice(&MODES), Ok)
}
