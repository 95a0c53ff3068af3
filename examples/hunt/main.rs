//! Tries the faults that `scripts/mutate.sh` planted on the scenarios, with lockstep off.

mod equivalence;
mod netlist;
mod search;

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use feegate_testbench::{Core, Regression};
use rayon::prelude::*;

use equivalence::Gates;
use netlist::Netlist;

/// The few scenarios that are longer than this would take most of the time.
const MOST_CLOCKS: u64 = 10_000_000;
const LEAST_PERCENT: usize = 90;
/// The proof is tried on so many caught faults too, to show that it can fail.
const CONTROLS: usize = 2;

/// A fault's number, from 1. The netlist has the fault while its input `fault_<number>` is high.
type Fault = usize;

#[derive(Parser)]
struct Arguments {
    core: String,
    /// Holds `faulty.v`, `faulty.blif` and `faults.txt`.
    folder: PathBuf,
    /// The command that started this run.
    command: String,
    /// All, unless some are named.
    faults: Vec<Fault>,
}

fn main() -> Result<ExitCode> {
    let Arguments {
        core: name,
        folder,
        command,
        mut faults,
    } = Arguments::parse();
    let core = Core::named(&name).with_context(|| format!("{name} is no core"))?;
    let read = |file| {
        let path = folder.join(file);
        fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
    };
    let descriptions = read("faults.txt")?;
    let descriptions: Vec<_> = descriptions.lines().collect();
    let planted = descriptions.len();
    if let Some(fault) = faults.iter().find(|fault| !(1..=planted).contains(fault)) {
        bail!("there is no fault {fault}; they go from 1 to {planted}");
    }
    if faults.is_empty() {
        faults.extend(1..=planted);
    }

    let netlist = Netlist::build(core, &read("faulty.v")?, planted)?;
    let mut cases = Regression::default().cases(core);
    cases.retain(|case| case.clocks() <= MOST_CLOCKS);
    println!("{name}: trying {} scenarios", cases.len());
    let survivors = search::survivors(&netlist, cases, faults.clone())?;

    let gates = Gates::new(&read("faulty.blif")?)?;
    let caught = faults.iter().filter(|fault| !survivors.contains(fault));
    let controls: Vec<_> = caught.take(CONTROLS).collect();
    controls.par_iter().try_for_each(|&&fault| {
        let is_hidden = gates.hide(fault)?;
        ensure!(
            !is_hidden,
            "fault {fault} was caught, yet proved to be hidden"
        );
        Ok(())
    })?;
    let proofs = survivors.par_iter().map(|&fault| gates.hide(fault));
    let proofs = proofs.collect::<Result<Vec<_>>>()?;
    for (&fault, &is_hidden) in survivors.iter().zip(&proofs) {
        let description = descriptions[fault - 1];
        if is_hidden {
            println!("\nsurvivor {fault}, proved to change no output: {description}");
        } else {
            println!("\nsurvivor {fault}: {description}\n  repeat: {command} FAULTS={fault}");
        }
    }
    let caught = faults.len() - survivors.len();
    let proved = proofs.iter().filter(|&&is_hidden| is_hidden).count();
    println!(
        "\n{name}: {caught} of {} faults caught, {proved} proved to change no output, {} others",
        faults.len(),
        survivors.len() - proved
    );
    if 100 * caught < LEAST_PERCENT * faults.len() {
        eprintln!("error: less than {LEAST_PERCENT} % were caught");
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}
