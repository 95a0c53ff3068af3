//! Lists and checks the SPU's packets, and writes its entities and housekeeping.

use std::mem;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use feegate_icd::pacs::command::Place;
use feegate_icd::pacs::telemetry::{Compression, Parameter};
use feegate_icd::spacewire::Packet;
use feegate_testbench::pacs::dpu::{
    Dpu, Entity, Event, Housekeeping, Problem, Response, Telemetry,
};
use serde::Serialize;

use super::names::{COMMANDS, HOUSEKEEPING, MEMORIES, OBSERVING, meaning, name};
use crate::files::sheet::Sheet;
use crate::job::Entry;
use crate::job::packets::{self, Counts};

pub type Listing = packets::Listing<Seen>;

#[derive(Default, Serialize)]
pub struct Seen {
    pub responses: u64,
    pub housekeeping: u64,
    pub blocks: u64,
    pub entities: u64,
}

impl Counts for Seen {
    fn describe(&self) -> String {
        format!(
            "responses: {}, housekeeping: {}, blocks: {}, entities: {}",
            self.responses, self.housekeeping, self.blocks, self.entities
        )
    }
}

/// What a packet came to.
pub enum Outcome {
    /// The last response to a command.
    Answer,
    Housekeeping,
    /// Its words, from the type on.
    Entity(Vec<u32>),
    Other,
}

pub struct Reader<'a> {
    dpu: Dpu,
    out: Option<(&'a Path, Sheet)>,
    housekeeping: Option<Housekeeping>,
    is_stalled: bool,
    next_pix: Option<u32>,
    /// Where the open dump goes on.
    next_dumped: Option<Place>,
    has_had_packet: bool,
    /// Whether the capture lacks its first bytes, and no entity has ended since.
    is_cut_into: bool,
}

impl<'a> Reader<'a> {
    pub fn new(folder: Option<&'a Path>) -> Self {
        Self {
            dpu: Dpu::new(false),
            out: folder.map(|it| (it, Sheet::new(it, "housekeeping.csv", &HOUSEKEEPING))),
            housekeeping: None,
            is_stalled: false,
            next_pix: None,
            next_dumped: None,
            has_had_packet: false,
            is_cut_into: false,
        }
    }

    pub fn take(&mut self, packet: &Packet, listing: &mut Listing) -> Result<Outcome> {
        let mut outcome = Outcome::Other;
        self.is_cut_into |= !mem::replace(&mut self.has_had_packet, true) && listing.offset > 0;
        // A capture has no times, so CI is judged from packet to packet.
        for event in self.dpu.receive(Duration::ZERO, packet) {
            match event {
                Event::Telemetry(Telemetry::Response(response)) => {
                    self.response(&response, listing);
                    if self.next_dumped.is_none() {
                        outcome = Outcome::Answer;
                    }
                }
                Event::Telemetry(Telemetry::Housekeeping(words)) => {
                    self.housekeeping(words, listing)?;
                    outcome = Outcome::Housekeeping;
                }
                Event::Telemetry(Telemetry::Block(block)) => {
                    listing.summary.counts.blocks += 1;
                    let entry = Entry::new("block")
                        .with("mode", name(OBSERVING, block.observing))
                        .with("number", block.number)
                        .with("blocks", block.blocks);
                    listing.add(&entry.with("length", block.words.len()));
                }
                Event::Entity(entity) => outcome = Outcome::Entity(self.entity(&entity, listing)?),
                Event::Problem(problem) => {
                    // That entity is reported, so the gap that it leaves in PIX need not be.
                    self.next_pix
                        .take_if(|_| matches!(problem, Problem::MissingBlocks(_)));
                    self.report(&problem, listing);
                }
                _ => {}
            }
        }
        Ok(outcome)
    }

    pub fn finish(mut self, listing: &mut Listing) -> Result<()> {
        if let Some(problem) = self.dpu.abandon_entity() {
            self.report(&problem, listing);
        }
        self.follow_dump(None, listing);
        (self.out).map_or(Ok(()), |(_, sheet)| listing.summary.save_sheet(sheet))
    }

    fn report(&mut self, problem: &Problem, listing: &mut Listing) {
        let code = match problem {
            Problem::Cut(_) => "eep",
            Problem::DumpChecksum(_) => "checksum",
            Problem::MissingBlocks(numbers) => {
                let are_first = numbers.iter().copied().eq(1..=numbers.len() as u32);
                if mem::take(&mut self.is_cut_into) && are_first {
                    return listing
                        .warning("the capture starts inside an entity, which is left out".into());
                }
                "missing"
            }
            Problem::RepeatedBlock(_) => "repeat",
            _ => "malformed",
        };
        listing.problem(code, problem.to_string());
    }

