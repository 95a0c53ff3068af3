//! Which rows, columns, CCDs and sides are read, and how they are clocked.

use feegate_icd::plato::Side;
use feegate_icd::plato::flight::{Mode, map};
use feegate_icd::plato::packet::Kind;

use super::super::windows::{left, right};
use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::plato::bench::{Bench, Setup};
use crate::plato::{MICROSECOND, limits};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(rows_round_the_overscan)
            .clocks(500_000)
            .size(Size::Full),
        entry!(rows_far_beyond_the_ccd)
            .clocks(3_500_000)
            .size(Size::Full),
        entry!(v_start_above_v_end),
        entry!(short_final_dumps),
        entry!(long_final_dumps).clocks(1_200_000).size(Size::Full),
        entry!(columns_up_to_4096).clocks(700_000).size(Size::Full),
        entry!(line_transfer_times).clocks(450_000).size(Size::Full),
        entry!(readout_orders).clocks(150_000),
        entry!(sides_and_switches).clocks(250_000),
        entry!(dump_gate_and_reversed_clocks).clocks(250_000),
        entry!(last_packets_do_not_wait).clocks(250_000),
        entry!(whole_frame_in_time)
            .clocks(430_000_000)
            .size(Size::Long),
    ]
}

/// Reads these rows of [`TINY`], and then dumps `dumped` more.
fn expect_rows(bench: &mut Bench, first: u32, last: u32, dumped: u32) -> Outcome {
    bench.set(&rows(first, last))?;
    bench.set(&[(map::N_FINAL_DUMP, dumped)])?;
    let read = (last + 1).saturating_sub(first);
    let frame = timed_readout(bench, last + 1 + dumped, 16, 5 * read)?;
    expect_lines(&frame, BOTH_SIDES, first..last + 1, 5)
}

fn rows_round_the_overscan(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, TINY, &[])?;
    [
        (4508, 4509, 2),
        (4509, 4510, 0),
        (4510, 4510, 1),
        (4500, 4539, 3),
        (4511, 4512, 0),
        (4510, 4509, 2),
    ]
    .into_iter()
    .try_for_each(|(first, last, dumped)| expect_rows(bench, first, last, dumped))
}

/// The last takes 131,071 lines.
fn rows_far_beyond_the_ccd(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, TINY, &[])?;
    [
        (0x2000, 0x2001, 0),
        (0x5554, 0x5555, 0),
        (0xAAAA, 0xAAAB, 0),
        (0xFFFE, 0xFFFF, 0xFFFF),
    ]
    .into_iter()
    .try_for_each(|(first, last, dumped)| expect_rows(bench, first, last, dumped))
}

/// By any one bit. Every row is dumped.
fn v_start_above_v_end(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, TINY, &[])?;
    expect_rows(bench, 1, 0, 0)?;
    (2..16).try_for_each(|bit| expect_rows(bench, 1 << bit, 3, 2))
}

fn short_final_dumps(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, TINY, &[])?;
    [0, 1, 2, 0xAA, 0x155]
        .into_iter()
        .try_for_each(|dumped| expect_rows(bench, 0, 0, dumped))
}

fn long_final_dumps(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, TINY, &[])?;
    [4510, 0x5555, 0xAAAA]
        .into_iter()
        .try_for_each(|dumped| expect_rows(bench, 1, 2, dumped))
}

fn columns_up_to_4096(bench: &mut Bench) -> Outcome {
    start(bench, Mode::FullImage, TINY, &[(map::PACKET_SIZE, 1034)])?;
    for (h_end, rows) in [(0, 3), (1, 3), (0x555, 2), (0xAAA, 1), (0xFFF, 2)] {
        bench.set(&[(map::V_END, rows - 1), (map::H_END, h_end)])?;
        let frame = timed_readout(bench, rows, 16, rows * (h_end + 1))?;
        expect_lines(&frame, BOTH_SIDES, 0..rows, h_end + 1)?;
    }
    Ok(())
}

/// Of a line that is dumped, one that is read, and one of the final dump.
fn line_transfer_times(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Mode::FullImage,
        Setup {
            overscan: 1,
            ..TINY
        },
        &rows(1, 1),
    )?;
    for (period, overlap, clocks) in [
        (0, 0, 16),
        (1, 0, 16),
        (0, 1, 16),
        (2, 0, 16),
        (0, 3, 24),
        (875, 250, 90 * MICROSECOND as u32),
        (0x555, 0xAAA, 32_760),
        (0xAAA, 0x556, 32_768),
        (0xFFF, 0xFFF, 65_520),
    ] {
        bench.set(&[
            (map::PARALLEL_TOI_PERIOD, period),
            (map::PARALLEL_CLK_OVERLAP, overlap),
        ])?;
        expect_lines(&timed_readout(bench, 3, clocks, 5)?, BOTH_SIDES, 1..2, 5)?;
    }
    Ok(())
}

/// The select pins follow it also where nothing is read.
fn readout_orders(bench: &mut Bench) -> Outcome {
    for mode in [Mode::StandBy, Mode::FullImage] {
        for (order, ccds) in [
            (0xE4, [0, 1, 2, 3]),
            (0x1B, [3, 2, 1, 0]),
            (0x72, [2, 0, 3, 1]),
            (0xCD, [1, 3, 0, 3]),
        ] {
            start(bench, mode, TINY, &[(map::CCD_READOUT_ORDER, order)])?;
            for (number, ccd) in ccds.into_iter().enumerate() {
                let frame = frame(bench, number == 0)?;
                expect_that!(
                    frame.headers().iter().all(|header| header.ccd == ccd),
                    "it is not CCD {ccd}"
                );
                expect_eq!(bench.rig().levels().select, ccd);
                expect_lines(
                    &frame,
                    BOTH_SIDES,
                    0..if mode == Mode::FullImage { 3 } else { 0 },
                    5,
                )?;
            }
        }
    }
    Ok(())
}

