//! `feegate run` and `feegate decode` on `pacs-spu`.

use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::Message;

use crate::run::{interrupt, messages, with_examples};
use crate::{Finished, Sandbox};

const RUN: &str = "run examples/pacs-link.toml";
const COMPARE: &str = "--scenario examples/pacs-link.toml";
const FILES: [&str; 4] = [
    "entity0000.bin",
    "entity0001.bin",
    "entity0002.bin",
    "entity0003.bin",
];

fn run(sandbox: &Sandbox, rest: &str) -> Finished {
    sandbox.write("s.toml", format!("core = 'pacs-spu'\n{rest}"));
    sandbox.run("run s.toml --out out")
}

/// The example's packets: 5 responses, 4 blocks, 2 responses, 4 blocks, a response, 3 housekeeping.
fn example() -> (Sandbox, Vec<Packet>) {
    let sandbox = with_examples();
    (sandbox.run(&format!("{RUN} --out run"))).expect(0, "8 responses, 4 entities");
    let messages = messages(&sandbox, "run").into_iter();
    let packets = messages.map(|message| match message {
        Message::Packet(packet) => packet,
        other => panic!("{other:?} is no packet"),
    });
    (sandbox, packets.collect())
}

fn capture(packets: Vec<Packet>) -> Vec<u8> {
    (packets
        .into_iter()
        .flat_map(|it| Message::Packet(it).encode()))
    .collect()
}

#[test]
fn the_example_gives_its_entities_and_decode_gives_the_same() {
    let (sandbox, _) = example();
    let words = [2, 2, 0, 0, 0, 0, 300]
        .into_iter()
        .chain(0x2_0007..0x2_0007 + 300);
    let entity: Vec<_> = words.flat_map(u32::to_be_bytes).collect();
    assert_eq!(sandbox.bytes("run/entity0001.bin"), entity);
    let listed = sandbox
        .run(&format!(
            "decode run/packets.ssdtp {COMPARE} --out again --json"
        ))
        .expect(
            0,
            r#""type":"dump","memory":"data","address":256,"last":true,"words":[3405705229,2,3]"#,
        );
    let listed: serde_json::Value = serde_json::from_str(&listed.out).unwrap();
    assert_eq!(listed["summary"]["packets_compared"], 16);
    sandbox.assert_same("run", "again", &FILES);
    sandbox.assert_same("run", "again", &["housekeeping.csv"]);
    let sheet = sandbox.read("run/housekeeping.csv");
    let counts: Vec<_> = sheet
        .lines()
        .map(|row| row.split(',').nth(2).unwrap())
        .collect();
    assert_eq!(counts, ["ci", "0", "1", "2"]);
    // With no core named, the capture is PLATO's.
    sandbox
        .run("decode run/packets.ssdtp")
        .expect(1, "no valid RMAP or data header");
}

#[test]
fn the_pins_send_the_models_entities() {
    let (sandbox, _) = example();
    (sandbox.run(&format!("{RUN} --out pins --wave"))).expect(0, "clocks simulated");
    sandbox.assert_same("run", "pins", &FILES);
    assert!(sandbox.read("pins/wave.vcd").contains("entity_valid"));
    (sandbox.run(&format!("decode pins/packets.ssdtp {COMPARE}")))
        .expect(0, "packets compared with the model: 16");
}

const ACROSS_RESET: &str = "seconds = 0
steps = [
    { write = 'WRT_SIM_DATA', words = [2, 1, 7] },
    { activity = 'ACT_TEST_PHOT' },
    { activity = 'RESET' },
    { activity = 'START_REDUCT_COMPR' },
    { entity = 'spectroscopy', length = 1 },
    { activity = 'ACT_TEST_SPEC' },
]";

/// The blocks of an entity whose words count up.
fn blocks(kind: u32, pix: u32, length: u32, seed: u32) -> Vec<Packet> {
    let data = (0..length).map(|index| seed + (pix << 16) + index);
    let words: Vec<_> = [kind, pix, 0, 0, 0, 0, length]
        .into_iter()
        .chain(data)
        .collect();
    let block = |(part, number): (&[u32], u32)| {
        let header = [(0x89 + kind) << 16, number, (length + 7).div_ceil(250)];
        let bytes = header
            .iter()
            .chain(part)
            .flat_map(|word| word.to_be_bytes());
        Packet::eop(bytes.collect::<Vec<_>>())
    };
    words.chunks(250).zip(1..).map(block).collect()
}

/// The capture of [`ACROSS_RESET`], with these blocks for its last test.
fn across_reset(first_pix: u32, last_test: &[Vec<Packet>]) -> Vec<u8> {
    let done = |ids: &[u8]| ids.iter().map(|&id| Packet::eop([0, id])).collect();
    let before = [
        done(&[0x86, 0x84]),
        blocks(2, first_pix, 1, 7),
        blocks(2, first_pix + 1, 1, 7),
        done(&[0x84, 0x84]),
        blocks(1, first_pix, 1, 0),
        done(&[0x84]),
    ];
    capture([&before, last_test].concat().concat())
}

#[test]
fn reset_counts_entities_from_1_again_and_keeps_the_tests_table() {
    let sandbox = Sandbox::new();
    run(&sandbox, ACROSS_RESET).expect(0, "5 entities");
    assert_eq!(
        sandbox.bytes("out/packets.ssdtp"),
        across_reset(1, &[blocks(1, 2, 1, 7), blocks(1, 3, 1, 7)])
    );
    let decoded =
        (sandbox.run("decode out/packets.ssdtp --scenario s.toml")).expect(0, "no problems");
    assert_eq!(decoded.err, "");
}

