//! `feegate run` and `feegate decode` on `hessi-adp`.

use feegate_icd::hessi::memory::{FIRST_LEVEL, RAS_SUMMED};
use feegate_icd::hessi::packet::{Apid, Packet, WORDS};
use feegate_testbench::hessi::Scene;

use crate::run::{files, interrupt, pixels, with_examples};
use crate::{Finished, Sandbox};

const RUN: &str = "run examples/hessi-aspect.toml";
const COMPARE: &str = "--scenario examples/hessi-aspect.toml";
const PACKET: usize = 2 * WORDS;
const STARS: &str = "thresholds = 128\n[parameters]\nRAS_MODE = 1\nOFFSET_3 = 40\n";

fn run(sandbox: &Sandbox, rest: &str) -> Finished {
    sandbox.write("s.toml", format!("core = 'hessi-adp'\n{rest}"));
    sandbox.run("run s.toml --out out")
}

fn example() -> Sandbox {
    let sandbox = with_examples();
    (sandbox.run(&format!("{RUN} --out run")))
        .expect(0, "24 limbs lie within 0.")
        .expect(0, "3 stars have an event within 0.")
        .expect(0, "19 packets with 24 limbs, 3 events and 5 images");
    sandbox
}

/// All of the example's files in `folder` are those in `run`.
fn assert_same_as_run(sandbox: &Sandbox, folder: &str) {
    let names = files(sandbox, "run");
    // The capture is first.
    let names: Vec<_> = names[1..].iter().map(String::as_str).collect();
    assert_eq!(names.len(), 3 + 5);
    sandbox.assert_same("run", folder, &names);
}

/// Changes the first packet with this ID, and mends its checksum.
fn alter(capture: &mut [u8], apid: Apid, change: fn(&mut Packet)) {
    let mut packets = capture.chunks_mut(PACKET);
    let bytes = packets
        .find(|it| it[..2] == (0x800 + apid as u16).to_be_bytes())
        .unwrap();
    let words = std::array::from_fn(|at| u16::from_be_bytes([bytes[2 * at], bytes[2 * at + 1]]));
    let mut packet = Packet::parse(&words).unwrap();
    change(&mut packet);
    bytes.copy_from_slice(packet.encode().map(u16::to_be_bytes).as_flattened());
}

