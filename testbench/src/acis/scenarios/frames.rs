//! The order of the samples, the frames that are used, their overclocks and their time stamps.

use std::array;

use feegate_icd::acis::mailbox::{Command, Nodes, Parameters, Processing};
use feegate_icd::acis::record::Record;
use feegate_model::acis::Frame;
use rand::Rng;

use super::Entry;
use crate::acis::bench::{ANY, BIAS, Bench, OVERCLOCK, SMALL, TINY, dark, flat, in_mode};
use crate::acis::{Eagerness, MICROSECOND};
use crate::harness::{Outcome, Size, entry, expect_eq, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(sample_order),
        entry!(raw_rows_are_padded),
        entry!(skipping),
        entry!(longest_skips).size(Size::Full).clocks(700_000),
        entry!(suspending),
        entry!(suspension_at_a_first_sample),
        entry!(drift),
        entry!(rounding_of_means),
        entry!(nodes_not_in_use),
        entry!(time_stamps).size(Size::Full).clocks(1_500_000),
    ]
}

/// The samples 1, 2, 3 and so on, as one raw row.
fn sample_order(bench: &mut Bench) -> Outcome {
    let cases: [(_, &[u16], _); 3] = [
        (
            Nodes::Abcd,
            &[1, 5, 9, 10, 6, 2, 3, 7, 11, 12, 8, 4],
            [[13, 17], [14, 18], [15, 19], [16, 20]],
        ),
        (
            Nodes::Ac,
            &[1, 3, 5, 2, 4, 6],
            [[7, 9], [0, 0], [8, 10], [0, 0]],
        ),
        (
            Nodes::Bd,
            &[5, 3, 1, 6, 4, 2],
            [[0, 0], [7, 9], [0, 0], [8, 10]],
        ),
    ];
    for processing in [Processing::TimedRaw, Processing::ContinuousRaw] {
        for (quadcode, pixels, overclocks) in cases {
            bench.start(&Parameters {
                processing,
                quadcode,
                nrows: 1,
                ..SMALL
            })?;
            bench.rig.send_frame(&Vec::from_iter(1..=20))?;
            let (mut p, mut oc) = (Box::new([0; 1024]), Box::new([[0; 30]; 4]));
            p[..pixels.len()].copy_from_slice(pixels);
            for (node, overclocks) in oc.iter_mut().zip(overclocks) {
                node[..2].copy_from_slice(&overclocks);
            }
            let exposure = bench.exposures()?.remove(0);
            expect_eq!(exposure.records, [Record::Raw { row: 0, p, oc }]);
            expect_eq!((exposure.thresholds, exposure.parityerrs), (0, 0));
            bench.stop()?;
        }
    }
    Ok(())
}

/// Nothing of a wider row shows in a narrower one.
fn raw_rows_are_padded(bench: &mut Bench) -> Outcome {
    let shapes = [
        (Nodes::Abcd, 256, 30),
        (Nodes::Bd, 512, 29),
        (Nodes::Ac, 511, 30),
        (Nodes::Abcd, 171, 16),
        (Nodes::Bd, 85, 15),
        (Nodes::Ac, 1, 1),
    ];
    for (quadcode, ncols, noclk) in shapes {
        let block = Parameters {
            nrows: 3,
            quadcode,
            ncols,
            noclk,
            ..in_mode(Processing::TimedRaw, SMALL)
        };
        let frame = bench.noise(&block, 1..=4095);
        let exposure = bench.expose_once(&block, &frame)?;
        expect_eq!(exposure.records.len(), 3);
        for record in &exposure.records {
            let halves = record.encode().into_iter().skip(1);
            let values = halves.flat_map(|word| [word & 0xFFFF, word >> 16]).skip(1);
            let samples = values.filter(|&value| value != 0).count();
            expect_eq!(samples, frame.samples().len() / 3);
        }
    }
    Ok(())
}

