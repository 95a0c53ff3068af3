//! Settings and counts over their whole range, which small readouts leave untried.

use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::{HEADER_BYTES, Kind};
use feegate_icd::plato::request;
use feegate_icd::plato::{CCDS, COLUMNS, Camera, Mode, Side};
use feegate_icd::register::{Access, Rule};
use feegate_icd::rmap::Status;
use rand::Rng;

use super::windows::{SETUP, left, start};
use super::{Entry, entry};
use crate::harness::{Outcome, Size, expect_eq};
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(every_bit_of_each_limit).draft().clocks(500_000),
        entry!(windows_on_far_rows)
            .clocks(250_000)
            .full_on_flight(400_000),
        entry!(windows_on_far_columns)
            .clocks(150_000)
            .full_on_flight(200_000),
        entry!(far_partial_rows).draft().clocks(300_000),
        entry!(lists_anywhere)
            .clocks(200_000)
            .full_on_flight(250_000),
        entry!(every_bit_of_a_list_length)
            .clocks(200_000)
            .full_on_flight(250_000),
        entry!(long_lists_end_exactly)
            .only(Camera::Normal)
            .clocks(2_200_000)
            .full_on_flight(1_100_000)
            .size(Size::Full),
        entry!(long_lists_end_exactly).only(Camera::Fast),
        entry!(periods).draft().clocks(150_000),
        entry!(packet_lengths)
            .draft()
            .only(Camera::Normal)
            .clocks(500_000),
        entry!(many_dropped_packets)
            .draft()
            .only(Camera::Normal)
            .clocks(9_000_000)
            .size(Size::Full),
        entry!(many_dropped_packets)
            .draft()
            .only(Camera::Fast)
            .clocks(2_400_000)
            .size(Size::Full),
    ]
}

/// Between them, every bit is set and clear, and differs from its neighbours.
const ALTERNATING: [u32; 2] = [0x5555_5555, 0xAAAA_AAAA];

/// A value one bit away from either end of its range is taken or refused as the range says.
fn every_bit_of_each_limit(bench: &mut Bench) -> Outcome {
    let mut general = map::registers(bench.camera);
    general.retain(|spec| spec.access == Access::General && spec.rule != Some(Rule::Ordered));
    for spec in &general {
        let step = if spec.rule == Some(Rule::Even) { 2 } else { 1 };
        for limited in &spec.fields {
            let ends = [*limited.range.start(), *limited.range.end() / step * step];
            let bits = 0..limited.field.max().count_ones();
            for value in bits.flat_map(|bit| ends.map(|end| end ^ 1 << bit)) {
                let word = (spec.reset() & !limited.field.mask()) | limited.field.put(value);
                let write = request::unverified_write(spec.register.address, &word.to_be_bytes());
                expect_eq!(
                    (
                        spec.register.name,
                        word,
                        bench.dpu.send(write)?.status == Status::Success
                    ),
                    (
                        spec.register.name,
                        word,
                        limited.range.contains(&value) && value.is_multiple_of(step)
                    )
                );
            }
        }
    }
    Ok(())
}

/// Places at least two apart: across each power of two below `end`, and just before it.
fn carries(end: u32) -> Vec<u32> {
    (2..=end.ilog2())
        .map(|bit| (1 << bit) - 1)
        .chain([0x555, end - 2])
        .collect()
}

/// Windows of 2 × 2 that `place` puts at each of `carries(end)`, on each side of every link's CCD.
fn windows_at_carries(
    bench: &mut Bench,
    setup: Setup,
    end: u32,
    place: fn(u32) -> (u32, u32),
) -> Outcome {
    start(
        bench,
        Setup {
            window_width: 2,
            window_height: 2,
            ..setup
        },
    )?;
    let places = carries(end);
    let on_both_sides = |(x, y)| Side::BOTH.map(|side| Window { side, x, y });
    let windows: Vec<_> = places
        .iter()
        .copied()
        .map(place)
        .flat_map(on_both_sides)
        .collect();
    bench.load_windows(0, &windows)?;
    bench.share_first_list()?;
    expect_eq!(
        bench.readout()?.pixels(Kind::Image),
        [4 * places.len() as u32; 2]
    );
    Ok(())
}

