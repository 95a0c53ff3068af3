//! A scenario file: what `run` does, and what `decode` compares a capture with.

mod document;
mod registers;
mod scene;
mod windows;

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use document::{Document, Entry};
use feegate_icd::plato::{Camera, Mode, map};
use feegate_model::plato::Scene;
use feegate_testbench::plato::{Connection, Dpu, Layout};
use feegate_testbench::{CORES, Core};
use registers::Registers;

use crate::windows::Lists;

/// The newest format that this release reads.
const VERSION: u32 = 1;
const KEYS: [&str; 8] = [
    "version",
    "core",
    "mode",
    "readouts",
    "registers",
    "windows",
    "scene",
    "wave",
];
const MODES: [(&str, Mode); 6] = [
    ("calibration", Mode::Calibration),
    ("calibration-pattern", Mode::CalibrationPattern),
    ("windowing", Mode::Windowing),
    ("windowing-pattern", Mode::WindowingPattern),
    ("partial-readout", Mode::PartialReadout),
    ("stand-by", Mode::StandBy),
];
const MAX_READOUTS: u32 = 1_000_000;
/// A recording takes some hundreds of bytes for each clock.
const MAX_WAVE_CLOCKS: u32 = 1_000_000;
const DEFAULT_WAVE_CLOCKS: u32 = 50_000;

pub struct Scenario {
    pub core: &'static Core,
    pub mode: Mode,
    pub readouts: u32,
    pub registers: Registers,
    pub layout: Layout,
    pub lists: Lists,
    pub scene: Arc<dyn Scene>,
    pub wave: Span,
}

/// The clocks that a waveform shows.
pub struct Span {
    /// The readout from whose sync `start` counts, or `None` to count from reset.
    pub readout: Option<u32>,
    pub start: u32,
    pub clocks: u32,
}

impl Scenario {
    /// Reads and checks the file, and those that it names. Warnings go to standard error.
    pub fn read(path: &Path) -> Result<Self> {
        let document = Document::read(path)?;
        let parsed = document.parse()?;
        let root = document.root(&parsed);
        // First, since a newer file is likely to have keys that are unknown here.
        if let Some(entry) = root.any_table().and_then(|table| table.get("version"))
            && entry.number(1..=u32::MAX)? > VERSION
        {
            return Err(entry.refuse(format!(
                "but this feegate reads scenarios up to version {VERSION}; install a newer feegate"
            )));
        }
        let table = root.table(&KEYS)?;

        let cameras = CORES
            .iter()
            .filter_map(|core| Some((core.name(), (core, core.camera()?))));
        let (core, camera) = table
            .require("core", "\"nfee\"")?
            .choice(&cameras.collect::<Vec<_>>())?;
        let mode = read_mode(table.require("mode", "\"windowing\"")?)?;
        let readouts = table.number_or("readouts", 1..=MAX_READOUTS, 1)?;
        let registers = Registers::read(camera, table.get("registers"))?;
        let layout = registers.layout(camera);
        let (scene, stars) = scene::read(table.get("scene"), &layout)?;
        let scenario = Self {
            core,
            mode,
            readouts,
            registers,
            layout,
            lists: windows::read(table.get("windows"), layout, stars.as_ref())?,
            scene,
            wave: read_span(table.get("wave"), readouts)?,
        };
        if let Some(reason) = scenario.why_no_image() {
            eprintln!(
                "warning: {}: no image pixel is sent, since {reason}",
                path.display()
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

fn read_span(section: Option<Entry>, readouts: u32) -> Result<Span> {
    let Some(section) = section else {
        return Ok(Span {
            readout: Some(0),
            start: 0,
            clocks: DEFAULT_WAVE_CLOCKS,
        });
    };
    let table = section.table(&["from", "readout", "start", "clocks"])?;
    let is_from_sync = (table.get("from")).map_or(Ok(true), |entry| {
        entry.choice(&[("sync", true), ("reset", false)])
    })?;
    if let Some(entry) = table.get("readout").filter(|_| !is_from_sync) {
        return Err(entry.error("`readout` has no meaning with `from = \"reset\"`; remove one"));
    }
    Ok(Span {
        readout: is_from_sync.then_some(table.number_or("readout", 0..=readouts - 1, 0)?),
        start: table.number_or("start", 0..=u32::MAX, 0)?,
        clocks: table.number_or("clocks", 1..=MAX_WAVE_CLOCKS, DEFAULT_WAVE_CLOCKS)?,
    })
}
