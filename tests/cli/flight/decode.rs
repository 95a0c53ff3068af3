//! Flight captures.

use std::sync::Arc;

use feegate_icd::plato::flight::Mode;
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{Side, request};
use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::Message;
use feegate_model::plato::flight::Fee;
use serde_json::{Value, json};

use super::{header, run};
use crate::images::astropy;
use crate::run::{files, messages, pixels};
use crate::{Finished, Sandbox};

/// Two lines to a packet: three packets of image and two of overscan on each side.
const LINES: &str = "readouts = 2\n[registers]\nv_start = 4504\nv_end = 4513\nh_end = 7\n\
                     packet_size = 42\nsensor_sel = 'both'";
const FRAME: &str = "readout0000-ccd0-frame.fits";

fn capture(sandbox: &Sandbox, mode: &str) -> Vec<Message> {
    run(sandbox, mode, LINES).expect(0, "passed");
    messages(sandbox, "out")
}

fn decode(sandbox: &Sandbox, messages: &[Message], options: &str) -> Finished {
    let bytes: Vec<_> = messages.iter().flat_map(Message::encode).collect();
    sandbox.write("capture", bytes);
    sandbox.run(&format!("decode capture {options}"))
}

/// Where the first packet with this sequence number is.
fn index(messages: &[Message], sequence: u16) -> usize {
    let is_it = |it: &Message| header(it).is_some_and(|it| it.sequence == sequence);
    messages.iter().position(is_it).unwrap()
}

fn bytes(message: &mut Message) -> &mut Vec<u8> {
    match message {
        Message::Packet(packet) => &mut packet.bytes,
        other => panic!("{other:?} is no packet"),
    }
}

#[test]
fn housekeeping_has_its_flight_names() {
    let sandbox = Sandbox::new();
    let mut messages = capture(&sandbox, "full-image");
    let first = index(&messages, 0);
    bytes(&mut messages[first])[HEADER_BYTES + 0x88..][..4].copy_from_slice(&[0, 0x10, 0x08, 0x05]);
    let table = decode(&sandbox, &messages, "")
        .expect(0, "stand-by  frame 0.0  CCD 0  E      sequence 0       144 bytes  last  spw_timecode=0 error_flags=window_x,side_e_overflow,parity,bit_20\n")
        .expect(0, "overscan      full-image  frame 1.1  CCD 1  F      sequence 10")
        .expect(0, "core: nfee-flight, time-codes: 3, replies: 6, data packets: 23, readouts: 2");
    assert_eq!(table.err, "");
    assert_eq!(
        decode(&sandbox, &messages, "--core nfee-flight").out,
        table.out
    );

    let listing: Value = serde_json::from_str(&decode(&sandbox, &messages, "--json").out).unwrap();
    let entry = &listing["entries"][first];
    assert_eq!(
        entry["errors"],
        json!(["window_x", "side_e_overflow", "parity", "bit_20"])
    );
    let registers = &entry["registers"];
    assert_eq!(registers.as_object().unwrap().len(), 36);
    assert_eq!(registers["reg_16_hk"]["5VB_NEG_MON"], 6815);
    assert_eq!(registers["reg_33_hk"]["op_mode"], 4);
    assert_eq!(registers["reg_35_hk"]["FPGA minor version"], 24);
}

#[test]
fn neither_interface_is_read_as_the_other_in_silence() {
    let sandbox = Sandbox::new();
    // Both have a mode 1.
    let flight = capture(&sandbox, "full-image-pattern");
    decode(&sandbox, &flight, "--core nfee").expect(
        1,
        "the first: a housekeeping packet has the 144 bytes of nfee-flight",
    );
    decode(&sandbox, &flight, "--core epic-edu").expect(2, "decode it with --core nfee-flight");
    let inside = &flight[index(&flight, 3)..];
    let listed = decode(&sandbox, inside, "").expect(0, "0  image         full-image-pattern");
    assert_eq!(
        listed.out,
        decode(&sandbox, inside, "--core nfee-flight").out
    );
    let unsure = decode(&sandbox, &inside[..4], "").expect(0, "calibration-pattern");
    assert!(
        unsure
            .err
            .contains("if it is from nfee-flight, add --core nfee-flight")
    );
    let only_flight = capture(&sandbox, "full-image");
    decode(&sandbox, &only_flight[index(&only_flight, 3)..][..4], "")
        .expect(0, "full-image  frame");

    sandbox.write(
        "d.toml",
        "core = 'nfee'\nmode = 1\nregisters.GEOMETRY = { rows = 2, columns = 2 }",
    );
    sandbox.run("run d.toml --out draft").expect(0, "passed");
    let draft = messages(&sandbox, "draft");
    for options in ["--core nfee-flight", "--scenario s.toml"] {
        decode(&sandbox, &draft, options).expect(
            1,
            "the first: a housekeeping packet has the 64 bytes of nfee or ffee",
        );
    }
    decode(&sandbox, &draft, "--out x --columns 2296").expect(2, "has at most 2295");
    decode(&sandbox, &[draft, flight].concat(), "").expect(1, "decode it with --core nfee-flight");
}