    fn response(&mut self, response: &Response, listing: &mut Listing) {
        listing.summary.counts.responses += 1;
        let at = |kind, place: Place| {
            let entry = Entry::new(kind).with("memory", name(MEMORIES, place.memory));
            entry.with("address", place.address)
        };
        let dumped = match response {
            Response::Dump { place, .. } => Some(*place),
            _ => None,
        };
        self.follow_dump(dumped, listing);
        match *response {
            Response::Done(command) => {
                listing.add(&Entry::new("done").with("command", name(COMMANDS, command)));
            }
            Response::Dump {
                place,
                ref data,
                is_last,
            } => {
                let word = |bytes: &[u8]| bytes.iter().fold(0, |it, &low| it << 8 | u64::from(low));
                let words: Vec<_> = data.chunks(place.memory.word_bytes()).map(word).collect();
                let address = place.address + words.len() as u32;
                self.next_dumped = (!is_last).then_some(Place { address, ..place });
                listing.add(&at("dump", place).with("last", is_last).with("words", words));
            }
            Response::Check {
                place,
                words,
                checksum,
            } => {
                listing.add(
                    &at("check", place)
                        .with("length", words)
                        .with("checksum", checksum),
                );
            }
            Response::Refused {
                command,
                fault,
                parameter,
            } => {
                let command = command.map_or("unknown", |it| name(COMMANDS, it));
                let entry = Entry::new("refusal").with("command", command);
                listing.add(
                    &entry
                        .with("error", fault as u16)
                        .with("parameter", parameter),
                );
                let (code, meaning) = (fault as u16, meaning(fault));
                listing.problem(
                    "refused",
                    format!(
                        "a command ({command}) got error {code:#x} for {parameter:#x}: {meaning}"
                    ),
                );
            }
        }
    }

    /// `next` is the place of the next response, if that is a dump's.
    fn follow_dump(&mut self, next: Option<Place>, listing: &mut Listing) {
        if let Some(due) = self.next_dumped.take().filter(|&due| Some(due) != next) {
            let message = format!("a dump lacks its block at address {:#x}", due.address);
            listing.problem("missing", message);
        }
    }

    fn housekeeping(&mut self, packet: Housekeeping, listing: &mut Listing) -> Result<()> {
        listing.summary.counts.housekeeping += 1;
        let words = &packet.0[1..];
        listing.add(&Entry::new("housekeeping").with_all(&HOUSEKEEPING, words));
        let before = self.housekeeping.replace(packet);
        let (ci, ci_before) = (packet[Parameter::Ci], before.map(|it| it[Parameter::Ci]));
        let was_stalled = mem::replace(&mut self.is_stalled, ci_before == Some(ci));
        match ci_before {
            _ if self.is_stalled && was_stalled => {}
            _ if self.is_stalled => {
                listing.problem("stalled", format!("the alive counter CI stays at {ci}"));
            }
            Some(before) if ci != following(before) => {
                let message = format!("the alive counter CI goes from {before} to {ci}");
                listing.problem("gap", message);
            }
            _ => {}
        }
        for flag in flags(&packet) {
            if before.is_none_or(|before| !flags(&before).contains(&flag)) {
                listing.problem("flag", format!("the housekeeping shows {flag}"));
            }
        }
        (self.out.iter_mut()).try_for_each(|(_, sheet)| sheet.add(words.iter().map(u32::to_string)))
    }

    fn entity(&mut self, entity: &Entity, listing: &mut Listing) -> Result<Vec<u32>> {
        self.is_cut_into = false;
        let pix = entity.pix;
        let entry = Entry::new("entity")
            .with("mode", name(OBSERVING, entity.observing))
            .with("pix", pix)
            .with("decid", entity.decid);
        let sizes = [entity.crcs.into(), entity.cdhs.into(), entity.scis];
        listing.add(&entry.with_all(&["crcs", "cdhs", "scis"], &sizes));
        // RESET starts the count again: from 1, or from 0 in a capture of the former core.
        if let Some(due) = self.next_pix.replace(following(pix))
            && ![due, 0, 1].contains(&pix)
        {
            listing.problem(
                "gap",
                format!("an entity has PIX {pix}, where {due} is due"),
            );
        }
        let words = [
            &[entity.observing as u32, pix][..],
            &entity.decid,
            &[sizes[0] << 16 | sizes[1], entity.scis],
            &entity.data,
        ]
        .concat();
        if let Some((folder, _)) = &self.out {
            let path = folder.join(format!("entity{:04}.bin", listing.summary.counts.entities));
            listing.summary.save(&path, |out| {
                (words.iter()).try_for_each(|word| out.write_all(&word.to_be_bytes()))
            })?;
        }
        listing.summary.counts.entities += 1;
        Ok(words)
    }
}

/// The next value of a counter of 16 bits.
fn following(count: u32) -> u32 {
    (count as u16).wrapping_add(1).into()
}

fn flags(packet: &Housekeeping) -> Vec<String> {
    let errors = [
        ("DMC_ERROR", Parameter::DmcError),
        ("LLC_ERROR", Parameter::LlcError),
    ];
    let errors = (errors.into_iter().filter(|it| packet[it.1] != 0))
        .map(|(name, word)| format!("{name} {:#x}", packet[word]));
    let is_auto_stopped = packet[Parameter::Pix] >> 16 == Compression::AutoStopped as u32;
    errors
        .chain(is_auto_stopped.then(|| "an auto-stop".into()))
        .collect()
}
