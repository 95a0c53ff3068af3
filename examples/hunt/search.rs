//! Finds the faults that no scenario catches.
//!
//! A scenario runs with all the remaining faults at once. If it fails, it runs with each half of
//! them, and so on down to single faults. So survivors share their runs, and only a fault that
//! fails a scenario by itself is caught. Two faults that cancel would lower the score, never raise it.

use anyhow::{Result, bail};
use feegate_testbench::{Case, Failure};
use rayon::prelude::*;

use crate::Fault;
use crate::netlist::Netlist;

/// The scenarios that start with the same faults. It is fixed so that every machine gets one result.
const BATCH: usize = 4;

pub fn survivors(
    netlist: &Netlist,
    mut cases: Vec<Case>,
    mut faults: Vec<Fault>,
) -> Result<Vec<Fault>> {
    cases.sort_by_key(Case::clocks);
    for batch in cases.chunks(BATCH) {
        let catches = batch.par_iter().map(|case| catch(netlist, case, &faults));
        for (case, catches) in batch.iter().zip(catches.collect::<Result<Vec<_>>>()?) {
            for (fault, failure) in catches {
                if let Some(place) = faults.iter().position(|&other| other == fault) {
                    faults.remove(place);
                    println!("{fault:3} caught by {case}: {:.80}", failure.to_string());
                }
            }
        }
    }
    Ok(faults)
}

fn catch(netlist: &Netlist, case: &Case, faults: &[Fault]) -> Result<Vec<(Fault, Failure)>> {
    let catches = culprits(netlist, case, faults);
    // Without this, a netlist that was broken anyway would catch every fault.
    if !catches.is_empty()
        && let Some(failure) = netlist.failure(case, &[])
    {
        bail!("{case} fails with no fault switched on: {failure}");
    }
    Ok(catches)
}

fn culprits(netlist: &Netlist, case: &Case, faults: &[Fault]) -> Vec<(Fault, Failure)> {
    if faults.is_empty() {
        return Vec::new();
    }
    let Some(failure) = netlist.failure(case, faults) else {
        return Vec::new();
    };
    if let [fault] = *faults {
        return vec![(fault, failure)];
    }
    let halves = faults.par_chunks(faults.len().div_ceil(2));
    halves
        .flat_map(|half| culprits(netlist, case, half))
        .collect()
}
