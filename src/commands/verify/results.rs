//! All that a regression found.

use std::time::Duration;

use anyhow::{Result, ensure};
use feegate_sim::Waveform;
use feegate_testbench::{Case, Core, Shard, Standing, Tally, Timings, Traced};

use super::plan::Plan;

pub struct Results {
    pub plan: Plan,
    /// A digest for each of the plan's cores.
    pub verilog: Vec<String>,
    /// In the order of the plan's cases.
    pub reports: Vec<Report>,
    /// The cases that set a parameter which the Verilog lacks.
    pub left_out: Vec<Case>,
    pub elapsed: Duration,
}

/// One case's result.
pub struct Report {
    pub case: Case,
    pub tally: Tally,
    pub timings: Timings,
    pub duration: Duration,
    /// Empty if it passed. Else what went wrong, where its waveform is, and how to repeat it.
    pub details: Vec<String>,
    /// The last cycles before a failure.
    pub drawing: Option<Waveform>,
}

impl Report {
    pub fn passed(&self) -> bool {
        self.details.is_empty()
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
        self.reports.iter().map(|report| report.tally).sum()
    }

    /// One shard may have nothing that it can run, but not all of them.
    pub fn check_any_ran(&self) -> Result<()> {
        ensure!(
            !self.reports.is_empty() || self.plan.shard != Shard::WHOLE,
            "every chosen scenario sets a parameter that the Verilog lacks"
        );
        Ok(())
    }

    pub fn passed(&self) -> bool {
        let is_traced = |(core, reports)| {
            trace(core, reports)
                .iter()
                .all(|traced| traced.standing != Standing::NotRun)
        };
        self.reports.iter().all(Report::passed)
            && (!self.plan.is_full_run() || self.by_core().all(is_traced))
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
    reports.iter().map(|report| &report.timings).collect()
}
