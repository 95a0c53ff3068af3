//! Cores on the command line.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use feegate_hdl::{Design, EmitError};
use feegate_testbench::{CORES, Core};

/// The cores that a command works on.
#[derive(clap::Args)]
pub struct Cores {
    /// The cores [default: all]
    #[arg(value_name = "CORE", value_parser = parser(|_| true))]
    named: Vec<&'static Core>,
}

impl Cores {
    /// Each once, in the order of the table of cores.
    pub fn chosen(&self) -> impl Iterator<Item = &'static Core> {
        CORES.iter().filter(|core| {
            self.named.is_empty() || self.named.iter().any(|named| named.name() == core.name())
        })
    }
}

/// The help lists only the cores that are taken. The others parse, for the command to say why not.
pub fn parser(is_taken: impl Fn(&str) -> bool) -> impl TypedValueParser<Value = &'static Core> {
    let value = |core: &Core| PossibleValue::new(core.name()).hide(!is_taken(core.name()));
    PossibleValuesParser::new(CORES.iter().map(value))
        .try_map(|name| Core::named(&name).ok_or("no such core"))
}

/// Which of a core's two forms is meant.
#[derive(clap::Args)]
pub struct Redundancy {
    /// With triple modular redundancy: every register and RAM three times over, and voted
    #[arg(long)]
    pub tmr: bool,
}

impl Redundancy {
    pub fn emit(&self, core: &Core) -> Result<Design, EmitError> {
        match self.tmr {
            true => core.emit_tmr(),
            false => core.emit(),
        }
    }

    /// What a command line needs to mean the same.
    pub fn option(&self) -> &'static str {
        if self.tmr { " --tmr" } else { "" }
    }
}
