//! What a scenario works with, and the steps that many scenarios share.

use std::ops::RangeInclusive;

use feegate_icd::acis::NODES;
use feegate_icd::acis::mailbox::{BiasType, Command, Nodes, Parameters, Processing, message};
use feegate_model::acis::Frame;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::dea::Pace;
use super::exposure::Exposure;
use super::ring::MOST_WORDS;
use super::{Eagerness, Rig};
use crate::harness::{Finished, Outcome, Run, expect_eq};

/// The pixels of a [`dark`] frame.
pub const BIAS: u16 = 200;
/// Its overclocks.
pub const OVERCLOCK: u16 = 180;
pub const ANY: RangeInclusive<u16> = 0..=4095;

/// Six rows of twelve columns, with node borders inside pairs, and a calibration of one frame.
pub const SMALL: Parameters = Parameters {
    processing: Processing::Events3x3,
    nrows: 6,
    ncols: 3,
    quadcode: Nodes::Abcd,
    noclk: 2,
    nhist: 1,
    btype: BiasType::Mean,
    thresh: [20; NODES],
    bparm: [1, 0, 0, 0, 0],
    nskip: 0,
    initskip: 0,
};

/// One row of two columns, in four samples.
pub const TINY: Parameters = Parameters {
    nrows: 1,
    ncols: 1,
    quadcode: Nodes::Ac,
    noclk: 1,
    ..SMALL
};

pub const EVENT_MODES: [Processing; 3] = [
    Processing::Events3x3,
    Processing::Events5x5,
    Processing::Events1x3,
];

pub struct Bench {
    pub rig: Rig,
    pub random: ChaCha8Rng,
}

#[derive(Debug, Default, PartialEq)]
pub struct Status {
    pub mode: u32,
    pub is_map_valid: bool,
    pub bias0: [u16; NODES],
}

pub fn flat(block: &Parameters, pixel: u16, overclock: u16) -> Frame {
    Frame::new(block, |_, _| pixel, |_, _, _| overclock)
}

pub fn dark(block: &Parameters) -> Frame {
    flat(block, BIAS, OVERCLOCK)
}

/// A dark frame with these levels added, each given with its row and column.
pub fn lit(block: &Parameters, levels: &[(usize, usize, u16)]) -> Frame {
    let mut frame = dark(block);
    for &(row, column, level) in levels {
        frame[(row, column)] += level;
    }
    frame
}

pub fn in_mode(processing: Processing, block: Parameters) -> Parameters {
    Parameters {
        processing,
        ..block
    }
}

/// The command that starts a run with this block.
pub fn starter(block: &Parameters) -> Command {
    match block.processing {
        Processing::ContinuousRaw | Processing::Events1x3 => Command::Continuous,
        _ => Command::Timed,
    }
}

/// The argument of FIDPIX for a pixel.
pub fn fiducial(row: usize, column: usize) -> u32 {
    (row * 65_536 + column) as u32
}

impl Bench {
    /// Runs a procedure just after reset, with peers that pause at random.
    pub fn run(run: Run, procedure: fn(&mut Self) -> Outcome) -> Finished {
        let mut bench = Self {
            random: ChaCha8Rng::seed_from_u64(run.seed),
            rig: Rig::before_reset(run),
        };
        bench.rig.mailbox.eagerness = Eagerness(bench.choose(&[255, 180, 100]));
        let pace = Pace::Random(Eagerness(bench.choose(&[255, 180, 70])));
        bench.rig.dea.set_pace(pace);
        let outcome = (|| {
            bench.rig.reset(MOST_WORDS)?;
            procedure(&mut bench)?;
            // Anything that the core still owes, or sends unasked, shows now.
            bench.rig.settle()?;
            bench.rig.wait(50)
        })();
        bench.rig.finish(outcome)
    }

