//! `feegate verify --coverage`, and the table that `make coverage` prints from it.

use std::process::Command;

use crate::{Sandbox, finish};

/// The lowest count of the points that start at the first line with `text`.
fn count(sandbox: &Sandbox, file: &str, text: &str) -> u64 {
    let source = sandbox.read(&format!("rtl/rmap/{file}"));
    let line = 1 + source.lines().position(|line| line.contains(text)).unwrap();
    let place = format!("\x01f\x02{file}\x01l\x02{line}\x01");
    let coverage = sandbox.read("coverage.dat");
    let points = coverage.lines().filter(|point| point.contains(&place));
    points
        .map(|point| point.rsplit(' ').next().unwrap().parse().unwrap())
        .min()
        .unwrap()
}

#[test]
fn counts_start_after_reset_and_are_summed_over_scenarios() {
    let sandbox = Sandbox::new();
    sandbox.run("emit rmap").expect(0, "");
    let run = sandbox
        .run("verify rmap --filter refusals --coverage coverage.dat")
        .expect(0, "3 passed");
    let clocks = count(&sandbox, "rmap_rmap_decoder.v", "always @(posedge clk)");
    run.expect(
        0,
        &format!("\n{} clocks simulated", indicatif::HumanCount(clocks)),
    );
    assert_eq!(count(&sandbox, "rmap_rmap_crc.v", "if (rst)"), 0);
    assert!(count(&sandbox, "rmap_rmap_crc.v", "always @*") > 0);

    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/coverage_report.py");
    let table = finish(
        Command::new("python3")
            .arg(script)
            .arg(sandbox.path("coverage.dat")),
    )
    .expect(1, "\nall of rmap ")
    .expect(1, "\nnot covered in rmap_rmap_decoder.v: ");
    assert!(table.err.contains("rmap is under 98 % of lines"));
}
