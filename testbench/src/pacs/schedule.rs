//! When housekeeping is due.

use super::link::Window;
use crate::harness::{Checked, require};

/// The core's seconds may be off ours by so many clocks.
const SLACK: u64 = 16;

pub struct Schedule {
    reset_at: u64,
    second: u64,
    /// The seconds that packets have stood for: at least, and at most.
    surely_served: u64,
    perhaps_served: u64,
}

impl Schedule {
    pub fn new(reset_at: u64, second: u64) -> Self {
        Self {
            reset_at,
            second,
            surely_served: 0,
            perhaps_served: 0,
        }
    }

    /// Whether a packet may have started by then that has not been seen whole.
    pub fn may_be_due(&self, at: u64) -> bool {
        self.seconds(at + SLACK) > self.surely_served
    }

    /// Nothing but a response has started since `at`, so no packet may have been due then.
    pub fn was_not_due(&self, at: u64) -> Checked {
        let seconds = self.seconds(at.saturating_sub(SLACK));
        require!(
            seconds <= self.perhaps_served,
            "the housekeeping of second {seconds} is late"
        );
        Ok(())
    }

    pub fn serve(&mut self, window: Window) -> Checked {
        require!(
            self.may_be_due(window.latest),
            "housekeeping that is not due"
        );
        self.surely_served = self.seconds(window.earliest).max(self.surely_served + 1);
        self.perhaps_serve(window);
        Ok(())
    }

    pub fn perhaps_serve(&mut self, window: Window) {
        self.perhaps_served = self.seconds(window.latest + SLACK);
    }

    /// The number of the latest second.
    fn seconds(&self, at: u64) -> u64 {
        at.saturating_sub(self.reset_at) / self.second
    }
}
