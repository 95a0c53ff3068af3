//! The farthest rows and columns, and the largest counts.

use feegate_icd::acis::mailbox::{Command, Nodes, Parameters, Processing};
use feegate_icd::acis::record::Record;
use feegate_model::acis::Frame;
use rand::Rng;

use super::Entry;
use crate::acis::bench::{ANY, Bench, EVENT_MODES, SMALL, TINY, dark, fiducial, in_mode};
use crate::acis::ring::{MOST_WORDS, Reading};
use crate::harness::{Outcome, Size, entry, expect_eq, expect_that};
use crate::peers::xray::PhotonField;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(far_columns).size(Size::Full).clocks(600_000),
        entry!(far_rows).size(Size::Full).clocks(400_000),
        entry!(photons).size(Size::Full).clocks(13_000_000),
        entry!(most_parity_errors)
            .size(Size::Full)
            .clocks(3_000_000),
        entry!(largest_raw_frame).size(Size::Full).clocks(3_500_000),
        entry!(high_counts).size(Size::Full).clocks(1_600_000),
        entry!(higher_counts).size(Size::Long).clocks(100_000_000),
    ]
}

const FULL: Parameters = Parameters {
    nrows: 1024,
    ncols: 256,
    noclk: 16,
    thresh: [40; 4],
    ..SMALL
};

/// An event, an error and a fiducial pair at each of `pixels`, or beside it; then noise.
fn visit(bench: &mut Bench, block: &Parameters, pixels: &[(usize, usize)]) -> Outcome {
    let map = bench.noise(block, 0..=3000);
    bench.calibrate(block, &map)?;
    let list = pixels.iter().map(|&(row, column)| fiducial(row, column));
    bench.order(Command::Fiducials, &Vec::from_iter(list))?;
    let mut frame = map;
    for &(row, column) in pixels {
        frame[(row, column)] += 1000;
        bench.rig.upset(row, column ^ 1, 1);
    }
    bench.start(block)?;
    let exposure = bench.expose(&frame)?;
    expect_eq!(exposure.events(), pixels);
    expect_eq!(exposure.parityerrs as usize, pixels.len());
    let kinds = if block.processing == Processing::Events1x3 {
        2
    } else {
        3
    };
    expect_eq!(exposure.records.len(), kinds * pixels.len());
    let noise = bench.noise(block, ANY);
    bench.expose(&noise)?;
    bench.stop()
}

/// Places below `end` with each bit set, and the last, no two in a pair or side by side.
fn far_places(end: usize) -> impl Iterator<Item = usize> {
    let powers = (1..10).map(|bit| 1 << bit).chain([0x2AA, 0x355]);
    powers.filter(move |place| place + 3 < end).chain([end - 1])
}

fn far_columns(bench: &mut Bench) -> Outcome {
    let shapes = [
        (Nodes::Abcd, 256),
        (Nodes::Ac, 512),
        (Nodes::Bd, 512),
        (Nodes::Abcd, 255),
        (Nodes::Bd, 341),
        (Nodes::Abcd, 170),
    ];
    for ((quadcode, ncols), processing) in shapes.into_iter().zip(EVENT_MODES.into_iter().cycle()) {
        let block = Parameters {
            processing,
            quadcode,
            ncols,
            ..SMALL
        };
        let width = ncols as usize * quadcode.in_use().len();
        let pixels =
            [0, 5].map(|row| Vec::from_iter(far_places(width).map(|column| (row, column))));
        visit(bench, &block, &pixels.concat())?;
    }
    Ok(())
}

fn far_rows(bench: &mut Bench) -> Outcome {
    for (nrows, processing) in [1024, 1023, 682].into_iter().zip(EVENT_MODES) {
        let block = Parameters {
            processing,
            nrows,
            ncols: 2,
            ..TINY
        };
        let pixels = far_places(nrows as usize).map(|row| (row, row % 3));
        visit(bench, &block, &Vec::from_iter(pixels))?;
    }
    Ok(())
}

