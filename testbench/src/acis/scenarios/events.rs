//! Which pixels are events, and what their records hold.

use std::array;

use feegate_icd::acis::mailbox::{Nodes, Parameters, Processing};
use feegate_icd::acis::record::{Cells, Record};
use feegate_model::acis::Frame;
use rand::Rng;
use rand::seq::SliceRandom;

use super::Entry;
use crate::acis::bench::{Bench, EVENT_MODES, SMALL, TINY, flat, in_mode, lit};
use crate::harness::{Outcome, entry, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(cells_of_each_record),
        entry!(ties),
        entry!(close_contests),
        entry!(each_threshold_bit),
        entry!(extreme_levels),
        entry!(edges_and_corners),
        entry!(smallest_frames),
        entry!(node_borders),
    ]
}

/// The rows and columns from a pixel to its neighbours, those read before it first.
const STEPS: [(isize, isize); 8] = [
    (-1, -1),
    (-1, 0),
    (-1, 1),
    (0, -1),
    (0, 1),
    (1, -1),
    (1, 0),
    (1, 1),
];

fn neighbour((row, column): (usize, usize), step: (isize, isize)) -> (usize, usize) {
    (
        row.wrapping_add_signed(step.0),
        column.wrapping_add_signed(step.1),
    )
}

/// Each pixel's bias is 100 × its row + its column, and its value is 1 more.
fn cells_of_each_record(bench: &mut Bench) -> Outcome {
    fn cells<const N: usize>(b: [u16; N]) -> Cells<N> {
        let p = b.map(|bias| if bias == 305 { 4095 } else { bias + 1 });
        Cells { p, b }
    }
    let ramp = |above| {
        let pixel = |row, column| (100 * row + column) as u16 + above;
        Frame::new(&SMALL, pixel, |_, _, _| 0)
    };
    bench.calibrate(&SMALL, &ramp(0))?;
    let mut frame = ramp(1);
    frame[(3, 5)] = 4095;
    let (row, col) = (3, 5);
    let inner = cells([204, 205, 206, 304, 305, 306, 404, 405, 406]);
    let edge = cells([
        103, 104, 105, 106, 107, 203, 207, 303, 307, 403, 407, 503, 504, 505, 506, 507,
    ]);
    let records = [
        Record::Event3x3 {
            row,
            col,
            cells: inner,
        },
        Record::Event5x5 {
            row,
            col,
            cells: inner,
            edge,
        },
        Record::Event1x3 {
            row,
            col,
            cells: cells([304, 305, 306]),
        },
    ];
    for (processing, record) in EVENT_MODES.into_iter().zip(records) {
        let exposure = bench.expose_once(&in_mode(processing, SMALL), &frame)?;
        expect_eq!(exposure.records, [record]);
        expect_eq!(exposure.thresholds, 1);
    }
    Ok(())
}

/// Of two equal neighbours the later is the event. In 1 × 3, other rows hold no neighbours.
fn ties(bench: &mut Bench) -> Outcome {
    for processing in EVENT_MODES {
        bench.start_in_the_dark(&in_mode(processing, SMALL))?;
        for step in STEPS {
            let centre = (
                bench.random.random_range(1..5),
                bench.random.random_range(1..11),
            );
            let other = neighbour(centre, step);
            for (level, winner) in [(99, centre), (100, centre.max(other)), (101, other)] {
                let frame = lit(
                    &SMALL,
                    &[(centre.0, centre.1, 100), (other.0, other.1, level)],
                );
                let exposure = bench.expose(&frame)?;
                if processing == Processing::Events1x3 && step.0 != 0 {
                    expect_eq!(exposure.events(), [centre.min(other), centre.max(other)]);
                } else {
                    expect_eq!(exposure.events(), [winner]);
                }
                expect_eq!(exposure.thresholds, 2);
            }
        }
        bench.stop()?;
    }
    Ok(())
}