fn windows_on_far_rows(bench: &mut Bench) -> Outcome {
    let rows = bench.camera.rows();
    windows_at_carries(
        bench,
        Setup {
            rows,
            columns: 2,
            ..SETUP
        },
        rows,
        |y| (0, y),
    )
}

fn windows_on_far_columns(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        rows: 2,
        columns: COLUMNS,
        overscan: 1,
        ..SETUP
    };
    windows_at_carries(bench, setup, COLUMNS, |x| (x, 0))
}

fn far_partial_rows(bench: &mut Bench) -> Outcome {
    bench.dpu.write(map::SIDE, Side::Left as u32)?;
    bench.enter(Mode::PartialReadout)?;
    let most = bench.camera.rows();
    for (first, last) in [
        (0x555, 0x55A),
        (0x8AA, 0x8B5),
        (most - 3, 0x1FFF),
        (0x2AA, 0x1000),
    ] {
        let rows = most.min(first + 20);
        bench.configure(Setup {
            rows,
            columns: 1,
            ..SETUP
        })?;
        bench.dpu.write(
            map::PARTIAL_ROWS,
            field::FIRST_ROW.put(first) | field::LAST_ROW.put(last),
        )?;
        expect_eq!(
            bench.readout()?.pixels(Kind::Image),
            [rows.min(last + 1) - first, 0]
        );
    }
    Ok(())
}

/// Each CCD's list, across each power of two of the memory.
fn lists_anywhere(bench: &mut Bench) -> Outcome {
    start(
        bench,
        Setup {
            rows: 2,
            columns: 4,
            ..SETUP
        },
    )?;
    let boundaries = (3..bench.camera.list_bytes().ilog2()).map(|bit| map::LIST_BASE + (1 << bit));
    for (turn, boundary) in (0..).zip(boundaries) {
        // Unlike the list before, so that a stale pointer shows.
        let words = list::words(bench.camera, &[left(1 + turn % 3, 1)]);
        bench.load_list_at(0, boundary - 2, &words)?;
        bench.share_first_list()?;
        for frame in 0..CCDS / bench.links() {
            bench.rig().sync(frame == 0)?;
            expect_eq!(bench.collect()?.pixels(Kind::Image), [3 - turn % 3, 0]);
        }
    }
    Ok(())
}

/// The list is the memory's last two words, so any length from 2 gives its one window.
fn every_bit_of_a_list_length(bench: &mut Bench) -> Outcome {
    start(bench, Setup::ONE_PIXEL)?;
    let words = list::words(bench.camera, &[left(0, 0)]);
    bench.load_list_at(0, map::LIST_BASE + bench.camera.list_bytes() - 4, &words)?;
    let bits = 0..bench.longest_list().count_ones();
    for length in bits.map(|bit| 1_u32 << bit).chain([0]) {
        bench.set_list_length(0, length)?;
        bench.share_first_list()?;
        for frame in 0..CCDS / bench.links() {
            bench.rig().sync(frame == 0)?;
            let pixels = bench.collect()?.pixels(Kind::Image);
            expect_eq!((length, pixels), (length, [u32::from(length >= 2), 0]));
        }
    }
    Ok(())
}

