//! Tries each fault that `scripts/mutate.sh` planted on the scenarios, with lockstep off.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, bail};
use clap::Parser;
use feegate_hdl::{Port, Ports, VerilogFile};
use feegate_sim::{Engine, StepError, Verilated, VerilatedModel};
use feegate_testbench::{Case, Core, Failure, Regression, Verdict};
use rayon::prelude::*;

/// Each survivor would spend minutes in the few scenarios that are longer than this.
const MOST_CLOCKS: u64 = 10_000_000;
const LEAST_PERCENT: usize = 90;
/// The width of the input `fault`, as in `scripts/choose_faults.py`.
const SELECTOR_BITS: usize = 16;
const NO_FAULT: usize = 0;

#[derive(Parser)]
struct Arguments {
    core: String,
    /// Holds `faulty.v` and `faults.txt`.
    folder: PathBuf,
    /// The command that started this run.
    command: String,
    /// All, unless some are named.
    faults: Vec<usize>,
}

/// The netlist with one of its faults switched on, behind the core's own ports.
struct Mutant {
    netlist: Verilated,
    ports: Ports,
    /// The core's inputs, and last the number of the fault.
    inputs: Vec<u64>,
}

impl Engine for Mutant {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.inputs[..inputs.len()].copy_from_slice(inputs);
        self.netlist.step(reset, &self.inputs, outputs)
    }
}

struct Netlist {
    model: VerilatedModel,
    ports: Ports,
}

impl Netlist {
    fn build(core: &Core, text: String) -> Result<Self> {
        let mut design = core.emit()?;
        let ports = design.ports.clone();
        let mut selector = ports.inputs[0].clone();
        (selector.name, selector.width) = ("fault".into(), SELECTOR_BITS);
        design.ports.inputs.push(selector);
        let wrapper = wrapper(&design.top, &design.ports);
        design.top = "mutant".into();
        design.files = vec![VerilogFile {
            name: "mutant.v".into(),
            text: wrapper + &text,
        }];
        Ok(Self {
            model: VerilatedModel::build(&design)?,
            ports,
        })
    }

    fn run(&self, case: &Case, fault: usize) -> Verdict {
        case.run(|seed| {
            let mut mutant = Mutant {
                netlist: self.model.start(seed),
                ports: self.ports.clone(),
                inputs: vec![fault as u64; self.ports.inputs.len() + 1],
            };
            // This clock loads the wrapper's register. If it fails, so does the scenario's first.
            let _ = mutant.step(false, &[], &mut vec![0; self.ports.outputs.len()]);
            Box::new(mutant)
        })
    }
}

/// Puts a register behind `fault`, since Verilator evaluates what inputs feed thrice a clock.
fn wrapper(top: &str, ports: &Ports) -> String {
    let declare = |direction, ports: &[Port]| {
        let lines = ports
            .iter()
            .map(|port| format!(", {direction} [{}:0] {}", port.width - 1, port.name));
        lines.collect::<Vec<_>>().concat()
    };
    format!(
        "module mutant(input clk, input rst{}{});
            reg [{SELECTOR_BITS} - 1:0] held;
            always @(posedge clk) held <= fault;
            {top} core(.fault(held), .*);
        endmodule\n",
        declare("input", &ports.inputs),
        declare("output", &ports.outputs)
    )
}

/// A case that passes without a fault.
struct Hunter {
    case: Case,
    microseconds: u64,
    catches: AtomicU64,
}

/// Without this, a netlist that was broken anyway would catch every fault.
fn qualify(netlist: &Netlist, case: &Case) -> Result<Hunter> {
    let verdict = netlist.run(case, NO_FAULT);
    if let Some(failure) = verdict.failure {
        bail!("{case} fails with no fault switched on: {failure}");
    }
    Ok(Hunter {
        case: case.clone(),
        microseconds: verdict.duration.as_micros() as u64,
        catches: AtomicU64::new(0),
    })
}

/// Stops at the first failure, and so tries first what has caught the most for its time.
fn hunt<'a>(netlist: &Netlist, hunters: &'a [Hunter], fault: usize) -> Option<(&'a Case, Failure)> {
    let mut order: Vec<_> = hunters.iter().collect();
    order.sort_by_cached_key(|hunter| {
        hunter.microseconds / (1 + 4 * hunter.catches.load(Ordering::Relaxed))
    });
    order.into_iter().find_map(|hunter| {
        let failure = netlist.run(&hunter.case, fault).failure?;
        hunter.catches.fetch_add(1, Ordering::Relaxed);
        Some((&hunter.case, failure))
    })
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
    let numbers = 1..=descriptions.len();
    if let Some(fault) = faults.iter().find(|fault| !numbers.contains(fault)) {
        bail!(
            "there is no fault {fault}; they go from 1 to {}",
            numbers.end()
        );
    }
    if faults.is_empty() {
        faults.extend(numbers);
    }

    let netlist = Netlist::build(core, read("faulty.v")?)?;
    let mut cases = Regression::default().cases(core);
    cases.retain(|case| case.clocks() <= MOST_CLOCKS);
    let hunters = cases.par_iter().map(|case| qualify(&netlist, case));
    let hunters = hunters.collect::<Result<Vec<_>>>()?;
    let seconds = hunters
        .iter()
        .map(|hunter| hunter.microseconds)
        .sum::<u64>()
        / 1_000_000;
    println!(
        "{name}: {} scenarios pass with no fault, in {seconds} s",
        hunters.len()
    );

    let survivors = faults.par_iter().with_max_len(1).filter_map(|&fault| {
        let catch = hunt(&netlist, &hunters, fault);
        match &catch {
            Some((case, failure)) => {
                println!("{fault:3} caught by {case}: {:.80}", failure.to_string())
            }
            None => println!("{fault:3} survived"),
        }
        catch.is_none().then_some(fault)
    });
    let survivors: Vec<_> = survivors.collect();
    for &fault in &survivors {
        println!("\nsurvivor {fault}: {}", descriptions[fault - 1]);
        println!("  repeat: {command} FAULTS={fault}");
    }
    let caught = faults.len() - survivors.len();
    println!("\n{name}: {caught} of {} faults caught", faults.len());
    if 100 * caught < LEAST_PERCENT * faults.len() {
        eprintln!("error: that is less than {LEAST_PERCENT} %");
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}
