//! A scenario's `[scene]`: what the CCDs see.

use std::sync::Arc;

use anyhow::Result;
use feegate_model::plato::Scene;
use feegate_testbench::plato::Layout;

use super::image::{Levels, image_scene};
use super::stars::StarField;
use crate::files::document::Entry;
use crate::files::output::warn;

const MAX_STARS: u32 = 1_000_000;

/// The scene, and the star field if it is one.
pub fn read(
    section: Option<Entry>,
    layout: &Layout,
) -> Result<(Arc<dyn Scene>, Option<StarField>)> {
    let Some(section) = section else {
        return Ok((Arc::new(|_, _, _, _| 0), None));
    };
    let table = section.table(&["image", "stars", "seed", "prescan", "bias"])?;
    let levels = Levels {
        prescan: table.number_or("prescan", 0..=layout.columns - 1, 0)?,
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
                rows: layout.rows,
                columns: layout.columns,
                levels,
            };
            Ok((Arc::new(field.scene()), Some(field)))
        }
        (Some(entry), None, None) => {
            let (path, image) = entry.image()?;
            let (width, height) = (image.width, image.height);
            let lit = 2 * (layout.columns - levels.prescan) as usize;
            if width / 2 > lit / 2 || height > layout.rows as usize {
                warn!(
                    "{} is {width} x {height} pixels, but GEOMETRY has room for {lit} x {}; the rest is not read",
                    path.display(),
                    layout.rows
                );
            }
            Ok((Arc::new(image_scene(image, levels, layout.rows)), None))
        }
        (None, None, None) => Ok((Arc::new(move |_, _, _, _| levels.bias), None)),
    }
}
