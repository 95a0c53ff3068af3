//! `feegate serve` for a PLATO camera.

mod model;
mod pins;
mod refusal;

use std::time::Duration;

use anyhow::Result;
use feegate_icd::plato::{CCDS, Camera, Profile};
use feegate_model::plato::Scene;
use feegate_testbench::Core;

use super::profile;
use super::scenario::image::{ImageScene, Levels, Scenes, still};
use crate::files::picture::read_image;
use crate::job::served::{ImageFile, Options, Served, SyncSource};

pub fn prepare(core: &Core, options: Options) -> Result<Served> {
    let Options {
        sync,
        image,
        is_long_wave,
    } = options;
    anyhow::ensure!(
        !is_long_wave,
        "{} is no SPU; leave --long-wave out",
        core.name()
    );
    let profile = profile(core);
    let camera = profile.camera();
    let scenes = match image {
        Some(ImageFile { path, scale }) => {
            // GEOMETRY is known only at each sync.
            let image = ImageScene::new(
                read_image(path, scale)?,
                Levels::default(),
                u32::MAX,
                u32::MAX,
            );
            image.warn_of_losses(path);
            image.scenes()
        }
        None => still(|_, _, _, _| 0),
    };
    let period_in_flight = Duration::from_millis(match camera {
        Camera::Normal => 6250,
        Camera::Fast => 2500,
    });
    let sync = sync.unwrap_or(SyncSource::Every(period_in_flight));
    Ok(Served {
        links: camera.links(),
        sync,
        has_zeromq: profile == Profile::Flight,
        start: Box::new(move |engine| {
            Ok(match engine {
                Some(engine) => Box::new(pins::Pins::new(profile, engine, scenes)?),
                None => Box::new(model::Model::new(profile, scenes, sync)),
            })
        }),
    })
}

/// Whether a pulse comes with `sync_major`.
fn is_major(pulse: usize) -> bool {
    pulse.is_multiple_of(CCDS)
}

/// A readout's scene with dark overscan lines, which follow the image's `rows`.
fn exposure(scenes: &Scenes, readout: u32, rows: u32) -> impl Scene + use<> {
    let scene = scenes(readout);
    move |ccd, side, row, column| {
        if row < rows {
            scene.pixel(ccd, side, row, column)
        } else {
            0
        }
    }
}
