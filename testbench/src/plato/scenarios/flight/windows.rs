//! What the flight interface adds to window lists.

use feegate_icd::plato::flight::{Mode, map};
use feegate_icd::plato::list::{position_word, x_word, y_word};
use feegate_icd::plato::map::LIST_BASE;
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{CCDS, Side};

use super::super::windows::{SETUP, left, right};
use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(each_ccd_has_its_size)
            .clocks(800_000)
            .size(Size::Full),
        entry!(windows_before_v_start).clocks(200_000),
        entry!(first_row_waits_for_the_mask),
        entry!(long_list_before_v_start)
            .clocks(400_000)
            .size(Size::Full),
        entry!(windows_and_overscan).clocks(300_000),
        entry!(windows_beyond_the_ccd)
            .clocks(350_000)
            .size(Size::Full),
        entry!(pointers_outside_the_memory).clocks(400_000),
        entry!(the_longest_list).clocks(4_600_000).size(Size::Full),
        entry!(window_flags_at_their_edges).clocks(400_000),
        entry!(flags_only_from_words_that_are_read).clocks(250_000),
    ]
}

fn x(column: u32) -> u16 {
    x_word(Side::Left, column)
}

fn set_size(bench: &mut Bench, ccd: usize, width: u32, height: u32) -> Outcome {
    bench.set(&[
        (map::WIN_SIZE_X[ccd], width),
        (map::WIN_SIZE_Y[ccd], height),
    ])
}

/// A size outside 2 to 32 acts as the nearest limit.
fn each_ccd_has_its_size(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Mode::Windowing,
        Setup {
            rows: 34,
            columns: 37,
            packet_length: 500,
            ..SETUP
        },
        &[],
    )?;
    (0..CCDS).try_for_each(|ccd| bench.load_windows(ccd, &[left(ccd as u32, 1)]))?;
    let mut sizes = [(0, 63), (33, 1), (21, 10), (10, 21)];
    for _ in 0..CCDS {
        for (ccd, (width, height)) in sizes.into_iter().enumerate() {
            set_size(bench, ccd, width, height)?;
        }
        for (ccd, (width, height)) in sizes.into_iter().enumerate() {
            let (rows, start) = (1..1 + height.clamp(2, 32), ccd as u32);
            let picture = |row, column| scene(ccd, Side::Left, row, column);
            let expected = block(rows, start..start + width.clamp(2, 32), picture);
            expect_eq!(
                frame(bench, ccd == 0)?.words(Kind::Image, Side::Left),
                expected
            );
        }
        sizes.rotate_left(1);
    }
    Ok(())
}

/// They give their later rows, or none.
fn windows_before_v_start(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Mode::Windowing,
        Setup {
            columns: 8,
            ..SETUP
        },
        &rows(40, 45),
    )?;
    for height in [2, 5, 32] {
        set_size(bench, 0, 3, height)?;
        for y in [0, 39 - height, 40 - height, 41 - height, 39, 40, 45, 46] {
            bench.load_windows(0, &[right(2, y)])?;
            let picture = |row, column| scene(0, Side::Right, row, column);
            let expected = block(y.max(40)..(y + height).min(46), 2..5, picture);
            expect_eq!(
                (y, bench.readout()?.words(Kind::Image, Side::Right)),
                (y, expected)
            );
        }
    }
    Ok(())
}

/// Clearing a wide mask takes longer than the housekeeping and the first transfer, and must not wipe
/// out a window of row 0.
fn first_row_waits_for_the_mask(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 1,
        columns: 400,
        window_width: 2,
        ..SETUP
    };
    start(bench, Mode::Windowing, setup, &[])?;
    bench.load_windows(0, &[left(0, 0)])?;
    let expected = block(0..1, 0..2, |row, column| scene(0, Side::Left, row, column));
    expect_eq!(bench.readout()?.words(Kind::Image, Side::Left), expected);
    Ok(())
}

