use std::process::Command;

use crate::{Sandbox, finish, python};

fn regmap(arguments: &str) -> String {
    Sandbox::new()
        .run(&format!("regmap {arguments}"))
        .expect(0, "")
        .out
}

#[test]
fn generated_pages_are_current() {
    expect_test::expect_file!["../../docs/registers-nfee.md"].assert_eq(&regmap("nfee"));
    expect_test::expect_file!["../../docs/registers-ffee.md"]
        .assert_eq(&regmap("ffee --format md"));
}

#[test]
fn json_has_each_cameras_limits() {
    for (core, rows) in [("nfee", 4510), ("ffee", 2255)] {
        let map: serde_json::Value =
            serde_json::from_str(&regmap(&format!("{core} --format json"))).unwrap();
        let geometry = &map["registers"][3];
        assert_eq!(
            (&geometry["name"], &geometry["address"], &geometry["access"]),
            (&"GEOMETRY".into(), &0x100.into(), &"general".into())
        );
        let field = serde_json::json!({ "name": "rows", "lsb": 16, "width": 13, "min": 1, "max": rows, "reset": rows, "meaning": "rows of the image" });
        assert_eq!(geometry["fields"][1], field);
        assert_eq!(
            (
                &map["registers"][0]["rule"],
                &map["registers"][20]["access"]
            ),
            (&"mode".into(), &"read_only".into())
        );
    }
}

#[test]
fn both_c_headers_compile_together_with_the_right_values() {
    let sandbox = Sandbox::new();
    sandbox.write("nfee.h", regmap("nfee --format c"));
    sandbox.write("ffee.h", regmap("ffee --format c"));
    let facts = "NFEE_WINDOW_LENGTH_3_ADDR == 0x140 && NFEE_GEOMETRY_RESET == 0x119E08F7 && NFEE_MODE_STAND_BY == 7 \
                 && FFEE_PACKET_LENGTH_BYTES_MAX == 128 && FFEE_SPW_ERRORS_LINK_2_MASK == 0x1F0000";
    sandbox.write("use.c", format!("#include \"nfee.h\"\n#include \"ffee.h\"\n#include \"nfee.h\"\n_Static_assert({facts}, \"\");\n"));
    finish(
        Command::new("cc")
            .args(["-Wall", "-Wextra", "-Werror", "-pedantic", "-fsyntax-only"])
            .arg(sandbox.path("use.c")),
    )
    .expect(0, "");
}

#[test]
fn peakrdl_accepts_the_system_rdl() {
    let sandbox = Sandbox::new();
    for core in ["nfee", "ffee"] {
        sandbox.write("map.rdl", regmap(&format!("{core} --format rdl")));
        let dump = finish(
            Command::new(python().join("bin/peakrdl"))
                .arg("dump")
                .arg(sandbox.path("map.rdl")),
        );
        assert_eq!(
            dump.expect(0, &format!("0x000718-0x00071b: {core}.ID")).err,
            ""
        );
    }
}
