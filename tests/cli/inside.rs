//! What a failure shows of the inside of a core, and `--wave`.

use crate::{Finished, Sandbox};

const SCENARIO: &str = "verify nfee --filter nfee/vectors/short_packets";
const STATE: [&str; 5] = ["bench", "dut", "u_channel", "u_packetiser", "state__name"];

fn after<'a>(finished: &'a Finished, label: &str) -> &'a str {
    let mut lines = finished.out.lines();
    let found = lines.find_map(|line| line.trim().strip_prefix(label));
    found.unwrap_or_else(|| panic!("no {label:?} in {}", finished.out))
}

/// The names that the packetiser's state takes in a waveform.
fn states(sandbox: &Sandbox, path: &str) -> Vec<String> {
    let bytes = sandbox.bytes(path);
    let mut parser = vcd::Parser::new(&bytes[..]);
    let code = parser
        .parse_header()
        .unwrap()
        .find_var(&STATE)
        .unwrap()
        .code;
    let name = |command: std::io::Result<_>| match command.unwrap() {
        vcd::Command::ChangeString(id, name) if id == code => Some(name),
        _ => None,
    };
    parser.filter_map(name).collect()
}

#[test]
fn a_failure_has_its_first_register_its_hierarchy_and_its_traffic() {
    let sandbox = Sandbox::new();
    sandbox.run("emit nfee").expect(0, "");
    sandbox.edit(
        "rtl/nfee/nfee_packetiser.v",
        "state <= STATE_PAYLOAD",
        "state <= STATE_END",
    );

    let failed = sandbox
        .run(&format!("{SCENARIO} --rtl rtl"))
        .expect(1, "1 failed");
    let first = after(&failed, "first register to differ: cycle ");
    assert!(
        first.contains("`u_channel.u_packetiser.state` is 0x"),
        "{first}"
    );
    assert!(states(&sandbox, after(&failed, "waveform: ")).len() > 1);
    let traffic = sandbox.read(after(&failed, "traffic: "));
    for line in [
        "to core    link 0: RMAP verified write of 4 bytes at 0x",
        "from core  link 0: RMAP reply to transaction ",
        "from core  link 0: time-code ",
    ] {
        assert!(traffic.contains(line), "{traffic}");
    }

    let judged = sandbox.run(&format!("{SCENARIO} --rtl rtl --no-lockstep"));
    let judged = judged.expect(1, "1 failed");
    assert!(!states(&sandbox, after(&judged, "waveform: ")).is_empty());
}

#[test]
fn a_scenario_that_passes_has_a_waveform_only_on_request() {
    let sandbox = Sandbox::new();
    sandbox.run(SCENARIO).expect(0, "1 passed");
    assert!(!sandbox.path("target/waves").exists());
    let passed = sandbox
        .run(&format!("{SCENARIO} --wave"))
        .expect(0, "1 passed");
    assert!(states(&sandbox, after(&passed, "waveform: ")).contains(&"Header".into()));
    sandbox
        .run("verify --wave")
        .expect(2, "--wave would write about ");
}

#[test]
fn a_run_shows_the_same_states_on_the_rust_and_on_verilator() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "tiny.toml",
        "core = 'nfee'\nmode = 'calibration'\n\
         [registers]\nGEOMETRY = { rows = 2, columns = 2 }\nLINE_TRANSFER = 16",
    );
    let [rust, verilator] = ["rust", "verilator"].map(|engine| {
        let line = format!("run tiny.toml --wave --engine {engine} --out {engine}");
        sandbox.run(&line).expect(0, "wave.vcd");
        states(&sandbox, &format!("{engine}/wave.vcd"))
    });
    assert!(rust.len() > 4, "{rust:?}");
    assert_eq!(rust, verilator);
}
