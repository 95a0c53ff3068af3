//! What the DPU sends, and when.

use std::time::Duration;

use feegate_icd::plato::Mode;
use feegate_icd::plato::map::{self, LIST_BASE};
use rand::Rng;

use super::tamper::{Tamper, at_once, expect_errors, failed, is_invalid, started};
use crate::harness::{Outcome, expect_eq, expect_that};
use crate::plato::bench::Bench;
use crate::plato::{Connection, Dpu, Fault};

pub const TIME_OUT: Duration = Duration::from_millis(100);

/// The CRC of ECSS-E-ST-50-52C a bit at a time, with no code in common with the DPU's.
fn with_crc(bytes: &[u8]) -> Vec<u8> {
    let step = |crc: u8, _| (crc >> 1) ^ if crc & 1 == 1 { 0xE0 } else { 0 };
    let crc = bytes
        .iter()
        .fold(0, |crc, byte| (0..8).fold(crc ^ byte, step));
    [bytes, &[crc]].concat()
}

/// Byte for byte the figures of IF-582, IF-585 and IF-588.
pub fn requests_have_the_printed_form(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    dpu.write(map::MODE, Mode::Windowing)?;
    dpu.write(map::GEOMETRY, 0x0102_0304_u32)?;
    expect_eq!(dpu.read(map::GEOMETRY)?, 0x0102_0304);
    dpu.write_memory(0x0080_0104, &[1, 2, 3, 4, 5, 6, 7, 8])?;
    dpu.write_memory(0x004, &[0, 0, 0, 2, 0, 0, 0, 5])?;
    let expected: [(u8, [u8; 4], u8, &[u8]); 6] = [
        (0x7C, [0, 0, 0, 0], 4, &[0, 0, 0, 2]),
        (0x6C, [0, 0, 1, 0], 4, &[1, 2, 3, 4]),
        (0x4C, [0, 0, 1, 0], 4, &[]),
        (0x6C, [0, 0x80, 1, 4], 8, &[1, 2, 3, 4, 5, 6, 7, 8]),
        (0x7C, [0, 0, 0, 4], 4, &[0, 0, 0, 2]),
        (0x7C, [0, 0, 0, 8], 4, &[0, 0, 0, 5]),
    ];
    expect_eq!(dpu.connection.requests.len(), expected.len());
    for (id, (instruction, address, length, data)) in (1..).zip(expected) {
        let start = [0x51, 0x01, instruction, 0xD1, 0x50, 0, id, 0];
        let mut bytes = with_crc(&[&start[..], &address, &[0, 0, length]].concat());
        if !data.is_empty() {
            bytes.extend(with_crc(data));
        }
        expect_eq!(dpu.connection.requests[usize::from(id) - 1].1, bytes);
    }
    expect_errors(&dpu, &[])
}

/// No request is for more than 16,384 bytes (IF-587, IF-590).
pub fn long_transfers_are_split(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    let length = bench.camera.list_bytes().min(40_000);
    let mut bytes: Vec<u8> = (0..length).map(|_| bench.random.random()).collect();
    dpu.write_memory(LIST_BASE, &bytes)?;
    bytes.resize(40_000, 0);
    expect_that!(
        dpu.read_memory(LIST_BASE, 40_000)? == bytes,
        "the memory does not hold what was written"
    );
    let length_of =
        |(_, bytes): &(_, Vec<u8>)| u32::from_be_bytes([0, bytes[12], bytes[13], bytes[14]]);
    let lengths: Vec<_> = dpu.connection.requests.iter().map(length_of).collect();
    let pieces = [16_384, 16_384, 7232];
    let written = if length == 40_000 {
        &pieces[..]
    } else {
        &[length]
    };
    expect_eq!(lengths, [written, &pieces].concat());
    Ok(())
}

pub fn bad_arguments_send_nothing(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    for odd in 1..4 {
        let refused = [
            is_invalid(dpu.read_memory(LIST_BASE + odd, 4)),
            is_invalid(dpu.read_memory(LIST_BASE, 4 + odd)),
            is_invalid(dpu.write_memory(LIST_BASE + odd, &[0; 4])),
            is_invalid(dpu.write_memory(LIST_BASE, &[0; 8][odd as usize..])),
        ];
        expect_eq!(refused, [true; 4]);
    }
    let refused = [
        is_invalid(dpu.read_memory(0xFFFF_C000, 0x4004)),
        is_invalid(dpu.upload_list(4, LIST_BASE, &[0])),
        is_invalid(dpu.upload_list(0, LIST_BASE + 1, &[0])),
        is_invalid(dpu.upload_list(0, LIST_BASE - 2, &[0])),
        is_invalid(dpu.upload_list(0, 0x00FF_FFFE, &[0, 0])),
        is_invalid(dpu.start([bench.camera.links()])),
    ];
    expect_eq!(refused, [true; 6]);
    expect_eq!(dpu.connection.requests.len(), 0);
    Ok(())
}