/// The dump is far quicker than the walk, and the next CCD's list is written meanwhile.
fn long_list_before_v_start(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        columns: 60,
        window_width: 2,
        window_height: 6,
        ..SETUP
    };
    // Each row has the columns to itself, in steps of four rows.
    let place =
        |y: u32, number: u32| [left, right][number as usize % 2](y % 4 * 15 + number / 2 * 2, y);
    let windows: Vec<_> = (0..200)
        .flat_map(|y| (0..12).map(move |number| place(y, number)))
        .collect();
    bench.load_windows(0, &windows)?;
    for mode in [Mode::Windowing, Mode::WindowingPattern] {
        start(bench, mode, setup, &[])?;
        // The windows of rows 198 and 199 reach row 203, and those of 199 reach 204.
        for (first, last, pixels) in [(203, 210, 3 * 12), (100, 101, 2 * 48), (205, 206, 0)] {
            bench.set(&rows(first, last))?;
            bench.sync()?;
            bench.load_windows(1, &windows[..50])?;
            expect_eq!(bench.collect()?.pixels(Kind::Image), [pixels; 2]);
        }
    }
    Ok(())
}

/// A window ends with the image. The overscan is whole lines of both sides, whatever `sensor_sel` is.
fn windows_and_overscan(bench: &mut Bench) -> Outcome {
    start(bench, Mode::Windowing, TINY, &[(map::SENSOR_SEL, 0)])?;
    bench.load_windows(0, &[left(1, 4503), left(1, 4508), right(0, 4510)])?;
    for (first, last, image, overscan) in [
        (4505, 4512, 12, 4510..4513),
        (4509, 4509, 3, 0..0),
        (4511, 4512, 0, 4511..4513),
    ] {
        bench.set(&rows(first, last))?;
        let frame = bench.readout()?;
        expect_eq!(frame.pixels(Kind::Image), [image, 0]);
        for side in Side::BOTH {
            let picture = |row, column| scene(0, side, row, column);
            expect_eq!(
                frame.words(Kind::Overscan, side),
                block(overscan.clone(), 0..5, picture)
            );
        }
        // Only a readout of image rows reads the list.
        expect_eq!(
            bench.dpu.get(map::ERROR_FLAGS)?,
            if image > 0 { 0b10 } else { 0 }
        );
        bench.clear_errors()?;
    }
    Ok(())
}

/// They set their flag, and are sent as far as `h_end` reaches.
fn windows_beyond_the_ccd(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Mode::Windowing,
        Setup {
            rows: 2,
            columns: 4096,
            ..SETUP
        },
        &[],
    )?;
    bench.load_windows(
        0,
        &[
            left(2294, 0),
            left(0xAAA, 1),
            left(4094, 0),
            right(3071, 0),
            right(4095, 1),
            right(4096, 0),
        ],
    )?;
    expect_eq!(bench.readout()?.pixels(Kind::Image), [6 + 3 + 4, 6 + 1]);
    expect_eq!(bench.dpu.get(map::ERROR_FLAGS)?, 0b01);
    Ok(())
}

/// They give an empty list, and an odd one acts as one less.
fn pointers_outside_the_memory(bench: &mut Bench) -> Outcome {
    start(bench, Mode::Windowing, TINY, &[])?;
    bench.load_windows(0, &[left(0, 0)])?;
    let outside = (20..32).map(|bit| (LIST_BASE ^ 1 << bit, 0));
    for (pointer, pixels) in outside.chain([(LIST_BASE - 2, 0), (LIST_BASE + 1, 9), (LIST_BASE, 9)])
    {
        let length = if pixels == 0 { 3 } else { 2 };
        (0..CCDS).try_for_each(|ccd| bench.point_to_list(ccd, pointer, length))?;
        for ccd in 0..CCDS {
            expect_eq!(
                (pointer, frame(bench, ccd == 0)?.pixels(Kind::Image)),
                (pointer, [pixels, 0])
            );
        }
    }
    expect_eq!(bench.dpu.get(map::ERROR_FLAGS)?, 0);
    Ok(())
}

