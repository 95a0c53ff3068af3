//! Captures, whole and damaged.

use serde_json::Value;

use super::{events, image, run};
use crate::Sandbox;

const SCENE: &str = "readouts = 4\nscene = { photons = 3, width = 32, height = 32 }";

/// A capture of four frames with three events each.
struct Capture {
    sandbox: Sandbox,
    name: &'static str,
    whole: Vec<u8>,
    /// The bytes of a word, of a frame's first record, and of an event.
    sizes: [usize; 3],
}

fn captures() -> [Capture; 2] {
    [
        ("epic-edu", "imaging", "capture.hbr", [2, 10, 12]),
        ("acis-fep", "3x3", "capture.ring", [4, 28, 44]),
    ]
    .map(|(core, mode, name, sizes)| {
        let sandbox = Sandbox::new();
        run(&sandbox, core, mode, SCENE, "").expect(0, "12 of 12");
        let whole = sandbox.bytes(&format!("out/{name}"));
        Capture {
            sandbox,
            name,
            whole,
            sizes,
        }
    })
}

impl Capture {
    /// The exit status, the code of each problem, and the summary.
    fn decode(&self, content: &[u8], options: &str) -> (i32, Vec<String>, Value) {
        self.sandbox.write(self.name, content);
        let finished = self
            .sandbox
            .run(&format!("decode {} --json {options}", self.name));
        let json: Value = serde_json::from_str(&finished.out).expect(&finished.err);
        let entries = json["entries"].as_array().unwrap().iter();
        let codes = entries.filter_map(|entry| Some(entry["code"].as_str()?.to_owned()));
        (finished.code, codes.collect(), json["summary"].clone())
    }

    fn without(&self, from: usize, length: usize) -> Vec<u8> {
        [&self.whole[..from], &self.whole[from + length..]].concat()
    }
}

#[test]
fn each_kind_of_damage_is_named_and_the_other_events_are_kept() {
    for capture in captures() {
        let [word, start, event] = capture.sizes;
        let frame = capture.whole.len() / 4;
        let expect = |content: &[u8], status, problems: &[&str], events: u64| {
            let (code, codes, summary) = capture.decode(content, "");
            assert_eq!(codes, problems, "{}", capture.name);
            assert_eq!(
                (code, summary["events"].as_u64()),
                (status, Some(events)),
                "{codes:?}"
            );
            summary["warnings"].as_u64().unwrap()
        };
        assert_eq!(expect(&capture.whole, 0, &[], 12), 0);
        expect(&capture.without(2 * frame, frame), 1, &["gap"], 9);
        expect(&capture.without(frame, start), 1, &["frame"], 12);
        let end = frame - start - 3 * event;
        expect(&capture.without(frame - end, end), 1, &["frame"], 12);
        assert_eq!(expect(&capture.whole[start..], 0, &[], 12), 1);
        assert_eq!(expect(&capture.whole[..4 * frame - end - 3], 0, &[], 11), 2);

        let mut spoilt = capture.whole.clone();
        spoilt[start + 2 * word..][..word].fill(0x7F);
        expect(&spoilt, 1, &["malformed"], 11);
        let mut spoilt = capture.whole.clone();
        spoilt[start..][..word].fill(0x7F);
        expect(
            &spoilt,
            1,
            &[if word == 2 { "torn" } else { "unknown" }],
            11,
        );
    }
}

#[test]
fn epics_meaningless_bits_stay_out_of_the_event_list() {
    let sandbox = Sandbox::new();
    sandbox.write("sky.fits", image(8, 8, 300, &[(3, 3, 1300)]));
    // After the header's ten bytes, E2, E3 and E4 are the event's last three words.
    for (mode, meaningless) in [("timing", 18..22), ("threshold", 16..22)] {
        run(&sandbox, "epic-edu", mode, "scene.image = 'sky.fits'", "").expect(0, "1 event");
        let mut capture = sandbox.bytes("out/capture.hbr");
        capture[meaningless].fill(0x12);
        sandbox.write("other.hbr", capture);
        (sandbox.run("decode other.hbr --out out"))
            .expect(0, "e4 4626")
            .expect(0, "no problems");
        assert_eq!(events(&sandbox, "PHA E2 E3 E4"), "[[1000, 0, 0, 0]]");
    }
}

