//! Commands that succeed.

use feegate_icd::rmap::Status::Success;
use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::spacewire::Packet;
use feegate_model::rmap::Access::{Read, Write};
use rand::Rng;

use super::{Bench, Entry};
use crate::harness::{Outcome, entry, expect_eq};
use crate::rmap::packets::{
    EVERY_KIND, HEADER_BYTES, INCREMENTING, READ_MODIFY_WRITE, STORING_KINDS, bytes_of, command,
};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(standard_patterns),
        entry!(published_read_modify_write),
        entry!(random_accesses).runs(1),
        entry!(every_write_code),
        entry!(both_read_codes),
        entry!(masked_bits),
        entry!(length_zero),
        entry!(stored_on_arrival),
        entry!(held_until_the_end),
    ]
}

/// Both are in hexadecimal.
fn expect_exchange(bench: &mut Bench, command: &str, reply: &str) -> Outcome {
    let [command, reply] = [command, reply].map(|digits| {
        Packet::eop(hex::decode(digits.replace(' ', "")).expect("the patterns are hexadecimal"))
    });
    let replies = bench.exchange(command)?.replies;
    bench.core.expect_packets(&replies, &[reply])
}

/// The test patterns of annex A.4: a write and the read of it, and both again with a reply path.
fn standard_patterns(bench: &mut Bench) -> Outcome {
    const FIRST: &str = "0123456789abcdef1011121314151617 56";
    const SECOND: &str = "a0a1a2a3a4a5a6a7a8a9aaabacadaeaf b4";
    bench.identity = (0xFE, 0);
    expect_exchange(
        bench,
        &format!("fe016c00 67 0000 00a0000000 000010 9f {FIRST}"),
        "67012c00fe 0000 ed",
    )?;
    expect_exchange(
        bench,
        "fe014c00 67 0001 00a0000000 000010 c9",
        &format!("67010c00fe 0001 00 000010 6d {FIRST}"),
    )?;
    expect_exchange(
        bench,
        &format!("fe016e00 0099aabbccddee00 67 0002 00a0000010 000010 7f {SECOND}"),
        "99aabbccddee00 67012e00fe 0002 1d",
    )?;
    expect_exchange(
        bench,
        "fe014d00 99aabbcc 67 0003 00a0000010 000010 f7",
        &format!("99aabbcc 67010d00fe 0003 00 000010 52 {SECOND}"),
    )?;
    expect_eq!(bench.memory.words.get(&0xA000_0004), Some(&0x89AB_CDEF));
    Ok(())
}

/// Test pattern 5 of the C library `spacewire-rmap`.
fn published_read_modify_write(bench: &mut Bench) -> Outcome {
    bench.identity = (0xFE, 0);
    bench.memory.words.insert(0xA000_0010, 0xE099_A2A3);
    expect_exchange(
        bench,
        "fe015d00 00000088 67 0005 00a0000010 000008 c6 0702a000 0f83e0ff 1d",
        "88 67011d00fe 0005 00 000004 ff e099a2a3 7d",
    )?;
    expect_eq!(bench.memory.words[&0xA000_0010], 0xE71A_A200);
    Ok(())
}

/// From a byte on every clock to long pauses on both streams, with empty packets between.
fn random_accesses(bench: &mut Bench) -> Outcome {
    for round in 0..60 {
        let instruction = [VERIFIED_WRITE, UNVERIFIED_WRITE, UNVERIFIED_WRITE][round % 3];
        let words = bench.core.random.random_range(0..20);
        let address = 0x8000_0000 | bench.core.random.random::<u32>() & 0x7FFF_FF00;
        let data = bench.random_bytes(4 * words);
        bench.core.eagerness =
            [round & 1, round & 2].map(|is_slow| if is_slow == 0 { 1.0 } else { 0.2 });
        bench.offer(Packet::eop([]));
        let write = bench.request(instruction, address, &data);
        bench.expect_reply(&write, Success, &[])?;
        let read = bench.request(READ, address, &data);
        bench.expect_reply(&read, Success, &data)?;
    }
    Ok(())
}

