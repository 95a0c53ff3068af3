//! The four ways to run a core.

use std::time::Duration;

use anyhow::{Context, Result};
use feegate_hdl::Design;
use feegate_sim::{BuildError, Coverage, Engine, VerilatedModel};
use feegate_testbench::Core;
use indicatif::ProgressBar;

use super::evidence::Started;
use crate::files::interrupt;

/// What runs a core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum EngineKind {
    /// The golden model, a packet at a time
    #[default]
    Model,
    /// The Rust-HDL blocks, at their pins
    Rust,
    /// The Verilog, at its pins
    Verilator,
    /// Both of those, compared on every clock
    Lockstep,
}

impl EngineKind {
    /// `None` for the golden model, which has no pins. Verilator `shows_inside` only on request,
    /// since that slows it.
    pub fn start(
        self,
        core: &'static Core,
        seed: u64,
        shows_inside: bool,
    ) -> Result<Option<Started>> {
        let verilog = || compile(&core.emit()?, core.name(), None);
        let engine: Box<dyn Engine> = match self {
            Self::Model => return Ok(None),
            Self::Rust => core.native(),
            Self::Verilator if shows_inside => {
                let model = verilog()?;
                Box::new(spinning(core.name(), || model.start_probed(seed))?)
            }
            Self::Verilator => Box::new(verilog()?.start(seed)),
            Self::Lockstep => return Ok(Some(Started::in_lockstep(core, verilog()?, seed))),
        };
        Ok(Some(engine.into()))
    }
}

/// `source` tells the user where the Verilog came from.
pub fn compile(
    design: &Design,
    source: &str,
    coverage: Option<&Coverage>,
) -> Result<VerilatedModel> {
    compile_by(source, || match coverage {
        Some(coverage) => VerilatedModel::build_counting(design, coverage),
        None => VerilatedModel::build(design),
    })
}

/// Shows a spinner while `build` runs.
pub fn compile_by(
    source: &str,
    build: impl FnOnce() -> Result<VerilatedModel, BuildError>,
) -> Result<VerilatedModel> {
    spinning(source, build)?.with_context(|| format!("cannot compile {source}"))
}

fn spinning<T>(source: &str, build: impl FnOnce() -> T) -> Result<T> {
    let spinner =
        ProgressBar::new_spinner().with_message(format!("compiling {source} with Verilator"));
    spinner.enable_steady_tick(Duration::from_millis(100));
    let built = interrupt::with_grace(build);
    spinner.finish_and_clear();
    Ok(built?)
}
