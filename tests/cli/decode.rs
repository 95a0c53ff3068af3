//! `feegate decode`

use std::fs;

use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::spacewire::{End, Packet};
use feegate_icd::ssdtp::Message;
use serde_json::{Value, json};

use crate::Sandbox;
use crate::run::{messages, pixels, with_examples};

const COMPARE: &str = "decode capture --scenario examples/pattern.toml";

/// The pattern example's capture: two readouts of housekeeping, 8 image packets of two lines, and
/// one of overscan.
struct Capture {
    sandbox: Sandbox,
    messages: Vec<Message>,
}

impl Capture {
    fn new(edits: &[(&str, &str)]) -> Self {
        let sandbox = with_examples();
        for (from, to) in edits {
            sandbox.edit("examples/pattern.toml", from, to);
        }
        sandbox
            .run("run examples/pattern.toml --out run")
            .expect(0, "passed");
        Self {
            messages: messages(&sandbox, "run"),
            sandbox,
        }
    }

    fn index(&self, readout: u8, sequence: usize) -> usize {
        let sync = self
            .messages
            .iter()
            .position(|message| *message == Message::GotTimeCode(readout + 1));
        sync.unwrap() + 1 + sequence
    }

    fn packet(&mut self, readout: u8, sequence: usize) -> &mut Packet {
        let index = self.index(readout, sequence);
        match &mut self.messages[index] {
            Message::Packet(packet) => packet,
            other => panic!("{other:?} is no packet"),
        }
    }

    fn without(mut self, readout: u8, sequence: usize) -> Self {
        self.messages.remove(self.index(readout, sequence));
        self
    }

    fn bytes(&self) -> Vec<u8> {
        self.messages.iter().flat_map(Message::encode).collect()
    }

    fn run(&self, line: &str) -> crate::Finished {
        self.sandbox.write("capture", self.bytes());
        self.sandbox.run(line)
    }
}

#[test]
fn the_table_and_the_json_list_every_message() {
    let capture = Capture::new(&[]);
    capture
        .run("decode capture")
        .expect(0, "reply         write, transaction 1, status 0 (Success)")
        .expect(0, "time-code     2")
        .expect(
            0,
            "overscan      calibration-pattern  frame 0.1  CCD 1  right  sequence 9",
        )
        .expect(
            0,
            "time-codes: 2, replies: 7, data packets: 20, readouts: 2",
        );

    let listing: Value =
        serde_json::from_str(&capture.run("decode capture --json").expect(0, "").out).unwrap();
    assert_eq!(
        listing["entries"].as_array().unwrap().len(),
        capture.messages.len()
    );
    assert_eq!(
        listing["entries"][9],
        json!({"offset": 7 * 20 + 14 + 86, "type": "image", "mode": "calibration-pattern", "ccd": 0, "side": "right",
               "frame_counter": 0, "frame_number": 0, "sequence": 1, "length": 128, "last": false})
    );
    assert_eq!(listing["summary"]["problems"], 0);
}

#[test]
fn whole_sides_are_rebuilt_without_a_scenario() {
    let capture = Capture::new(&[]);
    let finished = capture
        .run("decode capture --out out")
        .expect(0, "frames written: 0");
    assert_eq!(finished.err.matches("add --columns N").count(), 1);
    assert!(
        capture
            .run("decode capture --out out --columns 31")
            .err
            .contains("not whole lines of 31")
    );
    capture
        .run("decode capture --out out --columns 32")
        .expect(0, "frames written: 2");
    let [ran, decoded] = ["run", "out"].map(|folder| {
        fs::read(
            capture
                .sandbox
                .path(folder)
                .join("readout0001-ccd1-frame.fits"),
        )
        .unwrap()
    });
    assert!(ran == decoded);
}

#[test]
fn a_lost_packet_is_a_gap_and_moves_no_other_pixel() {
    let capture = Capture::new(&[]).without(0, 3);
    let frame = |folder| {
        pixels(
            &capture.sandbox,
            &format!("{folder}/readout0000-ccd0-frame.fits"),
            64 * 17,
        )
    };
    let mut expected = frame("run");
    expected[4 * 64..6 * 64].fill(0);
    for line in ["decode capture --columns 32", COMPARE] {
        capture.run(&format!("{line} --out out")).expect(
            1,
            "problems: 1; the first: readout 0, CCD 0: sequence gap: packet 3 was due, but 4 came",
        );
        assert_eq!(frame("out"), expected);
    }
    Capture::new(&[])
        .without(0, 0)
        .run(COMPARE)
        .expect(1, "packet 0 was due");
    Capture::new(&[])
        .without(0, 9)
        .run(COMPARE)
        .expect(1, "its last packets are missing");
    Capture::new(&[])
        .without(0, 9)
        .without(0, 8)
        .run("decode capture")
        .expect(1, "its last packets are missing");
}

#[test]
fn each_flaw_of_a_packet_is_one_problem() {
    let check = |spoil: fn(&mut Capture), problem: &str| {
        let mut capture = Capture::new(&[]);
        spoil(&mut capture);
        for line in ["decode capture", COMPARE] {
            capture
                .run(line)
                .expect(1, &format!("problems: 1; the first: {problem}"));
        }
    };
    check(
        |it| it.packet(1, 2).bytes.truncate(100),
        "packet 2 of CCD 1 has a bad length: its header says 128 bytes, but it has 90",
    );
    check(
        |it| it.packet(0, 2).end = End::Eep,
        "a packet ends with an EEP",
    );
    check(
        |it| it.messages.push(it.messages[it.index(1, 4)].clone()),
        "packet 4 of CCD 1 comes late or a second time",
    );
    check(
        |it| it.messages.push(Message::Packet(Packet::eop([1, 2]))),
        "a packet that starts with 0102 has no valid",
    );
    check(
        |it| {
            it.messages.push(Message::Packet(Packet::eop([
                0x50, 1, 0x2C, 0, 0x51, 0, 1, 0,
            ])))
        },
        "the reply's header CRC is wrong",
    );
}

