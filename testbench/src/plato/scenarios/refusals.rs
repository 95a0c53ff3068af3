//! Each row of the table of RMAP refusals, and their order.

use feegate_icd::plato::map;
use feegate_icd::plato::{MAX_TRANSFER, Mode, request};
use feegate_icd::rmap::{Request, Status, crc, instruction};
use feegate_icd::spacewire::Packet;

use super::{Entry, entry};
use crate::harness::{Outcome, expect_eq, expect_that};
use crate::plato::bench::Bench;

const HEADER_BYTES: usize = 16;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(short_header),
        entry!(wrong_protocol).checks(&[850]),
        entry!(bad_header_crc).checks(&[828, 846]),
        entry!(not_a_command),
        entry!(eep_after_header),
        entry!(wrong_logical_address).checks(&[536, 849]),
        entry!(wrong_instruction)
            .checks(&[538, 835, 852])
            .clocks(300_000),
        entry!(wrong_key).checks(&[591, 848]),
        entry!(too_long).checks(&[587, 590, 854]),
        entry!(misaligned).checks(&[573, 827, 855]),
        entry!(verified_write_length).checks(&[584, 853]),
        entry!(wrong_area)
            .draft()
            .checks(&[578, 579, 580, 581, 844]),
        entry!(error_end),
        entry!(early_end),
        entry!(bytes_left_over),
        entry!(bad_data_crc).checks(&[828, 847]),
        entry!(unknown_mode).draft(),
        entry!(first_fault_decides).checks(&[836, 935]),
    ]
}

/// A request that would change the first word, which is the draft's MODE, were nothing wrong with it.
fn set_mode() -> Request {
    request::verified_write(map::MODE.address, Mode::Windowing)
}

/// The packet gets this status, or no reply if `None`. It is counted, and the first word is as it was.
fn expect_refusal(bench: &mut Bench, packet: Packet, status: Option<Status>) -> Outcome {
    if bench.is_flight() {
        // It has a flag, which can count only to one.
        bench.clear_errors()?;
    }
    let (count, last_status) = bench.bad_requests()?;
    let seen = bench.status_of(packet.clone())?;
    expect_that!(
        seen == status,
        "{packet:02x?} gave {seen:?}, not {status:?}"
    );
    let last_status = status.map_or(last_status, |status| status as u32);
    expect_eq!(bench.bad_requests()?, (count + 1, last_status));
    bench.expect_first_word_as_reset()
}

fn expect_status(bench: &mut Bench, request: Request, status: Status) -> Outcome {
    expect_refusal(bench, Packet::eop(request.encode()), Some(status))
}

/// `set_mode` with one byte of its header changed, under a CRC that is right.
fn with_header_byte(at: usize, value: u8) -> Packet {
    let mut bytes = set_mode().encode();
    bytes[at] = value;
    bytes[HEADER_BYTES - 1] = crc(&bytes[..HEADER_BYTES - 1]);
    Packet::eop(bytes)
}

fn short_header(bench: &mut Bench) -> Outcome {
    let bytes = set_mode().encode();
    for length in [1, 2, 8, HEADER_BYTES - 1] {
        expect_refusal(bench, Packet::eop(&bytes[..length]), None)?;
        expect_refusal(bench, Packet::eep(&bytes[..length]), None)?;
    }
    let with_reply_address = Request {
        instruction: instruction::READ | 1,
        ..set_mode()
    }
    .encode();
    expect_refusal(
        bench,
        Packet::eop(&with_reply_address[..HEADER_BYTES + 3]),
        None,
    )
}

fn wrong_protocol(bench: &mut Bench) -> Outcome {
    (0..8).try_for_each(|bit| expect_refusal(bench, with_header_byte(1, 1 ^ 1 << bit), None))
}

fn bad_header_crc(bench: &mut Bench) -> Outcome {
    for at in 0..HEADER_BYTES {
        let mut bytes = set_mode().encode();
        bytes[at] ^= 0x80 >> (at % 6);
        expect_refusal(bench, Packet::eop(bytes), None)?;
    }
    Ok(())
}

fn not_a_command(bench: &mut Bench) -> Outcome {
    [0x3C, 0xBC]
        .into_iter()
        .try_for_each(|instruction| expect_refusal(bench, with_header_byte(2, instruction), None))
}

/// Even a header that would be refused, or a read that needs nothing more, is dropped.
fn eep_after_header(bench: &mut Bench) -> Outcome {
    for request in [
        set_mode(),
        request::read(0, 4),
        Request {
            key: 0,
            ..set_mode()
        },
    ] {
        expect_refusal(bench, Packet::eep(&request.encode()[..HEADER_BYTES]), None)?;
    }
    Ok(())
}

