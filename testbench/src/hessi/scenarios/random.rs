//! Random parameters, masks, lines and commands, with only the scoreboard as judge.

use std::array;

use feegate_icd::hessi::memory::{self, COMMAND, HOT_MASK, PARAMETERS, Parameter, THRESHOLDS};
use feegate_icd::hessi::{Line, PIXELS, REGIONS};
use rand::Rng;
use rand::seq::SliceRandom;

use super::Entry;
use crate::harness::{Outcome, entry};
use crate::hessi::Cycle;
use crate::hessi::bench::Bench;
use crate::hessi::time::Flow;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(solar).full(8).runs(8),
        entry!(roll).full(14).runs(10),
        entry!(mixed).full(14).runs(4),
        entry!(brief).cycles(7).runs(2),
    ]
}

/// Parameters with the values to choose from. No values means any.
type Choices = &'static [(Parameter, &'static [u16])];

const SOLAR: Choices = &[
    (memory::SAS_MODE, &[1, 1, 1, 1, 2]),
    (memory::SAS_CADENCE, &[]),
    (memory::FIRST_LEVEL, &[]),
    (memory::SECOND_LEVEL, &[]),
    (memory::BELOW, &[]),
    (memory::ABOVE, &[0, 1, 2, 3, 7, 31]),
    (memory::SEPARATION, &[0, 1, 2, 3, 5, 9, 40, 255]),
    (memory::SAS_IMAGES, &[0, 0, 3]),
    (memory::INTEGRATION_1, &[]),
    (memory::TRIGGER_0, &[]),
    (memory::TRIGGER_1, &[]),
    (memory::TRIGGER_2, &[]),
    (memory::OFFSET_0, &[0, 77, 1000]),
    (memory::OFFSET_1, &[0, 300]),
    (memory::OFFSET_2, &[5, 2048]),
];

const ROLL: Choices = &[
    (memory::RAS_MODE, &[1, 1, 1, 1, 1, 1, 1, 2]),
    (memory::RAS_CADENCE, &[0, 1, 9, 30]),
    (memory::RAS_COARSE, &[]),
    (memory::RAS_SUMMED, &[]),
    (memory::SUM_CENTRE, &[]),
    (memory::SUM_MIDDLE, &[]),
    (memory::SUM_OUTER, &[]),
    (memory::SUM_TIME, &[]),
    (memory::RAS_IMAGES, &[0, 7]),
    (memory::OFFSET_3, &[0, 3, 20]),
    (memory::SHINE_PIXELS, &[0, 0, 150, 250]),
    (memory::SHINE_MARGIN, &[]),
    (memory::SHINE_CYCLES, &[0, 1, 2]),
    (memory::UPDATE_PERIOD, &[0, 0, 1]),
    (memory::UPDATE_SHIFT, &[0, 1, 2]),
    (memory::UPDATE_MARGIN, &[150, 400]),
    (memory::HK_CYCLES, &[0, 1, 2, 3]),
];

/// Stars gather round these pixels, so that they meet each other, the borders and the ends.
fn near_a_border(bench: &mut Bench) -> usize {
    (bench.choose(&REGIONS) + PIXELS + bench.random.random_range(0..80) - 40) % PIXELS
}

/// The bits that do not count are random too, and so are the order and the words that mean nothing.
fn configure(bench: &mut Bench, choices: Choices) -> Outcome {
    let mut choices = choices.to_vec();
    choices.shuffle(&mut bench.random);
    for (parameter, values) in choices {
        let mut word: u16 = bench.random.random();
        if !values.is_empty() {
            word = (u32::from(word) << parameter.bits) as u16 | bench.choose(values);
        }
        bench.set(&[(parameter, word)])?;
    }
    let versions: [u16; 3] = bench.random.random();
    bench.fill(0, &versions)?;
    bench.set(&[(memory::DIAGNOSTIC_CYCLES, 2)])?;
    let unused = [
        PARAMETERS.len()..COMMAND,
        0x83..0xA8,
        0x100..0x128,
        0x400..0x428,
    ];
    (unused.into_iter().flatten())
        .try_for_each(|address| bench.rig.write(address, bench.random.random()))
}

