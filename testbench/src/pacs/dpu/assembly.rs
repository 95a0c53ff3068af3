//! Blocks to entities.

use feegate_icd::pacs::telemetry::{
    BLOCK_WORDS, ENTITY_HEADER_WORDS, MOST_ENTITY_WORDS, Observing,
};

use super::{Block, Event, Problem};

const MOST_BLOCKS: u32 = ((ENTITY_HEADER_WORDS + MOST_ENTITY_WORDS) / BLOCK_WORDS) as u32;

/// A whole science entity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entity {
    /// Its type.
    pub observing: Observing,
    /// Its number, from 1 and modulo 65,536, which the housekeeping shows once it has begun.
    pub pix: u32,
    /// DECID
    pub decid: [u32; 3],
    /// The words of raw channels.
    pub crcs: u16,
    /// The words of the DEC/MEC's header.
    pub cdhs: u16,
    /// The words of science.
    pub scis: u32,
    /// The CRCS + CDHS + SCIS words after the header.
    pub data: Vec<u32>,
}

#[derive(Debug, Default)]
pub struct Assembly {
    /// The blocks of the open entity, by rising number.
    open: Vec<Block>,
    latest: Option<Block>,
}

impl Assembly {
    pub fn add(&mut self, block: Block) -> Vec<Event> {
        let number = block.number;
        if !is_consistent(&block) {
            return vec![Event::Problem(Problem::InconsistentBlock(number))];
        }
        if self.latest.as_ref() == Some(&block) {
            return vec![Event::Problem(Problem::RepeatedBlock(number))];
        }
        self.latest = Some(block.clone());
        let mut events = Vec::new();
        let continues = self.open.last().is_some_and(|last| {
            (last.observing, last.blocks) == (block.observing, block.blocks) && last.number < number
        });
        if !continues {
            events.extend(self.close().map(Event::Problem));
        }
        let is_last = number == block.blocks;
        self.open.push(block);
        if is_last {
            let words: Vec<_> = (self.open.iter().flat_map(|block| block.words.clone())).collect();
            let entity = || entity(&words).ok_or(Problem::InconsistentBlock(number));
            let entity = self.close().map_or_else(entity, Err);
            events.push(entity.map_or_else(Event::Problem, Event::Entity));
        }
        events
    }

    pub fn abandon(&mut self) -> Option<Problem> {
        self.latest = None;
        self.close()
    }

    fn close(&mut self) -> Option<Problem> {
        let missing: Vec<_> = (1..=self.open.first()?.blocks)
            .filter(|&number| self.open.iter().all(|block| block.number != number))
            .collect();
        self.open.clear();
        (!missing.is_empty()).then_some(Problem::MissingBlocks(missing))
    }
}

fn is_consistent(block: &Block) -> bool {
    let is_last = block.number == block.blocks;
    let least_words = if is_last { 1 } else { BLOCK_WORDS };
    (1..=block.blocks).contains(&block.number)
        && block.blocks <= MOST_BLOCKS
        && (least_words..=BLOCK_WORDS).contains(&block.words.len())
        && (block.number > 1 || block.words[0] == block.observing as u32)
}

fn entity(words: &[u32]) -> Option<Entity> {
    let (&[kind, pix, decid @ .., sizes, scis], data) =
        words.split_first_chunk::<ENTITY_HEADER_WORDS>()?;
    let (crcs, cdhs) = ((sizes >> 16) as u16, sizes as u16);
    let announced = u64::from(crcs) + u64::from(cdhs) + u64::from(scis);
    (announced == data.len() as u64).then_some(Entity {
        observing: Observing::from_code(kind)?,
        pix,
        decid,
        crcs,
        cdhs,
        scis,
        data: data.into(),
    })
}
