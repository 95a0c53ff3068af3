//! The table of cores.

use feegate_hdl::plato::{Ffee, Nfee};
use feegate_hdl::{Design, EmitError, Module, Rmap, Spacewire, emit};
use feegate_icd::plato::Camera;
use feegate_sim::{Engine, Native};

use crate::scenario::Scenario;
use crate::{Limit, Requirement, parts, plato};

/// Every core.
pub static CORES: &[Core] = &[
    Core::of::<Nfee>("nfee", Family::Plato(Camera::Normal)),
    Core::of::<Ffee>("ffee", Family::Plato(Camera::Fast)),
    Core::of::<Spacewire>("spacewire", Family::Spacewire),
    Core::of::<Rmap>("rmap", Family::Rmap),
];

/// A top block, with the scenarios that verify it.
#[derive(Debug)]
pub struct Core {
    name: &'static str,
    emit: fn(&str) -> Result<Design, EmitError>,
    native: fn() -> Box<dyn Engine>,
    family: Family,
}

/// Which part of the testbench serves a core.
#[derive(Clone, Copy, Debug)]
enum Family {
    Plato(Camera),
    Spacewire,
    Rmap,
}

impl Core {
    const fn of<B: Module + Default + 'static>(name: &'static str, family: Family) -> Self {
        Self {
            name,
            emit: |top| emit(top, B::default()),
            native: || Box::new(Native::new(B::default())),
            family,
        }
    }

    pub(crate) fn scenarios(&self) -> Vec<Scenario> {
        match self.family {
            Family::Plato(camera) => plato::scenarios(camera),
            Family::Spacewire => parts::codec::scenarios(),
            Family::Rmap => parts::target::scenarios(),
        }
    }

    pub(crate) fn requirements(&self) -> Vec<Requirement> {
        self.camera().map(plato::requirements).unwrap_or_default()
    }

    /// The times that its scenarios measure at the pins.
    pub fn limits(&self) -> Vec<&'static Limit> {
        self.camera().map(plato::limits).unwrap_or_default()
    }

    /// Roughly how long a clock takes to simulate, against the other cores.
    pub(crate) fn clock_cost(&self) -> u64 {
        self.camera().map_or(1, |camera| camera.links() as u64)
    }

    /// The core called `name`, if there is one.
    pub fn named(name: &str) -> Option<&'static Self> {
        CORES.iter().find(|core| core.name == name)
    }

    /// Its name on the command line and under `rtl/`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Which PLATO camera it is, if it is one.
    pub fn camera(&self) -> Option<Camera> {
        match self.family {
            Family::Plato(camera) => Some(camera),
            Family::Spacewire | Family::Rmap => None,
        }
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
