//! A scenario for `acis-fep`.

use std::collections::BTreeSet;

use anyhow::Result;
use feegate_icd::acis::mailbox::{BiasType, MOST_FIDUCIALS, Nodes, Parameters, Processing};
use feegate_icd::acis::{MOST_OVERCLOCKS, NODES, SIDE};
use feegate_testbench::xray::PhotonField;

use super::format::Ring;
use crate::files::document::{Entry, Table};
use crate::files::output::warn;
use crate::files::picture::Image;
use crate::instruments::xray::{
    DEFAULT_THRESHOLD, Exposure, FULL_SCALE, Response, Rules, Scene, Setup,
};
use crate::job::Source;

const KEYS: [&str; 12] = [
    "threshold",
    "nodes",
    "overclocks",
    "initskip",
    "nskip",
    "nhist",
    "bias_algorithm",
    "minimum_frames",
    "refining_frames",
    "refining_limit",
    "bad_pixels",
    "fiducials",
];
const MODES: [(&str, Processing); 6] = [
    ("raw", Processing::TimedRaw),
    ("histogram", Processing::Histogram),
    ("3x3", Processing::Events3x3),
    ("5x5", Processing::Events5x5),
    ("continuous-raw", Processing::ContinuousRaw),
    ("1x3", Processing::Events1x3),
];
const NODE_SETS: [(&str, Nodes); 3] = [("ABCD", Nodes::Abcd), ("AC", Nodes::Ac), ("BD", Nodes::Bd)];
const ALGORITHMS: [(&str, BiasType); 2] = [("mean", BiasType::Mean), ("median", BiasType::Median)];

pub struct Settings {
    pub block: Parameters,
    /// The column and row of each.
    pub bad_pixels: BTreeSet<(usize, usize)>,
    pub fiducials: Vec<(usize, usize)>,
    /// The value without light of nodes A to D, which their overclocks have.
    pub levels: [u16; NODES],
    scene: Scene,
}

impl Setup for Settings {
    type Format = Ring;

    const CLOCKS_PER_PIXEL: u64 = 8;

    fn read(source: &Source) -> Result<Self> {
        let processing = source.table.require("mode", "\"3x3\"")?.choice(&MODES)?;
        let table = source.section("settings", &KEYS)?;
        let scene = Scene::read(source, SIDE)?;
        let block = read_block(&table, processing, &scene)?;
        let readouts = source.readouts()?;
        if let Some(entry) = table.get("nhist")
            && processing == Processing::Histogram
            && !readouts.is_multiple_of(block.nhist)
        {
            return Err(entry.refuse(format!(
                "but `readouts` is {readouts}; make that a multiple of it"
            )));
        }
        let pixel = |item: Entry| {
            let place = item.table(&["x", "y"])?;
            let read = |name, side: usize| place.require(name, "0")?.number(0..=side as u32 - 1);
            Ok((
                read("x", scene.width)? as usize,
                read("y", scene.height)? as usize,
            ))
        };
        let fiducials = table.list("fiducials", pixel)?;
        if let Some(entry) = table
            .get("fiducials")
            .filter(|_| fiducials.len() > MOST_FIDUCIALS)
        {
            let count = fiducials.len();
            return Err(entry.error(format!(
                "there are {count} fiducials; give up to {MOST_FIDUCIALS}"
            )));
        }
        let (in_use, columns) = (block.quadcode.in_use(), block.ncols as usize);
        let mut levels = [0; NODES];
        for (position, &node) in in_use.iter().enumerate() {
            levels[node] = scene.level(position * columns..(position + 1) * columns);
        }
        if columns * in_use.len() > scene.width {
            warn!(
                "{}: {} columns do not divide among {} nodes; dark ones are added to make {}",
                source.path.display(),
                scene.width,
                in_use.len(),
                columns * in_use.len()
            );
        }
        Ok(Self {
            block,
            bad_pixels: table.list("bad_pixels", pixel)?.into_iter().collect(),
            fiducials,
            levels,
            scene,
        })
    }

    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn size(&self) -> (usize, usize) {
        (
            self.block.ncols as usize * self.block.quadcode.in_use().len(),
            self.scene.height,
        )
    }

