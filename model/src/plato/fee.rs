//! The state of a FEE, and what packets and sync pulses do to it.

use std::ops::Range;

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, Mode};
use feegate_icd::register::Register;
use feegate_icd::rmap::Status;
use feegate_icd::spacewire::{LinkError, Packet};

use super::counters::Counters;
use super::list_memory::ListMemory;
use super::readout::Readout;
use super::registers::Registers;
use super::request::{self, Command, Effect, Response, Target};

const FIRST_TIME_CODE: u8 = 1;

/// The front-end electronics of one camera, with the draft's interface.
#[derive(Clone)]
pub struct Fee {
    camera: Camera,
    registers: Registers,
    list_memory: ListMemory,
    counters: Counters,
}

/// What a sync pulse led to.
#[derive(Debug)]
#[non_exhaustive]
pub struct SyncOutcome<R = Readout> {
    /// The time-code to send (IF-539).
    pub time_code: u8,
    /// The link to send it on (IF-541).
    pub time_code_link: usize,
    /// The readout that starts. `None` on an overrun, and in the draft's stand-by.
    pub readout: Option<R>,
}

impl Fee {
    /// A FEE as after reset, with zeros in its list memory and on its analog inputs.
    pub fn new(camera: Camera) -> Self {
        Self {
            camera,
            registers: Registers::new(map::registers(camera)),
            list_memory: ListMemory::new(camera),
            counters: Counters::new(FIRST_TIME_CODE),
        }
    }

    /// Returns the registers to their reset values. The analog inputs are kept, and so is a normal
    /// camera's list memory, which is outside the chip.
    pub fn reset(&mut self) {
        self.registers
            .reset(|register| !map::ANALOG.contains(&register));
        if self.camera == Camera::Fast {
            self.list_memory = ListMemory::new(self.camera);
        }
        self.counters = Counters::new(FIRST_TIME_CODE);
    }

    /// Takes any packet from the DPU.
    pub fn receive(&mut self, packet: &Packet) -> Response {
        request::receive(self, packet)
    }

    /// Takes a rising edge of `sync`, and becomes busy if a readout starts. `major` is the level
    /// of `sync_major`, which a fast camera ignores.
    pub fn sync(&mut self, major: bool) -> SyncOutcome {
        self.advance_counters(major);
        let readout = if self.busy() {
            self.registers
                .count(map::READOUT_ERRORS, field::OVERRUNS, 1);
            None
        } else {
            self.start_cycle()
        };
        SyncOutcome {
            time_code: self.registers.get(map::STATUS, field::TIME_CODE) as u8,
            time_code_link: match self.camera {
                Camera::Normal => 0,
                Camera::Fast => {
                    self.registers.get(map::TIMECODE_LINK, field::TIMECODE_LINK) as usize
                }
            },
            readout,
        }
    }

    /// Clears `busy`: the last packet of the readout has gone, on every link.
    pub fn finish_readout(&mut self) {
        self.registers.set(map::STATUS, field::BUSY, 0);
    }

    /// Whether a readout has started and not been finished, so that a sync would be an overrun.
    pub fn busy(&self) -> bool {
        self.registers.get(map::STATUS, field::BUSY) == 1
    }

    /// What a read of `register` would give.
    pub fn register(&self, register: Register) -> u32 {
        self.read(register.address)
    }

    /// Sets what the housekeeping ADC has measured.
    pub fn set_analog(&mut self, channels: [u16; map::ANALOG_CHANNELS]) {
        let (pairs, _) = channels.as_chunks();
        for (register, &[even, odd]) in map::ANALOG.into_iter().zip(pairs) {
            self.registers
                .set(register, field::EVEN_CHANNEL, even.into());
            self.registers.set(register, field::ODD_CHANNEL, odd.into());
        }
    }

    /// Records why a link fell (IF-927).
    ///
    /// # Panics
    ///
    /// If the camera has no such link.
    pub fn note_link_error(&mut self, link: usize, cause: LinkError) {
        assert!(link < self.camera.links(), "there is no link {link}");
        let causes = field::LINK_ERRORS[link];
        let sticky = self.registers.get(map::SPW_ERRORS, causes) | u32::from(cause.mask());
        self.registers.set(map::SPW_ERRORS, causes, sticky);
    }

