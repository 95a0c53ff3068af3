use std::fs;
use std::process::Stdio;

use crate::{Sandbox, finish};

const ONE: &str = "verify --filter nfee/refusals/wrong_key";

#[test]
fn a_pass_has_a_line_a_summary_and_junit() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&format!("{ONE} --junit results/junit.xml"));
    run.expect(0, "pass  nfee/refusals/wrong_key")
        .expect(0, "472 bytes checked")
        .expect(0, "clocks compared")
        .expect(0, "\n1 passed, 0 failed\n");
    assert!(
        sandbox
            .read("results/junit.xml")
            .contains(r#"<testcase name="nfee/refusals/wrong_key" classname="nfee""#)
    );
}

#[test]
fn the_seed_alone_decides_a_scenario() {
    let sandbox = Sandbox::new();
    let counts = |arguments: &str| {
        let out = sandbox
            .run(&format!("verify {arguments}"))
            .expect(0, "")
            .out;
        let line = out
            .lines()
            .find(|line| line.contains("nfee/random/requests_02"))
            .unwrap();
        line.split_whitespace()
            .take(6)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let alone = counts("--filter nfee/random/requests_02 --seed 5");
    assert_eq!(alone, counts("nfee --filter random/requests --seed 5"));
    assert_ne!(alone, counts("--filter nfee/random/requests_02 --seed 6"));
}

#[test]
fn one_changed_constant_fails_with_a_waveform_and_a_command_that_repeats_it() {
    let sandbox = Sandbox::new();
    sandbox.run("emit nfee --out 'my <rtl>'").expect(0, "");
    sandbox
        .run(&format!("{ONE} --rtl 'my <rtl>'"))
        .expect(0, "1 passed");
    sandbox.edit("my <rtl>/nfee/nfee_port.v", "KEY = 8'hD1", "KEY = 8'hD0");

    let failed = sandbox
        .run(&format!(
            "{ONE} --rtl 'my <rtl>' --seed 3 --junit junit.xml --report report"
        ))
        .expect(1, "0 passed, 1 failed");
    let after = |label: &str| {
        failed
            .out
            .lines()
            .find_map(|line| line.trim().strip_prefix(label))
            .unwrap()
    };
    assert!(
        after("cycle ").contains("`spw_dout` is 0x") && after("cycle ").contains("in Verilog"),
        "{}",
        failed.out
    );
    sandbox
        .run(after("repeat: feegate "))
        .expect(1, after("cycle "));

    let waveform = fs::read(sandbox.path(after("waveform: "))).unwrap();
    let header = vcd::Parser::new(&waveform[..]).parse_header().unwrap();
    assert!(header.find_var(&["bench", "verilog", "spw_dout"]).is_some());
    let page = sandbox.read("report/index.html");
    for part in [
        "<title>Failed",
        "my &lt;rtl&gt;",
        "<svg",
        "verilog.spw_dout",
        "<td>IF-848</td>",
        "outside simulation",
    ] {
        assert!(page.contains(part), "the report lacks {part}");
    }
    assert!(!page.contains("<rtl>") && !page.contains("src=") && !page.contains("<link"));
    let junit = sandbox.read("junit.xml");
    assert!(
        junit.contains("<failure message=\"cycle ") && junit.contains("my &lt;rtl&gt;"),
        "{junit}"
    );
}

#[test]
fn two_runs_share_an_empty_cache() {
    let sandbox = Sandbox::new();
    let start = || {
        sandbox
            .command(ONE)
            .env("FEEGATE_CACHE", "new cache")
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    assert_eq!(
        [start(), start()].map(|mut run| run.wait().unwrap().code()),
        [Some(0); 2]
    );
    let names: Vec<_> = fs::read_dir(sandbox.path("new cache"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    assert_eq!(
        names.iter().filter(|name| !name.ends_with(".lock")).count(),
        2,
        "one runtime and one model, not {names:?}"
    );
}

#[test]
fn bad_input_is_named_before_anything_runs() {
    let sandbox = Sandbox::new();
    sandbox
        .run("verify --filter nonsense")
        .expect(2, "no scenario's name contains \"nonsense\"");
    sandbox
        .run("verify --filter half_ccd_at_reset_timing")
        .expect(2, "add --long");
    sandbox.run("verify --seed many").expect(2, "--seed");
    sandbox
        .run("verify nfee --rtl nowhere")
        .expect(2, "cannot read nowhere/nfee");
    sandbox.write("empty/nfee/notes.txt", "");
    sandbox
        .run("verify nfee --rtl empty")
        .expect(2, "empty/nfee has no .v files and no .sv files");
    sandbox
        .run("verify --junit empty")
        .expect(2, "cannot write empty: it is a folder");
    sandbox.write("broken/nfee/nfee.v", "module nfee(");
    sandbox
        .run("verify nfee --rtl broken --junit junit.xml")
        .expect(2, "nfee.v:1");
    assert!(!sandbox.path("junit.xml").exists());
}

#[test]
fn a_missing_tool_comes_with_what_to_install() {
    let sandbox = Sandbox::new();
    finish(sandbox.command(ONE).env("PATH", ""))
        .expect(2, "`apt install verilator` or `brew install verilator`\n");
    finish(sandbox.command(ONE).env("CXX", "no-such-compiler")).expect(2, "Install a C++ compiler");
}
