//! The settings that say where a readout's pixels belong.

use std::ops::RangeInclusive;

use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{CCDS, Camera};
use feegate_icd::register::{Field, FieldSpec, Register};

use super::{DpuError, check_range};

/// The FEE's settings that packets do not show. They must be those latched for the readout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The kind of camera.
    pub camera: Camera,
    /// The rows of the image (GEOMETRY).
    pub rows: u32,
    /// The columns of one side (GEOMETRY).
    pub columns: u32,
    /// The lines after the image (OVERSCAN).
    pub overscan: u32,
    /// The first row of a partial readout (PARTIAL_ROWS).
    pub first_row: u32,
    /// The last row of a partial readout (PARTIAL_ROWS).
    pub last_row: u32,
    /// The columns of a window (WINDOW_SIZE).
    pub window_width: u32,
    /// The rows of a window (WINDOW_SIZE).
    pub window_height: u32,
}

impl Layout {
    /// The values after reset.
    pub fn new(camera: Camera) -> Self {
        let reset = |register, field| spec(camera, register, field).reset;
        Self {
            camera,
            rows: reset(map::GEOMETRY, field::ROWS),
            columns: reset(map::GEOMETRY, field::COLUMNS),
            overscan: reset(map::OVERSCAN, field::OVERSCAN_LINES),
            first_row: reset(map::PARTIAL_ROWS, field::FIRST_ROW),
            last_row: reset(map::PARTIAL_ROWS, field::LAST_ROW),
            window_width: reset(map::WINDOW_SIZE, field::WIDTH),
            window_height: reset(map::WINDOW_SIZE, field::HEIGHT),
        }
    }

    /// Refuses what no FEE could have been given.
    pub(super) fn check(&self, windows: &[Window]) -> Result<(), DpuError> {
        for (register, field, value) in [
            (map::GEOMETRY, field::ROWS, self.rows),
            (map::GEOMETRY, field::COLUMNS, self.columns),
            (map::OVERSCAN, field::OVERSCAN_LINES, self.overscan),
            (map::PARTIAL_ROWS, field::LAST_ROW, self.last_row),
            (map::WINDOW_SIZE, field::WIDTH, self.window_width),
            (map::WINDOW_SIZE, field::HEIGHT, self.window_height),
        ] {
            let (low, high) = spec(self.camera, register, field).range.into_inner();
            let name = format!("{}.{}", register.name, field.name);
            check_range(&name, value.into(), low.into()..=high.into())?;
        }
        let at_most = |name, value: u32, max: u32| check_range(name, value.into(), 0..=max.into());
        at_most("PARTIAL_ROWS.first", self.first_row, self.last_row)?;
        windows.iter().try_for_each(|window| {
            at_most("a window's x", window.x, list::X.max())?;
            at_most("a window's y", window.y, list::Y.max())
        })
    }

    /// The columns and rows of a window that lie in the image; both 0 if none of it does.
    pub(super) fn clip(&self, window: &Window) -> (u32, u32) {
        if window.x >= self.columns || window.y >= self.rows {
            return (0, 0);
        }
        (
            self.window_width.min(self.columns - window.x),
            self.window_height.min(self.rows - window.y),
        )
    }

    /// The pixels that a full packet can be set to hold.
    pub(super) fn capacities(&self) -> RangeInclusive<usize> {
        let bytes = spec(self.camera, map::PACKET_LENGTH, field::PACKET_BYTES).range;
        let pixels = |bytes: u32| (bytes as usize - HEADER_BYTES) / 2;
        pixels(*bytes.start())..=pixels(*bytes.end())
    }
}

pub fn check_ccd(ccd: usize) -> Result<(), DpuError> {
    check_range("the CCD", ccd as u64, 0..=CCDS as u64 - 1)
}

fn spec(camera: Camera, register: Register, field: Field) -> FieldSpec {
    map::registers(camera)
        .into_iter()
        .filter(|spec| spec.register == register)
        .flat_map(|spec| spec.fields)
        .find(|spec| spec.field == field)
        .expect("both cameras have the fields of a layout")
}
