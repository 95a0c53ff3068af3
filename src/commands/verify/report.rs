//! The results as one HTML page that needs no other file.

use feegate_testbench::{Core, Standing};
use indicatif::HumanCount;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::results::{Report, Results, timings, trace};

/// `command` is how the run was started.
pub fn page(results: &Results, command: &str) -> String {
    let verdict = if results.passed() { "Passed" } else { "Failed" };
    let failed: Vec<_> = results
        .reports
        .iter()
        .filter(|report| !report.passed())
        .collect();
    let total = results.tally();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (verdict) ": feegate verification" }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                h1 { "feegate verification: " span class=(class(results.passed())) { (verdict) } }
                p { code { (command) } span.dim { " with feegate " (env!("CARGO_PKG_VERSION")) ", " (results.plan) } }
                p {
                    (results.reports.len() - failed.len()) " of " (results.reports.len()) " scenarios passed in " (results.elapsed.as_secs()) " s. "
                    (HumanCount(total.clocks)) " clocks were simulated"
                    @if results.plan.regression.lockstep {
                        ", " (HumanCount(total.clocks_compared)) " of them compared with the Rust blocks, and "
                    } @else {
                        " without lockstep, and "
                    }
                    (HumanCount(total.bytes_checked)) " bytes were checked against the golden model."
                }
                @if !results.plan.is_full_run() {
                    p { "Scenarios were left out, so this run cannot accept a core." }
                }
                @if !results.left_out.is_empty() {
                    details {
                        summary { (results.left_out.len()) " scenarios were left out: the Verilog lacks the parameters that they set." }
                        @for case in &results.left_out { (case) br; }
                    }
                }
                ul { @for (core, reports) in results.by_core() { (contents(core, reports)) } }
                @if !failed.is_empty() {
                    h2 { "Failures" }
                    @for report in failed { (failure(report)) }
                }
                @for (core, reports) in results.by_core() {
                    @if core.camera().is_some() {
                        (times(core, reports))
                        (matrix(core, reports, results.plan.is_full_run()))
                    }
                    (scenarios(core, reports))
                }
            }
        }
    };
    page.into_string()
}

fn class(is_good: bool) -> &'static str {
    if is_good { "good" } else { "bad" }
}

fn heading(core: &Core, title: &str) -> Markup {
    html! { h2 id={ (core.name()) "-" (title) } { (core.name()) ": " (title) } }
}

fn contents(core: &Core, reports: &[Report]) -> Markup {
    let trace = trace(core, reports);
    let count = |standing| {
        trace
            .iter()
            .filter(|traced| traced.standing == standing)
            .count()
    };
    let link = |title: &str| html! { a href={ "#" (core.name()) "-" (title) } { (title) } };
    html! {
        li {
            b { (core.name()) } ": " (reports.iter().filter(|report| report.passed()).count()) " of " (reports.len()) " " (link("scenarios"))
            @if !trace.is_empty() {
                " and " (count(Standing::Passed)) " of " (trace.len() - count(Standing::OutsideSimulation)) " " (link("requirements"))
                " passed; " (link("timings"))
            } @else {
                " passed"
            }
        }
    }
}

fn failure(report: &Report) -> Markup {
    html! {
        h3 id={ "failure/" (report.case) } { (report.case) }
        pre { (report.details.join("\n")) }
        @if let Some(waveform) = &report.drawing {
            (PreEscaped(waveform.svg()))
        }
    }
}

fn times(core: &Core, reports: &[Report]) -> Markup {
    html! {
        (heading(core, "timings"))
        table {
            tr { th { "Measured at the pins" } th.number { "Worst seen" } th.number { "Limit" } th { "Result" } }
            @for timing in timings(reports).iter() {
                tr {
                    td { (timing.limit.name) } td.number { (timing.worst()) } td.number { (timing.limit) }
                    td class=(class(timing.is_met())) { @if timing.is_met() { "met" } @else { "missed" } }
                }
            }
        }
    }
}

fn matrix(core: &Core, reports: &[Report], is_full_run: bool) -> Markup {
    html! {
        (heading(core, "requirements"))
        table {
            tr { th { "Requirement" } th { "Title" } th { "Result" } th { "Scenarios" } }
            @for traced in trace(core, reports) {
                @let requirement = &traced.requirement;
                tr {
                    td { (requirement.id) }
                    td {
                        (requirement.title)
                        @if let Some(reason) = requirement.outside_simulation { br; span.dim { (reason) } }
                        @if let Some(deviation) = requirement.deviation { br; span.dim { "Deviation: " (deviation) } }
                    }
                    @match traced.standing {
                        Standing::Passed => td.good { "passed" },
                        Standing::Failed => td.bad { "failed" },
                        Standing::OutsideSimulation => td.dim { "outside simulation" },
                        _ => td class=(if is_full_run { "bad" } else { "dim" }) { "not run" },
                    }
                    td { @for name in &traced.scenarios { a href={ "#" (name) } { (name) } br; } }
                }
            }
        }
    }
}

fn scenarios(core: &Core, reports: &[Report]) -> Markup {
    html! {
        (heading(core, "scenarios"))
        table {
            tr { th { "Scenario" } th { "Result" } th.number { "Clocks" } th.number { "In lockstep" } th.number { "Bytes checked" } th.number { "Seconds" } }
            @for report @ Report { case, tally, duration, .. } in reports {
                tr id=(case) {
                    td { (case) }
                    td class=(class(report.passed())) {
                        @if report.passed() { "passed" } @else { a href={ "#failure/" (case) } { "failed" } }
                    }
                    @for count in [tally.clocks, tally.clocks_compared, tally.bytes_checked] { td.number { (HumanCount(count)) } }
                    td.number { (format!("{:.1}", duration.as_secs_f64())) }
                }
            }
        }
    }
}
