//! LOAD, DUMP, CHECK and WRITE that succeed, or fail only at the read-back.

use feegate_icd::pacs::command::{Place, Table, check, dump, load, write};
use feegate_icd::pacs::{Memory, Subsystem, checksum};

use rand::Rng;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::{Bench, MEMORIES, big_endian};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(longest_loads_to_the_last_words).clocks(250_000),
        entry!(every_address_bit).size(Size::Full).clocks(400_000),
        entry!(either_spu),
        entry!(block_borders).size(Size::Full).clocks(1_700_000),
        entry!(two_blocks_of_wide_words).clocks(150_000),
        entry!(longest_dump).size(Size::Full).clocks(7_500_000),
        entry!(longest_checks).size(Size::Full).clocks(3_000_000),
        entry!(checks_of_every_size)
            .size(Size::Full)
            .clocks(350_000),
        entry!(every_table).clocks(200_000),
        entry!(stuck_bits),
    ]
}

/// The response to a DUMP or CHECK.
fn report(id: u16, place: Place, words: usize, shown: &[u8], summed: &[u8]) -> Vec<u8> {
    let head = u64::from(id) << 48 | u64::from(place.word()) << 16 | words as u64;
    [&head.to_be_bytes(), shown, &checksum(summed).to_be_bytes()].concat()
}

fn longest_loads_to_the_last_words(bench: &mut Bench) -> Outcome {
    for (memory, size, end) in MEMORIES {
        let (words, data) = (204 / size, bench.noise(204));
        let place = bench.place(memory, end - words as u32);
        bench.order(&load(place, &data))?;
        expect_eq!(
            bench.rig.word(memory, end - 1),
            big_endian(&data[204 - size..])
        );
        expect_eq!(
            bench.ask(&dump(place, words as u16))?,
            [report(0x82, place, words, &data, &data)]
        );
        expect_eq!(
            bench.ask(&check(place, words as u16))?,
            [report(0x83, place, words, &[], &data)]
        );
    }
    Ok(())
}

/// Two words, so that the address carries into each bit.
fn every_address_bit(bench: &mut Bench) -> Outcome {
    for (memory, size, end) in MEMORIES {
        for bit in 0..end.ilog2() {
            let (place, data) = (bench.place(memory, (1 << bit) - 1), bench.noise(2 * size));
            bench.order(&load(place, &data))?;
            expect_eq!(bench.rig.word(memory, 1 << bit), big_endian(&data[size..]));
            expect_eq!(bench.dump(place, 2)?, data);
        }
    }
    Ok(())
}

fn either_spu(bench: &mut Bench) -> Outcome {
    for (is_long_wave, own) in [(false, 2), (true, 3)] {
        bench.rig.straps.is_long_wave = is_long_wave;
        bench.reset()?;
        for subsystem in 0..8 {
            let id = subsystem << 5 | 0x11;
            let command = [0, 3, id, 0, 0, 0, 0, 1];
            if subsystem == own || subsystem == 4 {
                expect_eq!(
                    bench.ask(&command)?,
                    [[0, 0x83, id, 0, 0, 0, 0, 1, 0x84, 0xC0]]
                );
            } else {
                bench.refuse(&command, 0x72, u32::from(id) << 24)?;
            }
        }
        let place = Place {
            subsystem: Subsystem::Both,
            ..bench.place(Memory::DualPort, 9)
        };
        let data = bench.noise(4);
        bench.order(&load(place, &data))?;
        expect_eq!(
            bench.ask(&dump(place, 1))?,
            [report(0x82, place, 1, &data, &data)]
        );
    }
    Ok(())
}

/// Dumps random words, which must come in blocks of these lengths.
fn dump_in_blocks(bench: &mut Bench, mut place: Place, lengths: &[usize]) -> Outcome {
    let words = lengths.iter().sum();
    let data = bench.fill(place, words);
    let blocks = bench.ask(&dump(place, words as u16))?;
    expect_eq!(blocks.len(), lengths.len());
    for (index, data) in data.chunks(996).enumerate() {
        let id = if index + 1 < lengths.len() {
            0x182
        } else {
            0x82
        };
        expect_eq!(blocks[index], report(id, place, lengths[index], data, data));
        place.address += lengths[index] as u32;
    }
    Ok(())
}

