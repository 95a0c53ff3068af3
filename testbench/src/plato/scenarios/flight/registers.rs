//! The 27 words, and the areas round them.

use feegate_icd::plato::flight::map::{self, ANALOG_CHANNELS};
use feegate_icd::plato::{Camera, request};
use feegate_icd::rmap::{Request, Status, instruction};
use feegate_icd::spacewire::Packet;
use rand::Rng;

use super::super::{Entry, entry};
use super::steps::RESET_WORDS;
use crate::harness::{Outcome, Size, expect_eq};
use crate::plato::bench::Bench;
use crate::plato::{Dpu, ModelFee};

const LIST: u32 = 0x0080_0000;
const LIST_END: u32 = LIST + (1 << 20);
const MODE_WORD: usize = 0x54 / 4;
const HEADER_BYTES: usize = 16;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(reset_words).clocks(150_000),
        entry!(every_bit_is_stored),
        entry!(areas_at_their_edges).clocks(250_000),
        entry!(longest_requests).clocks(800_000).size(Size::Full),
        entry!(other_addresses_store_nothing).clocks(150_000),
        entry!(writes_across_borders),
        entry!(the_dpu_keeps_to_the_map),
    ]
}

/// Fills the words with these values, but for what would act at once. Gives what it wrote.
fn fill(bench: &mut Bench, mut words: [u32; 27]) -> Outcome<[u32; 27]> {
    words[MODE_WORD] &= !(1 << 31);
    if [7, 8].contains(&(words[MODE_WORD] >> 24 & 0xF)) {
        words[MODE_WORD] ^= 1 << 26;
    }
    bench
        .dpu
        .write_memory(0, words.map(u32::to_be_bytes).as_flattened())?;
    Ok(words)
}

/// CGSE's first read, after power-on and after a reset that finds every bit the other way.
fn reset_words(bench: &mut Bench) -> Outcome {
    bench.rig().set_analog(&[0x1234; ANALOG_CHANNELS])?;
    let mut expected = RESET_WORDS.to_vec();
    expected.resize(0x700 / 4, 0);
    expected.extend([0x1234_1234; 32]);
    expected.extend([1, 0, 0, 24]);
    expected.resize(2048 / 4, 0);
    for _ in 0..2 {
        expect_eq!(bench.read_words(0, 2048 / 4)?, expected);
        fill(bench, RESET_WORDS.map(|word| !word))?;
        bench.rig().reset()?;
        bench.await_fall_and_restart()?;
    }
    Ok(())
}

fn every_bit_is_stored(bench: &mut Bench) -> Outcome {
    let random: [u32; 27] = bench.random.random();
    for words in [random, random.map(|word| !word), [u32::MAX; 27], [0; 27]] {
        let written = fill(bench, words)?;
        expect_eq!(bench.read_words(0, 27)?, written);
    }
    bench
        .dpu
        .write_memory(0x54, &0x8012_3456_u32.to_be_bytes())?;
    expect_eq!(bench.read_words(0x54, 1)?, [0x0012_3456]);
    Ok(())
}

/// A header with no data: a write that its area takes gets as far as the early end.
fn takes(bench: &mut Bench, instruction: u8, address: u32, length: u32) -> Outcome<bool> {
    let write = Request {
        instruction,
        length,
        ..request::unverified_write(address, &[])
    };
    let status = bench.status_of(Packet::eop(&write.encode()[..HEADER_BYTES]))?;
    if status != Some(Status::EarlyEop) {
        expect_eq!(status, Some(Status::GeneralError));
    }
    Ok(status == Some(Status::EarlyEop))
}

fn areas_at_their_edges(bench: &mut Bench) -> Outcome {
    // The first and last word, whether a verified write is taken, and the longest unverified one.
    let areas = [
        ([0x000, 0x0FC], true, None),
        ([0x100, 0x6FC], false, Some(256)),
        ([0x700, 0x7FC], true, Some(256)),
        ([0x800, LIST - 4], true, Some(16_384)),
        ([LIST, 0x00FF_FFFC], false, Some(4096)),
        ([0x0100_0000, 0xFFFF_FFFC], true, Some(16_384)),
    ];
    let lengths = [
        0, 4, 8, 252, 256, 260, 384, 512, 1024, 2048, 4092, 4096, 4100, 8192, 16_384,
    ];
    for (edges, takes_verified, longest) in areas {
        for address in edges {
            for length in [0, 4, 8] {
                let is_taken = takes(bench, instruction::VERIFIED_WRITE, address, length)?;
                expect_eq!(
                    (address, length, is_taken),
                    (address, length, takes_verified && length == 4)
                );
            }
            for length in lengths {
                let is_taken = takes(bench, instruction::UNVERIFIED_WRITE, address, length)?;
                let fits = longest.is_some_and(|longest| length <= longest);
                expect_eq!((address, length, is_taken), (address, length, fits));
            }
        }
    }
    for address in (8..32).map(|bit| 1 << bit) {
        let is_unverified_area = (0x100..0x700).contains(&address) || address == LIST;
        let is_taken = takes(bench, instruction::VERIFIED_WRITE, address, 4)?;
        expect_eq!((address, is_taken), (address, !is_unverified_area));
        let is_taken = takes(bench, instruction::UNVERIFIED_WRITE, address | 0x700, 8192)?;
        expect_eq!(
            (address, is_taken),
            (address, address >= 0x800 && address != LIST)
        );
    }
    expect_eq!(bench.read_words(0, 27)?, RESET_WORDS);
    Ok(())
}

