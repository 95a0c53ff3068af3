//! Window tables and the register map.

use std::process::Command;

use serde_json::{Value, json};

use crate::{Sandbox, finish, python};

#[test]
fn a_list_has_nfees_words_and_the_flight_names() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "ccd,side,x,y,width\n1,E,233,71,9\n1,F,217,69,9\n");
    let text = sandbox.run("windows nfee-flight a.csv");
    assert_eq!(text.out, "# ccd 1\n4045\nA0D9\n4047\n80E9\n");
    assert!(
        text.err
            .contains("ccdN_win_size_x and ccdN_win_size_y decide")
    );
    let binary = sandbox.run("windows nfee-flight a.csv --binary --out a.bin");
    assert!(
        binary
            .err
            .contains("ccd 1: ccd2_win_list_ptr 0x00800000, ccd2_win_list_length 4")
    );

    sandbox.write("a.csv", "ccd,side,x,y\n4,E,0,0\n");
    sandbox
        .run("windows nfee-flight a.csv")
        .expect(2, "CCDs count from 0, but the names of their fields from 1");
}

#[test]
fn a_ccds_list_has_up_to_65535_words() {
    let sandbox = Sandbox::new();
    let full = format!(
        "ccd,side,x,y\n0,E,0,0\n{}",
        "2,F,2294,4509\n".repeat(65_534)
    );
    sandbox.write("a.csv", &full);
    let written = sandbox.run("windows nfee-flight a.csv --binary --out a.bin");
    assert!(
        written
            .expect(0, "")
            .err
            .contains("ccd3_win_list_length 65535")
    );
    sandbox.write("a.csv", full + "2,E,0,4509\n");
    sandbox.run("windows nfee-flight a.csv").expect(
        2,
        "line 65537: this window does not fit: ccd3_win_list_length allows 65535 words",
    );
}

fn regmap(format: &str) -> String {
    let line = format!("regmap nfee-flight --format {format}");
    Sandbox::new().run(&line).expect(0, "").out
}

#[test]
fn generated_page_of_registers_is_current() {
    expect_test::expect_file!["../../../docs/registers-nfee-flight.md"].assert_eq(&regmap("md"));
}

#[test]
fn json_has_the_flight_names_and_reset_words() {
    let map: Value = serde_json::from_str(&regmap("json")).unwrap();
    let words = map["registers"].as_array().unwrap();
    assert_eq!(words.len(), 27 + 36);
    let resets: Vec<_> = words[..6]
        .iter()
        .map(|it| it["reset"].as_u64().unwrap())
        .collect();
    assert_eq!(
        resets,
        [
            0x119D0000, 0, 0xE40FA36B, 0x08F60000, 0x186A7D8C, 0x3EA030D4
        ]
    );
    let last = &words[62];
    assert_eq!(
        json!([last["address"], last["access"], last["fields"][0]["name"]]),
        json!([0x78C, "read_only", "FPGA minor version"])
    );
}

#[test]
fn the_c_header_compiles_beside_nfees_and_defines_no_name_twice() {
    let (sandbox, header) = (Sandbox::new(), regmap("c"));
    let defined = header
        .lines()
        .filter_map(|line| line.strip_prefix("#define "));
    let mut names: Vec<_> = defined.map(|rest| rest.split(' ').next()).collect();
    names.sort_unstable();
    assert!(names.len() > 500 && names.windows(2).all(|pair| pair[0] != pair[1]));

    sandbox.write("flight.h", &header);
    sandbox.write("nfee.h", sandbox.run("regmap nfee --format c").out);
    let facts = "NFEE_FLIGHT_REG_5_CONFIG_DG_EN_SHIFT == 24 && NFEE_FLIGHT_MODE_STAND_BY == 4 && NFEE_MODE_STAND_BY == 7 \
                 && NFEE_FLIGHT_REG_16_HK_5VB_NEG_MON_MASK == 0xFFFF && NFEE_FLIGHT_REG_35_HK_FPGA_MINOR_VERSION_MASK == 0xFF \
                 && NFEE_FLIGHT_REG_18_CONFIG_CCD2_VRD_CONFIG_SHIFT == 24 && NFEE_FLIGHT_REG_19_CONFIG_CCD2_VRD_CONFIG_MASK == 0xF \
                 && NFEE_FLIGHT_ERROR_SRAM_CORRECTED == 1 << 5 && NFEE_FLIGHT_ERROR_PARITY == 1 << 11";
    sandbox.write(
        "use.c",
        format!("#include \"nfee.h\"\n#include \"flight.h\"\n_Static_assert({facts}, \"\");\n"),
    );
    let flags = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-fsyntax-only"];
    finish(Command::new("cc").args(flags).arg(sandbox.path("use.c"))).expect(0, "");
}

#[test]
fn peakrdl_accepts_the_system_rdl() {
    let sandbox = Sandbox::new();
    sandbox.write("map.rdl", regmap("rdl"));
    let mut command = Command::new(python().join("bin/peakrdl"));
    let dump = finish(
        command
            .args(["dump", "--fields"])
            .arg(sandbox.path("map.rdl")),
    )
    .expect(0, "0x000740-0x000743: nfee_flight.reg_16_hk")
    .expect(0, "[15:0] _5VB_NEG_MON");
    assert_eq!(dump.err, "");
}
