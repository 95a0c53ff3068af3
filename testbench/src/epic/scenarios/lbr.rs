//! The bytes and blocks of the command link.

use feegate_icd::epic::lbr::{Command, block};

use super::{Entry, entry};
use crate::epic::bench::Bench;
use crate::epic::board::uart::Character;
use crate::epic::rig::TIME_OUT_BITS;
use crate::harness::{Outcome, Size, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(wrong_checksums),
        entry!(lengths_out_of_range),
        entry!(longest_block).clocks(350_000),
        entry!(time_out_after_each_byte).clocks(160_000),
        entry!(pauses_within_the_time_out),
        entry!(bytes_before_a_block),
        entry!(bytes_without_a_stop_bit),
        entry!(glitches),
        entry!(deaf_while_answering),
        entry!(command_waits_for_the_tables),
        entry!(rate_errors),
        entry!(one_slow_command).at_9600_baud().clocks(200_000),
        (entry!(slow_answers).at_9600_baud().clocks(1_400_000)).size(Size::Full),
        (entry!(slow_time_out).at_9600_baud().clocks(4_400_000)).size(Size::Full),
    ]
}

fn set_gatti(number: u16) -> Vec<Character> {
    Character::of_words(&block(7, &[number]))
}

fn expect_answer(bench: &mut Bench, characters: &[Character], answer: u16) -> Outcome {
    expect_eq!(bench.rig.exchange(characters, &[])?, [answer]);
    Ok(())
}

fn expect_gatti(bench: &mut Bench, number: u16) -> Outcome {
    expect_eq!(bench.read(Command::Gatti, &[])?, [number]);
    Ok(())
}

/// Any one wrong bit is found, and the command has no effect, not even on the report.
fn wrong_checksums(bench: &mut Bench) -> Outcome {
    for bit in 0..16 {
        let mut words = block(7, &[0x5A]);
        words[2 + bit % 2] ^= 1 << bit;
        expect_answer(bench, &Character::of_words(&words), 0x3311)?;
    }
    for code in [4, 5, 6, 0xFD, 0x84] {
        let mut words = block(code, &[1; 5]);
        words[7] ^= 1;
        expect_answer(bench, &Character::of_words(&words), 0x3311)?;
    }
    expect_eq!(bench.report()?, 0x0033);
    expect_eq!(bench.read(Command::Header, &[])?[3..], [0, 0]);
    for table in [Command::OffsetsX, Command::OffsetsY] {
        expect_eq!(bench.read(table, &[5])?, [0; 5]);
    }
    expect_gatti(bench, 0)
}

fn lengths_out_of_range(bench: &mut Bench) -> Outcome {
    let one_bit_too_many = (2..16).map(|bit| 1027 + (1 << bit));
    let above_a_good_one = (11..16).map(|bit| 4 | 1 << bit);
    let lengths = [0, 1, 2, 1028, 0xFFFF].into_iter();
    for length in lengths.chain(one_bit_too_many).chain(above_a_good_one) {
        expect_answer(bench, &Character::of_words(&[0xFF07, length]), 0x3322)?;
    }
    expect_answer(bench, &set_gatti(1), 0x1107)
}

/// The execution report takes any parameters.
fn longest_block(bench: &mut Bench) -> Outcome {
    let parameters = bench.random_words(1024, 0xFFFF);
    expect_eq!(bench.rig.command(0xFD, &parameters)?, [0x44FD, 0x0033]);
    Ok(())
}

fn time_out_after_each_byte(bench: &mut Bench) -> Outcome {
    for bytes in 1..8 {
        expect_answer(bench, &set_gatti(9)[..bytes], 0x3333)?;
    }
    expect_gatti(bench, 0)
}

/// Each byte starts the time-out again.
fn pauses_within_the_time_out(bench: &mut Bench) -> Outcome {
    bench.rig.board.to_core.rate_error = 0.0;
    let mut characters = set_gatti(77);
    for index in [1, 2, 5, 7] {
        characters[index].pause = TIME_OUT_BITS - 12;
    }
    expect_answer(bench, &characters, 0x1107)?;
    expect_gatti(bench, 77)
}

