//! A module for each command.

mod cores;
mod decode;
mod emit;
mod engine;
mod instruments;
mod merge;
mod prove;
mod regmap;
mod run;
mod serve;
mod verify;
mod windows;

use std::process::ExitCode;

const BAD_INPUT: u8 = 2;

#[derive(clap::Subcommand)]
pub enum Command {
    Emit(emit::Arguments),
    Serve(serve::Arguments),
    Verify(verify::Arguments),
    Merge(merge::Arguments),
    Prove(prove::Arguments),
    Regmap(regmap::Arguments),
    Run(run::Arguments),
    Windows(windows::Arguments),
    Decode(decode::Arguments),
}

impl Command {
    pub fn run(&self) -> ExitCode {
        let outcome = match self {
            Self::Emit(arguments) => emit::run(arguments),
            Self::Serve(arguments) => serve::run(arguments),
            Self::Verify(arguments) => verify::run(arguments),
            Self::Merge(arguments) => merge::run(arguments),
            Self::Prove(arguments) => prove::run(arguments),
            Self::Regmap(arguments) => regmap::run(arguments),
            Self::Run(arguments) => run::run(arguments),
            Self::Windows(arguments) => windows::run(arguments),
            Self::Decode(arguments) => decode::run(arguments),
        };
        ExitCode::from(outcome.map_or_else(
            |error| {
                eprintln!("error: {error:#}");
                BAD_INPUT
            },
            |status| status as u8,
        ))
    }
}