/// Each CCD's list has a window in its last word, and another just past it. The words between
/// were never written, so they are skipped.
fn long_lists_end_exactly(bench: &mut Bench) -> Outcome {
    // All ones, and more than the 115,000 windows of IF-905 take without their positions.
    const ENOUGH: u32 = 0x1_FFFF;
    let setup = Setup {
        rows: 3,
        columns: 3,
        window_width: 2,
        window_height: 2,
        ..SETUP
    };
    start(bench, setup)?;
    let length = (bench.camera.list_bytes() / 2 - 1)
        .min(bench.longest_list())
        .min(ENOUGH);
    let beyond = match bench.camera {
        Camera::Normal => left(2, 0),
        Camera::Fast => left(0, 2),
    };
    let words = list::words(bench.camera, &[left(0, 0), beyond]);
    bench.load_list_at(0, map::LIST_BASE + 2 * (length - 1), &words[1..])?;
    bench.load_list_at(0, map::LIST_BASE, &words[..1])?;
    bench.set_list_length(0, length)?;
    bench.share_first_list()?;
    for frame in 0..CCDS / bench.links() {
        bench.rig().sync(frame == 0)?;
        expect_eq!(bench.collect()?.pixels(Kind::Image), [4, 0]);
    }
    Ok(())
}

/// The scoreboard times every transfer and pixel to the clock.
fn periods(bench: &mut Bench) -> Outcome {
    bench.dpu.write(map::SIDE, Side::Left as u32)?;
    bench.enter(Mode::Calibration)?;
    for bits in ALTERNATING {
        bench.configure(Setup {
            rows: 2,
            columns: 3,
            pixel_period: bits & field::PIXEL_CLOCKS.max(),
            line_transfer: bits & field::TRANSFER_CLOCKS.max() >> 1,
            ..SETUP
        })?;
        expect_eq!(bench.readout()?.pixels(Kind::Image), [6, 0]);
    }
    Ok(())
}

/// A full packet and a short one from each side.
fn packet_lengths(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Windowing)?;
    for pixels in ALTERNATING.map(|bits| bits & 0x1FFF) {
        let packet_length = HEADER_BYTES as u32 + 2 * pixels;
        bench.configure(Setup {
            rows: 1,
            columns: pixels / 4 + 1,
            overscan: 4,
            packet_length,
            ..SETUP
        })?;
        let lengths: Vec<_> = bench.readout()?.headers()[1..]
            .iter()
            .map(|header| u32::from(header.length) / 2)
            .collect();
        let rest = 4 - pixels % 4;
        expect_eq!(lengths, [pixels, pixels, rest, rest]);
    }
    Ok(())
}

/// They use up their sequence numbers, and their count is exact all the way to its limit.
fn many_dropped_packets(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Calibration)?;
    let (mut lost, mut readouts) = (0, 0);
    while lost <= field::DROPPED_PACKETS.max() {
        readouts += 1;
        // One readout of a normal camera reaches the top bit of the sequence counter.
        let is_long = bench.camera == Camera::Normal && readouts == 20;
        let setup = Setup {
            rows: if is_long { 1030 } else { 34 },
            columns: 512,
            packet_length: 42,
            line_transfer: 128,
            ..SETUP
        };
        bench.configure(setup)?;
        (0..bench.links()).for_each(|link| bench.rig().stop(link));
        bench.rig().wait(3 * MICROSECOND)?;
        bench.sync()?;
        // The links come back for the last few packets, which are not always as many.
        let line = setup.columns * setup.pixel_period + setup.line_transfer;
        let stored = match bench.camera {
            Camera::Normal => 0,
            Camera::Fast => setup.rows * setup.line_transfer,
        };
        let early = bench.random.random_range(500..1500);
        bench
            .rig()
            .wait(u64::from(stored + setup.rows * line - early))?;
        bench.start_links()?;
        let arrived = bench.collect()?.headers();
        let on_a_link = 1 + setup.rows * setup.columns / 16;
        expect_eq!(
            arrived.last().map(|header| u32::from(header.sequence)),
            Some(on_a_link - 1)
        );
        lost += on_a_link * bench.links() as u32 - arrived.len() as u32;
        expect_eq!(
            bench.read_field(map::FLOW, field::DROPPED_PACKETS)?,
            lost.min(field::DROPPED_PACKETS.max())
        );
    }
    Ok(())
}
