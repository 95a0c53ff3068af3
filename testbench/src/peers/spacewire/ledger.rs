//! Credit in both directions, counted from what crossed the wires, whoever put it there.

use super::event::Violation;
use super::{Character, FCT_CREDIT, MAX_CREDIT};

#[derive(Default)]
pub(super) struct Ledger {
    device_credit: i64,
    /// Negative when the peer has run ahead of the device's FCTs.
    peer_credit: i64,
    device_sent_fct: bool,
    peer_sent_fct: bool,
    /// A lone ESC turns the next FCT into a NULL and the next data character into a time-code.
    peer_sent_esc: bool,
    suspended: bool,
}

impl Ledger {
    pub fn peer_credit(&self) -> u32 {
        u32::try_from(self.peer_credit).unwrap_or(0)
    }

    pub fn device_credit(&self) -> i64 {
        self.device_credit
    }

    /// Whether the peer has certainly broken the rules of credit. The device may have used two
    /// characters' worth more than has been seen to arrive.
    pub fn is_abused(&self) -> bool {
        self.peer_credit < 0 || self.device_credit > i64::from(MAX_CREDIT) + 2
    }

    pub fn peer_sent_fct(&self) -> bool {
        self.peer_sent_fct
    }

    pub fn device_sent_fct(&self) -> bool {
        self.device_sent_fct
    }

    /// Stops the credit checks, because the device may have read something other than was sent.
    pub fn suspend(&mut self) {
        self.suspended = true;
    }

    /// Whatever the peer sent earlier cannot have used credit that was not yet granted.
    pub fn device_started(&mut self) {
        self.peer_credit = 0;
    }

    pub fn peer_sent(&mut self, character: Character) {
        let follows_esc = std::mem::replace(&mut self.peer_sent_esc, character == Character::Esc);
        if follows_esc {
            return;
        }
        if character == Character::Fct {
            self.peer_sent_fct = true;
            self.device_credit += i64::from(FCT_CREDIT);
        } else if character.takes_credit() {
            self.peer_credit -= 1;
        }
    }

    pub fn device_sent(&mut self, character: Character) -> Result<(), Violation> {
        if character == Character::Fct {
            self.device_sent_fct = true;
            self.peer_credit += i64::from(FCT_CREDIT);
            if self.peer_credit > i64::from(MAX_CREDIT) && !self.suspended {
                return Err(Violation::ExcessCredit(self.peer_credit));
            }
        } else if character.takes_credit() {
            self.device_credit -= 1;
            if !self.device_sent_fct {
                return Err(Violation::BeforeFirstFct(character));
            }
            if self.device_credit < 0 && !self.suspended {
                return Err(Violation::WithoutCredit(character));
            }
        } else if let Character::TimeCode(_) = character {
            if !self.device_sent_fct {
                return Err(Violation::BeforeFirstFct(character));
            }
            if !self.peer_sent_fct {
                return Err(Violation::TimeCodeBeforeRun);
            }
        }
        Ok(())
    }
}
