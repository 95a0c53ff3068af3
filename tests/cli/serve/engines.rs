//! Every engine gives the same bytes, and they are the known answers.

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Mode, request};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::link::{EOP, Frame, SYNC, TIME_CODE, assert_in_sequence, frame, read_request, word_of};
use super::{Server, eventually};

const ENGINES: [&str; 4] = ["model", "rust", "verilator", "lockstep"];

fn vectors(part: &str) -> Vec<Value> {
    let all: Value = serde_json::from_str(include_str!("../../vectors/plato.json")).unwrap();
    all[part].as_array().unwrap().clone()
}

fn bytes(digits: &Value) -> Vec<u8> {
    hex::decode(digits.as_str().unwrap().replace(' ', "")).unwrap()
}

/// What each link carries for two syncs and a read of STATUS, all sent at once.
fn two_readouts(core: &str, engine: &str) -> Vec<Vec<Frame>> {
    let server = Server::start(&format!("{core} --engine {engine} --sync manual"));
    let mut links = server.connect_all();
    links[0].write(map::PACKET_LENGTH, 64);
    links[0].write(map::OVERSCAN, 1);
    links[0].configure(Mode::CalibrationPattern, 5, 20);
    let sync = frame(SYNC, &[0, 0]);
    links[0].send(&[&sync[..], &sync, &read_request(map::STATUS)].concat());
    let status = word_of(&links[0].reply());
    assert_eq!(field::TIME_CODE.get(status), 2, "{engine}");
    assert_eq!(field::BUSY.get(status), 0, "{engine}");
    for link in &mut links {
        assert_eq!(link.read(map::READOUT_ERRORS), 0, "{engine}");
    }
    links.into_iter().map(|link| link.passed).collect()
}

fn expect_the_same_bytes(core: &str) {
    let model = two_readouts(core, "model");
    assert_eq!(model[0][0], (TIME_CODE, vec![1, 0]));
    for link in &model {
        // Twice: housekeeping, 100 pixels at 27 to a packet, and the overscan line.
        assert_eq!(link.iter().filter(|(flag, _)| *flag == EOP).count(), 12);
    }
    for engine in &ENGINES[1..] {
        assert_eq!(two_readouts(core, engine), model, "{engine}");
    }
}

#[test]
fn the_engines_agree_on_nfee() {
    expect_the_same_bytes("nfee");
}

#[test]
fn the_engines_agree_on_ffee() {
    expect_the_same_bytes("ffee");
}

#[test]
fn requests_get_the_known_replies() {
    for (core, link) in [("nfee", 0), ("ffee", 3)] {
        for engine in ENGINES {
            let server = Server::start(&format!("{core} --engine {engine} --sync manual"));
            let mut link = server.connect(link);
            // A reply where there should be silence would be taken for the next.
            for exchange in vectors("rmap") {
                link.send(&frame(EOP, &bytes(&exchange["request"])));
                if !exchange["reply"].is_null() {
                    assert_eq!(
                        link.reply(),
                        bytes(&exchange["reply"]),
                        "{engine} {exchange}"
                    );
                }
            }
            assert_eq!(field::BAD_REQUESTS.get(link.read(map::RMAP_ERRORS)), 5);
        }
    }
}

#[test]
fn readouts_have_the_known_digests() {
    for vector in vectors("readouts") {
        let number = |key: &str| vector[key].as_u64().unwrap() as u32;
        let server = Server::start(&format!(
            "{} --sync manual",
            vector["core"].as_str().unwrap()
        ));
        let mut link = server.connect(0);
        let mut list = bytes(&vector["list_words"]);
        link.write(map::WINDOW_LENGTH[0], list.len() as u32 / 2);
        list.resize(list.len().next_multiple_of(4), 0);
        link.write_bytes(map::LIST_BASE, &list);
        link.write(map::PACKET_LENGTH, number("packet_length"));
        link.write(map::OVERSCAN, number("overscan"));
        let mode = Mode::from_code(number("mode")).unwrap();
        link.configure(mode, number("rows"), number("columns"));
        link.sync();
        assert_eq!(link.receive(), Some((TIME_CODE, vec![1, 0])));
        let packets = (0..=number("packets")).map(|_| link.receive().unwrap().1);
        let digest = packets.skip(1).fold(Sha256::new(), Sha256::chain_update);
        assert_eq!(digest.finalize()[..], bytes(&vector["sha256"]), "{vector}");
    }
}

