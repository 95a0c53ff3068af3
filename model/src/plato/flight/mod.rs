//! A normal camera's FEE with the flight interface, as `docs/nfee-flight.md` specifies it.
//!
//! ```
//! use std::sync::Arc;
//!
//! use feegate_icd::plato::flight::{Mode, map};
//! use feegate_icd::plato::request;
//! use feegate_icd::spacewire::Packet;
//! use feegate_model::plato::flight::Fee;
//!
//! let mut fee = Fee::new();
//! let map::Setting { register, field, .. } = map::CCD_MODE_CONFIG;
//! let word = fee.register(register) | field.put(Mode::FullImagePattern.into());
//! fee.receive(&Packet::eop(request::verified_write(register.address, word).encode()));
//!
//! let frame = fee.sync(true).readout.expect("the FEE was not busy");
//! // Housekeeping, then 4510 rows of side F, seven to a packet.
//! assert_eq!(frame.packets(0, Arc::new(|_, _, _, _| 0)).count(), 1 + 645);
//! fee.finish_readout();
//! ```

mod requests;
mod settings;

use std::mem;

use feegate_icd::plato::COLUMNS;
use feegate_icd::plato::Camera;
use feegate_icd::plato::flight::map::{self, Setting, error};
use feegate_icd::plato::flight::{IMAGE_ROWS, Mode, SYNC_PULSE_MS};
use feegate_icd::register::{Field, Register};
use feegate_icd::spacewire::{LinkError, Packet};

use super::counters::Counters;
use super::fee::SyncOutcome;
use super::frame::Frame;
use super::list_memory::ListMemory;
use super::registers::Registers;
use super::request::{self, Response, Target};
use settings::Settings;

const FIRST_TIME_CODE: u8 = 0;
const ALL_POWERED: u32 = 0b1111;

/// The front-end electronics of a normal camera, with the flight interface.
#[derive(Clone)]
pub struct Fee {
    registers: Registers,
    latched: Settings,
    list_memory: ListMemory,
    counters: Counters,
    is_busy: bool,
    /// A frame number 0 has come, and its settings have not been latched.
    owes_latch: bool,
}

impl Default for Fee {
    fn default() -> Self {
        Self::new()
    }
}

impl Fee {
    /// A FEE as after reset, with zeros in its list memory and [`map::sample_levels`] on its
    /// analogue inputs.
    pub fn new() -> Self {
        let registers = Registers::new(map::registers());
        Self {
            latched: Settings::latch(&registers),
            registers,
            list_memory: ListMemory::new(Camera::Normal),
            counters: Counters::new(FIRST_TIME_CODE),
            is_busy: false,
            owes_latch: false,
        }
    }

    /// Takes the reset pin. The analogue inputs and the list memory are outside the chip, and kept.
    pub fn reset(&mut self) {
        let analog = map::HOUSEKEEPING.start..map::SPW_TIMECODE.register.address;
        self.registers
            .reset(|register| !analog.contains(&register.address));
        self.latched = Settings::latch(&self.registers);
        self.counters = Counters::new(FIRST_TIME_CODE);
        self.is_busy = false;
        self.owes_latch = false;
    }

    /// Takes any packet from the DPU.
    pub fn receive(&mut self, packet: &Packet) -> Response {
        request::receive(self, packet)
    }

    /// Takes a sync, which is `long` if `sync_major` is high or the sync is internal. Unless the
    /// FEE is busy, it starts a frame, which may be housekeeping alone.
    pub fn sync(&mut self, long: bool) -> SyncOutcome<Frame> {
        self.counters
            .advance(long || self.internal_sync_ms().is_some());
        self.set(map::SPW_TIMECODE, self.counters.time_code);
        self.set(map::FRAME_NUMBER, self.counters.frame_number);
        self.set(map::FRAME_COUNTER, self.counters.frame_counter);
        self.owes_latch |= self.counters.frame_number == 0;
        SyncOutcome {
            time_code: self.counters.time_code,
            time_code_link: 0,
            readout: (!self.is_busy).then(|| self.start_frame()),
        }
    }

    /// While the internal sync is in effect, the milliseconds from the latest sync to the next.
    /// The caller then gives [`sync`](Self::sync) at that time, and not for the pins.
    pub fn internal_sync_ms(&self) -> Option<u32> {
        let period = self.latched.get(map::INT_SYNC_PERIOD) + SYNC_PULSE_MS;
        self.latched.is_set(map::SYNC_SEL).then_some(period)
    }

    /// Clears `busy`: the frame has been clocked, and its last packet has gone.
    pub fn finish_readout(&mut self) {
        self.is_busy = false;
    }

