//! `feegate run`

mod camera;
mod check;
mod frame;
mod interrupt;
pub mod pictures;
mod progress;
mod session;
#[cfg(test)]
mod tests;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use camera::TappedCamera;
pub use check::chosen_side;
use feegate_sim::{Engine, Recorder, Recording, Waveform};
use feegate_testbench::Failure;
use feegate_testbench::plato::Dpu;
pub use frame::Frame;
use progress::Progress;
use session::{Session, Stop};

use crate::Status;
use crate::engine::EngineKind;
use crate::output::{NewFile, say};
use crate::scenario::Scenario;

/// For Verilator's initial state and the phases of the links, so that a run repeats exactly.
const SEED: u64 = 1;

/// Run a core on your own scenario, check it, and write its packets and images
#[derive(clap::Args)]
pub struct Arguments {
    /// The core, mode, registers, windows and scene
    #[arg(value_name = "SCENARIO.toml")]
    scenario: PathBuf,
    /// What runs the core [default: model, or verilator with --wave]
    #[arg(long, value_name = "E")]
    engine: Option<EngineKind>,
    /// The folder for the results [default: SCENARIO-out]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the ports as wave.vcd, over the span in the scenario's [wave]
    #[arg(long)]
    wave: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let kind = match (arguments.engine, arguments.wave) {
        (Some(EngineKind::Model), true) => {
            bail!(
                "the model has no pins for --wave to show; use --engine verilator, rust or lockstep"
            )
        }
        (None, true) => EngineKind::Verilator,
        (chosen, _) => chosen.unwrap_or_default(),
    };
    let scenario = Scenario::read(&arguments.scenario)?;
    let folder = arguments.out.clone().unwrap_or_else(|| {
        let mut name = arguments
            .scenario
            .file_stem()
            .unwrap_or_default()
            .to_owned();
        name.push("-out");
        name.into()
    });
    let engine = kind.start(scenario.core, SEED)?;
    simulate(&scenario, engine, arguments.wave, &folder)
}

/// Without an engine it runs the model.
fn simulate(
    scenario: &Scenario,
    engine: Option<Box<dyn Engine>>,
    with_wave: bool,
    folder: &Path,
) -> Result<Status> {
    let (engine, recording) = match engine {
        Some(engine) if with_wave => {
            let (recorder, recording) = Recorder::new(engine);
            if scenario.wave.readout.is_none() {
                recording.schedule(scenario.wave.start.into(), scenario.wave.clocks.into());
            }
            (Some(Box::new(recorder) as Box<dyn Engine>), Some(recording))
        }
        engine => (engine, None),
    };

    let verdict = interrupt::deferred(|| capture(scenario, engine, recording.as_ref(), folder))?;
    match recording.map(Recording::finish) {
        Some(Some(waveform)) => write_waveform(&waveform, &folder.join("wave.vcd"))?,
        Some(None) => eprintln!(
            "warning: no waveform, since the run ended before its span began; lower `start` in [wave]"
        ),
        None => {}
    }
    match &verdict {
        Ok(checked) => say!("passed: {checked}; the results are in {}", folder.display()),
        Err(failure) => {
            say!("failed: {failure}");
            if let Some(waveform) = failure.waveform() {
                write_waveform(waveform, &folder.join("mismatch.vcd"))?;
            }
        }
    }
    Ok(Status::passed_if(verdict.is_ok()))
}

/// Runs the scenario into the capture file, which is kept if the run came to a verdict.
fn capture(
    scenario: &Scenario,
    engine: Option<Box<dyn Engine>>,
    recording: Option<&Recording>,
    folder: &Path,
) -> Result<Result<String, Failure>> {
    let mut outcome = Ok(Ok(String::new()));
    let saved = NewFile::create(&folder.join("packets.ssdtp"))?.finish(|capture| {
        let progress = Progress::new(scenario, engine.is_some());
        let ended = TappedCamera::new(scenario, engine, SEED)
            .map_err(Stop::from)
            .and_then(|camera| {
                let dpu = Dpu::new(camera);
                Session {
                    scenario,
                    dpu,
                    folder,
                    capture,
                    recording,
                    progress,
                }
                .run()
            });
        outcome = match ended {
            _ if interrupt::is_pending() => return Err(ErrorKind::Interrupted.into()),
            Ok(checked) => Ok(Ok(checked)),
            Err(Stop::Failed(failure)) => Ok(Err(failure)),
            Err(Stop::Capture(error)) => return Err(error),
            Err(Stop::Pictures(error)) => Err(error),
        };
        match outcome {
            Ok(_) => Ok(()),
            Err(_) => Err(io::Error::other("the run did not end")),
        }
    });
    let verdict = outcome?;
    saved.map(|()| verdict)
}

fn write_waveform(waveform: &Waveform, path: &Path) -> Result<()> {
    interrupt::deferred(|| NewFile::create(path)?.finish(|out| waveform.write_vcd(out)))?;
    say!("waveform: {}", path.display());
    Ok(())
}
