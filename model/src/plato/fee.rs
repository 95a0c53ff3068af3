//! The state of a FEE, and what packets and sync pulses do to it.

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, Mode};
use feegate_icd::register::{Field, Register};
use feegate_icd::rmap::{Reply, Status};
use feegate_icd::spacewire::{LinkError, Packet};

use super::list_memory::ListMemory;
use super::readout::Readout;
use super::registers::Registers;
use super::request::{Command, Request};

/// The front-end electronics of one camera.
#[derive(Clone)]
pub struct Fee {
    camera: Camera,
    registers: Registers,
    list_memory: ListMemory,
    synced_since_reset: bool,
}

/// What a packet from the DPU led to.
#[derive(Debug)]
#[non_exhaustive]
pub struct Response {
    /// The reply, for the link that the packet came by. `None` if the packet was dropped or empty.
    pub reply: Option<Reply>,
    /// The packet was an emergency stand-by (IF-924). The caller discards the packets that have
    /// not started, then calls [`Fee::finish_readout`].
    pub emergency_stand_by: bool,
}

/// What a sync pulse led to.
#[derive(Debug)]
#[non_exhaustive]
pub struct SyncOutcome {
    /// The time-code to send (IF-539).
    pub time_code: u8,
    /// The link to send it on (IF-541).
    pub time_code_link: usize,
    /// The readout that starts. `None` in stand-by and on an overrun.
    pub readout: Option<Readout>,
}

impl Fee {
    /// A FEE as after reset, with zeros in its list memory and on its analog inputs.
    pub fn new(camera: Camera) -> Self {
        Self {
            camera,
            registers: Registers::new(camera),
            list_memory: ListMemory::new(camera),
            synced_since_reset: false,
        }
    }

    /// Returns the registers to their reset values. The analog inputs are kept, and so is a normal
    /// camera's list memory, which is outside the chip.
    pub fn reset(&mut self) {
        self.registers.reset();
        if self.camera == Camera::Fast {
            self.list_memory = ListMemory::new(self.camera);
        }
        self.synced_since_reset = false;
    }

    /// Takes any packet from the DPU.
    pub fn receive(&mut self, packet: &Packet) -> Response {
        let mut response = Response {
            reply: None,
            emergency_stand_by: false,
        };
        if packet.bytes.is_empty() {
            return response;
        }
        let Some(request) = Request::parse(packet) else {
            self.count_bad_request();
            return response;
        };
        response.reply = Some(match self.execute(&request) {
            Ok(Effect::Read(data)) => request.reply(Status::Success, data),
            Ok(effect) => {
                response.emergency_stand_by = matches!(effect, Effect::EmergencyStandBy);
                request.reply(Status::Success, Vec::new())
            }
            Err(status) => {
                self.count_bad_request();
                self.registers
                    .set(map::RMAP_ERRORS, field::LAST_STATUS, status as u32);
                request.reply(status, Vec::new())
            }
        });
        response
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

/// What a successful request did.
enum Effect {
    Read(Vec<u8>),
    Written,
    EmergencyStandBy,
}

/// Requests.
impl Fee {
    fn execute(&mut self, request: &Request) -> Result<Effect, Status> {
        let command = request.check_header(&self.list_memory.addresses())?;
        let body_check = request.check_body(command);
        match command {
            Command::Read => {
                body_check?;
                let words = request
                    .addresses()
                    .map(|address| address.map_or(0, |address| self.read(address)));
                Ok(Effect::Read(words.flat_map(u32::to_be_bytes).collect()))
            }
            Command::VerifiedWrite => {
                body_check?;
                let (address, word) = request.words().next().expect("the length was checked");
                if address == map::COMMAND.address {
                    return Ok(self.obey(word));
                }
                self.write(address, word).map(|()| Effect::Written)
            }
            Command::UnverifiedWrite => {
                // Neither a bad word nor a bad ending keeps the good words from being stored.
                let mut value_check = Ok(Effect::Written);
                for (address, word) in request.words() {
                    if let Err(status) = self.write(address, word) {
                        value_check = Err(status);
                    }
                }
                body_check.and(value_check)
            }
        }
    }

    fn read(&self, address: u32) -> u32 {
        if self.list_memory.addresses().contains(&address) {
            self.list_memory.read(address)
        } else {
            self.registers.read(address)
        }
    }

    fn write(&mut self, address: u32, word: u32) -> Result<(), Status> {
        if self.list_memory.addresses().contains(&address) {
            self.list_memory.write(address, word);
            Ok(())
        } else {
            self.registers.write(address, word)
        }
    }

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
        Effect::EmergencyStandBy
    }

    fn count_bad_request(&mut self) {
        self.registers
            .count(map::RMAP_ERRORS, field::BAD_REQUESTS, 1);
    }
}

/// Sync pulses.
impl Fee {
    fn advance_counters(&mut self, major: bool) {
        let first = !std::mem::replace(&mut self.synced_since_reset, true);
        let status = self.registers.read(map::STATUS.address);
        let mut increment = |counter: Field| {
            self.registers
                .set(map::STATUS, counter, counter.get(status) + 1);
        };
        increment(field::TIME_CODE);

        let last_of_frame = field::FRAME_NUMBER.get(status) == field::FRAME_NUMBER.max();
        if first || major || last_of_frame || self.camera == Camera::Fast {
            if !first {
                increment(field::FRAME_COUNTER);
            }
            self.registers.set(map::STATUS, field::FRAME_NUMBER, 0);
        } else {
            increment(field::FRAME_NUMBER);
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
        let readout = Readout::latch(self.camera, &self.registers, &self.list_memory);
        // After the latch, since the housekeeping packet precedes the walk of the lists.
        if readout.has_list_error() {
            self.registers
                .set(map::READOUT_ERRORS, field::LIST_ERROR, 1);
        }
        Some(readout)
    }
}
