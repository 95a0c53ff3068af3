//! `feegate verify --rtl --no-lockstep`, on designs that are not ours clock for clock.

use feegate_testbench::{CORES, Core};

use crate::Sandbox;

const OWN: &str = "--rtl own --no-lockstep";
const RMAP: &str = "verify --filter rmap/refusals/";

/// Writes our Verilog to `own/<core>/`, inside a top module that delays by `clocks` the outputs
/// whose names start with one of `prefixes`. Its registers have no reset, but for a stream's
/// `valid`. A stream's word passes inside in the clock in which it passes outside.
fn write_registered(sandbox: &Sandbox, core: &str, prefixes: &str, clocks: usize) {
    let design = Core::named(core).unwrap().emit().unwrap();
    let top = &design.top;
    for file in &design.files {
        sandbox.write(&format!("own/{core}/{}", file.name), &file.text);
    }
    let inner = format!("own/{core}/{top}.v");
    sandbox.edit(&inner, &format!("module {top} "), "module inner ");

    let is_late = |name: &str| prefixes.split(' ').any(|prefix| name.starts_with(prefix));
    let (mut ports, mut connections, mut body) = (String::new(), String::new(), String::new());
    for port in &design.ports.inputs {
        let name = &port.name;
        ports += &format!(", input wire [{}:0] {name}", port.width - 1);
        connections += &match name.strip_suffix("_ready").filter(|_| is_late(name)) {
            Some(stream) => format!(", .{name}({name} && {stream}_valid)"),
            None => format!(", .{name}({name})"),
        };
    }
    for port in &design.ports.outputs {
        let (name, msb) = (&port.name, port.width - 1);
        let stages = if is_late(name) { clocks } else { 0 };
        let clear = name.strip_suffix("_valid").map_or(String::new(), |stream| {
            format!(" && !rst && !({name} && {stream}_ready)")
        });
        ports += &format!(", output wire [{msb}:0] {name}");
        connections += &format!(", .{name}({name}_q0)");
        body += &format!("wire [{msb}:0] {name}_q0;\n");
        for (before, stage) in (0..stages).zip(1..) {
            body += &format!("reg [{msb}:0] {name}_q{stage};\n");
            body += &format!("always @(posedge clk) {name}_q{stage} <= {name}_q{before}{clear};\n");
        }
        body += &format!("assign {name} = {name}_q{stages};\n");
    }
    sandbox.write(
        &format!("own/{core}/wrapper.v"),
        format!(
            "module {top} (input wire clk, input wire rst{ports});\n{body}\
             inner u_inner (.clk(clk), .rst(rst){connections});\nendmodule\n"
        ),
    );
}

/// For each core, the outputs that `docs/own-rtl.md` lets be late, and some scenarios.
const REGISTERED: [(&str, &str, &[&str]); 9] = [
    (
        "nfee",
        "spw_ ccd_power ccd_select",
        &["registers/power_pins", "link/", "modes/windowing_pixels"],
    ),
    (
        "ffee",
        "spw_ ccd_power",
        &["registers/power_pins", "modes/windowing_pixels"],
    ),
    (
        "nfee-flight",
        "spw_ ccd_select",
        &["link/disconnect", "flight/stop_at_any_moment"],
    ),
    (
        "spacewire",
        "spw_ rx_ running causes tick_out time_out code_out",
        &["time/", "link/", "flow/"],
    ),
    (
        "rmap",
        "tx_ failed status",
        &["refusals/", "bus/lagging_guard"],
    ),
    (
        "epic-edu",
        "lbr_ hbr_",
        &["frames/header_fields", "faults/reset_in_a_frame"],
    ),
    (
        "acis-fep",
        "ring_",
        &[
            "ring/exact_fit",
            "ring/slow_reader",
            "faults/stop_at_any_clock",
        ],
    ),
    (
        "hessi-adp",
        "packet_",
        &["host/header_and_checksum", "faults/reset_in_a_packet"],
    ),
    (
        "pacs-spu",
        "spw_ memory_ peak_up warm_reset raw_ dmc_",
        &["activities/", "faults/call_answered_at_each_bit"],
    ),
];

#[test]
fn every_core_passes_behind_two_registers_but_not_in_lockstep() {
    for core in CORES.iter().map(Core::name) {
        let (_, outputs, scenarios) = REGISTERED.iter().find(|row| row.0 == core).unwrap();
        let sandbox = Sandbox::new();
        write_registered(&sandbox, core, outputs, 2);
        let verify = |scenario| format!("verify {core} --filter {core}/{scenario}");
        for scenario in *scenarios {
            (sandbox.run(&format!("{} {OWN}", verify(scenario)))).expect(0, " passed, 0 failed");
        }
        (sandbox.run(&format!("{} --rtl own", verify(&scenarios[0])))).expect(1, " in Verilog");
    }
}

#[test]
fn a_promised_time_is_held_to_the_clock() {
    let sandbox = Sandbox::new();
    write_registered(&sandbox, "rmap", "bus_abandon", 1);
    (sandbox.run(&format!("verify --filter rmap/bus/ {OWN}"))).expect(1, "`bus_abandon` is ");
}

