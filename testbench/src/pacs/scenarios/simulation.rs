//! The two tests, and WRT_SIM_DATA.

use feegate_icd::pacs::command::{Activity, Table, write};
use feegate_icd::pacs::{Memory, checksum};

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq, expect_that};
use crate::pacs::bench::Bench;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(both_tests),
        entry!(refused_data_change_nothing).clocks(250_000),
        entry!(pix_past_256).size(Size::Full).clocks(1_400_000),
        entry!(pix_wraps).size(Size::Long).clocks(330_000_000),
        entry!(largest_test_entity_is_begun)
            .size(Size::Full)
            .clocks(300_000),
        entry!(ended_early).size(Size::Full).clocks(600_000),
        entry!(table_outlasts_reset),
        entry!(first_table).size(Size::Full).clocks(250_000),
        entry!(every_bit_of_the_count)
            .size(Size::Full)
            .clocks(400_000),
        entry!(after_the_compressors_entity),
        entry!(new_data_during_a_test)
            .size(Size::Full)
            .clocks(500_000),
    ]
}

/// The next entity must be a test's, of this type.
fn expect_pattern(bench: &mut Bench, kind: u32, pix: u32, words: u32, seed: u32) -> Outcome {
    let first = seed.wrapping_add(pix * 65_536);
    let data = (0..words).map(|index| first.wrapping_add(index));
    let entity: Vec<_> = [kind, 0, 0, 0, 0, words].into_iter().chain(data).collect();
    bench.expect_entity(&entity, pix)
}

/// The compressor's entity waits throughout.
fn both_tests(bench: &mut Bench) -> Outcome {
    bench.offer(0)?;
    for (activity, kind, pix, seed) in [
        (Activity::TestPhotometry, 2, 1, 0xFFFD_FFFE),
        (Activity::TestSpectroscopy, 1, 4, 0x0001_0001),
    ] {
        bench.simulate(3, 5, seed)?;
        bench.perform(activity)?;
        (pix..pix + 3).try_for_each(|pix| expect_pattern(bench, kind, pix, 5, seed))?;
    }
    expect_eq!(
        (bench.pix()?, bench.rig.waiting_entities()),
        (0xFFFF_0006, 1)
    );
    Ok(())
}

fn refused_data_change_nothing(bench: &mut Bench) -> Outcome {
    let table = |words: [u32; 3]| write(Table::Simulation, &words);
    bench.simulate(1, 2, 3)?;
    for entities in (16..32).map(|bit| 1 << bit | 1).chain([0]) {
        bench.refuse(&table([entities, 18_744, 0]), 0x79, entities)?;
    }
    for words in (15..32).map(|bit| 1 << bit).chain([18_744]) {
        bench.refuse(&table([2, words, 0]), 0x79, words)?;
    }
    expect_eq!(bench.rig.bus.writes, 3);
    (bench.rig).alter_memories(|memories| memories.stick(Memory::Data, 0x7_F282, 0, true));
    let read = [0, 0, 0, 2, 0, 0, 0, 4, 0, 0, 0, 9];
    bench.refuse(&table([2, 4, 8]), 0x7B, checksum(&read).into())?;
    bench.perform(Activity::TestPhotometry)?;
    expect_pattern(bench, 2, 1, 2, 3)?;
    expect_eq!(bench.pix()?, 0xFFFF_0001);
    Ok(())
}

fn count_entities(bench: &mut Bench, tests: &[u32], words: u32) -> Outcome {
    let mut count = 0;
    for &entities in tests {
        bench.simulate(entities, words, 7)?;
        bench.perform(Activity::TestSpectroscopy)?;
        for _ in 0..entities {
            count += 1;
            expect_pattern(bench, 1, count % 65_536, words, 7)?;
        }
        expect_eq!(bench.pix()?, 0xFFFF_0000 + count % 65_536);
    }
    Ok(())
}

fn pix_past_256(bench: &mut Bench) -> Outcome {
    count_entities(bench, &[258], 0)
}

fn pix_wraps(bench: &mut Bench) -> Outcome {
    count_entities(bench, &[65_535, 2], 1)
}

