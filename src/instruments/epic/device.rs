//! The model or the core at its pins, commanded over LBR and fed over SDD.

use feegate_icd::epic::hbr::{Record, Time};
use feegate_icd::epic::lbr::{Command, Execution, REPORT, block, field};
use feegate_icd::epic::{FINE_MICROSECONDS, Mode, sdd};
use feegate_model::epic::Edu;
use feegate_sim::Engine;
use feegate_testbench::Failure;
use feegate_testbench::epic::Rig;

use super::clock::{COARSE_TIMES, PIXEL_MICROSECONDS};
use super::settings::Settings;
use crate::files::picture::Image;
use crate::instruments::xray::{Device, OnFrame, Purpose, Start};
use crate::job::SEED;

const PIXELS_PER_SECOND: usize = 1_000_000 / PIXEL_MICROSECONDS;

pub struct Unit {
    edu: Box<dyn Links>,
    mode: Mode,
}

impl Unit {
    pub fn start(settings: &Settings, engine: Option<Box<dyn Engine>>) -> Result<Self, Failure> {
        let edu: Box<dyn Links> = match engine {
            Some(engine) => Box::new(Rig::new(engine, SEED)?),
            None => Box::new(Model {
                edu: Edu::new(0),
                time: Time::default(),
                words: Vec::new(),
            }),
        };
        let header = settings.header;
        let mode = field::MODE.put(header.mode as u32)
            | field::RUN.put(1)
            | field::FAST.put(settings.is_fast.into());
        let mut unit = Self {
            edu,
            mode: header.mode,
        };
        unit.order(Command::Node, &[field::NODE.put(header.node.into()) as u16])?;
        if let Some(library) = &settings.library {
            unit.order(Command::Library, library)?;
        }
        unit.order(Command::Header, &Record::Header(header).encode())?;
        unit.order(Command::OffsetsX, &settings.x_offsets)?;
        unit.order(Command::OffsetsY, &settings.y_offsets)?;
        unit.order(Command::Gatti, &[settings.gatti])?;
        unit.order(Command::Mode, &[mode as u16])?;
        Ok(unit)
    }

    /// A command that must be executed.
    fn order(&mut self, command: Command, parameters: &[u16]) -> Result<(), Failure> {
        self.edu.ask(command as u8, parameters)?;
        self.edu.drain()?;
        let report = self.edu.ask(REPORT, &[])?;
        let done = u16::from_be_bytes([command as u8, Execution::Done as u8]);
        if report.get(1) != Some(&done) {
            let problem = format!("the report of the command {command:?} is {report:04x?}");
            return Err(Failure::Expectation(problem));
        }
        Ok(())
    }
}

impl Device for Unit {
    /// A frame starts on a whole second, so that its time is the same on every engine.
    fn read_out(
        &mut self,
        readout: u32,
        image: &Image,
        on_frame: OnFrame,
    ) -> Result<Vec<u8>, Failure> {
        on_frame(Purpose::Readout(readout));
        let words: Vec<_> = sdd::frame(&image.pixels, image.width).collect();
        for second in words.chunks(PIXELS_PER_SECOND) {
            self.edu.send_second(second)?;
        }
        if self.mode == Mode::Timing {
            // C-EOF must not find the FIFO full, or the last lines' events would be lost to it.
            self.edu.drain()?;
            self.order(Command::EndFrame, &[])?;
        }
        self.edu.drain()?;
        Ok(self
            .edu
            .received()
            .iter()
            .flat_map(|word| word.to_be_bytes())
            .collect())
    }
}

trait Links {
    /// The answer to a command.
    fn ask(&mut self, code: u8, parameters: &[u16]) -> Result<Vec<u16>, Failure>;

    /// A pulse on `tim_clk`, and then up to a second of pixels.
    fn send_second(&mut self, words: &[u16]) -> Result<(), Failure>;

    /// Waits for all HBR words that are due.
    fn drain(&mut self) -> Result<(), Failure>;

    /// Those that have come since the latest call.
    fn received(&mut self) -> Vec<u16>;
}

impl Links for Rig {
    fn ask(&mut self, code: u8, parameters: &[u16]) -> Result<Vec<u16>, Failure> {
        self.command(code, parameters)
    }

    fn send_second(&mut self, words: &[u16]) -> Result<(), Failure> {
        self.tick()?;
        self.send_pixels(0, words.iter().copied())
    }

    fn drain(&mut self) -> Result<(), Failure> {
        self.settle()
    }

    fn received(&mut self) -> Vec<u16> {
        self.take_words()
    }
}

struct Model {
    edu: Edu,
    time: Time,
    words: Vec<u16>,
}

impl Links for Model {
    fn ask(&mut self, code: u8, parameters: &[u16]) -> Result<Vec<u16>, Failure> {
        let reply = self.edu.command(&block(code, parameters), self.time);
        self.words
            .extend(reply.records.iter().flat_map(Record::encode));
        Ok(reply.answer)
    }

    fn send_second(&mut self, words: &[u16]) -> Result<(), Failure> {
        self.time.coarse = (self.time.coarse + 1) % COARSE_TIMES;
        for (index, &word) in words.iter().enumerate() {
            self.time.fine = (index * PIXEL_MICROSECONDS / FINE_MICROSECONDS as usize) as u16;
            let records = self.edu.pixel(0, word, self.time);
            self.words.extend(records.iter().flat_map(Record::encode));
        }
        Ok(())
    }

    /// The model has no FIFO, so nothing is ever due.
    fn drain(&mut self) -> Result<(), Failure> {
        Ok(())
    }

    fn received(&mut self) -> Vec<u16> {
        std::mem::take(&mut self.words)
    }
}

impl Start for Settings {
    fn start(
        &self,
        engine: Option<Box<dyn Engine>>,
        _: OnFrame,
    ) -> Result<Box<dyn Device + '_>, Failure> {
        Ok(Box::new(Unit::start(self, engine)?))
    }
}
