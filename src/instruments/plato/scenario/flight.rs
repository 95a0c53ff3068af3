//! What a scenario's settings lead to on the flight interface.

use std::time::Duration;

use anyhow::{Result, ensure};
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::flight::{Mode, SYNC_PULSE_MS};
use feegate_icd::plato::{CCDS, Profile};
use feegate_testbench::plato::{AnyMode, Layout};

use super::Scenario;
use super::fields::Given;
use super::registers::Registers;
use crate::files::text::listed;
use crate::instruments::plato::names::{CCD_COUNTING, mode_name};

/// Of both sides of the rows that are read. Rebuilding takes some 8 bytes for each.
pub const MAX_FRAME_PIXELS: usize = 50_000_000;

/// Gives each window size that is still 0 the value that `nfee` has after reset. The core would
/// take 0 for 2, which is too small for a star.
pub fn size_windows(registers: &mut Registers) {
    let usual = Layout::new(Profile::Flight.camera());
    for ccd in 0..CCDS {
        for (size, value) in sizes(ccd)
            .into_iter()
            .zip([usual.window_width, usual.window_height])
        {
            if registers.setting(size) == 0 {
                registers.set(size.register, size.field, value);
            }
        }
    }
}

fn sizes(ccd: usize) -> [Setting; 2] {
    [map::WIN_SIZE_X[ccd], map::WIN_SIZE_Y[ccd]]
}

impl Scenario {
    /// The time between syncs, if the core makes its own.
    pub fn internal_sync(&self) -> Option<Duration> {
        let period = self.registers.setting(map::INT_SYNC_PERIOD) + SYNC_PULSE_MS;
        self.has(map::SYNC_SEL)
            .then_some(Duration::from_millis(period.into()))
    }

    /// The mode of a sync that has to come before the first readout: the CCDs are read only after
    /// STANDBY, and the internal sync starts from an external one.
    pub fn prelude(&self) -> Option<AnyMode> {
        match self.mode {
            AnyMode::Flight(Mode::FullImage | Mode::Windowing) => Some(Mode::StandBy.into()),
            _ => self.internal_sync().map(|_| Mode::On.into()),
        }
    }

    /// The field that keeps all charge from the CCD's outputs, if one does.
    pub fn darkened_by(&self) -> Option<&'static str> {
        let settings = [map::DG_EN, map::IMG_CLK_DIR, map::REG_CLK_DIR];
        let found = settings.into_iter().find(|&setting| self.has(setting));
        (found.filter(|_| !self.mode.is_pattern())).map(|setting| setting.field.name)
    }

    /// Whether a sync gives a frame, and not only housekeeping or nothing.
    pub fn has_frames(&self) -> bool {
        self.mode.reads_out() && self.why_no_pixel().is_none()
    }

    /// Why a mode that reads out sends only housekeeping.
    pub(super) fn why_no_pixel(&self) -> Option<&'static str> {
        if self.profile() != Profile::Flight || !self.mode.reads_out() {
            None
        } else if !self.has(map::CCD_READ_EN) {
            Some("ccd_read_en is 0")
        } else if !self.has(map::DIGITISE_EN) {
            Some("digitise_en is 0")
        } else if self.layout.first_row > self.layout.last_row {
            Some("v_start is above v_end")
        } else {
            (!self.mode.is_windowed() && !self.has(map::SENSOR_SEL))
                .then_some("sensor_sel is 0, which is no side; 1 is F, 2 is E and 3 is both")
        }
    }

    /// False on the draft, which has no such setting.
    fn has(&self, setting: Setting) -> bool {
        self.registers.setting(setting) != 0
    }

    pub(super) fn check_frame_size(&self) -> Result<()> {
        let layout = &self.layout;
        let rows = layout.image_rows().len() + layout.overscan_rows().len();
        let most = MAX_FRAME_PIXELS / (2 * layout.columns as usize);
        ensure!(
            !self.has_frames() || rows <= most,
            "v_start to v_end are {rows} rows, but the limit at this h_end is {most}, since a frame \
             may have {MAX_FRAME_PIXELS} pixels on its two sides; read fewer rows or columns"
        );
        Ok(())
    }

    /// Warnings about fields that will not do what their author may expect.
    pub(super) fn field_warnings(&self, given: &[Given]) -> Vec<String> {
        let meant: Vec<_> = given.iter().filter(|it| !it.is_incidental).collect();
        let is_meant = |setting| meant.iter().any(|it| it.is(setting));
        let mut warnings = Vec::new();
        let mut no_effect = |mut names: Vec<&str>, reason: &str| {
            names.dedup();
            let verb = if names.len() == 1 { "has" } else { "have" };
            if !names.is_empty() {
                warnings.push(format!("{} {verb} no effect {reason}", listed(&names)));
            }
        };
        let names = |is_idle: &dyn Fn(&Given) -> bool| {
            let idle = meant.iter().filter(|it| is_idle(it));
            idle.map(|it| it.spec.field.name).collect()
        };
        no_effect(
            names(&|it| it.spec.meaning == map::NO_EFFECT),
            "in this core, beyond being stored",
        );
        no_effect(
            names(&|it| it.is(map::INT_SYNC_PERIOD) && !self.has(map::SYNC_SEL)),
            "while sync_sel is 0",
        );
        no_effect(
            names(&|it| it.is(map::SENSOR_SEL) && self.mode.is_windowed() && it.value != 0b11),
            &format!(
                "in the mode {}, which sends both sides",
                mode_name(self.mode)
            ),
        );

        // A size for the wrong CCD is the likely cause.
        let is_sized = |ccd: &usize| sizes(*ccd).into_iter().any(is_meant);
        let has_windows = |ccd: &usize| !self.lists.of(*ccd).is_empty();
        if (0..CCDS).any(|ccd| is_sized(&ccd) && !has_windows(&ccd)) {
            for ccd in (0..CCDS).filter(|ccd| has_windows(ccd) && !is_sized(ccd)) {
                let (layout, [x, y]) = (self.layout_of(ccd), sizes(ccd).map(|it| it.field.name));
                warnings.push(format!(
                    "the windows of CCD {ccd} are {} x {}, since {x} and {y} are not set; {CCD_COUNTING}",
                    layout.window_width, layout.window_height
                ));
            }
        }
        warnings
    }
}