/// The scoreboard checks its size and its words.
fn largest_test_entity_is_begun(bench: &mut Bench) -> Outcome {
    bench.simulate(1, 18_743, 0x1234_FF80)?;
    bench.perform(Activity::TestPhotometry)?;
    bench.wait_until(|bench| !bench.inbox.blocks.is_empty())?;
    expect_eq!(bench.inbox.blocks, [([0x8B_0000, 1, 75], 1000)]);
    bench.perform(Activity::Reset)?;
    bench.drain()?;
    expect_that!(bench.inbox.blocks.len() <= 2, "RESET did not end the test");
    Ok(())
}

/// STOP and START come during the first of two blocks, and let that entity finish.
fn ended_early(bench: &mut Bench) -> Outcome {
    bench.simulate(9, 250, 0)?;
    for (pix, activity, state) in [(1, Activity::Stop, 0xFFFF), (2, Activity::Start, 0xDDDD)] {
        bench.perform(Activity::TestSpectroscopy)?;
        bench.wait_into_packet(10_000)?;
        bench.perform(activity)?;
        expect_pattern(bench, 1, pix, 250, 0)?;
        expect_eq!(bench.pix()?, state << 16 | pix);
    }
    Ok(())
}

fn after_the_compressors_entity(bench: &mut Bench) -> Outcome {
    bench.simulate(1, 2, 0)?;
    bench.rig.compressor.allowance = 3;
    let entity = bench.offer(4)?;
    bench.perform(Activity::Start)?;
    bench.wait(1000)?;
    bench.perform(Activity::TestPhotometry)?;
    bench.drain()?;
    expect_eq!(
        (bench.rig.is_compressing(), bench.inbox.blocks.len()),
        (false, 0)
    );
    bench.rig.compressor.allowance = usize::MAX;
    bench.expect_entity(&entity, 1)?;
    expect_pattern(bench, 2, 2, 2, 0)
}

/// They count from the next entity, and the test keeps its number of entities.
fn new_data_during_a_test(bench: &mut Bench) -> Outcome {
    bench.simulate(2, 600, 5)?;
    bench.perform(Activity::TestPhotometry)?;
    bench.wait_into_packet(10_000)?;
    bench.simulate(9, 3, 0x7000)?;
    expect_pattern(bench, 2, 1, 600, 5)?;
    expect_pattern(bench, 2, 2, 3, 0x7000)?;
    expect_eq!(bench.pix()?, 0xFFFF_0002);
    Ok(())
}

/// After RESET, a test is the one that DUMP shows.
fn table_outlasts_reset(bench: &mut Bench) -> Outcome {
    bench.simulate(2, 3, 0x0405_0607)?;
    bench.perform(Activity::Reset)?;
    expect_eq!(
        bench.dump(bench.place(Memory::Data, 0x7_F280), 3)?,
        [0, 0, 0, 2, 0, 0, 0, 3, 4, 5, 6, 7]
    );
    bench.perform(Activity::TestPhotometry)?;
    bench.expect_entity(
        &[2, 0, 0, 0, 0, 3, 0x0406_0607, 0x0406_0608, 0x0406_0609],
        1,
    )?;
    expect_pattern(bench, 2, 2, 3, 0x0405_0607)?;
    bench.drain()?;
    expect_eq!(bench.inbox.entities, []);
    Ok(())
}

/// The reset pin brings back one entity of 500 words, from a seed of 0.
fn first_table(bench: &mut Bench) -> Outcome {
    bench.simulate(0xFFFE, 0x3E0B, u32::MAX)?;
    bench.reset()?;
    bench.perform(Activity::TestSpectroscopy)?;
    expect_pattern(bench, 1, 1, 500, 0)?;
    bench.drain()?;
    expect_eq!(bench.inbox.blocks.len(), 3);
    Ok(())
}

/// A long test does not end after its first entities.
fn every_bit_of_the_count(bench: &mut Bench) -> Outcome {
    for bit in 1..16 {
        // The first entity's second word carries far up.
        let seed = (u32::MAX >> (bit - 1)) - 65_536;
        bench.simulate(1 << bit, 2, seed)?;
        bench.perform(Activity::TestPhotometry)?;
        (1..=2).try_for_each(|pix| expect_pattern(bench, 2, pix, 2, seed))?;
        bench.perform(Activity::Reset)?;
        bench.forgive();
    }
    Ok(())
}
