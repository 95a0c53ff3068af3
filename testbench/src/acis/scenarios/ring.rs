//! The ring: its size, its end, and what happens when it is full.

use feegate_icd::acis::mailbox::{Command, Parameters, Processing};
use feegate_model::acis::Frame;
use rand::Rng;

use super::Entry;
use crate::acis::bench::{ANY, Bench, OVERCLOCK, SMALL, TINY, dark, flat, in_mode, lit};
use crate::acis::ring::Reading;
use crate::harness::{Outcome, Size, entry, expect_eq, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(exact_fit),
        entry!(wraps_at_every_word),
        entry!(full_at_every_word),
        entry!(a_drop_loses_nothing_else),
        entry!(dropped_histogram).size(Size::Full),
        entry!(slow_reader),
        entry!(each_size_bit).size(Size::Full).clocks(3_000_000),
    ]
}

/// An exposure of 22 words: 7 and 4 round one event.
fn one_event() -> Frame {
    lit(&TINY, &[(0, 1, 500)])
}

/// Eleven words, or 22, need a ring of one more.
fn exact_fit(bench: &mut Bench) -> Outcome {
    let cases: [(_, &[u32]); 7] = [
        (1, &[]),
        (2, &[]),
        (11, &[]),
        (12, &[0, 2]),
        (22, &[0, 2]),
        (23, &[0, 1, 2, 3]),
        (24, &[0, 1, 2, 3]),
    ];
    for (size, published) in cases {
        bench.rig.reset(size)?;
        bench.start_in_the_dark(&TINY)?;
        for frame in [dark(&TINY), one_event(), dark(&TINY), one_event()] {
            bench.send(&frame)?;
            bench.rig.settle()?;
        }
        expect_eq!((size, bench.expnums()?), (size, published.to_vec()));
    }
    Ok(())
}

fn wraps_at_every_word(bench: &mut Bench) -> Outcome {
    bench.rig.reset(37)?;
    bench.start_in_the_dark(&TINY)?;
    for count in 1..=37 {
        expect_eq!(bench.expose(&one_event())?.events(), [(0, 1)]);
        expect_eq!(bench.rig.ring.head(), 22 * count % 37);
    }
    Ok(())
}

/// The BEP frees one word after each frame. The head stays until all 45 words of an exposure with
/// a fiducial pair, an error and a 5 × 5 event have room.
fn full_at_every_word(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        nrows: 50,
        ..in_mode(Processing::Events5x5, TINY)
    };
    bench.rig.reset(46)?;
    bench.rig.ring.reading = Reading::Never;
    bench.order(Command::Fiducials, &[0])?;
    bench.start_in_the_dark(&block)?;
    for expnum in 0..=46 {
        bench.rig.upset(2 + expnum, 0, 1);
        bench.send(&lit(&block, &[(0, 1, 500)]))?;
        let fits = expnum % 46 == 0;
        expect_eq!(
            bench.expnums()?,
            Vec::from_iter(fits.then_some(expnum as u32))
        );
        expect_eq!(bench.bias(2 + expnum, 0)?, 4094);
        bench.rig.ring.read(usize::from(!fits));
    }
    Ok(())
}

/// Room that comes after a word found none does not save the exposure. Its overclocks still correct
/// the next, whose counts start from 0.
fn a_drop_loses_nothing_else(bench: &mut Bench) -> Outcome {
    bench.rig.reset(30)?;
    bench.rig.ring.reading = Reading::Never;
    bench.start_in_the_dark(&SMALL)?;
    bench.expose(&lit(&SMALL, &[(0, 0, 99)]))?;
    bench.rig.upset(0, 5, 1);
    let samples = flat(&SMALL, 900, OVERCLOCK + 3).samples();
    bench.rig.send_frame(&samples[..100])?;
    bench.rig.settle()?;
    bench.rig.ring.reading = Reading::AtOnce;
    bench.rig.dea.go_on(&samples[100..]);
    let next = bench.expose(&lit(&SMALL, &[(3, 3, 24)]))?;
    expect_eq!(
        (next.expnum, next.d_oclk, next.events()),
        (2, [3; 4], vec![(3, 3)])
    );
    expect_eq!((next.thresholds, next.parityerrs), (1, 0));
    Ok(())
}

/// Nothing of it is left in the next.
fn dropped_histogram(bench: &mut Bench) -> Outcome {
    let block = in_mode(Processing::Histogram, SMALL);
    bench.rig.reset(7 + 16_397 + 4 + 1)?;
    bench.rig.ring.reading = Reading::Never;
    bench.start(&block)?;
    for (room, fits) in [
        (0, true),
        (0, false),
        (9000, false),
        (7407, false),
        (1, true),
    ] {
        bench.rig.ring.read(room);
        let frame = bench.noise(&block, ANY);
        bench.send(&frame)?;
        expect_eq!(bench.exposures()?.len(), usize::from(fits));
    }
    Ok(())
}

/// The tail moves while exposures are written. Some are dropped, and the others are whole.
fn slow_reader(bench: &mut Bench) -> Outcome {
    let block = Parameters {
        nrows: 2,
        ..in_mode(Processing::ContinuousRaw, SMALL)
    };
    for clocks in [4, 9] {
        bench.rig.reset(bench.random.random_range(1200..1800))?;
        bench.rig.ring.reading = Reading::Every(clocks);
        bench.start(&block)?;
        for _ in 0..20 {
            let frame = bench.noise(&block, ANY);
            bench.send(&frame)?;
        }
        let published = bench.exposures()?.len();
        expect_that!((2..20).contains(&published), "{published} of 20 came");
    }
    Ok(())
}

/// Rings with each high bit of `ring_last` set.
/// The BEP waits until each is full, and the next exposure then crosses its end.
fn each_size_bit(bench: &mut Bench) -> Outcome {
    const WORDS: usize = 7 + 574 + 4;
    let block = in_mode(Processing::TimedRaw, TINY);
    bench.hurry();
    for last in (10..18)
        .map(|bit| 1 << bit)
        .chain([0xAAAA, 0x5_5555, 0x8_0000])
    {
        bench.rig.reset(last + 1)?;
        bench.rig.ring.reading = Reading::Never;
        bench.start(&block)?;
        for _ in 0..last / WORDS + 1 {
            bench.send(&dark(&block))?;
        }
        expect_eq!(bench.exposures()?.len(), last / WORDS);
        bench.rig.ring.read(WORDS - last % WORDS);
        bench.expose(&dark(&block))?;
        expect_eq!(
            bench.rig.ring.head(),
            (last / WORDS + 1) * WORDS % (last + 1)
        );
    }
    Ok(())
}