/// A whole CCD with an uneven bias, noise, and overclocks that drift after the calibration. Every
/// photon is found where it fell, with its energy. Then all 2²⁰ pixels cross.
fn photons(bench: &mut Bench) -> Outcome {
    let seed = bench.random.random();
    let sky = |photons, frame| {
        let (width, height) = (1024, 1024);
        PhotonField {
            seed,
            width,
            height,
            photons,
        }
        .exposure(frame)
    };
    let readout = |signal: &[i16], drift: [i16; 4]| {
        let floor = |node: usize| 300 + 150 * node as i16 + drift[node];
        let pixel = |row: usize, column: usize| {
            let pattern = (row * 7 + column * 13) % 101;
            (floor(column / 256) + pattern as i16 + signal[1024 * row + column]) as u16
        };
        Frame::new(&FULL, pixel, |node, _, index| {
            (floor(node) + [-3, 3][index % 2]) as u16
        })
    };
    bench.hurry();
    bench.calibrate(&FULL, &readout(&sky(0, 0).signal, [0; 4]))?;
    bench.start(&Parameters {
        initskip: 1,
        ..FULL
    })?;
    let (truth, drift) = (sky(3000, 1), [60, -45, 0, 110]);
    let frame = readout(&truth.signal, drift);
    bench.send(&frame)?;
    let exposure = bench.expose(&frame)?;
    expect_eq!(exposure.d_oclk, drift);
    expect_eq!((exposure.records.len(), truth.photons.len()), (3000, 3000));
    for (record, photon) in exposure.records.iter().zip(&truth.photons) {
        let &Record::Event3x3 { row, col, cells } = record else {
            return Err(crate::harness::Failure::Expectation(format!(
                "{record:?} is no event"
            )));
        };
        expect_eq!((usize::from(row), usize::from(col)), (photon.y, photon.x));
        let levels = (0..9).filter(|&cell| cells.b[cell] < 4094).map(|cell| {
            let node = (photon.x + cell % 3 - 1) / 256;
            cells.p[cell] as i16 - cells.b[cell] as i16 - drift[node]
        });
        let energy: i16 = levels.filter(|&level| level > 40).sum();
        // The bias has the noise of its one frame.
        let bound = 2 * PhotonField::MOST_NOISE * photon.charges.len() as i16;
        expect_that!(
            (energy - photon.energy() as i16).abs() <= bound,
            "{photon:?} has the energy {energy}"
        );
    }
    bench.stop()?;

    let block = Parameters {
        thresh: [-4096; 4],
        ..FULL
    };
    let mut plateau = readout(&sky(0, 0).signal, [0; 4]);
    plateau[(0, 0)] += 1;
    let exposure = bench.expose_once(&block, &plateau)?;
    expect_eq!(exposure.events(), [(0, 0), (1023, 1023)]);
    expect_eq!(exposure.thresholds, 1 << 20);
    Ok(())
}

/// 2¹⁸ of them, in half the ring.
fn most_parity_errors(bench: &mut Bench) -> Outcome {
    let block = Parameters { nrows: 256, ..FULL };
    bench.hurry();
    bench.start_in_the_dark(&block)?;
    for pixel in 0..1 << 18 {
        bench
            .rig
            .upset(pixel / 1024, pixel % 1024, 1 << (pixel % 13));
    }
    let exposure = bench.expose(&dark(&block))?;
    expect_eq!(
        (exposure.parityerrs, exposure.records.len()),
        (1 << 18, 1 << 17)
    );
    Ok(())
}

/// It has 587,787 words, so the largest ring holds one. A tall narrow frame is as long.
fn largest_raw_frame(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        noclk: 30,
        ..in_mode(Processing::TimedRaw, FULL)
    };
    bench.hurry();
    bench.rig.ring.reading = Reading::Never;
    let noise = bench.noise(&block, ANY);
    expect_eq!(bench.expose_once(&block, &noise)?.records.len(), 1024);
    expect_eq!(bench.rig.ring.head(), 587_787);

    let narrow = Parameters {
        ncols: 1,
        noclk: 1,
        ..block
    };
    bench.start(&narrow)?;
    bench.rig.ring.read(2 * 587_787 - MOST_WORDS);
    bench.send(&dark(&narrow))?;
    expect_eq!(bench.exposures()?.len(), 0);
    bench.rig.ring.read(1);
    expect_eq!(bench.expose(&dark(&narrow))?.expnum, 1);
    expect_eq!(bench.rig.ring.head(), 2 * 587_787 - MOST_WORDS);
    Ok(())
}

/// All the pixels of A in one bin, and all those of C in another.
fn count_to(bench: &mut Bench, nrows: u32, nhist: u32) -> Outcome {
    let block = Parameters {
        processing: Processing::Histogram,
        nrows,
        ncols: 512,
        nhist,
        ..TINY
    };
    bench.hurry();
    bench.start(&block)?;
    let samples = dark(&block).samples();
    for _ in 0..nhist {
        bench.rig.send_frame(&samples)?;
    }
    let words = bench.exposures()?.remove(nhist as usize - 1).words();
    expect_eq!(
        [words[13 + 200], words[13 + 2 * 4096 + 200]],
        [512 * nrows * nhist; 2]
    );
    Ok(())
}

fn high_counts(bench: &mut Bench) -> Outcome {
    count_to(bench, 171, 3)
}

fn higher_counts(bench: &mut Bench) -> Outcome {
    count_to(bench, 1024, 33)
}
