//! The table of cores.

use feegate_hdl::plato::{Ffee, Nfee};
use feegate_hdl::{Design, EmitError, Module, emit};
use feegate_icd::plato::Camera;
use feegate_sim::{Engine, Native};

use crate::scenario::Scenario;
use crate::{Requirement, plato};

/// Every core.
pub static CORES: &[Core] = &[
    Core::of::<Nfee>(
        "nfee",
        || plato::scenarios(Camera::Normal),
        || plato::requirements(Camera::Normal),
    ),
    Core::of::<Ffee>(
        "ffee",
        || plato::scenarios(Camera::Fast),
        || plato::requirements(Camera::Fast),
    ),
];

/// A top block, with the scenarios that verify it.
#[derive(Debug)]
pub struct Core {
    name: &'static str,
    emit: fn(&str) -> Result<Design, EmitError>,
    native: fn() -> Box<dyn Engine>,
    pub(crate) scenarios: fn() -> Vec<Scenario>,
    pub(crate) requirements: fn() -> Vec<Requirement>,
}

impl Core {
    const fn of<B: Module + Default + 'static>(
        name: &'static str,
        scenarios: fn() -> Vec<Scenario>,
        requirements: fn() -> Vec<Requirement>,
    ) -> Self {
        Self {
            name,
            emit: |top| emit(top, B::default()),
            native: || Box::new(Native::new(B::default())),
            scenarios,
            requirements,
        }
    }

    /// The core called `name`, if there is one.
    pub fn named(name: &str) -> Option<&'static Self> {
        CORES.iter().find(|core| core.name == name)
    }

    /// Its name on the command line and under `rtl/`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// An engine that runs its Rust blocks.
    pub fn native(&self) -> Box<dyn Engine> {
        (self.native)()
    }

    /// Its Verilog.
    pub fn emit(&self) -> Result<Design, EmitError> {
        (self.emit)(self.name)
    }
}
