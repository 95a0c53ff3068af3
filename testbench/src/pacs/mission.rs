//! The SPU in use: a LOAD, a DUMP and an entity between each two housekeeping packets.

use std::collections::{BTreeMap, VecDeque};
use std::mem;

use feegate_icd::pacs::command::{self, Activity, DMC_MASTER, NEGATIVE, Place, Table};
use feegate_icd::pacs::telemetry::{Compression, HOUSEKEEPING, Observing, Parameter};
use feegate_icd::pacs::{Memory, Subsystem};
use feegate_icd::spacewire::Packet;
use feegate_model::pacs::Spu;

use super::FAST_SECOND;
use super::link::Link;
use super::surroundings::{self, FIRST_PULSE, Surroundings};
use crate::harness::{
    Clocked, Drift, Input, Mishaps, Mission, Outcome, Output, Pins, Run, expect_that,
};

/// With the commands and the housekeeping, they keep the link busy for most of a frame.
const SCIENCE_WORDS: u32 = 180;
/// Longer than a start of the link, and than the packet that a response may wait for.
const TIME_OUT: u64 = 3 * FAST_SECOND / 2;
/// For the core to see a disconnect.
const SILENCE: u64 = 200;
const PLACE: Place = Place {
    subsystem: Subsystem::ShortWave,
    memory: Memory::Program,
    address: 0x1_2345,
};

struct Reducing {
    pins: Pins,
    link: Link,
    surroundings: Surroundings,
    neighbours: Neighbours,
    model: Spu,
    frames: u32,
    housekeeping_count: Drift,
    has_reported: bool,
    mishaps: Mishaps,
}

/// The memories, which answer every request in the next clock, and the compressor.
struct Neighbours {
    outputs: [Output; 7],
    inputs: [Input; 4],
    words: BTreeMap<(u64, u64), u64>,
    entity: VecDeque<u32>,
    is_offering: bool,
}

impl Neighbours {
    fn new(pins: &Pins) -> Self {
        let outputs = [
            "memory_read",
            "memory_write",
            "memory_id",
            "memory_address",
            "memory_write_data",
            "entity_ready",
            "warm_reset",
        ];
        let inputs = [
            "memory_done",
            "memory_read_data",
            "entity_valid",
            "entity_data",
        ];
        Self {
            outputs: outputs.map(|pin| pins.output(pin)),
            inputs: inputs.map(|pin| pins.input(pin)),
            words: BTreeMap::new(),
            entity: VecDeque::new(),
            is_offering: false,
        }
    }

    fn step(&mut self, pins: &mut Pins) {
        let [read, write, id, address, data, is_ready, reset] =
            self.outputs.map(|pin| pins.get(pin));
        let [done, read_data, valid, entity_data] = self.inputs;
        if write == 1 {
            self.words.insert((id, address), data);
        } else if read == 1 {
            pins.set(read_data, *self.words.get(&(id, address)).unwrap_or(&0));
        }
        pins.set(done, read | write);

        if reset == 1 {
            self.entity.clear();
        } else if self.is_offering && is_ready == 1 {
            self.entity.pop_front();
        }
        self.is_offering = !self.entity.is_empty();
        pins.set(valid, self.is_offering);
        pins.set(entity_data, *self.entity.front().unwrap_or(&0));
    }
}

pub fn launch(run: Run) -> Outcome<Box<dyn Mission>> {
    let dice = &mut run.dice();
    let mut pins = Pins::new(run);
    pins.set(pins.input("fast_second"), true);
    pins.reset()?;
    let mut surroundings = Surroundings::new(&pins);
    surroundings.reports.data.fill(0x1234_5678);
    surroundings.reports.dmc_running = true;
    Ok(Box::new(Reducing {
        link: Link::new(&pins, dice),
        neighbours: Neighbours::new(&pins),
        pins,
        surroundings,
        model: Spu::new(false),
        frames: 0,
        housekeeping_count: Drift::default(),
        has_reported: false,
        mishaps: Mishaps::default(),
    }))
}

impl Clocked for Reducing {
    fn step(&mut self) -> Outcome {
        self.pins.step()?;
        self.neighbours.step(&mut self.pins);
        self.surroundings.step(&mut self.pins, 0, |_| {});
        if let Err(problem) = self.link.step(&mut self.pins) {
            self.mishaps.add(problem);
        }
        Ok(())
    }
}

fn is_housekeeping(packet: &Packet) -> bool {
    packet.bytes.starts_with(&HOUSEKEEPING.to_be_bytes())
}

/// The bytes of one word of a housekeeping packet.
fn word(packet: &mut Packet, parameter: Parameter) -> Option<&mut [u8; 4]> {
    packet.bytes.as_chunks_mut().0.get_mut(parameter as usize)
}

