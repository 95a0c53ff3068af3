//! An image as the scene of every CCD.

use std::path::Path;
use std::sync::Arc;

use feegate_icd::plato::Side;
use feegate_icd::plato::list::Window;
use feegate_model::plato::Scene;
use feegate_testbench::plato::Layout;

use super::peaks;
use crate::files::output::warn;
use crate::files::picture::{Cube, Image};

/// The scene of each readout.
pub type Scenes = Arc<dyn Fn(u32) -> Arc<dyn Scene> + Send + Sync>;

/// One scene for all readouts.
pub fn still(scene: impl Scene + 'static) -> Scenes {
    let scene: Arc<dyn Scene> = Arc::new(scene);
    Arc::new(move |_| Arc::clone(&scene))
}

/// What the electronics add to a scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels {
    /// The columns without light that each side reads first.
    pub prescan: u32,
    /// Added to every pixel, prescan and overscan included.
    pub bias: u16,
}

/// The image is the CCD as seen, so each side reads from its own edge to the middle.
#[derive(Clone)]
pub struct ImageScene {
    cube: Arc<Cube>,
    levels: Levels,
    /// The rows of the image that are read, and the columns on each side.
    rows: usize,
    columns: usize,
    /// The rows before this one are dumped.
    first_row: usize,
}

impl ImageScene {
    /// The overscan starts at row `rows`. A side has `columns`, prescan included.
    pub fn new(cube: Cube, levels: Levels, rows: u32, columns: u32) -> Self {
        Self {
            rows: cube.height.min(rows as usize),
            columns: (cube.width / 2).min((columns - levels.prescan) as usize),
            cube: Arc::new(cube),
            levels,
            first_row: 0,
        }
    }

    /// Leaves the rows before this one out of its warnings and its search for stars.
    pub fn read_from(self, row: u32) -> Self {
        let first_row = self.rows.min(row as usize);
        Self { first_row, ..self }
    }

    /// A plane for each readout.
    pub fn scenes(&self) -> Scenes {
        let image = self.clone();
        Arc::new(move |readout| {
            let (image, start) = (image.clone(), image.cube.plane_start(readout));
            Arc::new(move |_ccd: usize, side: Side, row: u32, column: u32| {
                let light = (column.checked_sub(image.levels.prescan))
                    .map(|column| (column as usize, row as usize))
                    .filter(|&(x, y)| x < image.columns && y < image.rows)
                    .map(|(x, y)| match side {
                        Side::Left => y * image.cube.width + x,
                        Side::Right => (y + 1) * image.cube.width - 1 - x,
                    })
                    .map_or(0, |at| image.cube.pixels[start + at]);
                light.saturating_add(image.levels.bias)
            })
        })
    }

    /// Warns of a middle column that no side reads, and of pixels that the bias saturates.
    pub fn warn_of_losses(&self, path: &Path) {
        let (name, width, bias) = (path.display(), self.cube.width, self.levels.bias);
        if width % 2 == 1 && self.columns == width / 2 {
            warn!(
                "{name} is {width} pixels wide, so neither side reads its middle column, {}; give it an even width",
                width / 2
            );
        }
        let planes = 0..self.cube.planes() as u32;
        let saturated = (planes.flat_map(|plane| self.read_pixels(plane)))
            .filter(|pixel| pixel.checked_add(bias).is_none())
            .count();
        if saturated > 0 {
            warn!(
                "{name}: `bias` of {bias} saturates {saturated} of {} pixels at 65535; lower it or `scale`",
                self.cube.planes() * (self.rows - self.first_row) * 2 * self.columns
            );
        }
    }

    /// The centres of up to `count` stars in the first plane, brightest first.
    pub fn brightest(&self, count: usize, layout: &Layout) -> Vec<Window> {
        let seen = Image {
            width: 2 * self.columns,
            height: self.rows - self.first_row,
            pixels: self.read_pixels(0).collect(),
        };
        let reach = [layout.window_width, layout.window_height].map(|size| size as usize / 2);
        let on_its_side = |[x, y]: [usize; 2]| {
            let (side, x) = if x < self.columns {
                (Side::Left, x)
            } else {
                (Side::Right, seen.width - 1 - x)
            };
            Window {
                side,
                x: self.levels.prescan + x as u32,
                y: (self.first_row + y) as u32,
            }
        };
        let peaks = peaks::brightest(&seen, reach, count);
        peaks.into_iter().map(on_its_side).collect()
    }

    /// Those of a plane that either side reads, row after row.
    fn read_pixels(&self, plane: u32) -> impl Iterator<Item = u16> {
        let rows = self.cube.plane(plane).chunks(self.cube.width);
        (rows.take(self.rows).skip(self.first_row))
            .flat_map(|row| [&row[..self.columns], &row[row.len() - self.columns..]])
            .flatten()
            .copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(scene: &Arc<dyn Scene>, side: Side, row: u32) -> [u16; 4] {
        [0, 1, 2, 3].map(|column| scene.pixel(3, side, row, column))
    }

    fn image_scene(levels: Levels, rows: u32) -> Arc<dyn Scene> {
        let cube = Cube {
            width: 5,
            height: 2,
            pixels: vec![1, 2, 3, 4, 65530, 6, 7, 8, 9, 10],
        };
        ImageScene::new(cube, levels, rows, 4).scenes()(0)
    }

    #[test]
    fn each_side_reads_from_its_edge_to_the_middle() {
        let scene = image_scene(Levels::default(), 10);
        assert_eq!(line(&scene, Side::Left, 1), [6, 7, 0, 0]);
        assert_eq!(line(&scene, Side::Right, 1), [10, 9, 0, 0]);
        assert_eq!(line(&scene, Side::Left, 2), [0; 4]);
    }

    #[test]
    fn prescan_and_overscan_hold_only_the_bias() {
        let scene = image_scene(
            Levels {
                prescan: 1,
                bias: 100,
            },
            1,
        );
        assert_eq!(line(&scene, Side::Left, 0), [100, 101, 102, 100]);
        assert_eq!(line(&scene, Side::Right, 0), [100, 65535, 104, 100]);
        assert_eq!(line(&scene, Side::Left, 1), [100; 4]);
    }
}
