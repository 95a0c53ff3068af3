//! The progress bar of a run.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::files::output::say;

const STEPS_PER_FRAME: u64 = 10_000;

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
        self.0.suspend(|| eprintln!("warning: {message}"));
    }
}
