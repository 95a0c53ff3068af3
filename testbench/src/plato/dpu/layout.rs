//! The settings that say where a readout's pixels belong.

use std::ops::{Range, RangeInclusive};

use feegate_icd::plato::flight::map::Setting;
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{CCDS, Camera, Profile, flight};
use feegate_icd::register::{Field, FieldSpec, Register};

use super::{DpuError, check_range};

/// The FEE's settings that packets do not show. They must be those latched for the readout.
///
/// The names in brackets are the draft's, and then the flight interface's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The kind of camera.
    pub camera: Camera,
    /// The rows of the image (GEOMETRY; always 4510).
    pub rows: u32,
    /// The columns of one side (GEOMETRY; `h_end` + 1).
    pub columns: u32,
    /// The lines after the image (OVERSCAN; unused, since `v_end` decides).
    pub overscan: u32,
    /// The first row of a partial readout (PARTIAL_ROWS; `v_start`).
    pub first_row: u32,
    /// The last row of a partial readout (PARTIAL_ROWS; `v_end`).
    pub last_row: u32,
    /// The columns of a window (WINDOW_SIZE; `ccdN_win_size_x`).
    pub window_width: u32,
    /// The rows of a window (WINDOW_SIZE; `ccdN_win_size_y`).
    pub window_height: u32,
    /// `None` for the draft.
    pub(crate) flight: Option<Switches>,
}

/// What else decides which pixels the flight interface sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Switches {
    /// By side, whether a full image has it.
    pub sides: [bool; 2],
    pub sends_pixels: bool,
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
            flight: None,
        }
    }

    /// That of one CCD of `nfee-flight`, from its configuration words. A window size out of range
    /// counts as the nearest limit, as it does in the core.
    pub fn flight(ccd: usize, mut word: impl FnMut(Register) -> u32) -> Result<Self, DpuError> {
        use flight::map;
        check_ccd(ccd)?;
        let mut get = |setting: Setting| setting.field.get(word(setting.register));
        let (least, most) = flight::WINDOW_SIZES.into_inner();
        let sides = [flight::SENDS_E, flight::SENDS_F];
        Ok(Self {
            camera: Profile::Flight.camera(),
            rows: flight::IMAGE_ROWS,
            columns: get(map::H_END) + 1,
            overscan: 0,
            first_row: get(map::V_START),
            last_row: get(map::V_END),
            window_width: get(map::WIN_SIZE_X[ccd]).clamp(least, most),
            window_height: get(map::WIN_SIZE_Y[ccd]).clamp(least, most),
            flight: Some(Switches {
                sides: sides.map(|side| side.get(get(map::SENSOR_SEL)) == 1),
                sends_pixels: get(map::DIGITISE_EN) == 1 && get(map::CCD_READ_EN) == 1,
            }),
        })
    }

    /// The interface whose packets it describes.
    pub fn profile(&self) -> Profile {
        match self.flight {
            Some(_) => Profile::Flight,
            None => self.camera.into(),
        }
    }

    /// The rows of a rebuilt image: all for the draft, and else those that are read.
    pub fn image_rows(&self) -> Range<u32> {
        match self.flight {
            Some(_) => self.partial_rows(),
            None => 0..self.rows,
        }
    }

    /// The rows of the overscan that are read.
    pub fn overscan_rows(&self) -> Range<u32> {
        match self.flight {
            Some(_) => {
                let first = self.first_row.max(self.rows);
                first..first.max(self.last_row.saturating_add(1))
            }
            None => self.rows..self.rows.saturating_add(self.overscan),
        }
    }

    /// The columns and rows of a window that lie in the image; both empty if none of it does.
    pub fn clip(&self, window: &Window) -> (Range<u32>, Range<u32>) {
        let (Window { x, y, .. }, image) = (*window, self.image_rows());
        let columns = x..self.columns.min(x.saturating_add(self.window_width));
        let rows = y.max(image.start)..image.end.min(y.saturating_add(self.window_height));
        if columns.is_empty() || rows.is_empty() {
            return (x..x, y..y);
        }
        (columns, rows)
    }

    /// The image rows from the first row to the last.
    pub fn partial_rows(&self) -> Range<u32> {
        let end = self.rows.min(self.last_row.saturating_add(1));
        self.first_row..end.max(self.first_row)
    }

    /// Where a pixel of the image is in its [`Plane`](super::Plane).
    pub(super) fn position(&self, row: u32, column: u32) -> u32 {
        (row - self.image_rows().start) * self.columns + column
    }

    /// Refuses what no FEE could have been given.
    pub(super) fn check(&self, windows: &[Window]) -> Result<(), DpuError> {
        match self.flight {
            Some(_) => self.check_flight()?,
            None => self.check_draft()?,
        }
        windows.iter().try_for_each(|window| {
            check_in("a window's x", window.x, 0..=list::X.max())?;
            check_in("a window's y", window.y, 0..=list::Y.max())
        })
    }

    fn check_draft(&self) -> Result<(), DpuError> {
        for (register, field, value) in [
            (map::GEOMETRY, field::ROWS, self.rows),
            (map::GEOMETRY, field::COLUMNS, self.columns),
            (map::OVERSCAN, field::OVERSCAN_LINES, self.overscan),
            (map::PARTIAL_ROWS, field::LAST_ROW, self.last_row),
            (map::WINDOW_SIZE, field::WIDTH, self.window_width),
            (map::WINDOW_SIZE, field::HEIGHT, self.window_height),
        ] {
            let name = format!("{}.{}", register.name, field.name);
            check_in(&name, value, spec(self.camera, register, field).range)?;
        }
        check_in("PARTIAL_ROWS.first", self.first_row, 0..=self.last_row)
    }

    fn check_flight(&self) -> Result<(), DpuError> {
        use flight::map::{H_END, V_END, V_START};
        use flight::{IMAGE_ROWS, WINDOW_SIZES};
        check_in("the image's height", self.rows, IMAGE_ROWS..=IMAGE_ROWS)?;
        check_in("h_end + 1", self.columns, 1..=H_END.field.max() + 1)?;
        check_in("v_start", self.first_row, 0..=V_START.field.max())?;
        check_in("v_end", self.last_row, 0..=V_END.field.max())?;
        check_in("a window's width", self.window_width, WINDOW_SIZES)?;
        check_in("a window's height", self.window_height, WINDOW_SIZES)
    }

    /// The pixels that a full packet can be set to hold.
    pub(super) fn capacities(&self) -> RangeInclusive<usize> {
        let bytes = match self.flight {
            Some(_) => flight::PACKET_BYTES,
            None => spec(self.camera, map::PACKET_LENGTH, field::PACKET_BYTES).range,
        };
        let pixels = |bytes: u32| (bytes as usize - HEADER_BYTES) / 2;
        pixels(*bytes.start())..=pixels(*bytes.end())
    }
}

fn check_in(name: &str, value: u32, range: RangeInclusive<u32>) -> Result<(), DpuError> {
    let (low, high) = range.into_inner();
    check_range(name, value.into(), low.into()..=high.into())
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
