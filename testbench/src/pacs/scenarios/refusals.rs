//! Negative responses, and their order. Each command also has every fault that counts later.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, Table, check, dump, load, perform, write};

use rand::Rng;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::{Bench, MEMORIES, big_endian};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(unknown_commands),
        entry!(unknown_memories).clocks(200_000),
        entry!(lengths).size(Size::Full).clocks(400_000),
        entry!(addresses).clocks(300_000),
        entry!(one_word_too_far).clocks(150_000),
        entry!(wrong_checksums),
        entry!(short_packets).clocks(150_000),
        entry!(long_packets).size(Size::Full).clocks(1_400_000),
        entry!(unknown_activities_and_structures).clocks(200_000),
        entry!(unknown_tables_and_their_sizes).clocks(200_000),
    ]
}

/// The first eight bytes of a command.
fn head(id: u16, word: u32, length: u16) -> [u8; 8] {
    (u64::from(id) << 48 | u64::from(word) << 16 | u64::from(length)).to_be_bytes()
}

fn stored_nothing(bench: &Bench) -> Outcome {
    expect_eq!((bench.rig.bus.writes, bench.outputs()), (0, [0; 8]));
    Ok(())
}

fn unknown_commands(bench: &mut Bench) -> Outcome {
    let word = bench.place(Memory::Data, 0).word();
    for id in [0, 5, 7, 0xFFFF]
        .into_iter()
        .chain((3..16).map(|bit| 1 << bit | 2))
    {
        let [high, low] = u16::to_be_bytes(id);
        expect_eq!(
            bench.ask(&head(id, word, 1))?,
            [[1, 0xFF, 0, 0x71, 0, 0, high, low]]
        );
    }
    Ok(())
}

fn unknown_memories(bench: &mut Bench) -> Outcome {
    let own = bench.place(Memory::Data, 0).word() >> 24 & 0xE0;
    let unknown = (0..32).filter(|id| ![0x01, 0x11, 0x12, 0x14].contains(id));
    for id in unknown.map(|id| own | id).chain([own ^ 0x31]) {
        let word = id << 24 | 0xAB_CDEF;
        bench.refuse(&head(1, word, 0), 0x72, id)?;
        let command = bench.choose(&[2, 3]);
        bench.refuse(&head(command, word, 0), 0x72, word)?;
    }
    stored_nothing(bench)
}

fn lengths(bench: &mut Bench) -> Outcome {
    for (memory, size, end) in MEMORIES {
        let place = bench.place(memory, end);
        bench.refuse(&load(place, &[]), 0x74, 0)?;
        bench.refuse(
            &load(place, &vec![7; 204 + size]),
            0x74,
            204 / size as u32 + 1,
        )?;
        // Those whose low bits fit the packet.
        for length in (6..16).map(|bit| 1 << bit | 1) {
            let mut command = load(place, &vec![7; size]);
            command[6..8].copy_from_slice(&u16::to_be_bytes(length));
            bench.refuse(&command, 0x74, length.into())?;
        }
        for length in [
            0,
            (65_532 / size + 1) as u16,
            0x4001,
            0x8001,
            0xAAAB,
            0xFFFF,
        ] {
            bench.refuse(&dump(place, length), 0x74, length.into())?;
            bench.refuse(&check(place, length), 0x74, length.into())?;
        }
    }
    stored_nothing(bench)
}

fn addresses(bench: &mut Bench) -> Outcome {
    for (memory, size, end) in MEMORIES {
        let beyond = (end.ilog2()..24).map(|bit| (1 << bit, 1));
        for (address, words) in beyond.chain([(end - 1, 2), (end - 8, 9), (0xFF_FFFF, 2)]) {
            let place = bench.place(memory, address);
            let mut command = load(place, &vec![7; size * usize::from(words)]);
            command[8] ^= 1;
            bench.refuse(&command, 0x73, address)?;
            bench.refuse(&dump(place, words), 0x73, place.word())?;
            bench.refuse(&check(place, words), 0x73, place.word())?;
        }
    }
    let place = bench.place(Memory::DualPort, 0);
    bench.refuse(&check(place, 8193), 0x73, place.word())?;
    stored_nothing(bench)
}

/// With lengths of every size.
fn one_word_too_far(bench: &mut Bench) -> Outcome {
    for (memory, size, end) in MEMORIES {
        let most = end.min(65_532 / size as u32);
        for bit in 0..=most.ilog2() {
            let words = bench
                .random
                .random_range(1 << bit..=most.min((2 << bit) - 1));
            let place = bench.place(memory, end + 1 - words);
            bench.refuse(&check(place, words as u16), 0x73, place.word())?;
        }
    }
    stored_nothing(bench)
}

