//! The device's edges to characters, with the checks on signals and coding.
//!
//! A transmitter that resets lowers strobe and then data, and those edges look like bits. An error
//! found on an edge that could be one of them is held until another edge confirms it or silence
//! excuses it. Characters need no such delay: the parity check ends two edges after the payload,
//! so no character that passes it contains a reset edge.

use std::mem;

use feegate_icd::spacewire::LinkError;

use super::character::{CodingError, Decoder};
use super::event::{Log, Violation};
use super::{Character, DISCONNECT_NS, Device, NEVER, Wires};

pub(super) struct Receiver {
    device: Device,
    disconnect_clocks: u64,
    wires: Wires,
    last_edge: u64,
    bit_clocks: u32,
    /// The last bit period, if it was legal and no error is held.
    steady_period: u64,
    is_silent: bool,
    decoder: Decoder,
    /// Errors that a reset may yet excuse, with their clocks.
    held: Vec<(u64, Violation)>,
    link_error: Option<LinkError>,
}

impl Receiver {
    pub fn new(device: Device) -> Self {
        Self {
            disconnect_clocks: device.clocks(DISCONNECT_NS),
            device,
            wires: Wires::LOW,
            last_edge: NEVER,
            bit_clocks: 0,
            steady_period: NEVER,
            is_silent: true,
            decoder: Decoder::new(),
            held: Vec::new(),
            link_error: None,
        }
    }

    pub fn wires(&self) -> Wires {
        self.wires
    }

    pub fn bit_clocks(&self) -> u32 {
        self.bit_clocks
    }

    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    pub fn bits_behind_fct(&self) -> Option<u8> {
        self.decoder.bits_behind_fct()
    }

    /// Whether it is time to call [`Self::fall_silent`].
    #[inline]
    pub fn has_timed_out(&self, now: u64) -> bool {
        !self.is_silent && now - self.last_edge >= self.disconnect_clocks
    }

    /// The short way for most edges: on time, on one wire, and in the middle of a character.
    #[inline]
    pub fn try_routine_edge(&mut self, now: u64, wires: Wires) -> bool {
        let is_routine = now.wrapping_sub(self.last_edge) == self.steady_period
            && differ_in_one(wires, self.wires)
            && self.decoder.try_collect(wires.data);
        if is_routine {
            self.wires = wires;
            self.last_edge = now;
        }
        is_routine
    }

    /// Takes any change of the wires, and gives the character or error that it settles.
    #[inline]
    pub fn edge(
        &mut self,
        now: u64,
        wires: Wires,
        may_run: bool,
        log: &mut Log,
    ) -> Result<Option<Character>, LinkError> {
        let before = mem::replace(&mut self.wires, wires);
        if !self.held.is_empty() && wires != Wires::LOW {
            self.confirm_held(log);
        }
        self.time_bit(now, may_run);
        let character = if differ_in_one(wires, before) {
            self.decode(now, log)
        } else {
            self.decoder.give_up();
            self.held.push((now, Violation::SimultaneousEdges));
            self.confirm_held(log);
            None
        };
        if !self.held.is_empty() {
            self.steady_period = NEVER;
            let strobe_fell = before.strobe && !wires.strobe;
            if !strobe_fell && wires != Wires::LOW {
                self.confirm_held(log);
            }
        }
        self.link_error.take().map_or(Ok(character), Err)
    }

    /// Closes a transmission, and gives the clock of its last edge.
    pub fn fall_silent(&mut self, now: u64, log: &mut Log) -> u64 {
        if self.wires != Wires::LOW {
            self.confirm_held(log);
            log.violation(now, Violation::SilentHigh);
        }
        self.held.clear();
        self.link_error = None;
        self.decoder = Decoder::new();
        self.is_silent = true;
        self.last_edge
    }

    #[inline]
    fn time_bit(&mut self, now: u64, may_run: bool) {
        let period = now.saturating_sub(mem::replace(&mut self.last_edge, now));
        let clocks = u32::try_from(period).unwrap_or(u32::MAX);
        self.bit_clocks = clocks;
        let is_allowed = may_run && self.device.run_bit.contains(&clocks)
            || self.device.start_bit.contains(&clocks);
        self.steady_period = if is_allowed { period } else { NEVER };
        let is_first_edge = mem::take(&mut self.is_silent);
        if !is_allowed && !is_first_edge {
            let violation = if may_run {
                Violation::RunPeriod(clocks)
            } else {
                Violation::StartPeriod(clocks)
            };
            self.held.push((now, violation));
        }
    }

    #[inline]
    fn decode(&mut self, now: u64, log: &mut Log) -> Option<Character> {
        match self.decoder.push(self.wires.data) {
            Ok(character) => return character,
            Err(CodingError::Start) => self.held.push((now, Violation::Start)),
            Err(CodingError::Parity) => self.held.push((now, Violation::Parity)),
            // Both characters have passed their parity checks, so no reset explains this.
            Err(CodingError::Escape(second)) => {
                log.violation(now, Violation::Escape(second));
                self.link_error = Some(LinkError::Escape);
            }
        }
        None
    }

    #[cold]
    fn confirm_held(&mut self, log: &mut Log) {
        for (clock, violation) in self.held.drain(..) {
            log.violation(clock, violation);
            // Simultaneous edges lose bits, which a link interface knows only as bad parity.
            if matches!(violation, Violation::Parity | Violation::SimultaneousEdges) {
                self.link_error = Some(LinkError::Parity);
            }
        }
    }
}

#[inline]
fn differ_in_one(a: Wires, b: Wires) -> bool {
    a.data ^ a.strobe != b.data ^ b.strobe
}
