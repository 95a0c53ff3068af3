//! The parameters that count cycles, over their whole range.
//!
//! Most periods are too long to wait for. But each bit alone must switch its period on, and no bit
//! may be lost from a longer one.

use std::mem;

use feegate_icd::hessi::memory::{
    DIAGNOSTIC_CYCLES, HK_CYCLES, RAS_IMAGES, RAS_MODE, SAS_IMAGES, SAS_MODE, SECOND_LEVEL,
    SHINE_CYCLES, SHINE_PIXELS, THRESHOLDS, UPDATE_MARGIN, UPDATE_PERIOD, UPDATE_SHIFT,
};

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::Cycle;
use crate::hessi::bench::{Bench, DARK, block, ids, star};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(each_bit_of_the_solar_period).full(9),
        entry!(each_bit_of_the_roll_periods).full(16),
        entry!(hundreds_of_cycles).full(100),
        entry!(each_bit_of_the_diagnostic_cycles).full(12),
        entry!(second_solar_image).long(2100),
        entry!(second_roll_image).long(2100),
    ]
}

fn each_bit_of_the_solar_period(bench: &mut Bench) -> Outcome {
    bench.set(&[(SECOND_LEVEL, 1)])?;
    for bit in 0..=8 {
        bench.set(&[(SAS_IMAGES, 1 << bit)])?;
        bench.rig.sas_cycle(&[DARK; 3])?;
        let expected: &[u16] = if bit < 8 {
            &[210, 211, 212, 200]
        } else {
            &[200]
        };
        expect_eq!((bit, &ids(&bench.flush()?)[..]), (bit, expected));
    }
    Ok(())
}

/// The first cycle makes the margin a threshold, the second has a trigger, and neither has a record
/// of housekeeping.
fn each_bit_of_the_roll_periods(bench: &mut Bench) -> Outcome {
    bench.watch([], &[(UPDATE_SHIFT, 0)])?;
    for bit in 0..16 {
        bench.set(&[
            (UPDATE_PERIOD, 1 << bit),
            (UPDATE_MARGIN, 100 - bit),
            (RAS_IMAGES, 1 << bit),
            (HK_CYCLES, (1 << bit) + 2),
        ])?;
        bench.roll(&[DARK, star(1000)])?;
        let image_packets = if bit < 8 { 4 } else { 0 };
        expect_eq!((bit, ids(&bench.flush()?)), (bit, vec![240; image_packets]));
        expect_eq!(block(&bench.dump(THRESHOLDS as u16, 1)?, 280)?, [100 - bit]);
    }
    Ok(())
}

/// The first cycle shines, and 255 more are blanked. Eight then update, and a new period starts
/// with cycle 272. The records are those of cycles 90, 181 and 272.
fn hundreds_of_cycles(bench: &mut Bench) -> Outcome {
    bench.hurry();
    bench.watch([1000], &[(SHINE_PIXELS, 1), (SHINE_CYCLES, 255)])?;
    bench.set(&[(UPDATE_PERIOD, 17), (UPDATE_SHIFT, 3), (UPDATE_MARGIN, 900)])?;
    bench.set(&[(HK_CYCLES, 91)])?;
    bench.rig.ras_cycle(&[133; _])?;
    let mut changes = Vec::new();
    let mut threshold = vec![100];
    for cycle in 1..=272 {
        bench.rig.ras_cycle(&DARK)?;
        if cycle > 250 {
            let now = block(&bench.dump(THRESHOLDS as u16 + 1000, 1)?, 280)?;
            changes.extend((mem::replace(&mut threshold, now) != threshold).then_some(cycle));
        }
    }
    expect_eq!(changes, Vec::from_iter((256..264).chain([272])));
    let record = |cycles, blanked, flags| [0, 0, 0, cycles, 0, 0, blanked, flags];
    expect_eq!(
        bench.only_packet()?.data,
        [record(91, 91, 1), record(182, 182, 1), record(273, 256, 2)].concat()
    );
    Ok(())
}

fn each_bit_of_the_diagnostic_cycles(bench: &mut Bench) -> Outcome {
    bench.set(&[(SAS_MODE, 0), (SECOND_LEVEL, 1)])?;
    for (mode, cycle, lines, packets) in [
        (SAS_MODE, Cycle::Sas, &[DARK; 3][..], 6),
        (RAS_MODE, Cycle::Ras, &[DARK], 4),
    ] {
        for bit in 0..8 {
            bench.set(&[(DIAGNOSTIC_CYCLES, 1 << bit), (mode, 2)])?;
            bench.rig.start(cycle)?;
            bench.rig.read(lines)?;
            expect_eq!((bit, bench.flush()?.len()), (bit, packets));
        }
        bench.set(&[(DIAGNOSTIC_CYCLES, 0x100)])?;
        bench.pass_ticks(cycle, 2)?;
        bench.set(&[(mode, 0)])?;
    }
    Ok(())
}

/// The times of the images with this ID.
fn image_times(bench: &mut Bench, id: u16) -> Outcome<Vec<u64>> {
    let packets = bench.flush()?.into_iter();
    let firsts = packets.filter(|packet| packet.apid as u16 == id && !packet.continues);
    Ok(firsts.map(|packet| packet.time).collect())
}

fn second_solar_image(bench: &mut Bench) -> Outcome {
    bench.set(&[(SAS_IMAGES, 2), (SECOND_LEVEL, 1)])?;
    let times: Vec<_> = (0..2050)
        .map(|_| bench.rig.sas_cycle(&[DARK; 3]))
        .collect::<Outcome<_>>()?;
    expect_eq!(image_times(bench, 212)?, [times[0], times[2048]]);
    Ok(())
}

/// Every eighth cycle has no trigger, and does not count.
fn second_roll_image(bench: &mut Bench) -> Outcome {
    bench.watch([1000], &[(RAS_IMAGES, 2)])?;
    let mut times = Vec::new();
    for _ in 0..293 {
        bench.rig.ras_cycle(&DARK)?;
        times.extend(bench.roll(&[star(1000); 7])?);
    }
    expect_eq!(image_times(bench, 240)?, [times[0], times[2048]]);
    Ok(())
}
