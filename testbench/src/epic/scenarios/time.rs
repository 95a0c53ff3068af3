//! The EDU's clock, and the cycles of timing mode.

use feegate_icd::epic::Mode;
use feegate_icd::epic::hbr::Time;
use feegate_icd::epic::lbr::Command;

use super::{EOF, EOI, EOL, Entry, entry};
use crate::epic::bench::{Bench, PULSE_CLOCKS};
use crate::epic::board::sdd::Shape;
use crate::epic::board::time::FINE_CLOCKS;
use crate::epic::picture::Picture;
use crate::harness::{Outcome, Size, expect_eq, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(stamp_of_the_first_pixel),
        entry!(coarse_time_is_reset),
        entry!(coarse_time_wraps).clocks(300_000),
        entry!(fine_time_counts).clocks(1_000_000).size(Size::Full),
        entry!(fine_time_stops_in_a_long_frame)
            .clocks(26_400_000)
            .size(Size::Full),
        entry!(flags_in_timing_mode),
        entry!(one_cycle).clocks(350_000),
        entry!(seventeen_cycles).clocks(1_900_000).size(Size::Full),
    ]
}

fn stamp(bench: &mut Bench) -> Outcome<Time> {
    Ok(bench.finish(&[EOI | EOF])?.trailer.time)
}

fn expect_time(time: Time, coarse: u16, fine: u64) -> Outcome {
    expect_that!(
        time.coarse == coarse && fine.abs_diff(time.fine.into()) <= 1,
        "the time is {time:?}, not {coarse} and {fine}"
    );
    Ok(())
}

/// Both times run from reset, and a pulse inside a frame does not change its stamp.
fn stamp_of_the_first_pixel(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Imaging)?;
    bench.feed(&[EOI])?;
    let fine = bench.rig.board.now() / FINE_CLOCKS;
    bench.pulse(true, false, PULSE_CLOCKS)?;
    bench.rig.wait(10 * FINE_CLOCKS)?;
    expect_time(bench.finish(&[EOF])?.trailer.time, 0, fine)?;
    expect_time(stamp(bench)?, 1, 11)
}

/// `tim_rst` holds it at 0 and leaves the fine time alone; only an edge of `tim_clk` counts.
fn coarse_time_is_reset(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Imaging)?;
    for _ in 0..3 {
        bench.pulse(true, false, 2 * FINE_CLOCKS)?;
    }
    expect_time(stamp(bench)?, 3, 4)?;
    bench.pulse(true, false, 4 * FINE_CLOCKS)?;
    bench.pulse(false, true, PULSE_CLOCKS)?;
    expect_time(stamp(bench)?, 0, 8)?;
    bench.pulse(true, false, PULSE_CLOCKS)?;
    bench.rig.wait(5 * FINE_CLOCKS)?;
    bench.pulse(true, true, PULSE_CLOCKS)?;
    expect_time(stamp(bench)?, 0, 0)?;
    bench.pulse(true, false, PULSE_CLOCKS)?;
    bench.send(Command::Reset, &[])?;
    bench.enter(Mode::Imaging)?;
    expect_eq!(stamp(bench)?.coarse, 1);
    Ok(())
}

/// Each bit is seen as it sets, with all below it just before. `tim_rst` clears them all.
fn coarse_time_wraps(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Imaging)?;
    for count in 1..=2 * 32_768 - 1_u32 {
        bench.pulse(true, false, 2)?;
        if count.is_power_of_two() || (count + 1).is_power_of_two() {
            bench.rig.wait(PULSE_CLOCKS)?;
            expect_time(stamp(bench)?, (count % 32_768) as u16, 0)?;
        }
    }
    bench.pulse(false, true, PULSE_CLOCKS)?;
    expect_eq!(stamp(bench)?.coarse, 0);
    Ok(())
}

/// Each stamp is taken in the middle of a count, where it must be exact.
fn fine_time_counts(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Imaging)?;
    let start = bench.rig.board.now();
    bench.pulse(true, false, PULSE_CLOCKS)?;
    for fine in [2, 5, 10, 21, 42, 85, 170, 341, 682, 1023] {
        bench
            .rig
            .wait(start + fine * FINE_CLOCKS + 300 - bench.rig.board.now())?;
        let time = stamp(bench)?;
        expect_eq!((time.coarse, u64::from(time.fine)), (1, fine));
    }
    bench.pulse(true, false, PULSE_CLOCKS)?;
    expect_time(stamp(bench)?, 2, 0)
}

