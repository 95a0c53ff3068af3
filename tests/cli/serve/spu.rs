//! `feegate serve pacs-spu`

use std::time::{Duration, Instant};

use feegate_icd::pacs::command::{Activity, Place, Table, dump, load, perform, write};
use feegate_icd::pacs::{Memory, Subsystem};

use super::Server;
use super::link::{EOP, Link, frame};
use crate::Sandbox;

const HOUSEKEEPING: [u8; 2] = [0, 0x87];
const PLACE: Place = Place {
    subsystem: Subsystem::Both,
    memory: Memory::Data,
    address: 5,
};

/// The next packet that is housekeeping, or the next that is not.
fn next(link: &mut Link, is_housekeeping: bool) -> Vec<u8> {
    let mut frames = (0..100).map(|_| link.receive().unwrap());
    let (flag, body) =
        (frames.find(|it| it.1.starts_with(&HOUSEKEEPING) == is_housekeeping)).unwrap();
    assert_eq!(flag, EOP);
    body
}

fn ask(link: &mut Link, command: &[u8]) -> Vec<u8> {
    link.send(&frame(EOP, command));
    next(link, false)
}

#[test]
fn commands_are_answered_and_a_test_sends_its_entities() {
    for engine in ["model", "verilator"] {
        let mut server = Server::start(&format!("pacs-spu --engine {engine}"));
        let mut link = server.connect(0);
        link.sync();
        assert_eq!(ask(&mut link, &load(PLACE, &[1, 2, 3, 4])), [0, 0x81]);
        assert_eq!(ask(&mut link, &[0, 9]), [1, 0xFF, 0, 0x71, 0, 0, 0, 9]);
        assert_eq!(
            ask(&mut link, &write(Table::Simulation, &[2, 244, 9])),
            [0, 0x86]
        );
        // A command that its client leaves half sent is dropped, and the state stays.
        link.send(&frame(EOP, &load(PLACE, &[0; 4]))[..20]);
        drop(link);
        server.await_log("disconnected");
        let mut link = server.connect(0);
        assert_eq!(ask(&mut link, &dump(PLACE, 1))[8..12], [1, 2, 3, 4]);
        assert_eq!(
            ask(&mut link, &perform(Activity::TestSpectroscopy, &[])),
            [0, 0x84]
        );
        for pix in 1..=2 {
            assert_eq!(next(&mut link, false).len(), 1012);
            let last = [0x008A_0000, 2, 2, (pix << 16) + 9 + 243].map(u32::to_be_bytes);
            assert_eq!(next(&mut link, false), last.concat());
        }
        // Stopped, after two entities.
        assert_eq!(next(&mut link, true)[8..12], [0xFF, 0xFF, 0, 2]);
        assert_eq!(server.signal("TERM"), Some(0));
    }
}

#[test]
fn housekeeping_comes_every_second() {
    for engine in ["model", "verilator"] {
        let started = Instant::now();
        let server = Server::start(&format!("pacs-spu --engine {engine}"));
        let mut link = server.connect(0);
        for ci in 0..2 {
            assert_eq!(next(&mut link, true)[12..16], [0, 0, 0, ci]);
            assert!(started.elapsed() >= Duration::from_secs(u64::from(ci) + 1));
        }
    }
}

#[test]
fn a_cameras_options_are_refused() {
    for (option, cause) in [
        ("--sync manual", "no sync pulse"),
        ("--image a.fits", "no CCD"),
    ] {
        (Sandbox::new().run(&format!("serve pacs-spu --listen 127.0.0.1:0 {option}")))
            .expect(2, cause);
    }
}

#[test]
fn the_long_wave_spu_takes_its_own_memory_byte_and_not_the_others() {
    for engine in ["model", "rust"] {
        let server = Server::start(&format!("pacs-spu --long-wave --engine {engine}"));
        let mut link = server.connect(0);
        link.sync();
        let mut load_in = |subsystem| ask(&mut link, &load(Place { subsystem, ..PLACE }, &[0; 4]));
        assert_eq!(load_in(Subsystem::LongWave), [0, 0x81]);
        assert_eq!(load_in(Subsystem::ShortWave)[..4], [0, 0xF1, 0, 0x72]);
    }
    (Sandbox::new().run("serve nfee --long-wave")).expect(2, "leave --long-wave out");
}
