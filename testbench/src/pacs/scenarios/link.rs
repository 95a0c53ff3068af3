//! The link's start, and what is and is not a command.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, dump, load, perform};
use feegate_icd::spacewire::Packet;

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq, expect_that};
use crate::pacs::bench::Bench;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(the_core_is_master),
        entry!(dropped_packets),
        entry!(time_codes_are_ignored),
        entry!(commands_back_to_back),
        entry!(order_of_packets).clocks(250_000),
    ]
}

/// It calls a silent DPU every 6.4 + 12.8 + 12.8 µs, after reset and after a fall.
fn the_core_is_master(bench: &mut Bench) -> Outcome {
    for after_reset in [true, false] {
        bench.rig.stop_link();
        if after_reset {
            bench.rig.reset(1)?;
        }
        let before = bench.rig.link.attempts;
        bench.wait(10_000)?;
        expect_eq!(bench.rig.link.attempts - before, 3);
        bench.connect()?;
        bench.perform(Activity::PeakUp)?;
        expect_eq!(bench.rig.link.peer.device_bit_clocks(), 10);
    }
    Ok(())
}

fn dropped_packets(bench: &mut Bench) -> Outcome {
    let load = load(bench.place(Memory::Data, 5), &[1; 8]);
    for bytes in [load, perform(Activity::Start, &[]), vec![0], vec![9; 300]] {
        bench.rig.send(Packet::eep(bytes));
    }
    bench.rig.send(Packet::eep([]));
    bench.post(&[]);
    bench.perform(Activity::PeakUp)?;
    expect_eq!(
        (bench.rig.bus.writes, bench.outputs()),
        (0, [0, 0, 0, 0, 0, 0, 1, 0])
    );
    Ok(())
}

fn time_codes_are_ignored(bench: &mut Bench) -> Outcome {
    let (place, data) = (bench.place(Memory::Data, 0), bench.noise(40));
    bench.post(&load(place, &data));
    for value in 0..20 {
        bench.rig.link.peer.send_time_code(value);
        bench.wait(300)?;
    }
    expect_eq!(bench.responses()?, [[0, 0x81]]);
    expect_eq!(bench.dump(place, 10)?, data);
    Ok(())
}

/// Those behind a dump fill the core's receiver, and wait for credit.
fn commands_back_to_back(bench: &mut Bench) -> Outcome {
    let (place, data) = (bench.place(Memory::Extended, 77), bench.noise(100));
    bench.post(&dump(place, 60));
    bench.post(&load(place, &data));
    for _ in 0..5 {
        bench.post(&perform(Activity::PeakUp, &[]));
    }
    bench.post(&dump(place, 25));
    let responses = bench.responses()?;
    expect_eq!(
        bench.inbox.order,
        [0x82, 0x81, 0x84, 0x84, 0x84, 0x84, 0x84, 0x82]
    );
    expect_eq!(responses[0][8..248], [0; 240]);
    expect_eq!(responses[7][8..108], data);
    Ok(())
}

/// The first block is on the link as the first second ends and a command comes.
fn order_of_packets(bench: &mut Bench) -> Outcome {
    bench.perform(Activity::Start)?;
    bench.wait(10_000)?;
    let entity = bench.offer(260)?;
    bench.wait_into_packet(20_000)?;
    bench.perform(Activity::PeakUp)?;
    bench.expect_entity(&entity, 1)?;
    let (block, order) = (0x89 + entity[0] as u8, &bench.inbox.order);
    expect_that!(
        order[..] == [0x84, block, 0x84, 0x87, block],
        "the order is {order:x?}"
    );
    Ok(())
}
