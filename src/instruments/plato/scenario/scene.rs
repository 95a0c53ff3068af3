//! A scenario's `[scene]`: what the CCDs see.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use feegate_icd::plato::{COLUMNS, Profile};
use feegate_model::plato::Scene;
use feegate_testbench::plato::Layout;

use super::image::{ImageScene, Levels, Scenes, still};
use super::stars::StarField;
use crate::files::document::Entry;
use crate::files::output::warn;
use crate::files::picture::Cube;

pub const MAX_STARS: u32 = 1_000_000;

/// Where `brightest` finds stars.
pub enum Stars {
    /// Its rows count from the first that is read.
    Field(StarField),
    Image(ImageScene),
}

pub fn read(
    section: Option<Entry>,
    layout: &Layout,
    readouts: u32,
) -> Result<(Scenes, Option<Stars>)> {
    let Some(section) = section else {
        return Ok((still(|_, _, _, _| 0), None));
    };
    let table = section.table(&["image", "scale", "stars", "seed", "prescan", "bias"])?;
    if let (Some(scale), None) = (table.get("scale"), table.get("image")) {
        return Err(scale.error("`scale` belongs to an `image`; add one, or remove it"));
    }
    let (columns, rows) = lit_area(layout);
    let levels = Levels {
        prescan: table.number_or("prescan", 0..=columns - 1, 0)?,
        bias: table.number_or("bias", 0..=u16::MAX.into(), 0)? as u16,
    };
    match (table.get("image"), table.get("stars"), table.get("seed")) {
        (Some(_), Some(stars), _) => {
            Err(stars.error("a scene is an `image` or `stars`, not both; remove one"))
        }
        (_, None, Some(seed)) => {
            Err(seed.error("`seed` belongs to a star field; add `stars = 100`, or remove it"))
        }
        (None, Some(stars), _) => {
            let field = StarField {
                seed: table.number_or("seed", 0..=u32::MAX, 1)?.into(),
                stars: stars.number(0..=MAX_STARS)? as usize,
                rows: rows.len() as u32,
                columns,
                levels,
            };
            let sky = field.scene();
            // Earlier rows wrap round to far beyond the field, where there is no light.
            let scene = move |ccd, side, row: u32, column| {
                sky.pixel(ccd, side, row.wrapping_sub(rows.start), column)
            };
            Ok((still(scene), Some(Stars::Field(field))))
        }
        (Some(entry), None, None) => {
            let (path, cube) = entry.image(table.get("scale"))?;
            warn_of_size(&path, &cube, layout, levels);
            cube.warn_of_planes(&path, readouts);
            let image = ImageScene::new(cube, levels, rows.end, columns).read_from(rows.start);
            image.warn_of_losses(&path);
            Ok((image.scenes(), Some(Stars::Image(image))))
        }
        (None, None, None) => Ok((still(move |_, _, _, _| levels.bias), None)),
    }
}

/// The columns of a side and the rows that are both read and on the CCD.
pub fn lit_area(layout: &Layout) -> (u32, Range<u32>) {
    let Range { start, end } = layout.image_rows();
    let rows = start.min(layout.rows)..end.min(layout.rows);
    (layout.columns.min(COLUMNS), rows)
}

fn warn_of_size(path: &Path, cube: &Cube, layout: &Layout, levels: Levels) {
    let (columns, rows) = lit_area(layout);
    let (width, height) = (cube.width, cube.height);
    let lit = 2 * (columns - levels.prescan) as usize;
    if width / 2 <= lit / 2 && height <= rows.end as usize && rows.start == 0 {
        return;
    }
    let loss = match layout.profile() {
        Profile::Draft(_) => {
            format!(
                "GEOMETRY has room for {lit} x {}; the rest is not read",
                rows.end
            )
        }
        Profile::Flight if rows.is_empty() || height <= rows.start as usize => format!(
            "its rows are the CCD's, and v_start to v_end are {} to {}; none of it is read",
            layout.first_row, layout.last_row
        ),
        Profile::Flight => format!(
            "v_start, v_end and h_end reach only rows {} to {} and {lit} columns; the rest is not read",
            rows.start,
            rows.end - 1
        ),
    };
    warn!(
        "{} is {width} x {height} pixels, but {loss}",
        path.display()
    );
}
