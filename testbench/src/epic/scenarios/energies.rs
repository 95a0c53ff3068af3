//! Offsets, the threshold, and peaks.

use feegate_icd::epic::Mode;
use feegate_icd::epic::lbr::Command;
use rand::Rng;

use super::{Entry, entry};
use crate::epic::bench::{Bench, THRESHOLD};
use crate::epic::picture::Picture;
use crate::harness::{Outcome, Size, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(what_each_mode_sends),
        entry!(each_bit_of_the_threshold).clocks(300_000),
        entry!(each_bit_of_the_gatti_number),
        entry!(each_offset_is_subtracted)
            .clocks(2_400_000)
            .size(Size::Full),
        entry!(inhibited_lines_and_columns),
        entry!(ties_in_each_direction),
        entry!(peaks_by_each_bit).clocks(450_000),
    ]
}

/// The cells of a 5 × 5 that touch its centre, in the order read.
pub const NEIGHBOURS: [usize; 8] = [6, 7, 8, 11, 13, 16, 17, 18];

/// With a library that looks at nothing, every peak is an event.
pub fn start_without_patterns(bench: &mut Bench, threshold: u16) -> Outcome {
    bench.send(Command::Library, &[0; 100])?;
    bench.set_threshold(threshold)?;
    bench.enter(Mode::Imaging)
}

/// Periphery and E1 to E4 of the event in the middle of a 5 × 5 frame.
pub fn centre_of(bench: &mut Bench, cell: impl Fn(usize) -> u16) -> Outcome<Vec<[i32; 5]>> {
    let readout = bench.expose(&Picture::new(5, 5, |x, y| cell(5 * y + x)))?;
    let central = readout
        .events
        .iter()
        .filter(|event| (event.x, event.y) == (4, 4));
    Ok(central
        .map(|event| {
            [
                event.periphery.into(),
                event.e1.into(),
                event.e2.into(),
                event.e3.into(),
                event.e4.into(),
            ]
        })
        .collect())
}

fn what_each_mode_sends(bench: &mut Bench) -> Outcome {
    bench.set_threshold(THRESHOLD)?;
    let cells = |cell| match cell {
        0 => 21,
        12 => 500,
        13 => 90,
        _ => 2,
    };
    for (mode, events) in [
        (Mode::Imaging, vec![[1, 500, 90, 14, 30]]),
        (Mode::Timing, vec![[1, 500, 90, 0, 0]]),
        (Mode::Threshold, vec![[1, 500, 0, 0, 0]]),
        (Mode::Transparent, vec![]),
    ] {
        bench.enter(mode)?;
        expect_eq!(centre_of(bench, cells)?, events);
        let readout = bench.expose(&Picture::new(3, 1, |x, _| 20 + x as u16))?;
        expect_eq!(readout.trailer.count, 2);
        expect_eq!(readout.events.len(), [0, 1, 2, 1][mode as usize]);
    }
    Ok(())
}

/// A pixel is above only if it is greater, whichever bit decides.
fn each_bit_of_the_threshold(bench: &mut Bench) -> Outcome {
    for threshold in [0, 0x555, 0xAAA, 0x7FF, 0x800, 4094, 4095] {
        bench.stop()?;
        bench.set_threshold(threshold)?;
        bench.enter(Mode::Threshold)?;
        let near = (0..12).flat_map(|bit| {
            let flipped = threshold ^ 1 << bit;
            [flipped, flipped ^ ((1 << bit) - 1)]
        });
        let values: Vec<_> = near.chain([threshold, 4095.min(threshold + 1)]).collect();
        let readout = bench.expose(&Picture::new(26, 1, |x, _| values[x]))?;
        let above: Vec<_> = values
            .into_iter()
            .filter(|&value| value > threshold)
            .collect();
        expect_eq!(readout.each(|event| event.e1), above);
        expect_eq!(readout.trailer.count as usize, above.len());
    }
    Ok(())
}

fn each_bit_of_the_gatti_number(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    for gatti in (0..8).map(|bit| 1 << bit).chain([255]) {
        bench.send(Command::Gatti, &[gatti])?;
        let event = centre_of(bench, |cell| if cell == 12 { 2048 } else { 0 })?;
        let gatti = i32::from(gatti);
        expect_eq!(event, [[0, 2048 - gatti, 0, -8 * gatti, -16 * gatti]]);
    }
    Ok(())
}

