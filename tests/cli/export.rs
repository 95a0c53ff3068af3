//! `verify --export`: benches that run in a simulator other than Verilator.

use std::process::Command;

use crate::{Sandbox, finish};

/// A short scenario of each core. `spacewire`'s sets parameters.
const SCENARIOS: [&str; 9] = [
    "nfee/registers/block_write",
    "ffee/registers/block_write",
    "epic-edu/time/stamp_of_the_first_pixel",
    "acis-fep/events/cells_of_each_record",
    "hessi-adp/host/header_and_checksum",
    "pacs-spu/activities/start_stop_and_peak_up",
    "spacewire/data_20mhz_2mbit/fall_between_packets",
    "rmap/endings/early_eop",
    "nfee-flight/link/disconnect",
];

/// What the scenario's bench prints in Icarus, with the Verilog under `rtl/`.
fn in_icarus(sandbox: &Sandbox, scenario: &str) -> String {
    let core = scenario.split('/').next().unwrap();
    let script = format!(
        "iverilog -g2005 -DSPOIL_RAM_COLLISIONS -o tb tb.v ../../../../rtl/{core}/*.v && vvp -n tb"
    );
    let folder = sandbox.path("out").join(scenario);
    finish(Command::new("sh").args(["-c", &script]).current_dir(folder))
        .expect(0, "")
        .out
}

fn exported(scenario: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let core = scenario.split('/').next().unwrap();
    sandbox.run(&format!("emit {core}")).expect(0, "");
    let run = sandbox.run(&format!("verify {core} --filter {scenario} --export out"));
    let out = run.expect(0, "passed, 1 of 1, into out").out;
    let clocks = out.split_whitespace().nth(2).unwrap().replace(',', "");
    (sandbox, clocks)
}

#[test]
fn every_core_passes_in_icarus() {
    let cores = SCENARIOS.map(|scenario| scenario.split('/').next().unwrap());
    assert!(
        feegate_testbench::CORES
            .iter()
            .all(|it| cores.contains(&it.name()))
    );
    for scenario in SCENARIOS {
        let (sandbox, clocks) = exported(scenario);
        assert_eq!(
            in_icarus(&sandbox, scenario),
            format!("PASS: {clocks} cycles\n"),
            "{scenario}"
        );
    }
}

#[test]
fn a_wrong_value_an_x_and_damaged_vectors_fail() {
    let scenario = SCENARIOS[7];
    let (sandbox, _) = exported(scenario);
    let (top, vectors) = ("rtl/rmap/rmap.v", format!("out/{scenario}/vectors.txt"));
    let (good_top, good_vectors) = (sandbox.read(top), sandbox.read(&vectors));

    sandbox.edit(top, "failed <= 1'b0;", "failed <= 1'b1;");
    let expected = |seen| format!("FAIL: cycle 1: failed is 0x{seen}, and should be 0x0\n");
    assert_eq!(in_icarus(&sandbox, scenario), expected("1"));
    sandbox.edit(top, "failed <= 1'b1;", "");
    assert_eq!(in_icarus(&sandbox, scenario), expected("x"));

    sandbox.write(top, good_top);
    let lines: Vec<_> = good_vectors.lines().collect();
    sandbox.write(&vectors, lines[..lines.len() - 1].join("\n"));
    let printed = in_icarus(&sandbox, scenario);
    assert!(
        printed.starts_with("FAIL") && printed.contains("cut short"),
        "{printed}"
    );
    std::fs::remove_file(sandbox.path(&vectors)).unwrap();
    assert!(in_icarus(&sandbox, scenario).starts_with("FAIL: cannot open vectors.txt"));
}

#[test]
fn a_huge_export_is_refused_with_its_size_before_it_runs() {
    let sandbox = Sandbox::new();
    sandbox
        .run("verify nfee --long --export out")
        .expect(2, " GB for some ");
    assert!(!sandbox.path("out").exists());
}
