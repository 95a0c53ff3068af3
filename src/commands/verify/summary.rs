//! The results, for a terminal or a log.

use feegate_testbench::{Shard, Standing};
use indicatif::HumanCount;

use super::models::settings;
use super::results::{Report, Results, timings, trace};
use crate::files::output::say;

pub fn print(results: &Results) {
    let reports = &results.reports;
    let width = reports
        .iter()
        .map(|report| &report.case)
        .chain(&results.left_out)
        .map(|case| case.to_string().len())
        .max()
        .unwrap_or(0);
    for report @ Report {
        case,
        tally,
        duration,
        ..
    } in reports
    {
        let word = if report.passed() { "pass" } else { "FAIL" };
        let (clocks, bytes) = (
            HumanCount(tally.clocks).to_string(),
            HumanCount(tally.bytes_checked).to_string(),
        );
        say!(
            "{word}  {case:width$} {clocks:>13} clocks {bytes:>10} bytes {:>6.1} s",
            duration.as_secs_f64()
        );
    }
    for case in &results.left_out {
        say!("skip  {case:width$} needs {}", settings(case));
    }
    for (core, reports) in results.by_core() {
        for (index, timing) in timings(reports).iter().enumerate() {
            if index == 0 {
                say!("\n{}, measured at the pins:", core.name());
            }
            say!(
                "  {:44} {:>20}   limit {}",
                timing.limit.name,
                timing.worst(),
                timing.limit
            );
        }
    }
    let failed: Vec<_> = reports.iter().filter(|report| !report.passed()).collect();
    for report in &failed {
        say!("\n{} failed:", report.case);
        report.details.iter().for_each(|line| say!("  {line}"));
    }
    let total = results.tally();
    say!(
        "\n{} clocks simulated in {:.0} s with {}",
        HumanCount(total.clocks),
        results.elapsed.as_secs_f64(),
        results.plan
    );
    if results.plan.regression.lockstep {
        say!(
            "{} clocks compared with the Rust blocks",
            HumanCount(total.clocks_compared)
        );
    } else {
        say!("no lockstep: judged by the golden model and the checks at the pins alone");
    }
    say!(
        "{} bytes checked against the golden model",
        HumanCount(total.bytes_checked)
    );
    say!(
        "{} passed, {} failed",
        reports.len() - failed.len(),
        failed.len()
    );
    if !results.left_out.is_empty() {
        let count = results.left_out.len();
        say!("{count} left out, marked `skip`: the Verilog lacks the parameters that they set");
    }
    if results.plan.shard == Shard::WHOLE {
        print_requirements(results);
    } else {
        say!("`feegate merge` judges the requirements over all shards");
    }
}

fn print_requirements(results: &Results) {
    for (core, reports) in results.by_core() {
        let trace = trace(core, reports);
        let with = |standing| {
            trace
                .iter()
                .filter(|traced| traced.standing == standing)
                .map(|traced| traced.requirement.id.as_str())
                .collect::<Vec<_>>()
        };
        let (failed, not_run, outside) = (
            with(Standing::Failed),
            with(Standing::NotRun),
            with(Standing::OutsideSimulation).len(),
        );
        if !failed.is_empty() {
            say!("{}: failed {}", core.name(), failed.join(", "));
        }
        if results.plan.is_full_run() && !not_run.is_empty() {
            say!(
                "{}: no passing scenario for {}",
                core.name(),
                not_run.join(", ")
            );
        }
        if !trace.is_empty() {
            say!(
                "{}: {} of {} requirements passed; {outside} more are outside simulation",
                core.name(),
                with(Standing::Passed).len(),
                trace.len() - outside
            );
        }
    }
}
