//! The DPU's alive check.

use std::time::Duration;

use feegate_icd::pacs::CLOCK_HZ;
use feegate_icd::pacs::command::Activity;

use super::Entry;
use crate::harness::{Outcome, Size, entry, expect_eq};
use crate::pacs::FAST_SECOND;
use crate::pacs::bench::Bench;
use crate::pacs::dpu::Event;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(passes_under_full_science)
            .size(Size::Full)
            .clocks(1_300_000),
        entry!(fails_with_the_link_down)
            .size(Size::Full)
            .clocks(1_500_000),
        entry!(fails_in_reset).size(Size::Full).clocks(1_700_000),
        entry!(true_seconds).size(Size::Long).clocks(1_200_000_000),
    ]
}

fn passes_under_full_science(bench: &mut Bench) -> Outcome {
    bench.simulate(100, 1000, 0)?;
    bench.perform(Activity::TestSpectroscopy)?;
    bench.wait(12 * FAST_SECOND + FAST_SECOND / 2)?;
    expect_eq!(
        (bench.dpu.is_alive(), &bench.inbox.verdicts),
        (true, &vec![])
    );
    Ok(())
}

/// The packet of second 2 ends just after that second's look, so the look at 4 s sees it.
fn two_packets(bench: &mut Bench) -> Outcome {
    bench.housekeeping()?;
    bench.housekeeping().map(drop)
}

fn expect_death_and_revival(bench: &mut Bench) -> Outcome {
    bench.wait_until(|bench| bench.dpu.is_alive())?;
    let second = Duration::from_millis(1);
    expect_eq!(
        bench.inbox.verdicts,
        [Event::Dead(12 * second), Event::Alive(14 * second)]
    );
    Ok(())
}

fn fails_with_the_link_down(bench: &mut Bench) -> Outcome {
    two_packets(bench)?;
    bench.rig.stop_link();
    bench.wait(10 * FAST_SECOND)?;
    bench.connect()?;
    expect_death_and_revival(bench)
}

fn fails_in_reset(bench: &mut Bench) -> Outcome {
    two_packets(bench)?;
    bench.rig.reset(10 * FAST_SECOND)?;
    expect_eq!(bench.rig.link.attempts, 1);
    bench.connect()?;
    expect_death_and_revival(bench)
}

fn true_seconds(bench: &mut Bench) -> Outcome {
    bench.reset_to_true_seconds()?;
    two_packets(bench)?;
    bench.rig.stop_link();
    bench.wait(10 * u64::from(CLOCK_HZ))?;
    expect_eq!(bench.inbox.verdicts, [Event::Dead(Duration::from_secs(12))]);
    Ok(())
}