#[test]
fn acis_takes_any_padding_and_a_long_list_of_fiducials() {
    let (exposure, end) = ([0; 7], [1, 0, 0, 0]);
    let mut raw = [0; 574];
    (raw[0], raw[573]) = (4, 0xFFFF_0ABC);
    let sandbox = Sandbox::new();
    for (record, listed) in [(&raw[..], ",2748]"), (&[7, 100, 5], r#""index":100"#)] {
        let words = [&exposure, record, &end].concat();
        let bytes: Vec<_> = words.into_iter().flat_map(u32::to_le_bytes).collect();
        sandbox.write("other.ring", bytes);
        sandbox.run("decode other.ring --json").expect(0, listed);
    }
}

#[test]
fn a_scenario_names_the_first_difference() {
    for (capture, (at, field)) in captures().into_iter().zip([(5, "e1 is"), (16, "p[4] is")]) {
        let frame = capture.whole.len() / 4;
        let mut spoilt = capture.whole.clone();
        spoilt[2 * frame + capture.sizes[1] + at] ^= 1;
        let (code, codes, summary) = capture.decode(&spoilt, "--scenario s.toml");
        assert_eq!((code, codes), (1, vec!["difference".to_owned()]));
        let difference = summary["first_difference"].as_str().unwrap();
        assert!(
            difference.contains(&format!(" 2, record 1: {field}")),
            "{difference}"
        );

        let (code, _, summary) =
            capture.decode(&capture.whole[frame..3 * frame], "--scenario s.toml");
        assert_eq!(
            (code, &summary["frames_compared"], &summary["warnings"]),
            (0, &2.into(), &2.into())
        );
        capture
            .sandbox
            .edit("s.toml", "readouts = 4", "readouts = 3");
        assert_eq!(
            capture.decode(&capture.whole, "--scenario s.toml").1,
            ["difference"]
        );
    }
}

#[test]
fn the_core_comes_from_the_option_the_scenario_or_the_extension() {
    for (capture, core) in captures().into_iter().zip(["epic-edu", "acis-fep"]) {
        let sandbox = &capture.sandbox;
        let shouted = capture.name.to_uppercase();
        sandbox.write("plain.bin", &capture.whole);
        sandbox.write(&shouted, &capture.whole);
        for arguments in [
            &format!("plain.bin --core {core}"),
            "plain.bin --scenario s.toml",
            &shouted,
        ] {
            sandbox
                .run(&format!("decode {arguments}"))
                .expect(0, "events: 12");
        }
        sandbox.run("decode plain.bin").expect(2, "--core");
        sandbox
            .run("decode plain.bin --core nfee --scenario s.toml")
            .expect(2, "leave one out");
    }
}

#[test]
fn other_files_are_refused_and_no_damage_is_a_crash() {
    for capture in captures() {
        let Capture {
            sandbox,
            name,
            whole,
            sizes,
        } = &capture;
        let swapped: Vec<_> = whole
            .chunks(sizes[0])
            .flat_map(|word| word.iter().rev())
            .copied()
            .collect();
        for content in [&[][..], &[0; 5000], SCENE.as_bytes(), &swapped] {
            sandbox.write(name, content);
            sandbox
                .run(&format!("decode {name} --out never"))
                .expect(2, "is not a capture");
        }
        assert!(!sandbox.path("never").exists());
        for at in (0..whole.len() / 2).step_by(7) {
            let mut spoilt = whole.clone();
            spoilt[at] ^= 1 << (at % 8);
            spoilt.truncate(whole.len() - at);
            sandbox.write(name, spoilt);
            let finished = sandbox.run(&format!("decode {name} --scenario s.toml --out again"));
            assert!(
                finished.code <= 2 && !finished.err.is_empty() | (finished.code == 1),
                "{}",
                finished.err
            );
        }
    }
}

#[test]
fn an_events_energy_is_less_the_drift_of_each_pixels_node() {
    let sandbox = Sandbox::new();
    // Two columns a node, so the event lies across the border of B and C.
    sandbox.write("sky.fits", image(8, 4, 300, &[(3, 1, 1300), (4, 1, 500)]));
    run(&sandbox, "acis-fep", "3x3", "scene.image = 'sky.fits'", "").expect(0, "1 events");
    let mut capture = sandbox.bytes("out/capture.ring");
    capture[20..28].copy_from_slice([1_i16, 7, -30, 2].map(i16::to_le_bytes).as_flattened());
    sandbox.write("drift.ring", capture);
    assert_eq!(
        sandbox
            .run("decode drift.ring --out out --columns 2")
            .expect(0, "events: 1")
            .err,
        ""
    );
    // In the only row, PHA follows TIME, EXPNO, CHIPX and CHIPY.
    let table = sandbox.bytes("out/events.fits");
    let header_end = table.windows(8).position(|it| it == b"SPTHRESH").unwrap();
    let row = &table[header_end.next_multiple_of(2880)..];
    let (centre, beside, below_and_above) = (1000 - 7, 200 + 30, 2 * 30_i32);
    assert_eq!(
        row[20..24],
        (centre + beside + below_and_above).to_be_bytes()
    );
    assert!(
        sandbox
            .run("decode drift.ring")
            .err
            .contains("give --scenario or --columns")
    );
}

#[test]
fn skipped_frames_are_no_gap_but_a_lost_exposure_among_them_is() {
    let sandbox = Sandbox::new();
    run(
        &sandbox,
        "acis-fep",
        "3x3",
        &format!("{SCENE}\nsettings.nskip = 2"),
        "",
    )
    .expect(0, "12 of 12");
    let decoded = sandbox
        .run("decode out/capture.ring")
        .expect(0, "no problems");
    assert!(
        decoded.err.contains("nskip is taken to be 2"),
        "{}",
        decoded.err
    );
    let whole = sandbox.bytes("out/capture.ring");
    let frame = whole.len() / 4;
    sandbox.write("lost.ring", [&whole[..frame], &whole[2 * frame..]].concat());
    sandbox
        .run("decode lost.ring --scenario s.toml")
        .expect(1, "exposure 6 follows 0: 1 missing");
    sandbox
        .run("decode lost.ring")
        .expect(1, "but exposures were 6 apart");
}
