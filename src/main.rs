//! The `feegate` command.

// They panic when a write fails; `files::output` has what does not.
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod commands;
mod files;
mod instruments;
mod job;

use std::process::ExitCode;

use clap::Parser;

use files::output::Stdout;
use job::Status;

/// FPGA gateware for the front-end electronics of space CCD cameras.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 passed, 1 a check failed, 2 bad input, a missing tool or a failed write."
)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    commands::exit_code(match Arguments::try_parse() {
        Ok(arguments) => arguments.command.run(),
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        Err(help) => {
            Stdout::attempt(|| help.print());
            Ok(Status::Passed)
        }
    })
}