/// In each direction, two levels that first differ in each bit, over a random map. All other
/// pixels are as low as can be.
fn close_contests(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        nrows: 3,
        ncols: 8,
        thresh: [-2000; 4],
        ..SMALL
    };
    let map = Frame::new(
        &block,
        |_, _| bench.random.random_range(2040..=2047),
        |_, _, _| 0,
    );
    bench.calibrate(&block, &map)?;
    bench.start(&block)?;
    for bit in (0..11).cycle().take(11 * 8) {
        let mut frame = flat(&block, 0, 0);
        let mut winners = Vec::new();
        for (index, step) in STEPS.into_iter().enumerate() {
            let centre = (1, 4 * index + 1);
            let mut pair = [centre, neighbour(centre, step)];
            pair.shuffle(&mut bench.random);
            // Counted from −1024, so that bit 10 decides between a negative and a positive level.
            let shared = bench.random.random_range(0..2048) >> (bit + 1) << (bit + 1);
            for (pixel, decisive) in pair.into_iter().zip([1 << bit, 0]) {
                let below = bench.random.random_range(0..1 << bit);
                frame[pixel] = map[pixel] + (shared | decisive | below) - 1024;
            }
            winners.push(pair[0]);
        }
        winners.sort();
        expect_eq!(bench.expose(&frame)?.events(), winners);
    }
    Ok(())
}

/// In each node, a level at its threshold does not cross, and one above it does.
fn each_threshold_bit(bench: &mut Bench) -> Outcome {
    let values = Vec::from_iter((0..12).flat_map(|bit| [1 << bit, -1 << bit, (1 << bit) - 1]));
    for first in 0..values.len() {
        let thresh: [i32; 4] = array::from_fn(|node| values[(first + 7 * node) % values.len()]);
        let block = Parameters {
            nrows: 1,
            ncols: 3,
            thresh,
            ..SMALL
        };
        let bias = thresh.map(|limit| {
            bench
                .random
                .random_range((1 - limit).max(0)..4093 - limit.max(0))
        });
        let map = Frame::new(&block, |_, column| bias[column / 3] as u16, |_, _, _| 0);
        bench.calibrate(&block, &map)?;
        let pixel = |_, column: usize| {
            (bias[column / 3] + thresh[column / 3] + column as i32 % 3 - 1) as u16
        };
        let exposure = bench.expose_once(&block, &Frame::new(&block, pixel, |_, _, _| 0))?;
        expect_eq!((thresh, exposure.thresholds), (thresh, 4));
    }
    Ok(())
}

/// `dOclk` takes levels to 8190 and to −8188, which need 14 bits.
fn extreme_levels(bench: &mut Bench) -> Outcome {
    // The bias, `bias0` and the threshold; the two pixels; and the crossings and the event.
    let cases = [
        (0, 4095, 4095, [4095, 4094], 2, Some(0)),
        (0, 4095, 4095, [1, 0], 1, Some(0)),
        (0, 4095, 4094, [0, 4095], 2, Some(1)),
        (0, 4095, 4095, [0, 0], 0, None),
        (4093, 0, -4096, [0, 4092], 0, None),
        (4093, 0, -4096, [4093, 0], 1, Some(0)),
        (4093, 0, -4096, [4092, 4093], 1, Some(1)),
    ];
    for (bias, bias0, threshold, pixels, crossings, event) in cases {
        let block = Parameters {
            thresh: [threshold; 4],
            initskip: 1,
            ..TINY
        };
        bench.calibrate(&block, &flat(&block, bias, bias0))?;
        bench.start(&block)?;
        let frame = Frame::new(&block, |_, column| pixels[column], |_, _, _| 4095 - bias0);
        bench.send(&frame)?;
        let exposure = bench.expose(&frame)?;
        expect_eq!(exposure.thresholds, crossings);
        expect_eq!(
            exposure.events(),
            Vec::from_iter(event.map(|column| (0, column)))
        );
        bench.stop()?;
    }
    Ok(())
}