/// Verified or not, with a reply or not, and incrementing or not.
fn every_write_code(bench: &mut Bench) -> Outcome {
    for instruction in (0x60..0x80).step_by(4) {
        let words: [u32; 3] = bench.core.random.random();
        let step = if instruction & INCREMENTING == 0 {
            0
        } else {
            4
        };
        let write = bench.request(instruction, 0xFFFC, &bytes_of(&words));
        expect_eq!(
            bench.expect_reply(&write, Success, &[])?,
            [0, 1, 2].map(|index| Write(0xFFFC + step * index, words[index as usize]))
        );
    }
    Ok(())
}

/// A read that keeps its address makes an access for each word all the same.
fn both_read_codes(bench: &mut Bench) -> Outcome {
    let [first, second]: [u32; 2] = bench.core.random.random();
    (bench.memory.words).extend([(0xFF_FFFC, first), (0x100_0000, second)]);
    let read = bench.request(READ, 0xFF_FFFC, &[0; 8]);
    expect_eq!(
        bench.expect_reply(&read, Success, &bytes_of(&[first, second]))?,
        [Read(0xFF_FFFC), Read(0x100_0000)]
    );
    let read = bench.request(READ & !INCREMENTING, 0xFF_FFFC, &[0; 12]);
    expect_eq!(
        bench.expect_reply(&read, Success, &bytes_of(&[first; 3]))?,
        [Read(0xFF_FFFC); 3]
    );
    Ok(())
}

/// A read-modify-write, with each bit in all eight cases of old value, data and mask.
fn masked_bits(bench: &mut Bench) -> Outcome {
    for turn in 0..8 {
        let [old, data, mask, new] = [0xF0, 0xCC, 0xAA, 0xD8].map(|cases: u8| {
            u32::from_be_bytes([0, 1, 3, 6].map(|lane| cases.rotate_left(turn + lane)))
        });
        bench.memory.words.insert(0x40, old);
        let request = bench.request(READ_MODIFY_WRITE, 0x40, &bytes_of(&[data, mask]));
        expect_eq!(
            bench.expect_reply(&request, Success, &old.to_be_bytes())?,
            [Read(0x40), Write(0x40, new)]
        );
    }
    Ok(())
}

fn length_zero(bench: &mut Bench) -> Outcome {
    for instruction in EVERY_KIND {
        for address in [0, 0xFFFF_FFFC] {
            let request = bench.request(instruction, address, &[]);
            expect_eq!(bench.expect_reply(&request, Success, &[])?, []);
        }
    }
    Ok(())
}

/// An unverified write stores each word without waiting for the byte after it.
fn stored_on_arrival(bench: &mut Bench) -> Outcome {
    let write = bench.request(UNVERIFIED_WRITE, 0x40, &bytes_of(&[1, 2, 3]));
    bench.offer(command(&write));
    bench.pause_after(HEADER_BYTES, 0)?;
    for words in 0..3 {
        bench.pause_after(3, 40)?;
        expect_eq!(bench.memory.words.len(), words);
        bench.pause_after(1, 40)?;
        expect_eq!(bench.memory.words.len(), words + 1);
    }
    Ok(())
}

/// While only the EOP is missing there is no reply, and only an unverified write has stored.
fn held_until_the_end(bench: &mut Bench) -> Outcome {
    for instruction in EVERY_KIND {
        bench.memory.words.clear();
        let packet = command(&bench.request(instruction, 0x40, &[1; 8]));
        let bytes = packet.bytes.len();
        bench.offer(packet);
        bench.pause_after(bytes, 2000)?;
        expect_eq!(
            (bench.core.from_core.len(), bench.core.arriving.len()),
            (0, 0)
        );
        expect_eq!(
            bench.memory.words.is_empty(),
            instruction != UNVERIFIED_WRITE
        );
        expect_eq!(bench.settle()?.replies.len(), 1);
        expect_eq!(
            bench.memory.words.is_empty(),
            !STORING_KINDS.contains(&instruction)
        );
    }
    Ok(())
}
