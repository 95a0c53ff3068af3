//! Commands with a good header whose packet ends badly.

use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE};
use feegate_icd::rmap::{Request, Status};
use feegate_icd::spacewire::Packet;
use feegate_model::rmap::Access::Write;

use super::{Bench, Entry};
use crate::harness::{Outcome, entry, expect_eq};
use crate::rmap::memory::{NEVER, REFUSED_VALUE};
use crate::rmap::packets::{EVERY_KIND, HEADER_BYTES, STORING_KINDS, bytes_of, command};

const WORDS: [u32; 2] = [0x0102_0304, 0x0506_0708];

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(early_eop),
        entry!(error_end),
        entry!(bytes_left_over),
        entry!(bad_data_crc),
        entry!(against_the_memory),
    ]
}

fn two_words(bench: &mut Bench, instruction: u8) -> (Request, Vec<u8>) {
    let request = bench.request(instruction, 0x40, &bytes_of(&WORDS));
    let bytes = command(&request).bytes;
    (request, bytes)
}

/// Expects `status`, and no access but those of an unverified write's whole words.
fn expect_ending(bench: &mut Bench, packet: Packet, request: &Request, status: Status) -> Outcome {
    let words = match request.instruction {
        UNVERIFIED_WRITE => (packet.bytes.len() - HEADER_BYTES).min(request.data.len()) / 4,
        _ => 0,
    };
    expect_eq!(
        bench.expect_reply_to(packet, request, status, &[])?,
        [Write(0x40, WORDS[0]), Write(0x44, WORDS[1])][..words]
    );
    Ok(())
}

/// After each byte from the header's last to the data's last. Even no data has a CRC.
fn early_eop(bench: &mut Bench) -> Outcome {
    for instruction in STORING_KINDS {
        let (request, whole) = two_words(bench, instruction);
        for bytes in HEADER_BYTES..whole.len() {
            let packet = Packet::eop(&whole[..bytes]);
            expect_ending(bench, packet, &request, Status::EarlyEop)?;
        }
        let empty = bench.request(instruction, 0x40, &[]);
        let packet = Packet::eop(&command(&empty).bytes[..HEADER_BYTES]);
        expect_ending(bench, packet, &empty, Status::EarlyEop)?;
    }
    Ok(())
}

/// An EEP in the data, in place of the EOP, or after bytes that are left over.
fn error_end(bench: &mut Bench) -> Outcome {
    for instruction in EVERY_KIND {
        let (request, mut whole) = two_words(bench, instruction);
        whole.extend([0; 5]);
        for bytes in HEADER_BYTES + 1..=whole.len() {
            expect_ending(bench, Packet::eep(&whole[..bytes]), &request, Status::Eep)?;
        }
    }
    Ok(())
}

/// Zeros leave a CRC as good as it was; other bytes do not, and the status is the same.
fn bytes_left_over(bench: &mut Bench) -> Outcome {
    for instruction in EVERY_KIND {
        let (two_words, _) = two_words(bench, instruction);
        for request in [two_words, bench.request(instruction, 0x40, &[])] {
            for surplus in [&[0][..], &[0xFF], &[0; 4], &[7; 300]] {
                let packet = Packet::eop([&command(&request).bytes, surplus].concat());
                expect_ending(bench, packet, &request, Status::TooMuchData)?;
            }
        }
    }
    // A command among the bytes left over is not carried out.
    let (read, bytes) = two_words(bench, READ);
    let packet = Packet::eop(bytes.repeat(2));
    expect_ending(bench, packet, &read, Status::TooMuchData)
}

/// Each bit of the data, the mask and the CRC counts. An unverified write has stored by then.
fn bad_data_crc(bench: &mut Bench) -> Outcome {
    for instruction in STORING_KINDS {
        for length in [0, 8] {
            let request = bench.request(instruction, 0x40, &bytes_of(&WORDS)[..length]);
            let stored = usize::from(instruction == UNVERIFIED_WRITE) * length / 4;
            for bit in 0..8 * (length + 1) {
                let mut packet = command(&request);
                packet.bytes[HEADER_BYTES + bit / 8] ^= 1 << (bit % 8);
                let accesses =
                    bench.expect_reply_to(packet, &request, Status::InvalidDataCrc, &[])?;
                expect_eq!(accesses.len(), stored);
            }
        }
    }
    Ok(())
}

/// In an unverified write, a bad ending goes before a refused word, but after an unanswered one.
fn against_the_memory(bench: &mut Bench) -> Outcome {
    let write = bench.request(UNVERIFIED_WRITE, 0x40, &bytes_of(&[REFUSED_VALUE; 2]));
    let whole = command(&write).bytes;
    let (data, data_crc) = whole.split_at(whole.len() - 1);
    for (packet, status) in [
        (Packet::eep(whole.clone()), Status::Eep),
        (Packet::eop(data), Status::EarlyEop),
        (Packet::eop([&whole, data].concat()), Status::TooMuchData),
        (
            Packet::eop([data, &[!data_crc[0]]].concat()),
            Status::InvalidDataCrc,
        ),
    ] {
        bench.expect_reply_to(packet.clone(), &write, status, &[])?;
        for delays in [&[NEVER][..], &[1, NEVER]] {
            bench.memory.next_delays.extend(delays);
            let accesses =
                bench.expect_reply_to(packet.clone(), &write, Status::GeneralError, &[])?;
            expect_eq!(accesses.len(), delays.len());
        }
    }
    Ok(())
}
