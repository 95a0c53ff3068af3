//! Which time-codes give a tick, and which ticks give a time-code.

use std::mem;

use feegate_icd::spacewire::LinkError;
use rand::Rng;

use super::Entry;
use super::bench::{Bench, MICROSECOND};
use crate::harness::{Outcome, entry, expect_eq, expect_that};
use crate::peers::spacewire::Character::TimeCode;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(only_the_next_count_ticks),
        entry!(other_flags),
        entry!(what_changes_the_count),
        entry!(taken_with_the_tick),
        entry!(second_tick_replaces),
        entry!(dropped_outside_run),
    ]
}

/// The peer sends `codes` back to back. All must be reported, and just `ticks` with a tick.
fn expect_ticks(bench: &mut Bench, codes: &[u8], ticks: &[u8]) -> Outcome {
    bench.inject(codes.iter().copied().map(TimeCode))?;
    expect_eq!(mem::take(&mut bench.core.ticks), ticks);
    expect_eq!(mem::take(&mut bench.core.codes), codes);
    Ok(())
}

/// Any other count is remembered.
fn only_the_next_count_ticks(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    expect_ticks(
        bench,
        &[1, 2, 2, 9, 10, 9, 11, 62, 63, 0],
        &[1, 2, 10, 63, 0],
    )?;
    let round = Vec::from_iter((1..64).chain([0]));
    expect_ticks(bench, &round, &round)?;
    for wrong_bit in 0..6 {
        expect_ticks(bench, &[20, 21 ^ 1 << wrong_bit, 40], &[])?;
    }
    Ok(())
}

/// Such a code is no time-code: it gives no tick, and its count is not remembered.
fn other_flags(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for (flags, next) in [(0x40, 1), (0x80, 2), (0xC0, 3)] {
        expect_ticks(bench, &[flags | next, flags | 30, next], &[next])?;
    }
    Ok(())
}

/// `rst` makes it 0. A restart and sending leave it as it is.
fn what_changes_the_count(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    expect_ticks(bench, &[0, 17], &[])?;
    bench.tick(40)?;
    bench.wait_bits(30)?;
    expect_ticks(bench, &[18], &[18])?;
    bench.peer.corrupt_parity();
    bench.expect_fall(LinkError::Parity)?;
    expect_ticks(bench, &[19], &[19])?;
    bench.start_afresh()?;
    bench.connect()?;
    expect_ticks(bench, &[1], &[1])
}

/// `time_in` changes in the clock after each tick, which comes at each bit of a NULL.
fn taken_with_the_tick(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for bit in 0..16 {
        let code = bench.core.random.random();
        bench.wait_clocks(bit * bench.run_bit())?;
        bench.tick(code)?;
        bench.wait_until(|bench| !bench.time_codes.is_empty())?;
        expect_eq!(mem::take(&mut bench.time_codes), [code]);
    }
    Ok(())
}

/// The second code always leaves. The first does only if it had started, and then it is whole.
fn second_tick_replaces(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    let mut replaced = 0;
    for gap in (0..24).chain([0; 8]) {
        let first: u8 = bench.core.random.random();
        let second = first ^ 0x5A;
        bench.wait_at_random(8)?;
        bench.tick(first)?;
        bench.wait_clocks(gap * bench.run_bit())?;
        bench.tick(second)?;
        bench.wait_bits(40)?;
        let sent = mem::take(&mut bench.time_codes);
        replaced += usize::from(sent == [second]);
        expect_that!(
            sent == [first, second] || sent == [second] && gap < 22,
            "ticks of {first} and, {gap} bits later, {second} sent {sent:?}"
        );
    }
    expect_that!(replaced > 0, "no second tick replaced the first");
    Ok(())
}

/// Neither a tick in any other state, nor one that a fall overtakes, is sent later.
fn dropped_outside_run(bench: &mut Bench) -> Outcome {
    bench.core.set("link_start", true);
    bench.peer.withhold_fcts(true);
    bench.peer.start();
    while bench
        .turns
        .first()
        .is_none_or(|started| bench.now() < started + 2 * MICROSECOND)
    {
        bench.tick(1)?;
    }
    bench.peer.withhold_fcts(false);
    for _ in 0..3 {
        bench.connect()?;
        bench.tick(2)?;
        bench.core.set("link_disabled", true);
        bench.await_silence()?;
        bench.core.set("link_disabled", false);
    }
    bench.connect()?;
    expect_eq!(bench.time_codes, [0_u8; 0]);
    Ok(())
}
