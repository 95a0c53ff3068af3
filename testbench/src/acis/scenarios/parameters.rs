//! The ranges of a parameter block's fields.

use feegate_icd::acis::mailbox::{BiasType, Command, Parameters};

use super::Entry;
use crate::acis::Eagerness;
use crate::acis::bench::{Bench, SMALL, TINY, dark, lit};
use crate::harness::{Outcome, entry, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(limits),
        entry!(every_bit),
        entry!(dependent_ranges),
        entry!(first_bad_field),
        entry!(refusal_changes_nothing),
        entry!(without_initskip),
        entry!(flight_bias_parameters),
    ]
}

/// The least and most of each word in a block like [`TINY`], and its code.
const RANGES: [(i32, i32, u32); 18] = [
    (1, 6, 11),
    (1, 1024, 12),
    (1, 512, 13),
    (0, 2, 14),
    (1, 30, 15),
    (0, 1023, 16),
    (0, 2, 17),
    (-4096, 4095, 18),
    (-4096, 4095, 18),
    (-4096, 4095, 18),
    (-4096, 4095, 18),
    (1, 255, 19),
    (0, 255, 19),
    (0, 4095, 19),
    (0, 0, 19),
    (0, 0, 19),
    (0, 65_535, 20),
    (0, 65_535, 21),
];

/// The code for [`TINY`] with some words changed.
fn code_with(bench: &mut Bench, changes: &[(usize, i32)]) -> Outcome<u32> {
    let mut words = TINY.encode();
    for &(field, value) in changes {
        words[field] = value as u32;
    }
    bench.code(Command::Parameters, &words)
}

/// Tries `values(least, most)` in each field.
fn try_values(bench: &mut Bench, values: fn(i32, i32) -> Vec<i32>) -> Outcome {
    for (field, (least, most, refusal)) in RANGES.into_iter().enumerate() {
        for value in values(least, most) {
            let expected = u32::from(!(least..=most).contains(&value)) * refusal;
            let code = code_with(bench, &[(field, value)])?;
            expect_eq!((field, value, code), (field, value, expected));
        }
    }
    Ok(())
}

fn limits(bench: &mut Bench) -> Outcome {
    try_values(bench, |least, most| vec![least - 1, least, most, most + 1])
}

/// Each limit with each one of its bits inverted.
fn every_bit(bench: &mut Bench) -> Outcome {
    bench.rig.mailbox.eagerness = Eagerness::ALWAYS;
    try_values(bench, |least, most| {
        let inverted = (0..32).flat_map(|bit| [least ^ 1 << bit, most ^ 1 << bit]);
        inverted.collect()
    })
}

/// `ncols` depends on `quadcode`, `nhist` on `type`, and `bparm[0]` on `btype`.
fn dependent_ranges(bench: &mut Bench) -> Outcome {
    for ncols in (0..8).map(|bit| 256 + (1 << bit)).chain([512]) {
        for (quadcode, code) in [(0, 13), (1, 0), (2, 0), (3, 14), (4, 14), (i32::MIN, 14)] {
            expect_eq!(code_with(bench, &[(2, ncols), (3, quadcode)])?, code);
        }
    }
    expect_eq!(code_with(bench, &[(2, 256), (3, 0)])?, 0);
    expect_eq!(code_with(bench, &[(2, 255), (3, 0)])?, 0);
    for (processing, code) in (1..).zip([0, 16, 0, 0, 0, 0]) {
        expect_eq!(code_with(bench, &[(0, processing), (5, 0)])?, code);
    }
    for (btype, code) in (0..).zip([0, 19, 19]) {
        expect_eq!(code_with(bench, &[(6, btype), (11, 0)])?, code);
    }
    for bit in 0..10 {
        expect_eq!(code_with(bench, &[(0, 2), (5, 1 << bit)])?, 0);
        let frames = code_with(bench, &[(11, 1 << bit)])?;
        expect_eq!(frames, if bit < 8 { 0 } else { 19 });
    }
    Ok(())
}

fn first_bad_field(bench: &mut Bench) -> Outcome {
    let beyond = |field: usize| (field, RANGES[field].1 + 1);
    for (first, (_, _, code)) in RANGES.into_iter().enumerate() {
        for second in first + 1..RANGES.len() {
            expect_eq!(code_with(bench, &[beyond(first), beyond(second)])?, code);
        }
    }
    Ok(())
}

/// The block and the map stay, wherever the other block goes wrong.
fn refusal_changes_nothing(bench: &mut Bench) -> Outcome {
    let other = [6, 9, 7, 2, 5, 3, 2, 900, 900, 900, 900, 4, 4, 4, 0, 0, 2, 2];
    let frame = lit(&SMALL, &[(1, 1, 21), (1, 4, 21), (4, 7, 21), (5, 11, 21)]);
    bench.calibrate(&SMALL, &dark(&SMALL))?;
    for field in 0..=RANGES.len() {
        let mut words = other.to_vec();
        match words.get_mut(field) {
            Some(word) => *word = 1 << 16,
            None => words.push(0),
        }
        let code = RANGES.get(field).map_or(2, |range| range.2);
        expect_eq!(bench.code(Command::Parameters, &words)?, code);
        bench.order(Command::Timed, &[])?;
        expect_eq!(bench.code(Command::Parameters, &other)?, 3);
        for _ in 0..2 {
            let events = bench.expose(&frame)?.events();
            expect_eq!(events, [(1, 1), (1, 4), (4, 7), (5, 11)]);
        }
        bench.stop()?;
    }
    bench.order(Command::Bias, &[])?;
    bench.send(&frame)?;
    expect_eq!(bench.status()?.is_map_valid, true);
    Ok(())
}

/// The flight's 5, 10, 0, 100, 70 are refused, and the block before stays. Only the last two are
/// the reason: with 0 for them, a calibration takes 5 + 10 frames.
fn flight_bias_parameters(bench: &mut Bench) -> Outcome {
    let with = |btype, bparm| Parameters {
        btype,
        bparm,
        ..TINY
    };
    bench.load(&TINY)?;
    for &btype in BiasType::ALL {
        let block = with(btype, [5, 10, 0, 100, 70]);
        expect_eq!(bench.code(Command::Parameters, &block.encode())?, 19);
    }
    bench.order(Command::Bias, &[])?;
    bench.send(&dark(&TINY))?;
    expect_eq!(bench.status()?.is_map_valid, true);

    bench.start_calibration(&with(BiasType::Mean, [5, 10, 0, 0, 0]))?;
    for frames in 1..=15 {
        bench.send(&dark(&TINY))?;
        expect_eq!(bench.status()?.is_map_valid, frames == 15);
    }
    Ok(())
}

/// A block of 17 words has an `initskip` of 0, whatever the block before had.
fn without_initskip(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        nskip: 1,
        initskip: 65_535,
        ..TINY
    };
    bench.calibrate(&block, &dark(&block))?;
    bench.load(&block)?;
    bench.order(Command::Parameters, &block.encode()[..17])?;
    bench.order(Command::Timed, &[])?;
    for _ in 0..3 {
        bench.send(&dark(&block))?;
    }
    expect_eq!(bench.expnums()?, [0, 2]);
    Ok(())
}
