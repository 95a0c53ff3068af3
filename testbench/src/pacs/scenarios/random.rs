//! Random traffic, in which the scoreboard does most of the checking.

use std::array;

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, Table, check, dump, load, perform, write};
use feegate_icd::spacewire::Packet;
use feegate_model::pacs::Reports;
use rand::Rng;

use super::Entry;
use super::faults::{LINK_FAULTS, break_link};
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::{Bench, MEMORIES};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(commands).clocks(150_000).runs(3),
        entry!(traffic).size(Size::Full).clocks(700_000).runs(6),
        entry!(with_faults).size(Size::Full).clocks(700_000).runs(6),
    ]
}

/// A LOAD, DUMP or CHECK near either end of a memory.
fn transfer(bench: &mut Bench) -> Vec<u8> {
    let (memory, size, end) = bench.choose(&MEMORIES);
    let (words, start) = (
        bench.random.random_range(1..9),
        bench.choose(&[0, end - 12]),
    );
    let address = start + bench.random.random_range(0..8);
    let place = bench.place(memory, address);
    match bench.random.random_range(0..4) {
        0 => dump(place, words),
        1 => check(place, words),
        _ => load(place, &bench.noise(size * usize::from(words))),
    }
}

fn activity(bench: &mut Bench) -> Vec<u8> {
    let mut activity = bench.choose(Activity::ALL);
    if bench.random.random_ratio(1, 4) {
        activity = Activity::Start;
    }
    let memory = bench.choose(&[Memory::Program, Memory::Data, Memory::Extended]);
    let mut below = |end: u32| bench.random.random_range(0..end);
    let parameters = match activity {
        Activity::Copy => vec![0, memory as u32, below(8), below(0x4_0000), below(40)],
        Activity::RawChannels => vec![0, 1 + below(2), below(33), below(1040), 0],
        Activity::Connect => vec![0x11 << below(2)],
        _ => vec![],
    };
    perform(activity, &parameters)
}

fn simulation(bench: &mut Bench) -> Vec<u8> {
    let random = &mut bench.random;
    let words = [
        random.random_range(1..5),
        random.random_range(0..9),
        random.random(),
    ];
    write(Table::Simulation, &words)
}

/// One in five is damaged.
fn command(bench: &mut Bench) -> Packet {
    let mut bytes = match bench.random.random_range(0..10) {
        0..3 => transfer(bench),
        3 => simulation(bench),
        _ => activity(bench),
    };
    let at = bench.random.random_range(0..bytes.len());
    match bench.random.random_range(0..20) {
        0 => return Packet::eep(bytes),
        1 => bytes.truncate(at),
        2 => bytes.push(0),
        // The high byte of a length would ask for long dumps.
        3 if at != 6 && bytes[..6] != [0, 4, 0, 0, 0, 4] => {
            bytes[at] ^= 1 << bench.random.random_range(0..8);
        }
        _ => {}
    }
    Packet::eop(bytes)
}

fn stir(bench: &mut Bench) -> Outcome {
    let packet = command(bench);
    bench.rig.send(packet);
    bench.rig.compressor.sloth = bench.choose(&[1, 3, 100, 300]);
    if bench.rig.waiting_entities() < 2 {
        match bench.random.random_range(0..40) {
            0..8 => bench.rig.offer(&[1, 0, 0, 0, 0, 20_000])?,
            8 => drop(bench.offer(245)?),
            further => drop(bench.offer(further % 10)?),
        }
    }
    bench.rig.set_reports(Reports {
        data: array::from_fn(|_| bench.random.random()),
        dmc_running: bench.random.random(),
    });
    let clocks = bench.random.random_range(0..6000);
    bench.wait(clocks)
}

/// Stirs for so many clocks, and then must answer exactly.
fn session(bench: &mut Bench, clocks: u64, fault: fn(&mut Bench) -> Outcome) -> Outcome {
    bench.simulate(2, 1, 0)?;
    while bench.rig.cycle() < clocks {
        stir(bench)?;
        fault(bench)?;
        bench.wait_until(|bench| !bench.rig.link.peer.is_sending())?;
    }
    bench.rig.set_stalled(false);
    bench.responses()?;
    bench.perform(Activity::Reset)?;
    expect_eq!(bench.outputs()[..6], [0; 6]);
    bench.forgive();
    Ok(())
}

fn commands(bench: &mut Bench) -> Outcome {
    session(bench, 120_000, |_| Ok(()))
}

fn traffic(bench: &mut Bench) -> Outcome {
    session(bench, 600_000, |_| Ok(()))
}

fn with_faults(bench: &mut Bench) -> Outcome {
    session(bench, 600_000, |bench| {
        match bench.random.random_range(0..8) {
            0 | 1 => {
                let fault = bench.choose(&LINK_FAULTS);
                break_link(bench, fault)?;
            }
            2 => {
                bench.rig.set_stalled(true);
                let clocks = bench.random.random_range(0..12_000);
                bench.wait(clocks)?;
            }
            _ => bench.rig.set_stalled(false),
        }
        if bench.rig.link.peer.is_sending() {
            bench.rig.set_stalled(false);
        }
        Ok(())
    })
}
