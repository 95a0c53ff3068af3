//! The progress bar of a run, and its lines about the readouts.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::files::output::{say, warn};

const STEPS_PER_FRAME: u64 = 10_000;
/// A run of more readouts has no line for each.
const SHORT_RUN: u32 = 20;
const PROGRESS_LINES: u64 = 10;
/// The warnings about its readouts that a long run prints.
const MOST_WARNINGS: u64 = 10;

#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(frames: u64) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
        let bar = ProgressBar::new(frames * STEPS_PER_FRAME)
            .with_style(style.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear)
            .with_message("configuring");
        bar.tick();
        Self(bar)
    }

    pub fn name(&self, activity: String) {
        self.0.set_message(activity);
    }

    /// `share` is an estimate of how much of the frame is done.
    pub fn show(&self, frame: u64, share: f64) {
        let frames = frame as f64 + share.min(0.99);
        self.0
            .set_position((frames * STEPS_PER_FRAME as f64) as u64);
    }

    pub fn say(&self, line: &str) {
        self.0.suspend(|| say!("{line}"));
    }

    pub fn warn(&self, message: &str) {
        self.0.suspend(|| warn!("{message}"));
    }
}

/// A short run tells of each readout. A long one only says how far it is.
pub struct ReadoutLines {
    progress: Progress,
    readouts: u32,
    warnings: u64,
}

impl ReadoutLines {
    pub fn new(progress: &Progress, readouts: u32) -> Self {
        Self {
            progress: progress.clone(),
            readouts,
            warnings: 0,
        }
    }

    pub fn detail(&self, line: &str) {
        if self.readouts <= SHORT_RUN {
            self.progress.say(line);
        }
    }

    pub fn warn(&mut self, message: &str) {
        self.warnings += 1;
        if self.held_back() == 0 {
            self.progress.warn(message);
        }
    }

    pub fn checked(&self, readout: u32) {
        let (done, all) = (readout + 1, self.readouts);
        let lines_after = |done: u32| u64::from(done) * PROGRESS_LINES / u64::from(all);
        if all > SHORT_RUN && lines_after(done) > lines_after(readout) {
            self.progress
                .say(&format!("{done} of {all} readouts checked"));
        }
    }

    fn held_back(&self) -> u64 {
        match self.readouts {
            ..=SHORT_RUN => 0,
            _ => self.warnings.saturating_sub(MOST_WARNINGS),
        }
    }
}

/// Here, so that a run that fails gives the count too.
impl Drop for ReadoutLines {
    fn drop(&mut self) {
        if let count @ 1.. = self.held_back() {
            self.progress.warn(&format!(
                "held back {count} more warnings about readouts; `feegate decode` lists the capture's losses"
            ));
        }
    }
}
