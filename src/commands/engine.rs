//! The four ways to run a core.

use std::time::Duration;

use anyhow::{Context, Result};
use feegate_hdl::Design;
use feegate_sim::{BuildError, Coverage, Engine, Lockstep, VerilatedModel};
use feegate_testbench::Core;
use indicatif::ProgressBar;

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
    /// The core at its pins, or `None` for the golden model, which has none.
    pub fn start(self, core: &Core, seed: u64) -> Result<Option<Box<dyn Engine>>> {
        let verilog = || anyhow::Ok(compile(&core.emit()?, core.name(), None)?.start(seed));
        Ok(match self {
            Self::Model => None,
            Self::Rust => Some(core.native()),
            Self::Verilator => Some(Box::new(verilog()?)),
            Self::Lockstep => Some(Box::new(Lockstep::new(core.native(), verilog()?))),
        })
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
    let spinner =
        ProgressBar::new_spinner().with_message(format!("compiling {source} with Verilator"));
    spinner.enable_steady_tick(Duration::from_millis(100));
    let model = interrupt::with_grace(build);
    spinner.finish_and_clear();
    model?.with_context(|| format!("cannot compile {source}"))
}
