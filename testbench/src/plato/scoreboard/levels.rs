//! Checks the flight interface's power pins, CCD select and held dump gate.

use crate::harness::{Checked, require};
use crate::plato::board::Levels;

#[derive(Default)]
pub struct LevelCheck {
    select: Pin,
    power: Pin,
    dump_gate: Pin,
}

#[derive(Default)]
struct Pin {
    due: u8,
    /// The levels before it, each with the last cycle in which it may show.
    earlier: Vec<(u8, u64)>,
}

impl LevelCheck {
    /// The pins must have these levels after cycle `by`.
    pub fn expect(&mut self, by: u64, levels: Levels) {
        self.select.expect(by, levels.select);
        self.power.expect(by, levels.power);
        self.dump_gate.expect(by, levels.holds_dump_gate.into());
    }

    pub fn expect_unpowered(&mut self, by: u64) {
        self.power.expect(by, 0);
        self.dump_gate.expect(by, 0);
    }

    pub fn check(&mut self, now: u64, pins: Levels) -> Checked {
        require!(
            self.select.may_be(now, pins.select),
            "CCD {} is selected, not CCD {}",
            pins.select,
            self.select.due
        );
        require!(
            self.power.may_be(now, pins.power),
            "the CCD power pins are {:04b}, not {:04b}",
            pins.power,
            self.power.due
        );
        require!(
            self.dump_gate.may_be(now, pins.holds_dump_gate.into()),
            "the dump gate is {}",
            if pins.holds_dump_gate {
                "held high without DG_en"
            } else {
                "not held high for DG_en"
            }
        );
        Ok(())
    }
}

impl Pin {
    fn expect(&mut self, by: u64, level: u8) {
        self.earlier.push((self.due, by));
        self.due = level;
    }

    fn may_be(&mut self, now: u64, level: u8) -> bool {
        self.earlier.retain(|&(_, until)| now <= until);
        level == self.due || self.earlier.iter().any(|&(earlier, _)| earlier == level)
    }
}
