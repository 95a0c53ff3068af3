//! The activities that neither send science nor copy.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, perform};
use feegate_icd::pacs::telemetry::Parameter;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::Bench;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(start_stop_and_peak_up),
        entry!(connect_dmc),
        entry!(raw_channels),
        entry!(raw_parameters_out_of_range)
            .size(Size::Full)
            .clocks(400_000),
        entry!(raw_mode_only_while_stopped),
        entry!(warm_reset).size(Size::Full).clocks(350_000),
    ]
}

fn start_stop_and_peak_up(bench: &mut Bench) -> Outcome {
    for (id, compress, peak_ups) in [
        (7, 0, 0),
        (9, 0, 1),
        (8, 1, 1),
        (8, 1, 1),
        (9, 1, 2),
        (7, 0, 2),
    ] {
        bench.order(&[0, 4, 0xFF, 0xFF, 0, id, 0, 0])?;
        expect_eq!(bench.outputs(), [compress, 0, 0, 0, 0, 0, peak_ups, 0]);
    }
    Ok(())
}

fn connect_dmc(bench: &mut Bench) -> Outcome {
    for role in [0, 0x33] {
        bench.refuse(&perform(Activity::Connect, &[role]), 0x79, role)?;
    }
    for (role, is_master) in [(0x22, 0), (0x11, 1), (0x22, 0)] {
        bench.order(&perform(Activity::Connect, &[role]))?;
        expect_eq!(bench.outputs(), [0, 0, 0, 0, 1, is_master, 0, 0]);
    }
    Ok(())
}

fn raw(mode: u32, count: u32, index: u32) -> Vec<u8> {
    perform(
        Activity::RawChannels,
        &[u32::MAX, mode, count, index, u32::MAX],
    )
}

fn raw_channels(bench: &mut Bench) -> Outcome {
    let walking = (0..10).map(|bit| [1 + bit % 2, 1 << (bit % 5), 1 << bit]);
    for values @ [mode, count, index] in walking.chain([[2, 31, 1023], [1, 0, 0]]) {
        bench.order(&raw(mode, count, index))?;
        expect_eq!(bench.outputs()[1..4], values.map(u64::from));
    }
    Ok(())
}

fn raw_parameters_out_of_range(bench: &mut Bench) -> Outcome {
    bench.order(&raw(2, 5, 6))?;
    for mode in (2..32).map(|bit| 1 << bit | 1).chain([0, 3]) {
        bench.refuse(&raw(mode, 32, 1024), 0x79, mode)?;
    }
    for count in (5..32).map(|bit| 1 << bit) {
        bench.refuse(&raw(1, count, 1025), 0x79, count)?;
    }
    for index in (10..32).map(|bit| 1 << bit) {
        bench.refuse(&raw(1, 31, index), 0x79, index)?;
    }
    expect_eq!(bench.outputs()[1..4], [2, 5, 6]);
    Ok(())
}

fn raw_mode_only_while_stopped(bench: &mut Bench) -> Outcome {
    bench.simulate(1000, 0, 0)?;
    for activity in [Activity::TestSpectroscopy, Activity::Start] {
        bench.perform(activity)?;
        bench.refuse(&raw(1, 2, 3), 0x77, 6)?;
        bench.refuse(&perform(Activity::RawChannels, &[]), 0x77, 6)?;
    }
    bench.rig.offer(&[0; 6])?;
    bench.drain()?;
    bench.order(&raw(1, 2, 3))?;
    expect_eq!(bench.outputs()[..4], [0, 1, 2, 3]);
    Ok(())
}

/// CI, the memories, the tables and the link go on; all else starts again.
fn warm_reset(bench: &mut Bench) -> Outcome {
    bench.housekeeping()?;
    bench.simulate(2, 3, 4)?;
    bench.order(&raw(2, 31, 1023))?;
    bench.order(&perform(Activity::Connect, &[0x11]))?;
    bench.perform(Activity::Start)?;
    let entity = bench.offer(1)?;
    bench.expect_entity(&entity, 1)?;
    bench.perform(Activity::Reset)?;
    expect_eq!(bench.outputs(), [0, 0, 0, 0, 0, 0, 0, 1]);
    bench.perform(Activity::Start)?;
    let packet = bench.housekeeping()?;
    expect_eq!(
        [packet[Parameter::Pix], packet[Parameter::Ci]],
        [0xDDDD_0000, 1]
    );
    expect_eq!(
        bench.dump(bench.place(Memory::Data, 0x7_F282), 1)?,
        [0, 0, 0, 4]
    );
    bench.perform(Activity::TestPhotometry)?;
    bench.expect_entity(&[2, 0, 0, 0, 0, 3, 0x1_0004, 0x1_0005, 0x1_0006], 1)?;
    expect_eq!((bench.pix()?, bench.rig.link.attempts), (0xFFFF_0002, 1));
    Ok(())
}
