//! The [`Scene`], against its truth and at the true pace.

use feegate_icd::hessi::memory::{
    ABOVE, BELOW, HK_CYCLES, OFFSET_3, RAS_IMAGES, RAS_MODE, SAS_CADENCE, SAS_IMAGES, SAS_MODE,
    UPDATE_MARGIN, UPDATE_PERIOD, UPDATE_SHIFT,
};
use feegate_icd::hessi::packet::Apid;
use feegate_icd::hessi::record::{Event, LimbRecord};
use rand::Rng;

use super::Entry;
use crate::harness::{Failure, Outcome, entry, expect_eq, expect_that};
use crate::hessi::bench::{Bench, ids, readable};
use crate::hessi::time::Flow;
use crate::hessi::{Cycle, Scene};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(drifting_disc).full(33),
        entry!(passing_stars).full(40),
        entry!(true_pace).full(45),
    ]
}

/// A whole turn at 8 Hz.
fn drifting_disc(bench: &mut Bench) -> Outcome {
    let scene = Scene::new(bench.random.random());
    let mut truth = Vec::new();
    for _ in 0..32 {
        let time = bench.rig.start(Cycle::Sas)?;
        bench.rig.read(&scene.solar_lines(time))?;
        truth.extend(scene.limbs(time).concat());
    }
    let mut records = Vec::new();
    for packet in bench.flush()? {
        records.extend(readable(packet.limbs(4))?);
    }
    expect_eq!(records.len(), truth.len());
    for (index, (record, position)) in records.iter().zip(truth).enumerate() {
        let LimbRecord::Limb(limb) = record else {
            return Err(Failure::Expectation(format!(
                "record {index} is {record:?}"
            )));
        };
        expect_eq!((limb.sensor, limb.is_down), (index / 2 % 3, index % 2 == 1));
        let is_near = (limb.address as f64 - position).abs() <= 1.0;
        expect_that!(is_near, "{limb:?} should be at {position}");
    }
    Ok(())
}

fn watch_the_sky(bench: &mut Bench) -> Outcome<Scene> {
    bench.set(&[(SAS_MODE, 0), (RAS_MODE, 1), (OFFSET_3, Scene::DARK)])?;
    bench.set_thresholds(0..2048, Scene::THRESHOLD)?;
    Ok(Scene::new(bench.random.random()))
}

/// The mean row and position of an event's values.
fn centroid(event: &Event) -> [f64; 2] {
    let (mut total, mut moments) = (0.0, [0.0; 2]);
    for (row, values) in event.rows.iter().enumerate() {
        for (pixel, &value) in (event.address..).zip(values) {
            total += f64::from(value);
            moments[0] += f64::from(value) * row as f64;
            moments[1] += f64::from(value) * (pixel as f64 + 0.5);
        }
    }
    moments.map(|moment| moment / total)
}

/// Four stars, each within a pixel and a cycle.
fn passing_stars(bench: &mut Bench) -> Outcome {
    // No star is near at a multiple of 2048.
    bench.rig.step_time(bench.rig.time.now | 2047)?;
    let (scene, start) = (watch_the_sky(bench)?, bench.rig.time.now);
    for _ in 0..49 {
        let time = bench.rig.start(Cycle::Ras)?;
        bench.rig.read(&[scene.roll_line(time)])?;
    }
    let packet = bench.only_packet()?;
    let (events, stars) = (
        readable(packet.events())?,
        scene.stars(start..bench.rig.time.now),
    );
    expect_eq!((events.len(), stars.len()), (4, 4));
    for (event, star) in events.iter().zip(stars) {
        let [row, position] = centroid(event);
        let time = packet.time as f64 + 170.0 * (f64::from(event.cycle) + row - 2.0);
        let is_near =
            (position - star.position).abs() <= 1.0 && (time - star.time as f64).abs() <= 170.0;
        expect_that!(
            is_near,
            "{event:?} at {time} and {position} should be {star:?}"
        );
    }
    Ok(())
}

/// Both at their highest rates, with the longest limbs, images, an update and housekeeping. The
/// rig holds each cycle's wait to its limit.
fn true_pace(bench: &mut Bench) -> Outcome {
    bench.rig.step_time(bench.rig.time.now | 2047)?;
    let scene = watch_the_sky(bench)?;
    bench.set(&[
        (SAS_MODE, 1),
        (SAS_CADENCE, 4),
        (BELOW, 31),
        (ABOVE, 31),
        (SAS_IMAGES, 1),
    ])?;
    bench.set(&[
        (UPDATE_PERIOD, 1),
        (UPDATE_SHIFT, 0),
        (UPDATE_MARGIN, Scene::THRESHOLD),
    ])?;
    bench.set(&[(RAS_IMAGES, 1), (HK_CYCLES, 1)])?;
    bench.hurry();
    bench.rig.time.flow = Flow::True;
    for _ in 0..18 {
        match bench.rig.await_start()? {
            (Cycle::Sas, time) => bench.rig.read(&scene.solar_lines(time))?,
            (Cycle::Ras, time) => bench.rig.read(&[scene.roll_line(time)])?,
        }
    }
    bench.rig.time.flow = Flow::Still;
    let packets = bench.flush()?;
    for id in [200, 210, 220, 240, 270] {
        expect_that!(ids(&packets).contains(&id), "no packet has ID {id}");
    }
    let records = packets
        .iter()
        .filter(|packet| packet.apid == Apid::Housekeeping);
    let counts = records.flat_map(|packet| packet.data.chunks(8)).last();
    expect_eq!(
        counts.map(|counts| &counts[..5]),
        Some(&[5, 0, 30, 13, 0][..])
    );
    Ok(())
}