fn block_borders(bench: &mut Bench) -> Outcome {
    for (memory, full) in [(Memory::Program, 166), (Memory::DualPort, 249)] {
        for lengths in [
            &[full - 1][..],
            &[full],
            &[full, 1],
            &[full, full],
            &[full, full, 1],
        ] {
            dump_in_blocks(bench, bench.place(memory, 0xF80), lengths)?;
        }
    }
    Ok(())
}

fn two_blocks_of_wide_words(bench: &mut Bench) -> Outcome {
    dump_in_blocks(bench, bench.place(Memory::Program, 0x3_FF80), &[166, 2])
}

/// From the slowest memory that the page allows; the scoreboard holds it to 200 ms.
fn longest_dump(bench: &mut Bench) -> Outcome {
    bench.rig.bus.latency = 100..=100;
    let place = bench.place(Memory::Extended, 0x10_0000 - 16_383);
    dump_in_blocks(bench, place, &[&[249; 65][..], &[198]].concat())
}

fn longest_checks(bench: &mut Bench) -> Outcome {
    for (memory, words, address, latency) in [
        (Memory::Program, 10_922, 0x3_F000, 1),
        (Memory::Data, 16_383, 0x8_0000 - 16_383, 100),
        (Memory::DualPort, 8192, 0, 1),
    ] {
        bench.rig.bus.latency = latency..=latency;
        let place = bench.place(memory, address);
        let data = bench.fill(place, words);
        expect_eq!(
            bench.ask(&check(place, words as u16))?,
            [report(0x83, place, words, &[], &data)]
        );
    }
    Ok(())
}

fn checks_of_every_size(bench: &mut Bench) -> Outcome {
    bench.rig.bus.latency = 1..=1;
    for (memory, _, end) in &MEMORIES[..2] {
        for bit in 0..12 {
            let words = bench.random.random_range(1 << bit..2 << bit);
            let address = bench.random.random_range(0..end - words as u32);
            let place = bench.place(*memory, address);
            let data = bench.fill(place, words);
            expect_eq!(
                bench.ask(&check(place, words as u16))?,
                [report(0x83, place, words, &[], &data)]
            );
        }
    }
    Ok(())
}

fn every_table(bench: &mut Bench) -> Outcome {
    let selections = (1..=7).map(|number| (0x80 + number, 24, 0x7_F000 + 0x40 * number));
    let others = [
        (0x42, 36, 0x7_F200),
        (0x24, 51, 0x7_F240),
        (0x18, 3, 0x7_F280),
    ];
    for (id, length, address) in selections.chain(others) {
        let mut words: Vec<u32> = bench.noise(length);
        if id == 0x18 {
            words[..2].copy_from_slice(&[65_535, 18_743]);
        }
        let mut command = write(Table::from_code(id).expect("the page lists it"), &words);
        for spare in [2, 3, command.len() - 2, command.len() - 1] {
            command[spare] = bench.noise(1)[0];
        }
        bench.order(&command)?;
        let stored = (address..).map(|address| bench.rig.word(Memory::Data, address) as u32);
        expect_eq!(stored.take(length).collect::<Vec<_>>(), words);
    }
    expect_eq!(bench.rig.bus.writes, 7 * 24 + 36 + 51 + 3);
    let first = bench.dump(bench.place(Memory::Data, 0x7_F280), 2)?;
    expect_eq!(first, [0, 0, 0xFF, 0xFF, 0, 0, 0x49, 0x37]);
    Ok(())
}

/// The words are stored all the same, and a bit that is stuck at the right level does no harm.
fn stuck_bits(bench: &mut Bench) -> Outcome {
    for (memory, size, _) in MEMORIES {
        for (word, bit, level) in [(0, 8 * size - 1, true), (2, 0, false)] {
            let place = bench.place(memory, 10 * word as u32);
            let address = place.address + word as u32;
            (bench.rig).alter_memories(|memories| memories.stick(memory, address, bit, level));
            let data = vec![0x55; 3 * size];
            let mut read = data.clone();
            read[(word + 1) * size - 1 - bit / 8] ^= 1 << (bit % 8);
            bench.refuse(&load(place, &data), 0x7B, checksum(&read).into())?;
            expect_eq!(bench.dump(place, 3)?, read);
            bench.order(&load(place, &read))?;
        }
    }
    (bench.rig).alter_memories(|memories| memories.stick(Memory::Data, 0x7_F1D7, 1, true));
    let read = [&[0; 95][..], &[2]].concat();
    bench.refuse(
        &write(Table::Selection7, &[0; 24]),
        0x7B,
        checksum(&read).into(),
    )
}
