//! Commands that the ports or the memory turn down.

use std::collections::BTreeMap;

use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::rmap::{Request, Status};
use feegate_icd::spacewire::Packet;

use super::{Bench, Entry};
use crate::harness::{Outcome, entry, expect_eq};
use crate::rmap::memory::{REFUSED_VALUE, SILENT_ADDRESS};
use crate::rmap::packets::{EVERY_KIND, bytes_of, command, reply};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(address_and_key),
        entry!(by_the_memory),
        entry!(silent_memory),
    ]
}

/// Every bit of both ports counts. A dropped packet is reported with status 0.
fn address_and_key(bench: &mut Bench) -> Outcome {
    bench.expect_dropped(Packet::eop([1, 2, 3]))?;
    for (bit, instruction) in (0..8).flat_map(|bit| EVERY_KIND.map(|kind| (bit, kind))) {
        let good = bench.request(instruction, 0x40, &[1; 8]);
        let other_target = Request {
            target: good.target ^ 1 << bit,
            ..good.clone()
        };
        bench.expect_refusal(&other_target, Status::InvalidLogicalAddress)?;
        let other_key = Request {
            key: good.key ^ 1 << bit,
            ..good
        };
        bench.expect_refusal(&other_key, Status::InvalidKey)?;
    }
    expect_eq!(bench.memory.words.len(), 0);
    Ok(())
}

/// A write that is not allowed stores nothing; one with a refused value stores its other words.
fn by_the_memory(bench: &mut Bench) -> Outcome {
    const WRITABLE_FROM: u32 = 0x1000;
    bench.guard.rule = Box::new(|store| store.address >= WRITABLE_FROM);
    let forbidden = bench.request(UNVERIFIED_WRITE, WRITABLE_FROM - 4, &[1; 8]);
    bench.expect_refusal(&forbidden, Status::NotAuthorised)?;
    let data = bytes_of(&[REFUSED_VALUE, 5]);
    let partly = bench.request(UNVERIFIED_WRITE, WRITABLE_FROM, &data);
    bench.expect_reply(&partly, Status::GeneralError, &[])?;
    expect_eq!(bench.memory.words, BTreeMap::from([(WRITABLE_FROM + 4, 5)]));
    Ok(())
}

/// A write gets status 1, a read's reply ends with an EEP, and the next command works.
fn silent_memory(bench: &mut Bench) -> Outcome {
    for (instruction, length) in [(UNVERIFIED_WRITE, 8), (VERIFIED_WRITE, 4)] {
        let write = bench.request(instruction, SILENT_ADDRESS, &[1; 8][..length]);
        bench.expect_reply(&write, Status::GeneralError, &[])?;
    }
    let read = bench.request(READ, SILENT_ADDRESS - 4, &[0; 8]);
    let trace = bench.exchange(command(&read))?;
    let whole = reply(&read, Status::Success, &[0; 8]);
    (bench.core).expect_packets(&trace.replies, &[Packet::eep(&whole[..12 + 4])])?;
    expect_eq!(trace.failures, [1]);
    let read = bench.request(READ, SILENT_ADDRESS + 4, &[0; 4]);
    (bench.expect_reply(&read, Status::Success, &[0; 4])).map(drop)
}
