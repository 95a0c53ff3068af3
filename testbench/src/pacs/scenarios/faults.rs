//! Link errors, withheld credit and reset. Exact traffic follows each.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, check, dump, load, perform};
use feegate_icd::pacs::telemetry::Parameter;
use rand::Rng;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq, expect_that};
use crate::pacs::FAST_SECOND;
use crate::pacs::bench::Bench;
use crate::pacs::dpu::Problem;
use crate::peers::spacewire::Character;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(in_a_command).clocks(150_000),
        entry!(in_a_dump).clocks(150_000),
        entry!(with_a_full_receiver),
        entry!(call_answered_at_each_bit).clocks(250_000),
        entry!(in_a_block).size(Size::Full).clocks(600_000),
        entry!(in_housekeeping).size(Size::Full).clocks(300_000),
        entry!(round_a_responses_start)
            .size(Size::Full)
            .clocks(500_000),
        entry!(round_a_responses_end)
            .size(Size::Full)
            .clocks(1_200_000),
        entry!(withheld_credit).size(Size::Full).clocks(600_000),
        entry!(reset_in_each_clock_of_a_null).clocks(400_000),
        entry!(reset_at_any_time).size(Size::Full).clocks(600_000),
    ]
}

#[derive(Clone, Copy)]
pub enum LinkFault {
    Disconnect,
    Parity,
    Escape,
    Credit,
}

pub const LINK_FAULTS: [LinkFault; 4] = [
    LinkFault::Disconnect,
    LinkFault::Parity,
    LinkFault::Escape,
    LinkFault::Credit,
];

/// Makes the link fall, and waits until the core has started it again.
pub fn break_link(bench: &mut Bench, fault: LinkFault) -> Outcome {
    let peer = &mut bench.rig.link.peer;
    match fault {
        LinkFault::Disconnect => peer.stop(),
        LinkFault::Parity => peer.corrupt_parity(),
        LinkFault::Escape => peer.inject(&[Character::Esc, Character::Eop]),
        LinkFault::Credit => peer.inject(&[Character::Fct; 9]),
    }
    bench.wait_until(|bench| !bench.rig.is_link_up())?;
    bench.wait(300)?;
    bench.connect()
}

fn exact_traffic(bench: &mut Bench) -> Outcome {
    let (place, data) = (bench.place(Memory::Program, 0x1234), bench.noise(12));
    bench.order(&load(place, &data))?;
    expect_eq!(bench.dump(place, 2)?, data);
    Ok(())
}

/// The first problem must be a packet that was cut short.
fn expect_cut(bench: &mut Bench) -> Outcome {
    let problems = &mut bench.inbox.problems;
    expect_that!(
        matches!(problems[..], [Problem::Cut(_), ..]),
        "the problems are {problems:?}"
    );
    problems.remove(0);
    Ok(())
}

fn in_a_command(bench: &mut Bench) -> Outcome {
    for fault in LINK_FAULTS {
        let (writes, clocks) = (bench.rig.bus.writes, bench.random.random_range(300..4000));
        bench.post(&load(bench.place(Memory::Data, 0), &[0xA5; 40]));
        bench.wait(clocks)?;
        break_link(bench, fault)?;
        expect_eq!(
            (bench.responses()?.len(), bench.rig.bus.writes),
            (0, writes)
        );
        exact_traffic(bench)?;
    }
    Ok(())
}

/// Only the block on the link is lost.
fn in_a_dump(bench: &mut Bench) -> Outcome {
    let place = bench.place(Memory::Data, 0);
    for fault in LINK_FAULTS {
        let (data, clocks) = (bench.fill(place, 251), bench.random.random_range(1..3000));
        bench.post(&dump(place, 251));
        bench.wait_into_packet(clocks)?;
        break_link(bench, fault)?;
        let responses = bench.responses()?;
        expect_eq!((responses.len(), &responses[0][8..16]), (1, &data[996..]));
        expect_cut(bench)?;
        exact_traffic(bench)?;
    }
    Ok(())
}

/// The command in hand is answered: a dump on the link, or a check that is still reading. Those
/// behind it fill the core's receiver, and are dropped.
fn with_a_full_receiver(bench: &mut Bench) -> Outcome {
    let place = bench.place(Memory::Data, 0);
    bench.rig.bus.latency = 20..=20;
    for (command, id) in [(dump(place, 251), 0x82), (check(place, 1000), 0x83)] {
        bench.post(&command);
        for _ in 0..3 {
            bench.post(&perform(Activity::PeakUp, &[]));
        }
        bench.post(&load(place, &[1; 200]));
        bench.wait(15_000)?;
        expect_eq!(bench.rig.link.peer.credit(), 0);
        break_link(bench, LinkFault::Disconnect)?;
        let responses = bench.responses()?;
        expect_eq!((responses.len(), bench.outputs()[6]), (1, 0));
        expect_eq!(responses[0][..2], [0, id]);
        exact_traffic(bench)?;
    }
    expect_cut(bench)
}

/// The receiver is full as the link falls, and the DPU's first FCT comes right behind its first
/// NULL, at each bit of one of the core's. The response that is owed must follow the core's FCT.
fn call_answered_at_each_bit(bench: &mut Bench) -> Outcome {
    let place = bench.place(Memory::Data, 0);
    bench.rig.bus.latency = 20..=20;
    for bit in 0..8 {
        bench.post(&check(place, 700));
        bench.post(&load(place, &[1; 200]));
        bench.wait(9000)?;
        expect_eq!(bench.rig.link.peer.credit(), 0);
        bench.rig.stop_link();
        let calls = bench.rig.link.attempts;
        bench.rig.wait_until(|rig| rig.link.attempts > calls)?;
        bench.wait(400 + 10 * bit)?;
        bench.connect()?;
        let responses = bench.responses()?;
        expect_eq!((responses.len(), bench.rig.link.attempts), (1, calls + 1));
        expect_eq!(responses[0][..2], [0, 0x83]);
        // Housekeeping may have been on the link as it was stopped.
        (bench.inbox.problems).retain(|problem| !matches!(problem, Problem::Cut(_)));
    }
    exact_traffic(bench)
}

