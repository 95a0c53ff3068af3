//! Seeded random configurations, judged by the scoreboard.

use feegate_icd::plato::CCDS;
use feegate_icd::plato::flight::{Mode, map};
use feegate_icd::plato::list::{self, y_word};
use feegate_icd::plato::packet::Kind;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::super::random::{disturb_readout, random_list, random_setup, skewed};
use super::super::{Entry, entry};
use super::steps::{frame, rows};
use crate::harness::{Outcome, Size, expect_eq};
use crate::plato::bench::{Bench, Setup};

/// The words that have no effect.
const INERT_WORDS: [u32; 13] = [
    0x04, 0x1C, 0x28, 0x34, 0x40, 0x48, 0x4C, 0x50, 0x58, 0x5C, 0x60, 0x64, 0x68,
];

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(random_configurations).runs(2).clocks(400_000),
        Entry::new("more_configurations", random_configurations)
            .runs(8)
            .clocks(400_000)
            .size(Size::Full),
    ]
}

fn random_configurations(bench: &mut Bench) -> Outcome {
    for address in INERT_WORDS {
        let word: [u8; 4] = bench.random.random();
        bench.dpu.write_memory(address, &word)?;
    }
    // The fields without an effect in the other words.
    for (register, inert) in [
        (map::H_END.register, 0x3000_0000),
        (map::SYNC_SEL.register, 0xFC0F_FFFF),
        (map::CCD_MODE_CONFIG.register, 0x70FF_FFFF),
    ] {
        let word = bench.dpu.read(register)? ^ bench.random.random::<u32>() & inert;
        bench.dpu.write(register, word)?;
    }
    (0..4).try_for_each(|_| random_cycle(bench))
}

fn random_cycle(bench: &mut Bench) -> Outcome {
    use Mode::{FullImage, FullImagePattern, Windowing, WindowingPattern};
    let setup = random_setup(bench);
    // Now and then the rows are those round the CCD's last, after a dump at the highest speed.
    let is_far = bench.random.random_ratio(1, 8);
    let offset = if is_far {
        4510 - bench.random.random_range(0..=setup.rows)
    } else {
        0
    };
    bench.configure(Setup {
        line_transfer: if is_far { 16 } else { setup.line_transfer },
        ..setup
    })?;
    for ccd in 0..CCDS {
        let moved = |word: u16| match list::IDENTIFIER.get(word.into()) {
            list::Y_WORD => y_word(list::Y.get(word.into()) + offset),
            _ => word,
        };
        let words: Vec<_> = random_list(bench, setup).into_iter().map(moved).collect();
        let address = bench.list_address(ccd) + 2 * bench.random.random_range(0..100);
        bench.dpu.upload_list(ccd, address, &words)?;
        let sizes = [map::WIN_SIZE_X[ccd], map::WIN_SIZE_Y[ccd]];
        let sizes = sizes.map(|size| (size, skewed(&mut bench.random, 0, 40)));
        bench.set(&sizes)?;
    }
    let random = &mut bench.random;
    let (first, last) = (
        offset + skewed(random, 0, setup.rows),
        offset + setup.rows - 1,
    );
    let (sides, digitises) = (random.random_range(0..4), random.random_ratio(9, 10));
    let settings = [
        (map::CCD_READOUT_ORDER, random.random_range(0..256)),
        (map::IMG_CLK_DIR, random.random_ratio(1, 12).into()),
        (map::REG_CLK_DIR, random.random_ratio(1, 12).into()),
        (map::DG_EN, random.random_ratio(1, 12).into()),
        (map::DIGITISE_EN, digitises.into()),
        (map::SENSOR_SEL, sides),
    ];
    let modes = [
        FullImagePattern,
        WindowingPattern,
        FullImage,
        Windowing,
        Windowing,
    ];
    let mode = *modes.choose(random).expect("there are modes");
    bench.set(&[&rows(first, last)[..], &settings].concat())?;
    bench.enter_flight(mode)?;

    bench.sync()?;
    disturb_readout(bench)?;
    for frame in [bench.collect()?, frame(bench, false)?] {
        expect_eq!(frame.headers()[0].mode, mode.into());
        let is_windowed = matches!(mode, Windowing | WindowingPattern);
        let sent = if is_windowed {
            [1, 1]
        } else {
            [sides >> 1, sides & 1]
        };
        let lines = |first: u32, end: u32| {
            sent.map(|sent| sent * u32::from(digitises) * end.saturating_sub(first) * setup.columns)
        };
        expect_eq!(
            frame.pixels(Kind::Overscan),
            lines(first.max(4510), last + 1)
        );
        if !is_windowed {
            expect_eq!(frame.pixels(Kind::Image), lines(first, 4510.min(last + 1)));
        }
    }
    bench.read_errors_and_critical_words()?;
    bench.clear_errors()
}