/// They wrap after 65,535, and each request waits for the reply before it (IF-826, IF-936).
pub fn transaction_ids_rise(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    let delay = Duration::from_millis(3);
    dpu.connection.edit(move |_, reply| vec![(delay, reply)]);
    dpu.read_memory(LIST_BASE, 40_000)?;
    for _ in 3..66_000 {
        dpu.write(map::POWER, 1_u32)?;
    }
    let expected: Vec<_> = (1..=66_000_u32).map(|count| count as u16).collect();
    expect_that!(
        dpu.connection.transactions() == expected,
        "the IDs do not rise by one"
    );
    let shortest = dpu.connection.pauses().into_iter().min();
    expect_that!(
        shortest >= Some(delay),
        "a request came {shortest:?} after another"
    );
    expect_errors(&dpu, &[])
}

pub fn upload_keeps_its_neighbours(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    for (offset, length) in [2, 4]
        .into_iter()
        .flat_map(|at| (0..5).map(move |n| (at, n)))
    {
        let mut memory: [u8; 16] = bench.random.random();
        dpu.write_memory(LIST_BASE, &memory)?;
        let words: Vec<u16> = (0..length).map(|_| bench.random.random()).collect();
        let ccd = length as usize % 4;
        dpu.upload_list(ccd, LIST_BASE + offset, &words)?;
        let bytes = words.iter().flat_map(|word| word.to_be_bytes());
        for (stored, byte) in memory[offset as usize..].iter_mut().zip(bytes) {
            *stored = byte;
        }
        expect_eq!(dpu.read_memory(LIST_BASE, 16)?, memory);
        expect_eq!(dpu.read(map::WINDOW_POINTER[ccd])?, LIST_BASE + offset);
        expect_eq!(dpu.read(map::WINDOW_LENGTH[ccd])?, length);
    }
    Ok(())
}

/// The wait ends although the request never leaves, and no second one piles up behind it.
pub fn nothing_leaves_before_the_start(bench: &mut Bench) -> Outcome {
    let mut dpu = Dpu::new(Tamper::new(bench.camera));
    dpu.set_retries(2, Duration::ZERO)?;
    expect_eq!(dpu.read(map::MODE), failed(Fault::NotSent, 3));
    let waited = dpu.connection.now();
    expect_that!(waited < 4 * TIME_OUT, "three attempts took {waited:?}");
    expect_eq!(dpu.connection.requests.len(), 1);

    dpu.start(0..bench.camera.links())?;
    for link in 0..bench.camera.links() {
        dpu.link = link;
        expect_eq!(dpu.read(map::ID)?, bench.camera.id());
    }
    expect_eq!(dpu.connection.pauses()[0], TIME_OUT);
    expect_eq!(dpu.connection.transactions()[..2], [1, 2]);
    expect_errors(&dpu, &[(2, 3), (7, 1)])
}

/// IF-843.
pub fn time_out_runs_from_the_end(bench: &mut Bench) -> Outcome {
    let mut dpu = started(bench.camera)?;
    dpu.set_retries(1, Duration::ZERO)?;
    let end_delay = Duration::from_millis(60);
    let just_in_time = end_delay + TIME_OUT - Duration::from_micros(10);
    dpu.connection.end_delay = end_delay;
    dpu.connection
        .edit(move |_, reply| vec![(just_in_time, reply)]);
    expect_eq!(dpu.read(map::ID)?, bench.camera.id());
    expect_errors(&dpu, &[])?;

    dpu.connection.edit_next(|_| at_once([]));
    expect_eq!(dpu.read(map::ID)?, bench.camera.id());
    expect_eq!(dpu.connection.pauses()[1..], [TIME_OUT]);
    expect_errors(&dpu, &[(1, 1)])
}

/// IF-863.
pub fn retries_are_bounded_and_spaced(bench: &mut Bench) -> Outcome {
    let longest = Duration::from_secs(10);
    let some = Duration::from_millis(bench.random.random_range(1..10_000));
    for (retries, interval) in [(0, longest), (1, Duration::ZERO), (5, some), (31, longest)] {
        let mut dpu = started(bench.camera)?;
        if retries > 0 {
            dpu.set_retries(retries, interval)?;
        }
        let refused = [
            is_invalid(dpu.set_retries(32, Duration::ZERO)),
            is_invalid(dpu.set_retries(3, longest + Duration::from_nanos(1))),
        ];
        expect_eq!(refused, [true; 2]);
        dpu.connection.edit(|_, _| at_once([]));
        expect_eq!(
            dpu.write(map::POWER, 1_u32),
            failed(Fault::TimeOut, retries + 1)
        );
        expect_eq!(
            dpu.connection.pauses(),
            vec![TIME_OUT + interval; retries as usize]
        );
        expect_errors(&dpu, &[(1, u64::from(retries) + 1)])?;
    }
    Ok(())
}
