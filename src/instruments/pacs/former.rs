//! The packets of the former core, whose captures `decode` still takes.
//!
//! It counted entities from 0, and forgot WRT_SIM_DATA at RESET.

use feegate_icd::pacs::Subsystem;
use feegate_icd::pacs::command::{Activity, perform};
use feegate_icd::pacs::telemetry::BLOCK_WORDS;
use feegate_model::pacs::Spu;

use super::script::{Entities, Script};

/// The responses and blocks for a script from [`Script::read_as_former`].
pub fn predict(script: &Script) -> impl Iterator<Item = Vec<u8>> {
    let mut spu = Spu::new(script.spu == Subsystem::LongWave);
    script.steps.iter().flat_map(move |step| {
        let responses = (step.command.as_ref()).map_or(Vec::new(), |it| spu.command(it));
        if step.command.is_some() && step.entities.is_some() {
            // The model is asked for no blocks, so its test would never end.
            spu.command(&perform(Activity::Stop, &[]));
        }
        (responses.into_iter()).chain(step.entities.into_iter().flat_map(blocks))
    })
}

fn blocks(entities: Entities) -> impl Iterator<Item = Vec<u8>> {
    (0..entities.count).flat_map(move |index| {
        let words = entities.sent(index);
        let count = words.len().div_ceil(BLOCK_WORDS) as u32;
        let blocks = (1..).zip(words.chunks(BLOCK_WORDS)).map(|(number, part)| {
            let header = [entities.observing.header(), number, count];
            (header
                .iter()
                .chain(part)
                .flat_map(|word| word.to_be_bytes()))
            .collect()
        });
        blocks.collect::<Vec<_>>()
    })
}
