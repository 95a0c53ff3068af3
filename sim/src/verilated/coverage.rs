//! Verilator's line and toggle counts, summed over many instances.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// In the description of a point that is not under any condition.
const WHOLE_BLOCK: &str = "\x01o\x02block\x01";

/// The sum of the counts of every instance that has been dropped. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Coverage(Arc<Mutex<Sums>>);

#[derive(Debug, Default)]
struct Sums {
    /// By Verilator's description of the point.
    counts: BTreeMap<String, u64>,
    /// An instance that is being dropped has nobody to tell.
    loss: Option<io::Error>,
}

impl Coverage {
    /// Writes the sums in the format that `verilator_coverage` reads. Fails if the counts of an
    /// instance were lost.
    pub fn write(&self, mut file: impl Write) -> io::Result<()> {
        let sums = self.sums();
        if let Some(loss) = &sums.loss {
            return Err(io::Error::other(format!("counts were lost: {loss}")));
        }
        writeln!(file, "# SystemC::Coverage-3")?;
        sums.counts
            .iter()
            .try_for_each(|(point, count)| writeln!(file, "{point} {count}"))
    }

    /// Adds the counts that `dump` writes to the file that it is given.
    ///
    /// What the random state before the first reset did is no coverage. Only whole blocks count
    /// then, since Verilator counts an `always @*` just once, at the start.
    pub(super) fn add(&self, is_after_reset: bool, dump: impl FnOnce(&Path) -> io::Result<()>) {
        let text = tempfile::NamedTempFile::new().and_then(|file| {
            dump(file.path())?;
            fs::read_to_string(file.path())
        });
        let mut sums = self.sums();
        if let Err(loss) = text.and_then(|text| sums.add(&text, is_after_reset)) {
            sums.loss = Some(loss);
        }
    }

    fn sums(&self) -> MutexGuard<'_, Sums> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Sums {
    fn add(&mut self, text: &str, is_after_reset: bool) -> io::Result<()> {
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let (point, count) = line.rsplit_once(' ').unwrap_or_default();
            let count: u64 = count.parse().map_err(io::Error::other)?;
            if is_after_reset || point.contains(WHOLE_BLOCK) {
                *self.counts.entry(point.to_owned()).or_default() += count;
            }
        }
        Ok(())
    }
}
