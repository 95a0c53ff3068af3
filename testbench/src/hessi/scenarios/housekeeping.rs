//! The housekeeping records.

use feegate_icd::hessi::memory::{
    ABOVE, BELOW, DIAGNOSTIC_CYCLES, HK_CYCLES, RAS_MODE, SAS_CADENCE, SAS_MODE, SEPARATION,
    SHINE_PIXELS, SUM_CENTRE,
};

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq};
use crate::hessi::Cycle;
use crate::hessi::bench::{Bench, DARK, star};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(every_count).full(12),
        entry!(high_counts).full(58),
        entry!(in_diagnostic_mode).full(6),
        entry!(a_full_packet).full(50),
    ]
}

fn last_record(bench: &mut Bench) -> Outcome<Vec<u16>> {
    let packet = bench
        .flush()?
        .pop()
        .filter(|packet| packet.apid as u16 == 270);
    Ok(packet.map_or(Vec::new(), |packet| packet.data))
}

/// The counts outlast the restarts between the modes.
fn every_count(bench: &mut Bench) -> Outcome {
    let comb = std::array::from_fn(|pixel| 4095 * (pixel as u16 % 2));
    bench.set(&[(SAS_CADENCE, 4), (BELOW, 0), (ABOVE, 0), (SEPARATION, 1)])?;
    bench.overrun(Cycle::Sas, &[comb; 3], 300)?;
    bench.overrun(Cycle::Sas, &[comb, DARK, DARK], 4)?;
    bench.rig.sas_cycle(&[DARK; 3])?;
    bench.watch(1000..1064, &[(HK_CYCLES, 5)])?;
    bench.overrun(Cycle::Ras, &[DARK], 0xA5A6)?;
    bench.roll(&[star(1000), DARK, [133; _], DARK])?;
    expect_eq!(last_record(bench)?, [3, 258, 8188, 5, 0xA5A5, 1, 2, 1]);
    Ok(())
}

/// The limbs and the missed RAS cycles wrap. Each round has 6141 limbs and 512 events.
fn high_counts(bench: &mut Bench) -> Outcome {
    let comb = std::array::from_fn(|pixel| 4095 * (pixel as u16 % 2));
    bench.hurry();
    bench.set(&[(SAS_CADENCE, 4), (BELOW, 0), (ABOVE, 0), (SEPARATION, 1)])?;
    bench.watch((1..2048).step_by(4), &[(HK_CYCLES, 3), (SHINE_PIXELS, 0)])?;
    bench.fill(SUM_CENTRE.word, &[0; 3])?;
    for round in 1..=11_u16 {
        bench.set(&[(RAS_MODE, 0), (SAS_MODE, 1)])?;
        bench.overrun(Cycle::Sas, &[comb; 3], 252)?;
        bench.rig.sas_cycle(&[DARK; 3])?;
        bench.set(&[(SAS_MODE, 0), (RAS_MODE, 1)])?;
        bench.overrun(Cycle::Ras, &[DARK], 6008)?;
        bench.roll(&[comb, DARK])?;
        let counts = [2, 251, 6141, 3, 6007, 512, 0, 0].map(|each| round.wrapping_mul(each));
        expect_eq!(last_record(bench)?, counts);
    }
    Ok(())
}

/// The solar sensors' missed cycles do not count there, and the roll sensor's do.
fn in_diagnostic_mode(bench: &mut Bench) -> Outcome {
    bench.set(&[(SAS_MODE, 2), (DIAGNOSTIC_CYCLES, 2), (HK_CYCLES, 2)])?;
    bench.overrun(Cycle::Sas, &[DARK; 3], 3)?;
    bench.rig.sas_cycle(&[DARK; 3])?;
    bench.watch(1000..1064, &[])?;
    bench.rig.ras_cycle(&[133; _])?;
    bench.set(&[(RAS_MODE, 2)])?;
    bench.overrun(Cycle::Ras, &[[133; _]], 4)?;
    bench.rig.ras_cycle(&[133; _])?;
    expect_eq!(last_record(bench)?, [2, 0, 0, 3, 3, 0, 1, 0]);
    Ok(())
}

/// The 68th record sends 67. Each packet has the time of its first.
fn a_full_packet(bench: &mut Bench) -> Outcome {
    bench.watch([], &[(HK_CYCLES, 1)])?;
    let times = bench.roll(&vec![DARK; 68])?;
    let packets = bench.flush()?;
    let records: Vec<_> = (1..=68)
        .flat_map(|cycles| [0, 0, 0, cycles, 0, 0, 0, 0])
        .collect();
    expect_eq!(packets.len(), 2);
    for ((packet, data), first) in packets.iter().zip(records.chunks(536)).zip([0, 67]) {
        expect_eq!(
            (&packet.data[..], packet.time, packet.continues),
            (data, times[first], false)
        );
    }
    Ok(())
}