/// They start no time-out either. A second and a third 0xFF are not the code.
fn bytes_before_a_block(bench: &mut Bench) -> Outcome {
    let near_misses = (0..8).map(|bit| Character::new(!(1 << bit)));
    let mut characters: Vec<_> = near_misses
        .chain([0, 0xFF, 0xFF].map(Character::new))
        .collect();
    characters[9].pause = TIME_OUT_BITS + 100;
    characters.extend(set_gatti(0xFF));
    expect_answer(bench, &characters, 0x1107)?;
    expect_gatti(bench, 0xFF)
}

/// One at each place in a block; and a line that stays low for three bytes.
fn bytes_without_a_stop_bit(bench: &mut Bench) -> Outcome {
    for place in 0..8 {
        for (byte, broken_bits) in [(0xFF, 1), (0x55, 1), (0, 21)] {
            let mut characters = set_gatti(place as u16);
            let broken = Character {
                broken_bits,
                ..Character::new(byte)
            };
            characters.insert(place, broken);
            expect_answer(bench, &characters, 0x1107)?;
        }
    }
    expect_gatti(bench, 7)
}

/// Were one taken for a start bit, the byte that follows it would be lost.
fn glitches(bench: &mut Bench) -> Outcome {
    let bit = bench.rig.straps.bit();
    for clocks in 1..=bit / 4 {
        bench.rig.wait(2 * bit)?;
        let now = bench.rig.board.now();
        bench.rig.board.to_core.glitch(now, clocks);
        let mut characters = set_gatti(clocks as u16);
        characters[0].pause = 1;
        expect_answer(bench, &characters, 0x1107)?;
        expect_gatti(bench, clocks as u16)?;
    }
    Ok(())
}

fn deaf_while_answering(bench: &mut Bench) -> Outcome {
    let read_header = Character::of_words(&block(0x84, &[]));
    let interruption = [set_gatti(1), set_gatti(2)].concat();
    expect_eq!(bench.rig.exchange(&read_header, &interruption)?.len(), 9);
    expect_gatti(bench, 0)
}

/// These end within 103 µs of reset. What they load is not then cleared.
fn command_waits_for_the_tables(bench: &mut Bench) -> Outcome {
    for table in [Command::OffsetsX, Command::OffsetsY] {
        bench.send(table, &[0xABC])?;
        expect_eq!(bench.read(table, &[2])?, [0xABC, 0]);
        bench.rig.reset()?;
        expect_eq!(bench.read(table, &[1])?, [0]);
        bench.rig.reset()?;
    }
    Ok(())
}

fn rate_errors(bench: &mut Bench) -> Outcome {
    for rate_error in [-0.025, 0.025] {
        bench.rig.board.to_core.rate_error = rate_error;
        for number in [0, 0x55, 0xAA, 0x7F, 0x80, 0xFF] {
            expect_answer(bench, &set_gatti(number), 0x1107)?;
            expect_gatti(bench, number)?;
        }
    }
    Ok(())
}

/// Short enough for lockstep.
fn one_slow_command(bench: &mut Bench) -> Outcome {
    bench.send(Command::Reset, &[])
}

/// Each kind of answer, to a sender that leaves the manual's t1 between its bytes.
fn slow_answers(bench: &mut Bench) -> Outcome {
    let mut characters = set_gatti(0xA5);
    characters.iter_mut().for_each(|sent| sent.pause = 1);
    expect_answer(bench, &characters, 0x1107)?;
    expect_gatti(bench, 0xA5)?;
    expect_eq!(bench.report()?, 0x0733);
    expect_answer(bench, &Character::of_words(&[0xFF00, 3, 0]), 0x3311)?;
    expect_answer(bench, &Character::of_words(&[0xFF00, 2]), 0x3322)
}

/// The manual's longest t1, 100 ms, is not too long.
fn slow_time_out(bench: &mut Bench) -> Outcome {
    let mut characters = set_gatti(1);
    characters[1].pause = 960;
    expect_answer(bench, &characters[..2], 0x3333)
}