/// The 1.3 s that it needs are spent on a cycle of 2¹⁸ pixels, whose stamp is just short of it.
fn fine_time_stops_in_a_long_frame(bench: &mut Bench) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.start(Mode::Timing)?;
    let words = Picture::flat(256, 1024, 21).words();
    bench.feed(&words[..400])?;
    bench.pulse(true, false, 2)?;
    bench.feed(&words[400..])?;
    bench.rig.wait(60 * FINE_CLOCKS)?;
    bench.send(Command::EndFrame, &[])?;
    let readout = bench.finish(&[])?;
    let (_, cycle) = readout.cycles[0];
    expect_eq!((cycle.count, readout.trailer.count), (1 << 18, 0));
    expect_time(cycle.time, 1, 32_718)?;
    expect_eq!(readout.trailer.time.fine, 32_767);
    bench.pulse(true, false, PULSE_CLOCKS)?;
    bench.enter(Mode::Imaging)?;
    expect_time(stamp(bench)?, 2, 2)
}

/// EOF is only an EOL, and an EOI means nothing. The trailer has the time of C-EOF.
fn flags_in_timing_mode(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Timing)?;
    bench.feed(&[EOI, EOF, EOI | 50, EOL, 0, EOF | EOL, EOI, EOI | EOF | 60])?;
    bench.pulse(true, false, 5 * FINE_CLOCKS)?;
    bench.send(Command::EndFrame, &[])?;
    let readout = bench.finish(&[])?;
    expect_eq!(readout.hits(), [(2, 3, 50), (3, 5, 60)]);
    expect_eq!(
        (readout.trailer.count, readout.trailer.overflow),
        (2, false)
    );
    expect_time(readout.trailer.time, 1, 11)?;

    // So an EOF that comes early makes a ragged line.
    bench.feed(&[EOI, EOL])?;
    bench.pulse(true, false, PULSE_CLOCKS)?;
    let trailer = bench.finish(&[EOF])?.trailer;
    expect_eq!((trailer.frame, trailer.overflow), (1, true));
    expect_time(trailer.time, 2, 0)
}

/// The time record parts the events at Y = 1023, and the count at the end of the 1024th line.
fn one_cycle(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Timing)?;
    let pixels = [
        (2, 1021, 51),
        (0, 1022, 52),
        (2, 1023, 53),
        (2, 1024, 30),
        (0, 1025, 54),
    ];
    let words = Picture::flat(3, 1026, 1).with(pixels).words();
    bench.feed(&words[..3 * 1023])?;
    bench.pulse(true, false, 2 * FINE_CLOCKS)?;
    bench.feed(&words[3 * 1023..])?;
    bench.send(Command::EndFrame, &[])?;
    let readout = bench.finish(&[])?;
    expect_eq!(
        readout.hits(),
        [(4, 1023, 51), (2, 0, 52), (4, 1, 53), (2, 3, 54)]
    );
    expect_eq!(readout.each(|event| event.e2), [0, 0, 30, 0]);
    expect_eq!(readout.cycles.len(), 1);
    let (events, cycle) = readout.cycles[0];
    expect_eq!((events, cycle.frame, cycle.count), (1, 0, 3));
    expect_eq!((readout.trailer.frame, readout.trailer.count), (1, 2));
    expect_time(cycle.time, 1, 4)
}

/// One column at the fastest rate, with `n` events in cycle `n`.
fn seventeen_cycles(bench: &mut Bench) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.start(Mode::Timing)?;
    let value =
        |_, y: usize| 99 * u16::from((y % 1024).is_multiple_of(60) && y % 1024 / 60 < y / 1024);
    let readout = bench.expose(&Picture::new(1, 17 * 1024, value))?;
    let cycles = readout
        .cycles
        .iter()
        .map(|&(events, cycle)| (events, cycle.frame, cycle.count));
    let due = (0..17).map(|cycle: usize| (cycle * (cycle + 1) / 2, cycle as u8 % 16, cycle as u32));
    expect_eq!(cycles.collect::<Vec<_>>(), due.collect::<Vec<_>>());
    expect_eq!((readout.trailer.frame, readout.trailer.count), (1, 0));
    Ok(())
}
