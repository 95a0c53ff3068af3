//! The levels of both kinds of sensor, and the images of every ID.

use feegate_icd::hessi::Line;
use feegate_icd::hessi::memory::{
    DIAGNOSTIC_CYCLES, FIRST_LEVEL, INTEGRATION_0, OFFSET_0, OFFSET_3, RAS_COARSE, RAS_IMAGES,
    RAS_MODE, RAS_SUMMED, SAS_CADENCE, SAS_IMAGES, SAS_MODE, SECOND_LEVEL, SUM_CENTRE, SUM_MIDDLE,
    SUM_OUTER, SUM_TIME,
};

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::Cycle;
use crate::hessi::bench::{ANY, Bench, DARK, block, ids, line, readable, solar_line, star};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(first_levels).cycles(10),
        entry!(second_levels).cycles(6),
        entry!(test_pattern).cycles(2),
        entry!(offsets).full(4),
        entry!(led_and_integration).full(5),
        entry!(diagnostic_modes_end).full(7),
        entry!(solar_science).cycles(5),
        entry!(roll_values).cycles(2),
        entry!(roll_sums).full(6),
        entry!(roll_science).full(6),
        entry!(summed_roll_science).cycles(5),
    ]
}

fn noise_after(bench: &mut Bench, samples: &[u16]) -> Line {
    let mut line = bench.noise(ANY);
    line[..samples.len()].copy_from_slice(samples);
    line
}

/// The three images of a diagnostic cycle.
fn diagnose(bench: &mut Bench, lines: &[Line; 3], id: u16) -> Outcome<[Vec<u16>; 3]> {
    bench.set(&[(SAS_MODE, 2)])?;
    bench.rig.sas_cycle(lines)?;
    let packets = bench.flush()?;
    Ok([
        block(&packets, id)?,
        block(&packets, id + 1)?,
        block(&packets, id + 2)?,
    ])
}

fn first_levels(bench: &mut Bench) -> Outcome {
    bench.fill(OFFSET_0.word, &[100; 3])?;
    let (bytes, quarters) = ([10, 0, 127, 128, 255, 255], [46, 24, 280, 281, 537, 1023]);
    for (mode, id, expected) in [
        (0, 230, bytes),
        (1, 250, [87, 0, 1023, 1023, 1023, 1023]),
        (2, 250, quarters),
        (3, 250, quarters),
        (4, 230, bytes),
        (5, 230, bytes),
        (7, 230, [10, 5, 63, 127, 192, 255]),
    ] {
        bench.set(&[(FIRST_LEVEL, mode)])?;
        let lines = [(); 3].map(|()| noise_after(bench, &[187, 99, 1123, 1124, 2148, 4095]));
        for image in diagnose(bench, &lines, id)? {
            expect_eq!(
                (mode, image.len(), &image[..6]),
                (mode, 2048, &expected[..])
            );
        }
    }
    Ok(())
}

fn second_levels(bench: &mut Bench) -> Outcome {
    let modes = [
        (0, 2048, [1, 4]),
        (1, 1024, [4, 1022]),
        (2, 1024, [1, 1023]),
        (3, 1024, [2, 1022]),
    ];
    for (mode, length, expected) in modes {
        bench.set(&[(FIRST_LEVEL, 1), (SECOND_LEVEL, mode)])?;
        let lines = [(); 3].map(|()| noise_after(bench, &[1, 4, 4095, 1022]));
        for image in diagnose(bench, &lines, 250)? {
            expect_eq!(
                (mode, image.len(), &image[..2]),
                (mode, length, &expected[..])
            );
        }
    }
    Ok(())
}

fn test_pattern(bench: &mut Bench) -> Outcome {
    bench.set(&[(FIRST_LEVEL, 6), (OFFSET_0, 50)])?;
    let lines = [bench.noise(ANY); 3];
    for image in diagnose(bench, &lines, 250)? {
        expect_eq!(image, [[0x155; 16], [0x2AA; 16]].concat().repeat(64));
    }
    Ok(())
}