fn skipping(bench: &mut Bench) -> Outcome {
    let cases: [(_, _, &[u32]); 5] = [
        (0, 0, &[0, 1, 2, 3, 4, 5, 6, 7]),
        (5, 0, &[5, 6, 7]),
        (0, 2, &[0, 3, 6]),
        (1, 3, &[1, 5]),
        (3, 1, &[3, 5, 7]),
    ];
    for (initskip, nskip, used) in cases {
        bench.start_in_the_dark(&Parameters {
            initskip,
            nskip,
            ..TINY
        })?;
        for _ in 0..8 {
            bench.send(&dark(&TINY))?;
        }
        expect_eq!(bench.expnums()?, used);
        bench.stop()?;
    }
    Ok(())
}

/// A frame of one sample has its number too, which makes long skips quick.
fn longest_skips(bench: &mut Bench) -> Outcome {
    bench.hurry();
    for (initskip, nskip) in [(65_535, 65_535), (0x8000, 0x5555), (0x2AAA, 0x8000)] {
        bench.start_in_the_dark(&Parameters {
            initskip,
            nskip,
            ..TINY
        })?;
        let used = [initskip, initskip + nskip + 1];
        for number in 0..=used[1] + 1 {
            let is_whole = used.iter().any(|used| used.abs_diff(number) <= 1);
            let samples = if is_whole { 4 } else { 1 };
            bench.rig.dea.start(&[BIAS; 4][..samples]);
        }
        // The error record has the exposure's number too.
        bench.rig.upset(0, 0, 1);
        expect_eq!(bench.expnums()?, used);
        bench.stop()?;
    }
    Ok(())
}

/// Only the state at a frame's first sample counts. Frames are numbered and measured meanwhile.
fn suspending(bench: &mut Bench) -> Outcome {
    bench.start_in_the_dark(&Parameters { nskip: 1, ..SMALL })?;
    let suspend = (Command::Suspend, &[][..]);
    let resume = (Command::Resume, &[2][..]);
    let during = [Some(suspend), None, None, None, Some(resume), None, None];
    for (number, command) in (0..).zip(during) {
        let samples = flat(&SMALL, BIAS, OVERCLOCK + number).samples();
        let (before, after) = samples.split_at(bench.random.random_range(1..samples.len()));
        bench.rig.send_frame(before)?;
        if let Some((command, arguments)) = command {
            bench.order(command, arguments)?;
        }
        bench.rig.dea.go_on(after);
    }
    let exposures = bench.exposures()?;
    let seen = Vec::from_iter(exposures.iter().map(|seen| (seen.expnum, seen.d_oclk)));
    expect_eq!(seen, [(0, [0; 4]), (6, [5; 4])]);
    Ok(())
}

/// SUSPEND and RESUME race a frame's first sample, which is offered a clock later each time.
fn suspension_at_a_first_sample(bench: &mut Bench) -> Outcome {
    bench.hurry();
    bench.rig.mailbox.eagerness = Eagerness::ALWAYS;
    bench.start_in_the_dark(&TINY)?;
    let mut is_used = [Vec::new(), Vec::new()];
    for delay in 0..30 {
        for (command, is_used) in [&[1, 6][..], &[2, 7, 2]].into_iter().zip(&mut is_used) {
            bench.rig.mailbox.post(command);
            bench.rig.wait(delay)?;
            bench.send(&dark(&TINY))?;
            expect_eq!(bench.rig.take_replies()?, [[2, command[1], 0]]);
            is_used.push(!bench.exposures()?.is_empty());
        }
    }
    is_used.iter_mut().for_each(Vec::dedup);
    expect_eq!(is_used, [[true, false], [false, true]]);
    Ok(())
}

