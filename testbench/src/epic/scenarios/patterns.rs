//! The default library, and loaded ones.

use feegate_icd::epic::Mode;
use feegate_icd::epic::lbr::Command;
use rand::Rng;

use super::{Entry, entry};
use crate::epic::bench::{Bench, THRESHOLD};
use crate::epic::picture::Picture;
use crate::harness::{Outcome, Size, expect_eq};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(the_thirteen_defaults),
        entry!(every_neighbourhood)
            .clocks(1_400_000)
            .size(Size::Full),
        entry!(defaults_with_an_outer_pixel)
            .clocks(600_000)
            .size(Size::Full),
        entry!(every_number_and_cell).clocks(150_000),
        entry!(near_misses_of_each_pattern)
            .clocks(4_400_000)
            .size(Size::Full),
        entry!(cells_not_looked_at).clocks(800_000).size(Size::Full),
        entry!(lowest_match_wins).clocks(300_000),
        entry!(threshold_mode_looks_at_the_centre)
            .clocks(1_400_000)
            .size(Size::Full),
    ]
}

/// A set of cells has bit `n` for cell `n`.
type Cells = u32;
const ALL: Cells = (1 << 25) - 1;
const CENTRE: Cells = 1 << 12;
const NEIGHBOURS: Cells = 0b111 << 6 | 0b101 << 11 | 0b111 << 16;

/// What patterns 0 to 12 list besides the centre.
const DEFAULTS: [&[usize]; 13] = [
    &[],
    &[17],
    &[13],
    &[7],
    &[11],
    &[17, 13],
    &[13, 7],
    &[7, 11],
    &[11, 17],
    &[17, 13, 18],
    &[13, 7, 8],
    &[7, 11, 6],
    &[11, 17, 16],
];

fn defaults() -> [Cells; 13] {
    DEFAULTS.map(|cells| cells.iter().fold(CENTRE, |set, cell| set | 1 << cell))
}

/// Loads the cells that each pattern wants above, and those that it looks at.
fn load(bench: &mut Bench, pattern: impl Fn(usize) -> [Cells; 2]) -> Outcome {
    let word = |index: usize| {
        let bit =
            |bit| (pattern(16 * (1 - index % 2) + bit)[index / 2 % 2] >> (index / 4) & 1) << bit;
        (0..16).map(bit).sum::<u32>() as u16
    };
    bench.stop()?;
    bench.set_threshold(THRESHOLD)?;
    bench.send(Command::Library, &(0..100).map(word).collect::<Vec<_>>())
}

/// The pattern of each 5 × 5 whose centre is a peak and whose other cells in the set are above.
fn classify(bench: &mut Bench, mode: Mode, stamps: &[Cells]) -> Outcome<Vec<Option<usize>>> {
    const ABREAST: usize = 8;
    let value = |x: usize, y: usize| {
        let cell = 1 << (y % 5 * 5 + x % 5);
        match stamps
            .get(y / 5 * ABREAST + x / 5)
            .map_or(0, |stamp| stamp & cell)
        {
            0 => THRESHOLD,
            CENTRE => 1000,
            _ => THRESHOLD + 1,
        }
    };
    bench.enter(mode)?;
    let picture = Picture::new(
        5 * ABREAST.min(stamps.len()),
        5 * stamps.len().div_ceil(ABREAST),
        value,
    );
    let mut patterns = vec![None; stamps.len()];
    for event in bench
        .expose(&picture)?
        .events
        .iter()
        .filter(|event| event.e1 == 1000)
    {
        let [x, y] = [event.x, event.y].map(usize::from);
        patterns[y / 5 * ABREAST + x / 5] = Some(event.pattern.into());
    }
    Ok(patterns)
}

fn numbers(count: usize) -> Vec<Option<usize>> {
    (0..count).map(Some).collect()
}

/// Timing mode has only the first five.
fn the_thirteen_defaults(bench: &mut Bench) -> Outcome {
    bench.set_threshold(THRESHOLD)?;
    expect_eq!(classify(bench, Mode::Imaging, &defaults())?, numbers(13));
    expect_eq!(
        classify(bench, Mode::Timing, &defaults())?,
        [numbers(5), vec![None; 8]].concat()
    );
    Ok(())
}

/// Of the 256 sets of neighbours, only the thirteen match.
fn every_neighbourhood(bench: &mut Bench) -> Outcome {
    bench.set_threshold(THRESHOLD)?;
    let stamps: Vec<_> = (0..=NEIGHBOURS)
        .filter(|set| set & !NEIGHBOURS == 0)
        .map(|set| set | CENTRE)
        .collect();
    for (mode, count) in [(Mode::Imaging, 13), (Mode::Timing, 5)] {
        let number = |stamp| defaults()[..count].iter().position(|known| known == stamp);
        expect_eq!(
            classify(bench, mode, &stamps)?,
            stamps.iter().map(number).collect::<Vec<_>>()
        );
    }
    Ok(())
}

