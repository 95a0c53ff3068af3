//! The source of entities.

use std::collections::VecDeque;

use feegate_icd::pacs::telemetry::{ENTITY_HEADER_WORDS, MOST_ENTITY_WORDS, Observing};

use crate::harness::{Checked, Input, Output, Pins, require};

/// Without PIX.
const HEADER_WORDS: usize = ENTITY_HEADER_WORDS - 1;

/// A word that the core has taken.
#[derive(Clone, Copy, PartialEq)]
pub struct Taken {
    pub at: u64,
    pub word: u32,
    /// It is an entity's first or sixth, whose order against a packet's start can matter.
    pub is_decisive: bool,
}

pub struct Compressor {
    /// It offers its next word in one clock of so many.
    pub sloth: u32,
    /// It stalls after so many more words.
    pub allowance: usize,
    entities: VecDeque<Vec<u32>>,
    position: usize,
    is_offering: bool,
    was_compressing: bool,
    data: Input,
    valid: Input,
    ready: Output,
    compress: Output,
    warm_reset: Output,
}

impl Compressor {
    pub fn new(pins: &Pins) -> Self {
        Self {
            sloth: 1,
            allowance: usize::MAX,
            entities: VecDeque::new(),
            position: 0,
            is_offering: false,
            was_compressing: false,
            data: pins.input("entity_data"),
            valid: pins.input("entity_valid"),
            ready: pins.output("entity_ready"),
            compress: pins.output("compress"),
            warm_reset: pins.output("warm_reset"),
        }
    }

    /// Of an entity that will auto-stop the core, it keeps only the header.
    pub fn queue(&mut self, entity: &[u32]) -> Checked {
        let (header @ &[kind, .., sizes, scis], rest) = (entity
            .split_first_chunk::<HEADER_WORDS>())
        .ok_or("an entity starts with six words")?;
        let further = u64::from(sizes >> 16) + u64::from(sizes & 0xFFFF) + u64::from(scis);
        if Observing::from_code(kind).is_none() || further > MOST_ENTITY_WORDS as u64 {
            self.entities.push_back(header.into());
            return Ok(());
        }
        let words = rest.len();
        require!(
            words as u64 == further,
            "an entity announces {further} words and has {words}"
        );
        self.entities.push_back(entity.into());
        Ok(())
    }

    /// Those that the core has not wholly taken.
    pub fn waiting(&self) -> usize {
        self.entities.len()
    }

    /// Drops the entity that it has begun.
    pub fn reset(&mut self, pins: &mut Pins) {
        if self.position > 0 {
            self.entities.pop_front();
        }
        (self.position, self.is_offering) = (0, false);
        pins.set(self.valid, false);
    }

    #[inline]
    pub fn step(&mut self, pins: &mut Pins, noise: u64) -> Checked<Option<Taken>> {
        let is_compressing = pins.is(self.compress);
        let mut taken = None;
        if self.is_offering && pins.is(self.ready) {
            let may_begin = is_compressing || self.was_compressing;
            require!(
                self.position > 0 || may_begin,
                "an entity was begun without compress"
            );
            taken = Some(self.pass(pins.cycle()));
        }
        self.was_compressing = is_compressing;
        if pins.is(self.warm_reset) {
            self.reset(pins);
        }
        let next = (self.entities.front()).filter(|_| self.allowance > 0);
        self.is_offering = next.is_some()
            && (self.is_offering || ((noise >> 32) as u32).is_multiple_of(self.sloth));
        let offered = next.filter(|_| self.is_offering);
        pins.set(self.valid, self.is_offering);
        pins.set(
            self.data,
            offered.map_or(noise as u32, |entity| entity[self.position]),
        );
        Ok(taken)
    }

    fn pass(&mut self, at: u64) -> Taken {
        let taken = Taken {
            at,
            word: self.entities[0][self.position],
            is_decisive: self.position == 0 || self.position == HEADER_WORDS - 1,
        };
        self.is_offering = false;
        self.allowance -= 1;
        self.position += 1;
        if self.position == self.entities[0].len() {
            self.entities.pop_front();
            self.position = 0;
        }
        taken
    }
}
