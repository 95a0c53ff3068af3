//! Shifts characters out to the line, and damages them on request.

use std::collections::VecDeque;
use std::mem;

use super::character::{Bits, Encoder};
use super::line::Line;
use super::{BitClock, Character};

/// What the transmitter is running for, which sets its rate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Off,
    Starting,
    Running,
    Script { bits_per_second: u32 },
}

/// Who asked for a character, and so who is told when it has left.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Link,
    Outbox,
    Injected,
}

/// Faults wait while the transmitter is off, and lapse when it stops.
#[derive(Default)]
pub(super) struct Faults {
    pub injected: VecDeque<Character>,
    pub corrupt_parity: bool,
    pub flip_after_bits: Option<u32>,
}

pub(super) struct Transmitter {
    pub line: Line,
    pub faults: Faults,
    mode: Mode,
    encoder: Encoder,
    leaving: Option<(Character, Origin)>,
    bits: Bits,
}

impl Transmitter {
    pub fn new(clock: BitClock, seed: u64) -> Self {
        Self {
            line: Line::new(clock, seed),
            faults: Faults::default(),
            mode: Mode::Off,
            encoder: Encoder::default(),
            leaving: None,
            bits: Bits::default(),
        }
    }

    pub fn is_off(&self) -> bool {
        self.mode == Mode::Off
    }

    pub fn is_scripted(&self) -> bool {
        matches!(self.mode, Mode::Script { .. })
    }

    pub fn is_injecting(&self) -> bool {
        !self.faults.injected.is_empty() || matches!(self.leaving, Some((_, Origin::Injected)))
    }

    pub fn set_clock(&mut self, clock: BitClock, device_clock_ps: u64) {
        self.line.set_clock(clock, device_clock_ps);
        self.set_mode(self.mode);
    }

    pub fn start(&mut self, now_ps: u64, mode: Mode) {
        self.mode = mode;
        self.encoder = Encoder::default();
        self.line.start(now_ps, self.bits_per_second());
    }

    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        self.line.set_rate(self.bits_per_second());
    }

    /// Goes silent. Gives the last character if all its bits are nevertheless on their way.
    pub fn stop(&mut self, now_ps: u64) -> Option<(Character, Origin)> {
        if mem::replace(&mut self.mode, Mode::Off) == Mode::Off {
            return None;
        }
        self.line.reset(now_ps);
        self.faults = Faults::default();
        let is_whole = mem::take(&mut self.bits).is_empty();
        self.leaving.take().filter(|_| is_whole)
    }

    /// Gives a character once its last edge is on the wires, or at the latest when the next is due.
    #[inline]
    pub fn take_sent(&mut self, now_ps: u64) -> Option<(Character, Origin)> {
        if self.bits.is_empty() && (self.line.is_settled() || self.line.wants_bit(now_ps)) {
            self.leaving.take()
        } else {
            None
        }
    }

    pub fn wants_character(&self) -> bool {
        self.leaving.is_none()
    }

    pub fn load(&mut self, character: Character, origin: Origin) {
        self.bits = self.encoder.encode(character);
        self.leaving = Some((character, origin));
    }

    /// The short way for most bits: undamaged, and in the middle of a character. Tells whether
    /// that was all there was to do on this clock.
    #[inline]
    pub fn try_routine_bit(&mut self, now_ps: u64) -> bool {
        let is_damaged = self.faults.corrupt_parity || self.faults.flip_after_bits.is_some();
        if is_damaged || !self.bits.has_several() {
            return false;
        }
        self.line.advance(now_ps);
        if self.line.wants_bit(now_ps)
            && let Some(bit) = self.bits.next()
        {
            self.line.put(now_ps, bit.value);
        }
        !self.line.wants_bit(now_ps)
    }

    /// Sends the next bit of the loaded character, and tells whether it was the one to flip.
    #[inline]
    pub fn shift(&mut self, now_ps: u64) -> bool {
        let bit = self.bits.next().expect("a character is loaded");
        let faults = &mut self.faults;
        let corrupts = faults.corrupt_parity & bit.is_parity;
        faults.corrupt_parity ^= corrupts;
        let flips = faults.flip_after_bits == Some(0);
        faults.flip_after_bits = faults.flip_after_bits.and_then(|bits| bits.checked_sub(1));
        self.line.put(now_ps, bit.value ^ (corrupts | flips));
        flips
    }

    fn bits_per_second(&self) -> u32 {
        match self.mode {
            Mode::Off | Mode::Starting => self.line.clock().start_bits_per_second(),
            Mode::Running => self.line.clock().bits_per_second,
            Mode::Script { bits_per_second } => bits_per_second,
        }
    }
}
