//! Random sessions, in which the scoreboard does most of the checking.

use std::array;

use feegate_icd::acis::mailbox::{BiasType, Command, Nodes, Parameters, Processing};
use feegate_model::acis::Frame;
use rand::Rng;
use rand::seq::SliceRandom;

use super::Entry;
use crate::acis::bench::{Bench, EVENT_MODES, SMALL, fiducial, in_mode, starter};
use crate::acis::ring::{MOST_WORDS, Reading};
use crate::harness::{Outcome, Size, entry, expect_that};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(session).runs(20),
        entry!(large_session)
            .size(Size::Full)
            .clocks(500_000)
            .runs(10),
    ]
}

/// A CCD whose levels lie close together and near the thresholds, at any height.
struct Ccd {
    block: Parameters,
    map: Frame,
    level: i32,
    spread: i32,
}

impl Ccd {
    fn new(bench: &mut Bench, most_rows: u32, most_columns: u32) -> Self {
        let spread = 4095 >> bench.random.random_range(0..12);
        let level = bench.random.random_range(-1000..2000);
        let random = &mut bench.random;
        let block = Parameters {
            nrows: random.random_range(1..=most_rows),
            ncols: random.random_range(1..=most_columns),
            noclk: (random.random_range(1..=30) >> random.random_range(0..4)).max(1),
            nhist: random.random_range(1..4),
            thresh: array::from_fn(|_| level + random.random_range(0..=spread / 2)),
            bparm: [
                random.random_range(1..3),
                random.random_range(0..4),
                random.random_range(0..=spread),
                0,
                0,
            ],
            nskip: random.random_range(0..4) / 3,
            initskip: random.random_range(0..3),
            quadcode: bench.choose(Nodes::ALL),
            btype: bench.choose(&[BiasType::Mean, BiasType::Median]),
            ..SMALL
        };
        Self {
            map: bench.noise(&block, 1000..=2000),
            block,
            level,
            spread,
        }
    }

    /// Now and then a frame is cut short, or has samples to spare.
    fn readout(&self, bench: &mut Bench, level: i32) -> Vec<u16> {
        let overclocks: [u16; 4] =
            array::from_fn(|_| bench.random.random_range(0..=self.spread / 4) as u16);
        let pixel = |row, column| {
            let noise = bench.random.random_range(0..=self.spread);
            (i32::from(self.map[(row, column)]) + level + noise).min(4095) as u16
        };
        let overclock =
            |node: usize, row, index| 1500 + overclocks[node] + (row * index % 5) as u16;
        let mut samples = Frame::new(&self.block, pixel, overclock).samples();
        if bench.random.random_ratio(1, 8) {
            samples.resize(bench.random.random_range(1..samples.len() * 3 / 2), 4095);
        }
        samples
    }

    fn pixel(&self, bench: &mut Bench) -> (usize, usize) {
        let row = bench.random.random_range(0..self.map.height());
        (row, bench.random.random_range(0..self.map.width()))
    }

    fn upset(&self, bench: &mut Bench) {
        for _ in 0..bench.random.random_range(0..6) {
            let (row, column) = self.pixel(bench);
            bench
                .rig
                .upset(row, column, bench.random.random_range(0..1 << 13));
        }
    }

    fn calibrate(&self, bench: &mut Bench) -> Outcome {
        bench.start_calibration(&self.block)?;
        while bench.status()?.mode == 1 {
            let samples = self.readout(bench, 0);
            bench.rig.send_frame(&samples)?;
        }
        for _ in 0..bench.random.random_range(0..4) {
            let (row, column) = self.pixel(bench);
            bench.rig.mark_bad_pixel(row, column)?;
        }
        Ok(())
    }

    /// Frames follow each other without a gap, and commands come at any moment.
    fn run(&self, bench: &mut Bench, processing: Processing) -> Outcome {
        let list =
            (0..bench.random.random_range(0..=64) >> bench.random.random_range(0..4)).map(|_| {
                let (row, column) = self.pixel(bench);
                fiducial(row, column)
            });
        let list = Vec::from_iter(list);
        bench.order(Command::Fiducials, &list)?;
        self.upset(bench);
        let block = in_mode(processing, self.block);
        bench.start(&block)?;
        let resume = [2, 7, starter(&block) as u32];
        for _ in 0..6 {
            let samples = self.readout(bench, self.level);
            bench.rig.dea.start(&samples);
            bench
                .rig
                .wait(bench.random.random_range(0..6 * samples.len() as u64))?;
            let command = bench.choose(&[&[1, 8][..], &[1, 6], &resume, &resume, &[]]);
            bench.rig.mailbox.post(command);
        }
        bench.rig.wait(bench.random.random_range(0..500))?;
        bench.stop()?;
        let numbers = bench.expnums()?;
        let is_used = |number: &u32| {
            (block.initskip..6)
                .step_by(block.nskip as usize + 1)
                .any(|used| used == *number)
        };
        expect_that!(
            numbers.is_sorted_by(|one, next| one < next) && numbers.iter().all(is_used),
            "the exposures are {numbers:?} with {block:?}"
        );
        Ok(())
    }
}

fn session_on(bench: &mut Bench, ccd: &Ccd, other_modes: &[Processing]) -> Outcome {
    let pixels = ccd.map.height() * ccd.map.width();
    let tight = bench.random.random_range(30..60 + 12 * pixels);
    let size = bench.choose(&[tight, MOST_WORDS, MOST_WORDS]);
    bench.rig.reset(size)?;
    let slow = Reading::Every(bench.random.random_range(1..12));
    bench.rig.ring.reading = bench.choose(&[slow, Reading::AtOnce]);
    ccd.calibrate(bench)?;
    let mut modes = [&EVENT_MODES[..], &[bench.choose(other_modes)]].concat();
    modes.shuffle(&mut bench.random);
    modes.into_iter().try_for_each(|mode| ccd.run(bench, mode))
}

fn session(bench: &mut Bench) -> Outcome {
    let ccd = Ccd::new(bench, 8, 7);
    session_on(
        bench,
        &ccd,
        &[Processing::TimedRaw, Processing::ContinuousRaw],
    )
}

fn large_session(bench: &mut Bench) -> Outcome {
    let (most_rows, most_columns) = bench.choose(&[(8, 256), (40, 40), (200, 4)]);
    let ccd = Ccd::new(bench, most_rows, most_columns);
    session_on(bench, &ccd, &[Processing::TimedRaw, Processing::Histogram])
}
