//! Packets that are dropped, and headers that the standard has a status for.

use feegate_icd::rmap::instruction::{READ, VERIFIED_WRITE};
use feegate_icd::rmap::{PROTOCOL_ID, Request, Status};
use feegate_icd::spacewire::Packet;

use super::{Bench, Entry};
use crate::harness::{Outcome, entry, expect_eq};
use crate::rmap::packets::{
    EVERY_KIND, HEADER_BYTES, READ_MODIFY_WRITE, command, reply_address_bytes, reseal,
};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(empty_packets),
        entry!(cut_short),
        entry!(eep_straight_after),
        entry!(bad_crc),
        entry!(other_protocols),
        entry!(not_a_command),
        entry!(reserved_packet_type),
        entry!(unused_command_codes),
        entry!(first_fault_decides),
    ]
}

fn empty_packets(bench: &mut Bench) -> Outcome {
    for packet in [Packet::eop([]), Packet::eep([]), Packet::eop([])] {
        bench.offer(packet);
    }
    let read = bench.request(READ, 0x40, &[0; 4]);
    bench
        .expect_reply(&read, Status::Success, &[0; 4])
        .map(drop)
}

/// By an EOP or an EEP, after each byte of a header of each size.
fn cut_short(bench: &mut Bench) -> Outcome {
    for instruction in (0..4).flat_map(|field| EVERY_KIND.map(|kind| kind | field)) {
        let whole = command(&bench.request(instruction, 0x40, &[1; 8])).bytes;
        for bytes in 1..HEADER_BYTES + reply_address_bytes(instruction) {
            bench.expect_dropped(Packet::eop(&whole[..bytes]))?;
            bench.expect_dropped(Packet::eep(&whole[..bytes]))?;
        }
    }
    Ok(())
}

/// It is dropped even if the header would have been refused, or has length 0.
fn eep_straight_after(bench: &mut Bench) -> Outcome {
    for instruction in (0..4).flat_map(|field| EVERY_KIND.map(|kind| kind | field)) {
        let header_bytes = HEADER_BYTES + reply_address_bytes(instruction);
        for (length, key_error) in [(8, 0), (0, 0), (8, 1)] {
            let mut request = bench.request(instruction, 0x40, &[1; 8][..length]);
            request.key ^= key_error;
            bench.expect_dropped(Packet::eep(&command(&request).bytes[..header_bytes]))?;
        }
    }
    Ok(())
}

/// Each bit of a header counts, those of its reply address too. Only the two that say how long the
/// header is are left alone: another byte would be taken for the CRC, and might fit.
fn bad_crc(bench: &mut Bench) -> Outcome {
    for instruction in EVERY_KIND {
        let good = command(&bench.request(instruction | 1, 0x40, &[1; 8]));
        for bit in (0..8 * (HEADER_BYTES + 4)).filter(|bit| !matches!(bit, 16 | 17)) {
            let mut packet = good.clone();
            packet.bytes[bit / 8] ^= 1 << (bit % 8);
            bench.expect_dropped(packet)?;
        }
    }
    Ok(())
}

fn other_protocols(bench: &mut Bench) -> Outcome {
    for protocol in (0..=u8::MAX).filter(|&protocol| protocol != PROTOCOL_ID) {
        let mut packet = command(&bench.request(VERIFIED_WRITE, 0x40, &[1; 4]));
        packet.bytes[1] = protocol;
        reseal(&mut packet.bytes[..HEADER_BYTES]);
        bench.expect_dropped(packet)?;
    }
    Ok(())
}

/// The packet types 0b00, which is a reply, and 0b10.
fn not_a_command(bench: &mut Bench) -> Outcome {
    for instruction in (0x00..0x40).chain(0x80..0xC0) {
        let request = bench.request(instruction, 0x40, &[1; 8]);
        bench.expect_dropped(command(&request))?;
    }
    Ok(())
}

/// The packet type 0b11.
fn reserved_packet_type(bench: &mut Bench) -> Outcome {
    for instruction in 0xC0..=0xFF {
        let request = bench.request(instruction, 0x40, &[1; 8]);
        bench.expect_refusal(&request, Status::UnusedCommand)?;
    }
    Ok(())
}

/// Of the five, only 0b0110 has the reply bit.
fn unused_command_codes(bench: &mut Bench) -> Outcome {
    for code in [0b0000, 0b0001, 0b0100, 0b0101, 0b0110] {
        for field in 0..4 {
            let request = bench.request(0x40 | code << 2 | field, 0x40, &[1; 8]);
            bench.expect_refusal(&request, Status::UnusedCommand)?;
        }
    }
    Ok(())
}

/// Starts with every fault and a bad ending, and mends one at a time.
fn first_fault_decides(bench: &mut Bench) -> Outcome {
    let too_long = bench.settings.verify_bytes as u32 + 1;
    for (instruction, length, length_status) in [
        (READ_MODIFY_WRITE, 9, Status::RmwDataLength),
        (VERIFIED_WRITE, too_long, Status::VerifyBufferOverrun),
    ] {
        let good = bench.request(instruction, 0x40, &[]);
        let mut request = Request {
            target: !good.target,
            instruction: instruction | 0x80,
            key: !good.key,
            extended_address: 1,
            length,
            ..good.clone()
        };
        for status in [
            Status::InvalidLogicalAddress,
            Status::UnusedCommand,
            Status::InvalidKey,
            length_status,
            Status::NotAuthorised,
            Status::Eep,
        ] {
            let packet = Packet::eep([&command(&request).bytes[..HEADER_BYTES], &[1; 5]].concat());
            expect_eq!(bench.expect_reply_to(packet, &request, status, &[])?, []);
            match status {
                Status::InvalidLogicalAddress => request.target = good.target,
                Status::UnusedCommand => request.instruction = good.instruction,
                Status::InvalidKey => request.key = good.key,
                Status::NotAuthorised => request.extended_address = 0,
                _ => request.length = 0,
            }
        }
    }
    Ok(())
}
