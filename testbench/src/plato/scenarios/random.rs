//! Seeded random stimulus, judged by the scoreboard.

use feegate_icd::plato::list::{self, position_word};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{CCDS, Mode, flight, request};
use feegate_icd::rmap::{Request, instruction};
use feegate_icd::spacewire::Packet;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::{Entry, entry};
use crate::harness::{Outcome, expect_eq};
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(readouts).draft().runs(16).clocks(400_000),
        entry!(requests).runs(4).clocks(300_000),
    ]
}

/// Mostly small, and now and then up to `most`.
pub fn skewed(random: &mut impl Rng, least: u32, most: u32) -> u32 {
    let cap = random.random_range(least..=most);
    random.random_range(least..=cap)
}

pub fn random_setup(bench: &mut Bench) -> Setup {
    let random = &mut bench.random;
    Setup {
        rows: skewed(random, 1, 70),
        columns: skewed(random, 1, 90),
        overscan: skewed(random, 0, 10),
        packet_length: 2 * skewed(
            random,
            21,
            Setup::reset(bench.camera).packet_length.min(600) / 2,
        ),
        pixel_period: skewed(random, 8, 24),
        line_transfer: skewed(random, 16, 200),
        window_width: skewed(random, 2, 32),
        window_height: skewed(random, 2, 32),
    }
}

/// A sorted list, of which one in three has some words spoilt.
pub fn random_list(bench: &mut Bench, setup: Setup) -> Vec<u16> {
    let count = skewed(&mut bench.random, 0, 80) as usize;
    let windows = bench.random_windows(setup, count);
    let mut words = list::words(bench.camera, &windows);
    let random = &mut bench.random;
    if !words.is_empty() && random.random_ratio(1, 3) {
        for _ in 0..3 {
            let [at, other] = [(); 2].map(|()| random.random_range(0..words.len()));
            words[at] = *[words[other], position_word(at as u32), 0, random.random()]
                .choose(random)
                .expect("there are choices");
        }
    }
    words
}

/// Slows and stalls the links at random, and reads the list memory.
pub fn disturb_readout(bench: &mut Bench) -> Outcome {
    for _ in 0..6 {
        let link = bench.random.random_range(0..bench.camera.links());
        let drain = bench
            .random
            .random_bool(0.7)
            .then(|| skewed(&mut bench.random, 0, 60));
        bench.rig().peer(link).set_drain(drain);
        let span = bench.random.random_range(0..4000);
        bench.rig().wait(span)?;
        bench.rig().peer(link).set_drain(Some(0));
    }
    // The walker has to share the memory with this.
    bench.dpu.read_memory(map::LIST_BASE, 64).map(drop)
}

/// Random geometry, timing, lists, packet length, mode and back-pressure, over a few readouts.
fn readouts(bench: &mut Bench) -> Outcome {
    use Mode::{Calibration, CalibrationPattern, PartialReadout, Windowing, WindowingPattern};
    for _ in 0..4 {
        let setup = random_setup(bench);
        bench.configure(setup)?;
        for ccd in 0..CCDS {
            let words = random_list(bench, setup);
            let address = bench.list_address(ccd) + 2 * bench.random.random_range(0..100);
            bench.load_list_at(ccd, address, &words)?;
        }
        let random = &mut bench.random;
        let first = random.random_range(0..=setup.rows);
        let partial = field::FIRST_ROW.put(first)
            | field::LAST_ROW.put(first + random.random_range(0..=setup.rows));
        let (side, order, major) = (
            random.random_range(0..=2_u32),
            random.random::<u8>(),
            random.random_ratio(1, 4),
        );
        let mode = *[
            Calibration,
            CalibrationPattern,
            PartialReadout,
            Windowing,
            Windowing,
            WindowingPattern,
        ]
        .choose(random)
        .expect("there are modes");
        bench.dpu.write(map::PARTIAL_ROWS, partial)?;
        bench.dpu.write(map::SIDE, side)?;
        bench.dpu.write(map::CCD_ORDER, order)?;
        bench.enter(mode)?;

        bench.rig().sync(major)?;
        disturb_readout(bench)?;
        expect_eq!(bench.collect()?.headers()[0].mode, mode.into());
        bench.dpu.read_memory(map::HOUSEKEEPING.start, 64)?;
    }
    Ok(())
}

/// Requests near every border of the map, half of them damaged in some way.
fn requests(bench: &mut Bench) -> Outcome {
    let list_end = map::LIST_BASE + bench.camera.list_bytes();
    let mut borders = vec![
        0,
        map::CRITICAL.end,
        map::GENERAL.start,
        0x120,
        map::GENERAL.end,
        map::HOUSEKEEPING.start,
        map::LIST_BASE,
        list_end,
    ];
    let mut areas = vec![map::CRITICAL, map::GENERAL, map::HOUSEKEEPING];
    if bench.is_flight() {
        areas = vec![flight::map::CONFIGURATION, flight::map::HOUSEKEEPING];
        let mode = flight::map::CCD_MODE_CONFIG.register.address;
        let ends = [
            &areas[0],
            &flight::map::HOUSEKEEPING_AREA,
            &flight::map::WINDOWING_AREA,
        ];
        borders.extend(ends.map(|area| area.end).into_iter().chain([mode]));
    }
    areas.extend([map::LIST_BASE..map::LIST_BASE + 32, list_end - 32..list_end]);
    for _ in 0..120 {
        let random = &mut bench.random;
        let address = borders
            .choose(random)
            .expect("there are borders")
            .wrapping_add_signed(4 * random.random_range(-3..3));
        let word = |_| (random.random::<u32>() >> random.random_range(0..32)).to_be_bytes();
        let data: Vec<u8> = (0..5).flat_map(word).collect();
        let data = &data[..4 * skewed(random, 0, 5) as usize];
        let request = match random.random_range(0..3) {
            0 => request::read(address, data.len() as u32),
            1 => request::unverified_write(address, data),
            _ => Request {
                instruction: instruction::VERIFIED_WRITE,
                ..request::unverified_write(address, data)
            },
        };
        let mut bytes = Request {
            transaction: random.random(),
            ..request
        }
        .encode();
        let at = random.random_range(0..bytes.len());
        match random.random_range(0..8) {
            0 => bytes.truncate(at),
            1 => bytes[at] ^= 1 << random.random_range(0..8),
            2 => bytes.extend(data),
            _ => {}
        }
        let packet = if random.random_ratio(1, 8) {
            Packet::eep(bytes)
        } else {
            Packet::eop(bytes)
        };
        bench.reply_to(packet)?;
    }
    for area in areas {
        expect_eq!(
            bench.dpu.read_memory(area.start, area.len() as u32)?.len(),
            area.len()
        );
    }
    Ok(())
}
