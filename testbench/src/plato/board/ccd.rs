//! The CCDs and their ADCs. Charge moves only as the clock pins tell it.

use std::sync::Arc;

use feegate_icd::plato::Side;
use feegate_model::plato::Scene;

use crate::harness::{Checked, require};

/// The clocks from the one that shows the strobe to the one before the data is valid.
const ADC_CLOCKS: u8 = 2;

#[derive(Clone, Copy, PartialEq)]
pub struct CcdPins {
    pub select: u8,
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
            image: PARALLEL.rest,
            parallel: PARALLEL.rest,
            serial: SERIAL.rest,
            reset_gate: false,
            dump_gate: false,
            strobe: false,
        }
    }
}

/// What a change of the pins did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CcdEvent {
    /// Another CCD was selected.
    Selected,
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
}

const PARALLEL: Register = Register {
    name: "parallel",
    phases: 4,
    rest: 0b0011,
};
const SERIAL: Register = Register {
    name: "serial",
    phases: 3,
    rest: 0b001,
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
        to != from && to != self.forward(from)
    }

    /// Whether the change completes a transfer.
    #[inline]
    fn follow(&self, from: u8, to: u8) -> Checked<bool> {
        let (name, width) = (self.name, usize::from(self.phases));
        require!(
            !self.jumps(from, to),
            "the {name} phases went from {from:0width$b} to {to:0width$b}, which does not move charge forward"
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
            next_row: 0,
            line: None,
            node: Node::Stale,
            is_storing: false,
            results: vec![0; 2 * at_once],
            converting: 0,
        }
    }

    /// The rows after the image are the scene's too: they are the overscan.
    pub fn expose(&mut self, scene: Arc<dyn Scene>) {
        (self.scene, self.next_row, self.line) = (scene, 0, None);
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
        let before = std::mem::replace(&mut self.pins, pins);
        let jumped = PARALLEL.jumps(before.parallel, pins.parallel)
            || SERIAL.jumps(before.serial, pins.serial);
        if jumped && pins == CcdPins::at_rest(before.select) {
            return Ok(Some(CcdEvent::Parked));
        }
        self.follow(before, pins).map(Some)
    }

    #[inline]
    fn follow(&mut self, before: CcdPins, pins: CcdPins) -> Checked<CcdEvent> {
        if pins.select != before.select {
            require!(
                before == CcdPins::at_rest(before.select) && pins == CcdPins::at_rest(pins.select),
                "the CCD was switched while it was clocked"
            );
            return Ok(CcdEvent::Selected);
        }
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
        if pins.serial != before.serial && SERIAL.follow(before.serial, pins.serial)? {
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
        if PARALLEL.follow(before.parallel, pins.parallel)? {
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
        for (index, result) in self.results.iter_mut().enumerate() {
            *result = self.scene.pixel(
                usize::from(pins.select) + index / 2,
                Side::BOTH[index % 2],
                row,
                column,
            );
        }
        self.converting = ADC_CLOCKS;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LINE: [u8; 8] = [
        0b0111, 0b0110, 0b1110, 0b1100, 0b1101, 0b1001, 0b1011, 0b0011,
    ];
    const PIXEL: [u8; 6] = [0b011, 0b010, 0b110, 0b100, 0b101, 0b001];

    fn exposed() -> Ccd {
        let mut ccd = Ccd::new(1);
        ccd.expose(Arc::new(|ccd, side, row, column| {
            (1000 * ccd as u32 + 100 * side as u32 + 10 * row + column) as u16
        }));
        ccd
    }

    fn transfer(ccd: &mut Ccd, phases: impl IntoIterator<Item = u8>) -> Checked {
        phases.into_iter().try_for_each(|parallel| {
            ccd.step(CcdPins {
                parallel,
                ..CcdPins::at_rest(ccd.pins.select)
            })
            .map(drop)
        })
    }

    fn read(ccd: &mut Ccd, reset_gate: bool) -> Checked<Vec<u16>> {
        let rest = CcdPins::at_rest(ccd.pins.select);
        ccd.step(CcdPins { reset_gate, ..rest })?;
        for serial in PIXEL {
            ccd.step(CcdPins { serial, ..rest })?;
        }
        ccd.step(CcdPins {
            strobe: true,
            ..rest
        })?;
        let early: Vec<_> = ccd.adc().collect();
        ccd.step(rest)?;
        ccd.step(rest)?;
        assert!(ccd.adc().ne(early));
        Ok(ccd.adc().collect())
    }

    #[test]
    fn the_pixel_follows_the_transfers_and_the_select() {
        let mut ccd = exposed();
        ccd.step(CcdPins::at_rest(2)).unwrap();
        transfer(&mut ccd, LINE.repeat(3)).unwrap();
        assert_eq!(read(&mut ccd, true), Ok(vec![2020, 2120]));
        assert_eq!(read(&mut ccd, true), Ok(vec![2021, 2121]));
    }

    #[test]
    fn the_image_moves_with_the_store_or_not_at_all() {
        let mut ccd = exposed();
        let pins = |image, parallel| CcdPins {
            image,
            parallel,
            ..CcdPins::at_rest(0)
        };
        assert_eq!(
            ccd.step(pins(LINE[0], LINE[0])),
            Ok(Some(CcdEvent::LineStarted {
                ccd: 0,
                storing: true
            }))
        );
        assert!(
            ccd.step(pins(LINE[0], LINE[1]))
                .unwrap_err()
                .contains("out of step")
        );
    }

    #[test]
    fn a_wrong_phase_order_is_an_error() {
        let backwards = transfer(&mut exposed(), [0b1011]).unwrap_err();
        assert_eq!(
            backwards,
            "the parallel phases went from 0011 to 1011, which does not move charge forward"
        );
        assert!(transfer(&mut exposed(), [0b0111, 0b1110]).is_err());
    }

    #[test]
    fn a_missed_transfer_or_reset_is_an_error() {
        assert!(
            read(&mut exposed(), true)
                .unwrap_err()
                .contains("no line in it")
        );
        let mut ccd = exposed();
        transfer(&mut ccd, LINE).unwrap();
        read(&mut ccd, true).unwrap();
        assert!(
            read(&mut ccd, false)
                .unwrap_err()
                .contains("exactly one pixel")
        );
    }
}