    fn exposure(&self, readout: u32) -> Exposure {
        let Exposure { image, photons } = self.scene.exposure(readout);
        Exposure {
            image: self.filled(Some(&image)),
            photons,
        }
    }

    fn frames(&self, readouts: u32) -> u64 {
        let skipped =
            u64::from(self.block.initskip) + u64::from(self.block.nskip) * u64::from(readouts - 1);
        u64::from(self.calibration_frames() + readouts) + skipped
    }

    fn format(&self) -> Ring {
        Ring::of(&self.block)
    }

    fn rules(&self) -> Option<Rules> {
        use Processing::{Events1x3, Events3x3, Events5x5};
        matches!(self.block.processing, Events1x3 | Events3x3 | Events5x5).then_some(Rules {
            most_pixels: usize::MAX,
            // Each row of a photon is an event of its own there.
            threshold_splits: self.block.processing == Events1x3,
            has_own_shapes: false,
            zero_error: PhotonField::MOST_NOISE.into(),
        })
    }

    fn response(&self, x: usize, y: usize) -> Option<Response> {
        (!self.bad_pixels.contains(&(x, y))).then(|| Response {
            zero: self.levels[self.node(x)].into(),
            threshold: self.block.thresh[self.node(x)],
        })
    }
}

impl Settings {
    /// 0 in the modes that use no bias map.
    pub fn calibration_frames(&self) -> u32 {
        (self.rules()).map_or(0, |_| (self.block.bparm[0] + self.block.bparm[1]) as u32)
    }

    /// A frame of the core's size, with its node's level wherever the image has no pixel.
    pub fn filled(&self, image: Option<&Image>) -> Image {
        let (width, height) = self.size();
        let pixel = |at: usize| match (image, at % width, at / width) {
            (Some(image), x, y) if x < image.width => image.pixels[y * image.width + x],
            (_, x, _) => self.levels[self.node(x)],
        };
        Image {
            width,
            height,
            pixels: (0..width * height).map(pixel).collect(),
        }
    }

    fn node(&self, column: usize) -> usize {
        self.block.quadcode.in_use()[column / self.block.ncols as usize]
    }
}

fn read_block(table: &Table, processing: Processing, scene: &Scene) -> Result<Parameters> {
    let quadcode = table.choice_or("nodes", &NODE_SETS, Nodes::Abcd)?;
    let mut thresh = [DEFAULT_THRESHOLD.into(); NODES];
    if let Some(entry) = table.get("threshold") {
        for (item, threshold) in entry
            .spread(NODES, "node from A to D")?
            .iter()
            .zip(&mut thresh)
        {
            *threshold = item.signed(-4096..=FULL_SCALE.into())? as i32;
        }
    }
    let bparm = [
        table.number_or("minimum_frames", 1..=255, 1)?,
        table.number_or("refining_frames", 0..=255, 3)?,
        table.number_or("refining_limit", 0..=FULL_SCALE.into(), 20)?,
        0,
        0,
    ];
    Ok(Parameters {
        processing,
        nrows: scene.height as u32,
        ncols: scene.width.div_ceil(quadcode.in_use().len()) as u32,
        quadcode,
        noclk: table.number_or("overclocks", 1..=MOST_OVERCLOCKS as u32, 4)?,
        nhist: table.number_or("nhist", 1..=1023, 1)?,
        btype: table.choice_or("bias_algorithm", &ALGORITHMS, BiasType::Mean)?,
        thresh,
        bparm: bparm.map(|value| value as i32),
        nskip: table.number_or("nskip", 0..=u16::MAX.into(), 0)?,
        initskip: table.number_or("initskip", 0..=u16::MAX.into(), 0)?,
    })
}