fn offsets(bench: &mut Bench) -> Outcome {
    bench.set(&[(FIRST_LEVEL, 1)])?;
    for (offsets, expected) in [
        (
            [0xAAA, 0x555, 0xFFFF],
            [[0, 342, 1023], [171, 1023, 1023], [0, 0, 0]],
        ),
        (
            [0x555, 0xFFE, 0xAAA],
            [[171, 1023, 1023], [0, 0, 1], [0, 342, 1023]],
        ),
    ] {
        bench.fill(OFFSET_0.word, &offsets)?;
        let lines = [noise_after(bench, &[0x600, 0xC00, 0xFFF]); 3];
        let images = diagnose(bench, &lines, 250)?;
        expect_eq!(images.each_ref().map(|image| &image[..3]), expected);
    }
    Ok(())
}

fn led_and_integration(bench: &mut Bench) -> Outcome {
    let pin = |bench: &Bench, name: &str| bench.rig.pins.get(bench.rig.pins.output(name));
    for times in [[0x55, 0xAA, 0xF0], [0xAA, 0x55, 0x0F]] {
        bench.fill(INTEGRATION_0.word, &times.map(|time| 0xFF00 + time))?;
        bench.rig.wait(1)?;
        let shown = [0, 1, 2].map(|sensor| pin(bench, &format!("sas_integration_{sensor}")));
        expect_eq!(shown, times.map(u64::from));
    }
    for (mode, levels) in [(5, &[0, 1, 0, 1][..]), (5, &[0]), (4, &[1, 1])] {
        bench.set(&[(FIRST_LEVEL, mode)])?;
        bench.rig.wait(1)?;
        let mut shown = vec![pin(bench, "sas_led")];
        for _ in 1..levels.len() {
            bench.rig.sas_cycle(&[DARK; 3])?;
            shown.push(pin(bench, "sas_led"));
        }
        expect_eq!(
            (pin(bench, "sas_first_level"), &shown[..]),
            (mode.into(), levels)
        );
    }
    Ok(())
}

/// Ticks pass during each cycle. They give no record, and after the last they start nothing.
fn diagnostic_modes_end(bench: &mut Bench) -> Outcome {
    bench.set(&[(SAS_MODE, 0), (SECOND_LEVEL, 1), (SAS_CADENCE, 4)])?;
    for (mode, cycle, lines, one_cycle) in [
        (
            SAS_MODE,
            Cycle::Sas,
            &[DARK; 3][..],
            &[230, 230, 231, 231, 232, 232][..],
        ),
        (RAS_MODE, Cycle::Ras, &[DARK], &[260; 4]),
    ] {
        for cycles in [0, 3] {
            bench.set(&[(DIAGNOSTIC_CYCLES, cycles), (mode, 2)])?;
            (0..cycles).try_for_each(|_| bench.overrun(cycle, lines, 3))?;
            bench.pass_ticks(cycle, 2)?;
            expect_eq!(ids(&bench.flush()?), one_cycle.repeat(cycles.into()));
        }
        bench.set(&[(mode, 0)])?;
    }
    Ok(())
}

fn solar_science(bench: &mut Bench) -> Outcome {
    let lines = [1, 2, 3].map(|value| solar_line(&[(0, &[value, 200, 6]), (2047, &[9])]));
    bench.set(&[(SAS_IMAGES, 1)])?;
    let time = bench.rig.sas_cycle(&lines)?;
    bench.rig.sas_cycle(&lines)?;
    let packets = bench.flush()?;
    expect_eq!(ids(&packets), [210, 210, 211, 211, 212, 212, 200]);
    expect_eq!(packets[5].time, time);
    for (id, first) in [(210, 0x01C8), (211, 0x02C8), (212, 0x03C8)] {
        expect_eq!(
            block(&packets, id)?,
            [&[first, 0x0600][..], &[0; 1021], &[9]].concat()
        );
    }
    // The means of 10 bits are 201 and 6, and the image has their highest 8.
    bench.set(&[(SAS_IMAGES, 0x80), (FIRST_LEVEL, 2), (SECOND_LEVEL, 3)])?;
    bench.rig.sas_cycle(&lines)?;
    let image = block(&bench.flush()?, 210)?;
    expect_eq!((image.len(), image[0]), (512, 0x3201));
    Ok(())
}

