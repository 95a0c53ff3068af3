//! Calibrations.

use std::array;

use feegate_icd::acis::mailbox::{BiasType, Command, Parameters};
use feegate_model::acis::Frame;
use rand::Rng;

use super::Entry;
use crate::acis::bench::{Bench, OVERCLOCK, SMALL, Status, TINY, flat};
use crate::harness::{Outcome, Size, entry, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(memory_layout),
        entry!(running_mean),
        entry!(running_median),
        entry!(correction_and_clamping),
        entry!(rejection_limit),
        entry!(wrong_parity_starts_afresh),
        entry!(skipped_and_suspended_frames),
        entry!(most_frames).size(Size::Full).clocks(500_000),
    ]
}

fn algorithm(btype: BiasType, [minimum, refining, most_above]: [i32; 3]) -> Parameters {
    Parameters {
        btype,
        bparm: [minimum, refining, most_above, 0, 0],
        nrows: 2,
        ncols: 1,
        ..SMALL
    }
}

/// A whole calibration of flat frames, each as its pixel, its overclock and the bias after it.
fn calibrate_flat(bench: &mut Bench, block: &Parameters, frames: &[(u16, u16, u16)]) -> Outcome {
    bench.start_calibration(block)?;
    for (count, &(pixel, overclock, bias)) in (1..).zip(frames) {
        bench.send(&flat(block, pixel, overclock))?;
        let is_over = count == frames.len();
        let expected = Status {
            mode: (!is_over).into(),
            is_map_valid: is_over,
            bias0: [frames[0].1; 4],
        };
        expect_eq!(bench.status()?, expected);
        expect_eq!([bench.bias(0, 0)?, bench.bias(1, 3)?], [bias; 2]);
    }
    expect_eq!(bench.exposures()?.len(), 0);
    Ok(())
}

/// Pairs with odd parity, 512 words to a row, and nothing written beside them.
fn memory_layout(bench: &mut Bench) -> Outcome {
    let block = Parameters { nrows: 2, ..TINY };
    let beside = |bench: &Bench| [1, 511, 513, 1024].map(|address| bench.rig.bias_word(address));
    let before = beside(bench);
    let pixels = [[0x000, 0x001], [0xABC, 0x803]];
    let frame = Frame::new(&block, |row, column| pixels[row][column], |_, _, _| 0);
    bench.calibrate(&block, &frame)?;
    expect_eq!(bench.rig.bias_word(0), 0x0001 << 13 | 0x1000);
    expect_eq!(bench.rig.bias_word(512), 0x0803 << 13 | 0x0ABC);
    expect_eq!(beside(bench), before);
    Ok(())
}

/// The least of three frames; then steps of 5/2, none, 20/4, 13/5 down, 3/6 down and 3/7.
fn running_mean(bench: &mut Bench) -> Outcome {
    let pixels = [110, 100, 900, 105, 124, 123, 95, 102, 107];
    let biases = [110, 100, 100, 103, 103, 108, 105, 104, 104];
    let frames: [_; 9] = array::from_fn(|index| (pixels[index], 50, biases[index]));
    calibrate_flat(bench, &algorithm(BiasType::Mean, [3, 6, 20]), &frames)?;
    let farthest = [(0, 0, 0), (4093, 0, 2047), (4093, 0, 2729), (0, 0, 2047)];
    calibrate_flat(bench, &algorithm(BiasType::Mean, [1, 3, 4095]), &farthest)
}

fn running_median(bench: &mut Bench) -> Outcome {
    let pixels = [2050, 2047, 2067, 2069, 2048, 0, 2046, 2047];
    let biases = [2050, 2047, 2048, 2048, 2048, 2047, 2046, 2047];
    let frames: [_; 8] = array::from_fn(|index| (pixels[index], 50, biases[index]));
    calibrate_flat(bench, &algorithm(BiasType::Median, [2, 6, 20]), &frames)
}

/// `dOclk` is that of the frame before, and no value is below 0 or above 4093.
fn correction_and_clamping(bench: &mut Bench) -> Outcome {
    let minimum = |frames| algorithm(BiasType::Mean, [frames, 0, 0]);
    for (pixel, bias) in [(4092, 4092), (4093, 4093), (4094, 4093), (4095, 4093)] {
        calibrate_flat(bench, &minimum(1), &[(pixel, 9, bias)])?;
    }
    let rising = [
        (400, 50, 400),
        (300, 80, 300),
        (300, 349, 270),
        (300, 351, 1),
        (300, 0, 0),
    ];
    calibrate_flat(bench, &minimum(5), &rising)?;
    let farthest_up = [(9, 0, 9), (9, 4095, 9), (0, 0, 0)];
    calibrate_flat(bench, &minimum(3), &farthest_up)?;
    let farthest_down = [
        (4095, 4095, 4093),
        (4095, 0, 4093),
        (4095, 0, 4093),
        (1, 0, 4093),
    ];
    calibrate_flat(bench, &minimum(4), &farthest_down)
}

