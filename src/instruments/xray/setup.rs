//! What an X-ray core makes of a scenario.

use anyhow::Result;
use feegate_sim::Engine;
use feegate_testbench::Failure;

use super::{Exposure, Format, Scene};
use crate::files::picture::Image;
use crate::job::Source;

/// Between the built-in scene's greatest noise and its least charge.
pub const DEFAULT_THRESHOLD: u16 = 50;

/// Called before each frame that is sent.
pub type OnFrame<'a> = &'a dyn Fn(Purpose);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Calibration,
    Skipped,
    Readout(u32),
}

/// A scenario's mode, settings and scene.
pub trait Setup: Start + Sized + 'static {
    type Format: Format;

    /// About how many clocks a pixel takes at the pins.
    const CLOCKS_PER_PIXEL: u64;

    fn read(source: &Source) -> Result<Self>;

    fn scene(&self) -> &Scene;

    /// The columns and rows that the core is sent.
    fn size(&self) -> (usize, usize) {
        (self.scene().width, self.scene().height)
    }

    /// The pixels of a readout, in that size.
    fn exposure(&self, readout: u32) -> Exposure {
        self.scene().exposure(readout)
    }

    /// The frames that are sent for so many readouts.
    fn frames(&self, readouts: u32) -> u64 {
        readouts.into()
    }

    /// A reader for what the core sends when it is set up like this.
    fn format(&self) -> Self::Format;

    /// `None` in a mode that looks for no events.
    fn rules(&self) -> Option<Rules>;

    /// `None` for a pixel that the settings exclude.
    fn response(&self, x: usize, y: usize) -> Option<Response>;
}

/// The part of a [`Setup`] that knows the device.
pub trait Start {
    /// Resets the core, or the model if there is no engine, and starts its run.
    fn start(
        &self,
        engine: Option<Box<dyn Engine>>,
        on_frame: OnFrame,
    ) -> Result<Box<dyn Device + '_>, Failure>;
}

/// A core in its run.
pub trait Device {
    /// Sends the next readout, and gives the whole frames that it adds to the capture.
    fn read_out(
        &mut self,
        readout: u32,
        image: &Image,
        on_frame: OnFrame,
    ) -> Result<Vec<u8>, Failure>;
}

/// Which photons a mode finds.
#[derive(Clone, Copy)]
pub struct Rules {
    /// The most pixels of a photon that it sends.
    pub most_pixels: usize,
    /// Whether the threshold decides which pixels add to a photon's energy.
    pub threshold_splits: bool,
    /// How far the level that the core subtracts may be from [`Response::zero`].
    pub zero_error: i32,
    /// The scenario says which shapes count as an event.
    pub has_own_shapes: bool,
}

/// How the core judges a pixel.
#[derive(Clone, Copy)]
pub struct Response {
    /// What it subtracts.
    pub zero: i32,
    pub threshold: i32,
}
