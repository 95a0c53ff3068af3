//! Upsets in the list memory.

use feegate_icd::plato::Camera;
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Mode, Side, flight};

use super::{Entry, entry};
use crate::harness::{Outcome, expect_eq};
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Setup};

const STORED_BITS: u32 = 22;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(upsets_seen_by_rmap).only(Camera::Normal),
        entry!(every_pair_of_wrong_bits).only(Camera::Normal),
        entry!(upsets_seen_by_the_walker).only(Camera::Normal),
        entry!(upset_counts_saturate)
            .draft()
            .only(Camera::Normal)
            .clocks(700_000),
    ]
}

fn expect_counts(bench: &mut Bench, corrected: u32, uncorrectable: u32) -> Outcome {
    bench
        .rig()
        .model()
        .note_memory_errors(corrected, uncorrectable);
    if bench.is_flight() {
        let flags = corrected.min(1) << 5 | uncorrectable.min(1) << 6;
        expect_eq!(bench.dpu.get(flight::map::ERROR_FLAGS)?, flags);
    } else {
        expect_eq!(
            bench.dpu.read(map::MEMORY_ERRORS)?,
            field::CORRECTED.put(corrected) | field::UNCORRECTABLE.put(uncorrectable)
        );
    }
    bench.clear_errors()
}

/// Any one wrong bit is corrected on every read. A word with two reads 0 until it is rewritten.
fn upsets_seen_by_rmap(bench: &mut Bench) -> Outcome {
    let bytes = [0xC3, 0x5A].repeat(STORED_BITS as usize);
    bench.dpu.write_memory(map::LIST_BASE, &bytes)?;
    (0..STORED_BITS).for_each(|bit| bench.rig().upset(map::LIST_BASE + 2 * bit, 1 << bit));
    for _ in 0..2 {
        expect_eq!(
            bench.dpu.read_memory(map::LIST_BASE, 2 * STORED_BITS)?,
            bytes
        );
        expect_counts(bench, STORED_BITS, 0)?;
    }
    bench.rig().upset(map::LIST_BASE, 1 << 20);
    bench.rig().model().lose_list_word(map::LIST_BASE);
    expect_eq!(
        bench.dpu.read_memory(map::LIST_BASE, 4)?,
        [0, 0, 0xC3, 0x5A]
    );
    expect_counts(bench, 1, 1)?;
    bench.dpu.write_memory(map::LIST_BASE, &bytes)?;
    expect_eq!(
        bench.dpu.read_memory(map::LIST_BASE, 2 * STORED_BITS)?,
        bytes
    );
    expect_counts(bench, 0, 0)
}

/// None is mistaken for one wrong bit.
fn every_pair_of_wrong_bits(bench: &mut Bench) -> Outcome {
    let pairs = (0..STORED_BITS).flat_map(|high| (0..high).map(move |low| 1 << high | 1 << low));
    let pairs: Vec<u32> = pairs.collect();
    let length = (2 * pairs.len()).next_multiple_of(4);
    let mut bytes = vec![0xFF; length];
    bench.dpu.write_memory(map::LIST_BASE, &bytes)?;
    for (address, &bits) in (map::LIST_BASE..).step_by(2).zip(&pairs) {
        bench.rig().upset(address, bits);
        bench.rig().model().lose_list_word(address);
    }
    bytes[..2 * pairs.len()].fill(0);
    expect_eq!(bench.dpu.read_memory(map::LIST_BASE, length as u32)?, bytes);
    expect_counts(bench, 0, pairs.len() as u32)
}

/// Upsets in the middle of a readout are corrected, and a word with two is skipped as a list
/// error. Words past the list are not counted.
fn upsets_seen_by_the_walker(bench: &mut Bench) -> Outcome {
    let windows = [0, 4, 8].map(|at| Window {
        side: Side::Left,
        x: at,
        y: at,
    });
    let words = list::words(bench.camera, &windows);
    bench.configure(Setup::SMALL)?;
    bench.load_list(0, &words)?;
    bench.enter(Mode::Windowing)?;
    let word = |index: usize| map::LIST_BASE + 2 * index as u32;
    // The walker has read the first row's words by now, and has yet to use these.
    bench.sync()?;
    bench.rig().wait(3 * MICROSECOND)?;
    for index in [3, 4, words.len()] {
        bench.rig().upset(word(index), 1 << index);
    }
    expect_eq!(bench.collect()?.pixels(Kind::Image), [36, 0]);
    expect_counts(bench, 2, 0)?;

    bench.rig().upset(word(3), 1 << 15);
    bench.rig().model().lose_list_word(word(3));
    expect_eq!(bench.readout()?.pixels(Kind::Image), [24, 0]);
    bench.expect_draft_count(map::READOUT_ERRORS, field::LIST_ERROR, 1)?;
    expect_counts(bench, 1, 1)
}

/// Every readout meets the same upsets again, and its housekeeping shows the counts so far.
fn upset_counts_saturate(bench: &mut Bench) -> Outcome {
    const OF_EACH_KIND: u32 = 701;
    bench.configure(Setup::ONE_PIXEL)?;
    bench.load_list(0, &[list::position_word(0); 2 * OF_EACH_KIND as usize])?;
    for pair in (map::LIST_BASE..).step_by(4).take(OF_EACH_KIND as usize) {
        bench.rig().upset(pair, 0b01);
        bench.rig().upset(pair + 2, 0b11);
        bench.rig().model().lose_list_word(pair + 2);
    }
    bench.enter(Mode::Windowing)?;
    for _ in 0..65_536_u32.div_ceil(OF_EACH_KIND) {
        bench.readout()?;
        bench
            .rig()
            .model()
            .note_memory_errors(OF_EACH_KIND, OF_EACH_KIND);
    }
    expect_eq!(bench.dpu.read(map::MEMORY_ERRORS)?, 0xFFFF_FFFF);
    Ok(())
}