#[test]
fn both_sides_are_rebuilt_and_a_lost_packet_moves_no_other_pixel() {
    let sandbox = Sandbox::new();
    let whole = capture(&sandbox, "full-image-pattern");
    decode(&sandbox, &whole, "--out loose --columns 8").expect(0, "frames written: 2");
    sandbox.assert_same("out", "loose", &[FRAME, "readout0001-ccd1-frame.fits"]);
    let frame = |folder: &str| pixels(&sandbox, &format!("{folder}/{FRAME}"), 160);
    for sequence in 1..=10 {
        let mut messages = whole.clone();
        messages.remove(index(&whole, sequence));
        let (number, side) = (usize::from(sequence - 1) / 2, usize::from(sequence - 1) % 2);
        let mut expected = frame("out");
        for row in [2 * number, 2 * number + 1] {
            expected[16 * row + 8 * side..][..8].fill(0);
        }
        for options in ["--columns 8", "--scenario s.toml"] {
            decode(&sandbox, &messages, &format!("--out lost {options}"))
                .expect(1, "the first: readout 0, CCD 0: ");
            assert_eq!(frame("lost"), expected, "{sequence} with {options}");
        }
    }
}

#[test]
fn the_sides_may_come_in_any_order() {
    let sandbox = Sandbox::new();
    let whole = capture(&sandbox, "full-image-pattern");
    let mut packets = whole[index(&whole, 0)..][..11].to_vec();
    packets[1..].sort_by_key(|it| header(it).map(|it| (it.kind as u8, it.side == Side::Left)));
    for (sequence, packet) in (0..).zip(&mut packets) {
        bytes(packet)[9] = sequence;
    }
    decode(&sandbox, &packets, "--out loose --columns 8").expect(0, "no problems");
    sandbox.assert_same("out", "loose", &[FRAME]);
}

#[test]
fn a_wrong_pixel_and_a_repeated_or_missing_sync_are_named() {
    let sandbox = Sandbox::new();
    let whole = capture(&sandbox, "full-image");
    let mut messages = whole.clone();
    bytes(&mut messages[index(&whole, 8)])[HEADER_BYTES + 2 * 11 + 1] = 9;
    decode(&sandbox, &messages, "--scenario s.toml").expect(
        1,
        "readout 0, CCD 0, F side, row 4511, column 3 is 9, but the model has 0",
    );

    let mut messages = whole.clone();
    messages.insert(index(&whole, 0), whole[index(&whole, 0)].clone());
    decode(&sandbox, &messages, "").expect(1, "packet 0 of CCD 0 comes late or a second time");

    let mut messages = whole.clone();
    messages.drain(index(&whole, 1)..=index(&whole, 10));
    decode(&sandbox, &messages, "--scenario s.toml").expect(1, "its last packets are missing");
    messages.remove(index(&whole, 1) - 1);
    let err = decode(&sandbox, &messages, "").expect(0, "readouts: 1").err;
    assert!(err.contains("frame 1.1 follows frame 0.0"), "{err}");
}

/// Both directions of a link, as `serve --capture` has them.
struct Conversation {
    fee: Fee,
    messages: Vec<Message>,
    /// Every pixel of a cube's plane n is 7 + n.
    planes: u16,
    readouts: u16,
}

