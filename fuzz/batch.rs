//! Each design that `generator/` has written does the same in Rust, in Verilator and in Icarus, and
//! there also with triple modular redundancy.

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use feegate_hdl::{Module, emit, emit_tmr};
use feegate_sim::{Native, check_in_lockstep, standalone_bench};

const CYCLES: u64 = 1500;

include!(concat!(env!("OUT_DIR"), "/batch.rs"));

fn judge<B: Module + Default + 'static>(seed: u64, source: &str) {
    let folder = tempfile::tempdir().unwrap();
    if let Err(error) = compare::<B>(seed, folder.path()) {
        panic!(
            "{source}\ndesign {seed}, above, fails: {error:#}\nVerilog: {}\nrepeat: make fuzz DESIGN={seed}",
            folder.keep().display()
        );
    }
}

fn compare<B: Module + Default + 'static>(seed: u64, folder: &Path) -> Result<()> {
    let design = emit("block", B::default())?;
    design.write_to(folder)?;
    let tripled = folder.join("tmr");
    fs::create_dir(&tripled)?;
    emit_tmr("block", B::default())?.write_to(&tripled)?;
    let run = check_in_lockstep(B::default, CYCLES, seed)?;
    let stimulus = run.stimulus.context("the run is too long")?;

    // Verilator has only 0 and 1. Icarus also shows what is undriven or never wakes, as X.
    fs::write(
        folder.join("tb.v"),
        standalone_bench(&design, &[], 100_000_000),
    )?;
    let vectors = BufWriter::new(File::create(folder.join("vectors.txt"))?);
    stimulus.write_vectors(Native::new(B::default()), vectors)?;
    for form in [".", "tmr"] {
        let files = Vec::from_iter(design.files.iter().map(|it| format!("{form}/{}", it.name)));
        let mut arguments = vec!["-g2005", "-DSPOIL_RAM_COLLISIONS", "-o", "tb", "tb.v"];
        arguments.extend(files.iter().map(String::as_str));
        run_in(folder, "iverilog", &arguments)?;
        let printed = run_in(folder, "vvp", &["tb"])?;
        ensure!(printed.starts_with("PASS"), "in Icarus, {form}/: {printed}");
    }
    Ok(())
}

fn run_in(folder: &Path, program: &str, arguments: &[&str]) -> Result<String> {
    let output = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .output();
    let output = output.with_context(|| format!("cannot run {program}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed: {complaint}");
    Ok(String::from_utf8(output.stdout)?)
}
