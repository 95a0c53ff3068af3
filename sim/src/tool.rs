//! Runs another program, and says why it could not.

use std::io;
use std::path::PathBuf;
use std::process::Command;

/// Enough of a tool's complaint to find the cause.
const LOG_LINES: usize = 20;

/// Why a design could not be compiled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A program is not installed.
    #[error("cannot run `{program}`: {cause}. {advice}")]
    MissingTool {
        /// Its name.
        program: String,
        /// What to install.
        advice: &'static str,
        /// What the system said.
        cause: io::Error,
    },
    /// Verilator, the C++ compiler or Yosys refused the design.
    #[error("`{program}` failed:\n{log}")]
    Refused {
        /// Which of them.
        program: String,
        /// The start of what it printed.
        log: String,
    },
    /// The top module's ports are not the block's.
    #[error("the module `{top}` {problem}")]
    Ports {
        /// The top module.
        top: String,
        /// The first difference.
        problem: String,
    },
    /// The top module lacks a parameter that was to be set, as a netlist does.
    #[error("the module `{top}` has no parameter `{name}`")]
    NoParameter {
        /// The top module.
        top: String,
        /// The parameter.
        name: String,
    },
    /// A proof names a module or a property that is not there.
    #[error("the proof of `{top}` names `{name}`, which is not in it")]
    NotInProof {
        /// The module to be proved.
        top: String,
        /// The name.
        name: String,
    },
    /// A proof cannot keep its working files.
    #[error("cannot work in {}: {cause}. Set TMPDIR to a folder that can be written", folder.display())]
    Scratch {
        /// The folder for temporary files.
        folder: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The cache cannot be used.
    #[error("cannot use the build cache {}: {cause}. Set FEEGATE_CACHE to a folder that can be written", folder.display())]
    Cache {
        /// The cache's folder.
        folder: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The compiled library cannot be loaded.
    #[error("cannot load {}: {problem}. Delete it, and it will be built again", library.display())]
    Load {
        /// The library's file.
        library: PathBuf,
        /// What the loader said.
        problem: String,
    },
}

/// What the command prints, if it succeeds.
pub fn run(command: &mut Command, advice: &'static str) -> Result<String, BuildError> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.output() {
        Ok(output) if output.status.success() => {
            Ok(String::from_utf8_lossy(&output.stdout).into_owned())
        }
        Ok(output) => {
            let log = String::from_utf8_lossy(&output.stderr);
            Err(BuildError::Refused {
                program,
                log: log.lines().take(LOG_LINES).collect::<Vec<_>>().join("\n"),
            })
        }
        Err(cause) => Err(BuildError::MissingTool {
            program,
            advice,
            cause,
        }),
    }
}
