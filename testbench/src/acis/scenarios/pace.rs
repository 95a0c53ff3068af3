//! The heaviest loads at the DEA's true pace. The rig holds each sample's wait to its limit.

use feegate_icd::acis::mailbox::{Command, Parameters, Processing};
use feegate_model::acis::Frame;

use super::Entry;
use crate::acis::bench::{ANY, BIAS, Bench, OVERCLOCK, SMALL, TINY, fiducial, in_mode};
use crate::acis::dea::{Pace, SAMPLE_CLOCKS};
use crate::acis::exposure::Exposure;
use crate::acis::{Eagerness, MICROSECOND};
use crate::harness::{Outcome, Size, entry, expect_eq};

pub fn plan() -> Vec<Entry> {
    let plan = [
        entry!(densest_5x5),
        entry!(densest_1x3),
        entry!(calibration),
        entry!(raw_rows),
        entry!(histograms),
        entry!(commands_between_samples),
        entry!(narrowest_event_rows),
        entry!(narrowest_raw_rows),
    ];
    plan.map(|entry| entry.size(Size::Full).clocks(1_000_000))
        .into()
}

/// The widest rows, with the fewest overclocks to catch up in.
const WIDE: Parameters = Parameters {
    nrows: 6,
    ncols: 256,
    noclk: 1,
    ..SMALL
};

/// Two frames, the first of them straight after the command that started the run. After a row of
/// fewer than 400 samples the DEA pauses, so that the row takes 1 ms.
fn two_frames(bench: &mut Bench, frame: &Frame) -> Outcome<Vec<Exposure>> {
    bench.rig.dea.set_pace(Pace::True);
    let samples = frame.samples();
    for _ in 0..2 {
        for (number, row) in samples.chunks(samples.len() / frame.height()).enumerate() {
            match number {
                0 => bench.rig.dea.start(row),
                _ => bench.rig.dea.go_on(row),
            }
            bench.rig.wait_until(|rig| rig.dea.is_done())?;
            let taken = (row.len() as u64 - 1) * SAMPLE_CLOCKS + 1;
            bench.rig.wait((1000 * MICROSECOND).saturating_sub(taken))?;
        }
    }
    bench.exposures()
}

/// An event wherever one can be, an error in each pair that has none, and 64 fiducials in a row.
fn densest(bench: &mut Bench, block: &Parameters) -> Outcome {
    let row_step = if block.processing == Processing::Events1x3 {
        1
    } else {
        2
    };
    let pixel = |row, column| {
        if row % row_step == 0 && column % 2 == 0 {
            900
        } else {
            BIAS
        }
    };
    let frame = Frame::new(block, pixel, |_, _, _| OVERCLOCK);
    bench.order(Command::Fiducials, &[fiducial(2, 1); 64])?;
    bench.start_in_the_dark(block)?;
    let pairs = frame.width() / 2;
    for pair in 0..frame.height() * pairs {
        bench.rig.upset(pair / pairs, pair % pairs * 2 + 1, 1);
    }
    let exposures = two_frames(bench, &frame)?;
    let counts = exposures
        .iter()
        .map(|seen| (seen.events().len(), seen.parityerrs as usize));
    let events = frame.height() / row_step * pairs;
    expect_eq!(
        Vec::from_iter(counts),
        [(events, frame.height() * pairs), (events, 0)]
    );
    Ok(())
}

fn densest_5x5(bench: &mut Bench) -> Outcome {
    densest(bench, &in_mode(Processing::Events5x5, WIDE))
}

fn densest_1x3(bench: &mut Bench) -> Outcome {
    densest(bench, &in_mode(Processing::Events1x3, WIDE))
}

fn narrowest_event_rows(bench: &mut Bench) -> Outcome {
    let block = Parameters { nrows: 8, ..TINY };
    densest(bench, &in_mode(Processing::Events5x5, block))
}

fn calibration(bench: &mut Bench) -> Outcome {
    bench.start_calibration(&Parameters {
        bparm: [1, 1, 4095, 0, 0],
        ..WIDE
    })?;
    let frame = bench.noise(&WIDE, ANY);
    expect_eq!(two_frames(bench, &frame)?.len(), 0);
    expect_eq!(bench.status()?.is_map_valid, true);
    Ok(())
}

/// Two frames of noise give `records` each.
fn noise_gives(bench: &mut Bench, block: &Parameters, records: usize) -> Outcome {
    bench.start(block)?;
    let frame = bench.noise(block, ANY);
    let exposures = two_frames(bench, &frame)?;
    let counts = exposures.iter().map(|exposure| exposure.records.len());
    expect_eq!(Vec::from_iter(counts), [records; 2]);
    Ok(())
}

fn raw_rows(bench: &mut Bench) -> Outcome {
    noise_gives(bench, &in_mode(Processing::TimedRaw, WIDE), 6)
}

fn narrowest_raw_rows(bench: &mut Bench) -> Outcome {
    let block = Parameters { nrows: 8, ..TINY };
    noise_gives(bench, &in_mode(Processing::ContinuousRaw, block), 8)
}

fn histograms(bench: &mut Bench) -> Outcome {
    noise_gives(bench, &in_mode(Processing::Histogram, WIDE), 1)
}

/// The BEP asks for the state without a pause, however slowly it takes the replies.
fn commands_between_samples(bench: &mut Bench) -> Outcome {
    let block = Parameters { ncols: 99, ..WIDE };
    bench.start_in_the_dark(&block)?;
    for eagerness in [255, 3] {
        bench.rig.mailbox.eagerness = Eagerness(eagerness);
        bench.rig.dea.set_pace(Pace::True);
        let frame = bench.noise(&block, ANY);
        bench.rig.dea.start(&frame.samples());
        while !bench.rig.dea.is_done() {
            expect_eq!(bench.status()?.mode, 2);
            expect_eq!(bench.code(Command::Parameters, &block.encode())?, 3);
        }
        expect_eq!(bench.exposures()?.len(), 1);
    }
    Ok(())
}