    /// Counts lines that waited for buffer room or for their mask.
    pub fn note_held_lines(&mut self, lines: u32) {
        self.registers.count(map::FLOW, field::HELD_LINES, lines);
    }

    /// Counts packets whose turn came while their link was down.
    pub fn note_dropped_packets(&mut self, packets: u32) {
        self.registers
            .count(map::FLOW, field::DROPPED_PACKETS, packets);
    }

    /// Counts list words that were read with upsets in them.
    pub fn note_memory_errors(&mut self, corrected: u32, uncorrectable: u32) {
        self.registers
            .count(map::MEMORY_ERRORS, field::CORRECTED, corrected);
        self.registers
            .count(map::MEMORY_ERRORS, field::UNCORRECTABLE, uncorrectable);
    }

    /// Makes the list word at this RMAP address read 0 until it is written again, as an
    /// uncorrectable one does. Counting it is left to [`Fee::note_memory_errors`].
    ///
    /// # Panics
    ///
    /// If the address is odd or outside the list memory.
    pub fn lose_list_word(&mut self, address: u32) {
        self.list_memory.lose_word(address);
    }
}

impl Target for Fee {
    fn takes(&self, write: Command, address: u32, length: u32) -> bool {
        let is_inside = |area: Range<u32>| area.contains(&address) && length <= area.end - address;
        match write {
            Command::VerifiedWrite => is_inside(map::CRITICAL),
            _ => is_inside(map::GENERAL) || is_inside(self.list_memory.addresses()),
        }
    }

    fn read(&self, address: u32) -> u32 {
        if self.list_memory.addresses().contains(&address) {
            self.list_memory.read(address)
        } else {
            self.registers.read(address)
        }
    }

    fn write(&mut self, address: u32, word: u32) -> Result<Effect, Status> {
        if address == map::COMMAND.address {
            return Ok(self.obey(word));
        }
        if self.list_memory.addresses().contains(&address) {
            self.list_memory.write(address, word);
        } else {
            self.registers.write(address, word)?;
        }
        Ok(Effect::Written)
    }

    fn note_bad_request(&mut self, status: Option<Status>) {
        self.registers
            .count(map::RMAP_ERRORS, field::BAD_REQUESTS, 1);
        if let Some(status) = status {
            self.registers
                .set(map::RMAP_ERRORS, field::LAST_STATUS, status as u32);
        }
    }
}

impl Fee {
    fn obey(&mut self, command: u32) -> Effect {
        if field::CLEAR_ERRORS.get(command) == 1 {
            self.registers.clear_errors();
        }
        if field::EMERGENCY_STAND_BY.get(command) == 0 {
            return Effect::Written;
        }
        let stand_by = Mode::StandBy.into();
        self.registers.set(map::MODE, field::MODE, stand_by);
        self.registers
            .set(map::STATUS, field::MODE_IN_EFFECT, stand_by);
        Effect::Stopped
    }

    fn advance_counters(&mut self, major: bool) {
        self.counters.advance(major || self.camera == Camera::Fast);
        for (field, value) in [
            (field::TIME_CODE, self.counters.time_code.into()),
            (field::FRAME_NUMBER, self.counters.frame_number.into()),
            (field::FRAME_COUNTER, self.counters.frame_counter.into()),
        ] {
            self.registers.set(map::STATUS, field, value);
        }
    }

    /// Puts MODE into effect (IF-923) and, outside stand-by, starts a readout.
    fn start_cycle(&mut self) -> Option<Readout> {
        let mode = self.registers.get(map::MODE, field::MODE);
        self.registers.set(map::STATUS, field::MODE_IN_EFFECT, mode);
        if self.registers.mode_in_effect() == Mode::StandBy {
            return None;
        }
        self.registers.set(map::STATUS, field::BUSY, 1);
        let readout = Readout::latch(
            self.camera,
            &self.registers,
            self.counters,
            &self.list_memory,
        );
        // After the latch, since the housekeeping packet precedes the walk of the lists.
        if readout.has_list_error() {
            self.registers
                .set(map::READOUT_ERRORS, field::LIST_ERROR, 1);
        }
        Some(readout)
    }
}
