//! The results, for a terminal or a log.

use std::time::Duration;

use feegate_testbench::Tally;
use indicatif::HumanCount;

use super::Report;
use crate::output::say;

pub fn print(reports: &[Report], seed: u64, elapsed: Duration) {
    let width = reports
        .iter()
        .map(|report| report.case.name().len())
        .max()
        .unwrap_or(0);
    for Report { case, verdict, .. } in reports {
        let word = if verdict.failure.is_none() {
            "pass"
        } else {
            "FAIL"
        };
        let (clocks, bytes) = (
            HumanCount(verdict.tally.clocks).to_string(),
            HumanCount(verdict.tally.bytes_checked).to_string(),
        );
        say!(
            "{word}  {:width$} {clocks:>11} clocks {bytes:>10} bytes {:>6.1} s",
            case.name(),
            verdict.duration.as_secs_f64()
        );
    }
    let failed: Vec<_> = reports
        .iter()
        .filter(|report| report.verdict.failure.is_some())
        .collect();
    for report in &failed {
        say!("\n{} failed:", report.case.name());
        report.details.iter().for_each(|line| say!("  {line}"));
    }
    let total: Tally = reports.iter().map(|report| report.verdict.tally).sum();
    say!(
        "\n{} clocks simulated in {:.0} s with seed {seed}",
        HumanCount(total.clocks),
        elapsed.as_secs_f64()
    );
    say!(
        "{} clocks compared with the Rust blocks",
        HumanCount(total.clocks_compared)
    );
    say!(
        "{} bytes checked against the golden model",
        HumanCount(total.bytes_checked)
    );
    say!(
        "{} passed, {} failed",
        reports.len() - failed.len(),
        failed.len()
    );
}
