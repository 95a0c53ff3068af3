//! Values that miss a valid one by a bit, or a limit by a power of two.

use feegate_icd::pacs::command::{Activity, Table, check, perform, write};
use rand::Rng;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::{Bench, MEMORIES};

const HIGH_BIT: u32 = 1 << 31;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(ids_one_bit_off).size(Size::Full).clocks(300_000),
        entry!(parameters_one_bit_off)
            .size(Size::Full)
            .clocks(650_000),
        entry!(entity_headers_just_wrong)
            .size(Size::Full)
            .clocks(150_000),
        entry!(limits_passed_by_each_bit)
            .size(Size::Full)
            .clocks(450_000),
        entry!(wrong_parameters_are_named_whole)
            .size(Size::Full)
            .clocks(100_000),
    ]
}

/// Every value of so many bits that is not `valid`, and differs from one that is in one bit.
fn neighbours(valid: &[u32], bits: u32) -> Vec<u32> {
    let flipped = (valid.iter()).flat_map(|value| (0..bits).map(move |bit| value ^ 1 << bit));
    let mut values: Vec<_> = flipped.filter(|value| !valid.contains(value)).collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// They are sent back to back, which halves the time.
fn ids_one_bit_off(bench: &mut Bench) -> Outcome {
    let tables = [0x18, 0x24, 0x42, 0x81, 0x82, 0x83, 0x84, 0x85, 0x86, 0x87];
    for (valid, before, refusal) in [
        (&[1, 2, 3, 4, 6][..], &[][..], [1, 0xFF, 0, 0x71]),
        (
            &[4, 5, 6, 7, 8, 9, 10, 11, 16],
            &[0, 4, 0, 0],
            [0, 0xF4, 0, 0x77],
        ),
        (&tables, &[0, 6, 0, 0], [0, 0xF6, 0, 0x76]),
    ] {
        let mut expected = Vec::new();
        for id in neighbours(valid, 16).into_iter().map(u32::to_be_bytes) {
            bench.post(&[before, &id[2..]].concat());
            expected.push([refusal, id].concat());
        }
        expect_eq!(bench.responses()?, expected);
    }
    Ok(())
}

fn parameters_one_bit_off(bench: &mut Bench) -> Outcome {
    for id in neighbours(&[0x01, 0x11, 0x12], 32) {
        bench.refuse(&perform(Activity::Copy, &[0, id, HIGH_BIT, 0, 1]), 0x79, id)?;
    }
    for mode in neighbours(&[2], 32) {
        bench.refuse(
            &perform(Activity::RawChannels, &[0, mode, 0, 0, 0]),
            0x79,
            mode,
        )?;
    }
    for role in neighbours(&[0x11, 0x22], 32) {
        bench.refuse(&perform(Activity::Connect, &[role]), 0x79, role)?;
    }
    Ok(())
}

fn entity_headers_just_wrong(bench: &mut Bench) -> Outcome {
    let kinds = neighbours(&[1, 2], 32).into_iter().map(|kind| [kind, 0, 0]);
    let sizes = (0..16).flat_map(|bit| [[1, 1 << bit, 18_743], [2, 0x1_0000 << bit, 18_743]]);
    bench.rig.compressor.sloth = 1;
    for [kind, sizes, scis] in kinds.chain(sizes) {
        bench.rig.offer(&[kind, 0, 0, 0, sizes, scis])?;
        bench.perform(Activity::Start)?;
        bench.wait_until(|bench| bench.rig.waiting_entities() == 0)?;
        bench.wait(20)?;
        expect_eq!(
            (kind, sizes, bench.rig.is_compressing()),
            (kind, sizes, false)
        );
    }
    Ok(())
}

/// The ends of a memory and of the EEPROM, and the longest check and test entity.
fn limits_passed_by_each_bit(bench: &mut Bench) -> Outcome {
    for excess in (0..19).map(|bit| 1 << bit) {
        for (memory, _, end) in MEMORIES {
            let place = bench.place(memory, end - 1 + excess);
            bench.refuse(&check(place, 1), 0x73, place.word())?;
        }
        let (memory, size, end) = bench.choose(&MEMORIES[..3]);
        for parameters @ [.., halves] in [
            [0, memory as u32, 0, 0x3_FFFF, 1 + excess],
            [0, memory as u32, end - 1, 0, size as u32 / 2 + excess],
        ] {
            bench.refuse(&perform(Activity::Copy, &parameters), 0x79, halves)?;
        }
        if let Ok(length) = u16::try_from(65_532 / size as u32 + excess) {
            bench.refuse(&check(bench.place(memory, 0), length), 0x74, length.into())?;
        }
        let words = 18_743 + excess;
        bench.refuse(&write(Table::Simulation, &[1, words, 0]), 0x79, words)?;
    }
    Ok(())
}

/// All ones, and two random values, in each place that has a range.
fn wrong_parameters_are_named_whole(bench: &mut Bench) -> Outcome {
    let random = bench.random.random::<u32>();
    for wrong in [u32::MAX, random | HIGH_BIT, !random | HIGH_BIT] {
        for (activity, places) in [(Activity::Copy, 1..5), (Activity::RawChannels, 1..4)] {
            for place in places {
                let mut parameters = [1; 5];
                parameters[place] = wrong;
                bench.refuse(&perform(activity, &parameters), 0x79, wrong)?;
            }
        }
        bench.refuse(&perform(Activity::Connect, &[wrong]), 0x79, wrong)?;
    }
    Ok(())
}