/// Each length ends between two X words.
fn the_longest_list(bench: &mut Bench) -> Outcome {
    const LENGTHS: [usize; 3] = [0x5555, 0xAAAA, 0xFFFF];
    start(
        bench,
        Mode::Windowing,
        Setup {
            rows: 1,
            window_width: 2,
            ..SETUP
        },
        &[],
    )?;
    let mut words = vec![position_word(0); 0x1_0000];
    words[0] = y_word(0);
    for (column, length) in (0..).step_by(4).zip(LENGTHS) {
        words[length - 1..=length].copy_from_slice(&[x(column), x(column + 2)]);
    }
    bench
        .dpu
        .upload_list(0, LIST_BASE + 0x7_8002, &words[..0xFFFF])?;
    for (pixels, length) in (2..).step_by(4).zip(LENGTHS) {
        bench.set_list_length(0, length as u32)?;
        expect_eq!(bench.readout()?.pixels(Kind::Image), [pixels, 0]);
    }
    Ok(())
}

/// The error flags after a readout of this list. The readout's own housekeeping comes before them.
fn flags_of(bench: &mut Bench, words: &[u16]) -> Outcome<u32> {
    bench.load_list(0, words)?;
    expect_eq!(status_in(&bench.readout()?)[2], 0);
    let flags = bench.dpu.get(map::ERROR_FLAGS)?;
    bench.clear_errors()?;
    Ok(flags)
}

fn window_flags_at_their_edges(bench: &mut Bench) -> Outcome {
    start(bench, Mode::Windowing, TINY, &[])?;
    for (written, acting) in [
        ((0, 63), (2, 32)),
        ((63, 1), (32, 2)),
        ((21, 10), (21, 10)),
        ((10, 21), (10, 21)),
    ] {
        set_size(bench, 0, written.0, written.1)?;
        let (column, row) = (2295 - acting.0, 4510 - acting.1);
        for (past_x, past_y) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let side = Side::BOTH[past_y as usize];
            let words = [
                y_word(0),
                x_word(side, column + past_x),
                y_word(row + past_y),
            ];
            expect_eq!(
                (written, flags_of(bench, &words)?),
                (written, past_y << 1 | past_x)
            );
        }
    }
    for place in (0..14).flat_map(|bit| [1 << bit, (2 << bit) - 1]) {
        let words = [
            y_word(0),
            x_word(Side::Right, place.min(8191)),
            y_word(place),
        ];
        let flags = u32::from(place + 21 > 4510) << 1 | u32::from(place + 10 > 2295);
        expect_eq!((place, flags_of(bench, &words)?), (place, flags));
    }
    Ok(())
}

fn flags_only_from_words_that_are_read(bench: &mut Bench) -> Outcome {
    let (far_x, far_y) = (x(2294), y_word(4509));
    start(bench, Mode::Windowing, TINY, &[])?;
    let lists: [(&[u16], u32); 6] = [
        // Skipped X words count.
        (&[far_x], 0b01),
        (&[y_word(2), y_word(1), far_x], 0b01),
        // The list ends with the first Y beyond row 2.
        (&[y_word(2), far_x, far_y], 0b11),
        (&[y_word(3), far_x, far_y], 0),
        (&[far_y, far_x], 0b10),
        (&[0x3FFF, position_word(0x3FFF)], 0),
    ];
    for (words, flags) in lists {
        expect_eq!((words, flags_of(bench, words)?), (words, flags));
    }
    let both = [far_x, far_y];
    for (setting, off, on) in [
        (map::DIGITISE_EN, 0, 1),
        (map::CCD_READ_EN, 0, 1),
        (map::V_START, 3, 2),
    ] {
        for (value, flags) in [(off, 0), (on, 0b11)] {
            bench.set(&[(setting, value)])?;
            expect_eq!(
                (setting.field.name, flags_of(bench, &both)?),
                (setting.field.name, flags)
            );
        }
    }
    for &mode in Mode::ALL {
        bench.enter_flight(mode)?;
        let flags = flags_of(bench, &both)?;
        let is_windowed = matches!(mode, Mode::Windowing | Mode::WindowingPattern);
        expect_that!(
            flags == 0b11 * u32::from(is_windowed),
            "{mode:?} left the flags {flags:b}"
        );
    }
    Ok(())
}
