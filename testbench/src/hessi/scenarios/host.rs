//! The memory, the commands and the packets' headers.

use feegate_icd::hessi::memory::{FILE_VERSION, HK_CYCLES, RAS_MODE, SAS_MODE};
use rand::Rng;

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::Cycle;
use crate::hessi::bench::{Bench, DARK, block, ids, star};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(memory_after_reset),
        entry!(every_word_is_stored).full(8),
        entry!(header_and_checksum),
        entry!(dump_lengths).cycles(5),
        entry!(each_bit_of_a_dump).full(7),
        entry!(hot_pixel_list),
        entry!(unknown_commands),
        entry!(only_three_addresses_spare_the_open_packet).full(15),
        entry!(open_packets_and_versions).cycles(7),
        entry!(sequence_counts).full(20),
        entry!(sequence_wrap).long(700),
    ]
}

const FIRST_PARAMETERS: [u16; 38] = [
    0, 0, 0, 1, 0, 0, 0, 2, 2, 5, 0, 1, 0, 0, 0, 128, 128, 128, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 1,
    0, 64, 32, 4, 0, 9, 32, 0,
];

/// The first write is offered while the core is still setting its memory up.
pub fn memory_after_reset(bench: &mut Bench) -> Outcome {
    let mut expected = [[0; 2048], [8191; 2048]].concat();
    expected[..38].copy_from_slice(&FIRST_PARAMETERS);
    expected[0x80..0x83].copy_from_slice(&[4, 0, 4096]);
    expect_eq!(block(&bench.dump(0, 4096)?, 280)?, expected);
    expect_eq!(block(&bench.command(2)?, 272)?, expected[..125]);
    expect_eq!(block(&bench.command(3)?, 274)?, [8191; 2048]);
    Ok(())
}

/// The time stands still, so no mode that is written starts a cycle.
fn every_word_is_stored(bench: &mut Bench) -> Outcome {
    let mut words: Vec<u16> = (0..4096).map(|_| bench.random.random()).collect();
    words[0x80] = 0;
    bench.fill(0, &words)?;
    words[0x80..0x83].copy_from_slice(&[4, 0, 4096]);
    expect_eq!(block(&bench.dump(0, 4096)?, 280)?, words);
    expect_eq!(block(&bench.command(3)?, 274)?, words[0x800..]);
    let file = block(&bench.command(2)?, 272)?;
    let hot: u32 = words[0x200..0x400]
        .iter()
        .map(|word| word.count_ones())
        .sum();
    expect_eq!(
        (&file[..125], file.len()),
        (&words[..125], 125 + hot as usize)
    );
    bench.rig.reset()?;
    memory_after_reset(bench)
}

fn header_and_checksum(bench: &mut Bench) -> Outcome {
    bench.fill(0x7FE, &[0xFFFF, 0x8000])?;
    bench.fill(0x81, &[0x7FE, 2])?;
    bench.rig.write(0x80, 4)?;
    let mut expected = [0; 549];
    expected[..12].copy_from_slice(&[0x918, 0xC000, 1091, 0, 0, 0, 2, 0x7FE, 2, 0, 0xFFFF, 0x8000]);
    expected[548] = 0x555C;
    expect_eq!(bench.rig.take_packets(), [expected]);
    Ok(())
}

fn dump_lengths(bench: &mut Bench) -> Outcome {
    bench.set(&[(FILE_VERSION, 77)])?;
    for (length, packets) in [
        (0, 0),
        (2, 1),
        (538, 1),
        (539, 2),
        (17_215, 32),
        (0x8002, 32),
    ] {
        let dump = bench.dump(0xAFFF, length)?;
        let words = block(&dump, 280)?;
        expect_eq!(
            (dump.len(), words.len()),
            (packets, length.min(17_216).into())
        );
        for packet in dump {
            expect_eq!(
                (packet.versions, &words[..2]),
                ([0xAFFF, words.len() as u16, 0], &[8191, 77][..])
            );
        }
    }
    Ok(())
}

/// Each word of the memory's upper half holds its own address.
fn each_bit_of_a_dump(bench: &mut Bench) -> Outcome {
    bench.hurry();
    bench.fill(0x800, &Vec::from_iter(0x800..0x1000))?;
    for bit in 0..16 {
        let start = 0x800 | 1 << bit;
        let words = block(&bench.dump(start, 1 << bit)?, 280)?;
        expect_eq!(
            (bit, words.len(), words[0]),
            (bit, 17_216.min(1 << bit), start % 4096)
        );
    }
    Ok(())
}

