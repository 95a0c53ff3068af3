//! Fixed and running thresholds, and the earthshine.

use feegate_icd::hessi::memory::{
    HK_CYCLES, SHINE_CYCLES, SHINE_MARGIN, SHINE_PIXELS, SUM_CENTRE, SUM_TIME, THRESHOLDS,
    UPDATE_MARGIN, UPDATE_PERIOD, UPDATE_SHIFT,
};
use rand::Rng;

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::bench::{Bench, DARK, block, line, shapes, star};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(every_bit_counts).full(4),
        entry!(earthshine_blanks).cycles(8),
        entry!(earthshine_counts).full(8),
        entry!(earthshine_at_every_level).full(6),
        entry!(hidden_fraction).cycles(3),
        entry!(weights).cycles(10),
        entry!(update_periods).full(26),
        entry!(slowest_update).long(500),
    ]
}

/// The last word of each housekeeping record.
fn flags(bench: &mut Bench) -> Outcome<Vec<u16>> {
    let packets = bench.flush()?.into_iter();
    let records = packets.filter(|packet| packet.apid as u16 == 270);
    Ok(records
        .flat_map(|packet| packet.data)
        .skip(7)
        .step_by(8)
        .collect())
}

fn thresholds(bench: &mut Bench) -> Outcome<Vec<u16>> {
    block(&bench.command(3)?, 274)
}

/// The outer sums are 8184, the most that there can be.
fn every_bit_counts(bench: &mut Bench) -> Outcome {
    bench.watch([], &[(SUM_TIME, 1), (SHINE_PIXELS, 1)])?;
    for (pixel, level) in (10..)
        .step_by(10)
        .zip([8184, 8183, 0x2000, 0x4000, 0x8000, 0xFFF0])
    {
        bench.set_thresholds([pixel], level)?;
    }
    bench.roll(&[DARK, [4095; _], [4095; _], DARK])?;
    expect_eq!(shapes(&bench.only_packet()?)?, [(0, 16, 6, 4)]);
    Ok(())
}

/// The event in hand ends with the cycle that shines. Two more are blanked, and one is waited for.
fn earthshine_blanks(bench: &mut Bench) -> Outcome {
    bench.watch(1000..1064, &[(SHINE_CYCLES, 2), (HK_CYCLES, 1)])?;
    let mut lines = [star(1000); 8];
    (lines[2], lines[7]) = ([133; _], DARK);
    bench.roll(&lines)?;
    bench.rig.write(THRESHOLDS, 8191)?;
    expect_eq!(
        shapes(&bench.packets()?[0])?,
        [(0, 999, 3, 3), (5, 999, 3, 3)]
    );
    expect_eq!(flags(bench)?, [0, 0, 1, 1, 1, 0, 0, 0]);
    Ok(())
}

/// So many pixels shine and one fewer does not, where that one is just at the margin.
fn earthshine_counts(bench: &mut Bench) -> Outcome {
    bench.watch(0..2048, &[(SHINE_CYCLES, 0), (HK_CYCLES, 1)])?;
    bench.fill(26, &[0; 3])?;
    bench.mark_hot(3, &[0])?;
    for (pixels, margin) in [(1, 0), (0x555, 0x2AA), (0x2AA, 0x155), (2048, 32)] {
        bench.set(&[(SHINE_PIXELS, pixels), (SHINE_MARGIN, margin)])?;
        let mut line = line(&[(0, &vec![101 + margin; pixels.into()])]);
        bench.rig.ras_cycle(&line)?;
        line[usize::from(pixels) - 1] -= 1;
        bench.rig.ras_cycle(&line)?;
        expect_eq!((pixels, flags(bench)?), (pixels, vec![1, 0]));
    }
    Ok(())
}

