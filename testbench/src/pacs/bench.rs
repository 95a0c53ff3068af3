//! What a scenario works with, and the steps that many scenarios share.

use std::mem;

use feegate_icd::pacs::command::{self, Activity, Place, Table};
use feegate_icd::pacs::telemetry::Parameter;
use feegate_icd::pacs::{Memory, Subsystem};
use feegate_icd::spacewire::Packet;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::dpu::{Dpu, Entity, Event, Housekeeping, Problem, Telemetry};
use super::{PATIENCE, Rig, Straps};
use crate::harness::{Finished, Outcome, Run, expect_eq};

/// The memories that LOAD, DUMP and CHECK reach, with their words' bytes and their sizes.
pub const MEMORIES: [(Memory, usize, u32); 4] = [
    (Memory::Program, 6, 0x8_0000),
    (Memory::Data, 4, 0x8_0000),
    (Memory::Extended, 4, 0x10_0000),
    (Memory::DualPort, 4, 0x2000),
];

pub struct Bench {
    pub rig: Rig,
    pub random: ChaCha8Rng,
    pub dpu: Dpu,
    pub inbox: Inbox,
}

/// What the DPU has noticed and no step has taken.
#[derive(Default)]
pub struct Inbox {
    pub responses: Vec<Vec<u8>>,
    pub housekeeping: Vec<Housekeeping>,
    /// The first three words of each, and its bytes after them.
    pub blocks: Vec<([u32; 3], usize)>,
    pub entities: Vec<Entity>,
    /// Any that are left at the end fail the scenario.
    pub problems: Vec<Problem>,
    /// What came of the latest packet to be cut short.
    pub cut: Vec<u8>,
    pub verdicts: Vec<Event>,
    /// The second byte of every whole packet.
    pub order: Vec<u8>,
}

impl Bench {
    /// Runs a procedure on either SPU with `fast_second`, just after the link has come up.
    pub fn run(run: Run, procedure: fn(&mut Self) -> Outcome) -> Finished {
        let mut random = ChaCha8Rng::seed_from_u64(run.seed);
        let straps = Straps {
            fast_second: true,
            is_long_wave: random.random(),
        };
        let mut bench = Self {
            rig: Rig::before_reset(run, straps),
            random,
            dpu: Dpu::new(true),
            inbox: Inbox::default(),
        };
        bench.rig.compressor.sloth = bench.choose(&[1, 2, 9]);
        bench.rig.bus.latency = 1..=bench.choose(&[1, 4, 30]);
        let outcome = (|| {
            bench.reset()?;
            procedure(&mut bench)?;
            // Anything that the core still owes, or does unasked, shows now.
            bench.wait_until(|bench| !bench.rig.is_answering() && !bench.rig.is_copying())?;
            bench.wait(2 * PATIENCE)?;
            expect_eq!(bench.inbox.problems, []);
            Ok(())
        })();
        bench.rig.finish(outcome)
    }

