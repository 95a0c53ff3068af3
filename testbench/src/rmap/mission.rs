//! The target in use: a command of each kind, on a memory that answers.

use std::collections::BTreeMap;

use feegate_icd::rmap::instruction::{READ, UNVERIFIED_WRITE, VERIFIED_WRITE};
use feegate_icd::rmap::{Request, Status};
use feegate_icd::spacewire::Packet;
use feegate_model::rmap::Access;

use super::memory::Memory;
use super::packets::{READ_MODIFY_WRITE, bytes_of, command, reply};
use crate::harness::{Clocked, Mishaps, Mission, Outcome, Output, Run, expect_eq};
use crate::peers::PacketRig;

const ADDRESS: u8 = 0xFE;
const KEY: u8 = 0x20;
const BASE: u32 = 0x1234_5670;
const BUS_TIME_OUT: u64 = 1024;
/// Several times what a frame takes, with an access that is abandoned.
const TIME_OUT: u64 = 4 * BUS_TIME_OUT;

struct Commands {
    core: PacketRig,
    memory: Memory,
    pins: [Output; 5],
    frames: u32,
    has_failed: bool,
    mishaps: Mishaps,
}

pub fn launch(run: Run) -> Outcome<Box<dyn Mission>> {
    let mut core = PacketRig::new(run, ["rx", "tx"]);
    core.eagerness = [0.5, 0.5];
    core.set("logical_address", ADDRESS);
    core.set("key", KEY);
    core.set("writable", true);
    core.pins.reset()?;
    let pins = [
        "bus_read",
        "bus_write",
        "bus_address",
        "bus_write_data",
        "failed",
    ];
    Ok(Box::new(Commands {
        memory: Memory::new(&core.pins, BUS_TIME_OUT),
        pins: pins.map(|pin| core.pins.output(pin)),
        core,
        frames: 0,
        has_failed: false,
        mishaps: Mishaps::default(),
    }))
}

impl Clocked for Commands {
    fn step(&mut self) -> Outcome {
        let core = &mut self.core;
        self.memory.drive(&mut core.pins, &mut core.random);
        self.mishaps.bear(core.step())?;
        let [read, write, address, data, failed] = self.pins.map(|pin| core.pins.get(pin) as u32);
        let read = (read == 1).then_some(Access::Read(address));
        if let Some(access) = read.or((write == 1).then_some(Access::Write(address, data))) {
            (self.memory).start(access, core.pins.cycle(), &mut core.random);
        }
        self.has_failed |= failed == 1;
        Ok(())
    }
}

impl Commands {
    /// Queues a command, and gives the reply that it is due.
    fn send(&mut self, instruction: u8, word: u32, data: &[u32], answer: &[u32]) -> Packet {
        let request = Request {
            target: ADDRESS,
            instruction,
            key: KEY,
            initiator: 0x67,
            transaction: self.frames as u16,
            extended_address: 0,
            address: BASE + 4 * word,
            length: 4 * data.len().max(answer.len()) as u32,
            data: bytes_of(data),
        };
        self.core.offer(&command(&request));
        Packet::eop(reply(&request, Status::Success, &bytes_of(answer)))
    }
}

impl Mission for Commands {
    /// It has no settings.
    fn configure(&mut self) -> Outcome {
        Ok(())
    }

    fn frame(&mut self) -> Outcome {
        self.mishaps.clear();
        self.core.from_core.clear();
        self.memory.words.clear();
        self.frames += 1;

        let mut words =
            [1, 2, 3, 4, 5, 6].map(|n: u32| (n + self.frames).wrapping_mul(0x9E37_79B9));
        let mut replies = vec![
            self.send(UNVERIFIED_WRITE, 0, &words[..3], &[]),
            self.send(VERIFIED_WRITE, 3, &words[3..], &[]),
            self.send(READ_MODIFY_WRITE, 0, &[0xABCD, 0xFFFF], &words[..1]),
        ];
        words[0] = words[0] & !0xFFFF | 0xABCD;
        replies.push(self.send(READ, 0, &[], &words));
        self.run_until(TIME_OUT, |it| it.core.from_core.last() == replies.last())?;

        self.mishaps.check()?;
        expect_eq!(self.core.from_core, replies);
        let stored: BTreeMap<_, _> = (BASE..).step_by(4).zip(words).collect();
        expect_eq!(self.memory.words, stored);
        Ok(())
    }

    fn has_reported(&self) -> bool {
        self.has_failed
    }

    /// The longest reply that a wrong length can ask for.
    fn patience(&self) -> u64 {
        400_000
    }
}
