//! `feegate verify`

mod exports;
pub mod files;
pub mod junit;
mod models;
mod plan;
mod report;
pub mod results;
mod sources;
pub mod summary;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use feegate_hdl::Design;
use feegate_sim::{Coverage, VerilatedModel};
use feegate_testbench::{Case, Core, Regression, Shard, Verdict};
use indicatif::{ProgressBar, ProgressStyle};
use sha2::{Digest, Sha256};

use files::{Files, quoted};
use models::Models;
use plan::{MOST_SEEDS, Plan};
use results::{Report, Results};

use super::cores::{Cores, Redundancy};
use super::engine;
use super::evidence::Evidence;
use crate::files::interrupt::Temporary;
use crate::files::new_file::NewFile;
use crate::files::output::say;
use crate::job::Status;

/// The cycles of a failure that fit across the report's page.
const DRAWN_CYCLES: usize = 80;
const PROGRESS_STEPS: f64 = 1000.0;

/// Check the Verilog of cores against the Rust on every clock, and the golden model on every byte
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    cores: Cores,
    /// Run only the scenarios whose name contains TEXT
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = Regression::default().seed)]
    seed: u64,
    /// Run each random scenario with N seeds, from --seed up
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=MOST_SEEDS))]
    seeds: u64,
    /// Run only part I of N, counted from 1; `feegate merge` joins their JUnit files
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Add the scenarios that take minutes
    #[arg(long)]
    long: bool,
    /// Leave out the full-size scenarios
    #[arg(long, conflicts_with = "long")]
    quick: bool,
    #[command(flatten)]
    redundancy: Redundancy,
    /// Test the Verilog or SystemVerilog in DIR/<core>/ in place of freshly emitted
    #[arg(long, value_name = "DIR", conflicts_with = "tmr")]
    rtl: Option<PathBuf>,
    /// Do not compare with the Rust: judge by the golden model and the checks at the pins alone
    #[arg(long)]
    no_lockstep: bool,
    /// Count line and toggle coverage, and write it in Verilator's format
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
    /// Compare every clock of every scenario with the Rust, the longest too
    #[arg(long, conflicts_with = "no_lockstep")]
    lockstep: bool,
    #[command(flatten)]
    exports: exports::Options,
    #[command(flatten)]
    files: files::Options,
}

impl Arguments {
    fn plan(&self) -> Plan {
        let mut regression = Regression::default();
        regression.filter = self.filter.clone().unwrap_or_default();
        regression.seed = self.seed;
        regression.seeds = self.seeds;
        regression.long = self.long;
        regression.quick = self.quick;
        regression.lockstep = !self.no_lockstep;
        regression.parameters = true;
        regression.compares_all = self.lockstep;
        regression.keeps_stimulus = self.exports.are_wanted();
        let has_cases = |core: &&'static Core| !regression.cases(core).is_empty();
        let (with_cases, without): (Vec<_>, Vec<_>) = self.cores.chosen().partition(has_cases);
        Plan {
            // With none, the others let `check_filter` say why.
            cores: if with_cases.is_empty() {
                without
            } else {
                with_cases
            },
            regression,
            shard: self.shard.unwrap_or(Shard::WHOLE),
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let started = Instant::now();
    let plan = arguments.plan();
    plan.check_filter()?;
    let files = Files::create(&arguments.files)?;
    let coverage_file = arguments
        .coverage
        .as_deref()
        .map(NewFile::create)
        .transpose()?;
    let coverage = coverage_file.as_ref().map(|_| Coverage::default());
    let _scratch = (coverage.is_some().then(Temporary::scratch_folder)).transpose()?;

    let ours = plan.cases_of(plan.shard);
    arguments.exports.check(&ours)?;
    let (mut cases, mut left_out, mut verilog) = (Vec::new(), Vec::new(), Vec::new());
    for core in &plan.cores {
        let (design, source) = design(core, arguments)?;
        verilog.push(digest(&design));
        let mut of_core = ours
            .iter()
            .filter(|case| case.core().name() == core.name())
            .peekable();
        if of_core.peek().is_some() {
            let model = engine::compile(&design, &source, coverage.as_ref())?;
            let mut models = Models::new(model, source, arguments.rtl.is_some());
            for case in of_core.cloned() {
                match models.of(&case)? {
                    Some(model) => cases.push((case, model)),
                    None => left_out.push(case),
                }
            }
        }
    }
    let verdicts = run_with_progress(&plan.regression, &cases)?;
    let exported = arguments.exports.write(&cases, &verdicts);
    let reports = cases
        .into_iter()
        .zip(verdicts)
        .map(|((case, _), verdict)| Report {
            details: explain(arguments, &case, &verdict),
            drawing: verdict
                .waveform()
                .map(|waveform| waveform.ending(DRAWN_CYCLES)),
            case,
            tally: verdict.tally,
            timings: verdict.timings,
            duration: verdict.duration,
        });
    let results = Results {
        reports: reports.collect(),
        left_out,
        plan,
        verilog,
        elapsed: started.elapsed(),
    };
    results.check_any_ran()?;
    summary::print(&results);
    files.finish(&results)?;
    if let Some((file, coverage)) = coverage_file.zip(coverage) {
        file.finish(|writer| coverage.write(writer))?;
    }
    exported?.iter().for_each(|line| say!("{line}"));
    Ok(Status::passed_if(results.passed()))
}

/// The Verilog to test, and where to tell the user that it came from.
fn design(core: &Core, arguments: &Arguments) -> Result<(Design, String)> {
    let mut design = arguments.redundancy.emit(core)?;
    let mut source = format!("{}{}", core.name(), arguments.redundancy.option());
    if let Some(folder) = arguments.rtl.as_ref().map(|rtl| rtl.join(core.name())) {
        design.files = sources::read(&folder)?;
        source = folder.display().to_string();
    }
    Ok((design, source))
}

/// The SHA-256 of the files, joined in the order in which they are compiled.
fn digest(design: &Design) -> String {
    let files = design.files.iter();
    hex::encode(
        files
            .fold(Sha256::new(), |hash, file| hash.chain_update(&file.text))
            .finalize(),
    )
}

fn run_with_progress(
    regression: &Regression,
    cases: &[(Case, VerilatedModel)],
) -> Result<Vec<Verdict>> {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left")?;
    let bar = ProgressBar::new(PROGRESS_STEPS as u64)
        .with_style(style)
        .with_message(format!("{} scenarios", cases.len()));
    let verdicts = regression.run(cases, |done| {
        bar.set_position((done * PROGRESS_STEPS) as u64)
    });
    bar.finish_and_clear();
    Ok(verdicts)
}

fn explain(arguments: &Arguments, case: &Case, verdict: &Verdict) -> Vec<String> {
    let Some(failure) = &verdict.failure else {
        return Vec::new();
    };
    let mut lines = vec![failure.to_string()];
    let evidence = Evidence {
        cause: verdict.cause.as_ref(),
        waveform: verdict.waveform(),
        traffic: verdict.traffic.as_ref(),
    };
    lines.extend(evidence.save(&exports::waveform_path(case), case.clock_hz()));
    let mut command = format!(
        "feegate verify --filter {} --seed {}",
        case.name(),
        case.seed()
    );
    if case.is_long() {
        command += " --long";
    }
    if arguments.lockstep {
        command += " --lockstep";
    }
    command += arguments.redundancy.option();
    if let Some(folder) = &arguments.rtl {
        command += &format!(" --rtl={}", quoted(folder.as_os_str()));
    }
    if arguments.no_lockstep {
        command += " --no-lockstep";
    }
    lines.push(format!("repeat: {command}"));
    lines
}
