//! A scenario's parameters, mask, thresholds and commands, as writes of the host.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use feegate_icd::hessi::memory::{
    ABOVE, BELOW, COMMAND, Command, DUMP_LENGTH, DUMP_START, FIRST_LEVEL, FIRST_THRESHOLD,
    HOT_MASK, Mode, PARAMETERS, Parameter, RAS_CADENCE, RAS_MODE, RAS_SUMMED, SAS_CADENCE,
    SAS_MODE, THRESHOLDS, WORDS,
};
use feegate_icd::hessi::packet::MOST_DUMPED;
use feegate_icd::hessi::{PIXELS, ROLL_PERIOD, ROLL_SENSOR, SECOND};
use feegate_testbench::hessi::Scene;

use crate::files::document::{Entry, Table};
use crate::job::Source;

const DEFAULT_CYCLES: u32 = 8;
const MOST_CYCLES: u32 = 1_000_000;
const MASK_BITS: usize = 16;
const SLOWEST_SAS_HZ: u64 = 8;
const FASTEST_SAS_CADENCE: u16 = 4;
/// The first level in which the solar sensors give their offset level, not the light.
pub const TEST_OFFSET: u16 = 3;

/// An address and its word.
pub type Write = (usize, u16);

#[derive(Clone)]
pub struct Settings {
    /// How long the run lasts, in SAS ticks.
    pub cycles: u32,
    /// By their words.
    parameters: Vec<u16>,
    pub thresholds: Vec<u16>,
    /// Each sensor and pixel.
    pub hot_pixels: Vec<(usize, usize)>,
    /// The writes after the last cycle.
    pub commands: Vec<Write>,
    pub scene: Scene,
    /// The solar sensors give their offset level in place of the scene's Sun.
    pub shows_offset: bool,
}

impl Settings {
    pub fn read(source: &Source) -> Result<Self> {
        let names: Vec<_> = PARAMETERS.iter().map(|it| it.name).collect();
        let section = source.section("parameters", &names)?;
        let table = &source.table;
        let scene = source.section("scene", &["seed", "stars"])?;
        let seed = scene.number_or("seed", 0..=u32::MAX, 1)?;
        let stars = scene.number_or("stars", 0..=u32::MAX, u32::MAX)?;
        // First, since no record may stay in an open packet.
        let flush = vec![(COMMAND, Command::Flush as u16)];
        let cycles = table.number_or("cycles", 1..=MOST_CYCLES, DEFAULT_CYCLES)?;
        let parameters: Vec<_> =
            (PARAMETERS.iter().map(|&it| parameter(&section, it))).collect::<Result<_>>()?;
        Ok(Self {
            cycles,
            shows_offset: parameters[FIRST_LEVEL.word] == TEST_OFFSET,
            parameters,
            thresholds: (table.get("thresholds"))
                .map_or(Ok(vec![FIRST_THRESHOLD; PIXELS]), thresholds)?,
            scene: Scene::new(seed.into()).with_stars(stars.into()),
            hot_pixels: table.list("hot_pixels", hot_pixel)?,
            commands: [flush, table.list("commands", command)?.concat()].concat(),
        })
    }

    /// Settings that give the packets of an earlier release, if those differ. It shows the Sun in
    /// FS3, and never sums a science image.
    pub fn former(&self) -> Option<Self> {
        let sums_science = self.get(RAS_MODE) == Mode::Science as u16 && self.get(RAS_SUMMED) == 1;
        let mut former = self.clone();
        former.shows_offset = false;
        if sums_science {
            former.parameters[RAS_SUMMED.word] = 0;
            // After the flush, so that only the parameter file and dumps show it.
            former.commands.insert(1, (RAS_SUMMED.word, 1));
        }
        (sums_science || self.shows_offset).then_some(former)
    }

    pub fn get(&self, parameter: Parameter) -> u16 {
        self.parameters[parameter.word]
    }

    pub fn sas_period(&self) -> u64 {
        SECOND / (SLOWEST_SAS_HZ << self.get(SAS_CADENCE).min(FASTEST_SAS_CADENCE))
    }

    pub fn ras_period(&self) -> u64 {
        ROLL_PERIOD[0] + ROLL_PERIOD[1] * u64::from(self.get(RAS_CADENCE))
    }

    /// The time of the last SAS tick.
    pub fn end(&self) -> u64 {
        u64::from(self.cycles) * self.sas_period()
    }

    pub fn limb_values(&self) -> usize {
        (self.get(BELOW) + self.get(ABOVE)).into()
    }

    /// Whether any of a hot pixel is within `distance` of a position.
    pub fn is_hot_near(&self, sensor: usize, position: f64, distance: f64) -> bool {
        let is_near = |pixel| (pixel as f64 + 0.5 - position).abs() <= distance + 0.5;
        (self.hot_pixels.iter()).any(|it| it.0 == sensor && is_near(it.1))
    }

    /// The writes before the first cycle.
    pub fn writes(&self) -> Vec<Write> {
        let mut words: BTreeMap<_, _> = (THRESHOLDS..).zip(self.thresholds.clone()).collect();
        for (sensor, pixel) in &self.hot_pixels {
            let bit = sensor * PIXELS + pixel;
            *words.entry(HOT_MASK + bit / MASK_BITS).or_default() |= 1 << (bit % MASK_BITS);
        }
        words
            .into_iter()
            .chain((0..).zip(self.parameters.clone()))
            .collect()
    }
}

fn parameter(section: &Table, parameter: Parameter) -> Result<u16> {
    let Some(entry) = section.get(parameter.name) else {
        return Ok(parameter.reset);
    };
    let is_word = (entry.written()).is_some_and(|text| text.starts_with(char::is_alphabetic));
    let science = match parameter {
        SAS_MODE if is_word => "limbs",
        RAS_MODE if is_word => "events",
        _ => return Ok(entry.number(0..=(1 << parameter.bits) - 1)? as u16),
    };
    let modes = [
        ("off", Mode::Off),
        (science, Mode::Science),
        ("diagnostic", Mode::Diagnostic),
    ];
    Ok(entry.choice(&modes)? as u16)
}

fn thresholds(list: Entry) -> Result<Vec<u16>> {
    let read = |entry: &Entry| Ok(entry.number(0..=u16::MAX.into())? as u16);
    list.spread(PIXELS, "pixel")?.iter().map(read).collect()
}

fn hot_pixel(entry: Entry) -> Result<(usize, usize)> {
    let table = entry.table(&["sensor", "pixel"])?;
    let sensor = table
        .require("sensor", "0")?
        .number(0..=ROLL_SENSOR as u32)?;
    let pixel = table
        .require("pixel", "100")?
        .number(0..=PIXELS as u32 - 1)?;
    Ok((sensor as usize, pixel as usize))
}

fn command(entry: Entry) -> Result<Vec<Write>> {
    if !entry.is_table() {
        let names = [
            ("parameters", Command::Parameters),
            ("thresholds", Command::Thresholds),
        ];
        let command = entry.choice(&names).map_err(|error| {
            anyhow!("{error}; a dump is written as `{{ dump = 0x200, length = 16 }}`")
        })?;
        return Ok(vec![(COMMAND, command as u16)]);
    }
    let table = entry.table(&["dump", "length"])?;
    let start = table
        .require("dump", "0x200")?
        .number(0..=WORDS as u32 - 1)?;
    let length = table
        .require("length", "16")?
        .number(1..=MOST_DUMPED as u32)?;
    Ok(vec![
        (DUMP_START, start as u16),
        (DUMP_LENGTH, length as u16),
        (COMMAND, Command::Dump as u16),
    ])
}
