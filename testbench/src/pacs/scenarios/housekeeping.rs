//! The housekeeping's fields and its period.

use std::array;

use feegate_icd::pacs::command::{Activity, perform};
use feegate_icd::pacs::telemetry::Parameter;
use feegate_model::pacs::Reports;
use rand::Rng;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::FAST_SECOND;
use crate::pacs::bench::Bench;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(stopped_and_started).clocks(250_000),
        entry!(every_reported_bit).size(Size::Full).clocks(900_000),
        entry!(four_states_of_pix).size(Size::Full).clocks(900_000),
        entry!(dmc_link_status).size(Size::Full).clocks(500_000),
        entry!(one_packet_for_several_seconds)
            .size(Size::Full)
            .clocks(700_000),
        entry!(none_in_a_true_millisecond).clocks(300_000),
        entry!(pix_is_that_of_the_latest_entity)
            .size(Size::Full)
            .clocks(350_000),
        entry!(fields_are_those_at_the_start)
            .size(Size::Full)
            .clocks(250_000),
        entry!(ci_to_1024).size(Size::Long).clocks(103_000_000),
    ]
}

fn stopped_and_started(bench: &mut Bench) -> Outcome {
    bench.rig.set_reports(Reports {
        data: [u32::MAX; 18],
        dmc_running: true,
    });
    bench.order(&perform(Activity::RawChannels, &[0, 1, 31, 1023, 0]))?;
    let half = 0xFFFF;
    let stopped = bench.housekeeping()?.0;
    expect_eq!(
        stopped[..9],
        [0x87_0000, 0, 0xFFFF_0000, 0, 0xFF, 0, 0, 0, half]
    );
    expect_eq!(stopped[9..], [0, 0, 1, 0, 0, half, 0, 0, half]);
    bench.perform(Activity::Start)?;
    let started = bench.housekeeping()?.0;
    expect_eq!(
        started[1..8],
        [u32::MAX, 0xDDDD_0000, 1, half, 0xFF, 0xFF_FFFF, half]
    );
    expect_eq!(
        started[8..],
        [half, 0, 0xFF, 1, 0x7FFF, 0xFF, half, 0, half, half]
    );
    Ok(())
}

/// Random values and their inverses: started, testing, and then auto-stopped.
fn every_reported_bit(bench: &mut Bench) -> Outcome {
    const ALWAYS: [(usize, u32); 3] = [(8, 16), (14, 16), (17, 16)];
    const RUNNING: [(usize, u32); 8] = [
        (1, 32),
        (4, 16),
        (5, 8),
        (6, 24),
        (7, 16),
        (10, 8),
        (13, 8),
        (16, 16),
    ];
    bench.order(&perform(Activity::RawChannels, &[0, 2, 0x15, 0x0CA, 0]))?;
    bench.simulate(1000, 0, 0)?;
    for activity in [Activity::Start, Activity::TestPhotometry] {
        bench.perform(activity)?;
        let random: [u32; 18] = array::from_fn(|_| bench.random.random());
        for data in [random, random.map(|value| !value)] {
            bench.rig.set_reports(Reports {
                data,
                dmc_running: false,
            });
            let packet = bench.housekeeping()?.0;
            for (word, bits) in ALWAYS.into_iter().chain(RUNNING) {
                expect_eq!(
                    (word, packet[word]),
                    (word, data[word] & u32::MAX >> (32 - bits))
                );
            }
            expect_eq!(packet[12], 0x15 * 1024 + 0x0CA);
        }
    }
    bench.perform(Activity::Start)?;
    bench.rig.offer(&[3, 0, 0, 0, 0, 0])?;
    let packet = bench.housekeeping()?.0;
    expect_eq!(
        RUNNING.map(|(word, _)| packet[word]),
        [0, 0xFF, 0, 0, 0, 0, 0, 0]
    );
    expect_eq!([packet[2] >> 16, packet[12]], [0xAAAA, 0]);
    Ok(())
}

