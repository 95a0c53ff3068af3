//! The headers of large entities. A fall of the link and RESET spare us the rest of each.

use feegate_icd::pacs::command::{Activity, perform};
use rand::Rng;

use super::Entry;
use super::faults::{LinkFault, break_link};
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::{Bench, big_endian};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(large_entities_are_announced)
            .size(Size::Full)
            .clocks(450_000),
        entry!(large_tests_are_announced)
            .size(Size::Full)
            .clocks(500_000),
    ]
}

/// The words after the header, and the blocks: either side of borders all over the range.
fn sizes(bench: &mut Bench) -> Vec<(u32, u32)> {
    let random = (0..6).map(|step| 9 * step + bench.random.random_range(12..21));
    let borders = [3, 7, 15, 31, 63, 74].into_iter().chain(random);
    (borders.flat_map(|full| [(250 * full - 7, full), (250 * full - 6, full + 1)])).collect()
}

/// The first words of the next block, with its own header.
fn glimpse(bench: &mut Bench) -> Outcome<Vec<u32>> {
    bench.wait_into_packet(2000)?;
    bench.post(&perform(Activity::Reset, &[]));
    bench.wait(2600)?;
    break_link(bench, LinkFault::Parity)?;
    expect_eq!(bench.responses()?, [[0, 0x84]]);
    let words = bench.inbox.cut.chunks(4).take(11);
    let words = words.map(|word| big_endian(word) as u32).collect();
    bench.forgive();
    Ok(words)
}

fn large_entities_are_announced(bench: &mut Bench) -> Outcome {
    bench.reset_to_true_seconds()?;
    for (words, blocks) in sizes(bench) {
        bench.perform(Activity::Start)?;
        let entity = bench.offer(words as usize)?;
        let header = [(0x89 + entity[0]) << 16, 1, blocks, entity[0], 1];
        expect_eq!(glimpse(bench)?, [&header, &entity[1..7]].concat());
    }
    Ok(())
}

fn large_tests_are_announced(bench: &mut Bench) -> Outcome {
    bench.reset_to_true_seconds()?;
    for (words, blocks) in sizes(bench) {
        let first: u32 = bench.random.random();
        bench.simulate(1, words, first.wrapping_sub(65_536))?;
        bench.perform(Activity::TestSpectroscopy)?;
        expect_eq!(
            glimpse(bench)?,
            [0x8A_0000, 1, blocks, 1, 1, 0, 0, 0, 0, words, first]
        );
    }
    Ok(())
}
