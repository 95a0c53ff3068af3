//! A scenario's steps, and the entities that each must bring.

use anyhow::Result;
use feegate_icd::pacs::Subsystem;
use feegate_icd::pacs::command::{self, Activity, MOST_LOADED, Place};
use feegate_icd::pacs::telemetry::{MOST_ENTITY_WORDS, Observing};

use super::names::{ACTIVITIES, MEMORIES, OBSERVING, TABLES, name};
use crate::files::document::{Entry, Table};
use crate::job::Source;

const DEFAULT_SECONDS: u32 = 10;
const MOST_SECONDS: u32 = 1_000_000;
const MOST_ADDRESS: u32 = 0xFF_FFFF;
/// Each step has one of these keys, which decides its others.
const KINDS: [&str; 6] = ["load", "dump", "check", "write", "activity", "entity"];
/// WRT_SIM_DATA until it is written: entities, words and seed.
const FIRST_TEST: [u32; 3] = [1, 500, 0];
const SPUS: [(&str, Subsystem); 2] = [
    ("short-wave", Subsystem::ShortWave),
    ("long-wave", Subsystem::LongWave),
];

pub struct Script {
    pub spu: Subsystem,
    pub steps: Vec<Step>,
    /// The housekeeping packets to wait for after the last step.
    pub seconds: u32,
}

pub struct Step {
    pub title: String,
    /// `None` if the compressor offers the entity.
    pub command: Option<Vec<u8>>,
    pub entities: Option<Entities>,
}

/// Entities whose words count up, as a test's do.
#[derive(Clone, Copy)]
pub struct Entities {
    pub count: u32,
    pub observing: Observing,
    first_pix: u16,
    words: u32,
    seed: u32,
}

impl Entities {
    /// One of them as the DPU gets it, with its header.
    pub fn sent(&self, index: u32) -> Vec<u32> {
        let pix = u32::from(self.first_pix.wrapping_add(index as u16));
        let first = self.seed.wrapping_add(pix << 16);
        let header = [self.observing as u32, pix, 0, 0, 0, 0, self.words];
        let data = (0..self.words).map(|word| first.wrapping_add(word));
        header.into_iter().chain(data).collect()
    }

    /// The first as the compressor offers it, which is without PIX.
    pub fn offered(&self) -> Vec<u32> {
        let mut words = self.sent(0);
        words.remove(1);
        words
    }
}

impl Script {
    pub fn read(source: &Source) -> Result<Self> {
        Self::read_from(source, State::first(false))
    }

    /// With the entities of [the former core](super::former).
    pub fn read_as_former(source: &Source) -> Result<Self> {
        Self::read_from(source, State::first(true))
    }

    fn read_from(source: &Source, mut state: State) -> Result<Self> {
        let spu = source.table.choice_or("spu", &SPUS, Subsystem::ShortWave)?;
        let mut steps = Vec::new();
        if let Some(list) = source.table.get("steps") {
            for entry in list.items()? {
                steps.push(state.read_step(entry, spu)?);
            }
        }
        let seconds = (source.table).number_or("seconds", 0..=MOST_SECONDS, DEFAULT_SECONDS)?;
        if let Some(entry) = source.table.get("seconds")
            && seconds == 0
            && steps.is_empty()
        {
            return Err(entry.refuse("and there are no steps; raise it, or add `steps`"));
        }
        Ok(Self {
            spu,
            steps,
            seconds,
        })
    }
}

/// What the steps so far have made of the core, as far as it decides the entities.
struct State {
    is_former: bool,
    is_started: bool,
    next_pix: u16,
    test: [u32; 3],
}

impl State {
    fn first(is_former: bool) -> Self {
        Self {
            is_former,
            is_started: false,
            next_pix: if is_former { 0 } else { 1 },
            test: FIRST_TEST,
        }
    }

    fn read_step(&mut self, entry: Entry, spu: Subsystem) -> Result<Step> {
        let others = ["address", "length", "words", "parameters"];
        let table = entry.table(&[&KINDS[..], &others].concat())?;
        let mut kinds = (KINDS.iter()).filter_map(|&kind| Some((kind, table.get(kind)?)));
        let (Some((kind, subject)), None) = (kinds.next(), kinds.next()) else {
            return Err(entry.error(format!(
                "a step must have exactly one of: {}; as in `{{ activity = \"RESET\" }}`",
                KINDS.join(", ")
            )));
        };
        let with = |keys: &[&str]| entry.table(&[&[kind], keys].concat());
        let (what, command, entities) = match kind {
            "load" => load(spu, subject, &with(&["address", "words"])?)?,
            "dump" => read_memory(spu, subject, &with(&["address", "length"])?, command::dump)?,
            "check" => read_memory(spu, subject, &with(&["address", "length"])?, command::check)?,
            "write" => self.write(subject, &with(&["words"])?)?,
            "activity" => self.perform(subject, &with(&["parameters"])?)?,
            _ => self.offer(subject, &with(&["length"])?)?,
        };
        Ok(Step {
            title: format!("{kind} {what}"),
            command,
            entities,
        })
    }

