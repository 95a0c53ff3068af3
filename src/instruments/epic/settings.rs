//! A scenario for `epic-edu`.

use anyhow::Result;
use feegate_icd::epic::hbr::Header;
use feegate_icd::epic::{INHIBIT, LINE, Mode};

use super::format::Hbr;
use super::{MODES, library};
use crate::files::document::Table;
use crate::instruments::xray::{DEFAULT_THRESHOLD, FULL_SCALE, Response, Rules, Scene, Setup};
use crate::job::Source;

const KEYS: [&str; 13] = [
    "threshold",
    "patterns",
    "gatti",
    "x_offsets",
    "y_offsets",
    "bad_columns",
    "bad_rows",
    "hbr_khz",
    "ccd",
    "node",
    "x0",
    "y0",
    "integration",
];
/// Timing mode has no last line, but the model keeps a whole sequence.
const MOST_TIMING_LINES: usize = 16 * LINE;
/// The greatest of a header's 10-bit fields.
const MOST_IN_HEADER: u32 = 1023;

pub struct Settings {
    /// With the mode, the node and the threshold.
    pub header: Header,
    pub gatti: u16,
    pub x_offsets: Vec<u16>,
    pub y_offsets: Vec<u16>,
    /// The parameters of C-PTN, unless the library stays as it is after reset.
    pub library: Option<Vec<u16>>,
    pub is_fast: bool,
    scene: Scene,
}

impl Setup for Settings {
    type Format = Hbr;

    const CLOCKS_PER_PIXEL: u64 = 100;

    fn read(source: &Source) -> Result<Self> {
        let mode = source
            .table
            .require("mode", "\"imaging\"")?
            .choice(&MODES)?;
        let table = source.section("settings", &KEYS)?;
        let number =
            |name, range, default| table.number_or(name, range, default).map(|it| it as u16);
        let scene = Scene::read(
            source,
            if mode == Mode::Timing {
                MOST_TIMING_LINES
            } else {
                LINE
            },
        )?;
        let gatti = number("gatti", 0..=255, 0)?;
        let y_offsets = read_offsets(
            &table,
            ["y_offsets", "bad_rows", "row"],
            vec![0; scene.height.min(LINE)],
        )?;
        // What the user subtracts by other means is not subtracted twice.
        let common = gatti
            + y_offsets
                .iter()
                .min()
                .filter(|&&it| it != INHIBIT)
                .unwrap_or(&0);
        let levels = if scene.has_dark_image() {
            (0..scene.width).map(|x| scene.level(x..x + 1)).collect()
        } else {
            vec![scene.level(0..scene.width); scene.width]
        };
        let levels = levels
            .iter()
            .map(|level| level.saturating_sub(common).min(INHIBIT - 1));
        Ok(Self {
            header: Header {
                gatti_is_zero: gatti == 0,
                ccd: number("ccd", 1..=7, 1)? as u8,
                node: number("node", 0..=1, 0)? as u8,
                mode,
                threshold: number("threshold", 0..=FULL_SCALE.into(), DEFAULT_THRESHOLD.into())?,
                frame: 0,
                window: [
                    number("x0", 0..=MOST_IN_HEADER, 0)?,
                    number("y0", 0..=MOST_IN_HEADER, 0)?,
                    (scene.width % LINE) as u16,
                    (scene.height % LINE) as u16,
                ],
                integration: number("integration", 0..=MOST_IN_HEADER, 0)?,
            },
            gatti,
            x_offsets: read_offsets(
                &table,
                ["x_offsets", "bad_columns", "column"],
                levels.collect(),
            )?,
            y_offsets,
            library: table.get("patterns").map(library::read).transpose()?,
            is_fast: table.choice_or("hbr_khz", &[("500", false), ("5000", true)], true)?,
            scene,
        })
    }

    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn format(&self) -> Hbr {
        Hbr::default()
    }

    fn rules(&self) -> Option<Rules> {
        let mode = self.header.mode;
        (mode != Mode::Transparent).then_some(Rules {
            most_pixels: if mode == Mode::Timing { 2 } else { usize::MAX },
            threshold_splits: true,
            zero_error: 0,
            has_own_shapes: self.library.is_some(),
        })
    }

    fn response(&self, x: usize, y: usize) -> Option<Response> {
        let offsets = [self.x_offsets[x], self.y_offsets[y % LINE]];
        (!offsets.contains(&INHIBIT)).then(|| Response {
            zero: (self.gatti + offsets[0] + offsets[1]).into(),
            threshold: self.header.threshold.into(),
        })
    }
}

/// The offsets under the first key, with the lines under the second inhibited.
fn read_offsets(
    table: &Table,
    [key, bad_key, each]: [&str; 3],
    mut offsets: Vec<u16>,
) -> Result<Vec<u16>> {
    if let Some(entry) = table.get(key) {
        for (item, offset) in entry.spread(offsets.len(), each)?.iter().zip(&mut offsets) {
            *offset = item.number(0..=INHIBIT.into())? as u16;
        }
    }
    let last = offsets.len() as u32 - 1;
    for bad in table.list(bad_key, |item| item.number(0..=last))? {
        offsets[bad as usize] = INHIBIT;
    }
    Ok(offsets)
}
