//! `decode` on what PLATO's documents allow, and our cameras never send.

use feegate_icd::plato::Side;
use feegate_icd::plato::packet::{HEADER_BYTES, Header, Kind};
use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::Message;
use serde_json::Value;

use crate::run::{files, messages, pixels};
use crate::{Finished, Sandbox};

/// Four full packets of image, and two of overscan.
const LINES: &str = "core = 'nfee'\nmode = 'calibration-pattern'\n[registers]\n\
    GEOMETRY = { rows = 8, columns = 8 }\nOVERSCAN = 4\nPACKET_LENGTH = 42\nSIDE = 'left'";
const FLIGHT: &str = "core = 'nfee-flight'\nmode = 'full-image-pattern'\n[registers]\n\
    v_end = 3\nh_end = 7\npacket_size = 42\nccd_readout_order = 2";
const WITH_SCENARIO: &str = "--scenario s.toml";
const BOTH_WAYS: [&str; 2] = [WITH_SCENARIO, "--columns 8"];
const FRAME: &str = "readout0000-ccd0-frame.fits";

/// The data packets of one readout, from `run`.
struct Readout {
    sandbox: Sandbox,
    time_code: Message,
    packets: Vec<Vec<u8>>,
}

impl Readout {
    fn of(scenario: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("s.toml", scenario);
        sandbox.run("run s.toml --out run").expect(0, "passed");
        let mut rest = (messages(&sandbox, "run").into_iter())
            .skip_while(|it| !matches!(it, Message::GotTimeCode(_)));
        let time_code = rest.next().unwrap();
        let packets = rest.map(|message| match message {
            Message::Packet(packet) => packet.bytes,
            other => panic!("{other:?} is no packet"),
        });
        Self {
            sandbox,
            time_code,
            packets: packets.collect(),
        }
    }

    /// Numbers the packets afresh, and then leaves out the `lost` one.
    fn decode_without(&self, lost: Option<u16>, options: &str) -> Finished {
        let mut capture = self.time_code.encode();
        for (sequence, packet) in (0..).zip(&self.packets).filter(|it| Some(it.0) != lost) {
            let packet = [
                &packet[..8],
                &u16::to_be_bytes(sequence),
                &packet[HEADER_BYTES..],
            ]
            .concat();
            capture.extend(Message::Packet(Packet::eop(packet)).encode());
        }
        self.sandbox.write("capture", capture);
        (self.sandbox).run(&format!("decode capture {options}"))
    }

    fn decode(&self, options: &str) -> Finished {
        self.decode_without(None, options)
    }

    /// It has no problem, and gives the images of `run`. Gives the warnings.
    #[track_caller]
    fn expect_same_images(&self, options: &str) -> String {
        let folder = if options == WITH_SCENARIO {
            "compared"
        } else {
            "loose"
        };
        let finished = (self.decode(&format!("{options} --out {folder}")))
            .expect(0, "readouts: 1, frames written: 1");
        let mut images = files(&self.sandbox, "run");
        images.retain(|name| name.ends_with(".fits"));
        let images: Vec<_> = images.iter().map(String::as_str).collect();
        self.sandbox.assert_same("run", folder, &images);
        finished.err
    }

    fn listed(&self, index: usize) -> Value {
        let listing: Value = serde_json::from_str(&self.decode("--json").out).unwrap();
        listing["entries"][1 + index].clone()
    }
}

fn header(packet: &[u8]) -> Header {
    Header::parse(packet).unwrap()
}

/// A packet like `other`, with this payload and flag.
fn like(other: &[u8], payload: &[u8], last: bool) -> Vec<u8> {
    let length = payload.len() as u16;
    [
        &Header {
            length,
            last,
            ..header(other)
        }
        .encode(),
        payload,
    ]
    .concat()
}

fn on_the_right(packet: &[u8]) -> Vec<u8> {
    let side = Side::Right;
    [
        &Header {
            side,
            ..header(packet)
        }
        .encode(),
        &packet[HEADER_BYTES..],
    ]
    .concat()
}

