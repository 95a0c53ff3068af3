//! The lengths and addresses that the core takes, and the first that it does not.

use feegate_icd::rmap::Request;
use feegate_icd::rmap::Status::{NotAuthorised, RmwDataLength, Success, VerifyBufferOverrun};
use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::spacewire::Packet;
use rand::Rng;

use super::{Bench, Entry};
use crate::harness::{Outcome, entry, expect_eq};
use crate::rmap::memory::NEVER;
use crate::rmap::packets::{EVERY_KIND, INCREMENTING, READ_MODIFY_WRITE, command, reply};

const LONGEST_TRANSFER: u32 = 16_384;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(verify_buffer),
        entry!(read_modify_write_lengths),
        entry!(longest_transfer).clocks(150_000),
        entry!(lengths_up_to_the_last_address),
        entry!(whole_words),
        entry!(extended_address),
        entry!(last_address),
    ]
}

/// A command whose header alone has `length`.
fn claiming(bench: &mut Bench, instruction: u8, address: u32, length: u32) -> Request {
    Request {
        length,
        ..bench.request(instruction, address, &[1; 8])
    }
}

/// A full buffer is stored, and anything longer is refused, whichever bit of the length makes it so.
pub fn verify_buffer(bench: &mut Bench) -> Outcome {
    let full = bench.settings.verify_bytes;
    for bytes in [full, full - 4, full] {
        let data = bench.random_bytes(bytes);
        let write = bench.request(VERIFIED_WRITE, 0x40, &data);
        bench.expect_reply(&write, Success, &[])?;
        let read = bench.request(READ, 0x40, &data);
        bench.expect_reply(&read, Success, &data)?;
    }
    for instruction in [VERIFIED_WRITE, VERIFIED_WRITE & !INCREMENTING] {
        let write = bench.request(instruction, 0x40, &vec![1; full + 4]);
        bench.expect_refusal(&write, VerifyBufferOverrun)?;
    }
    let lengths = (0..24).flat_map(|bit| [1 << bit, full as u32 + (1 << bit)]);
    for length in lengths.filter(|&length| length > full as u32) {
        let write = claiming(bench, VERIFIED_WRITE, 0x40, length);
        bench.expect_refusal(&write, VerifyBufferOverrun)?;
    }
    Ok(())
}

/// The lengths 2, 4 and 6 are lawful, but less than a word.
pub fn read_modify_write_lengths(bench: &mut Bench) -> Outcome {
    for length in 0..=17 {
        let request = bench.request(READ_MODIFY_WRITE, 0x40, &vec![0; length]);
        match length {
            0 | 8 => drop(bench.expect_reply(&request, Success, &vec![0; length / 2])?),
            2 | 4 | 6 => bench.expect_refusal(&request, NotAuthorised)?,
            _ => bench.expect_refusal(&request, RmwDataLength)?,
        }
    }
    for length in (4..24).flat_map(|bit| [1 << bit, 1 << bit | 8]) {
        let request = claiming(bench, READ_MODIFY_WRITE, 0x40, length);
        bench.expect_refusal(&request, RmwDataLength)?;
    }
    Ok(())
}

/// It ends at the last address, and so could not be a word later either.
fn longest_transfer(bench: &mut Bench) -> Outcome {
    let (address, data) = (
        LONGEST_TRANSFER.wrapping_neg(),
        bench.random_bytes(LONGEST_TRANSFER as usize),
    );
    bench.memory.usual_delays = 1..=1;
    bench.guard.rule = Box::new(|store| store.length >= LONGEST_TRANSFER as u16);
    for (instruction, returned) in [(UNVERIFIED_WRITE, &[][..]), (READ, &data)] {
        let request = bench.request(instruction, address, &data);
        bench.expect_reply(&request, Success, returned)?;
    }
    bench.guard.rule = Box::new(|_| true);
    for kind in [UNVERIFIED_WRITE, READ] {
        let late = claiming(bench, kind, address + 4, LONGEST_TRANSFER);
        bench.expect_refusal(&late, NotAuthorised)?;
        let lengths = (2..24).map(|bit| LONGEST_TRANSFER + (1 << bit));
        for length in lengths.chain((15..24).map(|bit| 1 << bit)) {
            for instruction in [kind, kind & !INCREMENTING] {
                let long = claiming(bench, instruction, 0, length);
                bench.expect_refusal(&long, NotAuthorised)?;
            }
        }
    }
    Ok(())
}

