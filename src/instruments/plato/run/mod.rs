//! `feegate run` for a PLATO camera.

mod camera;
mod check;
mod frame;
pub mod pictures;
mod progress;
mod reach;
mod session;
mod timing;

use anyhow::{Context, Result};
use camera::TappedCamera;
pub use check::chosen_side;
use feegate_testbench::plato::Dpu;
pub use frame::Frame;
use progress::ReadoutProgress;
use session::Session;

use super::scenario::Scenario;
use crate::files::output::warn;
use crate::job::{Plan, SEED, Source, Stage, Stop};

pub fn plan(source: &Source) -> Result<Plan> {
    let scenario = Scenario::read(source)?;
    timing::check_internal_sync(&scenario).with_context(|| source.path.display().to_string())?;
    for warning in reach::warnings(&scenario)
        .into_iter()
        .chain(timing::overrun(&scenario))
    {
        warn!("{}: {warning}", source.path.display());
    }
    Ok(Plan {
        span: scenario.wave,
        play: Box::new(move |stage| play(&scenario, stage)),
    })
}

fn play(scenario: &Scenario, stage: Stage) -> Result<String, Stop> {
    let progress = ReadoutProgress::new(scenario, stage.engine.is_some());
    Session {
        scenario,
        dpu: Dpu::with_profile(
            scenario.profile(),
            TappedCamera::new(scenario, stage.engine, SEED)?,
        ),
        folder: stage.folder,
        capture: stage.capture,
        cue: stage.cue,
        progress,
        synced_at: Default::default(),
    }
    .run()
}
