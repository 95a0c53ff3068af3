//! How triggers become events.

use feegate_icd::hessi::Line;
use feegate_icd::hessi::memory::{
    OFFSET_3, SHINE_PIXELS, SUM_CENTRE, SUM_MIDDLE, SUM_TIME, THRESHOLDS,
};

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::Cycle;
use crate::hessi::bench::{Bench, DARK, Shape, line, shapes, star};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(the_least).cycles(3),
        entry!(summed_in_space_and_time).cycles(4),
        entry!(region_borders).full(7),
        entry!(hot_sums).cycles(3),
        entry!(merged_in_space).full(3),
        entry!(merged_in_time).cycles(8),
        entry!(the_largest).full(7),
        entry!(a_packet_just_full).full(4),
        entry!(cycle_numbers).cycles(13),
        entry!(after_a_restart).full(8),
    ]
}

/// The first pixel and the width of each event of one bright cycle.
fn flash(bench: &mut Bench, line: Line) -> Outcome<Vec<(usize, usize)>> {
    bench.roll(&[DARK, line, DARK])?;
    let shapes = shapes(&bench.only_packet()?)?.into_iter();
    Ok(shapes.map(|(_, first, width, _)| (first, width)).collect())
}

fn the_least(bench: &mut Bench) -> Outcome {
    bench.watch([1010], &[(OFFSET_3, 0x555)])?;
    let rows = [[1, 100, 2], [3, 101, 1024], [5, 100, 7]];
    let times = bench.roll(&rows.map(|row| line(&[(1009, &row.map(|value| value + 0x555))])))?;
    let packet = bench.only_packet()?;
    expect_eq!(
        packet.data,
        [
            0x83F1, 0, 1, 100, 2, 0x43F1, 3, 101, 1023, 0x43F1, 5, 100, 7
        ]
    );
    expect_eq!(packet.time, times[1]);
    Ok(())
}

/// As in the draft's Figure 23: pixel 1004 triggers in the third cycle, and 1005 in the fourth.
fn summed_in_space_and_time(bench: &mut Bench) -> Outcome {
    bench.watch(1000..1010, &[(SUM_CENTRE, 1), (SUM_TIME, 1)])?;
    let rows = [
        [1, 2, 3, 4, 5],
        [0, 30, 31, 0, 0],
        [0, 32, 33, 0, 0],
        [0, 0, 34, 45, 0],
        [6, 7, 8, 9, 10],
    ];
    let times = bench.roll(&rows.map(|row| line(&[(1002, &row)])))?;
    let packet = bench.only_packet()?;
    let mut expected = rows
        .map(|row| [&[0x4000 + 1002][..], &row].concat())
        .concat();
    expected.splice(..1, [0x8000 + 1002, 0]);
    expect_eq!((packet.time, packet.data), (times[2], expected));
    Ok(())
}

fn region_borders(bench: &mut Bench) -> Outcome {
    bench.watch([], &[(SUM_CENTRE, 1)])?;
    for (pixels, expected) in [
        (
            [0, 409, 819, 1229, 1639, 2047],
            [(0, 2), (405, 6), (816, 5), (1227, 4), (1636, 5), (2043, 5)],
        ),
        (
            [2, 410, 820, 1230, 1640, 2046],
            [(0, 4), (407, 5), (818, 4), (1227, 5), (1636, 6), (2042, 6)],
        ),
    ] {
        bench.set_thresholds(pixels, 100)?;
        expect_eq!(flash(bench, [101; _])?, expected);
        bench.set_thresholds(pixels, 8191)?;
    }
    // The sum at 1230 starts at 1227, lower than that at 1229 does.
    bench.watch([819, 820, 1229, 1230], &[(SUM_MIDDLE, 3)])?;
    expect_eq!(flash(bench, [101; _])?, [(815, 7), (1226, 6)]);
    Ok(())
}

/// The sums at 1010 to 1012 have the hot pixel. Another sensor's mask does not count.
fn hot_sums(bench: &mut Bench) -> Outcome {
    bench.watch(1005..1016, &[(SUM_CENTRE, 2)])?;
    bench.mark_hot(3, &[1010])?;
    bench.mark_hot(1, &[1005])?;
    expect_eq!(flash(bench, [101; _])?, [(1002, 9), (1010, 7)]);
    Ok(())
}

fn merged_in_space(bench: &mut Bench) -> Outcome {
    bench.watch(
        (850..882)
            .chain(900..933)
            .chain(1001..1065)
            .chain([1100, 1102]),
        &[],
    )?;
    let expected = [
        (849, 34),
        (899, 34),
        (931, 3),
        (1000, 34),
        (1032, 34),
        (1099, 3),
        (1101, 3),
    ];
    expect_eq!(flash(bench, [101; _])?, expected);
    Ok(())
}

