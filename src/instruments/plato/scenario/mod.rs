//! A PLATO scenario: what `run` does, and what `decode` compares a capture with.

mod fields;
mod flight;
pub mod image;
mod peaks;
mod registers;
mod scene;
mod stars;
mod windows;

use anyhow::{Context, Result};
use feegate_icd::plato::flight::map::{CCD_MODE_CONFIG, CCD_READOUT_ORDER};
use feegate_icd::plato::{CCDS, Camera, Mode, Profile, map};
use feegate_icd::register::Register;
use feegate_testbench::plato::{AnyMode, Connection, Dpu, Layout};
pub use flight::MAX_FRAME_PIXELS;
use image::Scenes;
use registers::Registers;

pub use super::names::mode_name;
use super::names::modes;
use super::windows::Lists;
use crate::files::document::Entry;
use crate::files::output::warn;
use crate::job::{Source, Span};

pub struct Scenario {
    pub mode: AnyMode,
    pub readouts: u32,
    pub registers: Registers,
    /// That of CCD 0. The others' may differ in the size of a window.
    pub layout: Layout,
    pub lists: Lists,
    pub scenes: Scenes,
    pub wave: Span,
}

impl Scenario {
    /// Checks the keys, and reads the files that they name. Warnings go to standard error.
    pub fn read(source: &Source) -> Result<Self> {
        let (table, path) = (&source.table, source.path.display());
        let profile = super::profile(source.core);
        let mode = read_mode(profile, table.require("mode", "\"windowing\"")?)?;
        let readouts = source.readouts()?;
        let mut registers = Registers::new(profile);
        let mut given = Vec::new();
        match (profile, table.get("registers")) {
            (Profile::Draft(_), Some(section)) => registers.read(section)?,
            (Profile::Flight, Some(section)) => given = fields::read(section, &mut registers)?,
            (_, None) => {}
        }
        if profile == Profile::Flight && table.get("windows").is_some() {
            flight::size_windows(&mut registers);
        }
        let layouts = std::array::from_fn(|ccd| registers.layout(ccd));
        let (scenes, stars) = scene::read(table.get("scene"), &layouts[0], readouts)?;
        let scenario = Self {
            mode,
            readouts,
            registers,
            layout: layouts[0],
            lists: windows::read(table.get("windows"), &layouts, stars.as_ref())?,
            scenes,
            wave: source.span()?,
        };
        (scenario.check_frame_size()).with_context(|| path.to_string())?;

        for warning in scenario.field_warnings(&given) {
            warn!("{path}: {warning}");
        }
        if let Some(reason) = scenario.why_no_pixel() {
            warn!("{path}: no pixel is sent, since {reason}");
        } else if let Some(reason) = scenario.why_no_image() {
            warn!("{path}: no image pixel is sent, since {reason}");
        }
        if let (Some(field), Some(_)) = (scenario.darkened_by(), table.get("scene"))
            && scenario.has_frames()
        {
            warn!("{path}: every pixel is 0 whatever [scene] says, since {field} is 1");
        }
        Ok(scenario)
    }

    pub fn profile(&self) -> Profile {
        self.layout.profile()
    }

    pub fn camera(&self) -> Camera {
        self.layout.camera
    }

    pub fn layout_of(&self, ccd: usize) -> Layout {
        self.registers.layout(ccd)
    }

    /// The CCD that a normal camera reads at this frame number.
    pub fn ccd_at(&self, frame_number: usize) -> usize {
        let order = match self.profile() {
            Profile::Draft(_) => self.registers.get(map::CCD_ORDER),
            Profile::Flight => self.registers.setting(CCD_READOUT_ORDER),
        };
        order as usize >> (2 * frame_number) & 0b11
    }

    /// The readouts after which a normal camera's frame number is 0 again.
    pub fn cycle(&self) -> usize {
        self.internal_sync().map_or(CCDS, |_| 1)
    }

    /// Starts the links, and writes the registers and the lists over RMAP.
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
        Ok(())
    }

    /// The write that asks for `mode`, and changes no other setting.
    pub fn mode_word(&self, mode: AnyMode) -> (Register, u32) {
        let (register, field) = match mode {
            AnyMode::Draft(_) => (map::MODE, map::field::MODE),
            _ => (CCD_MODE_CONFIG.register, CCD_MODE_CONFIG.field),
        };
        (register, self.registers.with(register, field, mode.into()))
    }

    fn why_no_image(&self) -> Option<&'static str> {
        if self.mode.is_windowed() && self.layout.image_rows().is_empty() {
            return Some("v_start lies in the overscan");
        }
        if self.mode.is_windowed() && self.lists.count() == 0 {
            return Some("there are no [windows]");
        }
        (self.mode == Mode::PartialReadout.into() && self.layout.first_row >= self.layout.rows)
            .then_some("PARTIAL_ROWS lies outside GEOMETRY")
    }
}

/// By its name, or its code.
fn read_mode(profile: Profile, entry: Entry) -> Result<AnyMode> {
    let (modes, code) = (modes(profile), entry.number(0..=u32::MAX).ok());
    let coded = modes.iter().find(|named| Some(named.1.into()) == code);
    coded.map_or_else(|| entry.choice(modes), |named| Ok(named.1))
}
