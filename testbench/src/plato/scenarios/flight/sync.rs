//! What each external sync counts and latches.

use feegate_icd::plato::flight::Mode;
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::list::{x_word, y_word};
use feegate_icd::plato::map::LIST_BASE;
use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{CCDS, Side};
use rand::Rng;

use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Frame, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(time_codes_and_frames).clocks(150_000),
        entry!(frame_counter_wraps)
            .clocks(3_000_000)
            .size(Size::Full),
        entry!(settings_wait_for_frame_0).clocks(400_000),
        entry!(lists_wait_for_frame_0)
            .clocks(400_000)
            .size(Size::Full),
        entry!(two_settings_act_at_every_frame),
        entry!(overruns).clocks(150_000),
    ]
}

/// The first sync is short, and starts a cycle all the same.
fn time_codes_and_frames(bench: &mut Bench) -> Outcome {
    let (mut counter, mut number) = (0, 0);
    for sync in 0..70 {
        let long = sync > 9 && bench.random.random_ratio(1, 3);
        if sync > 0 {
            number = if long { 0 } else { (number + 1) % 4 };
            counter += u32::from(number == 0);
        }
        let frame = frame(bench, long)?;
        let header = frame.headers()[0];
        expect_eq!(bench.dpu.take_time_codes()?, [sync % 64]);
        expect_eq!(
            [
                u32::from(header.frame_counter),
                header.frame_number.into(),
                header.ccd.into()
            ],
            [counter, number, number]
        );
        let link = u32::from(sync % 64) << 16 | 1;
        expect_eq!(status_in(&frame), [link, counter << 16 | number, 0, 24]);
    }
    Ok(())
}

/// Most syncs are overruns, which take only their time-code.
fn frame_counter_wraps(bench: &mut Bench) -> Outcome {
    const ROUND: u32 = 9363;
    let setup = Setup {
        overscan: 60,
        line_transfer: 8000,
        ..TINY
    };
    for round in 0..8 {
        start(bench, Mode::FullImagePattern, setup, &[])?;
        for _ in 0..if round < 7 { ROUND } else { 1 } {
            bench.sync()?;
            bench.rig().wait(20)?;
        }
        bench.rig().wait(20 * MICROSECOND)?;
        bench.stop_at_once()?;
        let frame = bench.collect()?;
        expect_eq!(frame.headers()[0].frame_counter, (round * ROUND) as u16);
    }
    expect_eq!(bench.dpu.get(map::FRAME_COUNTER)?, 7 * ROUND - 65_536);
    Ok(())
}

/// All that a setting can change: each packet's CCD, side and pixels, and the time taken.
type Look = (Vec<(u8, Side, Vec<u8>)>, u64);

fn look(bench: &mut Bench) -> Outcome<Look> {
    let (frame, lasted): (Frame, _) = finish_timed(bench)?;
    let packets = frame.headers().into_iter().zip(frame.packets).skip(1);
    let seen =
        packets.map(|(header, bytes)| (header.ccd, header.side, bytes[HEADER_BYTES..].to_vec()));
    Ok((seen.collect(), lasted))
}

/// The setting is written during frame 0, shows only in the next cycle, and is then undone.
fn expect_latched(bench: &mut Bench, setting: Setting, value: u32) -> Outcome {
    let (name, old) = (setting.field.name, bench.dpu.get(setting)?);
    bench.sync()?;
    bench.set(&[(setting, value)])?;
    expect_that!(
        bench.rig().is_clocking(),
        "the readout ended before {name} was written"
    );
    let before = look(bench)?;
    for number in [1, 2, 3, 0] {
        bench.rig().sync(false)?;
        let has_changed = look(bench)? != before;
        expect_eq!((name, number, has_changed), (name, number, number == 0));
    }
    bench.set(&[(setting, old)])
}

/// Still being read when a write that follows its sync has been answered.
const SLOW: Setup = Setup {
    rows: 4,
    columns: 6,
    overscan: 1,
    line_transfer: 480,
    packet_length: 50,
    ..Setup::SMALL
};

fn settings_wait_for_frame_0(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, SLOW, &[only_ccd(0)])?;
    for (setting, value) in [
        (map::V_START, 1),
        (map::V_END, 2),
        (map::PARALLEL_TOI_PERIOD, 7),
        (map::PARALLEL_CLK_OVERLAP, 7),
        only_ccd(3),
        (map::N_FINAL_DUMP, 2),
        (map::H_END, 2),
        (map::IMG_CLK_DIR, 1),
        (map::REG_CLK_DIR, 1),
        (map::PACKET_SIZE, 44),
        (map::DIGITISE_EN, 0),
        (map::DG_EN, 1),
    ] {
        expect_latched(bench, setting, value)?;
    }
    Ok(())
}

