//! The CCDs and their ADCs. Charge moves only as the clock pins tell it.

use std::sync::Arc;

use feegate_icd::plato::Side;
use feegate_model::plato::{Drive, Scene};

use crate::harness::{Checked, require};

/// The clocks from the one that shows the strobe to the one before the data is valid.
const ADC_CLOCKS: u8 = 2;
const ALL_POWERED: u8 = 0b1111;

#[derive(Clone, Copy, PartialEq)]
pub struct CcdPins {
    pub select: u8,
    /// All four, on a core whose CCDs may be clocked whatever its power pins are.
    pub power: u8,
    /// Of the image section, on a CCD whose `parallel` phases are those of its store.
    pub image: u8,
    pub parallel: u8,
    pub serial: u8,
    pub reset_gate: bool,
    pub dump_gate: bool,
    pub strobe: bool,
}

impl CcdPins {
    pub fn at_rest(select: u8) -> Self {
        Self {
            select,
            power: ALL_POWERED,
            image: PARALLEL.rest,
            parallel: PARALLEL.rest,
            serial: SERIAL.rest,
            reset_gate: false,
            dump_gate: false,
            strobe: false,
        }
    }

    /// The clocks alone.
    fn clocks(self) -> Self {
        Self {
            select: 0,
            power: ALL_POWERED,
            ..self
        }
    }

    fn rest(self) -> bool {
        self.clocks() == Self::at_rest(0)
    }
}

/// The pins that keep their level through a readout.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Levels {
    pub select: u8,
    pub power: u8,
    /// The dump gate rose between transfers, and is still high.
    pub holds_dump_gate: bool,
}

/// What a change of the pins did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CcdEvent {
    /// These changed, and no clock did.
    Switched(Levels),
    /// A line left its place on this CCD; with `storing`, the image moves into the store.
    LineStarted {
        ccd: usize,
        storing: bool,
    },
    /// It reached the serial register, or the drain.
    LineArrived {
        dumped: bool,
    },
    /// The output nodes were emptied for a pixel.
    PixelStarted,
    PixelConverted,
    /// Any other step.
    Stepped,
    /// The pins jumped to rest from the middle of a transfer.
    Parked,
}

/// A register of electrodes, wired to a few phases in turn.
struct Register {
    name: &'static str,
    phases: u8,
    rest: u8,
    /// The charge is to move away from the output.
    is_reversed: bool,
}

const PARALLEL: Register = Register {
    name: "parallel",
    phases: 4,
    rest: 0b0011,
    is_reversed: false,
};
const SERIAL: Register = Register {
    name: "serial",
    phases: 3,
    rest: 0b001,
    is_reversed: false,
};

impl Register {
    /// Charge sits under a run of high phases. It moves forward if the phase ahead rises while a
    /// barrier remains, or if the hindmost falls while the well stays as wide as at rest.
    fn forward(&self, levels: u8) -> u8 {
        let ahead = (levels << 1 | levels >> (self.phases - 1)) & ((1 << self.phases) - 1);
        if levels.count_ones() > self.rest.count_ones() {
            levels & ahead
        } else {
            levels | ahead
        }
    }

    fn jumps(&self, from: u8, to: u8) -> bool {
        let (from, to) = if self.is_reversed {
            (to, from)
        } else {
            (from, to)
        };
        to != from && to != self.forward(from)
    }

