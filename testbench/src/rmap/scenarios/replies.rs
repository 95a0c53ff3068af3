//! A reply's path, and its way out.

use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::rmap::{Request, Status};
use feegate_icd::spacewire::Packet;

use super::{Bench, Entry};
use crate::harness::{Outcome, entry, expect_eq};
use crate::rmap::packets::{
    EVERY_KIND, READ_MODIFY_WRITE, WITH_REPLY, bytes_of, command, command_via, reply,
};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(leading_zeros),
        entry!(path_of_a_refusal),
        entry!(none_asked_for),
        entry!(back_to_back),
    ]
}

/// Paths of every length in fields of every size. Zeros after the first other byte stay, and a field
/// of only zeros gives one.
fn leading_zeros(bench: &mut Bench) -> Outcome {
    const PATHS: [[u8; 12]; 3] = [
        [1, 2, 4, 8, 16, 32, 64, 128, 255, 254, 253, 252],
        [128, 0, 3, 0, 0, 6, 0, 0, 0, 0, 11, 0],
        [7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    ];
    for (instruction, field) in EVERY_KIND
        .map(|kind| [(kind, 1), (kind, 2), (kind, 3)])
        .concat()
    {
        for (bytes, path) in (0..=4 * field).flat_map(|bytes| PATHS.map(|path| (bytes, path))) {
            let request = bench.request(instruction | field as u8, 0x40, &[]);
            let replies = bench
                .exchange(command_via(&request, &path[..bytes]))?
                .replies;
            let path = if bytes == 0 { &[0] } else { &path[..bytes] };
            let expected = [path, &reply(&request, Status::Success, &[])].concat();
            (bench.core).expect_packets(&replies, &[Packet::eop(expected)])?;
        }
    }
    Ok(())
}

/// A refusal takes the path too, and the next reply has nothing left of it.
fn path_of_a_refusal(bench: &mut Bench) -> Outcome {
    const PATH: [u8; 9] = [9, 8, 7, 6, 0, 4, 3, 2, 1];
    for instruction in EVERY_KIND {
        let mut request = bench.request(instruction | 3, 0x40, &[1; 8]);
        request.key ^= 1;
        let replies = bench.exchange(command_via(&request, &PATH))?.replies;
        let expected = [&PATH[..], &reply(&request, Status::InvalidKey, &[])].concat();
        (bench.core).expect_packets(&replies, &[Packet::eop(expected)])?;
        bench.expect_refusal(&request, Status::InvalidKey)?;
        let without_path = Request {
            instruction,
            ..request
        };
        bench.expect_refusal(&without_path, Status::InvalidKey)?;
    }
    Ok(())
}

/// A write that asks for no reply gets none, not even its path, but `failed` still tells of a fault.
fn none_asked_for(bench: &mut Bench) -> Outcome {
    for kind in [UNVERIFIED_WRITE, VERIFIED_WRITE] {
        let mut write = bench.request(kind & !WITH_REPLY | 1, 0x40, &[1; 4]);
        let mut packet = command_via(&write, &[5, 6]);
        bench.expect_reply_to(packet.clone(), &write, Status::Success, &[])?;
        packet.bytes.pop();
        bench.expect_reply_to(packet, &write, Status::EarlyEop, &[])?;
        write.key ^= 1;
        bench.expect_refusal(&write, Status::InvalidKey)?;
    }
    Ok(())
}

/// Commands wait while a reply leaves, however slowly, and then see what those before them stored.
fn back_to_back(bench: &mut Bench) -> Outcome {
    for eagerness in [1.0, 0.5, 0.03] {
        bench.core.eagerness = [1.0, eagerness];
        let steps: [(u8, &[u32], &[u32]); 5] = [
            (UNVERIFIED_WRITE, &[1, 2], &[]),
            (READ_MODIFY_WRITE, &[0x70, 0x30], &[1]),
            (READ, &[0, 0], &[0x31, 2]),
            (VERIFIED_WRITE, &[4], &[]),
            (READ, &[0, 0], &[4, 2]),
        ];
        let mut expected = Vec::new();
        for (path, (instruction, data, returned)) in (1..).zip(steps) {
            let request = bench.request(instruction | 1, 0x40, &bytes_of(data));
            bench.offer(command_via(&request, &[path]));
            let reply = reply(&request, Status::Success, &bytes_of(returned));
            expected.push(Packet::eop([vec![path], reply].concat()));
        }
        let silent = bench.request(UNVERIFIED_WRITE & !WITH_REPLY, 0x40, &bytes_of(&[9]));
        bench.offer(command(&silent));
        let replies = bench.settle()?.replies;
        bench.core.expect_packets(&replies, &expected)?;
        expect_eq!(bench.memory.words[&0x40], 9);
    }
    Ok(())
}
