//! What a scenario works with, and the steps that many scenarios share.

use std::array;
use std::ops::RangeInclusive;

use feegate_icd::hessi::memory::{
    COMMAND, DUMP_LENGTH, DUMP_START, Parameter, RAS_MODE, SAS_MODE, SUM_CENTRE, SUM_TIME,
    THRESHOLDS,
};
use feegate_icd::hessi::packet::Packet;
use feegate_icd::hessi::{Line, PIXELS, SECOND};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::time::WRAP;
use super::{Cycle, Rig};
use crate::harness::{Failure, Finished, Outcome, Run, expect_eq};
use crate::peers::stream::Eagerness;

pub const DARK: Line = [0; PIXELS];
pub const ANY: RangeInclusive<u16> = 0..=4095;

pub struct Bench {
    pub rig: Rig,
    pub random: ChaCha8Rng,
}

/// An event's cycle number, first pixel, pixels and cycles.
pub type Shape = (i16, usize, usize, usize);

/// A dark line with these runs of samples, each given with its first pixel.
pub fn line(runs: &[(usize, &[u16])]) -> Line {
    let mut line = DARK;
    for (start, samples) in runs {
        line[*start..][..samples.len()].copy_from_slice(samples);
    }
    line
}

/// Likewise from the values that FS0 gives.
pub fn solar_line(runs: &[(usize, &[u16])]) -> Line {
    line(runs).map(|value| 8 * value)
}

/// A line on which a [`Bench::watch`] triggers at one pixel.
pub fn star(pixel: usize) -> Line {
    line(&[(pixel, &[101])])
}

pub fn ids(packets: &[Packet]) -> Vec<u16> {
    packets.iter().map(|packet| packet.apid as u16).collect()
}

/// The data of one image, file or dump. Its packets must be full, and continue the first.
pub fn block(packets: &[Packet], id: u16) -> Outcome<Vec<u16>> {
    let mut words = Vec::new();
    for (index, packet) in (packets.iter().filter(|packet| packet.apid as u16 == id)).enumerate() {
        expect_eq!((words.len(), packet.continues), (538 * index, index > 0));
        words.extend(&packet.data);
    }
    Ok(words)
}

pub fn shapes(packet: &Packet) -> Outcome<Vec<Shape>> {
    let events = readable(packet.events())?.into_iter();
    let shapes = events.map(|event| {
        (
            event.cycle,
            event.address,
            event.rows[0].len(),
            event.rows.len(),
        )
    });
    Ok(shapes.collect())
}

pub fn readable<T>(read: Result<T, impl std::error::Error>) -> Outcome<T> {
    read.map_err(|error| Failure::Expectation(format!("a packet is unreadable: {error}")))
}

impl Bench {
    /// Runs a procedure just after a reset at a random time, with peers that pause at random.
    pub fn run(run: Run, procedure: fn(&mut Self) -> Outcome) -> Finished {
        let mut bench = Self {
            random: ChaCha8Rng::seed_from_u64(run.seed),
            rig: Rig::before_reset(run),
        };
        bench.rig.time.now = bench.random.random_range(0..WRAP - 3600 * SECOND);
        bench.rig.sensors.eagerness = Eagerness(bench.choose(&[255, 200, 120]));
        bench.rig.sink_eagerness = Some(Eagerness(bench.choose(&[255, 200, 120])));
        let outcome = (bench.rig.reset())
            .and_then(|()| procedure(&mut bench))
            // Anything that the core still holds, or sends unasked, shows now.
            .and_then(|()| bench.flush())
            .and_then(|_| bench.rig.wait(50));
        bench.rig.finish(outcome)
    }