impl Conversation {
    /// A cycle each of ON, STANDBY, dump mode, images and dump mode.
    fn with_dumps(planes: u16) -> Vec<Message> {
        let mut link = Self {
            fee: Fee::new(),
            messages: Vec::new(),
            planes,
            readouts: 0,
        };
        link.cycle();
        link.set(map::CCD_MODE_CONFIG, Mode::StandBy);
        link.cycle();
        link.set(map::V_START, 20_u32);
        link.set(map::V_END, 29_u32);
        link.set(map::H_END, 9_u32);
        link.set(map::CCD_MODE_CONFIG, Mode::FullImage);
        for is_digitised in [false, true, false] {
            link.set(map::DIGITISE_EN, is_digitised);
            link.cycle();
        }
        link.messages
    }

    fn set(
        &mut self,
        Setting {
            register, field, ..
        }: Setting,
        value: impl Into<u32>,
    ) {
        let word = self.fee.register(register) & !field.mask() | field.put(value.into());
        let request = Packet::eop(request::verified_write(register.address, word).encode());
        let reply = Packet::eop(self.fee.receive(&request).reply.unwrap().encode());
        self.messages.extend([request, reply].map(Message::Packet));
    }

    fn cycle(&mut self) {
        for number in 0..4 {
            let outcome = self.fee.sync(number == 0);
            self.messages.push(Message::GotTimeCode(outcome.time_code));
            let (frame, level) = (outcome.readout.unwrap(), 7 + self.readouts % self.planes);
            self.readouts += u16::from(frame.is_readout());
            let packets = frame.packets(0, Arc::new(move |_, _, _, _| level));
            self.messages
                .extend(packets.map(|bytes| Message::Packet(Packet::eop(bytes))));
            self.fee.finish_readout();
        }
    }
}

#[test]
fn a_capture_with_requests_shows_its_rows_and_its_syncs_without_pixels() {
    let sandbox = Sandbox::new();
    let keys = "readouts = 4\nscene.bias = 7\nregisters = { v_start = 20, v_end = 29, h_end = 9 }";
    run(&sandbox, "full-image", keys).expect(0, "passed");

    let link = Conversation::with_dumps(1);
    decode(&sandbox, &link, "--scenario s.toml").expect(0, "with the model: 400, wrong: 0");
    let listed = decode(&sandbox, &link, "--out loose")
        .expect(0, "data packets: 24, readouts: 4, frames written: 4");
    assert_eq!(listed.err, "");
    assert_eq!(files(&sandbox, "loose"), files(&sandbox, "out")[1..]);
    let [ran, loose] = ["out", "loose"].map(|it| sandbox.bytes(&format!("{it}/{FRAME}")));
    let differences = ran.iter().zip(&loose).filter(|(one, other)| one != other);
    // The one digit of FRAMECNT.
    assert_eq!((differences.count(), ran.len()), (1, loose.len()));

    astropy(
        &sandbox,
        "fits.writeto('cube.fits', np.indices((3, 30, 20), dtype='i2')[0])",
    );
    sandbox.edit(
        "s.toml",
        "scene.bias",
        "scene.image = 'cube.fits'\nscene.bias",
    );
    decode(&sandbox, &Conversation::with_dumps(3), "--scenario s.toml")
        .expect(0, "with the model: 400, wrong: 0");
}

#[test]
fn lines_are_taken_to_be_whole_unless_they_cannot_be() {
    let sandbox = Sandbox::new();
    for (last, written, hint) in [
        (2294, 1, "taken to have 2295 columns"),
        (99, 0, "add --columns N (2295"),
    ] {
        let keys = format!("registers = {{ v_start = 4502, v_end = 4511, h_end = {last} }}");
        run(&sandbox, "full-image-pattern", &keys).expect(0, "passed");
        let listed = sandbox.run(&format!("decode out/packets.ssdtp --out {last}"));
        assert!(
            listed
                .expect(0, &format!("frames written: {written}"))
                .err
                .contains(hint)
        );
        if written == 1 {
            sandbox.assert_same("out", "2294", &[FRAME]);
        }
    }
    run(&sandbox, "full-image-pattern", "registers.v_end = 29").expect(0, "passed");
    let listed = sandbox.run("decode out/packets.ssdtp --out thin --columns 1");
    assert!(listed.err.contains("more rows than v_end can name"));
}
