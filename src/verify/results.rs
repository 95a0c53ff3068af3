//! All that a regression found.

use std::time::Duration;

use feegate_testbench::{Case, Core, Standing, Tally, Timings, Traced, Verdict};

pub struct Results {
    /// In the order of the table of cores.
    pub reports: Vec<Report>,
    pub seed: u64,
    /// No scenario was left out, so every requirement must have a passing one.
    pub is_full_run: bool,
    pub elapsed: Duration,
}

/// One scenario's result.
pub struct Report {
    pub case: Case,
    pub verdict: Verdict,
    /// For a failure: what went wrong, where its waveform is, and how to repeat it.
    pub details: Vec<String>,
}

impl Report {
    pub fn passed(&self) -> bool {
        self.verdict.failure.is_none()
    }
}

impl Results {
    pub fn by_core(&self) -> impl Iterator<Item = (&'static Core, &[Report])> {
        let cores = self
            .reports
            .chunk_by(|a, b| a.case.core().name() == b.case.core().name());
        cores.map(|reports| (reports[0].case.core(), reports))
    }

    pub fn tally(&self) -> Tally {
        self.reports.iter().map(|report| report.verdict.tally).sum()
    }

    pub fn passed(&self) -> bool {
        let is_traced = |(core, reports)| {
            trace(core, reports)
                .iter()
                .all(|traced| traced.standing != Standing::NotRun)
        };
        self.reports.iter().all(Report::passed)
            && (!self.is_full_run || self.by_core().all(is_traced))
    }
}

pub fn trace(core: &Core, reports: &[Report]) -> Vec<Traced> {
    core.trace(
        &reports
            .iter()
            .map(|report| (&report.case, report.passed()))
            .collect::<Vec<_>>(),
    )
}

pub fn timings(reports: &[Report]) -> Timings {
    reports
        .iter()
        .map(|report| &report.verdict.timings)
        .collect()
}
