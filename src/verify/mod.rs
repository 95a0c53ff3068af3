//! `feegate verify`

mod junit;
mod report;
mod results;
mod summary;

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use feegate_sim::{VerilatedModel, Waveform};
use feegate_testbench::{Case, Core, Failure, Regression, Verdict};
use indicatif::{ProgressBar, ProgressStyle};

use results::{Report, Results};

use crate::output::NewFile;
use crate::{Cores, Status, engine, rtl};

const WAVEFORMS: &str = "target/waves";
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
    /// Add the scenarios that take minutes
    #[arg(long)]
    long: bool,
    /// Leave out the full-size scenarios, which are too long for lockstep
    #[arg(long, conflicts_with = "long")]
    quick: bool,
    /// Test the Verilog in DIR/<core>/ in place of freshly emitted
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the results as the page DIR/index.html
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let started = Instant::now();
    let mut regression = Regression::default();
    regression.filter = arguments.filter.clone().unwrap_or_default();
    regression.seed = arguments.seed;
    regression.long = arguments.long;
    regression.quick = arguments.quick;
    let chosen = choose(arguments, &regression)?;
    let junit = arguments
        .junit
        .as_deref()
        .map(NewFile::create)
        .transpose()?;
    let page_path = arguments
        .report
        .as_ref()
        .map(|folder| folder.join("index.html"));
    let page = page_path.as_deref().map(NewFile::create).transpose()?;

    let mut cases = Vec::new();
    for (core, of_core) in chosen {
        let model = build(core, arguments.rtl.as_deref())?;
        cases.extend(of_core.into_iter().map(|case| (case, model.clone())));
    }
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left")?;
    let bar = ProgressBar::new(PROGRESS_STEPS as u64)
        .with_style(style)
        .with_message(format!("{} scenarios", cases.len()));
    let verdicts = regression.run(&cases, |done| {
        bar.set_position((done * PROGRESS_STEPS) as u64)
    });
    bar.finish_and_clear();

    let report = |((case, _), verdict): ((Case, _), Verdict)| {
        let details = verdict
            .failure
            .as_ref()
            .map(|failure| explain(arguments, &case, failure, verdict.waveform()))
            .unwrap_or_default();
        Report {
            case,
            verdict,
            details,
        }
    };
    let reports: Vec<_> = cases.into_iter().zip(verdicts).map(report).collect();
    let results = Results {
        reports,
        seed: arguments.seed,
        is_full_run: arguments.filter.is_none() && !arguments.quick,
        elapsed: started.elapsed(),
    };
    summary::print(&results);
    if let Some(file) = junit {
        file.finish(|writer| junit::write(writer, &results))?;
    }
    if let Some(file) = page {
        let words = env::args_os().skip(1).map(|word| quoted(&word));
        let command = words.fold("feegate".to_owned(), |line, word| line + " " + &word);
        file.finish(|writer| writer.write_all(report::page(&results, &command).as_bytes()))?;
    }
    Ok(Status::passed_if(results.passed()))
}

/// The cores that have scenarios to run, and those scenarios.
fn choose(
    arguments: &Arguments,
    regression: &Regression,
) -> Result<Vec<(&'static Core, Vec<Case>)>> {
    let matching = |regression: &Regression| {
        let all = arguments
            .cores
            .chosen()
            .map(|core| (core, regression.cases(core)));
        all.filter(|(_, cases)| !cases.is_empty())
            .collect::<Vec<_>>()
    };
    let chosen = matching(regression);
    if chosen.is_empty() {
        let mut with_long = regression.clone();
        (with_long.long, with_long.quick) = (true, false);
        let filter = &regression.filter;
        ensure!(
            matching(&with_long).is_empty(),
            "only longer scenarios match {filter:?}; add --long, and leave out --quick"
        );
        bail!("no scenario's name contains {filter:?}; names look like nfee/refusals/wrong_key");
    }
    Ok(chosen)
}

fn build(core: &Core, rtl: Option<&Path>) -> Result<VerilatedModel> {
    let mut design = core.emit()?;
    let mut source = core.name().to_owned();
    if let Some(folder) = rtl.map(|rtl| rtl.join(core.name())) {
        design.files = rtl::read(&folder)
            .context("--rtl names the folder that holds a folder for each core")?;
        source = folder.display().to_string();
        ensure!(!design.files.is_empty(), "{source} has no .v files");
    }
    engine::compile(&design, &source)
}

fn explain(
    arguments: &Arguments,
    case: &Case,
    failure: &Failure,
    waveform: Option<&Waveform>,
) -> Vec<String> {
    let mut lines = vec![failure.to_string()];
    if let Some(waveform) = waveform {
        let path = Path::new(WAVEFORMS).join(format!(
            "{}-seed{}.vcd",
            case.name().replace('/', "-"),
            arguments.seed
        ));
        lines.push(
            match NewFile::create(&path)
                .and_then(|file| file.finish(|writer| waveform.write_vcd(writer)))
            {
                Ok(()) => format!("waveform: {}", path.display()),
                Err(error) => format!("no waveform: {error:#}"),
            },
        );
    }
    let mut command = format!(
        "feegate verify --filter {} --seed {}",
        case.name(),
        arguments.seed
    );
    if case.is_long() {
        command += " --long";
    }
    if let Some(folder) = &arguments.rtl {
        command += &format!(" --rtl={}", quoted(folder.as_os_str()));
    }
    lines.push(format!("repeat: {command}"));
    lines
}

/// As one word of a shell command.
fn quoted(word: &OsStr) -> String {
    shlex::try_quote(&word.to_string_lossy())
        .unwrap_or_default()
        .into_owned()
}