fn configure_solar(bench: &mut Bench) -> Outcome {
    for _ in 0..bench.choose(&[0, 20, 200]) {
        let [first, second]: [u16; 2] = bench.random.random();
        bench
            .rig
            .write(HOT_MASK + bench.random.random_range(0..384), first & second)?;
    }
    configure(bench, SOLAR)
}

fn configure_roll(bench: &mut Bench) -> Outcome {
    for border in REGIONS {
        for pixel in border + PIXELS - 40..border + PIXELS + 40 {
            bench.rig.write(
                THRESHOLDS + pixel % PIXELS,
                bench.random.random_range(120..300),
            )?;
        }
    }
    for _ in 0..6 {
        let pixel = near_a_border(bench);
        bench.mark_hot(3, &[pixel])?;
    }
    configure(bench, ROLL)
}

/// Steps of random heights, the short ones in bursts.
fn solar_line(bench: &mut Bench) -> Line {
    let (mut level, mut rarity) = (bench.random.random_range(0..2400), 3);
    array::from_fn(|_| {
        if bench.random.random_ratio(1, rarity) {
            level = bench.random.random_range(0..2400);
            rarity = bench.choose(&[1, 2, 3, 8, 200]);
        }
        level + bench.random.random_range(0..24)
    })
}

/// Each star is a run of pixels, which may last and move. Now and then the Earth shines.
fn roll_line(bench: &mut Bench, stars: &mut Vec<(usize, usize)>) -> Line {
    stars.retain(|_| bench.random.random_ratio(3, 4));
    for _ in 0..bench.random.random_range(0..6) {
        stars.push((near_a_border(bench), bench.choose(&[1, 1, 2, 3, 8, 30, 45])));
    }
    let brightest = if bench.random.random_ratio(1, 15) {
        4095
    } else {
        14
    };
    let mut line = bench.noise(0..=brightest);
    for (start, width) in stars {
        *start = (*start + PIXELS + bench.random.random_range(0..3) - 1) % PIXELS;
        for sample in line[*start..].iter_mut().take(*width) {
            *sample = bench.random.random_range(150..1200);
        }
    }
    line
}

/// Up to so many cycles. The time may pass while the sensors are read, and commands come then.
fn observe(bench: &mut Bench, cycles: usize) -> Outcome {
    bench.rig.time.flow = Flow::WhileReading(bench.choose(&[0, 2, 10, 30]));
    let mut stars = Vec::new();
    for _ in 0..cycles {
        let Some((cycle, _)) = bench.rig.next_cycle() else {
            break;
        };
        bench.rig.start(cycle)?;
        let lines = match cycle {
            Cycle::Sas => vec![solar_line(bench), solar_line(bench), solar_line(bench)],
            Cycle::Ras => vec![roll_line(bench, &mut stars)],
        };
        let has_command = bench.random.random_ratio(1, 8);
        if has_command {
            bench.rig.post(COMMAND, bench.random.random_range(0..4));
        }
        bench.rig.read(&lines)?;
        if has_command {
            bench.rig.await_write()?;
        }
    }
    bench.rig.time.flow = Flow::Still;
    bench.rig.write(0x83, 0)?;
    // The running thresholds show only here.
    bench.command(3).map(drop)
}

fn solar(bench: &mut Bench) -> Outcome {
    (0..3).try_for_each(|_| {
        configure_solar(bench)?;
        observe(bench, 2)
    })
}

fn roll(bench: &mut Bench) -> Outcome {
    bench.set(&[(memory::SAS_MODE, 0)])?;
    configure_roll(bench)?;
    observe(bench, 18)
}

fn both(bench: &mut Bench, cycles: usize) -> Outcome {
    configure_solar(bench)?;
    configure_roll(bench)?;
    let cadence = bench.choose(&[3, 4]);
    bench.set(&[(memory::SAS_CADENCE, cadence), (memory::RAS_CADENCE, 0)])?;
    observe(bench, cycles)
}

fn mixed(bench: &mut Bench) -> Outcome {
    both(bench, 14)
}

fn brief(bench: &mut Bench) -> Outcome {
    both(bench, 6)
}
