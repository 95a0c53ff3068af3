//! The log of refused requests, and `--capture`.

use feegate_icd::pacs::command::{Activity, Place, Table, dump, load, perform, write};
use feegate_icd::pacs::{Memory, Subsystem};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::request::{read, unverified_write, verified_write};
use feegate_icd::plato::{Mode, map};
use feegate_icd::rmap::Request;
use serde_json::Value;

use super::Server;
use super::link::{EOP, frame};
use crate::Sandbox;
use crate::run::files;

const EEP: u8 = 0x01;

fn wrong_key() -> Vec<u8> {
    let request = Request {
        key: 0,
        transaction: 7,
        ..read(0x700, 4)
    };
    frame(EOP, &request.encode())
}

/// The log has these texts on its lines after the first, in their order.
pub fn assert_logged(server: &Server, texts: &[&str]) {
    server.await_log(texts[texts.len() - 1]);
    let log = server.sandbox.read("log");
    assert_eq!(log.lines().count(), 1 + texts.len());
    for (line, text) in log.lines().skip(1).zip(texts) {
        assert!(line.contains(text), "{line:?} lacks {text:?}");
    }
}

#[test]
fn a_camera_logs_why_it_refuses_a_request() {
    let plain = |request: Request| frame(EOP, &request.encode());
    let (frames, texts): (Vec<_>, Vec<_>) = [
        (wrong_key(), "link 0: refused a read at 0x700, transaction 7, with status 3: the key is 0x00, not 0xD1"),
        (plain(Request { target: 0xFE, ..read(0, 4) }), "status 12: the logical address is 0xFE, not 0x51"),
        (frame(EOP, &[0x51, 1, 0x4C]), "dropped a packet of 3 bytes: it ends inside the header, which has 16"),
        (frame(EOP, &[0x51, 2]), "the protocol is 0x02, not 0x01"),
        (frame(EEP, &verified_write(8, 1_u32).encode()), "status 7: it ends with an EEP"),
        (plain(unverified_write(0, &[0; 4])), "a verified write (0x7C) reaches 0x0 to 0xb"),
        (plain(unverified_write(0x100, &[0, 1, 0, 0])), "GEOMETRY.columns is 0, not 1 to 2295"),
        (plain(verified_write(0, Mode::Windowing)), "MODE is 2, but 0 (calibration) is in effect"),
    ]
    .into_iter()
    .unzip();
    for (core, engine) in [
        ("nfee", "model"),
        ("ffee", "model"),
        ("nfee", "rust"),
        ("ffee", "verilator"),
    ] {
        let server = Server::start(&format!("{core} --engine {engine} --sync manual"));
        let mut link = server.connect(0);
        link.configure(Mode::Calibration, 2, 4);
        link.sync();
        link.send(&frames.concat());
        assert_logged(&server, &texts);
    }
}

#[test]
fn the_spu_logs_why_it_refuses_a_command() {
    let place = Place {
        subsystem: Subsystem::Both,
        memory: Memory::DualPort,
        address: 0x1FFF,
    };
    let mut damaged = load(place, &[0; 4]);
    damaged[13] ^= 1;
    let (frames, texts): (Vec<_>, Vec<_>) = [
        (
            frame(EOP, &[0, 9]),
            "error 0x71: its ID is unknown; it is 0x9, not one of 0x1 (load), ",
        ),
        (
            frame(EEP, &dump(place, 1)),
            "dropped a packet of 8 bytes: it ends with an EEP",
        ),
        (
            frame(EOP, &damaged),
            "(load) with error 0x75: the checksum is wrong; it is 0x84c1, not 0x84c0",
        ),
        (
            frame(EOP, &damaged[..13]),
            "the packet has 13 bytes, not 14",
        ),
        (
            frame(EOP, &dump(place, 2)),
            "it is at 0x2000, and the memory ends at 0x1fff",
        ),
        (frame(EOP, &dump(place, 0)), "it is 0, not 1 to 16383"),
        (
            frame(EOP, &write(Table::Simulation, &[1])),
            "the length is wrong; it is 1, not 3",
        ),
        (
            frame(EOP, &perform(Activity::Connect, &[5])),
            "it is 0x5, where the role must be 0x11 or 0x22",
        ),
    ]
    .into_iter()
    .unzip();
    for engine in ["model", "verilator"] {
        let server = Server::start(&format!("pacs-spu --engine {engine}"));
        let mut link = server.connect(0);
        link.send(&frames.concat());
        assert_logged(&server, &texts);
    }
}

