//! An asynchronous SRAM with an access time of 20 ns.

use feegate_icd::plato::Camera;

use crate::harness::{Checked, require};

/// What the data bus shows while the SRAM does not drive it, or has not settled.
const FLOATING: u32 = 0x2A_5AA5;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct SramPins {
    pub address: u32,
    pub write_data: u32,
    pub drive: bool,
    pub selected: bool,
    pub reading: bool,
    pub writing: bool,
}

pub struct Sram {
    words: Vec<u32>,
    /// On the clock before.
    pins: SramPins,
    write_clocks: u32,
    /// Selected with no strobe, which only an access's set-up may be.
    idle_clocks: u32,
    was_in_reset: bool,
    /// It has been accessed since this was last cleared.
    pub was_used: bool,
}

impl Sram {
    /// An SRAM full of zeros.
    pub fn new(camera: Camera) -> Self {
        Self {
            words: vec![0; camera.list_bytes() as usize / 2],
            pins: SramPins::default(),
            write_clocks: 0,
            idle_clocks: 0,
            was_in_reset: false,
            was_used: false,
        }
    }

    /// An upset: inverts the `bits` of one word.
    pub fn flip(&mut self, word: usize, bits: u32) {
        self.words[word] ^= bits;
    }

    /// The data bus on the next clock.
    #[inline]
    pub fn step(&mut self, pins: SramPins, in_reset: bool) -> Checked<u32> {
        let before = std::mem::replace(&mut self.pins, pins);
        // A reset cuts an access short on the clock after it is sampled.
        let is_cut = std::mem::replace(&mut self.was_in_reset, in_reset);
        if !(pins.reading || pins.writing || before.reading || before.writing) {
            self.idle_clocks = u32::from(pins.selected) * (self.idle_clocks + 1);
            require!(
                self.idle_clocks <= 1,
                "the SRAM stayed selected between accesses"
            );
            return Ok(FLOATING);
        }
        (self.idle_clocks, self.was_used) = (0, true);
        let is_steady = pins.selected && before.selected && pins.address == before.address;
        if pins.writing || before.writing {
            let has_data = pins.drive && before.drive && pins.write_data == before.write_data;
            require!(
                is_cut || (is_steady && has_data),
                "SRAM address or data changed within a clock of the write strobe"
            );
            require!(
                is_cut || pins.writing || self.write_clocks >= 2,
                "the SRAM write strobe lasted less than 20 ns"
            );
            self.write_clocks = if pins.writing {
                self.write_clocks + 1
            } else {
                0
            };
            if !pins.writing {
                self.words[before.address as usize] = before.write_data;
            }
        }
        let contends =
            (pins.reading && before.drive) || (pins.drive && (pins.reading || before.reading));
        require!(
            !contends,
            "the core drove the SRAM's data bus within a clock of a read"
        );
        Ok(if pins.reading && is_steady {
            self.words[pins.address as usize]
        } else {
            FLOATING
        })
    }
}