fn merged_in_time(bench: &mut Bench) -> Outcome {
    bench.watch((900..908).chain([1000, 1050, 1100]), &[])?;
    let mut lines = [DARK; 10];
    // A star that moves a pixel a cycle, one that stays, one that blinks, and one of five cycles.
    (1..9).for_each(|cycle| lines[cycle][899 + cycle] = 101);
    (1..7).for_each(|cycle| lines[cycle][1000] = 101);
    (lines[2][1050], lines[4][1050]) = (101, 101);
    (3..8).for_each(|cycle| lines[cycle][1100] = 101);
    let times = bench.roll(&lines)?;
    let packet = bench.only_packet()?;
    let expected = [
        (0, 1049, 3, 3),
        (2, 1049, 3, 3),
        (-1, 899, 8, 7),
        (-1, 999, 3, 7),
        (4, 999, 3, 3),
        (1, 1099, 3, 7),
        (4, 904, 5, 5),
    ];
    expect_eq!(
        (packet.time, shapes(&packet)?),
        (times[2], expected.to_vec())
    );
    Ok(())
}

/// Each packet's time and events.
fn sent(bench: &mut Bench) -> Outcome<Vec<(u64, Vec<Shape>)>> {
    let packets = bench.flush()?;
    (packets
        .iter()
        .map(|packet| Ok((packet.time, shapes(packet)?))))
    .collect()
}

/// Two events of 305 words do not fit a packet.
fn the_largest(bench: &mut Bench) -> Outcome {
    bench.watch(100..164, &[(SUM_TIME, 1), (SHINE_PIXELS, 0)])?;
    let mut lines = [(); 9].map(|()| bench.noise(13..=25));
    lines[8] = DARK;
    let times = bench.roll(&lines)?;
    let expected = [
        (times[2], vec![(0, 96, 37, 8)]),
        (times[2], vec![(0, 128, 37, 8), (5, 96, 37, 4)]),
        (times[7], vec![(0, 128, 37, 4)]),
    ];
    expect_eq!(sent(bench)?, expected);
    Ok(())
}

/// 34 events of 13 words and 6 of 16 make 538.
fn a_packet_just_full(bench: &mut Bench) -> Outcome {
    let pixels = (0..40).map(|event| 900 + 4 * event);
    bench.watch(
        pixels.clone().chain(pixels.take(6).map(|pixel| pixel + 1)),
        &[],
    )?;
    bench.roll(&[DARK, [101; _], DARK, star(900)])?;
    expect_eq!(bench.dump(0, 0)?, []);
    bench.rig.ras_cycle(&DARK)?;
    let packets = bench.flush()?;
    let headers: Vec<_> = packets
        .iter()
        .map(|packet| (packet.data.len(), packet.continues))
        .collect();
    expect_eq!(headers, [(538, false), (13, false)]);
    Ok(())
}

/// Events whose triggers are so many ticks after one that opens the packet. The last cycle is one
/// tick after the last of them.
fn events_at(bench: &mut Bench, ticks: &[u64]) -> Outcome {
    let mut before = 0;
    for &tick in ticks {
        bench.rig.ras_cycle(&star(1000))?;
        bench.overrun(Cycle::Ras, &[DARK], tick - before - 1)?;
        before = tick;
    }
    bench.roll(&[star(1000), DARK])?;
    expect_eq!(bench.dump(0, 0)?, []);
    Ok(())
}

fn cycle_numbers(bench: &mut Bench) -> Outcome {
    let numbers = |packet| {
        Ok::<_, crate::harness::Failure>(Vec::from_iter(
            shapes(packet)?.iter().map(|shape| shape.0),
        ))
    };
    bench.watch([1000], &[])?;
    bench.rig.ras_cycle(&DARK)?;
    events_at(bench, &[0x1555, 0x2AAA, 16_382])?;
    bench.rig.ras_cycle(&DARK)?;
    let closed = bench.packets()?;
    expect_eq!(closed.len(), 1);
    expect_eq!(numbers(&closed[0])?, [0, 0x1555, 0x2AAA, 16_382]);

    events_at(bench, &[65_536 + 5])?;
    bench.overrun(Cycle::Ras, &[DARK], 32_768)?;
    bench.rig.ras_cycle(&DARK)?;
    let closed = bench.packets()?;
    expect_eq!(closed.len(), 1);
    expect_eq!(numbers(&closed[0])?, [0, 5]);
    Ok(())
}

/// A restart drops unsent triggers, and the cycles that an event starts with must follow it.
fn after_a_restart(bench: &mut Bench) -> Outcome {
    bench.watch([1000], &[])?;
    bench.roll(&[DARK, star(1000)])?;
    bench.rig.write(THRESHOLDS, 8191)?;
    bench.roll(&[star(1000), DARK])?;
    expect_eq!(bench.flush()?, []);
    bench.set(&[(SUM_TIME, 1)])?;
    let times = bench.roll(&[star(1000), star(1000), DARK, DARK])?;
    expect_eq!(sent(bench)?, [(times[2], vec![(0, 999, 3, 4)])]);
    Ok(())
}