/// Each node's `dOclk` comes from the frame before, over its whole range, and is 0 in a new run.
fn drift(bench: &mut Bench) -> Outcome {
    let frame = |means: [u16; 4]| Frame::new(&SMALL, |_, _| 2000, |node, _, _| means[node]);
    for bias0 in [[0, 4095, 0xAAA, 0x555], [4095, 0, 0x555, 0xAAA]] {
        bench.calibrate(&SMALL, &frame(bias0))?;
        expect_eq!(bench.status()?.bias0, bias0);
        bench.start(&SMALL)?;
        let mut before = bias0;
        for number in 0..10 {
            let means = match number {
                0 => [4095; 4],
                1 => [0; 4],
                _ => array::from_fn(|_| bench.random.random_range(ANY)),
            };
            let exposure = bench.expose(&frame(means))?;
            let d_oclk: [i16; 4] = array::from_fn(|node| before[node] as i16 - bias0[node] as i16);
            expect_eq!((exposure.bias0, exposure.d_oclk), (bias0, d_oclk));
            let sunk_nodes = d_oclk.iter().filter(|&&change| change < -20).count();
            expect_eq!(exposure.thresholds, 18 * sunk_nodes as u32);
            before = means;
        }
        bench.stop()?;
    }
    Ok(())
}

/// Of each node's overclocks just under half, half, just over half, or all but one are higher by 1.
fn rounding_of_means(bench: &mut Bench) -> Outcome {
    for (nrows, noclk) in [(1, 2), (3, 1), (2, 30), (7, 9), (16, 16), (21, 26)] {
        let block = Parameters {
            nrows,
            noclk,
            ..SMALL
        };
        let count = (nrows * noclk) as usize;
        let half = count.div_ceil(2);
        let higher = [half - 1, half, half + 1, count - 1];
        let base = bench.random.random_range(0..4095);
        let overclock =
            |node: usize, row, index| base + u16::from(row * noclk as usize + index < higher[node]);
        bench.calibrate(&block, &Frame::new(&block, |_, _| 0, overclock))?;
        expect_eq!(bench.status()?.bias0, [base, base + 1, base + 1, base + 1]);
    }
    Ok(())
}

/// Their `bias0` and `dOclk` are 0 in a record. STATUS gives what the latest calibration found.
fn nodes_not_in_use(bench: &mut Bench) -> Outcome {
    for (quadcode, in_use) in [(Nodes::Ac, [1, 0, 1, 0]), (Nodes::Bd, [0, 1, 0, 1])] {
        bench.calibrate(&SMALL, &dark(&SMALL))?;
        let block = Parameters {
            quadcode,
            initskip: 1,
            ..in_mode(Processing::TimedRaw, TINY)
        };
        let bias0 = in_use.map(|one| one * OVERCLOCK);
        bench.start(&block)?;
        bench.send(&flat(&block, 0, OVERCLOCK + 7))?;
        let exposure = bench.expose(&dark(&block))?;
        expect_eq!(exposure.bias0, bias0);
        expect_eq!(exposure.d_oclk, in_use.map(|one| one as i16 * 7));
        expect_eq!(bench.status()?.bias0, [OVERCLOCK; 4]);
        bench.stop()?;

        bench.calibrate(&block, &dark(&block))?;
        bench.load(&SMALL)?;
        expect_eq!(bench.status()?.bias0, bias0);
    }
    Ok(())
}

/// It is that of the first sample, however late the others come.
fn time_stamps(bench: &mut Bench) -> Outcome {
    bench.hurry();
    bench.start_in_the_dark(&TINY)?;
    for bit in 0..16 {
        bench.rig.wait(MICROSECOND << bit)?;
        bench.rig.send_frame(&[BIAS])?;
        let passed_at = bench.rig.microseconds();
        bench.rig.wait(5 * MICROSECOND)?;
        bench.rig.dea.go_on(&[BIAS; 3]);
        let timestamp = bench.exposures()?[0].timestamp;
        expect_that!(
            timestamp.abs_diff(passed_at) <= 1,
            "a frame at {passed_at} µs has the time stamp {timestamp}"
        );
    }
    Ok(())
}
