//! Peers that stall, resets and untimely writes. The packets after each must be exact.

use feegate_icd::hessi::memory::{
    COMMAND, DUMP_LENGTH, HK_CYCLES, SAS_IMAGES, SAS_MODE, TRIGGER_0, UPDATE_PERIOD,
};
use feegate_icd::hessi::{Line, PIXELS};
use rand::Rng;

use super::Entry;
use super::host::memory_after_reset;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::Cycle;
use crate::hessi::bench::{ANY, Bench, DARK, block, ids, line, shapes, star};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(stalled_sink).full(4),
        entry!(stalled_sensor).full(4),
        entry!(write_during_a_cycle).full(3),
        entry!(commands_between_cycles).full(4),
        entry!(reset_in_a_packet).cycles(3),
        entry!(reset_in_a_solar_cycle).full(4).runs(3),
        entry!(reset_in_a_roll_cycle).full(8).runs(3),
    ]
}

fn disc() -> [Line; 3] {
    [line(&[(0x100, &[1600; 0x100])]); 3]
}

/// The records of [`disc`].
fn limbs() -> Vec<u16> {
    let both = |sensor: u16| [sensor + 0x100, 0, 0xC8C8, sensor + 0xA00, 0xC8C8, 0];
    [0x1000, 0x2000, 0x4000].map(both).concat()
}

/// The sink stalls before a packet's first word, in its data, and before its last word.
fn stalled_sink(bench: &mut Bench) -> Outcome {
    bench.rig.write(DUMP_LENGTH, 600)?;
    bench.rig.post(COMMAND, 4);
    for words in [0, 300, 548] {
        bench.rig.wait_until(|rig| rig.sink.taken() == words)?;
        let eagerness = bench.rig.sink_eagerness.take();
        bench.rig.wait(5000)?;
        bench.pass_ticks(Cycle::Sas, 1)?;
        bench.rig.sink_eagerness = eagerness;
    }
    bench.rig.await_write()?;
    expect_eq!(block(&bench.packets()?, 280)?.len(), 600);
    bench.rig.sas_cycle(&disc())?;
    expect_eq!(
        bench.only_packet()?.data,
        [vec![0x5555; 6], limbs()].concat()
    );

    bench.set(&[(SAS_IMAGES, 1)])?;
    let eagerness = bench.rig.sink_eagerness.take();
    bench.rig.start(Cycle::Sas)?;
    bench.rig.load(&disc())?;
    bench.rig.wait(40_000)?;
    bench.rig.sink_eagerness = eagerness;
    bench.rig.await_end()?;
    expect_eq!(ids(&bench.packets()?), [210, 210, 211, 211, 212, 212]);
    expect_eq!(bench.only_packet()?.data, limbs());
    Ok(())
}

/// They stall before and after a line's last sample, and before the cycle's.
fn stalled_sensor(bench: &mut Bench) -> Outcome {
    let time = bench.rig.start(Cycle::Sas)?;
    bench.rig.load(&disc())?;
    for left in [2 * PIXELS + 1, 2 * PIXELS, 1] {
        bench.rig.sensors.stall_at = left;
        bench.rig.wait_until(|rig| rig.sensors.left() == left)?;
        bench.rig.wait(20_000)?;
        bench.pass_ticks(Cycle::Sas, 1)?;
    }
    bench.rig.sensors.stall_at = 0;
    bench.rig.await_end()?;
    bench.rig.sas_cycle(&disc())?;
    let packet = bench.only_packet()?;
    expect_eq!(
        (packet.time, packet.data),
        (time, [limbs(), vec![0x5555; 6], limbs()].concat())
    );
    Ok(())
}

/// It waits, so the cycle ends with the old level and the next has the new one.
fn write_during_a_cycle(bench: &mut Bench) -> Outcome {
    bench.rig.start(Cycle::Sas)?;
    bench.rig.post(TRIGGER_0.word, 201);
    bench.rig.read(&disc())?;
    bench.rig.await_write()?;
    expect_eq!(bench.packets()?[0].data, limbs());
    bench.rig.sas_cycle(&disc())?;
    expect_eq!(
        bench.only_packet()?.data,
        [&[0x1FFF, 0xFFFF, 0xFFFF], &limbs()[6..]].concat()
    );
    Ok(())
}

/// They restart nothing, so an event goes on across them.
fn commands_between_cycles(bench: &mut Bench) -> Outcome {
    bench.watch([1000], &[])?;
    for (line, code) in [(DARK, 3), (star(1000), 1), (star(1000), 2), (DARK, 4)] {
        bench.rig.ras_cycle(&line)?;
        bench.fill(0x81, &[0x800, 1000])?;
        bench.command(code)?;
    }
    expect_eq!(shapes(&bench.only_packet()?)?, [(0, 999, 3, 4)]);
    Ok(())
}

/// Nothing from before the reset is left in the counts, the open packets or the memory.
fn reset_and_observe(bench: &mut Bench) -> Outcome {
    bench.rig.reset()?;
    let time = bench.rig.sas_cycle(&disc())?;
    let packet = bench.only_packet()?;
    expect_eq!(
        (packet.sequence, packet.time, packet.data),
        (0, time, limbs())
    );
    expect_eq!(bench.command(2)?[0].time, 0);
    memory_after_reset(bench)
}

fn reset_in_a_packet(bench: &mut Bench) -> Outcome {
    bench.rig.sas_cycle(&[DARK; 3])?;
    bench.rig.post(COMMAND, 3);
    let words = bench.random.random_range(1..549);
    bench
        .rig
        .wait_until(|rig| rig.packets.len() == 1 && rig.sink.taken() == words)?;
    reset_and_observe(bench)
}

fn interrupt(bench: &mut Bench, cycle: Cycle, lines: &[Line]) -> Outcome {
    bench.rig.start(cycle)?;
    bench.pass_ticks(cycle, 2)?;
    bench.rig.load(lines)?;
    bench.rig.wait(bench.random.random_range(1..20_000))?;
    reset_and_observe(bench)
}

fn reset_in_a_solar_cycle(bench: &mut Bench) -> Outcome {
    bench.set(&[(SAS_MODE, 1), (SAS_IMAGES, 1)])?;
    let lines = [bench.noise(ANY); 3];
    interrupt(bench, Cycle::Sas, &lines)
}

fn reset_in_a_roll_cycle(bench: &mut Bench) -> Outcome {
    let period = bench.choose(&[0, 1]);
    bench.watch([1000, 1010], &[(HK_CYCLES, 1), (UPDATE_PERIOD, period)])?;
    bench.roll(&[DARK, star(1000), star(1010)])?;
    interrupt(bench, Cycle::Ras, &[star(1010)])?;
    bench.watch([1000, 1010], &[(HK_CYCLES, 3)])?;
    bench.roll(&[DARK, star(1000), DARK])?;
    let packets = bench.flush()?;
    expect_eq!(shapes(&packets[0])?, [(0, 999, 3, 3)]);
    expect_eq!(packets[1].data, [1, 0, 6, 3, 0, 1, 0, 0]);
    Ok(())
}