#[test]
fn each_of_a_flood_of_refusals_is_logged_or_counted() {
    let mut server = Server::start("nfee --sync manual");
    let mut link = server.connect(0);
    link.send(&wrong_key().repeat(2000));
    (0..2000).for_each(|_| drop(link.reply()));
    server.await_log("held back");
    assert_eq!(server.signal("INT"), Some(0));
    let log = server.sandbox.read("log");
    let held_back: usize = (log.lines())
        .filter_map(|line| {
            line.strip_prefix("held back ")?
                .split(' ')
                .next()?
                .parse::<usize>()
                .ok()
        })
        .sum();
    assert_eq!(log.matches("the key is").count() + held_back, 2000);
}

#[test]
fn a_cameras_capture_decodes() {
    for (core, engine, signal) in [("nfee", "model", "INT"), ("ffee", "verilator", "TERM")] {
        let line = format!("{core} --engine {engine} --sync manual --capture out/seen.ssdtp");
        let mut server = Server::start(&line);
        let mut links = server.connect_all();
        links[0].write(map::OVERSCAN, 1);
        links[0].configure(Mode::CalibrationPattern, 2, 4);
        links[0].send(&wrong_key());
        links[0].reply();
        links[0].sync();
        for link in &mut links {
            link.packets_until_last(Kind::Overscan);
        }
        assert_eq!(server.signal(signal), Some(0));
        assert_eq!(files(&server.sandbox, "out"), ["seen.ssdtp"]);
        let (replies, packets) = (links.len() + 6, links.len() * 3);
        let table = (server.sandbox.run("decode out/seen.ssdtp"))
            .expect(0, "transaction 7, status 3 (InvalidKey)")
            .expect(0, "RMAP_ERRORS requests=1 last_status=3")
            .expect(0, &format!("ID {}", core.to_uppercase()))
            .expect(
                0,
                &format!("replies: {replies}, data packets: {packets}, readouts: 1"),
            );
        assert_eq!(table.out.matches("  request  ").count(), replies);
        assert_eq!(table.out.contains("link_3="), core == "ffee");

        let json = server.sandbox.run("decode out/seen.ssdtp --json").out;
        let json: Value = serde_json::from_str(&json).unwrap();
        let mut entries = json["entries"].as_array().unwrap().iter();
        let housekeeping = entries.find(|it| it["type"] == "housekeeping").unwrap();
        assert_eq!(housekeeping["length"], 64);
        assert_eq!(housekeeping["registers"]["STATUS"]["mode"], 1);
        assert_eq!(housekeeping["registers"]["RMAP_ERRORS"]["last_status"], 3);
    }
}

#[test]
fn the_spus_capture_decodes() {
    let mut server = Server::start("pacs-spu --capture seen.ssdtp");
    let mut link = server.connect(0);
    link.send(&frame(EOP, &perform(Activity::Start, &[])));
    while link.receive().unwrap().1 != [0, 0x84] {}
    assert_eq!(server.signal("INT"), Some(0));
    (server.sandbox.run("decode seen.ssdtp --core pacs-spu"))
        .expect(0, "command       command activity  bytes 8")
        .expect(0, "done          command activity");
}

#[test]
fn a_capture_that_cannot_be_written_ends_the_server() {
    (Sandbox::new().run("serve nfee --listen 127.0.0.1:0 --capture ."))
        .expect(2, "cannot write .: it is a folder");
    if cfg!(target_os = "linux") {
        let mut server = Server::start("nfee --capture /dev/full");
        server.connect(0).send(&wrong_key());
        server.await_log("cannot write /dev/full: No space left");
        assert_eq!(server.process.wait().unwrap().code(), Some(2));
    }
}
