//! Two copies of the codec back to back, each on a clock of its own.

use std::mem;

use feegate_icd::spacewire::Packet;
use rand::Rng;

use super::user::{Codec, device};
use crate::harness::{Entry, Failure, Finished, Outcome, Run, entry, expect_eq};
use crate::peers::spacewire::Wires;

/// The unit of time, in parts of the nominal clock period.
const MILLION: u64 = 1_000_000;

pub fn plan() -> Vec<Entry<Pair>> {
    vec![
        entry!(clocks_100_ppm_apart).runs(1),
        entry!(clocks_1_percent_apart).runs(1),
    ]
}

struct Side {
    core: Codec,
    period: u64,
    next_edge: u64,
    /// The count of the last time-code that it sent.
    count: u8,
}

pub(super) struct Pair {
    sides: [Side; 2],
    bit_clocks: u64,
}

impl Pair {
    pub fn run(run: Run, procedure: fn(&mut Self) -> Outcome) -> Finished {
        let Some(twin) = run.twin() else {
            let problem = "it needs two copies of the core, which only `Regression::run` gives";
            return Finished::bare(Err(Failure::Expectation(problem.into())));
        };
        let bit_clocks = (*device(&run).run_bit.start()).into();
        let sides = [run, twin].map(|run| {
            let mut core = Codec::new(run);
            Side {
                next_edge: core.random.random_range(0..MILLION),
                period: MILLION,
                count: 0,
                core,
            }
        });
        let mut pair = Self { sides, bit_clocks };
        let outcome = (pair.sides.iter_mut())
            .try_for_each(|side| side.core.pins.reset())
            .and_then(|()| procedure(&mut pair));
        // The first copy's clocks are those that a failure's waveform counts.
        let [mut first, second] = pair.sides.map(|side| side.core);
        first.bytes_checked += second.bytes_checked;
        first.finish(outcome)
    }

    /// The next clock of either side.
    fn step(&mut self) -> Outcome {
        let due = usize::from(self.sides[1].next_edge < self.sides[0].next_edge);
        let wires = self.sides[1 - due].core.wires();
        let side = &mut self.sides[due];
        side.next_edge += side.period;
        side.core.step(wires)
    }

    fn wait_until(&mut self, is_done: impl Fn(&Codec) -> bool) -> Outcome {
        while !self.sides.iter().all(|side| is_done(&side.core)) {
            self.step()?;
        }
        Ok(())
    }

    /// Packets and a time-code in both directions at once, from this very clock.
    fn exchange(&mut self) -> Outcome {
        let sent = self.sides.each_mut().map(|side| {
            let packets: [Packet; 2] = [1, 80].map(|longest| side.core.random_packet(longest));
            packets.iter().for_each(|packet| side.core.offer(packet));
            side.count = (side.count + 1) % 64;
            side.core.tick(side.count);
            (packets, side.count)
        });
        let is_over = |core: &Codec| core.from_core.len() == 2 && !core.codes.is_empty();
        self.wait_until(|core| is_over(core) || !core.is_running())?;
        for (Side { core, .. }, (packets, count)) in self.sides.iter_mut().rev().zip(sent) {
            expect_eq!((core.is_running(), core.causes, core.lost), (true, 0, 0));
            let received = mem::take(&mut core.from_core);
            core.expect_packets(&received, &packets)?;
            expect_eq!(
                [&mut core.codes, &mut core.ticks].map(mem::take),
                [[count]; 2]
            );
        }
        Ok(())
    }
}

/// Each side in turn calls the other, and ends the link. The first side is the faster by
/// `parts_per_million`, and each link lasts until the clocks have passed through every phase.
fn call_each_other(pair: &mut Pair, parts_per_million: u64) -> Outcome {
    pair.sides[1].period += parts_per_million;
    for caller in [0, 1, 0] {
        for (index, side) in pair.sides.iter_mut().enumerate() {
            side.core.set("link_start", index == caller);
            side.core.set("link_autostart", index != caller);
            side.core.set("link_disabled", false);
        }
        pair.wait_until(Codec::is_running)?;
        let end = pair.sides[0].core.pins.cycle()
            + (MILLION / parts_per_million).max(100 * pair.bit_clocks);
        while pair.sides[0].core.pins.cycle() < end {
            pair.exchange()?;
        }
        pair.sides[caller].core.set("link_disabled", true);
        pair.wait_until(|core| !core.is_running() && core.wires() == Wires::LOW)?;
        // The report of the fall may follow `running`.
        (0..8).try_for_each(|_| pair.step())?;
        let causes =
            [caller, 1 - caller].map(|index| mem::take(&mut pair.sides[index].core.causes));
        expect_eq!(causes.map(u8::count_ones), [0, 1]);
    }
    Ok(())
}

fn clocks_100_ppm_apart(pair: &mut Pair) -> Outcome {
    call_each_other(pair, 100)
}

fn clocks_1_percent_apart(pair: &mut Pair) -> Outcome {
    call_each_other(pair, 10_000)
}
