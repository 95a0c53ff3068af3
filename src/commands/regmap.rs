//! `feegate regmap`

use anyhow::Result;
use feegate_testbench::Core;

use super::cores;
use super::instruments::Feature;
use crate::files::output::say;
use crate::job::{MapFormat, PrintMap, Status};

const REGISTER_MAP: Feature<PrintMap> = Feature {
    name: "register map",
    part: |instrument| instrument.regmap,
};

/// Print a core's register map
#[derive(clap::Args)]
pub struct Arguments {
    /// The core
    #[arg(value_parser = cores::parser(|core| REGISTER_MAP.is_in(core)))]
    core: &'static Core,
    /// The form to print it in
    #[arg(long, value_enum, default_value_t)]
    format: MapFormat,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let print = REGISTER_MAP.of(arguments.core)?;
    say!("{}", print(arguments.core, arguments.format).trim_end());
    Ok(Status::Passed)
}
