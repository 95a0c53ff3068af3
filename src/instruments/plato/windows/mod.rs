//! The window lists of a camera's four CCDs.

#[cfg(test)]
mod tests;
mod unused;

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::{CCDS, COLUMNS, Camera, Profile, Side, flight, map};
use feegate_testbench::Core;
use feegate_testbench::plato::Layout;

use super::names::CCD_COUNTING;
use super::profile;
use crate::files::output::warn;
use crate::files::table::Columns;
use crate::files::text::{fold, quote, whole_number};
use crate::job::WindowList;

/// What a window is given by, in the order that [`Lists::add_written`] takes.
pub const NAMES: [&str; 4] = ["ccd", "side", "x", "y"];

const TABLE: Columns<4> = Columns {
    names: NAMES,
    row: "window",
    is_word: |word| side_named(word).is_some(),
};

/// The lists for a table of windows, at the core's full size.
pub fn read(core: &Core, path: &Path) -> Result<Vec<WindowList>> {
    let mut lists = Lists::new(match profile(core) {
        Profile::Draft(camera) => Layout::new(camera),
        // Only the size of the CCD matters, which no setting changes.
        Profile::Flight => Layout::flight(0, |_| 0)?,
    });
    lists.add_table(path)?;
    Ok(lists.placed().into())
}

/// Windows that start on their CCD, and together fit the list memory.
#[derive(Debug)]
pub struct Lists {
    layout: Layout,
    windows: [Vec<Window>; CCDS],
    /// By CCD, how many of them the user wrote out.
    written: [usize; CCDS],
    /// By CCD, the words that head a row's or column's group of windows.
    heads: HashSet<(usize, u16)>,
    /// By CCD, the words of its list.
    lengths: [usize; CCDS],
}

impl Lists {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            windows: Default::default(),
            written: [0; CCDS],
            heads: HashSet::new(),
            lengths: [0; CCDS],
        }
    }

    /// A CCD's windows, in the order that they were given.
    pub fn of(&self, ccd: usize) -> &[Window] {
        &self.windows[ccd]
    }

    /// How many of a CCD's windows come from a table or a list, and not from its stars.
    pub fn written(&self, ccd: usize) -> usize {
        self.written[ccd]
    }

    pub fn count(&self) -> usize {
        self.windows.iter().map(Vec::len).sum()
    }

    pub fn add_table(&mut self, path: &Path) -> Result<()> {
        let titles = TABLE.read(path, |row| self.add_written(row))?;
        for warning in unused::warnings(&titles, self.layout.profile()) {
            warn!("{}: {warning}", path.display());
        }
        Ok(())
    }

    /// Adds a window from the user's words for each of [`NAMES`].
    pub fn add_written(&mut self, [ccd, side, x, y]: [&str; 4]) -> Result<(), String> {
        let mut named = NAMES.into_iter().zip([ccd, side, x, y]);
        if let Some((name, _)) = named.find(|(_, text)| text.is_empty()) {
            return Err(format!("{name} is empty; fill it in, or remove the window"));
        }
        let number = |name: &str, text: &str, count: u32, counted: &str| {
            whole_number(text, 0..=count - 1)
                .map_err(|problem| format!("{name} is {}, {problem} ({counted})", quote(text)))
        };
        let (counting, columns) = match self.layout.profile() {
            Profile::Draft(_) => ("the CCDs count from 0", self.layout.columns),
            Profile::Flight => (CCD_COUNTING, COLUMNS),
        };
        let ccd = number("ccd", ccd, CCDS as u32, counting)?;
        let window = Window {
            side: side_named(side).ok_or_else(|| {
                format!(
                    "side is {}; write left or right, E or F, or 0 or 1",
                    quote(side)
                )
            })?,
            x: number("x", x, columns, "the columns of one side of the CCD")?,
            y: number("y", y, self.layout.rows, "the rows of the CCD")?,
        };
        self.written[ccd as usize] += 1;
        self.add(ccd as usize, window)
    }

    /// Adds a window that starts on its CCD.
    pub fn add(&mut self, ccd: usize, window: Window) -> Result<(), String> {
        let camera = self.layout.camera;
        let head = match camera {
            Camera::Normal => list::y_word(window.y),
            Camera::Fast => list::x_word(window.side, window.x),
        };
        let words = 1 + usize::from(!self.heads.contains(&(ccd, head)));
        let (before, room) = (self.count(), camera.list_bytes() as usize / 2);
        if self.heads.len() + before + words > room {
            return Err(format!(
                "this window does not fit: the list memory holds {room} words for all CCDs, and \
                 the {before} windows before it fill that; use fewer windows"
            ));
        }
        let length = flight::map::WIN_LIST_LENGTH[ccd].field;
        if self.layout.profile() == Profile::Flight
            && self.lengths[ccd] + words > length.max() as usize
        {
            return Err(format!(
                "this window does not fit: {} allows {} words, and the {} windows of CCD {ccd} \
                 before it fill that; use fewer windows ({CCD_COUNTING})",
                length.name,
                length.max(),
                self.windows[ccd].len()
            ));
        }
        self.lengths[ccd] += words;
        self.heads.insert((ccd, head));
        self.windows[ccd].push(window);
        Ok(())
    }

    /// The four sorted lists, one after another from the start of the list memory.
    pub fn placed(&self) -> [WindowList; CCDS] {
        let mut next = map::LIST_BASE;
        std::array::from_fn(|ccd| {
            let words = list::words(self.layout.camera, self.of(ccd));
            // After lists that fill the memory, `next` is no valid pointer.
            let address = if words.is_empty() {
                map::LIST_BASE
            } else {
                next
            };
            next += 2 * words.len() as u32;
            WindowList {
                ccd,
                address,
                words,
                names: match self.layout.profile() {
                    Profile::Draft(_) => ["pointer", "length"],
                    Profile::Flight => [flight::map::WIN_LIST_PTR, flight::map::WIN_LIST_LENGTH]
                        .map(|settings| settings[ccd].field.name),
                },
            }
        })
    }
}

pub fn side_named(name: &str) -> Option<Side> {
    match whole_number(name, 0..=1) {
        Ok(number) => Some(Side::BOTH[number as usize]),
        Err(_) => match fold(name).as_str() {
            "left" | "e" => Some(Side::Left),
            "right" | "f" => Some(Side::Right),
            _ => None,
        },
    }
}
