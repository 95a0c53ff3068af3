//! E2 to E4 and the periphery, and their limits.

use feegate_icd::epic::Mode;
use feegate_icd::epic::lbr::Command;

use super::energies::{NEIGHBOURS, centre_of, start_without_patterns};
use super::{Entry, entry};
use crate::epic::bench::{Bench, THRESHOLD};
use crate::epic::picture::Picture;
use crate::harness::{Outcome, Size, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(each_cell_is_summed_once).clocks(200_000),
        entry!(largest_sums),
        entry!(negative_sums_are_limited),
        entry!(periphery_saturates),
        entry!(wide_sums_in_noise)
            .clocks(2_400_000)
            .size(Size::Full),
    ]
}

/// A cell at the threshold is in E3 or E4, and one above it in E2 or the periphery.
fn each_cell_is_summed_once(bench: &mut Bench) -> Outcome {
    start_without_patterns(bench, 2047)?;
    for cell in (0..25).filter(|&cell| cell != 12) {
        let events = if NEIGHBOURS.contains(&cell) {
            [[0, 4095, 0, 2047, 0], [0, 4095, 2048, 0, 0]]
        } else {
            [[0, 4095, 0, 0, 2047], [1, 4095, 0, 0, 0]]
        };
        for (value, event) in [2047, 2048].into_iter().zip(events) {
            let cells = |at| {
                if at == 12 {
                    4095
                } else {
                    value * u16::from(at == cell)
                }
            };
            expect_eq!(centre_of(bench, cells)?, [event]);
        }
    }
    Ok(())
}

/// E2 needs no limit. E3 and E4 stop at 16,383.
fn largest_sums(bench: &mut Bench) -> Outcome {
    start_without_patterns(bench, 0)?;
    let cells = |cell| if cell <= 12 { 4095 } else { 4094 };
    expect_eq!(centre_of(bench, cells)?, [[7, 4095, 32_756, 0, 0]]);
    bench.stop()?;
    bench.set_threshold(4094)?;
    bench.enter(Mode::Imaging)?;
    for sum in [
        16_382, 16_383, 16_384, 20_000, 32_752, 32_768, 49_152, 65_504,
    ] {
        let share = |count: i32, is_first: bool| {
            (sum / count + i32::from(is_first) * (sum % count)).min(4094) as u16
        };
        let cells = |cell| match cell {
            12 => 4095,
            _ if NEIGHBOURS.contains(&cell) => share(8, cell == 6),
            _ => share(16, cell == 0),
        };
        expect_eq!(
            centre_of(bench, cells)?,
            [[0, 4095, 0, sum.min(16_383), sum.min(16_383)]]
        );
    }
    Ok(())
}

/// The centre's line and column have no offset, so E3 has 12 offsets in it and E4 has 28.
fn negative_sums_are_limited(bench: &mut Bench) -> Outcome {
    bench.set_threshold(THRESHOLD)?;
    let cases = [
        (586, 0, 25, -7007, -16_383),
        (586, 0, 24, -7008, -16_384),
        (586, 0, 23, -7009, -16_384),
        (1366, 0, 9, -16_383, -16_384),
        (1366, 0, 8, -16_384, -16_384),
        (1366, 0, 7, -16_384, -16_384),
        (2400, 0, 0, -16_384, -16_384),
        (3000, 0, 0, -16_384, -16_384),
        (4094, 255, 0, -16_384, -16_384),
    ];
    for (offset, gatti, corner, e3, e4) in cases {
        bench.stop()?;
        for table in [Command::OffsetsX, Command::OffsetsY] {
            bench.send(table, &[offset, offset, 0, offset, offset])?;
        }
        bench.send(Command::Gatti, &[gatti])?;
        bench.enter(Mode::Imaging)?;
        let cells = |cell| match cell {
            12 => 1000 + gatti,
            0 | 6 => corner,
            _ => 0,
        };
        expect_eq!(centre_of(bench, cells)?, [[0, 1000, 0, e3, e4]]);
    }
    Ok(())
}

fn periphery_saturates(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    let outer: Vec<_> = (0..25)
        .filter(|cell| *cell != 12 && !NEIGHBOURS.contains(cell))
        .collect();
    for count in 0..=16 {
        let cells = |cell| {
            if cell == 12 {
                99
            } else {
                21 * u16::from(outer[..count].contains(&cell))
            }
        };
        expect_eq!(
            centre_of(bench, cells)?,
            [[count.min(7) as i32, 99, 0, 0, 0]]
        );
    }
    Ok(())
}

/// Large energies of both signs, in every column of the widest frame and in many lines of a narrow
/// one. The scoreboard checks their sums.
fn wide_sums_in_noise(bench: &mut Bench) -> Outcome {
    bench.send(Command::Library, &[0; 100])?;
    for (width, height, threshold, most_offset) in [
        (1024, 10, 2000, 3000),
        (40, 100, 100, 4094),
        (40, 100, 3000, 1000),
    ] {
        let offsets = [width, height].map(|count| bench.random_words(count, most_offset));
        bench.stop()?;
        bench.send(Command::OffsetsX, &offsets[0])?;
        bench.send(Command::OffsetsY, &offsets[1])?;
        bench.set_threshold(threshold)?;
        bench.enter(Mode::Imaging)?;
        let values = bench.random_words(width * height, 4095);
        let is_above = |&index: &usize| {
            values[index] > threshold + offsets[0][index % width] + offsets[1][index / width]
        };
        let readout = bench.expose(&Picture::new(width, height, |x, y| values[y * width + x]))?;
        expect_eq!(
            readout.trailer.count as usize,
            (0..values.len()).filter(is_above).count()
        );
    }
    Ok(())
}
