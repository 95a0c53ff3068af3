//! The `feegate` command.

mod acis;
mod decode;
mod emit;
mod engine;
mod epic;
mod hessi;
mod instrument;
mod output;
mod pacs;
mod picture;
mod plato;
mod prove;
mod regmap;
mod rtl;
mod run;
mod scenario;
mod serve;
mod sheet;
mod text;
mod verify;
mod windows;
mod xray;

use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, Subcommand};
use feegate_testbench::{CORES, Core};

/// FPGA gateware for the front-end electronics of space CCD cameras.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 passed, 1 a check failed, 2 bad input or a missing tool."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Emit(emit::Arguments),
    Serve(serve::Arguments),
    Verify(verify::Arguments),
    Merge(verify::merge::Arguments),
    Prove(prove::Arguments),
    Regmap(regmap::Arguments),
    Run(run::Arguments),
    Windows(windows::Arguments),
    Decode(decode::Arguments),
}

/// How a command that could do its work ended.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Passed = 0,
    CheckFailed = 1,
}

impl Status {
    fn passed_if(condition: bool) -> Self {
        if condition {
            Self::Passed
        } else {
            Self::CheckFailed
        }
    }
}

const BAD_INPUT: u8 = 2;

/// The cores that a command works on.
#[derive(clap::Args)]
struct Cores {
    /// The cores [default: all]
    #[arg(value_name = "CORE", value_parser = core_parser())]
    named: Vec<&'static Core>,
}

impl Cores {
    /// Each once, in the order of the table of cores.
    fn chosen(&self) -> impl Iterator<Item = &'static Core> {
        CORES.iter().filter(|core| {
            self.named.is_empty() || self.named.iter().any(|named| named.name() == core.name())
        })
    }
}

fn core_parser() -> impl TypedValueParser<Value = &'static Core> {
    PossibleValuesParser::new(CORES.iter().map(Core::name))
        .try_map(|name| Core::named(&name).ok_or("no such core"))
}

/// Why a command that is for the PLATO cameras does not take a core.
fn only_for_cameras(core: &Core, lacking: &str) -> String {
    let cameras = plato::INSTRUMENT.cores.join(" and ");
    format!(
        "{} has no {lacking}; this command is for {cameras}",
        core.name()
    )
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Regmap(arguments) => regmap::run(&arguments),
        Command::Emit(arguments) => emit::run(&arguments),
        Command::Serve(arguments) => serve::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Merge(arguments) => verify::merge::run(&arguments),
        Command::Prove(arguments) => prove::run(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Windows(arguments) => windows::run(&arguments),
        Command::Decode(arguments) => decode::run(&arguments),
    };
    ExitCode::from(outcome.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            BAD_INPUT
        },
        |status| status as u8,
    ))
}