    pub fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.random).expect("there are options")
    }

    /// The DEA never pauses from now on.
    pub fn hurry(&mut self) {
        self.rig.dea.set_pace(Pace::Random(Eagerness::ALWAYS));
    }

    /// The return code of a command.
    pub fn code(&mut self, command: Command, arguments: &[u32]) -> Outcome<u32> {
        let reply = self.rig.command(&message(command as u32, arguments))?;
        expect_eq!(reply[..2], [2, command as u32]);
        Ok(reply[2])
    }

    /// A command that must be accepted.
    pub fn order(&mut self, command: Command, arguments: &[u32]) -> Outcome {
        expect_eq!((command, self.code(command, arguments)?), (command, 0));
        Ok(())
    }

    pub fn status(&mut self) -> Outcome<Status> {
        let reply = self.rig.command(&[1, 8])?;
        expect_eq!([reply[0], reply[1], reply[3] >> 1, reply[4]], [6, 10, 0, 0]);
        Ok(Status {
            mode: reply[2],
            is_map_valid: reply[3] == 1,
            bias0: [reply[5], reply[5] >> 16, reply[6], reply[6] >> 16].map(|half| half as u16),
        })
    }

    pub fn load(&mut self, block: &Parameters) -> Outcome {
        self.order(Command::Parameters, &block.encode())
    }

    pub fn start(&mut self, block: &Parameters) -> Outcome {
        self.load(block)?;
        self.order(starter(block), &[])
    }

    pub fn start_calibration(&mut self, block: &Parameters) -> Outcome {
        self.load(block)?;
        self.order(Command::Bias, &[])
    }

    pub fn stop(&mut self) -> Outcome {
        self.order(Command::Stop, &[])
    }

    /// Makes one frame the bias map, whatever the block says of calibrations and skipping.
    pub fn calibrate(&mut self, block: &Parameters, frame: &Frame) -> Outcome {
        self.start_calibration(&Parameters {
            bparm: SMALL.bparm,
            initskip: 0,
            ..*block
        })?;
        self.send(frame)?;
        let status = self.status()?;
        expect_eq!((status.mode, status.is_map_valid), (0, true));
        Ok(())
    }

    /// Starts a run over the bias of a [`dark`] frame.
    pub fn start_in_the_dark(&mut self, block: &Parameters) -> Outcome {
        self.calibrate(block, &dark(block))?;
        self.start(block)
    }

    pub fn send(&mut self, frame: &Frame) -> Outcome {
        self.rig.send_frame(&frame.samples())
    }

    /// Waits for all frames, and gives the exposures that have come since it was last asked.
    pub fn exposures(&mut self) -> Outcome<Vec<Exposure>> {
        self.rig.settle()?;
        Exposure::parse_all(&self.rig.take_words())
    }

    /// The numbers of those exposures.
    pub fn expnums(&mut self) -> Outcome<Vec<u32>> {
        let exposures = self.exposures()?;
        Ok(exposures.iter().map(|exposure| exposure.expnum).collect())
    }

    /// Sends a frame that must give an exposure, with none before it.
    pub fn expose(&mut self, frame: &Frame) -> Outcome<Exposure> {
        self.send(frame)?;
        let mut exposures = self.exposures()?;
        expect_eq!(exposures.len(), 1);
        Ok(exposures.remove(0))
    }

    /// A whole run of one frame.
    pub fn expose_once(&mut self, block: &Parameters, frame: &Frame) -> Outcome<Exposure> {
        self.start(block)?;
        let exposure = self.expose(frame)?;
        self.stop()?;
        Ok(exposure)
    }

    /// A frame with all its samples drawn from one range.
    pub fn noise(&mut self, block: &Parameters, range: RangeInclusive<u16>) -> Frame {
        let mut overclocks = ChaCha8Rng::from_rng(&mut self.random);
        Frame::new(
            block,
            |_, _| self.random.random_range(range.clone()),
            |_, _, _| overclocks.random_range(range.clone()),
        )
    }

    /// A pixel's value in the bias memory, which must have odd parity.
    pub fn bias(&self, row: usize, column: usize) -> Outcome<u16> {
        let stored = self.rig.bias_word(512 * row + column / 2) >> (13 * (column % 2)) & 0x1FFF;
        expect_eq!(stored.count_ones() % 2, 1);
        Ok(stored as u16 & 0xFFF)
    }
}