fn roll_values(bench: &mut Bench) -> Outcome {
    bench.set(&[(SAS_MODE, 0), (RAS_MODE, 2), (OFFSET_3, 0xAAA)])?;
    for (coarse, expected) in [(0, [0, 1, 1022, 1023]), (1, [682, 682, 938, 1023])] {
        bench.set(&[(RAS_COARSE, coarse)])?;
        let line = noise_after(bench, &[0xAA9, 0xAAB, 0xEA8, 0xFFF]);
        bench.rig.ras_cycle(&line)?;
        let image = block(&bench.flush()?, 260)?;
        expect_eq!((image.len(), &image[..4]), (2048, &expected[..]));
    }
    Ok(())
}

fn roll_sums(bench: &mut Bench) -> Outcome {
    bench.set(&[
        (SAS_MODE, 0),
        (RAS_MODE, 2),
        (RAS_SUMMED, 1),
        (DIAGNOSTIC_CYCLES, 2),
    ])?;
    let borders = [0, 1, 2, 409, 410, 819, 820, 1229, 1230, 1639, 1640, 2047];
    for (parameters, levels, counts) in [
        (&[][..], [2046, 1031], [1, 2, 3, 4, 3, 3, 2, 2, 3, 3, 4, 4]),
        (
            &[
                (SUM_TIME, 0),
                (SUM_CENTRE, 3),
                (SUM_MIDDLE, 0),
                (SUM_OUTER, 1),
            ],
            [1023, 8],
            [1, 2, 2, 2, 1, 1, 4, 4, 1, 1, 2, 2],
        ),
        (
            &[
                (SUM_TIME, 1),
                (RAS_COARSE, 1),
                (SUM_MIDDLE, 1),
                (SUM_OUTER, 0),
            ],
            [2046, 1025],
            [1, 1, 1, 1, 2, 2, 4, 4, 2, 2, 1, 1],
        ),
    ] {
        bench.set(parameters)?;
        for (sample, level) in [4095, 8].into_iter().zip(levels) {
            bench.rig.ras_cycle(&[sample; _])?;
            let sums = block(&bench.flush()?, 260)?;
            expect_eq!(
                borders.map(|pixel| sums[pixel]),
                counts.map(|count| count * level)
            );
        }
    }
    Ok(())
}

/// Only the first cycle with a trigger gives an image.
fn roll_science(bench: &mut Bench) -> Outcome {
    bench.watch([1000], &[(RAS_IMAGES, 1), (RAS_COARSE, 1)])?;
    let mut values = bench.noise(0..=1023);
    values[1000] = 500;
    let times = bench.roll(&[star(1000), line(&[(5, &[900])]), values, star(1000), DARK])?;
    let packets = bench.flush()?;
    expect_eq!(
        (ids(&packets), packets[3].time),
        (vec![240, 240, 240, 240, 220], times[2])
    );
    expect_eq!(block(&packets, 240)?, values);
    Ok(())
}

/// The image has the sums that met the thresholds, while the event keeps its values. The line is
/// at 3 and then at 5, with a star of 200 more at pixel 1000, and the last four pixels at the limit.
fn summed_roll_science(bench: &mut Bench) -> Outcome {
    let mut bright = [5; _];
    bright[1000] += 200;
    bright[2044..].fill(4095);
    let pixels = [
        0, 1, 3, 409, 410, 820, 999, 1000, 1001, 1002, 1230, 1640, 2047,
    ];
    for (sum_time, expected) in [
        (0, [5, 10, 20, 20, 15, 10, 10, 210, 210, 10, 15, 20, 4092]),
        (1, [8, 16, 32, 32, 24, 16, 16, 216, 216, 16, 24, 32, 4104]),
    ] {
        bench.watch([1000], &[(SUM_CENTRE, 1), (SUM_TIME, sum_time)])?;
        bench.set(&[(RAS_IMAGES, 1), (RAS_SUMMED, 1), (RAS_COARSE, 1)])?;
        let times = bench.roll(&[[3; _], [3; _], bright, DARK, DARK])?;
        let packets = bench.flush()?;
        expect_eq!(
            (ids(&packets), packets[0].time),
            (vec![240, 240, 240, 240, 220], times[2])
        );
        let sums = block(&packets, 240)?;
        expect_eq!((sums.len(), pixels.map(|at| sums[at])), (2048, expected));
        let rows = readable(packets[4].events())?.remove(0).rows;
        expect_eq!(rows[1 + usize::from(sum_time)], [5, 5, 205, 5]);
    }
    Ok(())
}
