//! The syncs that the core makes for itself.

use feegate_icd::plato::flight::{IMMEDIATE_ON, MILLISECOND_CLOCKS, Mode, SOFT_RESET, map};

use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Failure, Outcome, Size, expect_eq};
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Frame, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(internal_sync_starts_and_ends)
            .parameters(QUICK_SYNC)
            .clocks(200_000),
        entry!(internal_sync_outlasts_a_stop)
            .parameters(QUICK_SYNC)
            .clocks(150_000),
        entry!(internal_sync_overruns).parameters(QUICK_SYNC),
        entry!(long_internal_periods)
            .parameters(QUICK_SYNC)
            .clocks(3_400_000)
            .size(Size::Full),
        entry!(internal_sync_ignores_the_pins)
            .clocks(300_000)
            .size(Size::Full),
        entry!(real_internal_periods)
            .clocks(81_000_000)
            .size(Size::Long),
    ]
}

fn await_internal_sync(bench: &mut Bench) -> Outcome {
    let due = bench.rig().next_internal_sync();
    let due = due.ok_or_else(|| Failure::Expectation("the internal sync is not running".into()))?;
    bench.rig().wait_until(|rig| rig.cycle() > due)
}

fn internal_frame(bench: &mut Bench) -> Outcome<Frame> {
    await_internal_sync(bench)?;
    bench.collect()
}

/// Each period is exact, from one readout's first transfer to the next one's. A new period is
/// latched by one sync, and leads to the next.
fn expect_periods(bench: &mut Bench, millisecond: u64, periods: &[u32]) -> Outcome {
    let settings = [(map::INT_SYNC_PERIOD, periods[0]), (map::SYNC_SEL, 1)];
    start(bench, Mode::FullImage, TINY, &[])?;
    bench.set(&settings)?;
    let mut counter = bench.readout()?.headers()[0].frame_counter;
    for (turn, &period) in periods.iter().enumerate() {
        let before = bench.rig().first_transfer();
        match periods.get(turn + 1) {
            Some(&next) => bench.set(&[(map::INT_SYNC_PERIOD, next)])?,
            None => bench.set(&[(map::SYNC_SEL, 0)])?,
        }
        let frame = internal_frame(bench)?;
        expect_lines(&frame, BOTH_SIDES, 0..3, 5)?;
        let (header, clocks) = (frame.headers()[0], u64::from(period + 400) * millisecond);
        counter += 1;
        expect_eq!((header.frame_counter, header.frame_number), (counter, 0));
        expect_eq!(
            bench.rig().first_transfer(),
            before.map(|start| start + clocks)
        );
    }
    Ok(())
}

/// It starts only at frame number 0, and the sync that latches `sync_sel` 0 is the last.
fn internal_sync_starts_and_ends(bench: &mut Bench) -> Outcome {
    const TWO_PERIODS: u64 = 2 * 400 * SHORT_MILLISECOND;
    bench.readout()?;
    bench.set(&[(map::INT_SYNC_PERIOD, 0), (map::SYNC_SEL, 1)])?;
    frame(bench, false)?;
    bench.rig().wait(TWO_PERIODS)?;
    expect_eq!(bench.dpu.take_time_codes()?, [0, 1]);
    bench.set(&[(map::SYNC_SEL, 0)])?;

    expect_periods(bench, SHORT_MILLISECOND, &[0, 0, 1, 111, 112, 623, 2])?;
    bench.dpu.take_time_codes()?;
    bench.rig().wait(TWO_PERIODS)?;
    expect_eq!(bench.dpu.take_time_codes()?, [0_u8; 0]);
    expect_eq!(frame(bench, false)?.headers()[0].frame_number, 1);
    Ok(())
}

fn long_internal_periods(bench: &mut Bench) -> Outcome {
    expect_periods(bench, SHORT_MILLISECOND, &[0x5555, 0xAAAA, 0xFFFF])
}

fn real_internal_periods(bench: &mut Bench) -> Outcome {
    expect_periods(bench, MILLISECOND_CLOCKS, &[0, 3])
}

/// After a soft reset, one more comes. The reset pin ends them at once.
fn internal_sync_outlasts_a_stop(bench: &mut Bench) -> Outcome {
    let settings = [(map::INT_SYNC_PERIOD, 20), (map::SYNC_SEL, 1)];
    start(bench, Mode::FullImage, Setup::SMALL, &[])?;
    bench.set(&settings)?;
    bench.sync()?;
    for code in [IMMEDIATE_ON, SOFT_RESET] {
        bench.set(&[(map::CCD_MODE_CONFIG, code)])?;
        bench.collect()?;
        expect_housekeeping_alone(&internal_frame(bench)?, Mode::On)?;
    }
    bench.dpu.take_time_codes()?;
    bench.rig().wait(1000 * SHORT_MILLISECOND)?;
    expect_eq!(bench.dpu.take_time_codes()?, [0_u8; 0]);

    bench.set(&settings)?;
    bench.readout()?;
    bench.rig().reset()?;
    bench.await_fall_and_restart()?;
    bench.dpu.take_time_codes()?;
    bench.rig().wait(1000 * SHORT_MILLISECOND)?;
    bench.readout()?;
    expect_eq!(bench.dpu.take_time_codes()?, [0]);
    Ok(())
}

/// A readout of one and a half periods. The overrun keeps the pace, and latches nothing.
fn internal_sync_overruns(bench: &mut Bench) -> Outcome {
    let setup = Setup {
        overscan: 15,
        line_transfer: 800,
        ..TINY
    };
    start(bench, Mode::FullImage, setup, &[])?;
    bench.set(&[(map::INT_SYNC_PERIOD, 0), (map::SYNC_SEL, 1)])?;
    bench.sync()?;
    bench.set(&[(map::INT_SYNC_PERIOD, 100), (map::SYNC_SEL, 0)])?;
    let counter = bench.collect()?.headers()[0].frame_counter;
    let before = bench.rig().first_transfer();
    expect_eq!(
        internal_frame(bench)?.headers()[0].frame_counter,
        counter + 2
    );
    expect_eq!(
        bench.rig().first_transfer(),
        before.map(|start| start + 800 * SHORT_MILLISECOND)
    );
    Ok(())
}

/// At the real millisecond, nothing at all happens for a long while.
fn internal_sync_ignores_the_pins(bench: &mut Bench) -> Outcome {
    bench.set(&[(map::INT_SYNC_PERIOD, 0), (map::SYNC_SEL, 1)])?;
    bench.readout()?;
    bench.set(&[(map::SYNC_SEL, 0)])?;
    for long in [false, true, false] {
        bench.rig().wait(900 * MICROSECOND)?;
        expect_eq!(frame(bench, long)?.packets.len(), 0);
    }
    bench.rig().wait(2 * MICROSECOND)?;
    expect_eq!(bench.dpu.take_time_codes()?, [0]);
    expect_eq!(bench.status_words()?, [1, 0, 0, 24]);
    Ok(())
}
