//! The model with a timed sync. A slow machine can only make packets later, so these tests check
//! that nothing comes early.

use std::time::{Duration, Instant};

use feegate_icd::plato::Mode;
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::{Header, Kind};

use super::link::{Link, TIME_CODE, assert_in_sequence};
use super::{Server, eventually};

const PERIOD: Duration = Duration::from_millis(250);

/// Enters a mode. Gives a moment that is surely not after the sync that starts its readout.
fn enter(link: &mut Link, mode: Mode) -> Instant {
    // Just after a pulse, the next is as far off as it can be.
    link.passed.clear();
    assert_eq!(link.receive().unwrap().0, TIME_CODE);
    let asked = Instant::now();
    link.write(map::MODE, mode.into());
    asked
}

fn clocks(count: u64) -> Duration {
    Duration::from_nanos(10 * count)
}

fn start(core: &str) -> (Server, Link) {
    let server = Server::start(&format!("{core} --sync {}", PERIOD.as_secs_f64()));
    let link = server.connect(0);
    (server, link)
}

#[test]
fn packets_are_spread_over_the_readout() {
    for (core, stored_lines) in [("nfee", 0), ("ffee", 1000)] {
        let (_server, mut link) = start(core);
        link.write(map::GEOMETRY, 1000 << 16 | 59);
        link.write(map::PACKET_LENGTH, 128);
        link.write(map::LINE_TRANSFER, 60_000);
        let asked = enter(&mut link, Mode::CalibrationPattern);
        link.packets_until_last(Kind::Housekeeping);
        let mut row = 0;
        while row < 1000 {
            let (flag, packet) = link.receive().unwrap();
            if flag != TIME_CODE {
                row += 1;
                assert_eq!(u64::from(Header::parse(&packet).unwrap().sequence), row);
                let earliest = clocks(stored_lines * 60_000 + row * (60_000 + 59 * 33));
                assert!(asked.elapsed() >= earliest, "{core} sent row {row} early");
            }
        }
        // The readout outlasts two periods.
        assert!(field::OVERRUNS.get(link.read(map::READOUT_ERRORS)) >= 1);
    }
}

#[test]
fn a_link_carries_at_most_100_mbit_per_second() {
    let (_server, mut link) = start("nfee");
    link.configure(Mode::StandBy, 1500, 2295);
    let asked = enter(&mut link, Mode::CalibrationPattern);
    let packets = link.packets_until_last(Kind::Image);
    assert_in_sequence(&packets);
    assert!(asked.elapsed() >= clocks(1500 * 2295 * 2 * 10));
}

#[test]
fn busy_lasts_until_the_ccd_has_been_clocked() {
    let (_server, mut link) = start("nfee");
    // With no windows, only housekeeping is sent.
    link.write(map::GEOMETRY, 1000 << 16 | 2295);
    let asked = enter(&mut link, Mode::Windowing);
    link.packets_until_last(Kind::Housekeeping);
    link.write(map::MODE, Mode::StandBy.into());
    eventually(|| (field::BUSY.get(link.read(map::STATUS)) == 0).then_some(()));
    assert!(asked.elapsed() >= clocks(1000 * (11_000 + 2295 * 33)));
}

#[test]
fn pulses_come_by_themselves_and_a_clients_are_ignored() {
    let started = Instant::now();
    let server = Server::start("nfee --sync 0.05");
    let mut link = server.connect(0);
    (0..100).for_each(|_| link.sync());
    server.await_log("--sync manual");
    let (status, pulses) = eventually(|| {
        let status = link.read(map::STATUS);
        let pulses = 4 * field::FRAME_COUNTER.get(status) + field::FRAME_NUMBER.get(status) + 1;
        (pulses > 9).then_some((status, pulses))
    });
    assert_eq!(field::TIME_CODE.get(status), pulses % 64);
    assert!(started.elapsed() >= pulses * Duration::from_millis(50));
}
