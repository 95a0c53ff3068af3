//! A scenario's `[scene]`: what the CCDs see.

use anyhow::Result;
use feegate_testbench::plato::Layout;

use super::image::{ImageScene, Levels, Scenes, still};
use super::stars::StarField;
use crate::files::document::Entry;
use crate::files::output::warn;

pub const MAX_STARS: u32 = 1_000_000;

/// Where `brightest` finds stars.
pub enum Stars {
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
            Ok((still(field.scene()), Some(Stars::Field(field))))
        }
        (Some(entry), None, None) => {
            let (path, cube) = entry.image(table.get("scale"))?;
            let (width, height) = (cube.width, cube.height);
            let lit = 2 * (layout.columns - levels.prescan) as usize;
            if width / 2 > lit / 2 || height > layout.rows as usize {
                warn!(
                    "{} is {width} x {height} pixels, but GEOMETRY has room for {lit} x {}; the rest is not read",
                    path.display(),
                    layout.rows
                );
            }
            cube.warn_of_planes(&path, readouts);
            let image = ImageScene::new(cube, levels, layout.rows, layout.columns);
            image.warn_of_losses(&path);
            Ok((image.scenes(), Some(Stars::Image(image))))
        }
        (None, None, None) => Ok((still(move |_, _, _, _| levels.bias), None)),
    }
}
