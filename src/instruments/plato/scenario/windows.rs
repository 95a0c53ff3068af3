//! A scenario's `[windows]`.

use anyhow::Result;
use feegate_icd::plato::CCDS;
use feegate_icd::plato::list::Window;
use feegate_testbench::plato::Layout;

use super::scene::{MAX_STARS, Stars, lit_area};
use crate::files::document::Entry;
use crate::files::output::warn;
use crate::instruments::plato::windows::{Lists, NAMES};

/// Of one CCD's windows together: five times the pixels of a whole CCD.
const MAX_PIXELS: usize = 100_000_000;

/// Those of `file`, then those of `list`, then those on the `brightest` stars.
pub fn read(
    section: Option<Entry>,
    layouts: &[Layout; CCDS],
    stars: Option<&Stars>,
) -> Result<Lists> {
    let layout = layouts[0];
    let mut lists = Lists::new(layout);
    let Some(section) = section else {
        return Ok(lists);
    };
    let table = section.table(&["file", "list", "brightest"])?;
    if let Some(entry) = table.get("file") {
        lists.add_table(&entry.file()?)?;
    }
    if let Some(entry) = table.get("list") {
        entry
            .items()?
            .try_for_each(|item| add_inline(item, &mut lists))?;
    }
    if let Some(entry) = table.get("brightest") {
        for (ccd, stars) in brightest(entry, stars, layouts)?.into_iter().enumerate() {
            for star in stars {
                lists
                    .add(ccd, centred(star, &layouts[ccd]))
                    .map_err(|problem| entry.error(problem))?;
            }
        }
    }
    // No flight list is long enough to reach this, so one size will do for all CCDs.
    let most = MAX_PIXELS / (layout.window_width * layout.window_height) as usize;
    match (0..CCDS).find(|&ccd| lists.of(ccd).len() > most) {
        Some(ccd) => Err(section.error(format!(
            "CCD {ccd} has {} windows, but the limit at this WINDOW_SIZE is {most}; use fewer or smaller ones",
            lists.of(ccd).len()
        ))),
        None => Ok(lists),
    }
}

/// The centres of each CCD's stars, as many as `entry` asks for.
fn brightest(
    entry: Entry,
    stars: Option<&Stars>,
    layouts: &[Layout; CCDS],
) -> Result<Vec<Vec<Window>>> {
    match stars {
        None => Err(entry.error(
            "`brightest` needs a star field or an image; add `stars = 100` or `image` to [scene]",
        )),
        Some(Stars::Field(field)) => {
            let count = entry.number(0..=field.stars as u32)? as usize;
            let on_the_ccd = |star: Window| Window {
                y: star.y + layouts[0].image_rows().start,
                ..star
            };
            let stars = |ccd| field.positions(ccd).into_iter().take(count).map(on_the_ccd);
            Ok((0..CCDS).map(|ccd| stars(ccd).collect()).collect())
        }
        Some(Stars::Image(image)) => {
            let count = entry.number(0..=MAX_STARS)? as usize;
            let mut found: Vec<Vec<Window>> = Vec::new();
            for layout in layouts {
                // The search depends on the size of a window, and is slow.
                let earlier = layouts[..found.len()].iter().position(|it| it == layout);
                found.push(
                    earlier
                        .map_or_else(|| image.brightest(count, layout), |ccd| found[ccd].clone()),
                );
            }
            if let Some(fewest) = found.iter().map(Vec::len).min().filter(|&it| it < count) {
                let problem = format!("`brightest` is {count}, but the image has only {fewest}");
                warn!("{}", entry.error(problem));
            }
            Ok(found)
        }
    }
}

fn add_inline(item: Entry, lists: &mut Lists) -> Result<()> {
    let window = item.table(&NAMES)?;
    let [ccd, side, x, y] = NAMES.map(|name| {
        let entry = window.require(name, "0")?;
        entry
            .written()
            .ok_or_else(|| entry.refuse("but must be a number or a name"))
    });
    lists
        .add_written([&ccd?, &side?, &x?, &y?])
        .map_err(|problem| item.error(problem))
}

/// The window round a star, moved inwards at the edges so that it is whole.
fn centred(star: Window, layout: &Layout) -> Window {
    let start = |centre: u32, size: u32, limit: u32| {
        centre
            .saturating_sub(size / 2)
            .min(limit.saturating_sub(size))
    };
    let (columns, rows) = lit_area(layout);
    Window {
        x: start(star.x, layout.window_width, columns),
        y: start(star.y, layout.window_height, rows.end).max(rows.start),
        ..star
    }
}
