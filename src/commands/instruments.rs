//! The table of instruments, which is a command's only way to one.

use std::path::Path;

use anyhow::{Context, Error, Result, anyhow};
use feegate_testbench::{CORES, Core};

use crate::files::format::foreign;
use crate::files::text::{NotText, listed};
use crate::instruments::{acis, epic, hessi, pacs, plato};
use crate::job::{Instrument, Source};

/// The first takes a capture that nothing else claims.
static INSTRUMENTS: &[Instrument] = &[
    plato::INSTRUMENT,
    epic::INSTRUMENT,
    acis::INSTRUMENT,
    hessi::INSTRUMENT,
    pacs::INSTRUMENT,
];

/// The most that `decode --columns` can mean, which is for the longest line of `nfee-flight`.
pub const MOST_COLUMNS: u32 = feegate_icd::plato::flight::map::H_END.field.max() + 1;

/// The cores that `run` and `decode` take, in the order that every command lists them.
pub fn cores() -> Vec<&'static str> {
    let names = CORES.iter().map(Core::name);
    names.filter(|name| of_core(name).is_some()).collect()
}

pub fn of_core(name: &str) -> Option<&'static Instrument> {
    INSTRUMENTS.iter().find(|it| it.cores.contains(&name))
}

pub fn of_capture(path: &Path) -> &'static Instrument {
    let extension = path.extension().map(|it| it.to_ascii_lowercase());
    (INSTRUMENTS.iter())
        .find(|it| Path::new(it.capture).extension() == extension.as_deref())
        .unwrap_or(&INSTRUMENTS[0])
}

/// The instrument whose captures start like this.
pub fn sender(start: &[u8]) -> Option<&'static Instrument> {
    INSTRUMENTS.iter().find(|it| (it.is_capture)(start))
}

/// Says so if a file that should be text is a capture.
pub fn name_capture(error: Error) -> Error {
    let start = error.downcast_ref::<NotText>().map(|it| &it.0);
    match start
        .filter(|it| foreign(it).is_none())
        .and_then(|it| Some(sender(it)?.senders_of(it)))
    {
        Some(cores) => anyhow!(
            "{error}: it looks like a capture of {}; give it to `feegate decode --core {}`",
            cores.join(" or "),
            cores[0]
        ),
        None => error,
    }
}

/// Lends a scenario file to `take`, with the instrument of the core that it names.
pub fn open<T>(path: &Path, take: impl FnOnce(&Instrument, &Source) -> Result<T>) -> Result<T> {
    let keys: Vec<_> = (INSTRUMENTS.iter())
        .flat_map(|it| it.cores.iter().map(|&core| (core, it.keys)))
        .collect();
    Source::open(path, &keys, |source| {
        let instrument = of_core(source.core.name());
        take(instrument.expect("the core is from the table"), source)
    })
    .map_err(name_capture)
}

/// A part of an [`Instrument`] that only some have.
pub struct Feature<T> {
    /// Ends "this core has no".
    pub name: &'static str,
    pub part: fn(&Instrument) -> Option<T>,
}

impl<T> Feature<T> {
    pub fn is_in(&self, core: &str) -> bool {
        of_core(core).and_then(self.part).is_some()
    }

    pub fn of(&self, core: &Core) -> Result<T> {
        of_core(core.name()).and_then(self.part).with_context(|| {
            let mut others = cores();
            others.retain(|other| self.is_in(other));
            let (core, name, others) = (core.name(), self.name, listed(&others));
            format!("{core} has no {name}; this command is for {others}")
        })
    }
}