/// A read of any length may end at the last address, and not a word later. A silent memory cuts
/// each reply short behind its header, which has the length.
fn lengths_up_to_the_last_address(bench: &mut Bench) -> Outcome {
    let by_each_bit = (2..14).flat_map(|bit| [1 << bit, (LONGEST_TRANSFER - 4) ^ 1 << bit]);
    let others = [(); 16].map(|()| 4 * bench.core.random.random_range(2..LONGEST_TRANSFER / 4));
    for length in by_each_bit.chain(others) {
        let data = vec![0; length as usize];
        let read = bench.request(READ, length.wrapping_neg(), &data);
        bench.memory.next_delays.push_back(NEVER);
        let replies = bench.exchange(command(&read))?.replies;
        let header = Packet::eep(&reply(&read, Success, &data)[..12]);
        bench.core.expect_packets(&replies, &[header])?;
        if let Some(address) = read.address.checked_add(4) {
            bench.expect_refusal(&Request { address, ..read }, NotAuthorised)?;
        }
    }
    Ok(())
}

fn whole_words(bench: &mut Bench) -> Outcome {
    for odd in 1..4 {
        for instruction in EVERY_KIND {
            for data in [&[1; 8][..], &[]] {
                let request = bench.request(instruction, 0x40 + odd as u32, data);
                bench.expect_refusal(&request, NotAuthorised)?;
            }
        }
        for kind in [READ, UNVERIFIED_WRITE, VERIFIED_WRITE] {
            for (instruction, length) in [(kind, odd), (kind & !INCREMENTING, 4 + odd)] {
                let request = bench.request(instruction, 0x40, &vec![1; length]);
                bench.expect_refusal(&request, NotAuthorised)?;
            }
        }
    }
    Ok(())
}

fn extended_address(bench: &mut Bench) -> Outcome {
    for (bit, instruction) in (0..8).flat_map(|bit| EVERY_KIND.map(|kind| (bit, kind))) {
        let mut request = bench.request(instruction, 0x40, &[1; 8]);
        request.extended_address = 1 << bit;
        bench.expect_refusal(&request, NotAuthorised)?;
    }
    Ok(())
}

/// A transfer may reach the last word, or stay on it, but not pass it.
fn last_address(bench: &mut Bench) -> Outcome {
    const LAST: u32 = 0xFFFF_FFFC;
    for kind in [READ, UNVERIFIED_WRITE, VERIFIED_WRITE] {
        let returned = if kind == READ { &[0; 8][..] } else { &[] };
        // With any one bit of the address clear, there is room for a second word.
        let with_room = (2..32).map(|bit| (kind, LAST ^ 1 << bit));
        for (instruction, address) in with_room.chain([(kind & !INCREMENTING, LAST)]) {
            let request = bench.request(instruction, address, &[0; 8]);
            expect_eq!(bench.expect_reply(&request, Success, returned)?.len(), 2);
        }
        for (address, length) in [(LAST, 8), (LAST - 4, 12), (LAST - 60, 68)] {
            let request = bench.request(kind, address, &vec![0; length]);
            bench.expect_refusal(&request, NotAuthorised)?;
        }
    }
    // Its length is 8, but it reaches only four bytes.
    let request = bench.request(READ_MODIFY_WRITE, LAST, &[0; 8]);
    expect_eq!(bench.expect_reply(&request, Success, &[0; 4])?.len(), 2);
    Ok(())
}