/// A pixel that is `bparm[2]` above its bias counts, and one that is higher does not.
fn rejection_limit(bench: &mut Bench) -> Outcome {
    for limit in (0..12).flat_map(|bit| [1 << bit, (1 << bit) - 1]) {
        let base = bench.random.random_range(0..4093 - limit);
        let frames = [
            (base, 0, base),
            (base + limit + 1, 0, base),
            (base + limit, 0, base + limit.min(1)),
        ];
        let block = algorithm(BiasType::Median, [1, 2, limit.into()]);
        calibrate_flat(bench, &block, &frames)?;
    }
    Ok(())
}

/// In the minimum and in both refinements, even if the pixel would be rejected.
fn wrong_parity_starts_afresh(bench: &mut Bench) -> Outcome {
    let blocks = [
        algorithm(BiasType::Mean, [2, 0, 9]),
        algorithm(BiasType::Mean, [1, 1, 9]),
        algorithm(BiasType::Median, [1, 1, 9]),
    ];
    for block in blocks {
        bench.start_calibration(&block)?;
        bench.send(&flat(&block, 100, 0))?;
        bench.rig.settle()?;
        for (row, column) in [(0, 0), (0, 3), (1, 0), (1, 1)] {
            let bit = bench.random.random_range(0..13);
            bench.rig.upset(row, column, 1 << bit);
        }
        bench.send(&flat(&block, 3000, 0))?;
        expect_eq!(bench.exposures()?.len(), 0);
        for (index, bias) in [3000, 100, 100, 3000, 3000, 3000, 100, 100]
            .into_iter()
            .enumerate()
        {
            expect_eq!(bench.bias(index / 4, index % 4)?, bias);
        }
    }
    Ok(())
}

/// They leave the map alone, and their overclocks correct the next frame, unless it is the first.
fn skipped_and_suspended_frames(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        initskip: 1,
        nskip: 1,
        ..algorithm(BiasType::Mean, [2, 0, 0])
    };
    bench.start_calibration(&block)?;
    for (pixel, overclock) in [(1, 900), (500, 100), (2, 100)] {
        bench.send(&flat(&block, pixel, overclock))?;
    }
    bench.order(Command::Suspend, &[])?;
    bench.send(&flat(&block, 3, 100))?;
    bench.send(&flat(&block, 4, 130))?;
    bench.order(Command::Resume, &[1])?;
    expect_eq!(bench.bias(1, 1)?, 500);

    // A calibration that ends while it is suspended leaves nothing to resume.
    let samples = flat(&block, 500, 100).samples();
    bench.rig.send_frame(&samples[..1])?;
    bench.order(Command::Suspend, &[])?;
    bench.rig.dea.go_on(&samples[1..]);
    bench.rig.settle()?;
    expect_eq!((bench.bias(1, 1)?, bench.status()?.bias0), (470, [100; 4]));
    expect_eq!(bench.code(Command::Resume, &[1])?, 4);
    bench.start(&Parameters {
        initskip: 0,
        ..block
    })?;
    expect_eq!(bench.expose(&flat(&block, 491, 100))?.thresholds, 8);
    Ok(())
}

/// Every divisor of the running mean, on values of any size.
fn most_frames(bench: &mut Bench) -> Outcome {
    for [minimum, refining] in [[255, 255], [1, 255], [128, 128], [85, 170]] {
        let block = algorithm(BiasType::Mean, [minimum, refining, 4095]);
        bench.start_calibration(&block)?;
        for number in 0..minimum + refining {
            expect_eq!(bench.status()?.mode, 1);
            // The minimum sinks in each of its frames.
            let least = if number < minimum {
                3000 - 10 * number as u16
            } else {
                0
            };
            let most = if number < minimum { least + 9 } else { 4095 };
            let pixel = |_, _| bench.random.random_range(least..=most);
            let frame = Frame::new(&block, pixel, |_, _, _| OVERCLOCK);
            bench.send(&frame)?;
        }
        expect_eq!(bench.status()?.is_map_valid, true);
    }
    Ok(())
}
