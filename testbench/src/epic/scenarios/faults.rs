//! Bad words, ragged frames and interruptions. An exact frame follows each.

use feegate_icd::epic::Mode;
use feegate_icd::epic::lbr::Command;
use rand::Rng;

use super::{EOF, EOI, EOL, Entry, INVALID, entry};
use crate::epic::bench::{Bench, RUN, THRESHOLD};
use crate::epic::board::sdd::Burst;
use crate::epic::picture::Picture;
use crate::harness::{Outcome, expect_eq, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(invalid_pixels),
        entry!(malformed_words),
        entry!(clock_without_sample),
        entry!(ragged_lines).clocks(150_000),
        entry!(first_line_too_long).clocks(150_000),
        entry!(another_start),
        entry!(starts_without_run),
        entry!(end_by_command).clocks(150_000),
        entry!(raz_in_a_frame).clocks(250_000),
        entry!(reset_in_a_frame).clocks(150_000),
    ]
}

/// They keep their place and their flags. Their energy is 0, with nothing subtracted.
fn invalid_pixels(bench: &mut Bench) -> Outcome {
    let bad = INVALID | 4095;
    let words = [EOI | bad, 9, EOL | bad, 9, 99, EOL | 9, bad, 9, EOF | bad];
    bench.send(Command::Gatti, &[7])?;
    bench.start(Mode::Transparent)?;
    let readout = bench.finish(&words)?;
    expect_eq!(
        readout.pixels[..4],
        [(0, false), (9, false), (0, true), (9, false)]
    );
    expect_eq!((readout.pixels[8], readout.trailer.count), ((0, true), 1));
    bench.enter(Mode::Imaging)?;
    expect_eq!(
        bench.finish(&words)?.each(|event| (event.e1, event.e3)),
        [(92, 8)]
    );
    bench.send(Command::Gatti, &[0])?;
    bench.expect_exact_frame(2)
}

/// Each is an invalid pixel with no flag, even if a counter of bits would wrap to 16.
fn malformed_words(bench: &mut Bench) -> Outcome {
    const LENGTHS: [u8; 14] = [0, 1, 8, 15, 17, 18, 20, 24, 31, 32, 33, 48, 80, 144];
    bench.start(Mode::Transparent)?;
    for link in [1, 0] {
        bench.link = link;
        bench.send(Command::Node, &[(link as u16) << 2])?;
        bench
            .rig
            .queue(link, [Burst::Malformed(17), Burst::Word(EOI | 1)]);
        for bits in LENGTHS {
            bench
                .rig
                .queue(link, [Burst::Malformed(bits), Burst::Word(5)]);
        }
        let pixels = bench.finish(&[EOF | 2])?.pixels;
        expect_eq!(pixels[1..29], [(0, false), (5, false)].repeat(14));
    }
    bench.enter(Mode::Imaging)?;
    bench.expect_exact_frame(2)
}

fn clock_without_sample(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Transparent)?;
    bench.rig.queue(
        0,
        [
            Burst::Unframed(EOI),
            Burst::Word(EOI | 1),
            Burst::Unframed(0xFFFF),
        ],
    );
    expect_eq!(bench.finish(&[EOF | 2])?.pixels, [(1, false), (2, true)]);
    bench.enter(Mode::Imaging)?;
    bench.expect_exact_frame(1)
}

/// The word with the early EOL, or without the one that is due, is the frame's last.
fn ragged_lines(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    for (index, last) in [4, 5, 6, 7, 8, 10, 11].into_iter().enumerate() {
        let (x, y) = (last % 4, last / 4);
        let mut words = Picture::flat(4, 5, 1)
            .with([(x, y, 99), (3, 4, 77)])
            .words();
        words[last] ^= EOL;
        words[last + 1] |= 500;
        let readout = bench.finish(&words)?;
        expect_eq!(readout.hits(), [(x as u16 + 2, y as u16 + 2, 99)]);
        expect_eq!((readout.trailer.overflow, readout.trailer.count), (true, 1));
        expect_eq!(bench.status()? >> 15, 1);
        bench.feed(&[EOI])?;
        expect_eq!(bench.status()? >> 15, 0);
        bench.finish(&[EOF])?;
        bench.expect_exact_frame((3 * index as u8 + 2) % 16)?;
    }
    Ok(())
}

