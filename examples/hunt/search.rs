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

/// The scenarios that start with the same faults, once catches have become rare. It is fixed so that
/// every machine gets one result.
const BATCH: usize = 3;

pub fn survivors(
    netlist: &Netlist,
    mut cases: Vec<Case>,
    mut faults: Vec<Fault>,
) -> Result<Vec<Fault>> {
    cases.sort_by_key(Case::clocks);
    let (mut cases, mut width) = (&cases[..], 1);
    while !cases.is_empty() && !faults.is_empty() {
        let batch = cases.split_off(..width.min(cases.len())).unwrap_or(&[]);
        let catches = batch.par_iter().map(|case| catch(netlist, case, &faults));
        width = BATCH;
        for (case, catches) in batch.iter().zip(catches.collect::<Result<Vec<_>>>()?) {
            for (fault, failure) in catches {
                if let Some(place) = faults.iter().position(|&other| other == fault) {
                    faults.remove(place);
                    width = 1;
                    println!("{fault:3} caught by {case}: {:.80}", failure.to_string());
                }
            }
        }
    }
    Ok(faults)
}

fn catch(netlist: &Netlist, case: &Case, faults: &[Fault]) -> Result<Vec<(Fault, Failure)>> {
    if netlist
        .run(case, faults, 2 * case.clocks())
        .failure
        .is_none()
    {
        return Ok(Vec::new());
    }
    // Without this, a netlist that was broken anyway would catch every fault.
    let sound = netlist.run(case, &[], u64::MAX);
    if let Some(failure) = sound.failure {
        bail!("{case} fails with no fault switched on: {failure}");
    }
    let patience = sound.tally.clocks + sound.tally.clocks / 4;
    Ok(culprits(netlist, case, faults, patience))
}

/// Of a group that has failed. A group is split after `patience` clocks, rather than left to hang.
fn culprits(
    netlist: &Netlist,
    case: &Case,
    faults: &[Fault],
    patience: u64,
) -> Vec<(Fault, Failure)> {
    let of_half = |half: &[Fault]| match *half {
        [fault] => {
            let failure = netlist.run(case, half, u64::MAX).failure;
            Vec::from_iter(failure.map(|failure| (fault, failure)))
        }
        _ if netlist.run(case, half, patience).failure.is_none() => Vec::new(),
        _ => culprits(netlist, case, half, patience),
    };
    let halves = faults.par_chunks(faults.len().div_ceil(2));
    halves.flat_map(of_half).collect()
}