fn four_states_of_pix(bench: &mut Bench) -> Outcome {
    bench.perform(Activity::Start)?;
    expect_eq!(bench.pix()?, 0xDDDD_0000);
    bench.offer(0)?;
    bench.offer(9)?;
    expect_eq!([bench.pix()?, bench.pix()?], [0x0000_0002, 0xDDDD_0002]);
    bench.offer(0)?;
    bench.rig.offer(&[0; 6])?;
    expect_eq!([bench.pix()?, bench.pix()?], [0xAAAA_0003; 2]);
    bench.perform(Activity::Stop)?;
    expect_eq!(bench.pix()?, 0xFFFF_0003);
    bench.perform(Activity::Start)?;
    expect_eq!(bench.pix()?, 0xDDDD_0003);
    Ok(())
}

/// The ground pairs the two by it (4.4.1.1).
fn pix_is_that_of_the_latest_entity(bench: &mut Bench) -> Outcome {
    for (activity, pix) in [
        (Activity::Stop, 1),
        (Activity::Stop, 2),
        (Activity::Reset, 1),
    ] {
        bench.perform(activity)?;
        bench.perform(Activity::Start)?;
        bench.offer(0)?;
        expect_eq!([bench.next_entity()?.pix, bench.pix()?], [pix, pix]);
    }
    Ok(())
}

/// An auto-stop and the start of the DEC/MEC's link come just after the packet's.
fn fields_are_those_at_the_start(bench: &mut Bench) -> Outcome {
    bench.rig.set_reports(Reports {
        data: [7; 18],
        dmc_running: false,
    });
    bench.order(&perform(Activity::Connect, &[0x22]))?;
    bench.perform(Activity::Start)?;
    bench.rig.compressor.sloth = 1;
    bench.wait_into_packet(1)?;
    bench.rig.offer(&[0; 6])?;
    bench.rig.surroundings.reports.dmc_running = true;
    bench.wait(5000)?;
    bench.rig.surroundings.reports.dmc_running = false;
    let words = [2, 4, 9, 16];
    for expected in [[0xDDDD_0000, 7, 0xAA, 7], [0xAAAA_0000, 0xFF, 0xAA, 0]] {
        let packet = bench.housekeeping()?.0;
        expect_eq!(words.map(|word| packet[word]), expected);
    }
    Ok(())
}

fn dmc_link_status(bench: &mut Bench) -> Outcome {
    let connect = |role| perform(Activity::Connect, &[role]);
    for (command, dmc_running, status) in [
        (connect(0x11), false, 0xAA),
        (perform(Activity::Start, &[]), true, 0xFF),
        (connect(0x22), false, 0xAA),
        (perform(Activity::Reset, &[]), true, 0),
    ] {
        bench.order(&command)?;
        bench.rig.set_reports(Reports {
            dmc_running,
            ..Reports::default()
        });
        expect_eq!(bench.housekeeping()?[Parameter::DmcLinkStatus], status);
    }
    Ok(())
}

/// CI counts packets, and the seconds keep their phase.
fn one_packet_for_several_seconds(bench: &mut Bench) -> Outcome {
    bench.housekeeping()?;
    bench.rig.stop_link();
    bench.wait(3 * FAST_SECOND + FAST_SECOND / 2)?;
    bench.connect()?;
    for (ci, tenths) in [(1, 46), (2, 50), (3, 60)] {
        expect_eq!(bench.housekeeping()?[Parameter::Ci], ci);
        expect_eq!(10 * bench.rig.cycle() / FAST_SECOND, tenths);
    }
    Ok(())
}

fn none_in_a_true_millisecond(bench: &mut Bench) -> Outcome {
    bench.reset_to_true_seconds()?;
    bench.wait(5 * FAST_SECOND / 2)?;
    bench.perform(Activity::Stop)?;
    expect_eq!(bench.inbox.order, [0x84]);
    Ok(())
}

fn ci_to_1024(bench: &mut Bench) -> Outcome {
    for ci in 0..=1024 {
        expect_eq!(bench.housekeeping()?[Parameter::Ci], ci);
    }
    Ok(())
}