/// IF-888
#[test]
fn housekeeping_may_be_several_packets_of_any_length() {
    let mut readout = Readout::of(LINES);
    let ours = readout.packets[0].clone();
    assert_eq!(readout.listed(0)["registers"]["STATUS"]["mode"], 1);
    let theirs = [
        like(&ours, &[7; 64], false),
        like(&ours, &ours[HEADER_BYTES..], false),
        on_the_right(&like(&ours, &[9; 20], true)),
    ];
    readout.packets.splice(..1, theirs);
    for index in 0..3 {
        let entry = readout.listed(index);
        assert!(
            entry["type"] == "housekeeping" && entry["registers"].is_null(),
            "{entry}"
        );
    }
    let frame = |folder: &str| pixels(&readout.sandbox, &format!("{folder}/{FRAME}"), 16 * 12);
    for options in BOTH_WAYS {
        assert_eq!(readout.expect_same_images(options), "");
        (readout.decode_without(Some(4), &format!("{options} --out lost"))).expect(
            1,
            "problems: 1; the first: readout 0, CCD 0: sequence gap: packet 4",
        );
        let mut expected = frame("run");
        expected[2 * 16..4 * 16].fill(0);
        assert_eq!(frame("lost"), expected);
    }
}

/// IF-878, IF-890
#[test]
fn housekeeping_must_end_before_the_pixels() {
    let mut readout = Readout::of(LINES);
    let ours = readout.packets[0].clone();
    readout.packets[0] = like(&ours, &ours[HEADER_BYTES..], false);
    (readout.decode(WITH_SCENARIO))
        .expect(1, "packet 1: it has pixels, but the housekeeping has not");
    readout.packets.splice(..1, [ours.clone(), ours]);
    (readout.decode(WITH_SCENARIO))
        .expect(1, "packet 1: the type is housekeeping, but that has ended");
}

/// IF-886 asks only that the order is always the same.
#[test]
fn windows_are_rebuilt_from_any_order_of_the_sides() {
    let mut readout = Readout::of(
        "core = 'nfee'\nmode = 'windowing-pattern'\nwindows.list = [\
         { ccd = 0, side = 'left', x = 1, y = 0 }, { ccd = 0, side = 'right', x = 2, y = 1 }]\n\
         [registers]\nGEOMETRY = { rows = 8, columns = 8 }\nOVERSCAN = 3\nPACKET_LENGTH = 42",
    );
    readout.packets[1..].sort_by_key(|it| header(it).side == Side::Left);
    assert_eq!(readout.expect_same_images(WITH_SCENARIO), "");
    // The left side's 17th pixel.
    readout.packets[7][HEADER_BYTES] ^= 1;
    (readout.decode(WITH_SCENARIO)).expect(1, "CCD 0, left side, row 2, column 5 is ");
    readout.packets.swap(1, 2);
    (readout.decode(WITH_SCENARIO)).expect(1, "CCD 0, right side, row 1, column 2 is ");
}

/// IF-878 gives each side a last packet.
#[test]
fn a_last_packet_may_be_empty() {
    let mut readout = Readout::of(LINES);
    let last = readout.packets[4].clone();
    let empty = like(&last, &[], true);
    let ending = [
        like(&last, &last[HEADER_BYTES..], false),
        on_the_right(&empty),
        empty,
    ];
    readout.packets.splice(4..5, ending);
    for options in BOTH_WAYS {
        assert_eq!(readout.expect_same_images(options), "");
    }
    readout.packets[6] = like(&last, &[], false);
    readout
        .decode("")
        .expect(1, "0 bytes are not one or more 16-bit words");
    readout.packets.remove(6);
    let unended = readout.decode(WITH_SCENARIO).expect(0, "wrong: 0");
    assert!(unended.err.contains("the capture ends inside readout 0"));
    readout.packets[4] = like(&last, &[], true);
    (readout.decode(WITH_SCENARIO)).expect(
        1,
        "packet 4: the last flag is true, but the model has false",
    );
}