/// Every word of all four tables. Each pixel is just above, and every eighth is an event.
fn each_offset_is_subtracted(bench: &mut Bench) -> Outcome {
    let mut sets = Vec::new();
    for node in [0, 2] {
        let mut tables = [(); 2].map(|()| bench.random_words(1024, 3900));
        (tables[0][0], tables[1][0]) = (node + 5, node + 9);
        bench.send(Command::Node, &[node])?;
        bench.set_threshold(THRESHOLD)?;
        bench.send(Command::OffsetsX, &tables[0])?;
        bench.send(Command::OffsetsY, &tables[1])?;
        sets.push((node, tables));
    }
    bench.send(Command::Library, &[0; 100])?;
    bench.enter(Mode::Imaging)?;
    for (node, [columns, lines]) in sets {
        bench.send(Command::Node, &[node])?;
        // The lines go on past 1024, where the offsets start again.
        for (width, height) in [(1024, 1), (1, 1040)] {
            let energy = |index: usize| [21, 22, 23, 60, 24, 23, 22, 21][index % 8];
            let value = |x: usize, y: usize| columns[x] + lines[y % 1024] + energy(x + y);
            let readout = bench.expose(&Picture::new(width, height, value))?;
            expect_eq!(readout.trailer.count as usize, width * height);
            let peaks = readout
                .events
                .iter()
                .filter(|event| (event.e1, event.e2) == (60, 47));
            expect_eq!(peaks.count(), width * height / 8);
        }
    }
    Ok(())
}

/// Their pixels count as 0, except in transparent mode. No offset but 4095 inhibits.
fn inhibited_lines_and_columns(bench: &mut Bench) -> Outcome {
    bench.send(Command::OffsetsX, &[0, 4095])?;
    bench.send(Command::OffsetsY, &[0, 0, 0, 4095])?;
    bench.start(Mode::Imaging)?;
    let cells = |cell| match (cell % 5, cell / 5) {
        (2, 2) => 100,
        (1, _) | (_, 3) => 4000,
        _ => 1,
    };
    expect_eq!(centre_of(bench, cells)?, [[0, 100, 0, 3, 12]]);
    bench.enter(Mode::Transparent)?;
    let readout = bench.expose(&Picture::flat(2, 1, 4000))?;
    expect_eq!(
        (readout.pixels[1], readout.trailer.count),
        ((4000, true), 1)
    );

    let near_misses: Vec<_> = (0..12).map(|bit| 4095 - (1 << bit)).collect();
    for (table, other, width) in [
        (Command::OffsetsX, Command::OffsetsY, 12),
        (Command::OffsetsY, Command::OffsetsX, 1),
    ] {
        bench.stop()?;
        bench.set_threshold(0)?;
        bench.send(table, &near_misses)?;
        bench.send(other, &[0])?;
        bench.enter(Mode::Threshold)?;
        let readout = bench.expose(&Picture::flat(width, 12 / width, 4095))?;
        expect_eq!(
            readout.each(|event| event.e1),
            (0..12).map(|bit| 1 << bit).collect::<Vec<_>>()
        );
    }
    Ok(())
}

/// Of two equal pixels the later is the event, and otherwise the greater.
fn ties_in_each_direction(bench: &mut Bench) -> Outcome {
    start_without_patterns(bench, THRESHOLD)?;
    for cell in NEIGHBOURS {
        let (x, y) = (cell % 5 - 1, cell / 5 - 1);
        for other in [2047, 2048, 2049] {
            let picture = Picture::flat(3, 3, 0).with([(1, 1, 2048), (x, y, other)]);
            let hit = if other > 2048 || (other == 2048 && cell > 12) {
                (x as u16 + 2, y as u16 + 2, other)
            } else {
                (3, 3, 2048)
            };
            expect_eq!(bench.expose(&picture)?.hits(), [hit]);
        }
    }
    Ok(())
}

/// Each bit decides between a centre and each neighbour, against all the bits below it.
fn peaks_by_each_bit(bench: &mut Bench) -> Outcome {
    start_without_patterns(bench, 0)?;
    for cell in NEIGHBOURS {
        let (mut pixels, mut peaks) = (Vec::new(), Vec::new());
        for stamp in 0..24 {
            let bit = 1 << (stamp / 2);
            let greater = bench.random.random_range(0..4096) & !(bit - 1) | bit;
            let mut places = [(4 * stamp + 1, 1), (4 * stamp + cell % 5 - 1, cell / 5 - 1)];
            places.rotate_left(stamp % 2);
            let [(x, y), (other_x, other_y)] = places;
            pixels.extend([(x, y, greater), (other_x, other_y, greater - 1)]);
            peaks.push((x as u16 + 2, y as u16 + 2, greater));
        }
        peaks.sort_by_key(|peak| peak.1);
        expect_eq!(
            bench.expose(&Picture::flat(96, 3, 0).with(pixels))?.hits(),
            peaks
        );
    }
    Ok(())
}