fn write(bench: &mut Bench, address: u32, data: &[u8]) -> Outcome<Status> {
    Ok(bench
        .dpu
        .send(request::unverified_write(address, data))?
        .status)
}

/// Each is carried out whole, and one that is a word too long stores nothing.
fn longest_requests(bench: &mut Bench) -> Outcome {
    let data: Vec<u8> = (0..16_384).map(|_| bench.random.random()).collect();
    for (address, length) in [(0x100, 256), (0x700, 256), (0x800, 16_384), (LIST, 4096)] {
        expect_eq!(write(bench, address, &data[..length])?, Status::Success);
    }
    expect_eq!(write(bench, LIST, &data[4..4104])?, Status::GeneralError);
    let read = bench.dpu.read_memory(LIST - 12_288, 16_384)?;
    expect_eq!(read, [&[0; 12_288], &data[..4096]].concat());
    expect_eq!(bench.read_words(0, 27)?, RESET_WORDS);
    // Indicate, status 1 and a running link.
    expect_eq!(bench.status_words()?, [0x121, 0, 0, 24]);
    Ok(())
}

/// No address one bit away from a word that stores is taken for it, in a write or in a read.
fn other_addresses_store_nothing(bench: &mut Bench) -> Outcome {
    bench.dpu.write_memory(LIST, &[1, 2, 3, 4])?;
    let near_words = (7..32)
        .filter(|&bit| 1 << bit != LIST)
        .flat_map(|bit| [1 << bit, 1 << bit | 0x54]);
    let near_list = (20..32)
        .map(|bit| LIST ^ 1 << bit)
        .filter(|&address| address != 0);
    let near_status = (8..32)
        .map(|bit| 0x78C ^ 1 << bit)
        .filter(|&address| address != LIST + 0x78C);
    for address in near_words
        .chain(near_list)
        .chain(near_status)
        .chain([0x6C, 0x70, 0x7C, 0xFC, 0x790, 0x7CC])
    {
        // At 0x54 it would be a mode, and at the status words anything.
        let word = 0x0412_3456_u32;
        let is_unverified =
            (0x100..0x700).contains(&address) || (LIST..0x0100_0000).contains(&address);
        let request = if is_unverified {
            request::unverified_write(address, &word.to_be_bytes())
        } else {
            request::verified_write(address, word)
        };
        expect_eq!(
            (address, bench.dpu.send(request)?.status),
            (address, Status::Success)
        );
        expect_eq!((address, bench.read_words(address, 1)?), (address, vec![0]));
    }
    expect_eq!(bench.read_words(0, 27)?, RESET_WORDS);
    expect_eq!(bench.read_words(LIST, 1)?, [0x0102_0304]);
    Ok(())
}

/// The first byte decides whether a write is taken, and each word's own address whether it is
/// stored. Addresses do not wrap.
fn writes_across_borders(bench: &mut Bench) -> Outcome {
    let data = [0x11, 0x11, 0x11, 0x11, 0x22, 0x22, 0x22, 0x22];
    bench.dpu.write_memory(LIST, &[0; 4])?;
    let housekeeping = bench.read_words(0x700, 1)?[0];
    for (address, after) in [
        (0x6FC, [0, housekeeping]),
        (0x7FC, [0, 0]),
        (LIST_END - 4, [0x1111_1111, 0]),
        (0x00FF_FFFC, [0, 0]),
        (0xFFFF_FFFC, [0, 0]),
    ] {
        expect_eq!(
            (address, write(bench, address, &data)?),
            (address, Status::Success)
        );
        expect_eq!(
            (address, bench.read_words(address, 2)?),
            (address, after.to_vec())
        );
    }
    expect_eq!(bench.read_words(LIST, 1)?, [0]);
    expect_eq!(write(bench, LIST - 4, &data)?, Status::Success);
    expect_eq!(bench.read_words(LIST - 4, 2)?, [0, 0x2222_2222]);
    expect_eq!(write(bench, 0, &data)?, Status::GeneralError);
    expect_eq!(bench.read_words(0, 27)?, RESET_WORDS);
    Ok(())
}

/// It cuts a write into pieces that the area takes, and sends nothing for a value that cannot fit.
fn the_dpu_keeps_to_the_map(bench: &mut Bench) -> Outcome {
    bench.dpu.write_memory(0xFC, &[1; 600])?;
    expect_eq!(bench.dpu.set(map::H_END, 4095_u32)?, 4095);
    let before = bench.rig().cycle();
    let problems = [
        bench.dpu.set(map::H_END, 4096_u32).err(),
        bench.dpu.set(map::OP_MODE, 1_u32).err(),
        bench.dpu.upload_list(0, LIST, &vec![0; 65_536]).err(),
        Dpu::new(ModelFee::new(Camera::Normal))
            .get(map::H_END)
            .err()
            .map(Into::into),
    ];
    expect_eq!(
        problems.map(|problem| problem
            .map(|problem| problem.to_string())
            .unwrap_or_default()),
        [
            "h_end is 4096, but must be from 0 to 4095",
            "op_mode cannot be written",
            "the list's length is 65536, but must be from 0 to 65535",
            "h_end is a field of the flight interface, but this DPU is for the draft's",
        ]
    );
    expect_eq!(bench.rig().cycle(), before);
    expect_eq!(bench.read_words(0x0C, 1)?, [0x0FFF_0000]);
    Ok(())
}
