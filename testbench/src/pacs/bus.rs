//! The memories, and the rules of their bus.

use std::ops::RangeInclusive;

use feegate_icd::pacs::Memory;
use feegate_model::pacs::{Memories, Write};

use crate::harness::{Checked, Input, Output, Pins, require};

const WORD: u64 = (1 << 48) - 1;

pub struct Bus {
    pub memories: Memories,
    /// The clocks from a request to `memory_done`.
    pub latency: RangeInclusive<u64>,
    /// The latest clock of an access.
    pub busy_at: u64,
    pub writes: usize,
    access: Option<Access>,
    read: Output,
    write: Output,
    /// ID, address and data.
    held: [Output; 3],
    done: Input,
    read_data: Input,
}

struct Access {
    memory: Memory,
    is_write: bool,
    held: [u64; 3],
    done_at: u64,
}

impl Bus {
    pub fn new(pins: &Pins) -> Self {
        Self {
            memories: Memories::default(),
            latency: 1..=8,
            busy_at: 0,
            writes: 0,
            access: None,
            read: pins.output("memory_read"),
            write: pins.output("memory_write"),
            held: ["memory_id", "memory_address", "memory_write_data"].map(|pin| pins.output(pin)),
            done: pins.input("memory_done"),
            read_data: pins.input("memory_read_data"),
        }
    }

    pub fn reset(&mut self, pins: &mut Pins) {
        self.access = None;
        pins.set(self.done, false);
    }

    /// Gives a write in the clock of its request. All that is not a word being read is noise.
    #[inline]
    pub fn step(&mut self, pins: &mut Pins, noise: u64) -> Checked<Option<Write>> {
        let now = pins.cycle();
        let (is_read, is_write) = (pins.is(self.read), pins.is(self.write));
        let mut write = None;
        if let Some(access) = &self.access {
            require!(!is_read && !is_write, "a request during a memory access");
            let lines = if access.is_write { 3 } else { 2 };
            require!(
                self.held.map(|pin| pins.get(pin))[..lines] == access.held[..lines],
                "the bus changed before memory_done"
            );
            self.busy_at = now;
            self.access.take_if(|access| access.done_at == now);
        } else if is_read || is_write {
            require!(is_read != is_write, "a read and a write at once");
            write = self.begin(pins, is_write, noise)?;
        }
        let finishing = (self.access.as_ref()).filter(|access| access.done_at == now + 1);
        let data = match finishing {
            Some(&Access {
                memory,
                is_write: false,
                held,
                ..
            }) => noise << (8 * memory.word_bytes()) | self.memories.read(memory, held[1] as u32),
            _ => noise,
        };
        pins.set(self.done, finishing.is_some());
        pins.set(self.read_data, data & WORD);
        Ok(write)
    }

    fn begin(&mut self, pins: &Pins, is_write: bool, noise: u64) -> Checked<Option<Write>> {
        let held @ [id, address, word] = self.held.map(|pin| pins.get(pin));
        let memory = Memory::from_code(id as u32).ok_or(format!("an access to memory {id:#x}"))?;
        let address = address as u32;
        require!(
            address < memory.words(),
            "{memory:?} has no word {address:#x}"
        );
        let (least, most) = self.latency.clone().into_inner();
        self.access = Some(Access {
            memory,
            is_write,
            held,
            done_at: pins.cycle() + least + (noise >> 48) % (most - least + 1),
        });
        if is_write {
            self.memories.write(memory, address, word);
            self.writes += 1;
        }
        Ok(is_write.then_some(Write {
            memory,
            address,
            word,
        }))
    }
}
