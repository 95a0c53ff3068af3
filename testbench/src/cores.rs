//! The table of cores.

use feegate_hdl::plato::Nfee;
use feegate_hdl::{Design, EmitError, Module, emit};
use feegate_icd::plato::Camera;
use feegate_sim::{Engine, Native};

use crate::plato;
use crate::scenario::Scenario;

/// Every core.
pub static CORES: &[Core] = &[Core::of::<Nfee>("nfee", || {
    plato::scenarios(Camera::Normal)
})];

/// A top block, with the scenarios that verify it.
#[derive(Debug)]
pub struct Core {
    name: &'static str,
    emit: fn(&str) -> Result<Design, EmitError>,
    pub(crate) native: fn() -> Box<dyn Engine>,
    pub(crate) scenarios: fn() -> Vec<Scenario>,
}

impl Core {
    const fn of<B: Module + Default + 'static>(
        name: &'static str,
        scenarios: fn() -> Vec<Scenario>,
    ) -> Self {
        Self {
            name,
            emit: |top| emit(top, B::default()),
            native: || Box::new(Native::new(B::default())),
            scenarios,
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

    /// Its Verilog.
    pub fn emit(&self) -> Result<Design, EmitError> {
        (self.emit)(self.name)
    }
}
