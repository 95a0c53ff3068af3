//! The progress bar, which must not wait for the end of a frame at the pins.

use std::cell::Cell;
use std::rc::Rc;

use feegate_hdl::Ports;
use feegate_sim::{Engine, StepError};

use super::Progress;

/// Few enough for the slowest engine to move the bar.
const CLOCKS_PER_LOOK: u64 = 4096;

pub struct Pace {
    pub progress: Progress,
    /// An estimate.
    clocks_per_frame: u64,
    frames_begun: Cell<u64>,
    frame_began_at: Cell<u64>,
    clocks: Cell<u64>,
}

impl Pace {
    pub fn new(frames: u64, clocks_per_frame: u64) -> Rc<Self> {
        Rc::new(Self {
            progress: Progress::new(frames),
            clocks_per_frame,
            frames_begun: Cell::new(0),
            frame_began_at: Cell::new(0),
            clocks: Cell::new(0),
        })
    }

    pub fn watch(self: &Rc<Self>, engine: Box<dyn Engine>) -> Box<dyn Engine> {
        Box::new(Watched {
            engine,
            pace: Rc::clone(self),
        })
    }

    pub fn begin_frame(&self, activity: String) {
        self.progress.name(activity);
        self.frames_begun.set(self.frames_begun.get() + 1);
        self.frame_began_at.set(self.clocks.get());
        self.look();
    }

    /// What was checked, and in how many clocks if the core has pins.
    pub fn with_clocks(&self, checked: String) -> String {
        match self.clocks.get() {
            0 => checked,
            clocks => format!("{checked}, {clocks} clocks simulated"),
        }
    }

    fn look(&self) {
        if let Some(frame) = self.frames_begun.get().checked_sub(1) {
            let clocks = self.clocks.get() - self.frame_began_at.get();
            self.progress
                .show(frame, clocks as f64 / self.clocks_per_frame as f64);
        }
    }
}

struct Watched {
    engine: Box<dyn Engine>,
    pace: Rc<Pace>,
}

impl Engine for Watched {
    fn ports(&self) -> &Ports {
        self.engine.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        let clocks = self.pace.clocks.get() + 1;
        self.pace.clocks.set(clocks);
        if clocks.is_multiple_of(CLOCKS_PER_LOOK) {
            self.pace.look();
        }
        self.engine.step(reset, inputs, outputs)
    }
}