#[test]
fn a_link_without_a_client_drops_and_counts_its_packets() {
    for engine in ["model", "verilator"] {
        let server = Server::start(&format!("ffee --engine {engine} --sync manual"));
        let mut link = server.connect(2);
        link.write(map::TIMECODE_LINK, 2);
        link.configure(Mode::CalibrationPattern, 2, 59);
        link.sync();
        assert_eq!(field::DROPPED_PACKETS.get(link.read(map::FLOW)), 3 * 3);
        assert_eq!(link.passed[0], (TIME_CODE, vec![1, 0]));
        assert_eq!(link.passed.len(), 1 + 3, "{engine}");
    }
}

#[test]
fn a_close_is_a_disconnect_that_cuts_the_packet() {
    for engine in ["model", "rust", "verilator"] {
        let server = Server::start(&format!("ffee --engine {engine} --sync manual"));
        let write = request::unverified_write(map::OVERSCAN.address, &[0, 0, 0, 3, 0, 0, 0, 64]);
        let whole = frame(EOP, &write.encode());
        server.connect(1).send(&whole[..whole.len() - 3]);

        let mut link = server.connect(1);
        assert_eq!(link.read(map::SPW_ERRORS), 1 << 8, "{engine}");
        assert_eq!(link.read(map::RMAP_ERRORS), 7 << 16 | 1, "{engine}");
        assert_eq!(link.read(map::OVERSCAN), 3);
        assert_eq!(link.read(map::PACKET_LENGTH), 128);
    }
}

#[test]
fn an_emergency_stand_by_interrupts_a_large_readout() {
    for engine in ["model", "verilator"] {
        let server = Server::start(&format!("nfee --engine {engine} --sync manual"));
        let mut link = server.connect(0);
        link.configure(Mode::CalibrationPattern, 4510, 2295);
        link.sync();
        assert_eq!(field::BUSY.get(link.read(map::STATUS)), 1, "{engine}");
        link.write(map::COMMAND, 1);
        assert_eq!(link.read(map::STATUS), 1 << 8 | 7, "{engine}");
        assert!(link.passed.len() < 1135, "{engine} sent everything");
    }
}

#[test]
fn the_pins_lose_nothing_to_a_client_that_pauses() {
    let server = Server::start("nfee --engine verilator --sync manual");
    let mut link = server.connect(0);
    link.configure(Mode::CalibrationPattern, 200, 2295);
    link.sync();
    // Usually long enough to fill the sockets. If it is not, the test only proves less.
    std::thread::sleep(std::time::Duration::from_secs(3));
    let packets = link.packets_until_last(Kind::Image);
    assert_in_sequence(&packets);
    assert_eq!(packets.len(), 1 + (200 * 2295_usize).div_ceil(9120));
    assert_eq!(field::DROPPED_PACKETS.get(link.read(map::FLOW)), 0);
}

#[test]
fn the_pins_send_a_last_packet_that_follows_a_long_silence() {
    let server = Server::start("nfee --engine verilator --sync manual");
    let mut link = server.connect(0);
    link.configure(Mode::CalibrationPattern, 10, 100);
    link.write(map::LINE_TRANSFER, 50_000);
    link.sync();
    assert_eq!(link.packets_until_last(Kind::Image).len(), 2);
}

#[test]
fn the_pins_get_timed_pulses() {
    let server = Server::start("ffee --engine verilator --sync 0.02");
    let mut link = server.connect(0);
    link.configure(Mode::CalibrationPattern, 2, 59);
    for _ in 0..3 {
        let packets = link.packets_until_last(Kind::Image);
        assert_in_sequence(&packets);
        assert_eq!(packets.len(), 3);
    }
    link.write(map::MODE, Mode::StandBy.into());
    eventually(|| (field::MODE_IN_EFFECT.get(link.read(map::STATUS)) == 7).then_some(()));
}
