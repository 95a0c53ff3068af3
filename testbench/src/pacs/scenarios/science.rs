//! The compressor's entities.

use feegate_icd::pacs::Memory;
use feegate_icd::pacs::command::Activity;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::bench::Bench;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(small_entities),
        entry!(sizes_round_the_borders)
            .size(Size::Full)
            .clocks(2_000_000),
        entry!(largest_entity).size(Size::Full).clocks(8_500_000),
        entry!(every_count_of_blocks)
            .size(Size::Long)
            .clocks(620_000_000),
        entry!(auto_stop).size(Size::Full).clocks(800_000),
        entry!(stop_in_mid_entity).clocks(200_000),
        entry!(reset_in_mid_entity).size(Size::Full).clocks(300_000),
        entry!(stalled_compressor).clocks(250_000),
    ]
}

/// Nothing is taken before START.
fn small_entities(bench: &mut Bench) -> Outcome {
    let entities: Vec<_> = (0..6)
        .map(|further| bench.offer(further))
        .collect::<Outcome<_>>()?;
    bench.drain()?;
    expect_eq!(
        (bench.rig.waiting_entities(), bench.inbox.blocks.len()),
        (6, 0)
    );
    bench.perform(Activity::Start)?;
    for (index, entity) in entities.iter().enumerate() {
        bench.expect_entity(entity, index as u32 + 1)?;
        expect_eq!(
            bench.inbox.blocks[index],
            ([0x89_0000 + (entity[0] << 16), 1, 1], 28 + 4 * index)
        );
    }
    Ok(())
}

/// Sends entities of so many blocks, with so many words in the last.
fn send_sizes(bench: &mut Bench, sizes: impl IntoIterator<Item = (u32, usize)>) -> Outcome {
    bench.perform(Activity::Start)?;
    for (pix, (blocks, last)) in (1..).zip(sizes) {
        let entity = bench.offer(250 * (blocks as usize - 1) + last - 7)?;
        bench.expect_entity(&entity, pix)?;
        let header = [0x8A_0000, 0x8B_0000][entity[0] as usize - 1];
        let bytes = |number| if number < blocks { 1000 } else { 4 * last };
        let expected = (1..=blocks).map(|number| ([header, number, blocks], bytes(number)));
        expect_eq!(bench.inbox.blocks, expected.collect::<Vec<_>>());
        bench.inbox.blocks.clear();
    }
    Ok(())
}

fn sizes_round_the_borders(bench: &mut Bench) -> Outcome {
    send_sizes(
        bench,
        [
            (1, 249),
            (1, 250),
            (2, 1),
            (2, 2),
            (2, 249),
            (2, 250),
            (3, 1),
            (5, 1),
        ],
    )
}

fn largest_entity(bench: &mut Bench) -> Outcome {
    send_sizes(bench, [(75, 250)])
}

fn every_count_of_blocks(bench: &mut Bench) -> Outcome {
    send_sizes(
        bench,
        (2..=75).flat_map(|blocks| [(blocks - 1, 250), (blocks, 1)]),
    )
}

/// A wrong type, one word too many, and sizes whose sum or low bits would fit.
fn auto_stop(bench: &mut Bench) -> Outcome {
    let mut headers = vec![[0, 0, 0], [3, 0, 0], [1, 0, 18_744], [2, 18_744, 0]];
    headers.extend([
        [1, 18_744 << 16, 0],
        [2, 6248 << 16 | 6248, 6248],
        [1, 1, u32::MAX],
    ]);
    headers.extend([
        [2, 0x8000_8000, 0],
        [1, 0xFFFF_0001, 0],
        [1, 0x4000_4000, 0],
    ]);
    headers.extend((2..32).map(|bit| [1 << bit | 1, 0, 0]));
    headers.extend((15..32).map(|bit| [2, 0, 1 << bit]));
    let mut next = bench.offer(1)?;
    for (pix, [kind, sizes, scis]) in (1..).zip(headers) {
        bench.rig.offer(&[kind, 1, 2, 3, sizes, scis])?;
        let before = std::mem::replace(&mut next, bench.offer(1)?);
        bench.perform(Activity::Start)?;
        bench.expect_entity(&before, pix)?;
        bench.wait(500)?;
        expect_eq!(
            (bench.rig.is_compressing(), bench.rig.waiting_entities()),
            (false, 1)
        );
    }
    Ok(())
}

/// Starts, and stalls the compressor after so many words of an entity.
fn stall_after(bench: &mut Bench, words: usize, further: usize) -> Outcome<Vec<u32>> {
    bench.rig.compressor.allowance = words;
    let entity = bench.offer(further)?;
    bench.perform(Activity::Start)?;
    bench.wait_until(|bench| bench.rig.compressor.allowance == 0)?;
    Ok(entity)
}

fn stop_in_mid_entity(bench: &mut Bench) -> Outcome {
    for (pix, (words, further)) in (1..).zip([(1, 2), (5, 0), (6, 1), (100, 250)]) {
        let entity = stall_after(bench, words, further)?;
        bench.perform(Activity::Stop)?;
        bench.rig.compressor.allowance = usize::MAX;
        bench.expect_entity(&entity, pix)?;
    }
    bench.offer(0)?;
    bench.drain()?;
    expect_eq!(bench.rig.waiting_entities(), 1);
    Ok(())
}

/// In the header, before the first block, and while that is on the link.
fn reset_in_mid_entity(bench: &mut Bench) -> Outcome {
    for (words, blocks) in [(1, 0), (6, 0), (248, 0), (249, 1)] {
        stall_after(bench, words, 600)?;
        bench.rig.compressor.allowance = blocks * 300;
        bench.wait(2000)?;
        bench.perform(Activity::Reset)?;
        bench.drain()?;
        expect_eq!(bench.inbox.blocks.len(), blocks);
        bench.forgive();
        let entity = stall_after(bench, 9, 3)?;
        bench.expect_entity(&entity, 1)?;
        bench.forgive();
    }
    Ok(())
}

/// A block lacks its last word, while commands and housekeeping go on.
fn stalled_compressor(bench: &mut Bench) -> Outcome {
    let entity = stall_after(bench, 248, 244)?;
    expect_eq!(bench.dump(bench.place(Memory::Data, 0), 2)?, [0; 8]);
    expect_eq!((bench.pix()?, bench.inbox.blocks.len()), (0xDDDD_0000, 0));
    bench.rig.compressor.allowance = 1;
    expect_eq!((bench.pix()?, bench.inbox.blocks.len()), (0x0000_0001, 1));
    bench.perform(Activity::PeakUp)?;
    bench.rig.compressor.allowance = 1;
    bench.expect_entity(&entity, 1)
}
