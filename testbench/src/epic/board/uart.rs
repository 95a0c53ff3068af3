//! The data-handling unit's end of the LBR link.

use std::collections::VecDeque;

use crate::harness::{Checked, require};

/// A start bit, eight data bits and a stop bit.
pub const CHARACTER_BITS: u64 = 10;

/// A byte on its way to the core.
#[derive(Clone, Copy, Debug)]
pub struct Character {
    pub byte: u8,
    /// The idle bits before it.
    pub pause: u64,
    /// The bits for which the line is low where the stop bit belongs; 0 in a good character.
    pub broken_bits: u64,
}

impl Character {
    pub fn new(byte: u8) -> Self {
        Self {
            byte,
            pause: 0,
            broken_bits: 0,
        }
    }

    /// Back to back, high bytes first.
    pub fn of_words(words: &[u16]) -> Vec<Self> {
        let bytes = words.iter().flat_map(|word| word.to_be_bytes());
        bytes.map(Self::new).collect()
    }
}

pub struct Sender {
    nominal_bit: f64,
    /// By how much its bits are too long, as a fraction.
    pub rate_error: f64,
    edges: VecDeque<(u64, bool)>,
}

impl Sender {
    pub fn new(bit: u64) -> Self {
        Self {
            nominal_bit: bit as f64,
            rate_error: 0.0,
            edges: VecDeque::new(),
        }
    }

    /// Starts at `start` clocks, which need not be whole. Returns the clocks in which the last good
    /// character's stop bit starts and ends.
    pub fn send(&mut self, start: f64, characters: &[Character]) -> (u64, u64) {
        let bit = self.nominal_bit * (1.0 + self.rate_error);
        let clock = |bits: u64| (start + bits as f64 * bit).ceil() as u64;
        let (mut bits, mut stop) = (0, 0);
        for character in characters {
            bits += character.pause;
            let levels = u16::from(character.byte) << 1;
            for index in 0..CHARACTER_BITS - 1 {
                let level = levels >> index & 1 == 1;
                self.edges.push_back((clock(bits + index), level));
            }
            bits += CHARACTER_BITS - 1;
            if character.broken_bits == 0 {
                stop = bits;
            } else {
                self.edges.push_back((clock(bits), false));
                bits += character.broken_bits;
            }
            self.edges.push_back((clock(bits), true));
            bits += 1;
        }
        self.edges.push_back((clock(bits), true));
        (clock(stop), clock(stop + 1))
    }

    /// Holds the line low from `start` for so many clocks.
    pub fn glitch(&mut self, start: u64, clocks: u64) {
        self.edges.extend([(start, false), (start + clocks, true)]);
    }

    pub fn is_idle(&self) -> bool {
        self.edges.is_empty()
    }

    #[inline]
    pub fn change(&mut self, now: u64) -> Option<bool> {
        let &(_, level) = self.edges.front().filter(|edge| edge.0 <= now)?;
        self.edges.pop_front();
        Some(level)
    }
}

/// A byte from the core.
#[derive(Clone, Copy)]
pub struct Received {
    pub byte: u8,
    pub start: u64,
    /// The clocks in a bit, by its last edge.
    pub bit: u64,
}

/// Allows an edge only on the boundary of a bit, to the clock.
pub struct Receiver {
    bit: u64,
    level: bool,
    arriving: Option<Received>,
    pub received: VecDeque<Received>,
}

impl Receiver {
    pub fn new(bit: u64) -> Self {
        Self {
            bit,
            level: true,
            arriving: None,
            received: VecDeque::new(),
        }
    }

    /// Whether no byte has begun since the latest one was taken.
    pub fn is_silent(&self) -> bool {
        self.arriving.is_none() && self.received.is_empty()
    }

    #[inline]
    pub fn see(&mut self, now: u64, level: bool) -> Checked {
        let is_edge = std::mem::replace(&mut self.level, level) != level;
        let Some(character) = &mut self.arriving else {
            self.arriving = is_edge.then_some(Received {
                byte: 0,
                start: now,
                bit: 0,
            });
            return Ok(());
        };
        let elapsed = now - character.start;
        let (index, phase) = (elapsed / self.bit, elapsed % self.bit);
        if is_edge {
            require!(phase == 0, "lbr_tx changes {phase} clocks into a bit");
            character.bit = elapsed / index;
        }
        match index {
            1..=8 => character.byte |= u8::from(level) << (index - 1),
            9 => require!(level, "a byte on lbr_tx has no stop bit"),
            _ => {}
        }
        if elapsed + 1 == CHARACTER_BITS * self.bit {
            self.received.extend(self.arriving.take());
        }
        Ok(())
    }
}