/// The core is turning to the next command. The scoreboard allows no part of one to be answered.
fn round_a_responses_end(bench: &mut Bench) -> Outcome {
    for step in 0..100 {
        let before = bench.outputs()[6];
        bench.post(&dump(bench.place(Memory::Data, 0), 4));
        bench.post(&perform(Activity::PeakUp, &[]));
        bench.post(&perform(Activity::PeakUp, &[]));
        bench.wait_into_packet(1)?;
        bench.wait(2000 + 5 * step)?;
        break_link(bench, LinkFault::Disconnect)?;
        bench.drain()?;
        let answered = bench.inbox.order.iter().filter(|&&id| id == 0x84).count() as u64;
        let peak_ups = bench.outputs()[6] - before;
        expect_that!(
            (answered..=2).contains(&peak_ups),
            "{peak_ups} clocks of peak_up"
        );
        bench.forgive();
    }
    exact_traffic(bench)
}

fn in_a_block(bench: &mut Bench) -> Outcome {
    bench.perform(Activity::Start)?;
    for (round, fault) in (0..).zip(LINK_FAULTS) {
        bench.offer(250)?;
        let (next, clocks) = (bench.offer(4)?, bench.random.random_range(8000..99_000));
        bench.wait_into_packet(clocks)?;
        break_link(bench, fault)?;
        bench.expect_entity(&next, 2 * round + 2)?;
        expect_cut(bench)?;
        expect_eq!(
            bench.inbox.problems.pop(),
            Some(Problem::MissingBlocks(vec![1]))
        );
    }
    exact_traffic(bench)
}

fn in_housekeeping(bench: &mut Bench) -> Outcome {
    let (clocks, fault) = (
        bench.random.random_range(1..6000),
        bench.choose(&LINK_FAULTS),
    );
    bench.wait_into_packet(clocks)?;
    break_link(bench, fault)?;
    expect_eq!(bench.housekeeping()?[Parameter::Ci], 1);
    expect_cut(bench)?;
    exact_traffic(bench)
}

/// An activity happens at most once, and has happened if its response comes.
fn round_a_responses_start(bench: &mut Bench) -> Outcome {
    for step in 0..40 {
        bench.post(&perform(Activity::PeakUp, &[]));
        bench.post(&perform(Activity::Stop, &[])[..2]);
        let before = bench.outputs()[6];
        bench.wait(700 + 20 * step)?;
        break_link(bench, LINK_FAULTS[step as usize % 3])?;
        bench.drain()?;
        let (peak_ups, answered) = (
            bench.outputs()[6] - before,
            bench.inbox.order.contains(&0x84),
        );
        expect_that!(
            (answered.into()..=1).contains(&peak_ups),
            "{peak_ups} clocks of peak_up"
        );
        bench.forgive();
    }
    exact_traffic(bench)
}

/// Nothing is lost, over several seconds without credit or with a trickle of it.
fn withheld_credit(bench: &mut Bench) -> Outcome {
    let place = bench.place(Memory::Extended, 3);
    let data = bench.fill(place, 30);
    bench.perform(Activity::Start)?;
    for (pix, drain) in [(1, None), (2, Some(400))] {
        bench.rig.link.peer.set_drain(drain);
        let entity = bench.offer(40)?;
        bench.post(&dump(place, 30));
        bench.post(&perform(Activity::PeakUp, &[]));
        bench.wait(5 * FAST_SECOND / 2)?;
        bench.rig.set_stalled(false);
        let responses = bench.responses()?;
        expect_eq!(
            (&responses[0][8..128], &responses[1][..]),
            (&data[..], &[0, 0x84][..])
        );
        bench.expect_entity(&entity, pix)?;
    }
    expect_eq!(bench.rig.link.attempts, 1);
    Ok(())
}

/// In a command, its writes, a dump, a copy and a block.
fn reset_at_any_time(bench: &mut Bench) -> Outcome {
    let place = bench.place(Memory::Data, 0);
    bench.rig.bus.latency = 50..=100;
    let (load, copy) = (
        load(place, &[0x3C; 80]),
        perform(Activity::Copy, &[0, 0x11, 0, 0, 500]),
    );
    let test = perform(Activity::TestPhotometry, &[]);
    for (command, clocks) in [
        (&load, 4000),
        (&load, 9900),
        (&dump(place, 99), 6000),
        (&copy, 6000),
        (&test, 9000),
    ] {
        bench.order(&perform(Activity::Connect, &[0x11]))?;
        bench.post(command);
        let jitter = bench.random.random_range(0..500);
        bench.wait(clocks + jitter)?;
        bench.reset()?;
        bench.forgive();
        expect_eq!(bench.outputs(), [0; 8]);
        exact_traffic(bench)?;
        let packet = bench.housekeeping()?;
        expect_eq!(
            [packet[Parameter::Pix], packet[Parameter::Ci]],
            [0xFFFF_0000, 0]
        );
    }
    Ok(())
}

/// Wherever the wires are cut off, the link comes back.
fn reset_in_each_clock_of_a_null(bench: &mut Bench) -> Outcome {
    for delay in 0..80 {
        bench.wait(delay)?;
        bench.reset()?;
    }
    bench.forgive();
    exact_traffic(bench)
}
