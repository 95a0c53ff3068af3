//! The results as JUnit XML, with a suite for each core. Its properties hold what the format has no
//! place for, so that results can be read back and merged.

use std::collections::HashMap;
use std::io::{self, Write};
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use feegate_testbench::{Case, Core, Regression, Tally, Timings};
use quick_junit::{NonSuccessKind, Property, TestCase, TestCaseStatus, TestSuite};

use super::plan::{MOST_SEEDS, Plan};
use super::results::{Report, Results};
use crate::files::text::{printable, quote};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What all shards of one regression have in common, by name.
pub fn settings(plan: &Plan) -> [(&'static str, String); 9] {
    let cores: Vec<_> = plan.cores.iter().map(|core| core.name()).collect();
    let regression = &plan.regression;
    [
        ("feegate", VERSION.to_owned()),
        ("cores", cores.join(" ")),
        ("filter", regression.filter.clone()),
        ("seed", regression.seed.to_string()),
        ("seeds", regression.seeds.to_string()),
        ("long", regression.long.to_string()),
        ("quick", regression.quick.to_string()),
        ("lockstep", regression.lockstep.to_string()),
        ("all_in_lockstep", regression.compares_all.to_string()),
    ]
}

pub fn write(writer: &mut dyn Write, results: &Results) -> io::Result<()> {
    let mut document = quick_junit::Report::new("feegate");
    let plan = &results.plan;
    for (core, verilog) in plan.cores.iter().zip(&results.verilog) {
        let of_core = || {
            let reports = results.reports.iter();
            reports.filter(|report| report.case.core().name() == core.name())
        };
        let left_out = results.left_out.iter();
        let left_out = left_out.filter(|case| case.core().name() == core.name());
        let own = [
            ("shard", plan.shard.to_string()),
            ("verilog", verilog.clone()),
        ];
        let mut suite = TestSuite::new(core.name());
        suite
            .add_properties(settings(plan).into_iter().chain(own).map(property))
            .add_test_cases(of_core().map(test_case))
            .add_test_cases(left_out.map(skipped))
            .set_time(of_core().map(|report| report.duration).sum());
        document.add_test_suite(suite);
    }
    document.set_time(results.elapsed);
    document.serialize(writer).map_err(io::Error::other)
}

fn property((name, value): (&str, String)) -> Property {
    Property::new(name, value)
}

fn skipped(case: &Case) -> TestCase {
    let mut status = TestCaseStatus::skipped();
    status.set_message("the Verilog lacks a parameter that it sets");
    let mut written = TestCase::new(case.to_string(), status);
    written.set_classname(case.core().name());
    written
}

fn test_case(report: &Report) -> TestCase {
    let mut status = TestCaseStatus::success();
    if let Some(failure) = report.details.first() {
        status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status
            .set_message(failure)
            .set_description(report.details.join("\n"));
    }
    let counts = [
        ("clocks", report.tally.clocks),
        ("clocks_compared", report.tally.clocks_compared),
        ("bytes_checked", report.tally.bytes_checked),
    ];
    let extremes = report.timings.iter().map(|timing| {
        let [shortest, longest] = [timing.shortest, timing.longest].map(|time| time.as_nanos());
        (timing.limit.name, format!("{shortest} {longest} ns"))
    });
    let mut case = TestCase::new(report.case.to_string(), status);
    case.set_classname(report.case.core().name())
        .set_time(report.duration)
        .add_properties(counts.map(|(name, count)| property((name, count.to_string()))))
        .add_properties(extremes.map(property));
    case
}

/// What [`write`] wrote, but for the waveforms. Every case of its plan must be there, once.
pub fn read(text: &str) -> Result<Results> {
    let document = quick_junit::Report::deserialize_from_str(text)
        .map_err(|error| anyhow::anyhow!(printable(&error.to_string())))
        .context("it is not whole JUnit XML")?;
    let suites = &document.test_suites;
    let plan = read_plan(suites)?;
    let mut found = HashMap::new();
    for case in suites.iter().flat_map(|suite| &suite.test_cases) {
        let name = case.name.as_str();
        ensure!(
            found.insert(name, case).is_none(),
            "it has {} twice",
            quote(name)
        );
    }
    let (mut reports, mut left_out) = (Vec::new(), Vec::new());
    for case in plan.cases_of(plan.shard) {
        let name = case.to_string();
        let written = found
            .remove(&*name)
            .with_context(|| format!("it lacks {name}"))?;
        let is_skipped = matches!(written.status, TestCaseStatus::Skipped { .. });
        if is_skipped && !case.parameters().is_empty() {
            left_out.push(case);
        } else {
            reports.push(read_report(case, written).context(name)?);
        }
    }
    if let Some(name) = found.keys().min() {
        bail!(
            "it has {}, which is not of shard {}",
            quote(name),
            plan.shard
        );
    }
    Ok(Results {
        verilog: suites
            .iter()
            .map(|suite| value(&suite.properties, "verilog"))
            .collect::<Result<_>>()?,
        plan,
        reports,
        left_out,
        elapsed: document.time.unwrap_or_default(),
    })
}

fn read_plan(suites: &[TestSuite]) -> Result<Plan> {
    let properties = suites.first().map_or(&[][..], |suite| &suite.properties);
    let version: String =
        value(properties, "feegate").context("`feegate verify --junit` did not write it")?;
    ensure!(
        version == VERSION,
        "it is from feegate {}, and this is {VERSION}; merge with that version",
        quote(&version)
    );
    let mut regression = Regression::default();
    regression.filter = value(properties, "filter")?;
    regression.seed = value(properties, "seed")?;
    regression.seeds = value(properties, "seeds")?;
    regression.long = value(properties, "long")?;
    regression.quick = value(properties, "quick")?;
    regression.lockstep = value(properties, "lockstep")?;
    regression.compares_all = value(properties, "all_in_lockstep")?;
    regression.parameters = true;
    ensure!(
        (1..=MOST_SEEDS).contains(&regression.seeds),
        "its seeds are not from 1 to {MOST_SEEDS}"
    );
    let core = |suite: &TestSuite| {
        Core::named(&suite.name).with_context(|| format!("{} is no core", quote(&suite.name)))
    };
    let plan = Plan {
        cores: suites.iter().map(core).collect::<Result<_>>()?,
        regression,
        shard: value(properties, "shard")?,
    };
    for (name, setting) in settings(&plan) {
        for suite in suites {
            ensure!(
                value::<String>(&suite.properties, name)? == setting,
                "its suites disagree on the property `{name}`, or one is missing"
            );
        }
    }
    plan.check_filter()?;
    Ok(plan)
}

fn read_report(case: Case, written: &TestCase) -> Result<Report> {
    let details = match &written.status {
        TestCaseStatus::Success { .. } => Vec::new(),
        TestCaseStatus::NonSuccess { description, .. } => {
            let text = description.as_deref().filter(|text| !text.is_empty());
            text.unwrap_or("it failed").lines().map(printable).collect()
        }
        TestCaseStatus::Skipped { .. } => bail!("it was skipped"),
    };
    let properties = &written.properties;
    let mut tally = Tally::default();
    tally.clocks = value(properties, "clocks")?;
    tally.clocks_compared = value(properties, "clocks_compared")?;
    tally.bytes_checked = value(properties, "bytes_checked")?;
    let mut timings = Timings::default();
    for limit in case.core().limits() {
        let extremes = find(properties, limit.name).unwrap_or_default();
        for nanoseconds in extremes.trim_end_matches("ns").split_whitespace() {
            timings.add(limit, Duration::from_nanos(parse(limit.name, nanoseconds)?));
        }
    }
    Ok(Report {
        case,
        tally,
        timings,
        duration: written.time.unwrap_or_default(),
        details,
        drawing: None,
    })
}

fn find<'a>(properties: &'a [Property], name: &str) -> Option<&'a str> {
    let property = properties
        .iter()
        .find(|property| property.name.as_str() == name);
    property.map(|property| property.value.as_str())
}

fn value<T: FromStr>(properties: &[Property], name: &str) -> Result<T> {
    let text = find(properties, name).with_context(|| format!("it lacks the property `{name}`"))?;
    parse(name, text)
}

fn parse<T: FromStr>(name: &str, text: &str) -> Result<T> {
    let problem = || format!("the property `{name}` cannot be {}", quote(text));
    text.parse().ok().with_context(problem)
}