fn wrong_checksums(bench: &mut Bench) -> Outcome {
    for bit in 0..16 {
        let (wrong, place) = (0x84C0_u16 ^ 1 << bit, bench.place(Memory::Data, 0));
        let command = [&head(1, place.word(), 1)[..], &[0; 4], &wrong.to_be_bytes()].concat();
        bench.refuse(&command, 0x75, wrong.into())?;
    }
    for (table, words) in [(Table::Simulation, 3), (Table::Photometry, 51)] {
        for byte in [11, 7 + 4 * words] {
            let mut command = write(table, &vec![u32::MAX; words]);
            command[byte] ^= 0x10;
            bench.refuse(
                &command,
                0x75,
                big_endian(&command[8 + 4 * words..][..2]) as u32,
            )?;
        }
    }
    stored_nothing(bench)
}

/// What a packet lacks reads as 0, and not as the bytes of the one before.
fn short_packets(bench: &mut Bench) -> Outcome {
    let place = bench.place(Memory::Data, 0x01_0203);
    let (load, dump) = (load(place, &[9; 4]), dump(place, 0x101));
    let (connect, write) = (
        perform(Activity::Connect, &[0x11]),
        write(Table::Simulation, &[1; 3]),
    );
    let mut cases = vec![
        (&load, 2, 0x72, 0),
        (&dump, 2, 0x72, 0),
        (&dump, 7, 0x74, 0x100),
    ];
    cases.extend((3..8).map(|size| (&load, size, 0x74, 0)));
    cases.extend((8..14).map(|size| (&load, size, 0x74, 1)));
    cases.extend([
        (&connect, 5, 0x77, 0),
        (&connect, 7, 0x78, 0),
        (&write, 5, 0x76, 0),
    ]);
    cases.extend([
        (&connect, 8, 0x74, 1),
        (&connect, 11, 0x74, 1),
        (&write, 7, 0x74, 0),
    ]);
    cases.extend([8, 20, 22, 23].map(|size| (&write, size, 0x74, 3)));
    for (command, size, code, parameter) in cases {
        expect_eq!(
            bench.ask(&[0xFF; 9])?,
            [[1, 0xFF, 0, 0x71, 0, 0, 0xFF, 0xFF]]
        );
        bench.refuse(&command[..size], code, parameter)?;
    }
    bench.refuse(&perform(Activity::Start, &[])[..7], 0x74, 0)?;
    expect_eq!(bench.ask(&[2])?, [[1, 0xFF, 0, 0x71, 0, 0, 2, 0]]);
    stored_nothing(bench)
}

/// A count of bytes that wraps would find some of them right.
fn long_packets(bench: &mut Bench) -> Outcome {
    let place = bench.place(Memory::Data, 0);
    for (command, length, most) in [
        (load(place, &[9; 8]), 2, 512),
        (dump(place, 5), 5, 4096),
        (check(place, 6), 6, 256),
        (perform(Activity::Start, &[]), 0, 256),
        (write(Table::Simulation, &[1; 3]), 3, 256),
    ] {
        for extra in [1, 2, 4, 256, 512, 1024, 2048, 4096] {
            if extra <= most {
                let tail = command.iter().copied().cycle().take(extra);
                bench.refuse(&[command.clone(), tail.collect()].concat(), 0x74, length)?;
            }
        }
    }
    stored_nothing(bench)
}

fn unknown_activities_and_structures(bench: &mut Bench) -> Outcome {
    let high_bits = (5..16).map(|bit| 1 << bit | 8);
    for id in [0, 1, 2, 3, 12, 13, 14, 15, 17, 24]
        .into_iter()
        .chain(high_bits)
    {
        bench.refuse(&head(4, id, 2), 0x77, id)?;
    }
    for (id, own) in [
        (4, 5),
        (5, 0),
        (6, 5),
        (7, 0),
        (8, 0),
        (9, 0),
        (10, 0),
        (11, 0),
        (16, 1),
    ] {
        bench.refuse(&head(4, id, own ^ 1), 0x78, u32::from(own ^ 1))?;
        let too_long = [&head(4, id, own)[..], &vec![0; 4 * usize::from(own) + 4]].concat();
        bench.refuse(&too_long, 0x74, own.into())?;
    }
    for structure in (1..16).map(|bit| 1 << bit) {
        bench.refuse(&head(4, 8, structure), 0x78, structure.into())?;
    }
    stored_nothing(bench)
}

fn unknown_tables_and_their_sizes(bench: &mut Bench) -> Outcome {
    let high_bits = (8..16).map(|bit| 1 << bit | 0x81);
    for id in [0, 1, 0x19, 0x25, 0x43, 0x80, 0x88, 0x91, 0x98]
        .into_iter()
        .chain(high_bits)
    {
        bench.refuse(&head(6, id, 0), 0x76, id)?;
    }
    for (table, words) in [
        (Table::Selection1, 23),
        (Table::Selection4, 25),
        (Table::Spectroscopy, 24),
        (Table::Photometry, 52),
        (Table::Simulation, 0),
    ] {
        bench.refuse(&write(table, &vec![0; words]), 0x74, words as u32)?;
    }
    for length in (2..16).map(|bit| 1 << bit | 3) {
        let mut command = write(Table::Simulation, &[1; 3]);
        command[6..8].copy_from_slice(&u16::to_be_bytes(length));
        bench.refuse(&command, 0x74, length.into())?;
    }
    stored_nothing(bench)
}
