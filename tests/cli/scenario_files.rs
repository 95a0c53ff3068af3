//! Scenarios that ask for what a run does not do, and very large ones.

use crate::Sandbox;

#[test]
fn windows_that_no_readout_reaches_get_a_warning() {
    let sandbox = Sandbox::new();
    for (keys, warning) in [
        (
            "core = 'nfee'\nmode = 'windowing'\nreadouts = 2",
            "no readout reaches the window on CCD 2; each reads one CCD, so set `readouts = 3`",
        ),
        (
            "core = 'nfee'\nmode = 'windowing'\nreadouts = 4\nregisters.CCD_ORDER = 0",
            "no readout reaches the window on CCD 2; CCD_ORDER leaves that CCD out",
        ),
        (
            "core = 'ffee'\nmode = 'calibration'",
            "[windows] choose no pixels in the mode calibration; use windowing, or remove them",
        ),
        ("core = 'nfee'\nmode = 'windowing'\nreadouts = 3", ""),
        (
            "core = 'nfee'\nmode = 'windowing'\nregisters.CCD_ORDER = 2",
            "",
        ),
        ("core = 'ffee'\nmode = 'windowing'", ""),
    ] {
        let rest = "registers.GEOMETRY = { rows = 8, columns = 8 }\n\
                    windows.list = [{ ccd = 2, side = 'left', x = 1, y = 1 }]";
        sandbox.write("s.toml", format!("{keys}\n{rest}"));
        let finished = sandbox.run("run s.toml").expect(0, "passed");
        let found = finished
            .err
            .lines()
            .filter_map(|line| line.strip_prefix("warning: s.toml: "));
        assert_eq!(found.collect::<String>(), warning);
    }
}

/// The list memory's 524,288 words are one Y word and these windows.
#[test]
fn the_largest_window_list_is_admitted_inline_and_no_larger() {
    let sandbox = Sandbox::new();
    let list = "{ccd=1,side=0,x=1,y=1},\n".repeat(524_288);
    sandbox.write(
        "s.toml",
        format!("core = 'nfee'\nmode = 'windowing'\nwindows.list = [\n{list}]"),
    );
    sandbox
        .run("run s.toml")
        .expect(2, "line 524291: this window does not fit");
}

#[test]
fn a_huge_value_is_refused_in_a_short_message() {
    let sandbox = Sandbox::new();
    let key = "k".repeat(100_000);
    for (line, message) in [
        (
            format!("thresholds = [{}]", "1,".repeat(1 << 20)),
            "thresholds has 1048576 values",
        ),
        (format!("cycles = {}", "[".repeat(100_000)), "is not TOML"),
        (format!("{}a = 1", "a.".repeat(100_000)), "`a` is not a key"),
        (format!("{key} = 1\n{key} = 2"), "line 3: `kkk"),
        ("#".repeat(16 << 20), "over the limit of 16 MiB"),
    ] {
        sandbox.write("s.toml", format!("core = 'hessi-adp'\n{line}"));
        assert!(sandbox.run("run s.toml").expect(2, message).err.len() < 500);
    }
}
