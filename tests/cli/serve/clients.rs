//! Whatever a client does, the server goes on and keeps its state.

use std::net::Shutdown;

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Mode, request};

use super::link::{CONTINUED, EOP, Link, SYNC, assert_in_sequence, frame, read_request, word_of};
use super::{Server, eventually};

const MARK: u32 = 9;

/// A server whose OVERSCAN holds [`MARK`], and the client that put it there.
fn marked(line: &str) -> (Server, Link) {
    let server = Server::start(&format!("{line} --sync manual"));
    let mut link = server.connect(0);
    link.write(map::OVERSCAN, MARK);
    (server, link)
}

#[test]
fn bad_framing_closes_only_that_connection() {
    let mut oversize = frame(EOP, &[]);
    oversize[9..].copy_from_slice(&[0x10, 0x00, 0x01]);
    let in_pieces = [frame(CONTINUED, &vec![0; 1 << 20]), frame(EOP, &[0])].concat();
    for (bytes, reason) in [
        (oversize, "1048577 bytes is over the limit of 1 MiB"),
        (in_pieces, "1048577 bytes is over the limit of 1 MiB"),
        (frame(0x77, &[]), "unknown SSDTP2 flag 0x77"),
    ] {
        let (server, mut link) = marked("nfee");
        link.send(&bytes);
        assert_eq!(link.receive(), None);
        server.await_log(reason);
        assert_eq!(server.connect(0).read(map::OVERSCAN), MARK);
    }
}

#[test]
fn a_packet_may_come_in_pieces_among_other_frames() {
    let (_server, mut link) = marked("nfee");
    let request = request::read(map::OVERSCAN.address, 4).encode();
    let frames = [
        frame(EOP, &[]),
        frame(CONTINUED, &request[..5]),
        frame(0x38, &[9, 0]),
        frame(EOP, &request[5..]),
    ];
    frames.concat().chunks(5).for_each(|piece| link.send(piece));
    assert_eq!(word_of(&link.reply()), MARK);
    assert_eq!(link.read(map::RMAP_ERRORS), 0);
}

#[test]
fn a_second_client_is_refused() {
    let (server, mut first) = marked("ffee");
    assert_eq!(server.connect(0).receive(), None);
    server.await_log("link 0: refused");
    assert_eq!(first.read(map::SPW_ERRORS), 0);
    assert_eq!(server.connect(1).read(map::OVERSCAN), MARK);
}

#[test]
fn a_thousand_reconnects_are_all_served() {
    for engine in ["model", "verilator"] {
        let (server, _) = marked(&format!("nfee --engine {engine}"));
        for round in 0..1000 {
            let mut link = server.connect(0);
            match round % 3 {
                0 => assert_eq!(link.read(map::OVERSCAN), MARK),
                1 => link.send(&read_request(map::ID)),
                _ => {}
            }
        }
        let mut link = server.connect(0);
        assert_eq!(link.read(map::OVERSCAN), MARK);
        assert_eq!(link.read(map::SPW_ERRORS), 1, "{engine}");
        assert!(!server.sandbox.read("log").contains("refused"));
    }
}

#[test]
fn a_client_that_half_closes_gets_what_it_asked_for() {
    for engine in ["model", "verilator"] {
        let (_server, mut link) = marked(&format!("nfee --engine {engine}"));
        link.configure(Mode::CalibrationPattern, 4, 4);
        link.send(&read_request(map::OVERSCAN).repeat(50));
        link.sync();
        link.socket.shutdown(Shutdown::Write).unwrap();
        for _ in 0..50 {
            assert_eq!(word_of(&link.reply()), MARK);
        }
        assert_eq!(link.packets_until_last(Kind::Overscan).len(), 3);
        assert_eq!(link.receive(), None);
    }
}

#[test]
fn a_half_closed_client_that_does_not_read_gives_way() {
    let (server, mut old) = marked("nfee");
    old.send(&frame(EOP, &request::read(map::LIST_BASE, 16384).encode()).repeat(1000));
    old.socket.shutdown(Shutdown::Write).unwrap();
    assert_eq!(server.connect(0).read(map::OVERSCAN), MARK);
}

#[test]
fn a_client_that_stops_reading_holds_the_readout_and_loses_nothing() {
    let (server, mut control) = marked("ffee");
    let mut slow = server.connect(1);
    slow.configure(Mode::CalibrationPattern, 2255, 2295);
    control.sync();
    control.packets_until_last(Kind::Overscan);
    assert_eq!(field::BUSY.get(control.read(map::STATUS)), 1);

    slow.send(&read_request(map::OVERSCAN));
    assert_eq!(word_of(&slow.reply()), MARK);
    let ahead_of_reply = slow.passed.len();
    let packets = slow.packets_until_last(Kind::Overscan);
    assert_in_sequence(&packets);
    assert!(ahead_of_reply < packets.len());
    eventually(|| (field::BUSY.get(control.read(map::STATUS)) == 0).then_some(()));
}

#[test]
fn a_close_during_a_readout_drops_the_rest() {
    let (server, mut link) = marked("nfee");
    link.configure(Mode::CalibrationPattern, 4510, 2295);
    link.sync();
    link.packets_until_last(Kind::Housekeeping);
    drop(link);
    server.await_log("disconnected");
    let mut link = server.connect(0);
    eventually(|| (field::BUSY.get(link.read(map::STATUS)) == 0).then_some(()));
    assert!(field::DROPPED_PACKETS.get(link.read(map::FLOW)) > 0);
    assert_eq!(link.read(map::OVERSCAN), MARK);
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_what_a_client_leaves_unread() {
    use std::io::Write;
    use std::time::Duration;

    let long_read = frame(EOP, &request::read(map::LIST_BASE, 16384).encode());
    for message in [long_read, frame(SYNC, &[0, 0])] {
        let (server, mut link) = marked("nfee");
        link.configure(Mode::CalibrationPattern, 100, 2295);
        let before = server.peak_kib();
        let wait = Some(Duration::from_millis(300));
        link.socket.set_write_timeout(wait).unwrap();
        let burst = message.repeat(10_000);
        let is_held_back = (0..1000).any(|_| link.socket.write_all(&burst).is_err());
        assert!(is_held_back);
        assert!(server.peak_kib() < before + 8192);
        assert_eq!(
            link.receive().map(|(flag, _)| flag == EOP),
            Some(message[0] == EOP)
        );
        drop(link);
        assert_eq!(server.connect(0).read(map::OVERSCAN), MARK);
    }
}
