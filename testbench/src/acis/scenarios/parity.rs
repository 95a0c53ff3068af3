//! Bias values with wrong parity in a run, and the values 4094 and 4095.

use feegate_icd::acis::mailbox::{Command, Parameters, Processing};
use feegate_icd::acis::record::{Cells, Record};

use super::Entry;
use crate::acis::bench::{
    BIAS, Bench, EVENT_MODES, SMALL, TINY, dark, fiducial, flat, in_mode, lit,
};
use crate::harness::{Outcome, entry, expect_eq, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(each_bit),
        entry!(both_of_a_pair),
        entry!(repaired_in_this_frame),
        entry!(special_values),
        entry!(only_used_event_frames),
        entry!(order_of_records),
    ]
}

/// 200 has three ones, so its parity bit is 0.
fn each_bit(bench: &mut Bench) -> Outcome {
    bench.start_in_the_dark(&SMALL)?;
    for expnum in 0..26 {
        let (pair, half, bit) = (expnum as usize, expnum as usize % 2, expnum / 2);
        let (row, column) = (pair / 6, pair % 6 * 2 + half);
        bench.rig.upset(row, column, 1 << bit);
        let exposure = bench.expose(&dark(&SMALL))?;
        let error = Record::Error {
            row: row as u16,
            col: column as u16,
            expnum,
            biasval: 0x00C8_00C8 ^ (0x8000 | 1 << bit) << (16 * half),
        };
        expect_eq!(exposure.records, [error]);
        expect_eq!((exposure.thresholds, exposure.parityerrs), (0, 1));
        expect_eq!(bench.bias(row, column)?, 4094);
        expect_eq!(bench.bias(row, column ^ 1)?, BIAS);
    }
    Ok(())
}

/// They give one record and count as two, and only once.
fn both_of_a_pair(bench: &mut Bench) -> Outcome {
    for processing in EVENT_MODES {
        let block = in_mode(processing, SMALL);
        bench.start_in_the_dark(&block)?;
        bench.rig.upset(5, 10, 0x1000);
        bench.rig.upset(5, 11, 0x0007);
        let exposure = bench.expose(&dark(&block))?;
        expect_eq!(exposure.words(), [8, 0x000A_0005, 0, 0x80CF_90C8]);
        expect_eq!(exposure.parityerrs, 2);
        expect_eq!([bench.bias(5, 10)?, bench.bias(5, 11)?], [4094; 2]);
        let exposure = bench.expose(&dark(&block))?;
        expect_eq!((exposure.records.len(), exposure.parityerrs), (0, 0));
        bench.stop()?;
    }
    Ok(())
}

/// The brighter pixel is damaged, so its neighbour is the event, and shows the bias 4094.
fn repaired_in_this_frame(bench: &mut Bench) -> Outcome {
    let block = in_mode(Processing::Events1x3, SMALL);
    bench.start_in_the_dark(&block)?;
    bench.rig.upset(2, 5, 0x80);
    let exposure = bench.expose(&lit(&block, &[(2, 4, 50), (2, 5, 900)]))?;
    let event = Record::Event1x3 {
        row: 2,
        col: 4,
        cells: Cells {
            p: [200, 250, 1100],
            b: [200, 200, 4094],
        },
    };
    expect_eq!(exposure.records[1..], [event]);
    expect_eq!((exposure.thresholds, exposure.parityerrs), (1, 1));
    Ok(())
}

/// With the lowest threshold every pixel crosses but those with the bias 4094 or 4095. Nor do those
/// beat a neighbour, though their levels would. A bias that is one bit from them is like any other.
fn special_values(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        thresh: [-4096; 4],
        ..SMALL
    };
    let mut map = flat(&block, 4000, 0);
    for bit in 1..12 {
        map[(5, bit)] = 4095 ^ 1 << bit;
    }
    let mut frame = flat(&block, 0, 0);
    frame[(2, 4)] = 9;
    for (row, column) in (0..9)
        .filter(|&at| at != 4)
        .map(|at| (1 + at / 3, 3 + at % 3))
    {
        for is_damaged in [false, true] {
            bench.calibrate(&block, &map)?;
            if is_damaged {
                bench.rig.upset(row, column, 1);
            } else {
                bench.rig.mark_bad_pixel(row, column)?;
            }
            let mut frame = frame.clone();
            frame[(row, column)] = 4095;
            let exposure = bench.expose_once(&block, &frame)?;
            let events = exposure.events();
            expect_that!(
                events.contains(&(2, 4)) && !events.contains(&(row, column)),
                "the events are {events:?}"
            );
            expect_eq!(exposure.thresholds, 71);
            expect_eq!(exposure.parityerrs, u32::from(is_damaged));
        }
    }
    Ok(())
}

/// A raw frame, a histogram's and a skipped one leave the error for the first that is searched.
fn only_used_event_frames(bench: &mut Bench) -> Outcome {
    bench.calibrate(&TINY, &dark(&TINY))?;
    bench.rig.upset(0, 1, 4);
    let damaged = bench.rig.bias_word(0);
    for processing in [
        Processing::TimedRaw,
        Processing::Histogram,
        Processing::ContinuousRaw,
    ] {
        let block = Parameters {
            nhist: 2,
            ..in_mode(processing, TINY)
        };
        let exposure = bench.expose_once(&block, &flat(&block, 4000, 0))?;
        expect_eq!((exposure.thresholds, exposure.parityerrs), (0, 0));
    }
    bench.start(&Parameters {
        initskip: 1,
        ..TINY
    })?;
    bench.send(&dark(&TINY))?;
    bench.rig.settle()?;
    expect_eq!(bench.rig.bias_word(0), damaged);
    expect_eq!(
        bench.expose(&dark(&TINY))?.words(),
        [8, 0x1_0000, 1, 0x80CC_00C8]
    );
    Ok(())
}

/// An event comes after the pixel two rows and two columns on, and an error before its pair.
fn order_of_records(bench: &mut Bench) -> Outcome {
    for (processing, event) in EVENT_MODES.into_iter().zip([2, 3, 6]) {
        let block = in_mode(processing, SMALL);
        bench.calibrate(&block, &dark(&block))?;
        bench.order(Command::Fiducials, &[fiducial(3, 0), fiducial(2, 10)])?;
        for (row, column) in [(2, 0), (2, 4), (2, 7), (2, 11), (3, 0), (5, 11)] {
            bench.rig.upset(row, column, 1);
        }
        let pixels = [(0, 1), (0, 4), (0, 7), (0, 11), (4, 0), (5, 2)];
        let frame = lit(&block, &pixels.map(|(row, column)| (row, column, 99)));
        let records = bench.expose_once(&block, &frame)?.records;
        let starts = records.iter().map(Record::encode);
        let seen =
            Vec::from_iter(starts.map(|words| (words[0], words[1] & 0xFFFF, words[1] >> 16)));
        let mut expected = vec![
            (7, 1, 0),
            (8, 2, 0),
            (event, 0, 1),
            (8, 2, 4),
            (8, 2, 7),
            (event, 0, 4),
            (event, 0, 7),
            (8, 2, 11),
            (event, 0, 11),
            (7, 0, 0),
            (8, 3, 0),
            (8, 5, 11),
            (event, 4, 0),
            (event, 5, 2),
        ];
        expected.retain(|record| record.0 != 7 || processing != Processing::Events1x3);
        expect_eq!(seen, expected);
    }
    Ok(())
}
