//! The ring memory, and the BEP that reads it.
//!
//! A write to an unread word fails, so the words can be handed over as soon as `ring_head` moves.
//! What is left of the BEP's reading is the pace of `ring_tail`.

use crate::harness::{Checked, Input, Output, Pins, require};
use crate::peers::registered::OUTPUT_LAG;

pub const MOST_WORDS: usize = 1 << 20;
/// The core may judge the room by a `ring_tail` of so many clocks ago.
const TAIL_DELAY: usize = 2 + OUTPUT_LAG as usize;

#[derive(Clone, Copy)]
pub enum Reading {
    AtOnce,
    /// The clocks for each word.
    Every(u64),
    Never,
}

pub struct Ring {
    tail_pin: Input,
    write: Output,
    address: Output,
    data: Output,
    head_pin: Output,
    pub reading: Reading,
    size: usize,
    head: usize,
    /// The latest first.
    tails: [usize; TAIL_DELAY + 1],
    /// The words from the head on, as far as this frame has written them.
    draft: Vec<Option<u32>>,
    /// How long the draft was when it first filled the ring.
    full_at: Option<usize>,
}

impl Ring {
    /// An empty one, for a core that is about to be reset.
    pub fn new(pins: &mut Pins, size: usize) -> Self {
        pins.set(pins.input("ring_last"), size as u64 - 1);
        let tail_pin = pins.input("ring_tail");
        pins.set(tail_pin, 0_u64);
        Self {
            tail_pin,
            write: pins.output("ring_write"),
            address: pins.output("ring_address"),
            data: pins.output("ring_data"),
            head_pin: pins.output("ring_head"),
            reading: Reading::AtOnce,
            size,
            head: 0,
            tails: [0; _],
            draft: Vec::new(),
            full_at: None,
        }
    }

    pub fn head(&self) -> usize {
        self.head
    }

    /// Moves the tail on, over words that are unread.
    pub fn read(&mut self, words: usize) {
        self.tails[0] = (self.tails[0] + words) % self.size;
    }

    /// The words of the latest frame that had been written when the ring was full, if it ever was.
    pub fn full_at(&self) -> Option<usize> {
        self.full_at
    }

    /// Whether the latest clock wrote the word at the head, with which an exposure starts.
    pub fn is_starting(&self, pins: &Pins) -> bool {
        pins.is(self.write) && pins.get(self.address) as usize == self.head
    }

    /// Forgets what the frame before wrote and did not publish.
    pub fn start_frame(&mut self) {
        self.draft.clear();
        self.full_at = None;
        self.note_if_full();
    }

    #[inline]
    pub fn drive(&mut self, pins: &mut Pins) {
        self.tails.copy_within(..TAIL_DELAY, 1);
        if self.tails[0] != self.head {
            match self.reading {
                Reading::AtOnce => self.tails[0] = self.head,
                Reading::Every(clocks) if pins.cycle().is_multiple_of(clocks) => self.read(1),
                _ => {}
            }
        }
        pins.set(self.tail_pin, self.tails[0] as u64);
    }

    /// The words that were published in the latest clock.
    #[inline]
    pub fn observe(&mut self, pins: &Pins) -> Checked<Option<Vec<u32>>> {
        if pins.is(self.write) {
            self.store(pins.get(self.address) as usize, pins.get(self.data) as u32)?;
        }
        let head = pins.get(self.head_pin) as usize;
        if head == self.head {
            return Ok(None);
        }
        require!(head < self.size, "ring_head is {head}, outside the ring");
        let count = self.beyond_head(head);
        let words: Vec<_> = self.draft.drain(..).map_while(|word| word).collect();
        require!(
            words.len() == count,
            "ring_head moved by {count} words, and {} were written",
            words.len()
        );
        self.head = head;
        Ok(Some(words))
    }

    fn store(&mut self, address: usize, word: u32) -> Checked {
        require!(
            address < self.size,
            "a write to {address}, outside the ring"
        );
        let offset = self.beyond_head(address);
        require!(
            offset < self.room(self.tails[0]),
            "a write to {address}, which is unread or must stay free: the head is {}, the tail {}",
            self.head,
            self.tails[0]
        );
        if self.draft.len() <= offset {
            self.draft.resize(offset + 1, None);
        }
        self.draft[offset] = Some(word);
        self.note_if_full();
        Ok(())
    }

    fn note_if_full(&mut self) {
        if self.draft.len() >= self.room(self.tails[TAIL_DELAY]) {
            self.full_at.get_or_insert(self.draft.len());
        }
    }

    fn beyond_head(&self, address: usize) -> usize {
        (address + self.size - self.head) % self.size
    }

    fn room(&self, tail: usize) -> usize {
        self.beyond_head(tail + self.size - 1)
    }
}
