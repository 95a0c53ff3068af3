//! An image as the scene of every CCD.

use std::sync::Arc;

use feegate_icd::plato::Side;
use feegate_model::plato::Scene;

use crate::files::picture::Image;

/// What the electronics add to a scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels {
    /// The columns without light that each side reads first.
    pub prescan: u32,
    /// Added to every pixel, prescan and overscan included.
    pub bias: u16,
}

/// The image is the CCD as seen, so each side reads from its own edge to the middle.
///
/// The overscan starts at row `rows`. Neither side reads the middle column of an odd width.
pub fn image_scene(image: Image, levels: Levels, rows: u32) -> impl Scene + Clone + 'static {
    let image = Arc::new(image);
    move |_ccd: usize, side: Side, row: u32, column: u32| {
        let light = column.checked_sub(levels.prescan).and_then(|column| {
            let (x, y) = (column as usize, row as usize);
            if row >= rows || y >= image.height || x >= image.width / 2 {
                return None;
            }
            let x = match side {
                Side::Left => x,
                Side::Right => image.width - 1 - x,
            };
            image.pixels.get(y * image.width + x).copied()
        });
        light.unwrap_or(0).saturating_add(levels.bias)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(scene: &impl Scene, side: Side, row: u32) -> [u16; 4] {
        [0, 1, 2, 3].map(|column| scene.pixel(3, side, row, column))
    }

    fn image() -> Image {
        Image {
            width: 5,
            height: 2,
            pixels: vec![1, 2, 3, 4, 65530, 6, 7, 8, 9, 10],
        }
    }

    #[test]
    fn each_side_reads_from_its_edge_to_the_middle() {
        let scene = image_scene(image(), Levels::default(), 10);
        assert_eq!(line(&scene, Side::Left, 1), [6, 7, 0, 0]);
        assert_eq!(line(&scene, Side::Right, 1), [10, 9, 0, 0]);
        assert_eq!(line(&scene, Side::Left, 2), [0; 4]);
    }

    #[test]
    fn prescan_and_overscan_hold_only_the_bias() {
        let scene = image_scene(
            image(),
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
