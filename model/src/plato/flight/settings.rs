//! The latched configuration words, and the frame that they ask for.

use std::ops::RangeInclusive;
use std::sync::Arc;

use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::flight::{
    IMAGE_ROWS, LEAST_TRANSFER_UNITS, Mode, PACKET_BYTES, PIXEL_CLOCKS, SENDS_E, SENDS_F,
    TRANSFER_UNIT_CLOCKS, WINDOW_SIZES,
};
use feegate_icd::plato::{Camera, Side};

use super::is_powered;
use crate::plato::counters::Counters;
use crate::plato::frame::{Drive, Frame};
use crate::plato::list_memory::ListMemory;
use crate::plato::packets::AnyMode;
use crate::plato::registers::Registers;
use crate::plato::timeline::Timeline;
use crate::plato::windows::{Size, Windows};

#[derive(Clone)]
pub(super) struct Settings(Registers);

impl Settings {
    /// What frame number 0 latches.
    pub fn latch(registers: &Registers) -> Self {
        Self(registers.clone())
    }

    /// What frame numbers 1 to 3 latch.
    pub fn latch_within_cycle(&mut self, registers: &Registers) {
        for Setting {
            register, field, ..
        } in [map::SENSOR_SEL, map::CCD_READ_EN]
        {
            self.0.set(register, field, registers.get(register, field));
        }
    }

    pub fn get(&self, setting: Setting) -> u32 {
        self.0.get(setting.register, setting.field)
    }

    pub fn is_set(&self, flag: Setting) -> bool {
        self.get(flag) == 1
    }

    pub fn frame(
        &self,
        mode: Mode,
        counters: Counters,
        housekeeping: Vec<u8>,
        memory: &ListMemory,
    ) -> Frame {
        let is_read = !matches!(mode, Mode::On | Mode::StandBy) && self.is_set(map::CCD_READ_EN);
        let is_sent = is_read && self.is_set(map::DIGITISE_EN);
        let is_windowed = matches!(mode, Mode::Windowing | Mode::WindowingPattern);
        let ccd = counters.ccd(self.get(map::CCD_READOUT_ORDER));
        let timeline = if is_read {
            self.timeline()
        } else {
            Timeline::default()
        };

        let is_chosen = |&side: &Side| {
            let bit = if side == Side::Left { SENDS_E } else { SENDS_F };
            is_sent && (is_windowed || bit.get(self.get(map::SENSOR_SEL)) == 1)
        };
        let reads_list = is_sent && is_windowed && !timeline.image_rows.is_empty();
        let windows = reads_list.then(|| self.windows(ccd, &timeline, memory));
        Frame {
            camera: Camera::Normal,
            mode: AnyMode(mode.into()),
            counters,
            first_ccd: ccd,
            housekeeping,
            image_height: IMAGE_ROWS,
            timeline,
            drive: Drive {
                rests: !is_powered(mode),
                reverses_parallel: self.is_set(map::IMG_CLK_DIR),
                reverses_serial: self.is_set(map::REG_CLK_DIR),
                holds_dump_gate: is_powered(mode) && self.is_set(map::DG_EN),
            },
            is_pattern: matches!(mode, Mode::FullImagePattern | Mode::WindowingPattern),
            sides: Side::BOTH.into_iter().filter(is_chosen).collect(),
            windows: windows.into_iter().collect(),
            packet_bytes: (self.limited(map::PACKET_SIZE, PACKET_BYTES) & !1) as usize,
        }
    }

    fn timeline(&self) -> Timeline {
        let end = self.get(map::V_END) + 1;
        let start = self.get(map::V_START).min(end);
        let image_end = IMAGE_ROWS.clamp(start, end);
        let units = self.get(map::PARALLEL_TOI_PERIOD) + self.get(map::PARALLEL_CLK_OVERLAP);
        Timeline {
            stored_lines: 0,
            lines: end + self.get(map::N_FINAL_DUMP),
            image_rows: start..image_end,
            overscan_rows: image_end..end,
            columns: self.get(map::H_END) + 1,
            pixel_period: PIXEL_CLOCKS.into(),
            line_transfer: (TRANSFER_UNIT_CLOCKS * units.max(LEAST_TRANSFER_UNITS)).into(),
        }
    }

    fn windows(
        &self,
        ccd: usize,
        timeline: &Timeline,
        memory: &ListMemory,
    ) -> (Arc<Windows>, Size) {
        let pointer = self.get(map::WIN_LIST_PTR[ccd]) & !1;
        let words = if memory.addresses().contains(&pointer) {
            memory.list(pointer, self.get(map::WIN_LIST_LENGTH[ccd]))
        } else {
            &[]
        };
        let read = Size {
            rows: timeline.image_rows.end,
            columns: timeline.columns,
        };
        let size = Size {
            rows: self.limited(map::WIN_SIZE_Y[ccd], WINDOW_SIZES),
            columns: self.limited(map::WIN_SIZE_X[ccd], WINDOW_SIZES),
        };
        (Arc::new(Windows::parse(Camera::Normal, words, read)), size)
    }

    fn limited(&self, setting: Setting, limits: RangeInclusive<u32>) -> u32 {
        self.get(setting).clamp(*limits.start(), *limits.end())
    }
}