#[test]
fn the_example_has_the_scenes_limbs_and_decode_gives_the_same() {
    let sandbox = example();
    let sheet = sandbox.read("run/limbs.csv");
    let last: Vec<_> = sheet.lines().last().unwrap().split(',').collect();
    assert_eq!(last[..4], ["0.03125", "3", "2", "down"]);
    let edge = Scene::new(1).limbs(4 * 2048)[2][1];
    assert!((last[4].parse::<f64>().unwrap() - edge).abs() < 1.0);
    assert_eq!(last[5].split(' ').count(), 6);
    assert_eq!(
        pixels(&sandbox, "run/image0004-thresholds.fits", 2048),
        [128; 2048]
    );

    let listed = (sandbox.run("decode run/capture.ccsds --out again --json"))
        .expect(0, r#""type":"hot_pixel","sensor":3,"pixel":1500"#)
        .expect(0, r#""type":"dump","words":[0,0,0,0,0,0,16,0]"#);
    let listed: serde_json::Value = serde_json::from_str(&listed.out).unwrap();
    assert_eq!(listed["summary"]["files_written"], 8);
    assert_same_as_run(&sandbox, "again");
}

#[test]
fn the_pins_send_the_models_packets() {
    let sandbox = example();
    (sandbox.run(&format!("{RUN} --out pins --wave"))).expect(0, "clocks simulated");
    assert_same_as_run(&sandbox, "pins");
    assert!(sandbox.read("pins/wave.vcd").contains("ras_start"));
    (sandbox.run(&format!("decode pins/capture.ccsds {COMPARE}")))
        .expect(0, "packets compared with the model: 19");
}

#[test]
fn the_length_of_limbs_is_found_without_a_scenario() {
    let sandbox = Sandbox::new();
    // The last has values that look like the first word of a limb.
    for (below, above, trigger) in [
        (0, 0, 128),
        (1, 0, 128),
        (31, 31, 128),
        (5, 4, 128),
        (1, 1, 16),
    ] {
        let triggers = [0, 1, 2]
            .map(|sensor| format!("TRIGGER_{sensor} = {trigger}\n"))
            .concat();
        let rest =
            format!("cycles = 100\n[parameters]\nBELOW = {below}\nABOVE = {above}\n{triggers}");
        run(&sandbox, &rest).expect(0, "600 limbs lie within");
        sandbox
            .run("decode out/capture.ccsds --out again")
            .expect(0, "limbs: 600");
        sandbox.assert_same("out", "again", &["limbs.csv"]);
    }
}

#[test]
fn a_run_says_what_its_parameters_keep_from_being_found() {
    let sandbox = Sandbox::new();
    for (rest, code, line) in [
        (
            "[parameters]\nTRIGGER_1 = 200",
            0,
            "limbs of sensor 1, since its trigger is not",
        ),
        (
            "[parameters]\nTRIGGER_1 = 255",
            1,
            "EF1: a sensor found no limb",
        ),
        (
            "[parameters]\nSAS_MODE = 'diagnostic'\nSECOND_LEVEL = 3",
            0,
            "0 limbs, 0 events and 3 images",
        ),
        ("[parameters]\nRAS_MODE = 'events'", 0, "not found: 8 stars"),
        (
            &STARS.replace("40", "0"),
            0,
            "its noise can cross a threshold",
        ),
        (STARS, 0, "8 stars have an event"),
    ] {
        run(&sandbox, &format!("cycles = 2\n{rest}")).expect(code, line);
    }
}

#[test]
fn test_offset_shows_the_level_without_the_sun() {
    let sandbox = Sandbox::new();
    let brightest = |first_level| {
        let rest = format!("[parameters]\nSAS_MODE = 'diagnostic'\nFIRST_LEVEL = {first_level}");
        run(&sandbox, &rest).expect(0, "3 images");
        let line = pixels(&sandbox, "out/image0000-sas0.fits", 2048);
        4 * line.into_iter().max().unwrap()
    };
    assert!(brightest(2) > Scene::EDGE);
    assert!((Scene::DARK..=Scene::DARK + Scene::NOISE).contains(&brightest(3)));
}

#[test]
fn a_summed_science_image_adds_up_the_plain_ones_pixels() {
    let sandbox = Sandbox::new();
    let image = |summed| {
        let rest = format!("{STARS}SUM_TIME = 0\nRAS_IMAGES = 1\nRAS_SUMMED = {summed}");
        run(&sandbox, &format!("cycles = 1\n{rest}")).expect(0, "1 images");
        pixels(&sandbox, "out/image0000-ras.fits", 2048)
    };
    let (values, sums) = (image(0), image(1));
    assert!(values[..410].iter().any(|&value| value > 0));
    let fours = values[..410].windows(4).map(|four| four.iter().sum());
    assert_eq!(sums[3..410], Vec::<u16>::from_iter(fours));
}

/// An earlier release sends in FS3 what FS2 gives, and with RAS_SUMMED the plain science image.
#[test]
fn an_earlier_releases_capture_is_compared_with_what_that_sends() {
    let scenario = |first_level, summed| {
        let triggers = "TRIGGER_0 = 40\nTRIGGER_1 = 40\nTRIGGER_2 = 40";
        let changed = format!("FIRST_LEVEL = {first_level}\nRAS_SUMMED = {summed}");
        format!(
            "cycles = 1\ncommands = ['parameters']\n{STARS}RAS_IMAGES = 1\n{triggers}\n{changed}"
        )
    };
    let sandbox = Sandbox::new();
    run(&sandbox, &scenario(2, 0)).expect(0, "1 images");
    let plain = sandbox.bytes("out/capture.ccsds");
    let cases: [(_, fn(&mut Packet)); 2] = [
        (scenario(3, 0), |it| it.data[FIRST_LEVEL.word] = 3),
        (scenario(2, 1), |it| it.data[RAS_SUMMED.word] = 1),
    ];
    for (rest, change) in cases {
        sandbox.write("s.toml", format!("core = 'hessi-adp'\n{rest}"));
        let mut capture = plain.clone();
        alter(&mut capture, Apid::Parameters, change);
        sandbox.write("old.ccsds", &capture);
        let decode = || sandbox.run("decode old.ccsds --scenario s.toml");
        assert!(
            decode()
                .expect(0, "no problems")
                .err
                .contains("earlier release")
        );
        alter(&mut capture, Apid::RollImage, |it| it.data[9] ^= 1);
        sandbox.write("old.ccsds", &capture);
        decode().expect(1, "but the model's has");
    }
}

#[test]
fn damage_is_named_and_the_listing_goes_on() {
    type Damage = fn(&mut Vec<u8>);
    let cases: [(Damage, &str); 9] = [
        (
            |it| it[30] ^= 1,
            "offset 0 is left out: its checksum is wrong",
        ),
        (|it| drop(it.drain(100..103)), "its checksum is wrong"),
        (
            |it| it.insert(PACKET, 7),
            "1 bytes at offset 1098 are in no packet",
        ),
        (
            |it| drop(it.drain(PACKET..2 * PACKET)),
            "has the sequence count 2, where 1 is due",
        ),
        (|it| it.truncate(PACKET), "is not whole, with 538 values"),
        (
            |it| alter(it, Apid::Limbs, |it| it.cycle_missing = true),
            "EF2",
        ),
        (
            |it| alter(it, Apid::Limbs, |it| it.data[0] = 0),
            "no length of record fits",
        ),
        (
            |it| alter(it, Apid::Events, |it| it.data[0] = 0),
            "data word 0 is malformed",
        ),
        (
            |it| alter(it, Apid::Parameters, |it| it.data.clear()),
            "ends inside the parameter file",
        ),
    ];
    let sandbox = example();
    let mut capture = sandbox.bytes("run/capture.ccsds");
    for (damage, finding) in cases {
        let mut capture = capture.clone();
        damage(&mut capture);
        sandbox.write("bad.ccsds", &capture);
        let listed = sandbox.run("decode bad.ccsds").expect(1, finding);
        assert_eq!(listed.out.contains("apid 280"), capture.len() > PACKET);
    }
    alter(&mut capture, Apid::Limbs, |it| it.data[1] ^= 1);
    capture.pop();
    sandbox.write("bad", capture);
    let cut = sandbox
        .run("decode bad --core hessi-adp")
        .expect(0, "no problems");
    assert!(cut.err.contains("cut short"));
    sandbox
        .run(&format!("decode bad {COMPARE}"))
        .expect(1, "in its byte 23");
    for content in [&[][..], &[8], b"core = 'hessi-adp'", &[0; 300_000]] {
        sandbox.write("bad.ccsds", content);
        sandbox
            .run("decode bad.ccsds")
            .expect(2, "is not a capture of hessi-adp");
    }
}

#[test]
fn a_wrong_scenario_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    for (rest, cause) in [
        ("parameters.BELWO = 1", "did you mean `BELOW`"),
        ("parameters.BELOW = 32", "from 0 to 31"),
        ("parameters.SAS_MODE = 'events'", "off, limbs, diagnostic"),
        ("thresholds = [1, 2]", "a list of 2048"),
        ("hot_pixels = [{ sensor = 4, pixel = 0 }]", "from 0 to 3"),
        ("commands = ['dump']", "a dump is written as"),
        ("commands = [{ dump = 0 }]", "`length` is missing"),
        ("readouts = 2", "`readouts` is not a key"),
    ] {
        run(&sandbox, rest)
            .expect(2, cause)
            .expect(2, "s.toml, line 2");
    }
    assert!(!sandbox.path("out").exists());
    sandbox
        .run("serve hessi-adp")
        .expect(2, "no SpaceWire link");
    for command in ["regmap hessi-adp", "windows pacs-spu list.csv"] {
        sandbox
            .run(command)
            .expect(2, "this command is for nfee, ffee and nfee-flight");
    }
}

#[test]
fn ctrl_c_ends_a_long_run() {
    interrupt("core = 'hessi-adp'\ncycles = 1000000", "capture.ccsds");
}

#[test]
fn decode_reads_what_the_draft_allows_and_the_core_never_sends() {
    let packet = |apid, data: Vec<u16>| Packet {
        apid,
        sequence: 0,
        time: 0,
        continues: false,
        limb_missing: false,
        cycle_missing: false,
        versions: [0; 3],
        data,
    };
    // Sensors 1 and 2 have their uncontrolled bits set.
    let limbs = [0x1000, 0x3000, 0x7000].map(|code| {
        [
            code + 400,
            0x0506,
            0xA0A2,
            code + 0x800 + 1500,
            0xA2A0,
            0x0605,
        ]
    });
    let event = vec![0x8000 + 100, 3, 1, 2, 0x4000 + 101, 90, 4, 0x4000 + 102, 5];
    let packets = [
        packet(Apid::Limbs, limbs.concat()),
        packet(Apid::Events, event),
    ];
    let words = packets.iter().flat_map(Packet::encode);
    let sandbox = Sandbox::new();
    sandbox.write(
        "other.ccsds",
        words.flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
    );
    sandbox
        .run("decode other.ccsds")
        .expect(0, "limbs: 6, events: 1")
        .expect(
            0,
            "cycle 0  sensor 1  edge up  pixel 400  values [5,6,160,162]",
        )
        .expect(0, "cycle 0  sensor 2  edge down  pixel 1500")
        .expect(
            0,
            "pixel 101  first_pixel 100  width 3  values [1,2,null,null,90,4,",
        );
}
