//! Verilog, compiled by Verilator into a shared library and stepped through a small C shim.

mod binding;
mod build;
mod cache;
mod coverage;
mod shim;
mod wrapper;

use std::path::PathBuf;
use std::sync::Arc;

use feegate_hdl::{Design, Ports};

use crate::{BuildError, Engine, StepError};
use binding::{Instance, Library};
use build::Product;
pub use coverage::Coverage;

/// A compiled design, from which any number of instances can be started, on any thread.
#[derive(Clone)]
pub struct VerilatedModel {
    library: Arc<Library>,
    design: Arc<Design>,
    coverage: Option<Coverage>,
}

/// Steps a block by running its Verilog.
pub struct Verilated {
    instance: Instance,
    was_reset: bool,
    ports: Ports,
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
        let built = wrapper::buildable(&design);
        let shim = shim::source(&built.ports);
        let path = build::compile(
            &built,
            settings,
            &Product::library(&shim, coverage.is_some()),
        )?;
        let library = Library::load(&path, &design.ports).map_err(|error| BuildError::Load {
            library: path,
            problem: error.to_string(),
        })?;
        Ok(Self {
            library: Arc::new(library),
            design,
            coverage,
        })
    }

    /// A new instance whose registers and RAMs hold random values drawn from `seed`, so that a
    /// missing reset shows.
    pub fn start(&self, seed: u64) -> Verilated {
        Verilated {
            instance: Instance::new(self.library.clone(), seed),
            was_reset: false,
            ports: self.design.ports.clone(),
            coverage: self.coverage.clone(),
        }
    }
}

/// Compiles `design` and the C++ in `main` into a program, with the options of a
/// [`VerilatedModel`]. It is the benchmark's baseline.
#[doc(hidden)]
pub fn build_program(design: &Design, main: &str) -> Result<PathBuf, BuildError> {
    build::compile(design, &[], &Product::program(main))
}

impl Verilated {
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
        &self.ports
    }

    #[inline]
    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.instance
            .step(reset, inputs, outputs)
            .map_err(StepError::Stopped)?;
        if reset && !self.was_reset {
            self.hand_in_counts();
            self.was_reset = true;
        }
        Ok(())
    }
}