    fn write(&mut self, subject: Entry, step: &Table) -> Result<Parts> {
        let table = subject.choice(TABLES)?;
        let list = step.require("words", "[1, 500, 0]")?;
        let entries = list.spread(table.words(), "word of that table")?;
        let words = numbers(&entries)?;
        if table == command::Table::Simulation {
            self.test = [
                entries[0].number(1..=u16::MAX.into())?,
                entries[1].number(0..=MOST_ENTITY_WORDS as u32)?,
                words[2],
            ];
        }
        let command = command::write(table, &words);
        Ok((name(TABLES, table), Some(command), None))
    }

    fn perform(&mut self, subject: Entry, step: &Table) -> Result<Parts> {
        let activity = subject.choice(ACTIVITIES)?;
        let parameters = step.list("parameters", |entry| entry.number(0..=u32::MAX))?;
        if parameters.len() != activity.structure() {
            return Err(subject.refuse(format!(
                "which takes {} `parameters`, but has {}",
                activity.structure(),
                parameters.len()
            )));
        }
        let mut test = |observing| {
            self.is_started = false;
            self.count(observing, self.test)
        };
        let entities = match activity {
            Activity::TestPhotometry => Some(test(Observing::Photometry)),
            Activity::TestSpectroscopy => Some(test(Observing::Spectroscopy)),
            _ => None,
        };
        match activity {
            Activity::Reset if self.is_former => *self = Self::first(true),
            Activity::Reset => {
                *self = Self {
                    test: self.test,
                    ..Self::first(false)
                }
            }
            Activity::Start | Activity::Stop => self.is_started = activity == Activity::Start,
            _ => {}
        }
        let command = command::perform(activity, &parameters);
        Ok((name(ACTIVITIES, activity), Some(command), entities))
    }

    fn offer(&mut self, subject: Entry, step: &Table) -> Result<Parts> {
        let observing = subject.choice(OBSERVING)?;
        let words = (step.require("length", "1000")?).number(0..=MOST_ENTITY_WORDS as u32)?;
        if !self.is_started {
            return Err(subject.refuse(
                "but the core is stopped here; put `{ activity = \"START_REDUCT_COMPR\" }` first",
            ));
        }
        let entities = self.count(observing, [1, words, 0]);
        Ok((name(OBSERVING, observing), None, Some(entities)))
    }

    fn count(&mut self, observing: Observing, [count, words, seed]: [u32; 3]) -> Entities {
        let first_pix = self.next_pix;
        self.next_pix = first_pix.wrapping_add(count as u16);
        Entities {
            count,
            observing,
            first_pix,
            words,
            seed,
        }
    }
}

/// A step's subject, its command and its entities.
type Parts = (&'static str, Option<Vec<u8>>, Option<Entities>);

fn numbers(entries: &[Entry]) -> Result<Vec<u32>> {
    (entries.iter().map(|entry| entry.number(0..=u32::MAX))).collect()
}

fn place(spu: Subsystem, subject: Entry, step: &Table) -> Result<Place> {
    Ok(Place {
        subsystem: spu,
        memory: subject.choice(MEMORIES)?,
        address: step.require("address", "0x100")?.number(0..=MOST_ADDRESS)?,
    })
}

fn load(spu: Subsystem, subject: Entry, step: &Table) -> Result<Parts> {
    let place = place(spu, subject, step)?;
    let (list, bytes) = (step.require("words", "[1, 2]")?, place.memory.word_bytes());
    let mut data = Vec::new();
    for entry in list.items()? {
        data.extend(&entry.signed(0..=(1 << (8 * bytes)) - 1)?.to_be_bytes()[8 - bytes..]);
    }
    if !(1..=MOST_LOADED).contains(&data.len()) {
        return Err(list.error(format!(
            "a load of that memory takes 1 to {} words, but has {}",
            MOST_LOADED / bytes,
            data.len() / bytes
        )));
    }
    let command = command::load(place, &data);
    Ok((name(MEMORIES, place.memory), Some(command), None))
}

fn read_memory(
    spu: Subsystem,
    subject: Entry,
    step: &Table,
    encode: fn(Place, u16) -> Vec<u8>,
) -> Result<Parts> {
    let place = place(spu, subject, step)?;
    let most = command::MOST_DUMPED / place.memory.word_bytes();
    let words = step.require("length", "16")?.number(1..=most as u32)?;
    let command = encode(place, words as u16);
    Ok((name(MEMORIES, place.memory), Some(command), None))
}