fn hot_pixel_list(bench: &mut Bench) -> Outcome {
    bench.mark_hot(3, &[0x2AA, 2047])?;
    bench.mark_hot(2, &[0x555])?;
    bench.mark_hot(1, &[15, 16])?;
    bench.mark_hot(0, &[0, 2047])?;
    let hot = [0x0800, 0x0FFF, 0x100F, 0x1010, 0x2555, 0x42AA, 0x47FF];
    expect_eq!(block(&bench.command(2)?, 272)?[125..], hot);
    // With 406 more the packet is just full, and no empty one may follow.
    bench.mark_hot(2, &Vec::from_iter(0..406))?;
    expect_eq!(bench.command(2)?.len(), 1);
    bench.mark_hot(2, &[512])?;
    expect_eq!(bench.command(2)?[1].data, [0x47FF]);
    Ok(())
}

fn unknown_commands(bench: &mut Bench) -> Outcome {
    bench.rig.sas_cycle(&[DARK; 3])?;
    bench.fill(0x81, &[0, 1])?;
    let one_bit_off = (3..16).flat_map(|bit| (1..=4).map(move |code| 1 << bit | code));
    for code in [0, 5, 6, 7].into_iter().chain(one_bit_off) {
        expect_eq!((code, bench.command(code)?), (code, vec![]));
    }
    expect_eq!(ids(&bench.flush()?), [200]);
    expect_eq!(bench.flush()?, []);
    Ok(())
}

/// A command's number anywhere else is a plain word: it restarts, and leaves the housekeeping open.
fn only_three_addresses_spare_the_open_packet(bench: &mut Bench) -> Outcome {
    bench.hurry();
    bench.watch([1000], &[(HK_CYCLES, 3)])?;
    for address in (2..12).map(|bit| 0x80 ^ 1 << bit).chain([0x7F, 0x83]) {
        bench.roll(&[DARK, star(1000), DARK])?;
        bench.fill(0x80, &[0, 1, 1])?;
        expect_eq!(bench.packets()?, []);
        bench.rig.write(address, 1)?;
        expect_eq!((address, ids(&bench.packets()?)), (address, vec![220]));
        // Some of them are thresholds.
        bench.rig.write(address, 8191)?;
    }
    Ok(())
}

/// The solar sensors tick once, and the roll sensor three times, in 512 units.
fn open_all_packets(bench: &mut Bench) -> Outcome<u64> {
    let (mut roll_lines, mut latest) = (vec![DARK, star(1000), DARK], 0);
    for _ in 0..4 {
        match bench.rig.next_cycle() {
            Some((Cycle::Sas, _)) => _ = bench.rig.sas_cycle(&[DARK; 3])?,
            _ => latest = bench.rig.ras_cycle(&roll_lines.remove(0))?,
        }
    }
    Ok(latest)
}

fn open_packets_and_versions(bench: &mut Bench) -> Outcome {
    bench.rig.step_time(bench.rig.time.now | 511)?;
    bench.watch([1000], &[(SAS_MODE, 1), (HK_CYCLES, 2)])?;
    bench.fill(0, &[0xA55A, 0x5AA5, 0xC33C, 1, 4])?;
    let latest = open_all_packets(bench)?;
    expect_eq!(bench.dump(0, 0)?, []);
    bench.set(&[(FILE_VERSION, 7)])?;
    let sent = bench.packets()?;
    expect_eq!(ids(&sent), [200, 220]);
    expect_eq!(
        [sent[0].versions, sent[1].versions],
        [[0xA55A, 0x5AA5, 0], [0xA55A, 0x5AA5, 0xC33C]]
    );
    // The housekeeping's packet was opened one cycle before the latest.
    for (code, time, last_version) in [(1, latest - 170, 0), (2, latest, 0), (3, latest, 0xC33C)] {
        let packet = bench.command(code)?.remove(0);
        expect_eq!(
            (packet.time, packet.versions),
            (time, [7, 0x5AA5, last_version])
        );
    }
    open_all_packets(bench)?;
    expect_eq!(ids(&bench.flush()?), [200, 220, 270]);
    bench.set(&[(RAS_MODE, 0)])
}

/// So many dumps of 32 packets, each followed by the parameters.
fn count_packets(bench: &mut Bench, dumps: u16) -> Outcome {
    for dump in 0..dumps {
        let counts: Vec<_> = bench
            .dump(0, 17_216)?
            .iter()
            .map(|packet| packet.sequence)
            .collect();
        expect_eq!(
            counts,
            Vec::from_iter((0..32).map(|index| (32 * dump + index) % 16_384))
        );
        expect_eq!(bench.command(2)?[0].sequence, dump);
    }
    Ok(())
}

fn sequence_counts(bench: &mut Bench) -> Outcome {
    count_packets(bench, 17)
}

fn sequence_wrap(bench: &mut Bench) -> Outcome {
    count_packets(bench, 513)
}
