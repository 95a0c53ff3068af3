//! Which cores each command takes.

use feegate_testbench::{CORES, Core};

use crate::Sandbox;

#[test]
fn each_command_lists_only_the_cores_that_it_takes() {
    let all: Vec<_> = CORES.iter().map(Core::name).collect();
    let instruments = [
        "nfee",
        "ffee",
        "epic-edu",
        "acis-fep",
        "hessi-adp",
        "pacs-spu",
        "nfee-flight",
    ];
    for (command, taken) in [
        ("emit", &all[..]),
        ("verify", &all),
        ("upsets", &all),
        ("run", &instruments),
        ("decode", &instruments),
        ("serve", &["nfee", "ffee", "pacs-spu", "nfee-flight"]),
        ("windows", &["nfee", "ffee", "nfee-flight"]),
        ("regmap", &["nfee", "ffee", "nfee-flight"]),
    ] {
        let help = Sandbox::new().run(&format!("{command} --help"));
        let help = help.expect(0, &format!(": {}]", taken.join(", "))).out;
        let mut listed = all.clone();
        listed.retain(|core| help.contains(core));
        assert_eq!(listed, taken, "{command}");
    }
}

#[test]
fn a_core_of_no_instrument_is_refused_with_those_that_are_taken() {
    for (line, refusal) in [
        (
            "serve spacewire",
            "spacewire has no SpaceWire link to serve; this command is for nfee, ffee, pacs-spu and nfee-flight",
        ),
        (
            "windows rmap list.csv",
            "rmap has no window lists; this command is for nfee, ffee and nfee-flight",
        ),
        (
            "regmap rmap",
            "rmap has no register map; this command is for nfee, ffee and nfee-flight",
        ),
    ] {
        Sandbox::new().run(line).expect(2, refusal);
    }
}
