//! Pins that break each promise of the flight interface, to show that its checks can fail.

use feegate_icd::plato::flight::Mode;
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::request;

use super::*;

const SYNC: u64 = 1000;
const POWERED: Levels = Levels {
    select: 0,
    power: 0b1111,
    holds_dump_gate: false,
};
const LINE_STARTS: CcdEvent = CcdEvent::LineStarted {
    ccd: 0,
    storing: false,
};

fn write(scoreboard: &mut Scoreboard, setting: Setting, value: u32) -> Packet {
    let word = scoreboard.model.register(setting.register) & !setting.field.mask();
    Packet::eop(
        request::verified_write(setting.register.address, word | setting.field.put(value)).encode(),
    )
}

/// At cycle [`SYNC`], a frame starts in `mode` with these settings.
fn synced(mode: Mode, settings: &[(Setting, u32)]) -> Scoreboard {
    let mut scoreboard = Scoreboard::new(Profile::Flight);
    let scene: Arc<dyn Scene> = Arc::new(|_, _, _, _| 0);
    let before = if mode == Mode::FullImage {
        Mode::StandBy
    } else {
        Mode::On
    };
    for (now, mode, settings) in [(0, before, &[][..]), (SYNC, mode, settings)] {
        scoreboard.model.finish_readout();
        for &(setting, value) in [(map::CCD_MODE_CONFIG, mode.into())].iter().chain(settings) {
            let packet = write(&mut scoreboard, setting, value);
            scoreboard.model.receive(&packet);
        }
        scoreboard.sync(now, true, &scene);
    }
    scoreboard
}

#[track_caller]
fn assert_caught(checked: Checked, problem: &str) {
    let found = checked.expect_err(problem);
    assert!(found.contains(problem), "{found}");
}

#[test]
fn each_level_follows_within_a_microsecond() {
    let settings = [(map::CCD_READOUT_ORDER, 2), (map::DG_EN, 1)];
    let due = Levels {
        select: 2,
        holds_dump_gate: true,
        ..POWERED
    };
    let poll = |after, pins| synced(Mode::StandBy, &settings).poll(SYNC + after, pins);
    assert_eq!(
        [poll(100, Levels::default()), poll(101, due)],
        [Ok(()), Ok(())]
    );
    assert_caught(poll(101, Levels { select: 0, ..due }), "CCD 0 is selected");
    assert_caught(poll(1, Levels { select: 1, ..due }), "CCD 1 is selected");
    assert_caught(poll(101, Levels { power: 0, ..due }), "power pins are 0000");
    assert_caught(
        poll(
            101,
            Levels {
                holds_dump_gate: false,
                ..due
            },
        ),
        "not held high",
    );
}

#[test]
fn a_level_that_changes_between_polls_is_caught() {
    let glitch = |pins| synced(Mode::StandBy, &[]).ccd_event(SYNC + 500, CcdEvent::Switched(pins));
    assert_caught(
        glitch(Levels {
            power: 0b1011,
            ..POWERED
        }),
        "power pins are 1011",
    );
    assert_caught(
        glitch(Levels {
            holds_dump_gate: true,
            ..POWERED
        }),
        "without DG_en",
    );
}

#[test]
fn immediate_on_removes_the_power_in_a_microsecond() {
    let stopped = || {
        let mut scoreboard = synced(Mode::FullImage, &[]);
        let packet = write(&mut scoreboard, map::CCD_MODE_CONFIG, flight::IMMEDIATE_ON);
        scoreboard.request(SYNC + 10, 0, &packet);
        scoreboard
    };
    assert_eq!(stopped().poll(SYNC + 110, POWERED), Ok(()));
    assert_caught(stopped().poll(SYNC + 111, POWERED), "power pins are 1111");
    assert_caught(
        stopped().ccd_event(SYNC + 111, CcdEvent::Stepped),
        "immediate ON",
    );
}

#[test]
fn no_clock_moves_in_a_pattern_or_without_a_readout() {
    for mut scoreboard in [
        synced(Mode::FullImagePattern, &[]),
        synced(Mode::StandBy, &[]),
        synced(Mode::FullImage, &[(map::CCD_READ_EN, 0)]),
    ] {
        assert_caught(
            scoreboard.ccd_event(SYNC + 10, LINE_STARTS),
            "outside a readout",
        );
    }
}

#[test]
fn the_lines_are_those_of_the_settings() {
    // One row and one of the final dump, both dumped, in 16 clocks each.
    let settings = [
        (map::V_START, 1),
        (map::V_END, 0),
        (map::N_FINAL_DUMP, 1),
        (map::PARALLEL_TOI_PERIOD, 0),
        (map::PARALLEL_CLK_OVERLAP, 0),
    ];
    let lines = |starts: &[u64], dumped| {
        let mut scoreboard = synced(Mode::FullImage, &settings);
        for start in starts {
            scoreboard.ccd_event(SYNC + start, LINE_STARTS)?;
            scoreboard.ccd_event(SYNC + start + 14, CcdEvent::LineArrived { dumped })?;
        }
        scoreboard.poll(SYNC + 1000, POWERED)
    };
    assert_eq!(lines(&[200, 216], true), Ok(()));
    assert_caught(lines(&[201, 217], true), "line 0 was due");
    assert_caught(lines(&[20, 37], true), "line 1 was due");
    assert_caught(lines(&[20], true), "paused in line 1");
    assert_caught(lines(&[20, 36, 52], true), "more than 2 lines");
    assert_caught(lines(&[20, 36], false), "line 0 was not dumped");
}

#[test]
fn a_pattern_may_not_run_ahead_of_the_ccd() {
    let check = |started| {
        let mut scoreboard = synced(Mode::FullImagePattern, &[(map::V_END, 0)]);
        scoreboard.model.finish_readout();
        let frame = scoreboard.model.sync(true).readout.expect("it is not busy");
        let scene: Arc<dyn Scene> = Arc::new(|_, _, _, _| 0);
        let mut data = DataStream::new(Profile::Flight, &frame, 0, 0, scene.clone());
        frame
            .packets(0, scene)
            .try_for_each(|packet| data.check(started, &packet).map(drop))
    };
    assert_eq!(check(9000 + 2295 * 34), Ok(()));
    assert_caught(
        check(9000 + 2293 * 34),
        "before its pixels could have been read",
    );
}