    /// Whether a frame has started and not been finished, so that a sync would be an overrun.
    pub fn busy(&self) -> bool {
        self.is_busy
    }

    /// The mode in effect.
    pub fn mode(&self) -> Mode {
        Mode::from_code(self.get(map::OP_MODE)).expect("only modes take effect")
    }

    /// The levels of the four power pins.
    pub fn ccd_power(&self) -> u32 {
        ALL_POWERED * u32::from(is_powered(self.mode()))
    }

    /// What a read of `register` would give.
    pub fn register(&self, register: Register) -> u32 {
        self.read(register.address)
    }

    /// Sets what the housekeeping ADC has measured.
    pub fn set_analog(&mut self, channels: [u16; map::ANALOG_CHANNELS]) {
        let (pairs, _) = channels.as_chunks();
        let addresses = map::HOUSEKEEPING.step_by(size_of::<u32>());
        for (address, &[even, odd]) in addresses.zip(pairs) {
            self.registers
                .store(address, u32::from(even) << 16 | u32::from(odd));
        }
    }

    /// Records why the link fell.
    pub fn note_link_error(&mut self, cause: LinkError) {
        let (flag, repeated) = match cause {
            LinkError::Disconnect => (error::DISCONNECT, map::SPW_LINK_DISCONNECT),
            LinkError::Parity => (error::PARITY, map::SPW_PARITY_ERROR),
            LinkError::Escape => (error::ESCAPE, map::SPW_LINK_ESCAPE_ERROR),
            LinkError::Credit => (error::CREDIT, map::SPW_CREDIT_ERROR),
            LinkError::Sequence => return,
        };
        self.raise(flag, true);
        self.set(repeated, true);
    }

    /// Records list words that were read with upsets in them.
    pub fn note_memory_errors(&mut self, corrected: u32, uncorrectable: u32) {
        self.raise(error::SRAM_CORRECTED, corrected > 0);
        self.raise(error::SRAM_UNCORRECTABLE, uncorrectable > 0);
    }

    /// Makes the list word at this RMAP address read 0 until it is written again, as an
    /// uncorrectable one does. Its flag is left to [`Fee::note_memory_errors`].
    ///
    /// # Panics
    ///
    /// If the address is odd or outside the list memory.
    pub fn lose_list_word(&mut self, address: u32) {
        self.list_memory.lose_word(address);
    }

    fn start_frame(&mut self) -> Frame {
        self.is_busy = true;
        if mem::take(&mut self.owes_latch) {
            self.latched = Settings::latch(&self.registers);
            let asked = Mode::from_code(self.get(map::CCD_MODE_CONFIG));
            if let Some(mode) = asked.filter(|&mode| may_follow(self.mode(), mode)) {
                self.set(map::OP_MODE, mode);
            }
        } else {
            self.latched.latch_within_cycle(&self.registers);
        }
        let housekeeping = self.registers.bytes(map::HOUSEKEEPING);
        let frame = self
            .latched
            .frame(self.mode(), self.counters, housekeeping, &self.list_memory);
        // Only now, since the housekeeping packet precedes the walk of the list.
        for (windows, size) in &frame.windows {
            let leaves =
                |start: Option<u32>, length, end| start.is_some_and(|at| at + length > end);
            self.raise(
                error::WINDOW_X,
                leaves(windows.highest_column, size.columns, COLUMNS),
            );
            self.raise(
                error::WINDOW_Y,
                leaves(windows.highest_row, size.rows, IMAGE_ROWS),
            );
        }
        frame
    }

    fn raise(&mut self, flag: Field, is_due: bool) {
        let flags = self.get(map::ERROR_FLAGS) | flag.put(is_due.into());
        self.set(map::ERROR_FLAGS, flags);
    }

    fn get(&self, setting: Setting) -> u32 {
        self.registers.get(setting.register, setting.field)
    }

    fn set(&mut self, setting: Setting, value: impl Into<u32>) {
        self.registers
            .set(setting.register, setting.field, value.into());
    }
}

/// Whether frame number 0 takes the FEE from the `present` mode to `next`, if that is asked for.
pub fn may_follow(present: Mode, next: Mode) -> bool {
    use Mode::*;
    match next {
        On => matches!(present, FullImagePattern | WindowingPattern | StandBy),
        FullImagePattern | WindowingPattern => present == On,
        StandBy => matches!(present, On | FullImage | Windowing),
        FullImage | Windowing => present == StandBy,
    }
}

fn is_powered(mode: Mode) -> bool {
    matches!(mode, Mode::StandBy | Mode::FullImage | Mode::Windowing)
}