    pub fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.random).expect("there are options")
    }

    /// The peers never pause from now on.
    pub fn hurry(&mut self) {
        self.rig.sensors.eagerness = Eagerness::ALWAYS;
        self.rig.sink_eagerness = Some(Eagerness::ALWAYS);
    }

    pub fn noise(&mut self, range: RangeInclusive<u16>) -> Line {
        array::from_fn(|_| self.random.random_range(range.clone()))
    }

    pub fn set(&mut self, parameters: &[(Parameter, u16)]) -> Outcome {
        (parameters.iter())
            .try_for_each(|&(parameter, value)| self.rig.write(parameter.word, value))
    }

    pub fn fill(&mut self, start: usize, words: &[u16]) -> Outcome {
        (start..)
            .zip(words)
            .try_for_each(|(address, &word)| self.rig.write(address, word))
    }

    pub fn set_thresholds(
        &mut self,
        pixels: impl IntoIterator<Item = usize>,
        level: u16,
    ) -> Outcome {
        (pixels.into_iter()).try_for_each(|pixel| self.rig.write(THRESHOLDS + pixel, level))
    }

    /// Makes these the only hot pixels of their words in the mask. They must rise.
    pub fn mark_hot(&mut self, sensor: usize, pixels: &[usize]) -> Outcome {
        pixels
            .chunk_by(|pixel, next| pixel / 16 == next / 16)
            .try_for_each(|pixels| {
                let word = pixels.iter().map(|pixel| 1 << (pixel % 16)).sum();
                self.rig.write(0x200 + 128 * sensor + pixels[0] / 16, word)
            })
    }

    /// Only the roll sensor is on, for events, with a threshold of 100 at these pixels. Unless
    /// the parameters say otherwise, a sum in the centre is one value.
    pub fn watch(
        &mut self,
        pixels: impl IntoIterator<Item = usize>,
        parameters: &[(Parameter, u16)],
    ) -> Outcome {
        self.set(&[(SAS_MODE, 0), (RAS_MODE, 1), (SUM_CENTRE, 0), (SUM_TIME, 0)])?;
        self.set(parameters)?;
        self.set_thresholds(pixels, 100)
    }

    /// A RAS cycle for each line. Gives their times.
    pub fn roll(&mut self, lines: &[Line]) -> Outcome<Vec<u64>> {
        lines.iter().map(|line| self.rig.ras_cycle(line)).collect()
    }

    /// Lets ticks pass, in the largest steps that the page allows. The core must be busy.
    pub fn pass_ticks(&mut self, cycle: Cycle, ticks: u64) -> Outcome {
        let end = self.rig.tick(cycle, ticks);
        while self.rig.time.now < end {
            let farthest = match cycle {
                Cycle::Sas => self.rig.tick(cycle, 1),
                Cycle::Ras => self.rig.time.now + SECOND * 9 / 10,
            };
            self.rig.step_time(farthest.min(end))?;
        }
        Ok(())
    }

    /// A cycle whose sensors stall for so many of its ticks, so that all but one are missed.
    pub fn overrun(&mut self, cycle: Cycle, lines: &[Line], ticks: u64) -> Outcome {
        self.rig.start(cycle)?;
        self.pass_ticks(cycle, ticks)?;
        self.rig.read(lines)
    }

    /// Those that have come since it was last asked.
    pub fn packets(&mut self) -> Outcome<Vec<Packet>> {
        let packets = self.rig.take_packets();
        readable(packets.iter().map(Packet::parse).collect())
    }

    /// The [`Self::packets`] after a command.
    pub fn command(&mut self, code: u16) -> Outcome<Vec<Packet>> {
        self.rig.write(COMMAND, code)?;
        self.packets()
    }

    pub fn flush(&mut self) -> Outcome<Vec<Packet>> {
        self.command(1)
    }

    /// The one packet that has come or is open.
    pub fn only_packet(&mut self) -> Outcome<Packet> {
        let mut packets = self.flush()?;
        expect_eq!(packets.len(), 1);
        Ok(packets.remove(0))
    }

    pub fn dump(&mut self, start: u16, length: u16) -> Outcome<Vec<Packet>> {
        self.rig.write(DUMP_START, start)?;
        self.rig.write(DUMP_LENGTH, length)?;
        self.command(4)
    }
}
