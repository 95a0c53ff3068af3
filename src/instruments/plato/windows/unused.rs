//! Columns of a window table that look as if they would count, and do not.

use feegate_icd::plato::Profile;

use crate::files::text::{fold, listed, quote};

const MOST_SHOWN: usize = 8;

struct Kind {
    /// Whole titles, as [`fold`] gives them.
    titles: &'static [&'static str],
    /// What any title of this kind may contain.
    parts: &'static [&'static str],
    reason: fn(Profile) -> &'static str,
}

const KINDS: [Kind; 3] = [
    Kind {
        titles: &[
            "w", "h", "dx", "dy", "nx", "ny", "ncols", "nrows", "cols", "columns", "rows", "x2",
            "y2", "xmax", "ymax", "xend", "yend",
        ],
        parts: &["width", "height", "size"],
        reason: |profile| match profile {
            Profile::Draft(_) => "WINDOW_SIZE decides the size of all windows",
            Profile::Flight => {
                "ccdN_win_size_x and ccdN_win_size_y decide the size of a CCD's windows"
            }
        },
    },
    Kind {
        titles: &[
            "enable", "enabled", "disabled", "active", "use", "used", "keep", "skip", "ignore",
            "include", "exclude", "selected", "valid",
        ],
        parts: &[],
        reason: |_| "every row is a window, so remove those that you do not want",
    },
    Kind {
        titles: &["readout", "frame", "camera", "cam"],
        parts: &[],
        reason: |_| "all rows are for one camera, and for every readout of their CCD",
    },
];

pub fn warnings(titles: &[String], profile: Profile) -> impl Iterator<Item = String> {
    KINDS.iter().filter_map(move |kind| {
        let is_of_kind = |title: &&String| {
            // A unit may follow.
            let name = fold(title.split(['(', '[']).next().unwrap_or(title));
            kind.titles.contains(&name.as_str()) || kind.parts.iter().any(|it| name.contains(it))
        };
        let found = titles.iter().filter(is_of_kind).take(MOST_SHOWN);
        let found: Vec<_> = found.map(|title| quote(title)).collect();
        let found: Vec<_> = found.iter().map(String::as_str).collect();
        let (noun, verb) = match found.len() {
            0 => return None,
            1 => ("column", "is"),
            _ => ("columns", "are"),
        };
        Some(format!(
            "the {noun} {} {verb} ignored; {}",
            listed(&found),
            (kind.reason)(profile)
        ))
    })
}