/// Events on each edge and corner, and one pixel in from them. A row's end is not beside the next
/// row's start.
fn edges_and_corners(bench: &mut Bench) -> Outcome {
    for processing in EVENT_MODES {
        bench.start_in_the_dark(&in_mode(processing, SMALL))?;
        for (row, column) in (0..4).map(|at| (at / 2, at % 2)) {
            let pixels = [0, 2, 4].map(|down| [0, 4, 10].map(|on| (row + down, column + on)));
            let pixels = pixels.as_flattened();
            let levels = pixels
                .iter()
                .map(|&(row, column)| (row, column, bench.random.random_range(21..3000)));
            let frame = lit(&SMALL, &Vec::from_iter(levels));
            expect_eq!(bench.expose(&frame)?.events(), pixels);
        }
        bench.stop()?;
    }
    bench.start(&SMALL)?;
    let corner = Record::Event3x3 {
        row: 5,
        col: 0,
        cells: Cells {
            p: [0, 200, 200, 0, 250, 200, 0, 0, 0],
            b: [4095, 200, 200, 4095, 200, 200, 4095, 4095, 4095],
        },
    };
    let exposure = bench.expose(&lit(&SMALL, &[(4, 11, 900), (5, 0, 50)]))?;
    expect_eq!(exposure.records[1..], [corner]);
    Ok(())
}

/// Frames no larger than the window, with an event at each pixel in turn.
fn smallest_frames(bench: &mut Bench) -> Outcome {
    for processing in EVENT_MODES {
        for (nrows, ncols) in [(1, 1), (2, 1), (3, 1), (1, 2), (2, 2), (5, 1), (1, 3)] {
            let block = Parameters {
                processing,
                nrows,
                ncols,
                quadcode: bench.choose(&[Nodes::Ac, Nodes::Bd]),
                ..TINY
            };
            bench.start_in_the_dark(&block)?;
            let width = 2 * ncols as usize;
            for (row, column) in (0..nrows as usize * width).map(|at| (at / width, at % width)) {
                let exposure = bench.expose(&lit(&block, &[(row, column, 21)]))?;
                expect_eq!(exposure.events(), [(row, column)]);
            }
            bench.stop()?;
        }
    }
    Ok(())
}

/// Across a border, levels are compared and not values. A neighbour that is higher wins even if it
/// does not cross its own threshold.
fn node_borders(bench: &mut Bench) -> Outcome {
    let (bias, drift, thresh) = ([100, 900, 300, 2000], [40, -30, 7, -90], [10, 60, 30, 45]);
    for &quadcode in Nodes::ALL {
        let block = Parameters {
            quadcode,
            thresh,
            initskip: 1,
            ..SMALL
        };
        let node = |column: usize| quadcode.in_use()[column / 3];
        let frame = |drift: [i32; 4]| {
            let pixel = |_, column| (bias[node(column)] + drift[node(column)]) as u16;
            Frame::new(&block, pixel, |node, _, _| (500 + drift[node]) as u16)
        };
        bench.calibrate(&block, &frame([0; 4]))?;
        bench.start(&block)?;
        bench.send(&frame(drift))?;
        for border in (1..quadcode.in_use().len()).map(|position| 3 * position) {
            for levels in [[70, 69], [70, 70], [46, 45], [44, 45], [11, 12], [31, 30]] {
                let pair = [(2, border - 1), (bench.random.random_range(2..4), border)];
                let mut frame = frame(drift);
                frame[pair[0]] += levels[0];
                frame[pair[1]] += levels[1];
                let crosses = |side: usize| i32::from(levels[side]) > thresh[node(pair[side].1)];
                let higher = usize::from(levels[1] >= levels[0]);
                let exposure = bench.expose(&frame)?;
                expect_eq!(
                    exposure.events(),
                    Vec::from_iter(crosses(higher).then_some(pair[higher]))
                );
                expect_eq!(
                    exposure.thresholds,
                    u32::from(crosses(0)) + u32::from(crosses(1))
                );
            }
        }
        bench.stop()?;
    }
    Ok(())
}
