//! Entities, from the compressor or a test, and their blocks.

use std::collections::VecDeque;

use feegate_icd::pacs::telemetry::{
    BLOCK_WORDS, ENTITY_HEADER_WORDS, MOST_ENTITY_WORDS, Observing,
};

/// The compressor's header lacks PIX.
const OFFERED_HEADER_WORDS: usize = ENTITY_HEADER_WORDS - 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Stopped,
    AutoStopped,
    Started,
    /// With the entities that are not yet begun.
    Testing(Observing, u32),
}

/// WRT_SIM_DATA
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simulation {
    pub entities: u32,
    pub words: u32,
    pub seed: u32,
}

impl Default for Simulation {
    fn default() -> Self {
        Self {
            entities: 1,
            words: 500,
            seed: 0,
        }
    }
}

/// One whose header has come, and whose last block has not been sent.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Entity {
    observing: Observing,
    /// Those that have come, with PIX.
    words: Vec<u32>,
    length: usize,
    blocks_sent: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Science {
    pub state: State,
    pub simulation: Simulation,
    /// That of the latest entity to count.
    pub pix: u16,
    /// An entity has counted since the latest housekeeping.
    pub has_results: bool,
    header: Vec<u32>,
    entities: VecDeque<Entity>,
}

impl Science {
    pub fn is_running(&self) -> bool {
        matches!(self.state, State::Started | State::Testing(..))
    }

    /// WRT_SIM_DATA stays, as its table does in the memory.
    pub fn restart(&mut self) {
        *self = Self {
            simulation: self.simulation,
            ..Self::default()
        };
    }

    pub fn start_test(&mut self, observing: Observing) {
        self.state = State::Testing(observing, self.simulation.entities);
    }

    /// Whether it takes this word from the compressor.
    pub fn take(&mut self, word: u32) -> bool {
        let latest = self.entities.back_mut();
        if let Some(entity) = latest.filter(|entity| entity.words.len() < entity.length) {
            entity.words.push(word);
            return true;
        }
        if self.header.is_empty() && self.state != State::Started {
            return false;
        }
        self.header.push(word);
        if let Ok(header) = <[u32; OFFERED_HEADER_WORDS]>::try_from(&self.header[..]) {
            self.header.clear();
            self.begin(header);
        }
        true
    }

    pub fn begin_test_entity(&mut self) {
        let State::Testing(observing, left @ 1..) = self.state else {
            return;
        };
        if self.header.is_empty() && self.entities.is_empty() {
            self.state = State::Testing(observing, left - 1);
            let Simulation { words, seed, .. } = self.simulation;
            let first = seed.wrapping_add(u32::from(self.next_pix()) << 16);
            self.begin([observing as u32, 0, 0, 0, 0, words]);
            (self.entities[0].words).extend((0..words).map(|index| first.wrapping_add(index)));
        }
    }

    pub fn next_block(&mut self) -> Option<Vec<u32>> {
        self.begin_test_entity();
        let entity = self.entities.front_mut()?;
        let start = entity.blocks_sent * BLOCK_WORDS;
        let words = (entity.words).get(start..entity.length.min(start + BLOCK_WORDS))?;
        entity.blocks_sent += 1;
        let (number, blocks) = (entity.blocks_sent, entity.length.div_ceil(BLOCK_WORDS));
        let header = [entity.observing.header(), number as u32, blocks as u32];
        let block = [&header, words].concat();
        if number == 1 {
            self.pix = self.pix.wrapping_add(1);
            self.has_results = true;
        }
        if number == blocks {
            self.entities.pop_front();
            if matches!(self.state, State::Testing(_, 0)) {
                self.state = State::Stopped;
            }
        }
        Some(block)
    }

    /// What the housekeeping will show once the next entity has counted (4.4.1.1).
    fn next_pix(&self) -> u16 {
        let uncounted = (self.entities.iter()).filter(|entity| entity.blocks_sent == 0);
        self.pix
            .wrapping_add(uncounted.count() as u16)
            .wrapping_add(1)
    }

    fn begin(&mut self, header: [u32; OFFERED_HEADER_WORDS]) {
        let [kind, .., sizes, scis] = header;
        let further = u64::from(sizes >> 16) + u64::from(sizes & 0xFFFF) + u64::from(scis);
        match Observing::from_code(kind) {
            Some(observing) if further <= MOST_ENTITY_WORDS as u64 => {
                let pix = self.next_pix();
                self.entities.push_back(Entity {
                    observing,
                    words: [&[kind, pix.into()], &header[1..]].concat(),
                    length: ENTITY_HEADER_WORDS + further as usize,
                    blocks_sent: 0,
                });
            }
            _ => self.state = State::AutoStopped,
        }
    }
}
