//! The results as JUnit XML, with a suite for each core.

use std::io::{self, Write};

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::results::{Report, Results};

pub fn write(writer: &mut dyn Write, results: &Results) -> io::Result<()> {
    let mut document = quick_junit::Report::new("feegate");
    for (core, of_core) in results.by_core() {
        let mut suite = TestSuite::new(core.name());
        suite
            .add_property(("seed", results.seed.to_string().as_str()))
            .add_test_cases(of_core.iter().map(test_case));
        suite.set_time(of_core.iter().map(|report| report.verdict.duration).sum());
        document.add_test_suite(suite);
    }
    document.serialize(writer).map_err(io::Error::other)
}

fn test_case(report: &Report) -> TestCase {
    let mut status = TestCaseStatus::success();
    if let Some(failure) = &report.verdict.failure {
        status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status
            .set_message(failure.to_string())
            .set_description(report.details.join("\n"));
    }
    let mut case = TestCase::new(report.case.name(), status);
    case.set_classname(report.case.core().name())
        .set_time(report.verdict.duration);
    case
}