/// IF-566
#[test]
fn each_overscan_line_may_have_its_own_packet() {
    let mut readout = Readout::of(LINES);
    let ours = readout.packets.split_off(5);
    assert_eq!(header(&ours[0]).kind, Kind::Overscan);
    let lines = ours.iter().flat_map(|it| it[HEADER_BYTES..].chunks(16));
    (readout.packets).extend(
        (1..)
            .zip(lines)
            .map(|(n, line)| like(&ours[0], line, n == 4)),
    );
    for options in BOTH_WAYS {
        assert_eq!(readout.expect_same_images(options), "");
    }
    readout.packets[8] = like(&ours[0], &ours[1][HEADER_BYTES + 16..], false);
    (readout.decode(WITH_SCENARIO)).expect(
        1,
        "packet 8: the last flag is false, but the model has true",
    );
}

/// IF-548 names neither a side nor a number of lines.
#[test]
fn a_partial_readout_may_have_both_sides_or_no_image() {
    let partial = LINES.replace("calibration-pattern'", "partial-readout'\nscene.bias = 5");
    let mut readout = Readout::of(&partial);
    let right: Vec<_> = readout.packets[1..]
        .iter()
        .map(|it| on_the_right(it))
        .collect();
    readout.packets.extend(right);
    readout
        .decode("--columns 8 --out both")
        .expect(0, "no problems");
    assert_eq!(
        pixels(&readout.sandbox, &format!("both/{FRAME}"), 192),
        [5; 192]
    );

    let mut readout = Readout::of(&format!(
        "{partial}\nPARTIAL_ROWS = {{ first = 8, last = 9 }}"
    ));
    readout
        .decode("--columns 8 --out overscan")
        .expect(0, "frames written: 1");
    readout.packets.truncate(1);
    assert_eq!(readout.decode("").expect(0, "no problems").err, "");
}

/// IF-878
#[test]
fn reserved_bits_are_ignored_with_one_warning() {
    for (scenario, reserved) in [(LINES, 0xF8), (FLIGHT, 0xF0)] {
        let mut readout = Readout::of(scenario);
        readout.packets.iter_mut().for_each(|it| it[4] |= reserved);
        assert_eq!(
            readout.expect_same_images(WITH_SCENARIO),
            "warning: a header's type word has reserved bits set; they are ignored\n"
        );
        readout.decode("").expect(0, "-pattern  frame 0.0");
    }
}

#[test]
fn flight_housekeeping_may_name_ccd_0_in_any_readout() {
    let mut readout = Readout::of(FLIGHT);
    assert_eq!(readout.listed(0)["ccd"], 2);
    readout.packets[0][5] &= !0x30;
    assert_eq!(readout.expect_same_images(WITH_SCENARIO), "");
    readout
        .decode("--columns 8 --out loose")
        .expect(0, "readouts: 1, frames written: 1");
    assert_eq!(
        files(&readout.sandbox, "loose"),
        files(&readout.sandbox, "compared")
    );
    readout.packets[0][5] |= 0x10;
    readout
        .decode(WITH_SCENARIO)
        .expect(1, "the CCD is 1, but the model has 2");
}

#[test]
fn trap_pumping_sends_whole_lines() {
    let mut readout = Readout::of(FLIGHT);
    let frame = "readout0000-ccd2-frame.fits";
    for (code, name) in [
        (9, "parallel-trap-pumping-1"),
        (10, "parallel-trap-pumping-2"),
        (11, "serial-trap-pumping-1"),
        (12, "serial-trap-pumping-2"),
    ] {
        readout.packets.iter_mut().for_each(|it| it[4] = code);
        (readout.decode(&format!("--columns 8 --out {code}")))
            .expect(0, &format!("image         {name}  frame 0.0  CCD 2  F"));
        let [ran, decoded] = ["run".into(), code.to_string()]
            .map(|folder| pixels(&readout.sandbox, &format!("{folder}/{frame}"), 64));
        assert_eq!(ran, decoded);
    }
    readout.packets[1][4] = 13;
    readout
        .decode("")
        .expect(1, "has no valid RMAP or data header");
}