/// `sensor_sel`, `digitise_en` and `ccd_read_en`, in every mode that reads.
fn sides_and_switches(bench: &mut Bench) -> Outcome {
    bench.load_windows(0, &[left(0, 1), right(3, 2)])?;
    for mode in [
        Mode::FullImagePattern,
        Mode::WindowingPattern,
        Mode::FullImage,
        Mode::Windowing,
    ] {
        start(bench, mode, TINY, &[])?;
        for choice in 0..16 {
            let (sides, digitises, reads) = (choice & 3, choice >> 2 & 1, choice >> 3);
            bench.set(&[
                (map::SENSOR_SEL, sides),
                (map::DIGITISE_EN, digitises),
                (map::CCD_READ_EN, reads),
            ])?;
            let pixels = match mode {
                _ if digitises & reads == 0 => [0, 0],
                Mode::Windowing | Mode::WindowingPattern => [6, 2],
                _ => [15 * (sides >> 1), 15 * (sides & 1)],
            };
            let seen = bench.readout()?.pixels(Kind::Image);
            let is_clocked = reads == 1 && matches!(mode, Mode::FullImage | Mode::Windowing);
            expect_eq!(
                (mode, choice, seen, bench.rig().first_transfer().is_some()),
                (mode, choice, pixels, is_clocked)
            );
        }
    }
    Ok(())
}

/// No charge reaches the outputs. The scoreboard checks the order of the phases.
fn dump_gate_and_reversed_clocks(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 4,
        overscan: 2,
        ..TINY
    };
    for (mode, reads) in [
        (Mode::FullImage, 1),
        (Mode::FullImage, 0),
        (Mode::StandBy, 1),
        (Mode::On, 1),
    ] {
        start(
            bench,
            mode,
            setup,
            &[(map::V_START, 1), (map::CCD_READ_EN, reads)],
        )?;
        // The gate rises and falls at syncs that start with a dumped line.
        for choice in [1, 0, 2, 3, 4, 5, 7, 6, 0, 1] {
            let flags = [
                (map::IMG_CLK_DIR, choice >> 1 & 1),
                (map::REG_CLK_DIR, choice >> 2),
                (map::DG_EN, choice & 1),
            ];
            bench.set(&flags)?;
            if (mode, reads) != (Mode::FullImage, 1) {
                expect_housekeeping_alone(&bench.readout()?, mode)?;
            } else if choice == 0 {
                expect_lines(&timed_readout(bench, 6, 16, 15)?, BOTH_SIDES, 1..4, 5)?;
            } else {
                let frame = timed_readout(bench, 6, 16, 15)?;
                expect_eq!(
                    Side::BOTH.map(|side| frame.words(Kind::Image, side)),
                    [[0; 15]; 2]
                );
            }
            expect_eq!(
                bench.rig().levels().holds_dump_gate,
                choice & 1 == 1 && mode != Mode::On
            );
        }
    }
    Ok(())
}

/// Neither for the final dump, nor the image's for the overscan.
fn last_packets_do_not_wait(bench: &mut Bench) -> Outcome {
    const DUMPED: u64 = 4509 * 16;
    start(
        bench,
        Mode::FullImage,
        TINY,
        &[(map::N_FINAL_DUMP, 500), (map::PACKET_SIZE, 1000)],
    )?;
    // Some clocks after the sync, and the packets that have come by then.
    let cases: [(_, &[(u64, usize)]); 2] = [
        (rows(0, 2), &[(3000, 3)]),
        (rows(4509, 4519), &[(DUMPED + 1000, 3), (DUMPED + 5000, 5)]),
    ];
    for (rows, marks) in cases {
        bench.set(&rows)?;
        let (synced, mut packets) = (bench.rig().cycle(), 0);
        bench.sync()?;
        for &(clocks, due) in marks {
            bench
                .rig()
                .wait_until(|rig| rig.cycle() >= synced + clocks)?;
            packets += bench.dpu.take_packets()?.len();
            expect_eq!(
                (clocks, packets, bench.rig().is_clocking()),
                (clocks, due, true)
            );
        }
        expect_eq!(bench.collect()?.packets.len(), 0);
    }
    Ok(())
}

/// All 4540 rows of both sides, with every other setting as after reset.
fn whole_frame_in_time(bench: &mut Bench) -> Outcome {
    bench.rig().set_scene(scene);
    bench.set(&[(map::V_END, 4539), (map::SENSOR_SEL, BOTH_SIDES)])?;
    bench.enter_flight(Mode::FullImage)?;
    let synced = bench.rig().cycle();
    let frame = bench.readout()?;
    let lasted = bench.rig().cycle() - synced;
    bench.rig().record(&limits::FLIGHT_READOUT, lasted)?;
    let part = |full: usize| [vec![32_140; 2 * full], vec![9190; 2]].concat();
    expect_that!(
        packet_sizes(&frame) == [part(644), part(4)].concat(),
        "the packets have other sizes"
    );
    expect_lines(&frame, BOTH_SIDES, 0..4540, 2295)
}
