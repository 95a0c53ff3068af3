//! Runs Verilator and the C++ compiler.
//!
//! The compiler is called directly: Verilator's makefiles refuse folders with spaces, and would
//! compile the runtime again for every design.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use feegate_hdl::Design;

use super::cache::Cache;
use super::shim;
use crate::tool::{BuildError, run};

/// Lint is `make lint`'s job; a user's netlist only has to be simulated. Verilator 5.006 computes some
/// trees of XORs wrongly (its issue 5186) unless that one optimisation is off.
const VERILATOR_OPTIONS: &str = "--cc --prefix Vtop --Mdir model -O3 --x-assign fast --x-initial unique \
    --no-timing -Wno-fatal -Wno-lint -Wno-style -fno-const-bit-op-tree -DSPOIL_RAM_COLLISIONS";
pub const COVERAGE_OPTIONS: &str = "--coverage-line --coverage-toggle";
/// Keeps every variable, and lists it by name.
pub const PROBE_OPTIONS: &str = "--public-flat-rw";
const COMPILER_OPTIONS: &str = "-std=c++17 -O2 -w -fPIC -fvisibility=hidden -pthread \
    -DVL_USER_FATAL -DVL_USER_STOP -DVL_USER_FINISH -DVL_TIME_CONTEXT";
const RUNTIME: &str = "#include \"verilated.cpp\"\n#include \"verilated_cov.cpp\"\n\
    #include \"verilated_threads.cpp\"\n";

const VERILATOR_ADVICE: &str =
    "Install Verilator 5: `apt install verilator` or `brew install verilator`";
const COMPILER_ADVICE: &str =
    "Install a C++ compiler (`apt install g++` or `xcode-select --install`), or name one in CXX";

/// What to make of a design.
pub struct Product<'a> {
    name: &'static str,
    /// The C++ that drives the model.
    driver: &'a str,
    verilator_options: &'static str,
    link_options: &'static str,
}

impl<'a> Product<'a> {
    pub fn library(shim: &'a str, verilator_options: &'static str) -> Self {
        Self {
            name: "model.so",
            driver: shim,
            verilator_options,
            link_options: "-shared",
        }
    }

    pub fn program(main: &'a str) -> Self {
        Self {
            name: "program",
            driver: main,
            verilator_options: "",
            link_options: "",
        }
    }
}

pub fn compile(
    design: &Design,
    settings: &[(&str, u64)],
    product: &Product,
) -> Result<PathBuf, BuildError> {
    // Verilator would cut a value to an integer's 32 bits. The greatest is outside any sane range.
    let option =
        |(name, value): &(&str, u64)| format!("-G{name}={}", value.min(&(i32::MAX as u64)));
    let options: Vec<_> = settings.iter().map(option).collect();
    let versions = run(verilator().arg("--version"), VERILATOR_ADVICE)?
        + &run(compiler().arg("--version"), COMPILER_ADVICE)?;
    let cache = Cache::open()?;
    let extra_options = env::var("FEEGATE_CXXFLAGS").unwrap_or_default();
    let mut ingredients = vec![
        &*versions,
        &extra_options,
        VERILATOR_OPTIONS,
        product.verilator_options,
        COMPILER_OPTIONS,
        &design.top,
        product.driver,
    ];
    ingredients.extend(options.iter().map(String::as_str));
    ingredients.extend(
        design
            .files
            .iter()
            .flat_map(|file| [&*file.name, &*file.text]),
    );

    cache.product(product.name, &ingredients, |folder| {
        let io = |cause| cache.error(cause);
        design.write_to(folder).map_err(io)?;
        // A header is there to be included, and need not be whole Verilog.
        let is_header = |name: &str| name.ends_with(".vh") || name.ends_with(".svh");
        let sources = design.files.iter().filter(|file| !is_header(&file.name));
        let sources = sources.map(|file| format!("./{}", file.name));
        let mut translate = verilator();
        translate
            .current_dir(folder)
            .args(VERILATOR_OPTIONS.split_whitespace())
            .args(product.verilator_options.split_whitespace())
            .args(["--top-module", &design.top])
            .args(&options)
            .args(sources);
        run(&mut translate, VERILATOR_ADVICE).map_err(|error| explained(error, design))?;

        let header = fs::read_to_string(folder.join("model/Vtop.h")).map_err(io)?;
        shim::check_ports(&design.ports, &header).map_err(|problem| BuildError::Ports {
            top: design.top.clone(),
            problem,
        })?;

        let runtime = cache.product(
            "runtime.o",
            &[&versions, COMPILER_OPTIONS, RUNTIME],
            |folder| {
                fs::write(folder.join("unit.cpp"), RUNTIME).map_err(io)?;
                run(
                    compile_unit(folder)?.args(["-c", "-o", "runtime.o"]),
                    COMPILER_ADVICE,
                )
                .map(drop)
            },
        )?;
        fs::write(
            folder.join("unit.cpp"),
            includes(&folder.join("model")).map_err(io)? + product.driver,
        )
        .map_err(io)?;
        run(
            compile_unit(folder)?
                .args(extra_options.split_whitespace())
                .arg(runtime)
                .args(product.link_options.split_whitespace())
                .args(["-Imodel", "-o", product.name]),
            COMPILER_ADVICE,
        )
        .map(drop)
    })
}

/// Tells a parameter that does not exist from the other things that Verilator refuses.
fn explained(error: BuildError, design: &Design) -> BuildError {
    if let BuildError::Refused { log, .. } = &error
        && let Some((_, names)) = log.split_once("were not found in the design:")
        && let Some(name) = names.split_whitespace().next()
    {
        return BuildError::NoParameter {
            top: design.top.clone(),
            name: name.to_owned(),
        };
    }
    error
}

/// The whole model as one translation unit, so that the compiler can inline across it.
fn includes(model: &Path) -> io::Result<String> {
    let mut lines = Vec::new();
    for entry in fs::read_dir(model)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".cpp") {
            lines.push(format!("#include \"{name}\"\n"));
        }
    }
    lines.sort();
    Ok(lines.concat())
}

fn compile_unit(folder: &Path) -> Result<Command, BuildError> {
    let root = run(
        verilator().args(["--getenv", "VERILATOR_ROOT"]),
        VERILATOR_ADVICE,
    )?;
    let include = Path::new(root.trim()).join("include");
    let mut command = compiler();
    command
        .current_dir(folder)
        .args(COMPILER_OPTIONS.split_whitespace());
    command
        .arg("-I")
        .arg(&include)
        .arg("-I")
        .arg(include.join("vltstd"))
        .arg("unit.cpp");
    Ok(command)
}

fn verilator() -> Command {
    Command::new("verilator")
}

/// `CXX` may hold a launcher or options as well, as in `ccache g++`.
fn compiler() -> Command {
    let setting = env::var("CXX").unwrap_or_default();
    let mut words = setting.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or("c++"));
    command.args(words);
    command
}
