//! The model or the core at its pins, as a BEP and a DEA use it.

use feegate_icd::acis::mailbox::{
    Command, FIDUCIAL_COLUMN, FIDUCIAL_ROW, Parameters, Processing, ReturnCode, message,
};
use feegate_icd::acis::record::Record;
use feegate_model::acis::{Fep, Frame};
use feegate_sim::Engine;
use feegate_testbench::Failure;
use feegate_testbench::acis::Rig;

use super::SAMPLE_NANOSECONDS;
use super::settings::Settings;
use crate::files::picture::Image;
use crate::instruments::xray::{Device, OnFrame, Purpose, Setup, Start};
use crate::job::SEED;

/// The rig's ring, of which one word stays free.
const RING_WORDS: usize = 1 << 20;
/// The DEA's true pace, by which the model's time passes.
const FRAME_GAP_MICROSECONDS: usize = 10_000;

pub struct Processor<'a> {
    fep: Box<dyn Ports>,
    settings: &'a Settings,
}

impl<'a> Processor<'a> {
    pub fn start(
        settings: &'a Settings,
        engine: Option<Box<dyn Engine>>,
        on_frame: OnFrame,
    ) -> Result<Self, Failure> {
        let fep: Box<dyn Ports> = match engine {
            Some(engine) => Box::new(Rig::new(engine, SEED)?),
            None => Box::new(Model {
                fep: Fep::new(),
                microseconds: 0,
            }),
        };
        let mut processor = Self { fep, settings };
        if settings.calibration_frames() > 0 {
            processor.calibrate(on_frame)?;
        }
        let fiducials: Vec<_> = (settings.fiducials.iter())
            .map(|&(x, y)| FIDUCIAL_COLUMN.put(x as u32) | FIDUCIAL_ROW.put(y as u32))
            .collect();
        processor.order(Command::Fiducials, &fiducials)?;
        processor.order(Command::Parameters, &settings.block.encode())?;
        let start = match settings.block.processing {
            Processing::ContinuousRaw | Processing::Events1x3 => Command::Continuous,
            _ => Command::Timed,
        };
        processor.order(start, &[])?;
        Ok(processor)
    }

    fn calibrate(&mut self, on_frame: OnFrame) -> Result<(), Failure> {
        let settings = self.settings;
        let block = Parameters {
            nskip: 0,
            initskip: 0,
            ..settings.block
        };
        self.order(Command::Parameters, &block.encode())?;
        self.order(Command::Bias, &[])?;
        for number in 0..settings.calibration_frames() {
            on_frame(Purpose::Calibration);
            self.send(&settings.filled(settings.scene().dark(number).as_ref()))?;
        }
        (settings.bad_pixels.iter()).try_for_each(|&(x, y)| self.fep.exclude(y, x))
    }

    /// A command that must be accepted.
    fn order(&mut self, command: Command, arguments: &[u32]) -> Result<(), Failure> {
        let reply = self.fep.ask(&message(command as u32, arguments))?;
        if reply != message(command as u32, &[ReturnCode::NoError as u32]) {
            return Err(Failure::Expectation(format!(
                "the reply to {command:?} is {reply:?}"
            )));
        }
        Ok(())
    }

    fn send(&mut self, image: &Image) -> Result<Vec<u32>, Failure> {
        let frame = Frame::new(
            &self.settings.block,
            |row, column| image.pixels[row * image.width + column],
            |node, _, _| self.settings.levels[node],
        );
        self.fep.expose(&frame.samples())
    }
}

impl Device for Processor<'_> {
    fn read_out(
        &mut self,
        readout: u32,
        image: &Image,
        on_frame: OnFrame,
    ) -> Result<Vec<u8>, Failure> {
        let block = self.settings.block;
        let mut words = Vec::new();
        for _ in 0..if readout == 0 {
            block.initskip
        } else {
            block.nskip
        } {
            on_frame(Purpose::Skipped);
            words.extend(self.send(image)?);
        }
        on_frame(Purpose::Readout(readout));
        words.extend(self.send(image)?);
        Ok(words.iter().flat_map(|word| word.to_le_bytes()).collect())
    }
}

trait Ports {
    /// The reply to a command.
    fn ask(&mut self, words: &[u32]) -> Result<Vec<u32>, Failure>;

    /// The words that a frame adds to the ring.
    fn expose(&mut self, samples: &[u16]) -> Result<Vec<u32>, Failure>;

    /// Marks a bad pixel in the bias map.
    fn exclude(&mut self, row: usize, column: usize) -> Result<(), Failure>;
}

impl Ports for Rig {
    fn ask(&mut self, words: &[u32]) -> Result<Vec<u32>, Failure> {
        self.command(words)
    }

    fn expose(&mut self, samples: &[u16]) -> Result<Vec<u32>, Failure> {
        self.send_frame(samples)?;
        self.settle()?;
        Ok(self.take_words())
    }

    fn exclude(&mut self, row: usize, column: usize) -> Result<(), Failure> {
        self.mark_bad_pixel(row, column)
    }
}

struct Model {
    fep: Fep,
    microseconds: u32,
}

impl Ports for Model {
    fn ask(&mut self, words: &[u32]) -> Result<Vec<u32>, Failure> {
        Ok(self.fep.command(words))
    }

    fn expose(&mut self, samples: &[u16]) -> Result<Vec<u32>, Failure> {
        let records = self
            .fep
            .frame(samples, self.microseconds)
            .unwrap_or_default();
        let duration = samples.len() * SAMPLE_NANOSECONDS / 1000 + FRAME_GAP_MICROSECONDS;
        self.microseconds = self.microseconds.wrapping_add(duration as u32);
        // The model has no ring, so what could never fit one is dropped here.
        let words: Vec<_> = records.iter().flat_map(Record::encode).collect();
        Ok(if words.len() < RING_WORDS {
            words
        } else {
            Vec::new()
        })
    }

    fn exclude(&mut self, row: usize, column: usize) -> Result<(), Failure> {
        self.fep.mark_bad_pixel(row, column);
        Ok(())
    }
}

impl Start for Settings {
    fn start(
        &self,
        engine: Option<Box<dyn Engine>>,
        on_frame: OnFrame,
    ) -> Result<Box<dyn Device + '_>, Failure> {
        Ok(Box::new(Processor::start(self, engine, on_frame)?))
    }
}
