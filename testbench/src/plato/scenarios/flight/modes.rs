//! Which mode may follow which, and what the pattern modes send.

use feegate_icd::plato::Side;
use feegate_icd::plato::flight::{Mode, map};
use feegate_icd::plato::packet::Kind;

use super::super::windows::{left, right};
use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(every_code_after_every_mode)
            .clocks(650_000)
            .size(Size::Full),
        entry!(a_mode_waits_for_frame_0),
        entry!(the_present_mode_again),
        entry!(pattern_pixels).clocks(200_000),
        entry!(a_pattern_takes_its_time),
    ]
}

fn every_code_after_every_mode(bench: &mut Bench) -> Outcome {
    let successors: [(Mode, &[u32]); 6] = [
        (Mode::On, &[1, 2, 4]),
        (Mode::FullImagePattern, &[0]),
        (Mode::WindowingPattern, &[0]),
        (Mode::StandBy, &[0, 5, 6]),
        (Mode::FullImage, &[4]),
        (Mode::Windowing, &[4]),
    ];
    bench.load_windows(0, &[left(0, 0)])?;
    for (present, allowed) in successors {
        for code in 0..16 {
            if bench.mode_in_effect()? != present.into() || code == 0 || code == 8 {
                start(bench, present, Setup::ONE_PIXEL, &[])?;
                bench.point_to_list(0, bench.list_address(0), 2)?;
                bench.readout()?;
            }
            bench.set(&[(map::CCD_MODE_CONFIG, code)])?;
            let (stored, until_sync) = if code == 7 || code == 8 {
                (0, 0)
            } else {
                (code, present.into())
            };
            let seen = [
                bench.dpu.get(map::CCD_MODE_CONFIG)?,
                bench.dpu.get(map::OP_MODE)?,
            ];
            expect_eq!((present, code, seen), (present, code, [stored, until_sync]));

            let next = if allowed.contains(&code) {
                code
            } else {
                until_sync
            };
            let frame = bench.readout()?;
            let modes: Vec<u32> = frame
                .headers()
                .iter()
                .map(|header| header.mode.into())
                .collect();
            let packets = match next {
                0 | 4 => 1,
                2 | 6 => 2,
                _ => 3,
            };
            expect_eq!((present, code, modes), (present, code, vec![next; packets]));
            expect_eq!(status_in(&frame)[1] >> 2 & 0xF, next);
            expect_eq!(
                bench.rig().levels().power,
                if next >= 4 { 0b1111 } else { 0 }
            );
        }
    }
    Ok(())
}

/// Only the code that is in the word by then counts.
fn a_mode_waits_for_frame_0(bench: &mut Bench) -> Outcome {
    start(bench, Mode::On, TINY, &[])?;
    frame(bench, false)?;
    for code in [1, 2, 4] {
        bench.set(&[(map::CCD_MODE_CONFIG, code)])?;
        expect_housekeeping_alone(&frame(bench, false)?, Mode::On)?;
    }
    expect_housekeeping_alone(&frame(bench, false)?, Mode::StandBy)?;
    bench.set(&[(map::CCD_MODE_CONFIG, 5)])?;
    expect_housekeeping_alone(&frame(bench, false)?, Mode::StandBy)?;
    expect_lines(&frame(bench, true)?, BOTH_SIDES, 0..3, 5)
}

/// CGSE writes it with each `clear_error_flag`.
fn the_present_mode_again(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, Setup::SMALL, &[])?;
    for long in [true, false, true] {
        bench.rig().sync(long)?;
        expect_eq!(bench.dpu.set(map::CCD_MODE_CONFIG, Mode::FullImage)?, 5);
        expect_eq!(bench.dpu.set(map::CLEAR_ERROR_FLAG, true)?, 0);
        expect_that!(bench.rig().is_clocking(), "the readout ended first");
        expect_lines(&bench.collect()?, BOTH_SIDES, 0..12, 20)?;
    }
    Ok(())
}

/// The row counts from the CCD's first, and neither the dump gate nor a reversed clock matters.
fn pattern_pixels(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        columns: 35,
        ..TINY
    };
    bench.load_windows(0, &[left(30, 30), right(30, 30)])?;
    bench.share_first_list()?;
    for (mode, last_row, columns) in [
        (Mode::FullImagePattern, 33, 0..35),
        (Mode::WindowingPattern, 34, 30..33),
    ] {
        start(bench, mode, setup, &rows(30, last_row))?;
        for turn in 0..9 {
            let spoilers = [map::DG_EN, map::IMG_CLK_DIR, map::REG_CLK_DIR];
            bench.set(&spoilers.map(|flag| (flag, u32::from(turn == 4))))?;
            let frame = frame(bench, turn == 0)?;
            let time_code = bench.dpu.take_time_codes()?.pop().map_or(0, u32::from);
            for side in Side::BOTH {
                let high = (time_code & 7) << 13 | (turn % 4) << 11 | (side as u32) << 10;
                let pattern = |row: u32, column: u32| (high | (row & 31) << 5 | column & 31) as u16;
                expect_eq!(
                    frame.words(Kind::Image, side),
                    block(30..34, columns.clone(), pattern)
                );
            }
            expect_eq!(bench.rig().first_transfer(), None);
        }
    }
    Ok(())
}

/// Its packet comes when a real readout's does, and it is as long busy with its final dump.
fn a_pattern_takes_its_time(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 5,
        overscan: 6,
        line_transfer: 800,
        ..TINY
    };
    let mut arrivals = Vec::new();
    for mode in [Mode::FullImagePattern, Mode::FullImage] {
        start(
            bench,
            mode,
            setup,
            &[(map::V_START, 2), (map::SENSOR_SEL, SIDE_F)],
        )?;
        let synced = bench.rig().cycle();
        bench.sync()?;
        let mut packets = 0;
        while packets < 2 {
            bench.rig().wait(1)?;
            packets += bench.dpu.take_packets()?.len();
        }
        arrivals.push(bench.rig().cycle() - synced);
        // Just before the end of the last line, a sync is still an overrun.
        let end = synced + 11 * 800 + 15 * 34;
        bench.rig().wait_until(|rig| rig.cycle() + 50 >= end)?;
        expect_eq!(bench.readout()?.packets.len(), 0);
    }
    expect_that!(
        arrivals[0].abs_diff(arrivals[1]) < 20,
        "the packets came after {arrivals:?} clocks"
    );
    Ok(())
}
