//! Verilog, compiled by Verilator into a shared library and stepped through a small C shim.

mod binding;
mod build;
mod cache;
mod coverage;
mod shim;
mod upsets;
mod wrapper;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use feegate_hdl::{Design, Ports, Probe};

use crate::{BuildError, Engine, StepError};
use binding::{Instance, Library};
use build::{COVERAGE_OPTIONS, PROBE_OPTIONS, Product};
pub use coverage::Coverage;
pub use upsets::NoSuchBit;

/// A compiled design, from which any number of instances can be started, on any thread.
#[derive(Clone)]
pub struct VerilatedModel {
    library: Arc<Library>,
    design: Arc<Design>,
    settings: Arc<[(String, u64)]>,
    coverage: Option<Coverage>,
    /// A second build, which can show its signals. It is slower, so it is made only when asked for.
    probed: Arc<OnceLock<Option<Arc<Library>>>>,
}

/// Steps a block by running its Verilog.
pub struct Verilated {
    instance: Instance,
    was_reset: bool,
    design: Arc<Design>,
    probes: Vec<Probe>,
    coverage: Option<Coverage>,
}

impl VerilatedModel {
    /// Compiles `design`, or finds it in the cache.
    ///
    /// The cache is the folder `FEEGATE_CACHE`, or else `feegate` in the user's cache folder. It
    /// is keyed by the sources, tools and options, and any number of processes may share it. The
    /// C++ compiler is `CXX`, or else `c++`.
    pub fn build(design: &Design) -> Result<Self, BuildError> {
        Self::load(Arc::new(design.clone()), &[], None)
    }

    /// Like [`build`](Self::build), but each instance adds its line and toggle counts to
    /// `coverage` when it is dropped. It runs several times slower.
    pub fn build_counting(design: &Design, coverage: &Coverage) -> Result<Self, BuildError> {
        Self::load(Arc::new(design.clone()), &[], Some(coverage.clone()))
    }

    /// The same Verilog, built with these parameters set and the others at their defaults.
    pub fn with_parameters(&self, settings: &[(&str, u64)]) -> Result<Self, BuildError> {
        Self::load(self.design.clone(), settings, self.coverage.clone())
    }

    fn load(
        design: Arc<Design>,
        settings: &[(&str, u64)],
        coverage: Option<Coverage>,
    ) -> Result<Self, BuildError> {
        let options = coverage.as_ref().map_or("", |_| COVERAGE_OPTIONS);
        Ok(Self {
            library: library(&design, settings, options)?,
            design,
            settings: settings
                .iter()
                .map(|&(name, value)| (name.into(), value))
                .collect(),
            coverage,
            probed: Arc::default(),
        })
    }

    /// A new instance whose registers and RAMs hold random values drawn from `seed`, so that a
    /// missing reset shows.
    pub fn start(&self, seed: u64) -> Verilated {
        Verilated {
            instance: Instance::new(self.library.clone(), seed),
            was_reset: false,
            design: self.design.clone(),
            probes: Vec::new(),
            coverage: self.coverage.clone(),
        }
    }

    /// Likewise, with those of the design's [probes](Engine::probes) that its Verilog has: of a
    /// netlist, perhaps none. The first call compiles the Verilog again. The instance runs several
    /// times slower, and the same seed gives it other values than [`start`](Self::start) does.
    pub fn start_probed(&self, seed: u64) -> Verilated {
        // Verilator refuses to show some names that it can simulate; then there are only the ports.
        let build = || library(&self.design, &self.settings(), PROBE_OPTIONS).ok();
        let library = self.probed.get_or_init(build).as_ref();
        let mut instance = Instance::new(library.unwrap_or(&self.library).clone(), seed);
        let top = wrapper::top_scope(&self.design);
        let mut probes = self.design.probes.clone();
        probes.retain(|probe| {
            let scope = format!("{top}.{}", probe.scope);
            instance.add_probe(scope.trim_end_matches('.'), probe)
        });
        Verilated {
            instance,
            was_reset: false,
            design: self.design.clone(),
            probes,
            coverage: None,
        }
    }

    /// What it was built from.
    pub fn design(&self) -> &Design {
        &self.design
    }

    fn settings(&self) -> Vec<(&str, u64)> {
        let settings = self.settings.iter();
        settings.map(|(name, value)| (&**name, *value)).collect()
    }
}

fn library(
    design: &Design,
    settings: &[(&str, u64)],
    options: &'static str,
) -> Result<Arc<Library>, BuildError> {
    let built = wrapper::buildable(design);
    let shim = shim::source(&built.ports);
    let path = build::compile(&built, settings, &Product::library(&shim, options))?;
    let library = Library::load(&path, &design.ports).map_err(|error| BuildError::Load {
        library: path,
        problem: error.to_string(),
    })?;
    Ok(Arc::new(library))
}

/// Compiles `design` and the C++ in `main` into a program, with the options of a
/// [`VerilatedModel`]. It is the benchmark's baseline.
#[doc(hidden)]
pub fn build_program(design: &Design, main: &str) -> Result<PathBuf, BuildError> {
    build::compile(design, &[], &Product::program(main))
}

impl Verilated {
    /// Gives the register that is this probe another value, until the design next loads it.
    pub(crate) fn overwrite(&mut self, probe: usize, value: u64) {
        self.instance.write_probe(probe, value);
    }

    #[cold]
    fn hand_in_counts(&mut self) {
        if let Some(coverage) = &self.coverage {
            coverage.add(self.was_reset, |path| self.instance.take_coverage(path));
        }
    }
}

impl Drop for Verilated {
    fn drop(&mut self) {
        self.hand_in_counts();
    }
}

impl Engine for Verilated {
    fn ports(&self) -> &Ports {
        &self.design.ports
    }

    #[inline]
    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.step_probed(reset, inputs, outputs, &mut [])
    }

    fn probes(&self) -> &[Probe] {
        &self.probes
    }

    #[inline]
    fn step_probed(
        &mut self,
        reset: bool,
        inputs: &[u64],
        outputs: &mut [u64],
        inside: &mut [u64],
    ) -> Result<(), StepError> {
        self.instance
            .step(reset, inputs, outputs, inside)
            .map_err(StepError::Stopped)?;
        if reset && !self.was_reset {
            self.hand_in_counts();
            self.was_reset = true;
        }
        Ok(())
    }
}
