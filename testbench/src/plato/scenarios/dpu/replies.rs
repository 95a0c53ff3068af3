//! What the DPU makes of replies that are wrong, late or not its own.

use std::time::Duration;

use feegate_icd::plato::{map, request};
use feegate_icd::rmap::{Status, crc};
use feegate_icd::spacewire::{End, Packet};

use super::requests::TIME_OUT;
use super::tamper::{at_once, expect_errors, failed, started};
use crate::harness::{Outcome, expect_eq};
use crate::plato::bench::Bench;
use crate::plato::{Connection, DpuError, Fault};

/// Inverts bits of a reply's header, and gives it the CRC that then fits.
fn forge(reply: &mut Packet, at: usize, bits: u8) {
    let crc_at = if reply.bytes.len() == 8 { 7 } else { 11 };
    reply.bytes[at] ^= bits;
    reply.bytes[crc_at] = crc(&reply.bytes[..crc_at]);
}

/// A well-formed read reply with no data.
fn empty(reply: &mut Packet) {
    forge(reply, 10, 4);
    reply.bytes.splice(12.., [0]);
}

/// Each is counted under its own code. One that cannot be matched to the request is ignored, so
/// the repeat follows the time-out; after any other it follows at once.
pub fn corrupt_replies_are_retried(bench: &mut Bench) -> Outcome {
    type Case = (fn(&mut Packet), &'static [(u8, u64)]);
    let of_any_reply: [Case; 12] = [
        (|reply| reply.bytes[4] ^= 1, &[(1, 1), (3, 1)]),
        (|reply| reply.bytes[7] ^= 0x80, &[(1, 1), (3, 1)]),
        (|reply| forge(reply, 4, 1), &[(5, 1)]),
        (|reply| forge(reply, 3, 4), &[(6, 1)]),
        (|reply| forge(reply, 3, 10), &[(6, 1)]),
        (|reply| forge(reply, 5, 1), &[(1, 1), (7, 1)]),
        (|reply| forge(reply, 2, 0x04), &[(8, 1)]),
        (|reply| forge(reply, 2, 0x40), &[(8, 1)]),
        (|reply| reply.bytes.push(0), &[(9, 1)]),
        (|reply| reply.bytes.truncate(6), &[(1, 1), (9, 1)]),
        (|reply| reply.end = End::Eep, &[(10, 1)]),
        (|reply| forge(reply, 0, 2), &[(11, 1)]),
    ];
    let of_a_read: [Case; 3] = [
        (|reply| reply.bytes[13] ^= 1, &[(4, 1)]),
        (|reply| reply.bytes[16] ^= 1, &[(4, 1)]),
        (empty, &[(9, 1)]),
    ];
    let reads = of_any_reply
        .iter()
        .chain(&of_a_read)
        .map(|case| (true, case));
    for (is_read, &(spoil, errors)) in reads.chain(of_any_reply.iter().map(|case| (false, case))) {
        let mut dpu = started(bench.camera)?;
        dpu.set_retries(3, Duration::ZERO)?;
        dpu.connection.edit_next(move |mut reply| {
            spoil(&mut reply);
            at_once([reply])
        });
        if is_read {
            expect_eq!(dpu.read(map::ID)?, bench.camera.id());
        } else {
            dpu.write(map::POWER, 3_u32)?;
        }
        expect_errors(&dpu, errors)?;
        expect_eq!(dpu.connection.transactions(), [1, 2]);
        let requests = &dpu.connection.requests;
        expect_eq!(requests[1].1[7..15], requests[0].1[7..15]);
        let is_ignored = dpu.errors().of(Fault::TimeOut) == 1;
        expect_eq!(dpu.connection.pauses()[0] == TIME_OUT, is_ignored);
    }
    Ok(())
}

/// IF-861. `send` alone makes one attempt and gives any status.
pub fn refusals_are_retried(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    dpu.set_retries(2, Duration::from_millis(1))?;
    let refusal = DpuError::Refused {
        address: map::MODE.address,
        status: Status::GeneralError,
        attempts: 3,
    };
    expect_eq!(dpu.write(map::MODE, 5_u32), Err(refusal));
    let reply = dpu.send(request::verified_write(map::MODE.address, 5_u32))?;
    expect_eq!(reply.status, Status::GeneralError);
    dpu.connection.edit_next(|_| at_once([]));
    expect_eq!(dpu.send(request::read(0, 4)), failed(Fault::TimeOut, 1));
    expect_eq!(dpu.connection.transactions(), [1, 2, 3, 4, 5]);
    expect_errors(&dpu, &[(1, 1), (6, 4)])?;
    dpu.clear_errors();
    expect_errors(&dpu, &[])
}

/// The reply to the first attempt comes while the second is open, with a value that is stale.
pub fn late_reply_is_not_taken(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    dpu.set_retries(1, Duration::ZERO)?;
    let mut is_first = true;
    dpu.connection.edit(move |_, mut reply| {
        if !std::mem::take(&mut is_first) {
            return vec![(TIME_OUT / 2, reply)];
        }
        reply.bytes[12..].fill(0);
        vec![(TIME_OUT + TIME_OUT / 4, reply)]
    });
    expect_eq!(dpu.read(map::ID)?, bench.camera.id());
    expect_eq!(dpu.connection.transactions(), [1, 2]);
    expect_errors(&dpu, &[(1, 1), (7, 1)])
}

/// Replies that come twice, or to packets sent past the DPU, fail no request.
pub fn stray_replies_are_only_counted(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    dpu.connection
        .edit_next(|reply| at_once([reply.clone(), reply]));
    expect_eq!(dpu.read(map::MODE)?, 7);
    expect_eq!(dpu.read(map::ID)?, bench.camera.id());
    expect_errors(&dpu, &[(7, 1)])?;

    for link in 0..bench.camera.links() {
        for stray in [request::read(0, 4), request::read(1, 4)] {
            dpu.connection.fee.send(link, Packet::eop(stray.encode()))?;
        }
    }
    expect_eq!(dpu.read(map::ID)?, bench.camera.id());
    expect_eq!(dpu.connection.transactions(), [1, 2, 3]);
    expect_errors(&dpu, &[(7, 1 + 2 * bench.camera.links() as u64)])
}
