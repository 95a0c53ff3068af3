//! `feegate prove`

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use feegate_sim::{Finding, Outcome, Scope};
use feegate_testbench::{ProofCase, ProofVerdict};
use indicatif::ProgressBar;
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::files::interrupt::Temporary;
use crate::files::new_file::{try_to_save, waveform_path};
use crate::files::output::say;
use crate::job::Status;

/// Prove the invariants of the Verilog for every input, with Yosys and ABC
#[derive(clap::Args)]
pub struct Arguments {
    /// Run only the proofs whose name contains TEXT
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true
    )]
    filter: String,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let started = Instant::now();
    let cases = chosen(&arguments.filter)?;
    let _scratch = Temporary::scratch_folder()?;
    let bar = ProgressBar::new(cases.len() as u64);
    let queue = cases.iter().enumerate().par_bridge();
    let mut results: Vec<_> = queue
        .map(|(index, case)| (index, timed(case)))
        .inspect(|_| bar.inc(1))
        .collect();
    bar.finish_and_clear();
    results.sort_by_key(|(index, _)| *index);

    let mut failed = 0;
    for (case, (_, result)) in cases.iter().zip(results) {
        let (verdict, duration) = result?;
        print(case, &verdict, duration);
        failed += usize::from(!verdict.passed());
    }
    say!(
        "{} passed, {failed} failed, in {:.0} s",
        cases.len() - failed,
        started.elapsed().as_secs_f64()
    );
    Ok(Status::passed_if(failed == 0))
}

fn chosen(filter: &str) -> Result<Vec<ProofCase>> {
    let (chosen, others): (Vec<_>, Vec<_>) = ProofCase::all()
        .into_iter()
        .partition(|case| case.name().contains(filter));
    let names: Vec<_> = others.iter().map(ProofCase::name).collect();
    ensure!(
        !chosen.is_empty(),
        "no proof's name contains {filter:?}; they are {}",
        names.join(", ")
    );
    Ok(chosen)
}

fn timed(case: &ProofCase) -> Result<(ProofVerdict, Duration)> {
    let started = Instant::now();
    let verdict = case.run(&case.emit()?);
    let verdict = verdict.with_context(|| format!("cannot prove {}", case.name()))?;
    Ok((verdict, started.elapsed()))
}

fn print(case: &ProofCase, verdict: &ProofVerdict, duration: Duration) {
    let word = if verdict.passed() { "pass" } else { "FAIL" };
    say!("{word}  {}, {:.1} s", case.name(), duration.as_secs_f64());
    for finding in &verdict.findings {
        let (word, detail) = judged(case, finding);
        let property = &finding.property;
        say!("  {word:10} {}.{}{detail}", property.module, property.name);
    }
    for (fault, clocks) in &verdict.faults {
        let (name, breaks) = (fault.name, fault.breaks);
        match clocks {
            Some(clocks) => say!(
                "  {:10} {name}: breaks {breaks} in {clocks} clocks",
                "caught"
            ),
            None => say!("  {:10} {name}: does not break {breaks}", "MISSED"),
        }
    }
    say!();
}

/// A word for the outcome, and what follows the property's name.
fn judged(case: &ProofCase, finding: &Finding) -> (&'static str, String) {
    let word = match (finding.scope, &finding.outcome) {
        (Scope::Reachable, Outcome::Found { clocks, .. }) => {
            return ("reached", format!(" in {clocks} clocks"));
        }
        (
            _,
            Outcome::Found {
                clocks, waveform, ..
            },
        ) => {
            let name = format!("{}-{}", case.name(), finding.property.name);
            let saved = try_to_save("waveform", &waveform_path(&name), |out| {
                out.write_all(waveform.as_bytes())
            });
            return ("BROKEN", format!(" in {clocks} clocks; {saved}"));
        }
        (Scope::Assumed, _) => "assumed",
        (Scope::Simulated, _) => "not proved",
        (Scope::Reachable, _) => "UNREACHED",
        (_, Outcome::Never) => "proved",
        _ => "UNDECIDED",
    };
    (word, String::new())
}
