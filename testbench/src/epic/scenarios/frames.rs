//! How frames start, and the settings that they keep.

use feegate_icd::epic::Mode;
use feegate_icd::epic::hbr::Header;
use feegate_icd::epic::lbr::Command;

use super::{EOF, EOI, EOL, Entry, entry};
use crate::epic::bench::Bench;
use crate::epic::board::sdd::{Burst, Shape};
use crate::epic::picture::Picture;
use crate::harness::{Outcome, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(header_fields),
        entry!(numbers_and_units),
        entry!(only_while_running),
        entry!(settings_are_kept),
        entry!(each_sdd_link),
        entry!(sdd_timing_limits),
    ]
}

/// Each stored bit of each set is sent with both values, and the EDU supplies the rest.
fn header_fields(bench: &mut Bench) -> Outcome {
    let first = (
        [0x0A10, 0x2955, 0x56AA, 0x0662, 0x6A5A],
        5,
        0x555,
        [0x155, 0x2AA, 610, 602],
        58,
    );
    let second = (
        first.0.map(|word: u16| !word),
        2,
        0xAAA,
        first.3.map(|side| 1023 - side),
        965,
    );
    for frame in 0..8 {
        let (words, ccd, threshold, window, integration) = [first, second][usize::from(frame % 2)];
        let (node, set, mode) = (
            frame >> 2,
            frame >> 1 & 1,
            Mode::ALL[usize::from(frame * 3 % 4)],
        );
        let gatti = if frame == 0 { 0 } else { 1 << frame };
        bench.stop()?;
        bench.send(Command::Node, &[(set << 1 | node).into()])?;
        bench.send(Command::Header, &words)?;
        bench.send(Command::Gatti, &[gatti])?;
        bench.enter(mode)?;
        let header = Header {
            gatti_is_zero: frame == 0,
            ccd,
            node,
            mode,
            threshold,
            frame,
            window,
            integration,
        };
        expect_eq!(bench.expose(&Picture::flat(2, 1, 0))?.header, header);
    }
    Ok(())
}

fn numbers_and_units(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Imaging)?;
    for number in 0..34 {
        let readout = bench.finish(&[EOI | EOF])?;
        expect_eq!(
            [readout.header.frame, readout.trailer.frame],
            [number % 16; 2]
        );
        expect_eq!(readout.trailer.edu, bench.rig.straps.edu_id);
    }
    for edu_id in [0, 1, 2, 4, 7] {
        bench.rig.straps.edu_id = edu_id;
        bench.rig.reset()?;
        bench.enter(Mode::Imaging)?;
        let trailer = bench.finish(&[EOI | EOF])?.trailer;
        expect_eq!((trailer.edu, trailer.frame), (edu_id, 0));
    }
    Ok(())
}

/// Words outside a frame are ignored, and a frame goes on when *run* is cleared.
fn only_while_running(bench: &mut Bench) -> Outcome {
    bench.set_threshold(20)?;
    bench.feed(&[EOI | 99, 99])?;
    bench.enter(Mode::Transparent)?;
    bench.feed(&[99, EOL | 99, EOF | 99, EOI | 1])?;
    bench.stop()?;
    let readout = bench.finish(&[EOL | 2, 3, EOF | 4, 99, EOF | 99])?;
    expect_eq!(
        readout.pixels,
        [(1, false), (2, true), (3, false), (4, true)]
    );
    bench.feed(&[EOI | EOF])?;
    bench.enter(Mode::Imaging)?;
    bench.expect_exact_frame(1)
}

/// A frame keeps the mode, node, set and Gatti number of its first pixel.
fn settings_are_kept(bench: &mut Bench) -> Outcome {
    for (node, threshold, offset) in [(2, 500, 40), (0, 20, 3)] {
        bench.send(Command::Node, &[node])?;
        bench.set_threshold(threshold)?;
        bench.send(Command::OffsetsX, &[0, offset])?;
        bench.send(Command::OffsetsY, &[0, 2 * offset])?;
    }
    bench.enter(Mode::Imaging)?;
    let words = Picture::flat(3, 3, 9)
        .with([(1, 1, 900), (2, 1, 100)])
        .words();
    bench.feed(&words[..1])?;
    bench.send(Command::Node, &[3])?;
    bench.send(Command::Gatti, &[50])?;
    bench.enter(Mode::Threshold)?;
    expect_eq!(bench.status()?, 0x2000 | 500);
    let kept = bench.finish(&words[1..])?;
    expect_eq!(kept.each(|event| (event.e1, event.e2)), [(891, 94)]);
    let next = bench.finish(&words)?;
    expect_eq!(next.each(|event| (event.e1, event.e2)), [(730, 0)]);
    expect_eq!([kept.header.node, next.header.node], [0, 1]);
    Ok(())
}

/// The other link's words are ignored, and the link changes only between frames.
fn each_sdd_link(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Transparent)?;
    for link in [0, 1, 0] {
        bench.link = link;
        bench.rig.queue(1 - link, [Burst::Word(0xFFFF); 40]);
        bench.feed(&[EOI | 0x555])?;
        bench.send(Command::Node, &[(1 - link as u16) << 2])?;
        bench.rig.send_pixels(1 - link, [])?;
        let readout = bench.finish(&[EOL | 0xAAA, EOF | 1])?;
        expect_eq!(readout.pixels, [(0x555, false), (0xAAA, true), (1, true)]);
    }
    Ok(())
}

/// The shortest levels, set-up and hold times and gaps, and a slow clock, on each link.
fn sdd_timing_limits(bench: &mut Bench) -> Outcome {
    bench.enter(Mode::Transparent)?;
    for link in 0..2 {
        bench.link = link;
        bench.send(Command::Node, &[(link as u16) << 2])?;
        for (low, high) in [
            (100, 150),
            (150, 100),
            (101, 150),
            (100, 213),
            (207, 100),
            (900, 777),
        ] {
            bench.rig.shape = Shape {
                low,
                high,
                word: 5003,
                is_tight: true,
            };
            let values = bench.random_words(24, 4095);
            let readout = bench.expose(&Picture::new(6, 4, |x, y| values[6 * y + x]))?;
            let seen: Vec<_> = readout.pixels.iter().map(|pixel| pixel.0).collect();
            expect_eq!(seen, values);
        }
    }
    Ok(())
}