fn wrong_logical_address(bench: &mut Bench) -> Outcome {
    (0..8).try_for_each(|bit| {
        expect_status(
            bench,
            Request {
                target: 0x51 ^ 1 << bit,
                ..set_mode()
            },
            Status::InvalidLogicalAddress,
        )
    })
}

/// Every other command is refused, in the form that its write bit asks for and with no path.
fn wrong_instruction(bench: &mut Bench) -> Outcome {
    let supported = [
        instruction::READ,
        instruction::UNVERIFIED_WRITE,
        instruction::VERIFIED_WRITE,
    ];
    for instruction in (0x40..=0x7F)
        .chain(0xC0..=0xFF)
        .filter(|code| !supported.contains(code))
    {
        let reply = bench.reply_to(Packet::eop(
            Request {
                instruction,
                ..set_mode()
            }
            .encode(),
        ))?;
        expect_eq!(
            reply.map(|reply| (reply.status, reply.instruction, reply.data)),
            Some((Status::UnusedCommand, instruction & 0x3F, vec![]))
        );
    }
    bench.expect_first_word_as_reset()
}

fn wrong_key(bench: &mut Bench) -> Outcome {
    (0..8).try_for_each(|bit| {
        expect_status(
            bench,
            Request {
                key: 0xD1 ^ 1 << bit,
                ..set_mode()
            },
            Status::InvalidKey,
        )
    })
}

fn too_long(bench: &mut Bench) -> Outcome {
    for length in [
        MAX_TRANSFER + 1,
        MAX_TRANSFER + 4,
        0x8000,
        0x1_0004,
        0x80_0004,
    ] {
        expect_status(
            bench,
            request::read(map::LIST_BASE, length),
            Status::TooMuchData,
        )?;
        expect_status(
            bench,
            Request {
                length,
                ..request::unverified_write(map::LIST_BASE, &[1; 4])
            },
            Status::TooMuchData,
        )?;
    }
    expect_eq!(bench.dpu.read_memory(map::LIST_BASE, 4)?, [0; 4]);
    Ok(())
}

fn misaligned(bench: &mut Bench) -> Outcome {
    for off in [1, 2] {
        expect_status(bench, request::read(0, 4 + off), Status::GeneralError)?;
        expect_status(bench, request::read(off, 4), Status::GeneralError)?;
        expect_status(
            bench,
            request::unverified_write(map::LIST_BASE, &vec![1; 4 + off as usize]),
            Status::GeneralError,
        )?;
        expect_status(
            bench,
            Request {
                address: off,
                ..set_mode()
            },
            Status::GeneralError,
        )?;
    }
    (0..8).try_for_each(|bit| {
        expect_status(
            bench,
            Request {
                extended_address: 1 << bit,
                ..set_mode()
            },
            Status::GeneralError,
        )
    })
}

fn verified_write_length(bench: &mut Bench) -> Outcome {
    [0, 8, 12].into_iter().try_for_each(|length| {
        expect_status(
            bench,
            Request {
                length,
                data: vec![0; length as usize],
                ..set_mode()
            },
            Status::GeneralError,
        )
    })
}

/// Each area takes only its own kind of write, and a write across a border stores nothing.
fn wrong_area(bench: &mut Bench) -> Outcome {
    let list_end = map::LIST_BASE + bench.camera.list_bytes();
    let one_bit_away = (4..32).map(|bit| 1 << bit);
    for address in one_bit_away.chain([
        map::CRITICAL.end,
        map::OVERSCAN.address,
        map::STATUS.address,
    ]) {
        expect_status(
            bench,
            request::verified_write(address, 2_u32),
            Status::GeneralError,
        )?;
    }
    let across = [
        map::GENERAL.start - 4,
        map::GENERAL.end - 4,
        map::LIST_BASE - 4,
        list_end - 4,
    ];
    for address in
        across
            .into_iter()
            .chain([map::MODE.address, map::STATUS.address, 0x10_0104, list_end])
    {
        let before = bench.dpu.read_memory(address, 8)?;
        expect_status(
            bench,
            request::unverified_write(address, &[0, 0, 0, 2, 0, 2, 0, 2]),
            Status::GeneralError,
        )?;
        expect_that!(
            address == map::STATUS.address || bench.dpu.read_memory(address, 8)? == before,
            "a refused write to {address:#x} stored something"
        );
    }
    expect_status(
        bench,
        request::unverified_write(map::GENERAL.end, &[]),
        Status::GeneralError,
    )
}

fn error_end(bench: &mut Bench) -> Outcome {
    let bytes = set_mode().encode();
    for length in HEADER_BYTES + 1..=bytes.len() {
        expect_refusal(bench, Packet::eep(&bytes[..length]), Some(Status::Eep))?;
    }
    expect_refusal(
        bench,
        Packet::eep([request::read(0, 4).encode(), vec![0]].concat()),
        Some(Status::Eep),
    )
}