/// Where each list is, its length, and its windows' size. The words in it are never latched.
fn lists_wait_for_frame_0(bench: &mut Bench) -> Outcome {
    let mut words = [
        y_word(0),
        x_word(Side::Left, 0),
        y_word(1),
        x_word(Side::Right, 2),
    ];
    start(bench, Mode::Windowing, SLOW, &[])?;
    for ccd in 0..CCDS {
        bench.load_list_at(ccd, LIST_BASE, &words)?;
        bench.set(&[only_ccd(ccd)])?;
        for (setting, value) in [
            (map::WIN_LIST_PTR[ccd], LIST_BASE - 4),
            (map::WIN_LIST_LENGTH[ccd], 2),
            (map::WIN_SIZE_X[ccd], 2),
            (map::WIN_SIZE_Y[ccd], 2),
        ] {
            expect_latched(bench, setting, value)?;
        }
    }
    let before = packet_sizes(&bench.readout()?);
    words[3] = x_word(Side::Right, 5);
    bench.load_list_at(0, LIST_BASE, &words)?;
    expect_eq!(
        (before, packet_sizes(&frame(bench, false)?)),
        (vec![34, 28], vec![34, 16])
    );
    Ok(())
}

/// They are `sensor_sel` and `ccd_read_en`. A write during a readout does not change that one.
fn two_settings_act_at_every_frame(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, SLOW, &[])?;
    let mut sent = BOTH_SIDES;
    let turns = [
        (1, 1),
        (2, 0),
        (2, 1),
        (3, 0),
        (0, 1),
        (3, 1),
        (1, 0),
        (1, 1),
        (3, 1),
    ];
    for (turn, (sensor_sel, is_read)) in turns.into_iter().enumerate() {
        bench.rig().sync(turn == 0)?;
        bench.set(&[(map::SENSOR_SEL, sensor_sel), (map::CCD_READ_EN, is_read)])?;
        expect_lines(&bench.collect()?, sent, 0..4, 6)?;
        sent = sensor_sel * is_read;
    }
    Ok(())
}

/// The counters go on, but there is no housekeeping, and the next sync latches for frame number 0.
fn overruns(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        overscan: 20,
        ..SLOW
    };
    // In the image, in the final dump, and when only packets are left.
    for (delay, is_stalled) in [(0, false), (7000, false), (14_000, true)] {
        start(
            bench,
            Mode::FullImage,
            setup,
            &[(map::CCD_READOUT_ORDER, 0b00_01_10_11)],
        )?;
        bench.sync()?;
        bench.set(&[(map::V_END, 1), only_ccd(0), (map::SENSOR_SEL, SIDE_F)])?;
        bench.rig().set_stalled(0, is_stalled);
        bench.rig().wait(delay / 2)?;
        bench.dpu.take_time_codes()?;
        for long in [false, true] {
            bench.rig().wait(delay / 4 + 50)?;
            bench.rig().sync(long)?;
        }
        bench.rig().set_stalled(0, false);
        let first = bench.collect()?;
        expect_lines(&first, BOTH_SIDES, 0..4, 6)?;
        expect_eq!(
            (first.packets.len(), bench.dpu.take_time_codes()?.len()),
            (5, 2)
        );

        let next = frame(bench, false)?;
        expect_lines(&next, SIDE_F, 0..2, 6)?;
        let (before, header) = (first.headers()[0], next.headers()[0]);
        expect_eq!(
            (header.frame_counter, header.frame_number, header.ccd),
            (before.frame_counter + 1, 1, 0)
        );
    }
    // Housekeeping alone keeps the core busy too, and the mode waits.
    start(bench, Mode::On, TINY, &[])?;
    bench.sync()?;
    post_mode(bench, Mode::StandBy.into());
    bench.rig().wait(10 * MICROSECOND)?;
    bench.sync()?;
    expect_housekeeping_alone(&bench.collect()?, Mode::On)?;
    expect_housekeeping_alone(&frame(bench, false)?, Mode::StandBy)?;
    // It does so only once.
    bench.set(&[(map::CCD_MODE_CONFIG, Mode::On.into())])?;
    expect_housekeeping_alone(&frame(bench, false)?, Mode::StandBy)
}