/// Each sum is one over its threshold and the margin, and then just at them. So all must be bright,
/// and then none, whatever their size. Thresholds that no sum reaches are among them.
fn earthshine_at_every_level(bench: &mut Bench) -> Outcome {
    bench.watch([], &[(SUM_TIME, 1), (SHINE_CYCLES, 0), (HK_CYCLES, 1)])?;
    bench.fill(SUM_CENTRE.word, &[3; 3])?;
    for margin in [0x155, 0x2AA, 1023, 0] {
        let mut line = DARK;
        for run in line.chunks_mut(4) {
            run.fill(bench.random.random_range(0..=1023));
        }
        // The first cycle after a write counts twice.
        let sum = |pixel: usize| 2 * line[pixel.saturating_sub(3)..=pixel].iter().sum::<u16>();
        let is_bright = |&pixel: &usize| pixel % 16 > 0 && sum(pixel) > margin;
        let bright = (0..2048).filter(is_bright).count() as u16;
        for (excess, pixels, flag) in [(1, bright, 1), (0, 1, 0)] {
            let threshold = |pixel: usize| match is_bright(&pixel) {
                true => sum(pixel) - margin - excess,
                false => [0x2000, 0x4000, 0x8000, 0xFFFF][pixel / 16 % 4],
            };
            bench.fill(THRESHOLDS, &Vec::from_iter((0..2048).map(threshold)))?;
            bench.set(&[(SHINE_MARGIN, margin), (SHINE_PIXELS, pixels)])?;
            bench.rig.ras_cycle(&line)?;
            expect_eq!((margin, flags(bench)?), (margin, vec![flag]));
        }
    }
    Ok(())
}

/// From 100 to 75.75, and on to 58.06 or, once a write has cleared the fraction, to 57.5.
fn hidden_fraction(bench: &mut Bench) -> Outcome {
    bench.watch(
        [1000, 1001],
        &[(UPDATE_PERIOD, 1), (UPDATE_SHIFT, 2), (UPDATE_MARGIN, 3)],
    )?;
    bench.rig.ras_cycle(&DARK)?;
    expect_eq!(thresholds(bench)?[999..1002], [6144, 75, 75]);
    bench.set_thresholds([1001], 75)?;
    bench.rig.ras_cycle(&line(&[(1000, &[2, 2])]))?;
    expect_eq!(thresholds(bench)?[1000..1002], [58, 57]);
    Ok(())
}

/// One update takes a threshold of 65,535 a *j*-th of the way to 1023.
fn weights(bench: &mut Bench) -> Outcome {
    bench.watch([], &[(UPDATE_PERIOD, 0x8000), (SHINE_PIXELS, 0)])?;
    for shift in (0..=10).chain([15]) {
        let margin = [0x155, 0x2AA][usize::from(shift % 2)];
        bench.set(&[(UPDATE_SHIFT, shift), (UPDATE_MARGIN, margin)])?;
        bench.set_thresholds([1000], 65_535)?;
        let mut line = bench.noise(0..=1023);
        line[1000] = 1023 - margin;
        bench.rig.ras_cycle(&line)?;
        expect_eq!(
            (shift, thresholds(bench)?[1000]),
            (shift, 65_535 - (64_512 >> shift.min(9)))
        );
    }
    Ok(())
}

/// Two cycles in 32 update, but not one that is blanked. A star triggers only after them.
fn update_periods(bench: &mut Bench) -> Outcome {
    let update = [(UPDATE_PERIOD, 2), (UPDATE_SHIFT, 1), (UPDATE_MARGIN, 100)];
    bench.watch(1000..1064, &update)?;
    bench.set(&[(SHINE_CYCLES, 0), (HK_CYCLES, 1)])?;
    let mut lines = vec![DARK; 35];
    (lines[0], lines[2], lines[3]) = (
        [133; _],
        line(&[(1000, &[40])]),
        line(&[(1000, &[121, 101])]),
    );
    lines[33] = star(1010);
    bench.roll(&lines)?;
    bench.rig.write(0x83, 0)?;
    expect_eq!(shapes(&bench.packets()?[0])?, [(0, 999, 4, 3)]);
    expect_eq!(
        flags(bench)?,
        [&[1, 2, 2][..], &[0; 29], &[2, 2, 0]].concat()
    );
    expect_eq!(thresholds(bench)?[1000..1002], [105, 100]);
    Ok(())
}

fn slowest_update(bench: &mut Bench) -> Outcome {
    bench.watch([], &[(UPDATE_PERIOD, 33), (HK_CYCLES, 1)])?;
    (0..530).try_for_each(|_| bench.rig.ras_cycle(&DARK).map(drop))?;
    expect_eq!(flags(bench)?, [&[2; 512][..], &[0; 16], &[2; 2]].concat());
    Ok(())
}
