//! The DPU's part in a run: configure, sync, collect, check.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use feegate_icd::plato::Mode;
use feegate_testbench::Failure;
use feegate_testbench::plato::{AnyMode, CcdFrame, Connection, Dpu, DpuError};

use super::camera::TappedCamera;
use super::check::{check, check_header};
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
    /// When the latest sync came.
    pub synced_at: Duration,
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
        if let Some(mode) = self.scenario.prelude() {
            self.ask_for(mode)?;
            self.synced_at = self.dpu.connection.now();
            self.dpu.connection.sync(true)?;
            while !self.listen()? {}
            self.dpu.take_packets()?;
            self.dpu.take_time_codes()?;
        }
        self.ask_for(self.scenario.mode)?;
        (0..self.scenario.readouts)
            .map(|readout| self.read_out(readout))
            .sum()
    }

    fn ask_for(&mut self, mode: AnyMode) -> Result<(), Failure> {
        let (register, word) = self.scenario.mode_word(mode);
        self.dpu.write(register, word)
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
            AnyMode::Draft(Mode::StandBy) => 0,
            _ => scenario.camera().links(),
        };
        if frames.len() != ccds {
            return Err(fail(format!("{} CCDs were read, not {ccds}", frames.len())));
        }
        let mut total = 0;
        for (ccd, rebuilt) in frames {
            let is_complete = rebuilt.is_complete();
            if let Some(header) = rebuilt.any_header() {
                check_header(&header, scenario, readout).map_err(fail)?;
            }
            let frame = (scenario.has_frames().then_some(rebuilt))
                .and_then(|rebuilt| Frame::of(&rebuilt, &scenario.layout));
            let mut sent = "only housekeeping".into();
            if let Some(frame) = frame {
                pictures::write(self.folder, readout, &frame, Some(scenario))
                    .map_err(Stop::Pictures)?;
                let pixels = check(&frame, scenario, readout, time_code).map_err(fail)?;
                sent = format!("{pixels} pixels");
                total += pixels;
            }
            if !is_complete {
                return Err(fail(format!("CCD {ccd} lacks a packet")));
            }
            self.progress
                .lines
                .detail(&format!("readout {readout}, CCD {ccd}: {sent}"));
        }
        self.progress.lines.checked(readout);
        Ok(total)
    }

    /// Gives a sync, or waits for the core's own.
    fn sync(&mut self, readout: u32) -> Result<(), Stop> {
        self.dpu.connection.expose((self.scenario.scenes)(readout));
        self.progress.show(readout, Duration::ZERO);
        let Some(period) = self.scenario.internal_sync() else {
            self.cue.begin(readout);
            self.synced_at = self.dpu.connection.now();
            return Ok(self
                .dpu
                .connection
                .sync(readout.is_multiple_of(SYNCS_PER_CYCLE))?);
        };
        let due = self.synced_at + period;
        while self.dpu.connection.now() < due {
            let left = due - self.dpu.connection.now();
            self.dpu.wait(left.min(self.dpu.connection.idle_slice()))?;
            self.progress
                .show(readout, self.dpu.connection.now() - self.synced_at);
        }
        self.cue.begin(readout);
        self.synced_at = due;
        Ok(())
    }

    /// Rebuilds each CCD of the next sync from its packets as they come.
    fn collect(&mut self, readout: u32) -> Result<BTreeMap<usize, CcdFrame>, Stop> {
        let scenario = self.scenario;
        self.sync(readout)?;
        let mut frames = BTreeMap::new();
        loop {
            let is_idle = self.listen()?;
            for packet in self.dpu.take_packets()? {
                let header = AnyMode::header(scenario.profile(), &packet);
                let ccd = header.map_or(0, |header| header.ccd.into());
                let frame = match frames.entry(ccd) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => {
                        let windows = scenario.lists.of(ccd);
                        entry.insert(CcdFrame::new(&scenario.layout_of(ccd), ccd, windows)?)
                    }
                };
                frame.add(&packet)?;
            }
            // With the internal sync, the bar shows the wait, which is the longer.
            if scenario.internal_sync().is_none() {
                self.progress
                    .show(readout, self.dpu.connection.now() - self.synced_at);
            }
            if is_idle {
                return Ok(frames);
            }
        }
    }

    /// Lets a little time pass, and says whether all that the latest sync started is over.
    fn listen(&mut self) -> Result<bool, Stop> {
        self.dpu.wait(self.dpu.connection.slice())?;
        let is_idle = self.dpu.connection.is_idle();
        self.save_received()?;
        Ok(is_idle)
    }

    fn save_received(&mut self) -> Result<(), Stop> {
        let mut messages = self.dpu.connection.received.drain(..);
        (messages.try_for_each(|message| self.capture.write_all(&message.encode())))
            .map_err(Stop::Capture)
    }
}
