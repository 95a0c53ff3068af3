//! The HBR link's rates, and the FIFO before it.

use feegate_icd::epic::Mode;
use feegate_icd::epic::lbr::{Command, block};
use rand::Rng;

use super::{EOF, EOI, Entry, entry};
use crate::epic::MICROSECOND;
use crate::epic::bench::{Bench, FAST, RUN, THRESHOLD};
use crate::epic::board::sdd::Shape;
use crate::epic::board::uart::Character;
use crate::epic::picture::Picture;
use crate::harness::{Outcome, Size, expect_eq, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(rate_changes_between_words),
        entry!(every_pixel_at_the_fastest_rate).clocks(250_000),
        entry!(densest_events_at_the_fastest_rate).clocks(300_000),
        entry!(pixels_overflow).clocks(300_000),
        entry!(events_overflow).clocks(200_000),
        entry!(overflow_in_one_of_the_cycles)
            .clocks(500_000)
            .size(Size::Full),
        entry!(header_does_not_fit)
            .clocks(250_000)
            .size(Size::Full)
            .runs(4),
        entry!(end_of_frame_is_under_execution),
        entry!(commands_end_a_frame_that_overflows)
            .clocks(900_000)
            .size(Size::Full),
    ]
}

/// Runs with the HBR link at 500 kHz, and pixels at the fastest rate.
fn start_slowly(bench: &mut Bench, mode: Mode) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.set_threshold(THRESHOLD)?;
    bench.send(Command::Mode, &[mode as u16 | RUN])
}

/// Each pixel is above, and greater than the one before.
fn ramp(width: usize, height: usize) -> Picture {
    Picture::new(width, height, |x, y| (100 + y * width + x) as u16)
}

fn rate_changes_between_words(bench: &mut Bench) -> Outcome {
    start_slowly(bench, Mode::Transparent)?;
    expect_eq!(bench.expose(&ramp(2, 2))?.pixels.len(), 4);
    bench.queue(&ramp(20, 15).words());
    for rate in [FAST, 0].repeat(6) {
        let pause = bench.random.random_range(0..800);
        bench.rig.wait(pause)?;
        bench.send(Command::Mode, &[RUN | rate])?;
    }
    bench.enter(Mode::Transparent)?;
    expect_eq!(bench.finish(&[])?.pixels.len(), 300);
    Ok(())
}

/// Twice the FIFO's words go through it, and the link keeps up with them.
fn every_pixel_at_the_fastest_rate(bench: &mut Bench) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.enter(Mode::Transparent)?;
    let values = bench.random_words(2100, 4095);
    bench.feed(&Picture::new(3, 700, |x, y| values[3 * y + x]).words())?;
    expect_eq!(bench.status()?, 0x0FFF);
    let pixels = (values.iter().enumerate()).map(|(index, &value)| (value, index % 3 == 2));
    expect_eq!(bench.finish(&[])?.pixels, pixels.collect::<Vec<_>>());
    Ok(())
}

/// As many events as fit the FIFO, from pixels that are all events or as close as peaks can be.
fn densest_events_at_the_fastest_rate(bench: &mut Bench) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.start(Mode::Threshold)?;
    for width in [1, 2, 8] {
        let readout = bench.expose(&ramp(width, 128 / width))?;
        expect_eq!(
            readout.each(|event| event.e1),
            (100..228).collect::<Vec<_>>()
        );
    }
    bench.enter(Mode::Imaging)?;
    let grid = Picture::new(23, 23, |x, y| if (x | y) % 2 == 0 { 99 } else { 1 });
    expect_eq!(bench.expose(&grid)?.events.len(), 144);
    Ok(())
}

/// The count still has every pixel. C-STAT shows the FIFO and the flag, until a frame has none.
fn pixels_overflow(bench: &mut Bench) -> Outcome {
    start_slowly(bench, Mode::Transparent)?;
    bench.feed(&ramp(50, 30).words())?;
    expect_eq!(bench.status()?, 0xC000 | THRESHOLD);
    bench.enter(Mode::Imaging)?;
    let readout = bench.finish(&[])?;
    let values: Vec<_> = readout.pixels.iter().map(|pixel| pixel.0).collect();
    // The link takes 36 µs for a word, and so sends about 208 while the frame comes.
    expect_that!(
        (1200..1230).contains(&values.len()),
        "{} pixels came",
        values.len()
    );
    expect_eq!(values[..1100], (100..1200).collect::<Vec<_>>());
    expect_eq!(
        (readout.trailer.overflow, readout.trailer.count),
        (true, 1500)
    );
    expect_eq!(bench.status()?, 0xB000 | THRESHOLD);
    bench.expect_exact_frame(1)?;
    expect_eq!(bench.status()?, 0x3000 | THRESHOLD);
    Ok(())
}