fn first_line_too_long(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    let picture = Picture::flat(1030, 1, 0).with([(1023, 0, 50), (1024, 0, 60)]);
    let readout = bench.finish(&picture.words())?;
    expect_eq!(readout.hits(), [(1, 2, 50)]);
    expect_eq!((readout.trailer.overflow, readout.trailer.count), (true, 1));
    bench.expect_exact_frame(1)
}

/// An EOI comes early, or EOF is missing. The new frame is passed over and uses up a number.
fn another_start(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    for (index, length) in [1, 2, 3, 4, 8, 9].into_iter().enumerate() {
        let mut words = Picture::flat(3, 4, 1).words();
        words.truncate(length);
        words[length - 1] |= 99;
        words.extend(Picture::flat(3, 3, 500).words());
        let readout = bench.finish(&words)?;
        expect_eq!(readout.each(|event| event.e1), [99]);
        expect_eq!((readout.trailer.overflow, readout.trailer.count), (true, 1));
        bench.expect_exact_frame((3 * index as u8 + 2) % 16)?;
    }
    Ok(())
}

/// The first ends the frame, and the second comes in its last lines. Neither uses up a number.
fn starts_without_run(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    bench.feed(&Picture::flat(20, 3, 1).words()[..30])?;
    bench.stop()?;
    expect_eq!(bench.finish(&[EOI, EOI])?.trailer.overflow, true);
    bench.enter(Mode::Imaging)?;
    bench.expect_exact_frame(1)
}

/// After any word, with no flag; and while pixels come, of which the rest are ignored.
fn end_by_command(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    for (index, length) in [1, 2, 3, 4, 8, 9].into_iter().enumerate() {
        let mut words = Picture::flat(3, 4, 1).words();
        words[length - 1] |= 99;
        bench.feed(&words[..length])?;
        bench.send(Command::EndFrame, &[])?;
        let readout = bench.finish(&words[length..])?;
        expect_eq!(readout.each(|event| event.e1), [99]);
        expect_eq!(readout.trailer.overflow, false);
        expect_eq!(bench.report()?, 0x0933);
        bench.expect_exact_frame(2 * index as u8 + 1)?;
    }
    for _ in 0..8 {
        interrupt_a_frame(bench, Mode::Threshold as u16 | 12)?;
        bench.send(Command::EndFrame, &[])?;
        let readout = bench.finish(&[])?;
        expect_eq!(readout.events.len(), readout.trailer.count as usize);
        expect_that!(
            (9..30).contains(&readout.events.len()),
            "{readout:?} ends elsewhere"
        );
    }
    bench.enter(Mode::Imaging)?;
    bench.expect_exact_frame(4)
}

/// Starts 40 pixels that are all above, and returns at a random moment in the first ten.
fn interrupt_a_frame(bench: &mut Bench, mode: u16) -> Outcome {
    bench.send(Command::Mode, &[mode])?;
    bench.queue(&Picture::new(4, 10, |x, y| (100 + 4 * y + x) as u16).words());
    let pause = bench.random.random_range(100..1000);
    bench.rig.wait(pause)
}

/// In each mode and at each rate, the FIFO is emptied and the frame number starts again.
fn raz_in_a_frame(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    for mode in (0..16).filter(|mode| mode & RUN != 0).cycle().take(16) {
        interrupt_a_frame(bench, mode)?;
        bench.send(Command::Reset, &[])?;
        bench.rig.settle()?;
        let words = bench.rig.take_words();
        expect_that!(
            words.iter().all(|word| word >> 13 != 7),
            "{words:04x?} has a trailer"
        );
        expect_eq!(bench.status()?, (mode & 3) << 12 | THRESHOLD);
        expect_eq!(bench.read(Command::Mode, &[])?, [mode - RUN]);
        bench.enter(Mode::Imaging)?;
        bench.expect_exact_frame(0)?;
    }
    Ok(())
}

fn reset_in_a_frame(bench: &mut Bench) -> Outcome {
    bench.start(Mode::Imaging)?;
    for mode in (0..16).filter(|mode| mode & RUN != 0) {
        bench.pulse(true, false, 2)?;
        interrupt_a_frame(bench, mode)?;
        bench.rig.wait(1000)?;
        bench.rig.reset()?;
        bench.rig.take_words();
        expect_eq!(bench.status()?, 0x0FFF);
        bench.start(Mode::Imaging)?;
        bench.expect_exact_frame(0)?;
    }
    Ok(())
}
