//! What the peers of streams with `valid` and `ready` share.

use std::mem;

use crate::harness::{Checked, Input, Output, Pins, require};

/// How many clocks in 256, less one, a peer is willing in.
#[derive(Clone, Copy)]
pub(crate) struct Eagerness(pub u8);

impl Eagerness {
    pub const ALWAYS: Self = Self(u8::MAX);

    #[inline]
    pub fn is_willing(self, dice: u8) -> bool {
        dice <= self.0
    }
}

/// Takes the messages of a core's stream, whose words must stay as they are until they pass.
pub(crate) struct Sink {
    name: &'static str,
    outputs: [Output; 3],
    ready: Input,
    is_taking: bool,
    /// What the core offered in vain in the clock before, and whether it was the last.
    held: Option<(u64, bool)>,
    words: Vec<u64>,
}

impl Sink {
    /// On the pins `NAME_data`, `NAME_last`, `NAME_valid` and `NAME_ready`.
    pub fn new(pins: &Pins, name: &'static str) -> Self {
        Self {
            name,
            outputs: ["data", "last", "valid"].map(|pin| pins.output(&format!("{name}_{pin}"))),
            ready: pins.input(&format!("{name}_ready")),
            is_taking: false,
            held: None,
            words: Vec::new(),
        }
    }

    /// Whether the core offered a word in the latest clock.
    #[inline]
    pub fn is_offered(&self, pins: &Pins) -> bool {
        pins.is(self.outputs[2])
    }

    /// The words of an unfinished message that have passed.
    #[inline]
    pub fn taken(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub fn drive(&mut self, pins: &mut Pins, is_taking: bool) {
        self.is_taking = is_taking;
        pins.set(self.ready, is_taking);
    }

    /// The message whose last word passed in the latest clock.
    #[inline]
    pub fn observe(&mut self, pins: &Pins) -> Checked<Option<Vec<u64>>> {
        let [data, last, valid] = self.outputs;
        let shown = (pins.is(valid)).then(|| (pins.get(data), pins.is(last)));
        let held = mem::replace(&mut self.held, shown.filter(|_| !self.is_taking));
        require!(
            held.is_none() || held == shown,
            "a {}'s word went from {held:x?} to {shown:x?} before it passed",
            self.name
        );
        let Some((word, is_last)) = shown.filter(|_| self.is_taking) else {
            return Ok(None);
        };
        self.words.push(word);
        Ok(is_last.then(|| mem::take(&mut self.words)))
    }
}