/// An unverified write keeps the whole words that came.
fn early_end(bench: &mut Bench) -> Outcome {
    let bytes = set_mode().encode();
    for length in HEADER_BYTES..bytes.len() {
        expect_refusal(bench, Packet::eop(&bytes[..length]), Some(Status::EarlyEop))?;
    }
    let bytes = request::unverified_write(map::LIST_BASE, &[1, 2, 3, 4, 5, 6, 7, 8]).encode();
    expect_refusal(
        bench,
        Packet::eop(&bytes[..HEADER_BYTES + 7]),
        Some(Status::EarlyEop),
    )?;
    expect_eq!(
        bench.dpu.read_memory(map::LIST_BASE, 8)?,
        [1, 2, 3, 4, 0, 0, 0, 0]
    );
    Ok(())
}

fn bytes_left_over(bench: &mut Bench) -> Outcome {
    for request in [
        set_mode(),
        request::read(0, 4),
        request::unverified_write(map::LIST_BASE, &[9; 4]),
    ] {
        for extra in [1, 8] {
            expect_refusal(
                bench,
                Packet::eop([request.encode(), vec![0; extra]].concat()),
                Some(Status::TooMuchData),
            )?;
        }
    }
    expect_eq!(
        bench.dpu.read_memory(map::LIST_BASE, 8)?,
        [9, 9, 9, 9, 0, 0, 0, 0]
    );
    Ok(())
}

/// A verified write stores nothing; an unverified one has stored its words by then.
fn bad_data_crc(bench: &mut Bench) -> Outcome {
    for (bit, request) in (0..8).zip(
        [
            set_mode(),
            request::unverified_write(map::LIST_BASE, &[9; 4]),
        ]
        .iter()
        .cycle(),
    ) {
        let mut bytes = request.encode();
        bytes[HEADER_BYTES + 4] ^= 1 << bit;
        expect_refusal(bench, Packet::eop(bytes), Some(Status::InvalidDataCrc))?;
    }
    expect_eq!(bench.dpu.read_memory(map::LIST_BASE, 4)?, [9; 4]);
    Ok(())
}

fn unknown_mode(bench: &mut Bench) -> Outcome {
    [5_u32, 6].into_iter().try_for_each(|code| {
        expect_status(
            bench,
            request::verified_write(map::MODE.address, code),
            Status::GeneralError,
        )
    })
}

/// Starting from a request with every fault, mending the first shows the next.
fn first_fault_decides(bench: &mut Bench) -> Outcome {
    type Mend = fn(&mut Request, &Request);
    let good = request::unverified_write(map::OVERSCAN.address, &[0, 0, 0, 1, 0, 0, 0, 1]);
    let mut request = Request {
        target: 0,
        instruction: 0x68,
        key: 0,
        length: 0x8001,
        address: if bench.is_flight() { 0 } else { 0x700 },
        ..good.clone()
    };
    let mends: [(Status, Mend); 6] = [
        (Status::InvalidLogicalAddress, |request, good| {
            request.target = good.target
        }),
        (Status::UnusedCommand, |request, good| {
            request.instruction = good.instruction
        }),
        (Status::InvalidKey, |request, good| request.key = good.key),
        (Status::TooMuchData, |request, _| request.length = 9),
        (Status::GeneralError, |request, good| {
            request.length = good.length
        }),
        (Status::GeneralError, |request, good| {
            request.address = good.address
        }),
    ];
    for (status, mend) in mends {
        expect_refusal(
            bench,
            Packet::eep(&request.encode()[..HEADER_BYTES + 6]),
            Some(status),
        )?;
        mend(&mut request, &good);
    }
    let whole = good.encode();
    let bad_crc = [&whole[..whole.len() - 1], &[!whole[whole.len() - 1]]].concat();
    expect_refusal(
        bench,
        Packet::eep(&whole[..whole.len() - 1]),
        Some(Status::Eep),
    )?;
    expect_refusal(
        bench,
        Packet::eop(&whole[..whole.len() - 1]),
        Some(Status::EarlyEop),
    )?;
    expect_refusal(
        bench,
        Packet::eop([&bad_crc[..], &[0]].concat()),
        Some(Status::TooMuchData),
    )?;
    expect_refusal(bench, Packet::eop(bad_crc), Some(Status::InvalidDataCrc))?;
    if bench.is_flight() {
        expect_eq!(bench.status_of(Packet::eop(whole))?, Some(Status::Success));
        return Ok(());
    }
    expect_refusal(bench, Packet::eop(whole), Some(Status::GeneralError))
}
