//! What `decode` does alike for every core: a capture without its start, and another's capture.

use serde_json::Value;

use crate::Sandbox;
use crate::run::with_examples;

/// A core, the capture's name, the bytes of its words, and a scenario.
const CORES: [(&str, &str, usize, &str); 6] = [
    (
        "nfee",
        "packets.ssdtp",
        1,
        "mode = 'calibration-pattern'\nreadouts = 2\nregisters.GEOMETRY = { rows = 4, columns = 8 }",
    ),
    // Pixels of 0 read as empty frames.
    (
        "nfee",
        "packets.ssdtp",
        1,
        "mode = 'calibration'\nreadouts = 2\nregisters.GEOMETRY = { rows = 4, columns = 8 }",
    ),
    (
        "epic-edu",
        "capture.hbr",
        2,
        "mode = 'imaging'\nreadouts = 6\nscene.photons = 3",
    ),
    (
        "acis-fep",
        "capture.ring",
        4,
        "mode = '3x3'\nreadouts = 6\nscene.photons = 3",
    ),
    (
        "hessi-adp",
        "capture.ccsds",
        1,
        "commands = ['thresholds', 'parameters']",
    ),
    (
        "pacs-spu",
        "packets.ssdtp",
        1,
        "seconds = 2\nsteps = [{ activity = 'act_test_spec' }, { activity = 'reset' }]",
    ),
];

fn capture(sandbox: &Sandbox, core: &str, name: &str, keys: &str) -> Vec<u8> {
    sandbox.write("s.toml", format!("core = '{core}'\n{keys}"));
    sandbox.run("run s.toml --out out").expect(0, "passed");
    sandbox.bytes(&format!("out/{name}"))
}

/// The offset of each entry, and the number of warnings.
fn decode(sandbox: &Sandbox, core: &str, bytes: &[u8]) -> (Vec<usize>, u64) {
    sandbox.write("file", bytes);
    let finished = sandbox
        .run(&format!("decode file --json --core {core}"))
        .expect(0, "");
    let json: Value = serde_json::from_str(&finished.out).unwrap();
    let entries = json["entries"].as_array().unwrap().iter();
    let mut offsets: Vec<_> = (entries.filter(|entry| entry["type"] != "warning"))
        .map(|entry| entry["offset"].as_u64().unwrap() as usize)
        .collect();
    offsets.dedup();
    (offsets, json["summary"]["warnings"].as_u64().unwrap())
}

#[test]
fn a_capture_that_starts_inside_a_message_gives_all_after_it() {
    let sandbox = Sandbox::new();
    for (core, name, word, keys) in CORES {
        let whole = capture(&sandbox, core, name, keys);
        let (offsets, _) = decode(&sandbox, core, &whole);
        let step = word * ((whole.len() / word / 120) | 1);
        for cut in (word..whole.len() * 2 / 3).step_by(step) {
            let (found, warnings) = decode(&sandbox, core, &whole[cut..]);
            let due: Vec<_> = offsets
                .iter()
                .filter_map(|it| it.checked_sub(cut))
                .collect();
            assert_eq!(found, due, "{core} from {cut}");
            // Twelve zeros are an empty packet, which is dropped in silence.
            let is_blank = whole[cut..][..due[0]].iter().all(|&byte| byte == 0);
            assert!(warnings > 0 || is_blank, "{core} from {cut}");
        }
    }
}

#[test]
fn zeros_inside_a_ring_record_are_not_taken_for_exposures() {
    let sandbox = Sandbox::new();
    for (mode, cuts) in [
        ("raw", [400, 1000, 3000]),
        ("histogram", [3288, 20_000, 70_000]),
    ] {
        let keys = format!("mode = '{mode}'\nreadouts = 3\nscene = {{ width = 32, height = 16 }}");
        let whole = capture(&sandbox, "acis-fep", "capture.ring", &keys);
        let (offsets, _) = decode(&sandbox, "acis-fep", &whole);
        for cut in cuts {
            let due: Vec<_> = offsets
                .iter()
                .filter_map(|it| it.checked_sub(cut))
                .collect();
            assert_eq!(
                decode(&sandbox, "acis-fep", &whole[cut..]),
                (due, 2),
                "{mode} from {cut}"
            );
        }
    }
}

#[test]
fn first_bytes_like_another_formats_are_no_obstacle_but_a_pcap_is_named() {
    let sandbox = Sandbox::new();
    let (core, name, _, keys) = CORES[0];
    let whole = capture(&sandbox, core, name, keys);
    let (offsets, _) = decode(&sandbox, core, &whole);
    for start in [&b"\x1f\x9d"[..], b"PK\x03\x04"] {
        let (found, warnings) = decode(&sandbox, core, &[start, &whole].concat());
        assert_eq!((found.len(), warnings), (offsets.len(), 1));
    }
    sandbox.write(
        "file",
        [&b"\xd4\xc3\xb2\xa1\x02\0\x04\0"[..], &[1; 86], &whole].concat(),
    );
    sandbox.run("decode file").expect(2, "it is a pcap capture");
}

#[test]
fn another_cores_capture_is_named_with_the_option_to_give() {
    let sandbox = with_examples();
    for (core, name, _, keys) in CORES {
        sandbox.write("file", capture(&sandbox, core, name, keys));
        let fix = format!("--core {core}");
        for (other, ..) in CORES.into_iter().filter(|it| it.0 != core) {
            let finished = sandbox.run(&format!("decode file --core {other}"));
            assert!(
                finished.code > 0 && finished.err.contains(&fix),
                "{core} as {other}: {}",
                finished.err
            );
        }
        sandbox.run("run file").expect(2, &fix);
        sandbox.run("windows nfee file").expect(2, &fix);
    }
    sandbox
        .run("decode examples/windows.csv")
        .expect(2, "it is text");
}