#[test]
fn an_output_may_be_no_later_than_the_manual_says() {
    let sandbox = Sandbox::new();
    write_registered(&sandbox, "acis-fep", "ring_", 4);
    // Our core has one clock to spare. The registers get a reset, so that only their delay is wrong.
    sandbox.edit("own/acis-fep/wrapper.v", "<= ring_", "<= rst ? 0 : ring_");
    let line = format!("verify --filter acis-fep/ring/exact_fit {OWN}");
    sandbox
        .run(&line)
        .expect(1, "had room, and are not published");
}

#[test]
fn a_stuck_output_fails() {
    let sandbox = Sandbox::new();
    write_registered(&sandbox, "spacewire", "tick_out", 1);
    sandbox.edit("own/spacewire/wrapper.v", "<= tick_out_q0", "<= 1'b0");
    (sandbox.run(&format!("verify --filter spacewire/time/ {OWN}")))
        .expect(1, "FAIL  spacewire/time/");
}

#[test]
fn a_changed_constant_fails_with_a_command_that_repeats_it() {
    let sandbox = Sandbox::new();
    sandbox.run("emit rmap --out own").expect(0, "");
    sandbox.edit(
        "own/rmap/rmap_rmap_command.v",
        "STATUS_INVALID_KEY = 4'd3",
        "STATUS_INVALID_KEY = 4'd4",
    );
    let failed = sandbox
        .run(&format!("{RMAP} {OWN}"))
        .expect(1, "the reply is ");
    let mut lines = failed.out.lines();
    let repeat = lines.find_map(|line| line.strip_prefix("  repeat: feegate "));
    sandbox.run(repeat.unwrap()).expect(1, "the reply is ");
}

#[test]
fn no_result_claims_a_comparison_or_is_merged_with_one() {
    let sandbox = Sandbox::new();
    for shard in [1, 2] {
        let line = format!("{RMAP} --shard {shard}/2 --junit {shard}.xml --no-lockstep");
        sandbox.run(&line).expect(0, "\nno lockstep: ");
    }
    let merged = sandbox.run("merge 1.xml 2.xml --report report");
    let summary = merged.expect(0, "\nno lockstep: ").out;
    let page = sandbox.read("report/index.html");
    assert!(page.contains("simulated without lockstep"), "{page}");
    assert!(!(summary + &page).contains("compared with"));

    (sandbox.run(&format!("{RMAP} --shard 2/2 --junit 2.xml"))).expect(0, "compared with");
    (sandbox.run("merge 1.xml 2.xml")).expect(2, "they differ in lockstep");
}

#[test]
fn system_verilog_may_have_packages_and_headers_in_any_order() {
    let sandbox = Sandbox::new();
    sandbox.run("emit rmap --out own").expect(0, "");
    std::fs::remove_file(sandbox.path("own/rmap/rmap_rmap_crc.v")).unwrap();
    for (name, text) in [
        (
            "a_crc.sv",
            "module rmap_rmap_crc import crc_pkg::*; (\n`include \"ports.svh\"\n);\n\
             always_ff @(posedge clk)\n\
                 if (rst || clear) crc <= '0; else if (add) crc <= shifted(crc ^ data);\n\
             endmodule\n",
        ),
        (
            "b_package.sv",
            "package crc_pkg;\n\
             function automatic types_pkg::byte_t shifted(types_pkg::byte_t sum);\n\
                 `include \"polynomial.vh\"\n\
                 for (int i = 0; i < 8; i++) sum = (sum >> 1) ^ (sum[0] ? POLYNOMIAL : '0);\n\
                 return sum;\n\
             endfunction\nendpackage\n",
        ),
        (
            "z_types.sv",
            "package types_pkg; typedef logic [7:0] byte_t; endpackage\n",
        ),
        ("polynomial.vh", "localparam [7:0] POLYNOMIAL = 8'hE0;\n"),
        (
            "ports.svh",
            "input logic clk, rst, clear, add, input logic [7:0] data, output logic [7:0] crc\n",
        ),
    ] {
        sandbox.write(&format!("own/rmap/{name}"), text);
    }
    (sandbox.run(&format!("{RMAP} {OWN}"))).expect(0, " passed, 0 failed");

    // A header is part of the design, so the build before must not be taken from the cache.
    sandbox.edit("own/rmap/polynomial.vh", "E0", "E1");
    (sandbox.run(&format!("{RMAP} {OWN}"))).expect(1, "FAIL  rmap/refusals/");
}

#[test]
fn a_folder_of_vhdl_is_sent_to_the_manual() {
    let sandbox = Sandbox::new();
    sandbox.write("own/rmap/rmap.vhd", "entity rmap is end;");
    (sandbox.run(&format!("{RMAP} {OWN}")))
        .expect(
            2,
            "own/rmap has no .v files and no .sv files, and Verilator does not read VHDL",
        )
        .expect(2, "docs/own-rtl.md");
}
