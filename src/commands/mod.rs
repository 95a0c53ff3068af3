//! A module for each command.

mod cores;
mod decode;
mod emit;
mod engine;
mod evidence;
mod instruments;
mod merge;
mod prove;
mod regmap;
mod run;
mod serve;
mod upsets;
mod verify;
mod windows;

use std::process::ExitCode;

use anyhow::Result;

use crate::files::output::{check_stdout, tell};
use crate::job::Status;

const BAD_INPUT: u8 = 2;

#[derive(clap::Subcommand)]
pub enum Command {
    Emit(emit::Arguments),
    Serve(serve::Arguments),
    Verify(verify::Arguments),
    Merge(merge::Arguments),
    Prove(prove::Arguments),
    Upsets(upsets::Arguments),
    Regmap(regmap::Arguments),
    Run(run::Arguments),
    Windows(windows::Arguments),
    Decode(decode::Arguments),
}

impl Command {
    pub fn run(&self) -> Result<Status> {
        match self {
            Self::Emit(arguments) => emit::run(arguments),
            Self::Serve(arguments) => serve::run(arguments),
            Self::Verify(arguments) => verify::run(arguments),
            Self::Merge(arguments) => merge::run(arguments),
            Self::Prove(arguments) => prove::run(arguments),
            Self::Upsets(arguments) => upsets::run(arguments),
            Self::Regmap(arguments) => regmap::run(arguments),
            Self::Run(arguments) => run::run(arguments),
            Self::Windows(arguments) => windows::run(arguments),
            Self::Decode(arguments) => decode::run(arguments),
        }
    }
}

/// Reports an error, or output that was lost.
pub fn exit_code(outcome: Result<Status>) -> ExitCode {
    ExitCode::from(
        match outcome.and_then(|status| check_stdout().map(|()| status)) {
            Ok(status) => status as u8,
            Err(error) => {
                tell!("error: {error:#}");
                BAD_INPUT
            }
        },
    )
}