/// Events are dropped whole. RAZ-C clears the flag.
fn events_overflow(bench: &mut Bench) -> Outcome {
    start_slowly(bench, Mode::Threshold)?;
    bench.feed(&ramp(4, 200).words())?;
    bench.enter(Mode::Imaging)?;
    let readout = bench.finish(&[])?;
    let count = readout.events.len();
    expect_that!((180..195).contains(&count), "{count} events came");
    for (x, y, e1) in readout.hits() {
        expect_eq!(e1, 100 + 4 * (y - 2) + x - 2);
    }
    expect_eq!(
        (readout.trailer.overflow, readout.trailer.count),
        (true, 800)
    );
    expect_eq!(bench.status()? >> 14, 0b10);
    bench.send(Command::Reset, &[])?;
    expect_eq!(bench.status()? >> 14, 0);
    Ok(())
}

/// Each record has the flag since the one before, and a time record fits a FIFO that is full.
fn overflow_in_one_of_the_cycles(bench: &mut Bench) -> Outcome {
    start_slowly(bench, Mode::Timing)?;
    let value = |_, y: usize| 99 * u16::from(y % 2 == 1 && (1024..2046).contains(&y));
    let words = Picture::new(1, 3080, value).words();
    bench.feed(&words[..2000])?;
    expect_eq!(bench.status()? >> 14, 0b11);
    bench.feed(&words[2000..2048])?;
    bench.enter(Mode::Timing)?;
    expect_eq!(bench.status()? >> 14, 0b01);
    bench.feed(&words[2048..])?;
    bench.send(Command::EndFrame, &[])?;
    let readout = bench.finish(&[])?;
    let cycles: Vec<_> = readout
        .cycles
        .iter()
        .map(|(_, cycle)| (cycle.overflow, cycle.count))
        .collect();
    expect_eq!(cycles, [(false, 0), (true, 511), (false, 0)]);
    expect_eq!(readout.trailer.overflow, false);
    Ok(())
}

/// Frames are passed over until ten words have left, and each uses up a number. They leave the
/// overflow flag as it is.
fn header_does_not_fit(bench: &mut Bench) -> Outcome {
    start_slowly(bench, Mode::Transparent)?;
    bench.feed(&ramp(1, 1250).words())?;
    let pause = bench.random.random_range(0..72 * MICROSECOND);
    bench.rig.wait(pause)?;
    for frame in 1..8 {
        if frame == 2 {
            expect_eq!(bench.status()? >> 14, 0b11);
        } else {
            bench.rig.wait(66 * MICROSECOND)?;
        }
        bench.feed(&[EOI | EOF])?;
    }
    bench.enter(Mode::Imaging)?;
    let numbers: Vec<_> = bench
        .collect()?
        .iter()
        .map(|frame| frame.trailer.frame)
        .collect();
    expect_that!(
        matches!(numbers[..], [0, 3..=5] | [0, 3, 7]),
        "the frames are {numbers:?}"
    );
    bench.expect_exact_frame(8)
}

/// Until the FIFO is empty, every command but the report is refused and has no effect.
fn end_of_frame_is_under_execution(bench: &mut Bench) -> Outcome {
    start_slowly(bench, Mode::Transparent)?;
    bench.feed(&ramp(5, 9).words()[..42])?;
    expect_eq!(bench.status()? >> 14, 0b01);
    expect_eq!(bench.verdict(9, &[])?, 0x22);
    for (code, parameters) in [
        (0, &[][..]),
        (7, &[1]),
        (9, &[]),
        (10, &[]),
        (0x87, &[]),
        (0x7D, &[]),
    ] {
        expect_eq!(bench.rig.command(code, parameters)?, [0x3344]);
    }
    let damaged = Character::of_words(&[&block(10, &[])[..2], &[0]].concat());
    expect_eq!(bench.rig.exchange(&damaged, &[])?, [0x3311]);
    expect_eq!(bench.report()?, 0x0922);
    let readout = bench.finish(&[])?;
    expect_eq!(
        (readout.pixels.len(), readout.trailer.overflow),
        (42, false)
    );

    // The next frame's words do not make it start again.
    bench.feed(&ramp(3, 2).words())?;
    expect_eq!(bench.report()?, 0x0933);
    bench.enter(Mode::Imaging)?;
    bench.finish(&[])?;
    bench.expect_exact_frame(2)
}

/// RAZ-C leaves nothing of it. C-EOF's trailer fits, and the report waits for a full FIFO.
fn commands_end_a_frame_that_overflows(bench: &mut Bench) -> Outcome {
    let words = &ramp(3, 100).words()[..250];
    start_slowly(bench, Mode::Threshold)?;
    bench.feed(words)?;
    expect_eq!(bench.status()? >> 14, 0b11);
    bench.send(Command::Reset, &[])?;
    expect_eq!(bench.status()? >> 14, 0);
    let sent = bench.rig.take_words().len();
    expect_that!(sent < 45, "{sent} words came");

    start_slowly(bench, Mode::Threshold)?;
    bench.feed(words)?;
    bench.send(Command::EndFrame, &[])?;
    bench.rig.wait(1000 * 36 * MICROSECOND)?;
    expect_eq!(bench.report()?, 0x0922);
    let trailer = bench.finish(&[])?.trailer;
    expect_eq!(
        (trailer.frame, trailer.overflow, trailer.count),
        (0, true, 250)
    );
    expect_eq!(bench.report()?, 0x0933);
    bench.enter(Mode::Imaging)?;
    bench.expect_exact_frame(1)
}
