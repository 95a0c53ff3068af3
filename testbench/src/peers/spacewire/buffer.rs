//! The fill level of the peer's receive buffer, which decides when an FCT may go out.

use super::{FCT_CREDIT, MAX_CREDIT};

pub(super) struct ReceiveBuffer {
    clocks_per_character: Option<u32>,
    stored: u32,
    /// Room that FCTs have announced and the device has not yet used.
    promised: u32,
    /// The host's reads are worked out on demand, and are known up to this clock.
    drained_until: u64,
}

impl ReceiveBuffer {
    pub fn new() -> Self {
        Self {
            clocks_per_character: Some(0),
            stored: 0,
            promised: 0,
            drained_until: 0,
        }
    }

    pub fn set_drain(&mut self, now: u64, clocks_per_character: Option<u32>) {
        self.drain(now);
        self.clocks_per_character = clocks_per_character;
        self.drained_until = now;
    }

    pub fn clear(&mut self) {
        self.stored = 0;
        self.promised = 0;
    }

    pub fn store(&mut self, now: u64) {
        self.drain(now);
        self.stored += 1;
        // An injected FCT lets in characters that were never promised room.
        self.promised = self.promised.saturating_sub(1);
    }

    /// Sets aside the room for one FCT, if there is that much.
    pub fn promise_room(&mut self, now: u64) -> bool {
        self.drain(now);
        let has_room = self.stored + self.promised + FCT_CREDIT <= MAX_CREDIT;
        if has_room {
            self.promised += FCT_CREDIT;
        }
        has_room
    }

    fn drain(&mut self, now: u64) {
        let Some(clocks) = self.clocks_per_character.map(u64::from) else {
            return;
        };
        while self.stored > 0 && self.drained_until + clocks <= now {
            self.stored -= 1;
            self.drained_until += clocks;
        }
        if self.stored == 0 {
            self.drained_until = now;
        }
    }
}
