//! Packet sizes, and buffers that fill.

use feegate_icd::plato::MAX_TRANSFER;
use feegate_icd::plato::flight::{Mode, map};
use feegate_icd::plato::packet::Kind;
use rand::Rng;

use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(small_packet_sizes).clocks(200_000),
        entry!(large_packet_sizes)
            .clocks(5_000_000)
            .size(Size::Full),
        entry!(seven_lines_to_a_packet)
            .clocks(1_800_000)
            .size(Size::Full),
        entry!(a_full_buffer_holds_the_line)
            .clocks(1_900_000)
            .size(Size::Full),
        entry!(stall_with_the_longest_packets)
            .clocks(3_100_000)
            .size(Size::Full),
        entry!(stall_with_the_shortest_packets)
            .clocks(3_200_000)
            .size(Size::Full),
        entry!(stall_in_a_pattern)
            .clocks(2_000_000)
            .size(Size::Full),
        entry!(sequence_numbers_run_high)
            .clocks(4_600_000)
            .size(Size::Full),
    ]
}

/// Side F sends one packet of the size that `packet_size` acts as, and one with the rest.
fn expect_sizes(bench: &mut Bench, sizes: &[(u32, u32)]) -> Outcome {
    start(
        bench,
        Mode::FullImage,
        TINY,
        &[(map::V_END, 4), (map::SENSOR_SEL, SIDE_F)],
    )?;
    for &(written, full) in sizes {
        let room = (full - 10) / 2;
        let columns = room / 5 + 1;
        bench.set(&[(map::H_END, columns - 1), (map::PACKET_SIZE, written)])?;
        let frame = bench.readout()?;
        expect_eq!(
            (written, packet_sizes(&frame)),
            (written, vec![full, 10 + 2 * (5 * columns - room)])
        );
        expect_lines(&frame, SIDE_F, 0..5, columns)?;
    }
    Ok(())
}

fn small_packet_sizes(bench: &mut Bench) -> Outcome {
    let below = [0, 1, 10, 31, 40, 41].map(|size| (size, 42));
    let within = [42, 43, 44, 45, 48, 64, 128, 256, 512, 1025, 2048].map(|size| (size, size & !1));
    expect_sizes(bench, &[&below[..], &within].concat())?;

    // Without its top bit, this would cut the last frame into the shortest packets.
    bench.set(&[(map::PACKET_SIZE, 0x8000 + 42)])?;
    expect_eq!(packet_sizes(&bench.readout()?), [2050]);
    Ok(())
}

fn large_packet_sizes(bench: &mut Bench) -> Outcome {
    let sizes = [
        (0x1000, 0x1000),
        (0x2AAA, 0x2AAA),
        (0x5555, 0x5554),
        (32_764, 32_764),
    ];
    expect_sizes(
        bench,
        &[
            &sizes[..],
            &[32_767, 32_768, 65_535].map(|size| (size, 32_766)),
        ]
        .concat(),
    )
}

/// Whole lines of both sides at the reset timing. Syncs and the longest read fall in its packets,
/// and the scoreboard times their answers.
fn seven_lines_to_a_packet(bench: &mut Bench) -> Outcome {
    const LINE: u64 = 9000 + 2295 * 34;
    bench.rig().set_scene(scene);
    bench.set(&[(map::V_END, 8), (map::SENSOR_SEL, BOTH_SIDES)])?;
    bench.enter_flight(Mode::FullImage)?;
    bench.sync()?;
    // The first pixel of the eighth line releases the first packet.
    bench.rig().wait(7 * LINE + 10_000)?;
    for _ in 0..100 {
        let pause = bench.random.random_range(100..200);
        bench.rig().wait(pause)?;
        bench.sync()?;
    }
    bench.dpu.read_memory(0x1000, MAX_TRANSFER)?;
    let frame = bench.collect()?;
    expect_eq!(packet_sizes(&frame), [32_140, 32_140, 9190, 9190]);
    expect_lines(&frame, BOTH_SIDES, 0..9, 2295)
}

/// The link has no credit for longer than the readout takes, and the lines wait for it.
fn stall(
    bench: &mut Bench,
    mode: Mode,
    sides: u32,
    rows: u32,
    columns: u32,
    packet_length: u32,
) -> Outcome {
    let setup = Setup {
        rows,
        columns,
        packet_length,
        overscan: 3,
        ..TINY
    };
    start(bench, mode, setup, &[(map::SENSOR_SEL, sides)])?;
    bench.rig().set_stalled(0, true);
    bench.sync()?;
    bench
        .rig()
        .wait(u64::from(rows * (16 + 34 * columns)) + 1000)?;
    let is_real = mode == Mode::FullImage;
    expect_that!(
        !is_real || bench.rig().is_clocking(),
        "all {rows} lines of {columns} were read"
    );
    bench.rig().set_stalled(0, false);
    let frame = bench.collect()?;
    if is_real {
        return expect_lines(&frame, sides, 0..rows, columns);
    }
    expect_eq!(
        frame.pixels(Kind::Image),
        [sides >> 1, sides & 1].map(|sent| sent * rows * columns)
    );
    Ok(())
}

/// The last line is one pixel too much for side E's buffer.
fn a_full_buffer_holds_the_line(bench: &mut Bench) -> Outcome {
    stall(bench, Mode::FullImage, SIDE_E, 9, 3641, 1034)
}

fn stall_with_the_longest_packets(bench: &mut Bench) -> Outcome {
    stall(bench, Mode::FullImage, BOTH_SIDES, 10, 4096, 32_766)
}

/// Four thousand of them wait.
fn stall_with_the_shortest_packets(bench: &mut Bench) -> Outcome {
    stall(bench, Mode::FullImage, BOTH_SIDES, 340, 99, 42)
}

/// On side F. A pixel that did not wait would overwrite another.
fn stall_in_a_pattern(bench: &mut Bench) -> Outcome {
    stall(bench, Mode::FullImagePattern, SIDE_F, 33, 1021, 5000)
}

/// The link is down for most of the readout, whose lost packets use up their numbers.
fn sequence_numbers_run_high(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 130,
        columns: 1024,
        packet_length: 42,
        ..TINY
    };
    start(bench, Mode::FullImage, setup, &[])?;
    bench.peer().stop();
    bench.await_silence()?;
    bench.sync()?;
    bench.rig().wait(127 * (16 + 34 * 1024))?;
    bench.start_links()?;
    let last = bench.collect()?.headers().pop();
    expect_eq!(last.map(|header| header.sequence), Some(2 * 130 * 64));
    Ok(())
}