impl Reducing {
    /// Queues a command, and gives the responses that it is due.
    fn send(&mut self, command: &[u8]) -> impl Iterator<Item = Packet> + use<> {
        self.link.peer.send(Packet::eop(command));
        self.model.command(command).into_iter().map(Packet::eop)
    }

    fn has_come(&self, due: &[Packet]) -> bool {
        let others = self
            .link
            .packets
            .iter()
            .filter(|it| !is_housekeeping(&it.1));
        others.count() >= due.len()
    }

    /// The housekeeping packets since the last call, and the others.
    fn take_packets(&mut self) -> (Vec<Packet>, Vec<Packet>) {
        let packets = mem::take(&mut self.link.packets).into_iter();
        let (mut housekeeping, others): (Vec<_>, Vec<_>) =
            packets.map(|it| it.1).partition(is_housekeeping);
        let is_refusal =
            |packet: &Packet| matches!(packet.bytes[..], [0 | 1, id, ..] if id >= NEGATIVE as u8);
        let is_auto_stopped = |packet| {
            word(packet, Parameter::Pix).is_some_and(|pix| {
                pix.starts_with(&(Compression::AutoStopped as u16).to_be_bytes())
            })
        };
        self.has_reported |=
            others.iter().any(is_refusal) || housekeeping.iter_mut().any(is_auto_stopped);
        (housekeeping, others)
    }

    fn judge(&mut self, mut due: Vec<Packet>) -> Outcome {
        let (mut housekeeping, mut others) = self.take_packets();
        // The block may leave before the responses or after them.
        others.sort_by(|a, b| a.bytes.cmp(&b.bytes));
        due.sort_by(|a, b| a.bytes.cmp(&b.bytes));
        let mut report = Packet::eop(self.model.housekeeping(&self.surroundings.reports));
        let count = |packet| {
            word(packet, Parameter::Ci).map(|it| i64::from(u32::from_be_bytes(mem::take(it))))
        };
        let ahead = (housekeeping.last_mut().and_then(count)).zip(count(&mut report));
        let followed = (self.housekeeping_count).follow(ahead.map(|(it, due)| vec![it - due]), 0);
        self.mishaps.bear(followed)?;
        self.mishaps.check()?;
        expect_that!(others == due, "wrong responses or science");
        expect_that!(housekeeping.last() == Some(&report), "wrong housekeeping");
        let levels = surroundings::values(self.model.outputs());
        expect_that!(
            self.surroundings.values[..FIRST_PULSE] == levels[..FIRST_PULSE],
            "wrong outputs"
        );
        Ok(())
    }
}

impl Mission for Reducing {
    fn configure(&mut self) -> Outcome {
        self.link.peer.abandon();
        self.wait(SILENCE)?;
        self.link.peer.start();
        self.run_until(TIME_OUT, |it| it.link.is_up())?;
        self.take_packets();
        let commands = [
            command::perform(Activity::Reset, &[]),
            command::write(Table::Simulation, &[1, 8, 0]),
            command::perform(Activity::RawChannels, &[0, 1, 5, 99, 0]),
            command::perform(Activity::Connect, &[DMC_MASTER]),
            command::perform(Activity::Start, &[]),
        ];
        let due = Vec::from_iter(commands.iter().flat_map(|it| self.send(it)));
        self.run_until(TIME_OUT, |it| it.has_come(&due))?;
        expect_that!(self.take_packets().1.ends_with(&due), "wrong responses");
        self.housekeeping_count = Drift::default();
        Ok(())
    }

    /// It ends with the first housekeeping packet after its work.
    fn frame(&mut self) -> Outcome {
        self.mishaps.clear();
        self.frames += 1;
        let data = Vec::from_iter((0..12).map(|byte| (19 * byte) ^ self.frames as u8));
        let commands = [command::load(PLACE, &data), command::dump(PLACE, 2)];
        let mut due = Vec::from_iter(commands.iter().flat_map(|it| self.send(it)));
        let mut entity = vec![Observing::Photometry as u32, 7, 8, 9, 0, SCIENCE_WORDS];
        entity.extend((1..=SCIENCE_WORDS).map(|word| word.wrapping_mul(0x9E37_79B9)));
        self.model.offer(&entity);
        due.extend(self.model.next_block().map(Packet::eop));
        self.neighbours.entity.extend(entity);
        self.run_until(TIME_OUT, |it| {
            it.link
                .packets
                .last()
                .is_some_and(|it| is_housekeeping(&it.1))
                && it.has_come(&due)
        })?;
        self.judge(due)
    }

    fn has_reported(&self) -> bool {
        self.has_reported
    }

    /// The longest dump.
    fn patience(&self) -> u64 {
        80 * FAST_SECOND
    }
}