    /// Whether the change completes a transfer.
    #[inline]
    fn follow(&self, from: u8, to: u8) -> Checked<bool> {
        let (name, width) = (self.name, usize::from(self.phases));
        require!(
            !self.jumps(from, to),
            "the {name} phases went from {from:0width$b} to {to:0width$b}, which does not move charge {}",
            if self.is_reversed {
                "backward"
            } else {
                "forward"
            }
        );
        Ok(to == self.rest)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Node {
    Empty,
    /// The charge of this row and column.
    Holding(u32, u32),
    /// Charge that is no single pixel's.
    Stale,
}

pub struct Ccd {
    scene: Arc<dyn Scene>,
    pins: CcdPins,
    holds_dump_gate: bool,
    parallel: Register,
    serial: Register,
    next_row: u32,
    /// The row in the serial register, and its next column.
    line: Option<(u32, u32)>,
    node: Node,
    is_storing: bool,
    /// Left and right, for each CCD that is read.
    results: Vec<u16>,
    converting: u8,
}

impl Ccd {
    /// The clocks reach `at_once` CCDs, from the selected one on.
    pub fn new(at_once: usize) -> Self {
        Self {
            scene: Arc::new(|_, _, _, _| 0),
            pins: CcdPins::at_rest(0),
            holds_dump_gate: false,
            parallel: PARALLEL,
            serial: SERIAL,
            next_row: 0,
            line: None,
            node: Node::Stale,
            is_storing: false,
            results: vec![0; 2 * at_once],
            converting: 0,
        }
    }

    /// The rows after the image are the scene's too: they are the overscan. The phases must then
    /// take their steps in the order that `drive` has.
    pub fn expose(&mut self, scene: Arc<dyn Scene>, drive: Drive) {
        (self.scene, self.next_row, self.line) = (scene, 0, None);
        self.parallel.is_reversed = drive.reverses_parallel;
        self.serial.is_reversed = drive.reverses_serial;
    }

    pub fn levels(&self) -> Levels {
        Levels {
            select: self.pins.select,
            power: self.pins.power,
            holds_dump_gate: self.holds_dump_gate,
        }
    }

    pub fn is_converting(&self) -> bool {
        self.converting > 0
    }

    /// The ADCs' pins, which show a wrong value during a conversion.
    pub fn adc(&self) -> impl Iterator<Item = u16> {
        self.results
            .iter()
            .map(|&value| if self.is_converting() { !value } else { value })
    }

    #[inline]
    pub fn step(&mut self, pins: CcdPins) -> Checked<Option<CcdEvent>> {
        self.converting = self.converting.saturating_sub(1);
        if pins == self.pins {
            return Ok(None);
        }
        self.change(pins).map(Some)
    }

    #[inline]
    fn change(&mut self, mut pins: CcdPins) -> Checked<CcdEvent> {
        let mut before = std::mem::replace(&mut self.pins, pins);
        require!(
            pins.power == ALL_POWERED || pins.rest(),
            "the CCD clocks were not at rest while the power pins were {:04b}",
            pins.power
        );
        // A gate that is held is a level, and no part of any transfer.
        if self.holds_dump_gate {
            before.dump_gate = false;
        }
        self.holds_dump_gate = pins.dump_gate
            && (self.holds_dump_gate || (before.rest() && pins.parallel == PARALLEL.rest));
        if self.holds_dump_gate {
            pins.dump_gate = false;
        }
        require!(
            pins.select == before.select || (before.rest() && pins.rest()),
            "the CCD was switched while it was clocked"
        );
        if pins.clocks() == before.clocks() {
            return Ok(CcdEvent::Switched(self.levels()));
        }
        if pins.rest()
            && (self.parallel.jumps(before.parallel, pins.parallel)
                || self.serial.jumps(before.serial, pins.serial))
        {
            return Ok(CcdEvent::Parked);
        }
        self.follow(before, pins)
    }

    #[inline]
    fn follow(&mut self, before: CcdPins, pins: CcdPins) -> Checked<CcdEvent> {
        require!(
            pins.parallel == PARALLEL.rest || pins.serial == SERIAL.rest,
            "the parallel and serial registers moved at once"
        );
        if before.parallel == PARALLEL.rest {
            self.is_storing = pins.image != PARALLEL.rest;
        }
        require!(
            pins.image
                == if self.is_storing {
                    pins.parallel
                } else {
                    PARALLEL.rest
                },
            "the image section moved out of step with the store"
        );
        if pins.dump_gate {
            self.line = None;
        }
        require!(
            pins.dump_gate
                || !before.dump_gate
                || [before.parallel, pins.parallel].contains(&PARALLEL.rest),
            "the dump gate closed in the middle of a transfer"
        );
        if pins.parallel != before.parallel {
            return self.move_line(before, pins);
        }
        if pins.serial != before.serial && self.serial.follow(before.serial, pins.serial)? {
            self.move_pixel()?;
        }
        if pins.reset_gate {
            self.node = Node::Empty;
        }
        if pins.strobe && !before.strobe {
            self.convert(pins)?;
            return Ok(CcdEvent::PixelConverted);
        }
        Ok(if pins.reset_gate && !before.reset_gate {
            CcdEvent::PixelStarted
        } else {
            CcdEvent::Stepped
        })
    }

    fn move_line(&mut self, before: CcdPins, pins: CcdPins) -> Checked<CcdEvent> {
        if self.parallel.follow(before.parallel, pins.parallel)? {
            // What leaves the store during a frame transfer is no part of the picture.
            self.line = (!pins.dump_gate && !self.is_storing).then_some((self.next_row, 0));
            self.next_row += u32::from(!self.is_storing);
            Ok(CcdEvent::LineArrived {
                dumped: pins.dump_gate,
            })
        } else if before.parallel == PARALLEL.rest {
            Ok(CcdEvent::LineStarted {
                ccd: pins.select.into(),
                storing: self.is_storing,
            })
        } else {
            Ok(CcdEvent::Stepped)
        }
    }

    fn move_pixel(&mut self) -> Checked {
        let (row, column) = self
            .line
            .as_mut()
            .ok_or("the serial register was clocked with no line in it")?;
        self.node = if self.node == Node::Empty {
            Node::Holding(*row, *column)
        } else {
            Node::Stale
        };
        *column += 1;
        Ok(())
    }

    fn convert(&mut self, pins: CcdPins) -> Checked {
        let Node::Holding(row, column) = self.node else {
            return Err(
                "the ADC converted an output node that did not hold exactly one pixel".into(),
            );
        };
        let is_drained =
            self.holds_dump_gate || self.parallel.is_reversed || self.serial.is_reversed;
        for (index, result) in self.results.iter_mut().enumerate() {
            let (ccd, side) = (usize::from(pins.select) + index / 2, Side::BOTH[index % 2]);
            *result = if is_drained {
                0
            } else {
                self.scene.pixel(ccd, side, row, column)
            };
        }
        self.converting = ADC_CLOCKS;
        Ok(())
    }
}

#[cfg(test)]
mod tests;
