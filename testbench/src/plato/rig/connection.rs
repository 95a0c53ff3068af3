//! The rig as the DPU sees it.

use std::time::Duration;

use feegate_icd::plato::CLOCK_HZ;
use feegate_icd::spacewire::Packet;

use super::Rig;
use crate::harness::{Failure, Outcome};
use crate::peers::spacewire::State;
use crate::plato::dpu::{Connection, LinkEvent};

const NANOSECONDS_PER_CLOCK: u64 = 1_000_000_000 / CLOCK_HZ;

impl Connection for Rig {
    type Error = Failure;

    fn start(&mut self, link: usize) -> Outcome {
        self.peer(link).start();
        self.wait_until(|rig| {
            rig.board.peers[link].state() == State::Run
                && rig.scoreboard.is_running(link, rig.cycle())
                && rig.cycle() >= rig.scanned_at
        })
    }

    fn send(&mut self, link: usize, packet: Packet) -> Outcome {
        self.peer(link).send(packet);
        Ok(())
    }

    fn now(&self) -> Duration {
        Duration::from_nanos(self.board.now * NANOSECONDS_PER_CLOCK)
    }

    fn receive(&mut self, until: Duration) -> Outcome<Option<(usize, LinkEvent)>> {
        let end = (until.as_nanos() / u128::from(NANOSECONDS_PER_CLOCK))
            .try_into()
            .unwrap_or(u64::MAX);
        self.wait_until(|rig| !rig.events.is_empty() || rig.board.now >= end)?;
        Ok(self.events.pop_front())
    }
}
