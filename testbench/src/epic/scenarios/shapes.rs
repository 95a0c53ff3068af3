//! The shapes that a frame may have, and the time that its last lines take.

use feegate_icd::epic::Mode;

use super::{EOF, EOI, EOL, Entry, entry};
use crate::epic::bench::Bench;
use crate::epic::board::sdd::Shape;
use crate::epic::picture::Picture;
use crate::epic::{CLOCK_NS, MICROSECOND};
use crate::harness::{Outcome, Size, expect_eq, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(smallest_shapes),
        entry!(end_inside_a_line),
        entry!(each_bit_of_the_width)
            .clocks(1_000_000)
            .size(Size::Full),
        entry!(coordinates_wrap).clocks(900_000).size(Size::Full),
        entry!(start_after_the_last_lines).clocks(250_000),
        entry!(start_during_the_last_lines),
        entry!(command_waits_for_the_last_lines),
    ]
}

/// Every frame up to 5 × 5, with its one event in the first or the last pixel.
fn smallest_shapes(bench: &mut Bench) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.start(Mode::Imaging)?;
    for (width, height) in (0..25).map(|index| (1 + index % 5, 1 + index / 5)) {
        let within = |side: usize| (width.min(side) * height.min(side)) as i16;
        for (x, y) in [(0, 0), (width - 1, height - 1)] {
            let readout = bench.expose(&Picture::flat(width, height, 1).with([(x, y, 99)]))?;
            expect_eq!(readout.hits(), [(x as u16 + 2, y as u16 + 2, 99)]);
            let sums = (within(2) - 1, within(3) - within(2));
            expect_eq!(readout.each(|event| (event.e3, event.e4)), [sums]);
        }
    }
    Ok(())
}

/// The rest of that line is outside the frame, whatever the frame before had there.
fn end_inside_a_line(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    for (length, e3, e4) in [(11, 5, 5), (12, 6, 5), (13, 7, 5), (14, 8, 5), (15, 8, 6)] {
        bench.expose(&Picture::flat(5, 5, 19))?;
        let mut words = Picture::flat(5, 4, 1).with([(2, 1, 99)]).words();
        words.truncate(length);
        words[length - 1] = EOF | [0, EOL][length % 2] | 1;
        let readout = bench.finish(&words)?;
        expect_eq!(readout.each(|event| (event.e3, event.e4)), [(e3, e4)]);
        expect_eq!(readout.trailer.overflow, false);
    }
    Ok(())
}

/// A line's last pixel and the next line's first are not neighbours.
fn each_bit_of_the_width(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    for width in (2..10)
        .flat_map(|bit| [1 << bit, (1 << bit) + 1])
        .chain([1023])
    {
        let picture = Picture::flat(width, 2, 2).with([(width - 1, 0, 50), (0, 1, 60)]);
        let readout = bench.expose(&picture)?;
        expect_eq!(
            readout.hits(),
            [((width as u16 + 1) % 1024, 2, 50), (2, 3, 60)]
        );
        expect_eq!(readout.each(|event| (event.e3, event.e4)), [(6, 4); 2]);
    }
    Ok(())
}

fn coordinates_wrap(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    let pixels = [(1021, 0, 31), (1023, 0, 32), (0, 1, 33), (1022, 2, 34)];
    let readout = bench.expose(&Picture::flat(1024, 3, 1).with(pixels))?;
    expect_eq!(
        readout.hits(),
        [(1023, 2, 31), (1, 2, 32), (2, 3, 33), (0, 4, 34)]
    );

    let pixels = [(0, 1021, 41), (0, 1023, 42), (0, 1024, 43), (1, 1026, 44)];
    let readout = bench.expose(&Picture::flat(2, 1027, 1).with(pixels))?;
    expect_eq!(readout.hits(), [(2, 1023, 41), (2, 2, 43), (3, 4, 44)]);
    expect_eq!(readout.each(|event| event.pattern), [0, 3, 0]);
    Ok(())
}

/// Sends an EOI that ends this many clocks from now.
fn start_in(bench: &mut Bench, clocks: u64) -> Outcome {
    bench.rig.wait(clocks - 16 * 250 / CLOCK_NS)?;
    bench.feed(&[EOI | EOF | 99])
}

/// The time allowed is enough even if every pixel of the last lines is an event.
fn start_after_the_last_lines(bench: &mut Bench) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.start(Mode::Threshold)?;
    for (width, pixels) in [
        (1, 1),
        (1, 4),
        (2, 5),
        (7, 21),
        (50, 50),
        (50, 101),
        (50, 150),
    ] {
        let mut words = Picture::flat(width, 4, 99).words();
        words.truncate(pixels);
        words[pixels - 1] |= EOF;
        bench.feed(&words)?;
        start_in(bench, 2 * MICROSECOND * (3 * width as u64 + 10))?;
        let counts: Vec<_> = bench
            .collect()?
            .iter()
            .map(|frame| frame.events.len())
            .collect();
        expect_eq!(counts, [pixels, 1]);
    }
    Ok(())
}

/// Such a frame is whole or passed over, and has a number either way. The first is far too soon.
fn start_during_the_last_lines(bench: &mut Bench) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.start(Mode::Imaging)?;
    let mut number = 0;
    for (width, delay) in [
        (100, 5),
        (8, 5),
        (8, 10),
        (8, 20),
        (8, 30),
        (8, 40),
        (8, 50),
        (8, 60),
    ] {
        bench.feed(
            &Picture::flat(width, 2, 1)
                .with([(width - 1, 1, 99)])
                .words(),
        )?;
        bench.rig.wait((delay - 4) * MICROSECOND)?;
        bench.feed(&Picture::flat(3, 3, 1).words())?;
        let frames = bench.collect()?;
        expect_eq!(frames[0].hits(), [(width as u16 + 1, 3, 99)]);
        expect_that!(
            width < 100 || frames.len() == 1,
            "200 pixels took under 5 µs"
        );
        bench.expect_exact_frame((number + 2) % 16)?;
        number += 3;
    }
    Ok(())
}

/// So a new threshold does not reach them.
fn command_waits_for_the_last_lines(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    let words = Picture::flat(300, 2, 0).with([(299, 1, 99)]).words();
    bench.feed(&words[..599])?;
    bench.stop()?;
    bench.feed(&words[599..])?;
    bench.set_threshold(100)?;
    expect_eq!(bench.finish(&[])?.hits(), [(301, 3, 99)]);
    expect_eq!(bench.status()?, 100);
    Ok(())
}