#[test]
fn a_capture_that_counts_entities_from_0_has_no_problem() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", format!("core = 'pacs-spu'\n{ACROSS_RESET}"));
    sandbox.write("old", across_reset(0, &[blocks(1, 1, 500, 0)]));
    (sandbox.run("decode old --core pacs-spu")).expect(0, "no problems");
    (sandbox.run("decode old --scenario s.toml")).expect(0, "compared with the model: 11");
    sandbox.write("bad", across_reset(0, &[blocks(1, 1, 500, 1)]));
    (sandbox.run("decode bad --scenario s.toml")).expect(1, "in its byte 43");
}

#[test]
fn a_refused_command_fails_the_run_and_the_rest_is_kept() {
    let sandbox = Sandbox::new();
    let steps = "steps = [{ dump = 'dual-port', address = 8191, length = 2 }, { activity = 'act_test_spec' }]";
    run(&sandbox, steps).expect(1, "step 0, dump dual-port: a command (dump) got error 0x73");
    assert_eq!(sandbox.bytes("out/entity0000.bin").len(), 4 * 507);
    (sandbox.run("decode out/packets.ssdtp --core pacs-spu --json"))
        .expect(1, r#""code":"refused""#);
}

#[test]
fn damage_is_named() {
    type Damage = fn(&mut Vec<Packet>);
    let cases: [(Damage, &str); 11] = [
        (|it| it[1].bytes[9] ^= 1, "has a wrong checksum"),
        (
            |it| it[1].bytes[0] = 1,
            "a dump lacks its block at address 0x103",
        ),
        (|it| drop(it.remove(12)), "lacks its blocks [2]"),
        (|it| it.truncate(12), "lacks its blocks [2, 3]"),
        (|it| drop(it.drain(7..9)), "PIX 3, where 2 is due"),
        (|it| it.insert(5, it[5].clone()), "has come twice"),
        (|it| it[0] = Packet::eep(vec![0]), "EEP"),
        (|it| drop(it.remove(17)), "CI goes from 0 to 2"),
        (|it| it.push(it[18].clone()), "CI stays at 2"),
        (|it| it[17].bytes[8..10].fill(0xAA), "an auto-stop"),
        (|it| it[17].bytes[55] = 3, "DMC_ERROR 0x3"),
    ];
    let (sandbox, mut packets) = example();
    for (damage, finding) in cases {
        let mut packets = packets.clone();
        damage(&mut packets);
        sandbox.write("bad", capture(packets));
        (sandbox.run("decode bad --core pacs-spu"))
            .expect(1, finding)
            .expect(1, "problems: 1;");
    }
    packets[5].bytes[100] ^= 1;
    let mut bytes = capture(packets);
    bytes.pop();
    sandbox.write("bad", bytes);
    let cut = sandbox
        .run("decode bad --core pacs-spu")
        .expect(0, "no problems");
    assert!(cut.err.contains("cut short"));
    sandbox
        .run(&format!("decode bad {COMPARE}"))
        .expect(1, "in its byte 100");
    sandbox
        .run("decode examples/windows.csv --core pacs-spu")
        .expect(2, "is not a capture");
    sandbox
        .run("decode bad --core pacs-spu --out o --columns 4")
        .expect(2, "--columns has no meaning");
}

#[test]
fn a_wrong_scenario_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    for (step, cause) in [
        (
            "{ entity = 'photometry', length = 1 }",
            "the core is stopped here",
        ),
        ("{ activity = 'PEAKUPP' }", "did you mean `PEAK_UP`"),
        (
            "{ activity = 'CONNECT_DMC' }",
            "takes 1 `parameters`, but has 0",
        ),
        ("{ load = 'data', dump = 'data' }", "exactly one of"),
        (
            "{ load = 'data', address = 0, words = [] }",
            "1 to 51 words",
        ),
        (
            "{ load = 'data', address = 0, words = [0x1_0000_0000] }",
            "out of range",
        ),
        (
            "{ dump = 'data', address = 0, words = [1] }",
            "`words` is not a key",
        ),
        ("{ write = 'WRT_DXS1', words = [1] }", "a list of 24"),
        (
            "{ write = 'WRT_SIM_DATA', words = [0, 1, 1] }",
            "from 1 to 65535",
        ),
    ] {
        run(&sandbox, &format!("steps = [{step}]"))
            .expect(2, cause)
            .expect(2, "s.toml, line 2");
    }
    run(&sandbox, "mode = 'raw'").expect(2, "`mode` is not a key");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn ctrl_c_ends_a_long_wait() {
    interrupt("core = 'pacs-spu'\nseconds = 1000000", "packets.ssdtp");
}

#[test]
fn a_scenario_can_be_for_the_long_wave_spu() {
    let sandbox = Sandbox::new();
    let steps =
        "spu = 'long-wave'\nseconds = 0\nsteps = [{ dump = 'data', address = 5, length = 1 }]";
    run(&sandbox, steps).expect(0, "1 responses");
    sandbox
        .run("run s.toml --engine rust --out pins")
        .expect(0, "1 responses");
    sandbox.assert_same("out", "pins", &["packets.ssdtp"]);
    // The response names the subsystem, 3, above the data RAM's ID.
    assert!(
        sandbox
            .bytes("out/packets.ssdtp")
            .windows(4)
            .any(|it| it == [0x71, 0, 0, 5])
    );
}
