//! The `feegate` command.

mod commands;
mod files;
mod instruments;
mod job;

use std::process::ExitCode;

use clap::Parser;

/// FPGA gateware for the front-end electronics of space CCD cameras.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 passed, 1 a check failed, 2 bad input or a missing tool."
)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    Arguments::parse().command.run()
}