    pub fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.random).expect("there are options")
    }

    pub fn noise<T>(&mut self, count: usize) -> Vec<T>
    where
        rand::distr::StandardUniform: rand::distr::Distribution<T>,
    {
        (&mut self.random).random_iter().take(count).collect()
    }

    /// One clock of reset, and the link's start.
    pub fn reset(&mut self) -> Outcome {
        self.rig.reset(1)?;
        self.connect()
    }

    /// So no housekeeping comes in the next 100 million clocks.
    pub fn reset_to_true_seconds(&mut self) -> Outcome {
        self.rig.straps.fast_second = false;
        self.dpu = Dpu::new(false);
        self.reset()
    }

    pub fn connect(&mut self) -> Outcome {
        self.rig.start_link();
        self.wait_until(|bench| bench.rig.is_link_up())
    }

    pub fn wait(&mut self, clocks: u64) -> Outcome {
        self.rig.wait(clocks)?;
        self.collect();
        Ok(())
    }

    pub fn wait_until(&mut self, is_over: impl Fn(&Self) -> bool) -> Outcome {
        self.collect();
        while !is_over(self) {
            self.wait(20)?;
        }
        Ok(())
    }

    /// Waits until the link has been free for longer than the core may take to use it.
    pub fn drain(&mut self) -> Outcome {
        self.wait_until(|Self { rig, .. }| {
            !rig.is_answering() && rig.link.free_for(rig.cycle()) > 2 * PATIENCE
        })
    }

    /// Waits until a packet from the core has been arriving for so many clocks.
    pub fn wait_into_packet(&mut self, clocks: u64) -> Outcome {
        (self.rig).wait_until(|rig| rig.link.arriving_for(rig.cycle()) == Some(clocks))
    }

    /// In this SPU's memory.
    pub fn place(&self, memory: Memory, address: u32) -> Place {
        Place {
            subsystem: match self.rig.straps.is_long_wave {
                true => Subsystem::LongWave,
                false => Subsystem::ShortWave,
            },
            memory,
            address,
        }
    }

    /// Puts random words into a memory, and gives their bytes.
    pub fn fill(&mut self, place: Place, words: usize) -> Vec<u8> {
        let size = place.memory.word_bytes();
        let data = self.noise(words * size);
        self.rig.alter_memories(|memories| {
            for (word, address) in data.chunks(size).zip(place.address..) {
                memories.write(place.memory, address, big_endian(word));
            }
        });
        data
    }

    pub fn post(&mut self, command: &[u8]) {
        self.rig.send(Packet::eop(command));
    }

    /// Waits for the responses to all that was posted.
    pub fn responses(&mut self) -> Outcome<Vec<Vec<u8>>> {
        self.wait_until(|bench| !bench.rig.is_answering())?;
        Ok(mem::take(&mut self.inbox.responses))
    }

    pub fn ask(&mut self, command: &[u8]) -> Outcome<Vec<Vec<u8>>> {
        self.post(command);
        self.responses()
    }

    /// A LOAD, activity or WRITE that must get its positive response.
    pub fn order(&mut self, command: &[u8]) -> Outcome {
        expect_eq!(self.ask(command)?, [[0, 0x80 + command[1]]]);
        Ok(())
    }

    /// A command with a known ID that must get this negative response.
    pub fn refuse(&mut self, command: &[u8], code: u8, parameter: u32) -> Outcome {
        let response = [[0, 0xF0 + command[1], 0, code], parameter.to_be_bytes()].concat();
        expect_eq!((command, self.ask(command)?), (command, vec![response]));
        Ok(())
    }

    /// One without parameters.
    pub fn perform(&mut self, activity: Activity) -> Outcome {
        self.order(&command::perform(activity, &[]))
    }

    pub fn simulate(&mut self, entities: u32, words: u32, seed: u32) -> Outcome {
        self.order(&command::write(Table::Simulation, &[entities, words, seed]))
    }

    /// The data of a DUMP.
    pub fn dump(&mut self, place: Place, words: usize) -> Outcome<Vec<u8>> {
        let blocks = self.ask(&command::dump(place, words as u16))?;
        expect_eq!(blocks.last().map(|block| &block[..2]), Some(&[0, 0x82][..]));
        Ok((blocks
            .iter()
            .flat_map(|block| &block[8..block.len() - 2])
            .copied())
        .collect())
    }

    /// The next packet to end.
    pub fn housekeeping(&mut self) -> Outcome<Housekeeping> {
        self.collect();
        self.inbox.housekeeping.clear();
        self.wait_until(|bench| !bench.inbox.housekeeping.is_empty())?;
        Ok(self.inbox.housekeeping.remove(0))
    }

    /// Its PIX.
    pub fn pix(&mut self) -> Outcome<u32> {
        Ok(self.housekeeping()?[Parameter::Pix])
    }

    /// Offers a random entity with so many words after its header, and gives all its words.
    pub fn offer(&mut self, further: usize) -> Outcome<Vec<u32>> {
        let crcs = self.random.random_range(0..=further);
        let cdhs = self.random.random_range(0..=further - crcs);
        let mut entity = self.noise(6 + further);
        entity[0] = self.choose(&[1, 2]);
        entity[4] = (crcs * 65_536 + cdhs) as u32;
        entity[5] = (further - crcs - cdhs) as u32;
        self.rig.offer(&entity)?;
        Ok(entity)
    }

    pub fn next_entity(&mut self) -> Outcome<Entity> {
        self.wait_until(|bench| !bench.inbox.entities.is_empty())?;
        Ok(self.inbox.entities.remove(0))
    }

    /// The next entity must be the offered one, with this PIX.
    pub fn expect_entity(&mut self, offered: &[u32], pix: u32) -> Outcome {
        let entity = self.next_entity()?;
        let sizes = u32::from(entity.crcs) * 65_536 + u32::from(entity.cdhs);
        expect_eq!((entity.observing as u32, entity.pix), (offered[0], pix));
        expect_eq!(
            [&entity.decid[..], &[sizes, entity.scis], &entity.data].concat(),
            offered[1..]
        );
        Ok(())
    }

    /// `compress`, `raw_mode`, `raw_count`, `raw_index`, `dmc_connect` and `dmc_master`, and then
    /// the clocks of `peak_up` and of `warm_reset`.
    pub fn outputs(&self) -> [u64; 8] {
        self.rig.surroundings.values
    }

    /// A cut packet or an abandoned entity was to be expected.
    pub fn forgive(&mut self) {
        self.collect();
        self.dpu.abandon_entity();
        self.inbox = Inbox::default();
    }

    fn collect(&mut self) {
        for (at, packet) in self.rig.take_packets() {
            for event in self.dpu.receive(at, &packet) {
                self.inbox.file(event, &packet.bytes);
            }
        }
        self.inbox
            .verdicts
            .extend(self.dpu.wait_until(self.rig.now()));
    }
}

impl Inbox {
    fn file(&mut self, event: Event, bytes: &[u8]) {
        if let Event::Telemetry(_) = event {
            self.order.push(bytes[1]);
        }
        match event {
            Event::Telemetry(Telemetry::Response(_)) => self.responses.push(bytes.into()),
            Event::Telemetry(Telemetry::Housekeeping(packet)) => self.housekeeping.push(packet),
            Event::Telemetry(Telemetry::Block(block)) => {
                let header = [big_endian(&bytes[..4]) as u32, block.number, block.blocks];
                self.blocks.push((header, bytes.len() - 12));
            }
            Event::Entity(entity) => self.entities.push(entity),
            Event::Problem(problem) => {
                if let Problem::Cut(_) = problem {
                    self.cut = bytes.into();
                }
                self.problems.push(problem);
            }
            Event::Dead(_) | Event::Alive(_) => self.verdicts.push(event),
        }
    }
}

pub fn big_endian(bytes: &[u8]) -> u64 {
    (bytes.iter()).fold(0, |value, &byte| 256 * value + u64::from(byte))
}
