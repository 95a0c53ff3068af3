//! Histograms, and the statistics of their overclocks.

use std::array;

use feegate_icd::acis::mailbox::{Command, Nodes, Parameters, Processing};
use feegate_icd::acis::record::Record;
use feegate_model::acis::Frame;
use rand::Rng;

use super::Entry;
use crate::acis::bench::{ANY, Bench, SMALL, TINY, dark, flat, in_mode};
use crate::acis::ring::MOST_WORDS;
use crate::harness::{Outcome, Size, entry, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(counts_and_rounding),
        entry!(only_used_frames).size(Size::Full),
        entry!(starts_again).size(Size::Full).clocks(200_000),
        entry!(every_level).size(Size::Full).clocks(200_000),
        entry!(most_overclocks).size(Size::Full).clocks(500_000),
        entry!(most_frames).size(Size::Full).clocks(1_500_000),
        entry!(random_statistics)
            .size(Size::Full)
            .clocks(300_000)
            .runs(2),
    ]
}

/// The fields of a histogram record.
struct Histogram {
    span: [u32; 2],
    /// `omin`, `omax`, `omean` and `ovar`, each by node.
    statistics: [[u32; 4]; 4],
    /// The node, level and count of each bin that is not empty.
    bins: Vec<(usize, usize, u32)>,
}

fn over(nhist: u32, block: Parameters) -> Parameters {
    Parameters {
        nhist,
        ..in_mode(Processing::Histogram, block)
    }
}

/// Sends frames, of which just the last must give a histogram.
fn histogram_of(bench: &mut Bench, frames: &[Frame]) -> Outcome<Histogram> {
    for frame in frames {
        bench.send(frame)?;
    }
    let exposures = bench.exposures()?;
    let records = Vec::from_iter(exposures.iter().flat_map(|exposure| &exposure.records));
    let [
        Record::Histogram {
            expfirst,
            explast,
            omin,
            omax,
            omean,
            ovar,
            hist,
        },
    ] = records[..]
    else {
        let problem = format!("{} records came, for one histogram", records.len());
        return Err(crate::harness::Failure::Expectation(problem));
    };
    expect_eq!(exposures.last().map(|last| last.records.len()), Some(1));
    let [least, most, mean] = [omin, omax, omean].map(|nodes| nodes.map(u32::from));
    let bins = hist.as_flattened().iter().enumerate();
    Ok(Histogram {
        span: [*expfirst, *explast],
        statistics: [least, most, mean, *ovar],
        bins: (bins.filter(|bin| *bin.1 > 0))
            .map(|(at, &count)| (at / 4096, at % 4096, count))
            .collect(),
    })
}

/// A has the means 11.5 and 21, and the variances 2.25 and 1. C has 2047.5 and 9, and 4,192,256.25
/// and 0. The pixels count as they came, though there is a bias map.
fn counts_and_rounding(bench: &mut Bench) -> Outcome {
    let block = over(
        2,
        Parameters {
            ncols: 2,
            noclk: 2,
            ..TINY
        },
    );
    bench.start_in_the_dark(&block)?;
    let frame = |pixels: [u16; 4], overclocks: [[u16; 2]; 2]| {
        Frame::new(
            &block,
            |_, column| pixels[column],
            |node, _, index| overclocks[node / 2][index],
        )
    };
    let frames = [
        frame([5, 5, 0, 7], [[10, 13], [0, 4095]]),
        frame([5, 4095, 7, 7], [[22, 20], [9, 9]]),
    ];
    let histogram = histogram_of(bench, &frames)?;
    expect_eq!(histogram.span, [0, 1]);
    expect_eq!(
        histogram.bins,
        [(0, 5, 3), (0, 4095, 1), (2, 0, 1), (2, 7, 3)]
    );
    expect_eq!(
        histogram.statistics,
        [
            [10, 0, 0, 0],
            [22, 0, 4095, 0],
            [17, 0, 1029, 0],
            [2, 0, 2_096_128, 0]
        ]
    );
    Ok(())
}

/// Skipped and suspended frames add nothing, and each histogram starts from nothing.
fn only_used_frames(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        quadcode: Nodes::Bd,
        initskip: 1,
        nskip: 1,
        ..over(2, TINY)
    };
    let frames = |levels: &[u16]| Vec::from_iter(levels.iter().map(|&at| flat(&block, at, at)));
    bench.start(&block)?;
    let first = histogram_of(bench, &frames(&[4000, 10, 1, 13]))?;
    expect_eq!(first.span, [1, 3]);
    expect_eq!(first.bins, [(1, 10, 1), (1, 13, 1), (3, 10, 1), (3, 13, 1)]);
    expect_eq!(
        first.statistics,
        [10, 13, 12, 0].map(|both| [0, both, 0, both])
    );

    bench.send(&dark(&block))?;
    bench.send(&flat(&block, 11, 11))?;
    bench.order(Command::Suspend, &[])?;
    bench.send(&dark(&block))?;
    bench.send(&dark(&block))?;
    bench.order(Command::Resume, &[2])?;
    let second = histogram_of(bench, &frames(&[0, 11]))?;
    expect_eq!(second.span, [5, 9]);
    expect_eq!(second.bins, [(1, 11, 2), (3, 11, 2)]);
    expect_eq!(
        second.statistics,
        [11, 11, 11, 0].map(|both| [0, both, 0, both])
    );
    Ok(())
}

