//! The activities that send no science.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::{Activity, perform};
use feegate_icd::pacs::telemetry::Parameter;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::{Bench, big_endian};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(start_stop_and_peak_up),
        entry!(connect_dmc).clocks(150_000),
        entry!(raw_channels),
        entry!(raw_parameters_out_of_range)
            .size(Size::Full)
            .clocks(400_000),
        entry!(raw_mode_only_while_stopped),
        entry!(copies_to_the_eeprom).clocks(150_000),
        entry!(longest_copy).size(Size::Full).clocks(1_000_000),
        entry!(copy_parameters_out_of_range)
            .size(Size::Full)
            .clocks(600_000),
        entry!(warm_reset).size(Size::Full).clocks(600_000),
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
    for role in (0..32)
        .map(|bit| [0x11, 0x22][bit % 2] ^ 1 << bit)
        .chain([0, 0x33])
    {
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

/// Copies random words, and looks at the EEPROM as soon as the next command is answered.
fn copy(bench: &mut Bench, memory: Memory, from: u32, to: u32, halves: u32) -> Outcome {
    let words = (2 * halves as usize).div_ceil(memory.word_bytes());
    let (data, writes) = (
        bench.fill(bench.place(memory, from), words),
        bench.rig.bus.writes,
    );
    bench.order(&perform(
        Activity::Copy,
        &[u32::MAX, memory as u32, from, to, halves],
    ))?;
    bench.perform(Activity::Stop)?;
    expect_eq!(bench.rig.bus.writes - writes, halves as usize);
    for (half, address) in data.chunks(2).zip(to..to + halves) {
        expect_eq!(bench.rig.word(Memory::Eeprom, address), big_endian(half));
    }
    Ok(())
}

/// Whole and partial words, up to the last of each memory.
fn copies_to_the_eeprom(bench: &mut Bench) -> Outcome {
    for (memory, from, halves) in [
        (Memory::Program, 0x7_FFFF, 1),
        (Memory::Program, 0x7_FFFF, 3),
        (Memory::Program, 0x7_FFFE, 4),
        (Memory::Program, 0x7_FFFE, 5),
        (Memory::Program, 0x8_0000 - 100, 300),
        (Memory::Data, 0x7_FFFF, 2),
        (Memory::Data, 0, 7),
        (Memory::Extended, 0xF_FFFE, 3),
        (Memory::Extended, 0x7_FFFF, 4),
    ] {
        copy(bench, memory, from, 0x4_0000 - halves, halves)?;
    }
    copy(bench, Memory::Data, 1, 0, 1)
}

fn longest_copy(bench: &mut Bench) -> Outcome {
    bench.rig.bus.latency = 1..=2;
    copy(bench, Memory::Program, 0x8_0000 - 21_845, 0x1_8000, 65_535)
}

fn copy_parameters_out_of_range(bench: &mut Bench) -> Outcome {
    let mut cases = vec![
        ([0x01, 0x8_0000, 0x4_0000, 0], 1),
        ([0x11, 0x8_0000, 0x4_0000, 0], 1),
        ([0x12, 0, 0, 0], 3),
        ([0x01, 0x7_FFFF, 0, 4], 3),
        ([0x01, 0x8_0000 - 21_844, 0, 65_533], 3),
        ([0x11, 0x7_FFFF, 0, 3], 3),
        ([0x12, 0xF_FFFE, 0, 5], 3),
        ([0x12, 0, 0x3_FFFF, 2], 3),
        ([0x12, 0, 0x3_0002, 65_535], 3),
    ];
    let unknown = [0, 0x03, 0x13, 0x14]
        .into_iter()
        .chain((5..32).map(|bit| 1 << bit | 0x11));
    cases.extend(unknown.map(|id| ([id, u32::MAX, u32::MAX, 0], 0)));
    cases.extend((20..32).map(|bit| ([0x12, 1 << bit, u32::MAX, 0], 1)));
    cases.extend((18..32).map(|bit| ([0x12, 0, 1 << bit, 0], 2)));
    cases.extend((16..32).map(|bit| ([0x12, 0, 0, 1 << bit | 1], 3)));
    for (parameters, first_wrong) in cases {
        let command = perform(Activity::Copy, &[&[0], &parameters[..]].concat());
        bench.refuse(&command, 0x79, parameters[first_wrong])?;
    }
    expect_eq!(bench.rig.bus.writes, 0);
    Ok(())
}

/// CI, the memories and the link go on; all else starts again.
fn warm_reset(bench: &mut Bench) -> Outcome {
    bench.housekeeping()?;
    bench.simulate(2, 3, 4)?;
    bench.order(&raw(2, 31, 1023))?;
    bench.order(&perform(Activity::Connect, &[0x11]))?;
    bench.perform(Activity::Start)?;
    let entity = bench.offer(1)?;
    bench.expect_entity(&entity, 0)?;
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
    expect_eq!(bench.next_entity()?.data, (0..500).collect::<Vec<_>>());
    expect_eq!((bench.pix()?, bench.rig.link.attempts), (0xFFFF_0001, 1));
    Ok(())
}
