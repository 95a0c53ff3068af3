//! `feegate serve` for a PLATO camera.

mod model;
mod pins;
mod refusal;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use feegate_icd::plato::map::field;
use feegate_icd::plato::{CCDS, Camera};
use feegate_model::plato::Scene;
use feegate_testbench::Core;

use super::camera;
use super::scenario::image::{Levels, image_scene};
use crate::files::picture::read_image;
use crate::job::served::{Served, SyncSource};

pub fn prepare(core: &Core, sync: Option<SyncSource>, image: Option<&Path>) -> Result<Served> {
    let camera = camera(core);
    let scene: Arc<dyn Scene> = match image {
        // Where the overscan starts is known only at each sync.
        Some(path) => Arc::new(image_scene(read_image(path)?, Levels::default(), u32::MAX)),
        None => Arc::new(|_, _, _, _| 0),
    };
    let period_in_flight = Duration::from_millis(match camera {
        Camera::Normal => 6250,
        Camera::Fast => 2500,
    });
    let sync = sync.unwrap_or(SyncSource::Every(period_in_flight));
    Ok(Served {
        links: camera.links(),
        sync,
        start: Box::new(move |engine| {
            Ok(match engine {
                Some(engine) => Box::new(pins::Pins::new(camera, engine, scene)?),
                None => Box::new(model::Model::new(camera, scene, sync)),
            })
        }),
    })
}

/// Whether a pulse comes with `sync_major`.
fn is_major(pulse: usize) -> bool {
    pulse.is_multiple_of(CCDS)
}

/// `scene` with dark overscan lines, which start where this value of GEOMETRY ends the image.
fn exposure(scene: &Arc<dyn Scene>, geometry: u32) -> impl Scene + use<> {
    let (scene, rows) = (Arc::clone(scene), field::ROWS.get(geometry));
    move |ccd, side, row, column| {
        if row < rows {
            scene.pixel(ccd, side, row, column)
        } else {
            0
        }
    }
}