/// After a used frame that is cut short, after STOP and after a reset; not after a skipped frame.
fn starts_again(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        nskip: 1,
        ..over(2, SMALL)
    };
    let frames = [dark(&block), dark(&block), dark(&block)];
    let dark_bins = [0, 1, 2, 3].map(|node| (node, 200, 36));
    for (fault, span) in [[4, 6], [0, 2], [0, 2]].into_iter().enumerate() {
        bench.start(&block)?;
        let noise = bench.noise(&block, ANY).samples();
        for samples in [&noise[..], &noise[..], &noise[..70]] {
            bench.rig.send_frame(samples)?;
        }
        match fault {
            0 => bench.rig.send_frame(&noise)?,
            1 => bench.stop()?,
            _ => bench.rig.reset(MOST_WORDS)?,
        }
        if fault > 0 {
            bench.start(&block)?;
        }
        bench.send(&frames[0])?;
        bench.rig.send_frame(&noise[..70])?;
        let histogram = histogram_of(bench, &frames[..1])?;
        expect_eq!(histogram.span, span);
        expect_eq!(histogram.bins, dark_bins);
        expect_eq!(histogram.statistics, [[180; 4], [180; 4], [180; 4], [0; 4]]);
        bench.stop()?;
    }
    Ok(())
}

/// Each bin of each node is hit, and is empty in the next histogram.
fn every_level(bench: &mut Bench) -> Outcome {
    let block = over(
        1,
        Parameters {
            nrows: 16,
            ncols: 256,
            ..SMALL
        },
    );
    bench.start(&block)?;
    let ramp = Frame::new(
        &block,
        |row, column| (256 * row + column % 256) as u16,
        |_, _, _| 0,
    );
    let bins = histogram_of(bench, &[ramp])?.bins;
    expect_eq!(
        (bins.len(), bins.iter().all(|bin| bin.2 == 1)),
        (16_384, true)
    );
    let bins = histogram_of(bench, &[dark(&block)])?.bins;
    expect_eq!(bins, [0, 1, 2, 3].map(|node| (node, 200, 4096)));
    Ok(())
}

/// The largest sums and the largest variance, in each node.
fn most_overclocks(bench: &mut Bench) -> Outcome {
    let block = over(
        1,
        Parameters {
            nrows: 1024,
            ncols: 1,
            noclk: 30,
            ..SMALL
        },
    );
    bench.hurry();
    bench.start(&block)?;
    let steady = [4095, 4095, 4095, 0];
    let swinging = [0, 4095, 2048, 4_192_256];
    for turn in 0..2 {
        let swings = |node: usize| node % 2 == turn;
        let overclock = |node, _, index| {
            if swings(node) && index % 2 == 0 {
                0
            } else {
                4095
            }
        };
        let histogram = histogram_of(bench, &[Frame::new(&block, |_, _| 0, overclock)])?;
        let of_node = |node| if swings(node) { swinging } else { steady };
        let expected: [[u32; 4]; 4] =
            array::from_fn(|field| array::from_fn(|node| of_node(node)[field]));
        expect_eq!(histogram.statistics, expected);
    }
    let noise = bench.noise(&block, ANY);
    expect_eq!(histogram_of(bench, &[noise])?.span, [2, 2]);
    Ok(())
}

/// The largest sums of means and of variances, and each bit of `nhist`.
fn most_frames(bench: &mut Bench) -> Outcome {
    bench.hurry();
    for (nhist, low, mean, variance) in [(1023, 0, 2048, 4_192_256), (682, 4091, 4093, 4)] {
        let block = over(
            nhist,
            Parameters {
                nrows: 1,
                ncols: 1,
                ..SMALL
            },
        );
        bench.start(&block)?;
        let frame = Frame::new(&block, |_, _| 77, |_, _, index| [low, 4095][index]);
        let histogram = histogram_of(bench, &vec![frame; nhist as usize])?;
        expect_eq!(histogram.span, [0, nhist - 1]);
        expect_eq!(histogram.bins, [0, 1, 2, 3].map(|node| (node, 77, nhist)));
        expect_eq!(
            histogram.statistics,
            [low.into(), 4095, mean, variance].map(|all| [all; 4])
        );
        bench.stop()?;
    }
    Ok(())
}

/// Overclocks of any number, level and spread.
fn random_statistics(bench: &mut Bench) -> Outcome {
    for _ in 0..8 {
        let block = Parameters {
            nrows: bench.random.random_range(1..12),
            noclk: bench.random.random_range(1..=30),
            quadcode: bench.choose(Nodes::ALL),
            ..over(bench.random.random_range(1..8), SMALL)
        };
        let spread = 4095 >> bench.random.random_range(0..12);
        let least = bench.random.random_range(0..=4095 - spread);
        let frames =
            Vec::from_iter((0..block.nhist).map(|_| bench.noise(&block, least..=least + spread)));
        bench.start(&block)?;
        let counted: u32 = histogram_of(bench, &frames)?
            .bins
            .iter()
            .map(|bin| bin.2)
            .sum();
        expect_eq!(
            counted,
            block.nhist * block.nrows * frames[0].width() as u32
        );
        bench.stop()?;
    }
    Ok(())
}
