//! The DPU's part in a run: configure, sync, collect, check.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io::Write;
use std::path::Path;

use feegate_icd::plato::Mode;
use feegate_icd::plato::packet::Header;
use feegate_testbench::Failure;
use feegate_testbench::plato::{CcdFrame, Connection, Dpu, DpuError};

use super::camera::TappedCamera;
use super::check::check;
use super::frame::Frame;
use super::pictures;
use super::progress::ReadoutProgress;
use crate::instruments::plato::scenario::Scenario;
use crate::job::{Cue, Stop};

/// The syncs from one major sync of a normal camera to the next.
const SYNCS_PER_CYCLE: u32 = 4;

impl From<DpuError> for Stop {
    fn from(error: DpuError) -> Self {
        Self::Failed(error.into())
    }
}

pub struct Session<'a> {
    pub scenario: &'a Scenario,
    pub dpu: Dpu<TappedCamera>,
    pub folder: &'a Path,
    pub capture: &'a mut dyn Write,
    pub cue: Cue<'a>,
    pub progress: ReadoutProgress,
}

impl Session<'_> {
    /// Runs the scenario, and says what was checked.
    pub fn run(mut self) -> Result<String, Stop> {
        let outcome = self.read_all();
        // What came just before a failure is the most telling part of the capture.
        self.save_received()?;
        let clocks = self.dpu.connection.clocks();
        Ok(format!(
            "{} pixels checked{}",
            outcome?,
            clocks.map_or(String::new(), |clocks| format!(
                ", {clocks} clocks simulated"
            ))
        ))
    }

    fn read_all(&mut self) -> Result<u64, Stop> {
        self.scenario.configure(&mut self.dpu)?;
        (0..self.scenario.readouts)
            .map(|readout| self.read_out(readout))
            .sum()
    }

    /// The number of pixels checked.
    fn read_out(&mut self, readout: u32) -> Result<u64, Stop> {
        let scenario = self.scenario;
        let fail = |problem| {
            Stop::Failed(Failure::Expectation(format!(
                "readout {readout}: {problem}"
            )))
        };
        let frames = self.collect(readout)?;
        if let Some((fault, _)) = self.dpu.errors().iter().next() {
            return Err(fail(fault.to_string()));
        }
        let [time_code] = self.dpu.take_time_codes()?[..] else {
            return Err(fail("the sync did not give one time-code".into()));
        };
        let ccds = match scenario.mode {
            Mode::StandBy => 0,
            _ => scenario.camera().links(),
        };
        if frames.len() != ccds {
            return Err(fail(format!("{} CCDs were read, not {ccds}", frames.len())));
        }
        let mut total = 0;
        for frame in frames
            .into_values()
            .filter_map(|frame| Frame::of(&frame, &scenario.layout))
        {
            pictures::write(self.folder, readout, &frame, Some(scenario))
                .map_err(Stop::Pictures)?;
            let (ccd, pixels) = (
                frame.header.ccd,
                check(&frame, scenario, readout, time_code).map_err(fail)?,
            );
            if !frame.is_complete {
                return Err(fail(format!("CCD {ccd} lacks a packet")));
            }
            self.progress
                .lines
                .detail(&format!("readout {readout}, CCD {ccd}: {pixels} pixels"));
            total += pixels;
        }
        self.progress.lines.checked(readout);
        Ok(total)
    }

    /// Gives a sync, and rebuilds each CCD from its packets as they come.
    fn collect(&mut self, readout: u32) -> Result<BTreeMap<usize, CcdFrame>, Stop> {
        let Scenario {
            layout,
            lists,
            scenes,
            ..
        } = self.scenario;
        self.cue.begin(readout);
        let synced_at = self.dpu.connection.now();
        self.progress.show(readout, Default::default());
        self.dpu
            .connection
            .sync(readout.is_multiple_of(SYNCS_PER_CYCLE), scenes(readout))?;
        let mut frames = BTreeMap::new();
        loop {
            self.dpu.wait(self.dpu.connection.slice())?;
            for packet in self.dpu.take_packets()? {
                let ccd = Header::parse(&packet).map_or(0, |header| header.ccd.into());
                let frame = match frames.entry(ccd) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => {
                        entry.insert(CcdFrame::new(layout, ccd, lists.of(ccd))?)
                    }
                };
                frame.add(&packet)?;
            }
            let is_idle = self.dpu.connection.is_idle();
            self.save_received()?;
            self.progress
                .show(readout, self.dpu.connection.now() - synced_at);
            if is_idle {
                return Ok(frames);
            }
        }
    }

    fn save_received(&mut self) -> Result<(), Stop> {
        let mut messages = self.dpu.connection.received.drain(..);
        (messages.try_for_each(|message| self.capture.write_all(&message.encode())))
            .map_err(Stop::Capture)
    }
}