#[test]
fn the_first_wrong_pixel_is_named() {
    let mut capture = Capture::new(&[]);
    capture.packet(1, 3).bytes[HEADER_BYTES + 2 * 39 + 1] ^= 1;
    capture.packet(1, 5).bytes[HEADER_BYTES] ^= 1;
    let right = 2 << 13 | 1 << 11 | 1 << 10 | 5 << 5 | 7;
    capture.run("decode capture").expect(0, "no problems");
    capture.run(COMPARE).expect(1, "wrong: 2").expect(
        1,
        &format!("first wrong pixel: readout 1, CCD 1, right side, row 5, column 7 is {}, but the model has {right}", right ^ 1),
    );
}

#[test]
fn another_set_up_is_named() {
    for (from, to, difference) in [
        (
            "\"right\"",
            "\"left\"",
            "packet 1: the side is right, but the model has left",
        ),
        ("138", "74", "the length is 128, but the model has 64"),
        (
            "OVERSCAN = 1",
            "OVERSCAN = 0",
            "packet 9: the model's readout has ended before it",
        ),
        (
            "calibration-pattern",
            "calibration",
            "the mode is calibration-pattern, but the scenario has calibration",
        ),
    ] {
        let capture = Capture::new(&[]);
        capture.sandbox.edit("examples/pattern.toml", from, to);
        capture.run(COMPARE).expect(1, difference);
    }
}

#[test]
fn a_camera_may_have_any_counters_and_housekeeping() {
    let mut capture = Capture::new(&[
        ("readouts = 2", "readouts = 13"),
        ("\"right\"", "\"alternate\""),
    ]);
    capture.messages.drain(..capture.index(6, 4));
    for message in &mut capture.messages {
        if let Message::Packet(Packet { bytes, .. }) = message {
            let mut header = Header::parse(bytes).unwrap();
            // From 65535, through the wrap.
            header.frame_counter = header.frame_counter.wrapping_sub(2);
            bytes[..HEADER_BYTES].copy_from_slice(&header.encode());
            if header.kind == Kind::Housekeeping {
                bytes[HEADER_BYTES..].fill(0x5A);
            }
        }
    }
    let finished = capture
        .run(COMPARE)
        .expect(0, "compared with the model: 3616, wrong: 0");
    assert_eq!(
        finished.err,
        "warning: the capture starts inside readout 0, CCD 2, at packet 4\n"
    );
}

#[test]
fn a_readout_that_is_missing_whole_gets_a_warning() {
    let mut capture = Capture::new(&[("readouts = 2", "readouts = 3")]);
    capture
        .messages
        .drain(capture.index(1, 0)..=capture.index(1, 9));
    let finished = capture.run(COMPARE).expect(0, "readouts: 2");
    assert!(finished.err.contains("frame 0.2 follows frame 0.0"));
}

#[test]
fn a_camera_that_is_reset_starts_a_new_readout() {
    let mut capture = Capture::new(&[]);
    capture.messages.extend_from_within(..);
    capture.run(COMPARE).expect(0, "readouts: 4");
}

#[test]
fn a_capture_cut_short_gives_what_is_whole() {
    let capture = Capture::new(&[]);
    let bytes = capture.bytes();
    capture
        .sandbox
        .write("capture", &bytes[..bytes.len() - 100]);
    let finished = capture
        .sandbox
        .run(&format!("{COMPARE} --out out"))
        .expect(0, "data packets: 18");
    assert!(
        finished.err.contains("capture is cut short")
            && finished.err.contains("ends inside readout 1")
    );
    let frame = |folder| {
        pixels(
            &capture.sandbox,
            &format!("{folder}/readout0001-ccd1-frame.fits"),
            64 * 14,
        )
    };
    assert_eq!(frame("out"), frame("run"));

    for length in (1..bytes.len()).step_by(97) {
        capture.sandbox.write("capture", &bytes[..length]);
        let listing: Value = serde_json::from_str(
            &capture
                .sandbox
                .run(&format!("{COMPARE} --json"))
                .expect(0, "")
                .out,
        )
        .unwrap();
        assert_ne!(listing["summary"]["warnings"], 0, "cut at {length}");
    }
}

#[test]
fn a_file_that_is_no_capture_is_refused() {
    let capture = Capture::new(&[]);
    for content in [
        &b""[..],
        b"hi",
        b"SIMPLE  =                    T",
        &[0; 1000],
        &[0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0],
    ] {
        capture.sandbox.write("capture", content);
        assert_eq!(
            capture
                .sandbox
                .run("decode capture --json")
                .expect(2, "is not a capture")
                .out,
            ""
        );
    }
    capture
        .sandbox
        .write("capture", [capture.bytes(), vec![0x77; 20]].concat());
    capture
        .sandbox
        .run("decode capture")
        .expect(1, "unknown SSDTP2 flag 0x77")
        .expect(1, "data packets: 20");
}
