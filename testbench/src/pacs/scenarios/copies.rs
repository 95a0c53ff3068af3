//! CP_DATA_RAM_EEPROM.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, perform};
use rand::Rng;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::{Bench, MEMORIES, big_endian};

const EEPROM_HALVES: u32 = 0x4_0000;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(copies_to_the_eeprom).clocks(150_000),
        entry!(copy_of_65_536_halves)
            .size(Size::Full)
            .clocks(800_000),
        entry!(copies_far_from_the_end),
        entry!(copies_of_every_size)
            .size(Size::Full)
            .clocks(300_000),
        entry!(longest_copy).size(Size::Long).clocks(3_200_000),
        entry!(copies_that_just_fit)
            .size(Size::Full)
            .clocks(400_000),
        entry!(copy_parameters_out_of_range)
            .size(Size::Full)
            .clocks(400_000),
    ]
}

/// Copies random words, and looks at the EEPROM as soon as the next command is answered.
fn copy(bench: &mut Bench, memory: Memory, from: u32, to: u32, halves: u32) -> Outcome {
    let words = (2 * halves as usize).div_ceil(memory.word_bytes());
    let (data, writes) = (
        bench.fill(bench.place(memory, from), words),
        bench.rig.bus.writes,
    );
    bench.order(&perform(
        Activity::Copy,
        &[u32::MAX, memory as u32, from, to, halves],
    ))?;
    bench.perform(Activity::Stop)?;
    expect_eq!(bench.rig.bus.writes - writes, halves as usize);
    for (half, address) in data.chunks(2).zip(to..to + halves) {
        expect_eq!(bench.rig.word(Memory::Eeprom, address), big_endian(half));
    }
    Ok(())
}

/// Whole and partial words, up to the last of each memory.
fn copies_to_the_eeprom(bench: &mut Bench) -> Outcome {
    for (memory, from, halves) in [
        (Memory::Program, 0x7_FFFF, 1),
        (Memory::Program, 0x7_FFFF, 3),
        (Memory::Program, 0x7_FFFE, 4),
        (Memory::Program, 0x7_FFFE, 5),
        (Memory::Program, 0x8_0000 - 100, 300),
        (Memory::Data, 0x7_FFFF, 2),
        (Memory::Data, 0, 7),
        (Memory::Extended, 0xF_FFFE, 3),
        (Memory::Extended, 0x7_FFFF, 4),
    ] {
        copy(bench, memory, from, EEPROM_HALVES - halves, halves)?;
    }
    copy(bench, Memory::Data, 1, 0, 1)
}

/// The halves up to the memory's end are just a power of two, and so have small low bits.
fn copies_far_from_the_end(bench: &mut Bench) -> Outcome {
    for &(memory, size, end) in &MEMORIES[..3] {
        let rooms = (17..22).map(|bit| u32::div_ceil(1 << bit, size as u32 / 2));
        for room in rooms.filter(|&room| room <= end) {
            copy(bench, memory, end - room, 0, 4)?;
        }
    }
    Ok(())
}

fn copies_of_every_size(bench: &mut Bench) -> Outcome {
    bench.rig.bus.latency = 1..=1;
    for bit in 3..13 {
        let halves = bench.random.random_range(1 << bit..2 << bit) | 1;
        let (memory, _, end) = bench.choose(&MEMORIES[..3]);
        let [from, to] = [end, EEPROM_HALVES].map(|end| bench.random.random_range(0..end - halves));
        copy(bench, memory, from, to, halves)?;
    }
    Ok(())
}

/// The length has four bytes (4.1.2.4.1).
fn copy_of_65_536_halves(bench: &mut Bench) -> Outcome {
    bench.rig.bus.latency = 1..=1;
    copy(bench, Memory::Data, 0x8_0000 - 32_768, 0x1_8000, 65_536)
}

fn longest_copy(bench: &mut Bench) -> Outcome {
    bench.rig.bus.latency = 1..=1;
    copy(bench, Memory::Program, 0x8_0000 - 87_382, 0, EEPROM_HALVES)
}

/// Lengths of every size end with both memories, and are refused one word later. Reset cuts the
/// long ones short.
fn copies_that_just_fit(bench: &mut Bench) -> Outcome {
    bench.rig.bus.latency = 1..=2;
    for bit in 2..18 {
        for halves in [1 << bit | 1, bench.random.random_range(1 << bit..2 << bit)] {
            let (memory, size, end) = bench.choose(&MEMORIES[..3]);
            let (from, to) = (
                end - u32::div_ceil(halves, size as u32 / 2),
                EEPROM_HALVES - halves,
            );
            let command = |from, to| perform(Activity::Copy, &[0, memory as u32, from, to, halves]);
            bench.refuse(&command(from + 1, to), 0x79, halves)?;
            bench.refuse(&command(from, to + 1), 0x79, halves)?;
            let data = bench.fill(bench.place(memory, from), 2);
            let writes = bench.rig.bus.writes + halves.min(40) as usize;
            bench.order(&command(from, to))?;
            bench.wait_until(|bench| bench.rig.bus.writes >= writes)?;
            expect_eq!(
                bench.rig.word(Memory::Eeprom, to + 3),
                big_endian(&data[6..8])
            );
            bench.reset()?;
        }
    }
    let writes = bench.rig.bus.writes + 40;
    bench.order(&perform(Activity::Copy, &[0, 0x11, 0, 0, EEPROM_HALVES]))?;
    bench.wait_until(|bench| bench.rig.bus.writes >= writes)?;
    bench.reset()
}

fn copy_parameters_out_of_range(bench: &mut Bench) -> Outcome {
    let mut cases = vec![
        ([0x01, 0x8_0000, 0x4_0000, 0], 1),
        ([0x11, 0x8_0000, 0x4_0000, 0], 1),
        ([0x12, 0, 0, 0], 3),
        ([0x01, 0x7_FFFF, 0, 4], 3),
        ([0x01, 0x8_0000 - 21_844, 0, 65_533], 3),
        ([0x11, 0x7_FFFF, 0, 3], 3),
        ([0x12, 0xF_FFFE, 0, 5], 3),
        ([0x12, 0, 0x3_FFFF, 2], 3),
        ([0x12, 0, 0x3_0002, 65_535], 3),
        ([0x12, 0, 1, EEPROM_HALVES], 3),
        ([0x12, 0, 0x3_FFFF, 0x7_FFFF], 3),
        ([0x12, 0x10_0000 - 0x1_FFFF, 0, EEPROM_HALVES], 3),
    ];
    cases.extend([0, 0x03, 0x13, 0x14].map(|id| ([id, u32::MAX, u32::MAX, 0], 0)));
    cases.extend((20..32).map(|bit| ([0x12, 1 << bit, u32::MAX, 0], 1)));
    cases.extend((18..32).map(|bit| ([0x12, 0, 1 << bit, 0], 2)));
    cases.extend((18..32).map(|bit| ([0x12, 0, 0, 1 << bit | 1], 3)));
    for (parameters, first_wrong) in cases {
        let command = perform(Activity::Copy, &[&[0], &parameters[..]].concat());
        bench.refuse(&command, 0x79, parameters[first_wrong])?;
    }
    expect_eq!(bench.rig.bus.writes, 0);
    Ok(())
}
