//! `feegate merge`

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use feegate_testbench::{Case, Shard};

use super::verify::files::{self, Files};
use super::verify::results::Results;
use super::verify::{junit, summary};
use crate::files::text;
use crate::job::Status;

/// Far more than a regression with the most seeds writes.
const MOST_MEBIBYTES: u64 = 512;

/// Join the results of `verify --shard`, and judge the requirements over all of them
#[derive(clap::Args)]
pub struct Arguments {
    /// The JUnit file of each shard
    #[arg(value_name = "FILE", required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    files: files::Options,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let mut shards = Vec::new();
    for path in &arguments.shards {
        let results = junit::read(&text::read(path, MOST_MEBIBYTES)?)
            .with_context(|| format!("cannot merge {}", path.display()))?;
        shards.push((path.as_path(), results));
    }
    check_whole(&shards)?;
    let files = Files::create(&arguments.files)?;
    let results = join(shards.into_iter().map(|(_, results)| results));
    results.check_any_ran()?;
    summary::print(&results);
    files.finish(&results)?;
    Ok(Status::passed_if(results.passed()))
}

/// They must be the shards of one regression of one design, each once.
fn check_whole(shards: &[(&Path, Results)]) -> Result<()> {
    let (first_path, first) = &shards[0];
    let facts = |results: &Results| {
        let count = results.plan.shard.siblings().count().to_string();
        let own = [
            ("number of shards", count),
            ("Verilog", results.verilog.concat()),
        ];
        junit::settings(&results.plan).into_iter().chain(own)
    };
    for (path, results) in shards {
        for ((name, expected), (_, found)) in facts(first).zip(facts(results)) {
            ensure!(
                found == expected,
                "{} and {} are not of one regression: they differ in {name}",
                first_path.display(),
                path.display()
            );
        }
    }
    for shard in first.plan.shard.siblings() {
        let mut holders = shards
            .iter()
            .filter(|(_, results)| results.plan.shard == shard);
        let (path, _) = holders
            .next()
            .with_context(|| format!("the file of shard {shard} is missing"))?;
        if let Some((other, _)) = holders.next() {
            anyhow::bail!(
                "{} and {} are both shard {shard}",
                path.display(),
                other.display()
            );
        }
    }
    Ok(())
}

fn join(shards: impl Iterator<Item = Results>) -> Results {
    let mut whole = shards
        .reduce(|mut whole, shard| {
            whole.reports.extend(shard.reports);
            whole.left_out.extend(shard.left_out);
            whole.elapsed = whole.elapsed.max(shard.elapsed);
            whole
        })
        .expect("a file is required");
    whole.plan.shard = Shard::WHOLE;
    let cases = whole.plan.cases_of(Shard::WHOLE);
    let places: HashMap<_, _> = cases.iter().map(ToString::to_string).zip(0..).collect();
    let place = |case: &Case| -> usize { places[&case.to_string()] };
    (whole.reports).sort_by_cached_key(|report| place(&report.case));
    whole.left_out.sort_by_cached_key(place);
    whole
}
