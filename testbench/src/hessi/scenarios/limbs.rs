//! Which values are limbs, and their records.

use feegate_icd::hessi::Line;
use feegate_icd::hessi::memory::{
    ABOVE, BELOW, FIRST_LEVEL, SAS_IMAGES, SECOND_LEVEL, SEPARATION, TRIGGER_0,
};

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::Cycle;
use crate::hessi::bench::{Bench, DARK, ids, solar_line};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(up_down_and_missing).cycles(2),
        entry!(record_lengths).full(7),
        entry!(line_ends).cycles(2),
        entry!(trigger_levels).full(3),
        entry!(separations).full(5),
        entry!(hot_pixels).cycles(2),
        entry!(halved_lines).cycles(4),
        entry!(one_at_every_pixel).full(2),
        entry!(never_split).cycles(3),
        entry!(packets_that_end_with_a_cycle).full(5),
    ]
}

fn records(bench: &mut Bench, lines: &[Line; 3]) -> Outcome<Vec<u16>> {
    bench.rig.sas_cycle(lines)?;
    Ok(bench
        .flush()?
        .into_iter()
        .flat_map(|packet| packet.data)
        .collect())
}

/// A record is then just its first word.
fn without_values(bench: &mut Bench, separation: u16) -> Outcome {
    bench.set(&[(BELOW, 0), (ABOVE, 0), (SEPARATION, separation)])
}

/// A line with so many limbs, eight pixels apart.
fn striped(limbs: usize) -> Line {
    std::array::from_fn(|pixel| 2000 * ((pixel / 8).min(limbs) % 2) as u16)
}

fn up_down_and_missing(bench: &mut Bench) -> Outcome {
    let disc = solar_line(&[(0x553, &[1, 127, 128, 129, 130, 131, 132, 2, 3])]);
    let time = bench.rig.sas_cycle(&[disc; 3])?;
    let packet = bench.only_packet()?;
    let both = |sensor: u16| {
        [
            sensor + 0x555,
            0x017F,
            0x8081,
            sensor + 0xD5A,
            0x8384,
            0x0203,
        ]
    };
    expect_eq!(packet.data, [0x1000, 0x2000, 0x4000].map(both).concat());
    expect_eq!((packet.time, packet.limb_missing), (time, false));

    bench.rig.sas_cycle(&[DARK, disc, [4095; _]])?;
    let packet = bench.only_packet()?;
    let expected = [
        &[0x1FFF, 0xFFFF, 0xFFFF][..],
        &both(0x2000),
        &[0x4FFF, 0xFFFF, 0xFFFF],
    ];
    expect_eq!(
        (packet.data, packet.limb_missing),
        (expected.concat(), true)
    );
    Ok(())
}

/// The values rise by one from 90 at pixel 300 to 169, and fall likewise from pixel 380.
fn record_lengths(bench: &mut Bench) -> Outcome {
    let rising = Vec::from_iter(90..170);
    let falling = Vec::from_iter((90..170).rev());
    let hill = solar_line(&[(300, &rising), (380, &falling)]);
    let sides = [
        (0, 1, 2),
        (1, 0, 1),
        (4, 0, 0),
        (3, 6, 7),
        (30, 31, 32),
        (31, 31, 31),
        (21, 10, 11),
    ];
    for (below, above, counted) in sides {
        bench.set(&[(BELOW, below), (ABOVE, above)])?;
        let pairs = || (128 - below..128 + counted).step_by(2);
        let up = pairs().map(|value| 256 * value + value + 1);
        let down = pairs().rev().map(|value| 256 * (value + 1) + value);
        let mut expected = vec![0x1000 + 338];
        expected.extend(up.chain([0x1800 + 422]).chain(down));
        let words = records(bench, &[hill, DARK, DARK])?;
        expect_eq!(
            (&words[..expected.len()], words.len()),
            (&expected[..], 2 * expected.len())
        );
    }
    Ok(())
}

fn line_ends(bench: &mut Bench) -> Outcome {
    bench.set(&[(BELOW, 3), (ABOVE, 3)])?;
    let ends = solar_line(&[(0, &[200, 7]), (2046, &[9, 201])]);
    let inverse = ends.map(|sample| 2040 - sample);
    let expected = [
        [0x1801, 0x0000, 0xC807, 0x0000],
        [0x17FF, 0x0000, 0x09C9, 0x0000],
        [0x2001, 0x0000, 0x37F8, 0xFFFF],
        [0x2FFF, 0xFFFF, 0xF636, 0x0000],
        [0x4801, 0x0000, 0xC807, 0x0000],
        [0x47FF, 0x0000, 0x09C9, 0x0000],
    ];
    expect_eq!(records(bench, &[ends, inverse, ends])?, expected.concat());
    Ok(())
}

/// The value is an eighth of the pixel's address, so each sensor's limb is at 8 times its level.
fn trigger_levels(bench: &mut Bench) -> Outcome {
    without_values(bench, 5)?;
    let ramp = std::array::from_fn(|pixel| pixel as u16);
    for (levels, expected) in [
        ([0x55, 0xAA, 0x1FF], [0x12A8, 0x2550, 0x47F8]),
        ([0xAA, 0x55, 0], [0x1550, 0x22A8, 0x4FFF]),
    ] {
        bench.fill(TRIGGER_0.word, &levels)?;
        expect_eq!(records(bench, &[ramp; 3])?, expected);
    }
    // FS2 gives a quarter of the sample, and the trigger sees a quarter of that.
    bench.set(&[(FIRST_LEVEL, 2)])?;
    expect_eq!(records(bench, &[ramp; 3])?, [0x1FFF, 0x2550, 0x4FFF]);
    Ok(())
}

