//! A memory that answers when and how a scenario tells it to.

use std::collections::{BTreeMap, VecDeque};
use std::ops::RangeInclusive;

use feegate_model::rmap::Access;
use rand::Rng;

use super::bus::Answer;
use crate::harness::{Input, Pins};

/// The memory refuses one value, and never answers at one address.
pub const REFUSED_VALUE: u32 = 0xBAD0_BAD0;
pub const SILENT_ADDRESS: u32 = 0x7000_0000;
/// The delay of an answer that does not come.
pub const NEVER: u64 = u32::MAX as u64;

pub struct Memory {
    pub words: BTreeMap<u32, u32>,
    /// The clocks from pulse to answer of the next accesses. An answer after the time-out is one
    /// that was already on its way: it stores nothing, and is dropped if another access is open.
    pub next_delays: VecDeque<u64>,
    /// Those of the accesses after them.
    pub usual_delays: RangeInclusive<u64>,
    /// Whether each read gives a new word, as a queue's port does.
    pub is_volatile: bool,
    /// How likely `memory_done` is in a clock in which no access is open.
    pub stray_chance: f64,
    /// Whether a late answer has come in the very clock of a pulse.
    pub has_met_a_pulse: bool,
    pins: [Input; 3],
    timeout_clocks: u64,
    /// The open access, with the cycle of its pulse.
    open: Option<(Access, u64)>,
    /// The cycle of the answer to the latest access, open or not.
    due: u64,
}

impl Memory {
    pub fn new(pins: &Pins, timeout_clocks: u64) -> Self {
        Self {
            words: BTreeMap::new(),
            next_delays: VecDeque::new(),
            usual_delays: 1..=timeout_clocks.min(6),
            is_volatile: false,
            stray_chance: 0.0,
            has_met_a_pulse: false,
            pins: ["done", "refused", "read_data"].map(|pin| pins.input(&format!("memory_{pin}"))),
            timeout_clocks,
            open: None,
            due: 0,
        }
    }

    /// The core has been reset. An answer that was on its way still comes.
    pub fn drop_access(&mut self) {
        self.open = None;
    }

    /// Sets the pins for the next clock, with noise on those that mean nothing in it. Returns what
    /// comes with `memory_done`, if that is high.
    pub fn drive(&mut self, pins: &mut Pins, random: &mut impl Rng) -> Option<Answer> {
        let cycle = pins.cycle() + 1;
        (self.open).take_if(|(_, pulse)| cycle > *pulse + self.timeout_clocks);
        let is_done =
            cycle == self.due || self.open.is_none() && random.random_bool(self.stray_chance);
        let (mut is_refused, mut word): (bool, u32) = random.random();
        match self.open.take_if(|_| is_done) {
            Some((Access::Read(_), _)) if self.is_volatile => {}
            Some((Access::Read(address), _)) => {
                word = self.words.get(&address).copied().unwrap_or(0);
            }
            Some((Access::Write(address, word), _)) => {
                is_refused = word == REFUSED_VALUE;
                if !is_refused {
                    self.words.insert(address, word);
                }
            }
            None => {}
        }
        let [done, refused, read_data] = self.pins;
        pins.set(done, is_done);
        pins.set(refused, is_refused);
        pins.set(read_data, word);
        is_done.then_some(Answer { is_refused, word })
    }

    /// Opens the access whose pulse came in `cycle`.
    pub fn start(&mut self, access: Access, cycle: u64, random: &mut impl Rng) {
        let delay = match access {
            Access::Read(SILENT_ADDRESS) | Access::Write(SILENT_ADDRESS, _) => NEVER,
            _ => (self.next_delays.pop_front())
                .unwrap_or_else(|| random.random_range(self.usual_delays.clone())),
        };
        self.has_met_a_pulse |= self.due == cycle;
        (self.open, self.due) = (Some((access, cycle)), cycle + delay);
    }
}