/// It spoils a pattern only if it touches one of its pixels.
fn defaults_with_an_outer_pixel(bench: &mut Bench) -> Outcome {
    bench.set_threshold(THRESHOLD)?;
    let (mut stamps, mut patterns) = (Vec::new(), Vec::new());
    for (number, listed) in DEFAULTS.iter().enumerate() {
        for outer in (0..25_usize).filter(|cell| (NEIGHBOURS | CENTRE) >> cell & 1 == 0) {
            let touches = |cell: &usize| {
                (cell % 5).abs_diff(outer % 5) < 2 && (cell / 5).abs_diff(outer / 5) < 2
            };
            stamps.push(defaults()[number] | 1 << outer);
            patterns.push((!listed.iter().any(touches)).then_some(number));
        }
    }
    expect_eq!(classify(bench, Mode::Imaging, &stamps)?, patterns);
    Ok(())
}

fn every_number_and_cell(bench: &mut Bench) -> Outcome {
    let shape = |number: usize| CENTRE | 1 << (number % 25) | u32::from(number >= 25) << 24;
    load(bench, |number| [shape(number), ALL])?;
    let stamps: Vec<_> = (0..32).map(shape).collect();
    expect_eq!(classify(bench, Mode::Imaging, &stamps)?, numbers(32));
    Ok(())
}

/// Lines 0 and 4 both spell the number, so that no one cell turns a pattern into another.
const SPELLING: Cells = 0b11111 | 0b11111 << 20;

fn spell(number: usize) -> Cells {
    (number | number << 20) as Cells
}

/// Every cell of every pattern refuses a match, once for being above and once for not.
fn near_misses_of_each_pattern(bench: &mut Bench) -> Outcome {
    let noise: [Cells; 32] = bench.random.random();
    for flip in [0, ALL] {
        let shape =
            |number: usize| (noise[number] & ALL & !SPELLING | spell(number)) ^ flip | CENTRE;
        load(bench, |number| [shape(number), ALL])?;
        let (mut stamps, mut patterns) = (Vec::new(), Vec::new());
        for (number, cell) in (0..32 * 25).map(|index| (index / 25, index % 25)) {
            stamps.push(shape(number) ^ 1 << cell | CENTRE);
            patterns.push((cell == 12).then_some(number));
        }
        expect_eq!(classify(bench, Mode::Imaging, &stamps)?, patterns);
    }
    Ok(())
}

/// Whatever their other bit is. Each cell is spared by each pattern in one of the two libraries.
fn cells_not_looked_at(bench: &mut Bench) -> Outcome {
    for shift in [0, 20] {
        let noise: [Cells; 32] = bench.random.random();
        let looked_at = 0b11111 << shift;
        let shape =
            |number: usize, rest: Cells| rest & ALL & !looked_at | (number as Cells) << shift;
        load(bench, |number| [shape(number, noise[number]), looked_at])?;
        for flip in [0, ALL] {
            let stamps: Vec<_> = (0..32)
                .map(|number| shape(number, noise[number] ^ flip) | CENTRE)
                .collect();
            expect_eq!(classify(bench, Mode::Imaging, &stamps)?, numbers(32));
        }
    }
    Ok(())
}

/// A stamp matches its own pattern and all above it. That takes two libraries, as cells are few.
fn lowest_match_wins(bench: &mut Bench) -> Outcome {
    let cell = |number: usize| 1 << (number % 16 + 9 * (number % 16 / 8));
    for first in [0, 16] {
        load(bench, |number| match number {
            _ if number < first => [0, CENTRE],
            _ if number < first + 16 => [cell(number); 2],
            _ => [0; 2],
        })?;
        let stamps: Vec<_> = (0..16)
            .map(|lowest| (lowest..16).map(cell).sum::<Cells>() | CENTRE)
            .collect();
        expect_eq!(
            classify(bench, Mode::Imaging, &stamps)?,
            numbers(first + 16)[first..]
        );
    }
    Ok(())
}

/// The lowest pattern that lets the centre be above, whatever it wants of other cells; or none.
fn threshold_mode_looks_at_the_centre(bench: &mut Bench) -> Outcome {
    for lowest in 0..=32 {
        load(bench, |number| match number {
            _ if number < lowest => [0, ALL],
            _ if number % 2 == 0 => [ALL; 2],
            _ => [ALL ^ CENTRE; 2],
        })?;
        let pattern = (lowest < 32).then_some(lowest);
        expect_eq!(
            classify(bench, Mode::Threshold, &[CENTRE | 1 << 13])?,
            [pattern]
        );
    }
    Ok(())
}
