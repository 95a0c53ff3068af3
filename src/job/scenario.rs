//! A scenario file, as far as all instruments read it alike.

use std::path::Path;

use anyhow::Result;
use feegate_testbench::Core;

use crate::files::document::{Document, Entry, Table};

/// The newest format that this release reads.
const VERSION: u32 = 1;
const MAX_READOUTS: u32 = 1_000_000;
/// A recording takes some hundreds of bytes for each clock.
const MAX_WAVE_CLOCKS: u32 = 1_000_000;
const DEFAULT_WAVE_CLOCKS: u32 = 50_000;

/// A core, and the keys of its scenarios besides those that all have.
type CoreKeys = (&'static str, &'static [&'static str]);

/// A file whose core is known, and whose keys are those of that core's instrument.
pub struct Source<'a> {
    pub path: &'a Path,
    pub core: &'static Core,
    pub table: Table<'a>,
}

/// The clocks that a waveform shows.
#[derive(Clone, Copy)]
pub struct Span {
    /// The readout from whose beginning `start` counts, or `None` to count from reset.
    pub readout: Option<u32>,
    pub start: u32,
    pub clocks: u32,
}

impl Source<'_> {
    /// Lends the file to `take`, since its entries borrow from its text.
    pub fn open<T>(
        path: &Path,
        cores: &[CoreKeys],
        take: impl FnOnce(&Source) -> Result<T>,
    ) -> Result<T> {
        let document = Document::read(path)?;
        let parsed = document.parse()?;
        let root = document.root(&parsed);
        // First, since a newer file is likely to have keys that are unknown here.
        if let Some(entry) = root.any_table().and_then(|table| table.get("version"))
            && entry.number(1..=u32::MAX)? > VERSION
        {
            return Err(entry.refuse(format!(
                "but this feegate reads scenarios up to version {VERSION}; install a newer feegate"
            )));
        }
        let entry = match root.any_table().and_then(|table| table.get("core")) {
            Some(entry) => entry,
            // A misspelt `core` is best named as that.
            None => {
                let example = format!("{:?}", cores[0].0);
                root.table(&keys(cores))?.require("core", &example)?
            }
        };
        let choices: Vec<_> = (cores.iter())
            .filter_map(|&known| Some((known.0, (Core::named(known.0)?, known))))
            .collect();
        let (core, known) = entry.choice(&choices)?;
        take(&Source {
            path,
            core,
            table: root.table(&keys(&[known]))?,
        })
    }

    pub fn readouts(&self) -> Result<u32> {
        self.table.number_or("readouts", 1..=MAX_READOUTS, 1)
    }

    pub fn span(&self) -> Result<Span> {
        self.span_among(self.readouts()?)
    }

    /// For a run that has so many cycles or steps in place of readouts.
    pub fn span_among(&self, count: u32) -> Result<Span> {
        read_span(self.table.get("wave"), count)
    }

    /// A section with these keys. One that is left out is empty.
    pub fn section(&self, name: &str, keys: &[&str]) -> Result<Table<'_>> {
        let empty = Table {
            whole: self.table.whole,
            entries: Vec::new(),
        };
        (self.table.get(name)).map_or(Ok(empty), |entry| entry.table(keys))
    }
}

fn keys(cores: &[CoreKeys]) -> Vec<&'static str> {
    let mut keys = vec!["version", "core"];
    for key in cores.iter().flat_map(|it| it.1) {
        if !keys.contains(key) {
            keys.push(key);
        }
    }
    keys.push("wave");
    keys
}

fn read_span(section: Option<Entry>, readouts: u32) -> Result<Span> {
    let Some(section) = section else {
        return Ok(Span {
            readout: Some(0),
            start: 0,
            clocks: DEFAULT_WAVE_CLOCKS,
        });
    };
    let table = section.table(&["from", "readout", "start", "clocks"])?;
    let is_from_sync = table.choice_or("from", &[("sync", true), ("reset", false)], true)?;
    if let Some(entry) = table.get("readout").filter(|_| !is_from_sync) {
        return Err(entry.error("`readout` has no meaning with `from = \"reset\"`; remove one"));
    }
    Ok(Span {
        readout: is_from_sync.then_some(table.number_or("readout", 0..=readouts - 1, 0)?),
        start: table.number_or("start", 0..=u32::MAX, 0)?,
        clocks: table.number_or("clocks", 1..=MAX_WAVE_CLOCKS, DEFAULT_WAVE_CLOCKS)?,
    })
}
