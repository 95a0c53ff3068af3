//! The list of fiducial pixels, and their records.

use feegate_icd::acis::mailbox::{Command, Parameters, Processing};
use feegate_icd::acis::record::Record;
use feegate_model::acis::Frame;
use rand::Rng;

use super::Entry;
use crate::acis::bench::{Bench, SMALL, TINY, dark, fiducial, in_mode};
use crate::harness::{Outcome, entry, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(in_the_order_of_the_list),
        entry!(longest_list),
        entry!(outside_the_frame),
        entry!(refused_lists),
        entry!(timed_event_modes_only),
    ]
}

/// The index and the value of each fiducial record, when a pixel is 256 × its row + its column.
fn reported(bench: &mut Bench, block: &Parameters) -> Outcome<Vec<(u32, u32)>> {
    let frame = Frame::new(
        block,
        |row, column| (256 * row + column) as u16,
        |_, _, _| 0,
    );
    let records = bench.expose_once(block, &frame)?.records;
    let pairs = records.into_iter().filter_map(|record| match record {
        Record::Fiducial { index, val } => Some((index, val)),
        _ => None,
    });
    Ok(pairs.collect())
}

/// Unordered, repeated, at an odd column, and on a bad pixel.
fn in_the_order_of_the_list(bench: &mut Bench) -> Outcome {
    bench.calibrate(&SMALL, &dark(&SMALL))?;
    bench.rig.mark_bad_pixel(2, 3)?;
    let list = [(5, 11), (2, 8), (2, 3), (0, 0), (2, 8)];
    bench.order(
        Command::Fiducials,
        &list.map(|(row, column)| fiducial(row, column)),
    )?;
    let expected = [
        (3, 0x0001_0000),
        (1, 0x0209_0208),
        (2, 0x0203_0202),
        (4, 0x0209_0208),
        (0, 0x050B_050A),
    ];
    for _ in 0..2 {
        expect_eq!(reported(bench, &SMALL)?, expected);
    }
    Ok(())
}

/// A shorter list replaces it whole, and an empty one clears it.
fn longest_list(bench: &mut Bench) -> Outcome {
    bench.calibrate(&SMALL, &dark(&SMALL))?;
    for (count, rows) in [(64, 6), (64, 1), (63, 6), (33, 6), (32, 2), (1, 6), (0, 6)] {
        let mut draw = |end| bench.random.random_range(0..end);
        let list = Vec::from_iter((0..count).map(|index| (index, draw(rows), draw(12))));
        let words = list.iter().map(|&(_, row, column)| fiducial(row, column));
        bench.order(Command::Fiducials, &Vec::from_iter(words))?;
        let by_row = (0..6).flat_map(|row| list.iter().filter(move |entry| entry.1 == row));
        let expected = by_row.map(|&(index, row, column)| {
            let even = (256 * row + column / 2 * 2) as u32;
            (index, (even + 1) << 16 | even)
        });
        expect_eq!(reported(bench, &SMALL)?, Vec::from_iter(expected));
    }
    Ok(())
}

/// Such a pixel is never met, so it gives no record.
fn outside_the_frame(bench: &mut Bench) -> Outcome {
    bench.calibrate(&SMALL, &dark(&SMALL))?;
    let mut list = vec![
        fiducial(6, 0),
        fiducial(7, 0),
        fiducial(1, 12),
        fiducial(1, 11),
    ];
    list.extend((3..10).map(|bit| fiducial(1 | 1 << bit, 0)));
    list.extend((4..10).map(|bit| fiducial(1, 1 << bit)));
    list.push(fiducial(1023, 1023));
    bench.order(Command::Fiducials, &list)?;
    expect_eq!(reported(bench, &SMALL)?, [(3, 0x010B_010A)]);
    Ok(())
}

/// A stray bit in any place, too many words, or a run: the list stays as it was.
fn refused_lists(bench: &mut Bench) -> Outcome {
    bench.calibrate(&SMALL, &dark(&SMALL))?;
    bench.order(Command::Fiducials, &[fiducial(4, 2), fiducial(1, 6)])?;
    let kept = [(1, 0x0107_0106), (0, 0x0403_0402)];
    for (index, bit) in (10..16).chain(26..32).enumerate() {
        let mut list = [fiducial(3, 4); 64];
        list[index * 63 / 11] |= 1 << bit;
        expect_eq!(bench.code(Command::Fiducials, &list)?, 22);
        expect_eq!(reported(bench, &SMALL)?, kept);
    }
    expect_eq!(bench.code(Command::Fiducials, &[0; 65])?, 2);
    expect_eq!(bench.code(Command::Fiducials, &[1024; 200])?, 2);
    expect_eq!(bench.rig.command(&[3, 9, 0])?, [2, 9, 2]);
    bench.start(&SMALL)?;
    expect_eq!(bench.code(Command::Fiducials, &[0; 3])?, 3);
    bench.stop()?;
    expect_eq!(reported(bench, &SMALL)?, kept);
    Ok(())
}

fn timed_event_modes_only(bench: &mut Bench) -> Outcome {
    bench.order(Command::Fiducials, &[0])?;
    bench.calibrate(&TINY, &dark(&TINY))?;
    for (&processing, count) in Processing::ALL.iter().zip([0, 0, 1, 1, 0, 0]) {
        let block = Parameters {
            nhist: 2,
            ..in_mode(processing, TINY)
        };
        expect_eq!(reported(bench, &block)?, vec![(0, 0x1_0000); count]);
    }
    Ok(())
}