/// A bump or a dip counts if it is as long as the separation, and not if it is one shorter.
fn separations(bench: &mut Bench) -> Outcome {
    for (separation, least) in [(0, 1), (1, 1), (2, 2), (0xAA, 0xAA), (255, 255)] {
        without_values(bench, separation)?;
        let bumps = solar_line(&[(100, &vec![200; least - 1]), (1000, &vec![200; least])]);
        let dips = bumps.map(|sample| 2000 - sample);
        let end = 1000 + least as u16;
        let expected = [
            0x1000 + 1000,
            0x1800 + end,
            0x2800 + 1000,
            0x2000 + end,
            0x4FFF,
        ];
        expect_eq!(records(bench, &[bumps, dips, DARK])?, expected);
    }
    Ok(())
}

fn hot_pixels(bench: &mut Bench) -> Outcome {
    bench.set(&[(BELOW, 1), (ABOVE, 1), (SEPARATION, 3)])?;
    // The line starts low, its limb up is one late, and hot values cannot bring it back.
    bench.mark_hot(0, &[0, 1, 2, 3, 16, 18, 19])?;
    let first = solar_line(&[(0, &[200; 4]), (16, &[201, 202, 0, 0, 203])]);
    // The hot value counts in the distance, and the line is back just in time.
    bench.mark_hot(1, &[1025])?;
    let second = solar_line(&[(1024, &[200, 200])]);
    bench.fill(0x300, &[0xFFFF; 128])?;
    let expected = [
        0x1011, 0xC9CA, 0x1815, 0xCB00, 0x2FFF, 0xFFFF, 0x4FFF, 0xFFFF,
    ];
    expect_eq!(records(bench, &[first, second, first])?, expected);
    Ok(())
}

/// Pixels 101 to 120 are bright. Sensor 1's pixel 101 is hot, and sensor 2's pixel 102.
fn halved_lines(bench: &mut Bench) -> Outcome {
    without_values(bench, 9)?;
    bench.mark_hot(1, &[101])?;
    bench.mark_hot(2, &[102])?;
    let lines = [solar_line(&[(100, &[60]), (101, &[200; 20])]); 3];
    for (mode, ups, down) in [
        (1, [101, 103, 101], 121),
        (2, [102, 102, 104], 122),
        (3, [100, 102, 100], 120),
    ] {
        bench.set(&[(SECOND_LEVEL, mode)])?;
        let expected = [0, 1, 2]
            .map(|sensor| [ups[sensor], 0x800 + down].map(|word| (0x1000 << sensor) + word));
        expect_eq!((mode, records(bench, &lines)?), (mode, expected.concat()));
    }
    // The separation counts values, of which there are ten.
    bench.set(&[(SECOND_LEVEL, 1), (SEPARATION, 11)])?;
    expect_eq!(records(bench, &lines)?, [0x1FFF, 0x2FFF, 0x4FFF]);
    Ok(())
}

fn one_at_every_pixel(bench: &mut Bench) -> Outcome {
    without_values(bench, 1)?;
    let comb = std::array::from_fn(|pixel| 4095 * (pixel as u16 % 2));
    let expected = (1..2048).map(|pixel| 0x1800 - 0x800 * (pixel % 2) + pixel);
    let expected = Vec::from_iter(expected.chain([0x2FFF, 0x4FFF]));
    expect_eq!(records(bench, &[comb, DARK, DARK])?, expected);
    Ok(())
}

/// Each packet's words, CF, EF1 and EF2.
fn fillings(bench: &mut Bench) -> Outcome<Vec<(usize, [bool; 3])>> {
    let packets = bench.flush()?.into_iter();
    let flags = packets.map(|it| {
        (
            it.data.len(),
            [it.continues, it.limb_missing, it.cycle_missing],
        )
    });
    Ok(flags.collect())
}

/// A packet takes 16 records of 32 words, and then has 26 words left.
fn never_split(bench: &mut Bench) -> Outcome {
    bench.set(&[(BELOW, 31), (ABOVE, 31)])?;
    bench.overrun(Cycle::Sas, &[striped(16), DARK, striped(10)], 22)?;
    bench.rig.sas_cycle(&[striped(1); 3])?;
    let expected = [
        (512, [false, false, false]),
        (512, [true, true, true]),
        (512, [true, false, true]),
        (96, [true, false, false]),
    ];
    expect_eq!(fillings(bench)?, expected);
    Ok(())
}

/// A packet that is just full stays open, and the next cycle's first record sends it.
fn packets_that_end_with_a_cycle(bench: &mut Bench) -> Outcome {
    without_values(bench, 5)?;
    let full = [striped(255), striped(255), striped(28)];
    bench.rig.sas_cycle(&full)?;
    expect_eq!(bench.dump(0, 0)?, []);
    bench.overrun(Cycle::Sas, &full, 2)?;
    bench.rig.sas_cycle(&[striped(1); 3])?;
    let expected = [
        (538, [false; 3]),
        (538, [false; 3]),
        (4, [false, false, true]),
    ];
    expect_eq!(fillings(bench)?, expected);

    // A limb packet that fills is sent between the images.
    bench.set(&[(SAS_IMAGES, 1), (BELOW, 2)])?;
    bench.rig.sas_cycle(&full)?;
    expect_eq!(
        ids(&bench.flush()?),
        [210, 210, 200, 211, 211, 212, 212, 200]
    );
    Ok(())
}
