//! Ticks, priorities and missed cycles.

use feegate_icd::hessi::memory::{
    ABOVE, BELOW, COMMAND, HK_CYCLES, RAS_CADENCE, RAS_MODE, SAS_CADENCE, SAS_MODE,
};

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::Cycle;
use crate::hessi::bench::{Bench, DARK};
use crate::hessi::time::WRAP;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(solar_periods).cycles(14),
        entry!(roll_periods).full(7),
        entry!(modes_that_are_off),
        entry!(priorities).cycles(4),
        entry!(missed_solar_cycles).full(7),
        entry!(restart_forgets_what_is_due).full(4),
        entry!(time_wraps).full(4),
    ]
}

fn solar_periods(bench: &mut Bench) -> Outcome {
    let periods = [
        (0, 8192),
        (1, 4096),
        (2, 2048),
        (3, 1024),
        (4, 512),
        (5, 512),
        (15, 512),
    ];
    for (cadence, period) in periods {
        bench.set(&[(SAS_CADENCE, cadence)])?;
        let first = (bench.rig.time.now / period + 1) * period;
        for time in [first, first + period] {
            expect_eq!(bench.rig.sas_cycle(&[DARK; 3])?, time);
            expect_eq!(bench.only_packet()?.time, time);
        }
    }
    Ok(())
}

fn roll_periods(bench: &mut Bench) -> Outcome {
    bench.set(&[(SAS_MODE, 0), (RAS_MODE, 1)])?;
    for (cadence, period) in [(0x100, 170), (0x55, 1275), (0xAA, 2380), (255, 3485)] {
        bench.rig.step_time(bench.rig.time.now + 99)?;
        bench.set(&[(RAS_CADENCE, cadence)])?;
        let restart = bench.rig.time.now;
        for time in [restart + period, restart + 2 * period] {
            expect_eq!(bench.rig.ras_cycle(&DARK)?, time);
            expect_eq!(bench.command(2)?[0].time, time);
        }
    }
    Ok(())
}

/// The scoreboard fails any start.
fn modes_that_are_off(bench: &mut Bench) -> Outcome {
    for mode in [0, 3, 4] {
        bench.set(&[(SAS_MODE, mode), (RAS_MODE, mode)])?;
        bench.pass_ticks(Cycle::Sas, 3)?;
        expect_eq!((bench.rig.next_cycle(), bench.flush()?), (None, vec![]));
    }
    Ok(())
}

/// The RAS is due first, then the SAS, and last a command is offered. They run in reverse.
fn priorities(bench: &mut Bench) -> Outcome {
    bench.rig.step_time(bench.rig.time.now | 511)?;
    bench.set(&[(SAS_CADENCE, 4), (RAS_MODE, 1), (HK_CYCLES, 1)])?;
    bench.rig.start(Cycle::Sas)?;
    bench.pass_ticks(Cycle::Sas, 1)?;
    bench.rig.post(COMMAND, 1);
    bench.rig.read(&[DARK; 3])?;
    bench.rig.await_write()?;
    expect_eq!(bench.packets()?[0].data.len(), 9);
    let time = bench.rig.sas_cycle(&[DARK; 3])?;
    expect_eq!(bench.rig.ras_cycle(&DARK)?, time);
    expect_eq!(bench.flush()?[1].data, [2, 0, 0, 1, 2, 0, 0, 0]);
    Ok(())
}

fn missed_solar_cycles(bench: &mut Bench) -> Outcome {
    let no_limbs = [0x1FFF, 0xFFFF, 0x2FFF, 0xFFFF, 0x4FFF, 0xFFFF];
    bench.set(&[(SAS_CADENCE, 4), (BELOW, 1), (ABOVE, 1)])?;
    for (ticks, missed) in [(2, 1), (171, 170), (258, 255)] {
        bench.overrun(Cycle::Sas, &[DARK; 3], ticks)?;
        bench.rig.sas_cycle(&[DARK; 3])?;
        let packet = bench.only_packet()?;
        expect_eq!(
            packet.data,
            [&no_limbs[..], &vec![0x5555; 2 * missed], &no_limbs].concat()
        );
        expect_eq!((packet.cycle_missing, packet.continues), (true, false));
    }
    bench.rig.sas_cycle(&[DARK; 3])?;
    expect_eq!(bench.only_packet()?.cycle_missing, false);
    Ok(())
}

fn restart_forgets_what_is_due(bench: &mut Bench) -> Outcome {
    bench.set(&[(SAS_CADENCE, 4), (RAS_MODE, 1), (HK_CYCLES, 1)])?;
    let (cycle, _) = bench.rig.next_cycle().expect("both are on");
    bench.rig.start(cycle)?;
    bench.pass_ticks(Cycle::Sas, 3)?;
    bench.rig.post(0x83, 0);
    bench.rig.await_write()?;
    bench.flush()?;
    let restart = bench.rig.time.now;
    bench.roll(&[DARK; 3])?;
    expect_eq!(bench.rig.sas_cycle(&[DARK; 3])?, restart + 512);
    let packets = bench.flush()?;
    expect_eq!((packets[0].data.len(), packets[1].data[4]), (9, 0));
    Ok(())
}

fn time_wraps(bench: &mut Bench) -> Outcome {
    bench.rig.time.now = WRAP - 171;
    bench.rig.reset()?;
    bench.set(&[(RAS_MODE, 1)])?;
    bench.rig.ras_cycle(&DARK)?;
    expect_eq!(bench.command(2)?[0].time, 0xFFFF_FFFF_FFFF);
    bench.rig.sas_cycle(&[DARK; 3])?;
    expect_eq!(bench.only_packet()?.time, 0);
    bench.rig.ras_cycle(&DARK)?;
    expect_eq!(bench.command(2)?[0].time, 169);
    Ok(())
}
