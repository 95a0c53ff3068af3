//! What the readers of packet captures share: the summary, the files, and the model's packets.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use serde::Serialize;

use super::Status;
use super::listing::{self, Findings, Totals};
use crate::files::new_file;
use crate::files::sheet::Sheet;

pub type Listing<C> = listing::Listing<Summary<C>>;

/// What an instrument counts in its packets. Users' scripts read the names.
pub trait Counts: Default + Serialize {
    fn describe(&self) -> String;
}

/// Users' scripts read these names.
#[derive(Default, Serialize)]
pub struct Summary<C> {
    #[serde(flatten)]
    pub counts: C,
    files_written: u64,
    packets_compared: u64,
    #[serde(flatten)]
    findings: Findings,
}

impl<C> Summary<C> {
    pub fn save(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        new_file::save(path, write).map(|()| self.files_written += 1)
    }

    pub fn save_sheet(&mut self, sheet: Sheet) -> Result<()> {
        sheet.finish().map(|()| self.files_written += 1)
    }
}

impl<C: Counts> Totals for Summary<C> {
    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    fn describe(&self) -> String {
        let (counts, files) = (self.counts.describe(), self.files_written);
        let compared = match self.packets_compared {
            0 => String::new(),
            packets => format!("packets compared with the model: {packets}\n"),
        };
        format!("\n{counts}, files written: {files}\n{compared}")
    }
}

/// The packets that the model sends.
pub struct Reference<I> {
    /// `None` without a scenario, and after a difference, since the two may then be out of step.
    expected: Option<I>,
    /// Those of an earlier release, for as long as the capture has them too.
    former: Option<I>,
}

impl<I: Iterator<Item = Vec<u8>>> Reference<I> {
    pub fn new(expected: Option<I>) -> Self {
        Self {
            expected,
            former: None,
        }
    }

    /// A capture may have these instead, from first to last, with a warning.
    pub fn or_former(self, former: Option<I>) -> Self {
        Self { former, ..self }
    }

    /// `found` gives the capture's next packet, and is called only if that is compared.
    pub fn compare(&mut self, found: impl FnOnce() -> Vec<u8>, listing: &mut Listing<impl Counts>) {
        let Some(packets) = &mut self.expected else {
            return;
        };
        let found = found();
        listing.summary.packets_compared += 1;
        (self.former).take_if(|former| former.next().as_ref() != Some(&found));
        let difference = match packets.next() {
            Some(model) if model == found => return,
            _ if self.former.is_some() => {
                self.expected = self.former.take();
                return listing.warning(format!(
                    "from offset {} on, the packets are those that an earlier release of feegate \
                     sends for this scenario, and are compared with those",
                    listing.offset
                ));
            }
            None => "comes after the model's last".into(),
            Some(model) => match found.iter().zip(&model).position(|(a, b)| a != b) {
                Some(at) => format!(
                    "has {:#04x} in its byte {at}, but the model's has {:#04x}",
                    found[at], model[at]
                ),
                None => format!(
                    "has {} bytes, but the model's has {}",
                    found.len(),
                    model.len()
                ),
            },
        };
        let message = format!("the packet at offset {} {difference}", listing.offset);
        listing.problem("difference", message);
        self.expected = None;
    }

    pub fn finish(self, mut listing: Listing<impl Counts>) -> Result<Status> {
        if self.expected.is_some_and(|mut rest| rest.next().is_some()) {
            listing.warning("the capture ends before the scenario's last packet".into());
        }
        listing.finish()
    }
}
