//! What an instrument offers the commands.

use std::path::Path;

use anyhow::Result;
use feegate_testbench::Core;

use super::served::Serve;
use super::{Capture, Plan, Source, Status};

/// Cores that share the keys of their scenarios and the format of their captures.
pub struct Instrument {
    pub cores: &'static [&'static str],
    /// The keys and sections of its scenarios besides `version`, `core` and `[wave]`.
    pub keys: &'static [&'static str],
    /// The capture that `run` writes. `decode` knows the instrument by its extension.
    pub capture: &'static str,
    /// Whether a file that starts with these bytes looks like one of its captures.
    pub is_capture: fn(&[u8]) -> bool,
    /// Which of its cores may have sent such a file, if that can be told.
    pub senders: Option<Senders>,
    pub plan: fn(&Source) -> Result<Plan>,
    pub decode: fn(&Capture, Option<&Source>) -> Result<Status>,
    pub serve: Option<Serve>,
    pub windows: Option<ReadWindows>,
    pub regmap: Option<PrintMap>,
}

pub type Senders = fn(&[u8]) -> &'static [&'static str];
pub type ReadWindows = fn(&Core, &Path) -> Result<Vec<WindowList>>;
pub type PrintMap = fn(&Core, MapFormat) -> String;

impl Instrument {
    /// The cores that may have sent a capture of its own that starts with these bytes.
    pub fn senders_of(&self, start: &[u8]) -> &'static [&'static str] {
        self.senders.map_or(self.cores, |senders| senders(start))
    }
}

/// One CCD's list, and its place in the list memory.
pub struct WindowList {
    pub ccd: usize,
    pub address: u32,
    pub words: Vec<u16>,
    /// What the core calls the list's address and length.
    pub names: [&'static str; 2],
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum MapFormat {
    /// Markdown
    #[default]
    Md,
    /// JSON
    Json,
    /// A C header
    C,
    /// SystemRDL 2.0
    Rdl,
}
