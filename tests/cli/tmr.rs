//! `--tmr`, `feegate upsets`, and the count of copies after synthesis.

use std::process::Command;

use feegate_hdl::Design;
use feegate_testbench::{Campaign, Core, Effect};

use crate::{Finished, Sandbox, finish};

/// Replaces text that must be in one of its files.
fn edit(design: &mut Design, from: &str, to: &str) {
    let file = design.files.iter_mut().find(|it| it.text.contains(from));
    let text = &mut file.unwrap().text;
    *text = text.replace(from, to);
}

#[test]
fn the_tripled_verilog_stays_out_of_rtl() {
    let sandbox = Sandbox::new();
    (sandbox.run("emit rmap --tmr --check")).expect(1, "`feegate emit --tmr` brings");
    sandbox.run("emit rmap --tmr").expect(0, "rtl-tmr/rmap has");
    assert!(!sandbox.path("rtl").exists());
    assert!(
        (sandbox.read("rtl-tmr/rmap/rmap_rmap_reply.v")).contains("{state_a, state_b, state_c} <=")
    );
    (sandbox.run("emit rmap --out rtl-tmr --check")).expect(1, "rmap.v differs");
}

#[test]
fn the_same_scenarios_pass_on_it() {
    let sandbox = Sandbox::new();
    (sandbox.run("verify rmap --tmr --filter rmap/commands/")).expect(0, " 0 failed");
    (sandbox.run("verify --tmr --rtl rtl")).expect(2, "cannot be used with");
}

#[test]
fn it_withstands_an_upset_in_every_flip_flop_but_not_two_at_once() {
    Sandbox::new()
        .run("upsets spacewire --tmr")
        .expect(0, "pass  spacewire: 549 flip-flops and 96 RAM bits flipped")
        .expect(0, "two copies of each flip-flop at once do fail: cycle ")
        .expect(0, "two copies of each RAM bit at once do fail: cycle ");
}

#[test]
fn a_register_that_is_not_reloaded_from_its_majority_fails() {
    let core = Core::named("spacewire").unwrap();
    let mut design = core.emit_tmr().unwrap();
    let reload = "{read_address_a, read_address_b, read_address_c} <= {3{read_address}};";
    edit(&mut design, reload, "");
    let model = Campaign::build(core, &design).unwrap();
    let failure = Campaign::default().withstand(core, &model).unwrap_err();
    assert!(failure.to_string().contains("in Verilog"), "{failure}");
}

#[test]
fn without_it_the_upsets_are_sorted() {
    let sandbox = Sandbox::new();
    let all = sandbox.run("upsets spacewire --list").expect(0, "").out;
    let count = |effect: &str| -> u64 {
        let row = all
            .lines()
            .find_map(|line| line.trim().strip_prefix(effect));
        row.unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    let milder = [
        "no effect",
        "reported by the core",
        "wrong until the next frame",
    ]
    .map(count);
    assert!(!milder.contains(&0), "{all}");
    assert_eq!(
        milder.iter().sum::<u64>() + count("wrong until reconfigured"),
        183
    );

    // A filter repeats an upset at its clock.
    let listed = all
        .lines()
        .find(|line| line.contains("] at cycle"))
        .unwrap();
    let path = listed.split([':', '[']).nth(1).unwrap();
    (sandbox.run(&format!("upsets spacewire --list --filter {path}"))).expect(0, listed);
    (sandbox.run("upsets --filter nothing")).expect(2, "no register or RAM has \"nothing\"");
}

/// With a length that is no multiple of 4, a count down by words never reaches 0.
#[test]
fn no_upset_hangs_the_rmap_target() {
    let sandbox = Sandbox::new();
    sandbox.run("upsets rmap").expect(0, "hung until reset");
    for seed in 2..10 {
        let line = format!("upsets rmap --filter u_command.length --seed {seed}");
        sandbox.run(&line).expect(0, "hung until reset");
    }
}

#[test]
fn a_register_that_nothing_loads_again_counts_as_hung() {
    let core = Core::named("rmap").unwrap();
    let mut design = core.emit().unwrap();
    edit(&mut design, "extended <= data != 8'd0;", ";");
    let mut campaign = Campaign::default();
    campaign.filter = "u_command.extended".into();
    let model = Campaign::build(core, &design).unwrap();
    let upsets = campaign.sort(core, &model, |_| {}).unwrap();
    assert_eq!(
        Vec::from_iter(upsets.iter().map(|it| it.effect)),
        [Effect::Hung]
    );
}

/// What `scripts/count_copies.py` says after the commands in `change` and Yosys's ECP5 flow.
fn count_copies(change: &str) -> Finished {
    let sandbox = Sandbox::new();
    sandbox.run("emit spacewire --tmr --out .").expect(0, "");
    let script = format!(
        "read_verilog spacewire/*.v; hierarchy -top spacewire; proc; design -save source; flatten; \
         write_json declared.json; design -load source; {change}; \
         setattr -set keep 1 a:syn_preserve; \
         synth_ecp5 -top spacewire -json netlist.json"
    );
    let run = |command: &mut Command| finish(command.current_dir(sandbox.path("")));
    run(Command::new("yosys").args(["-q", "-p", &script])).expect(0, "");
    let count = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/count_copies.py");
    let cells = ["TRELLIS_FF", "DP16KD TRELLIS_DPR16X4"];
    run(Command::new("python3")
        .args(["-B", count, "link"])
        .args(cells))
}

#[test]
fn synthesis_keeps_every_copy_and_would_not_without_the_attributes() {
    count_copies("").expect(0, "link: no copy is gone, in 549 flip-flops and 3 RAMs");
    let merged = count_copies("setattr -unset keep; setattr -mod -unset keep_hierarchy");
    assert_eq!(merged.code, 1);
    assert!(
        merged.err.contains("has no flip-flop of its own"),
        "{}",
        merged.err
    );
    assert!(merged.err.contains("u_ram_b is gone"), "{}", merged.err);
}
