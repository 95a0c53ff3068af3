//! `feegate run`

#[cfg(test)]
mod tests;

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use feegate_sim::{Engine, Recorder, Recording, Waveform};
use feegate_testbench::{Core, Failure};

use super::engine::EngineKind;
use super::evidence::Started;
use super::instruments;
use crate::files::new_file::save;
use crate::files::output::{say, warn};
use crate::job::{Cue, Plan, SEED, Stage, Status, Stop};

/// Run a core on your own scenario, check it, and write its capture, images and events
#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "SCENARIO.toml", help = scenario_help())]
    scenario: PathBuf,
    /// What runs the core [default: model, or verilator with --wave]
    #[arg(long, value_name = "E")]
    engine: Option<EngineKind>,
    /// The folder for the results [default: SCENARIO-out]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write every signal as wave.vcd, over the span in the scenario's [wave]
    #[arg(long)]
    wave: bool,
}

fn scenario_help() -> String {
    let cores = instruments::cores().join(", ");
    format!("The core, its mode and settings, and the scene [possible cores: {cores}]")
}

/// A scenario file, read and checked.
struct Scenario {
    core: &'static Core,
    capture_name: &'static str,
    plan: Plan,
}

impl Scenario {
    fn read(path: &Path) -> Result<Self> {
        instruments::open(path, |instrument, source| {
            Ok(Self {
                core: source.core,
                capture_name: instrument.capture,
                plan: (instrument.plan)(source)?,
            })
        })
    }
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
    let started = kind.start(scenario.core, SEED, arguments.wave)?;
    simulate(&scenario, started, arguments.wave, &folder)
}

/// Without an engine it runs the model.
fn simulate(
    scenario: &Scenario,
    started: Option<Started>,
    with_wave: bool,
    folder: &Path,
) -> Result<Status> {
    let (engine, witness) = started.map(|it| (it.engine, it.witness)).unzip();
    let (engine, recording) = match engine {
        Some(engine) if with_wave => {
            let (recorder, recording) = Recorder::new(engine);
            let span = scenario.plan.span;
            if span.readout.is_none() {
                recording.schedule(span.start.into(), span.clocks.into());
            }
            (Some(Box::new(recorder) as Box<dyn Engine>), Some(recording))
        }
        engine => (engine, None),
    };

    let verdict = capture(scenario, engine, recording.as_ref(), folder)?;
    match recording.map(Recording::finish) {
        Some(Some(waveform)) => write_waveform(&waveform, scenario.core, &folder.join("wave.vcd"))?,
        Some(None) => {
            warn!("no waveform, since the run ended before its span began; lower `start` in [wave]")
        }
        None => {}
    }
    match &verdict {
        Ok(checked) => say!("passed: {checked}; the results are in {}", folder.display()),
        Err(failure) => {
            say!("failed: {failure}");
            let path = folder.join("mismatch.vcd");
            let lines = witness.map(|it| it.testify(scenario.core, failure, &path));
            lines.iter().flatten().for_each(|line| say!("{line}"));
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
    let saved = save(&folder.join(scenario.capture_name), |capture| {
        let ended = (scenario.plan.play)(Stage {
            engine,
            cue: Cue {
                span: scenario.plan.span,
                recording,
            },
            folder,
            capture,
        });
        outcome = match ended {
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

fn write_waveform(waveform: &Waveform, core: &Core, path: &Path) -> Result<()> {
    save(path, |out| waveform.write_vcd_at(core.clock_hz(), out))?;
    say!("waveform: {}", path.display());
    Ok(())
}
