//! A capture's frames against those of the model.

use std::collections::VecDeque;

use anyhow::Result;

use super::reader::{Reader, Seen};
use super::{Device, Format, Frame, Setup};

type FrameOf<S> = Frame<<<S as Setup>::Format as Format>::Record>;

/// The model, run as far as the capture has come.
pub struct Reference<'a, S: Setup> {
    setup: &'a S,
    model: Box<dyn Device + 'a>,
    reader: Reader<S::Format>,
    next_readout: u32,
    readouts: u32,
    frames: VecDeque<FrameOf<S>>,
}

impl<'a, S: Setup> Reference<'a, S> {
    pub fn new(setup: &'a S, readouts: u32) -> Result<Self> {
        Ok(Self {
            setup,
            model: setup.start(None, &|_| ())?,
            reader: Reader::new(setup.format()),
            next_readout: 0,
            readouts,
            frames: VecDeque::new(),
        })
    }

    /// How a frame first differs from the model's of the same number.
    pub fn difference(&mut self, frame: &FrameOf<S>) -> Result<Option<String>> {
        while self.peek()?.is_some_and(|number| number < frame.number) {
            self.frames.pop_front();
        }
        let name = format!("{} {}", <S::Format>::FRAME, frame.number);
        let readouts = self.readouts;
        Ok(match self.frames.front() {
            Some(expected) if expected.number == frame.number => {
                first_difference::<S::Format>(frame, &expected.records)
                    .map(|it| format!("{name}, {it}"))
            }
            Some(_) => Some(format!("{name} is not one that the model sends here")),
            None => Some(format!(
                "{name} is beyond the scenario's {readouts} readouts"
            )),
        })
    }

    /// Whether the model has a frame to send before this one.
    pub fn starts_before(&mut self, number: u64) -> Result<bool> {
        Ok(self.peek()?.is_some_and(|next| next < number))
    }

    /// Whether the model sends a frame after this one.
    pub fn goes_on_after(&mut self, number: u64) -> Result<bool> {
        self.frames.retain(|frame| frame.number > number);
        Ok(self.peek()?.is_some())
    }

    /// The number of the model's next frame.
    fn peek(&mut self) -> Result<Option<u64>> {
        while self.frames.is_empty() && self.next_readout < self.readouts {
            let image = self.setup.exposure(self.next_readout).image;
            let bytes = self.model.read_out(self.next_readout, &image, &|_| ())?;
            self.next_readout += 1;
            self.reader.push(&bytes, true, &mut |_, seen| {
                if let Seen::Frame(frame) = seen {
                    self.frames.push_back(*frame);
                }
                Ok(())
            })?;
        }
        Ok(self.frames.front().map(|frame| frame.number))
    }
}

/// A frame without its start is held to the end of the model's.
fn first_difference<F: Format>(frame: &Frame<F::Record>, expected: &[F::Record]) -> Option<String> {
    let missed = if frame.has_start {
        0
    } else {
        expected.len().saturating_sub(frame.records.len())
    };
    // An end record has its own type, so a frame of another length differs before either ends.
    (frame.records.iter().zip(&expected[missed..]).enumerate())
        .filter(|(_, (found, expected))| found != expected)
        .find_map(|(index, (found, expected))| {
            let difference = F::entry(found).difference(&F::entry(expected), F::UNCOMPARED)?;
            Some(format!("record {}: {difference}", missed + index))
        })
}
