//! `feegate decode` for an X-ray core.

use std::io::{BufRead, BufReader};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::compare::Reference;
use super::products::Products;
use super::reader::{Reader, Seen, Sink, looks_like_capture};
use super::start::first_record;
use super::{Format, Frame, Setup};
use crate::files::format::START_BYTES;
use crate::job::listing::{Finding, Findings, Listing, Totals};
use crate::job::{Capture, NoCapture, Source, Status};

/// Users' scripts read these names.
#[derive(Default, Serialize)]
struct Summary {
    records: u64,
    frames: u64,
    events: u64,
    files_written: u64,
    frames_compared: u64,
    wrong_frames: u64,
    #[serde(flatten)]
    findings: Findings,
    first_difference: Option<String>,
}

impl Totals for Summary {
    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    fn describe(&self) -> String {
        let mut text = format!(
            "\nrecords: {}, frames: {}, events: {}, files written: {}\n",
            self.records, self.frames, self.events, self.files_written
        );
        if self.frames_compared > 0 {
            text += &format!(
                "frames compared with the model: {}, wrong: {}\n",
                self.frames_compared, self.wrong_frames
            );
        }
        if let Some(difference) = &self.first_difference {
            text += &format!("first difference: {difference}\n");
        }
        text
    }
}

pub fn run<S: Setup>(capture: &Capture, source: Option<&Source>) -> Result<Status> {
    let setup = source.map(S::read).transpose()?;
    let format =
        (setup.as_ref()).map_or_else(|| Format::unaided(capture.columns), |it| Ok(it.format()))?;
    let size = setup.as_ref().map(S::size);
    let mut decoding = Decoding {
        listing: Listing::new(capture.json),
        reference: (setup.as_ref().zip(source))
            .map(|(setup, source)| Reference::new(setup, source.readouts()?))
            .transpose()?,
        products: capture.out.map(|folder| Products::new(folder, size)),
        latest: None,
    };
    read(capture, format, &mut |offset, seen| {
        decoding.take(offset, seen)
    })?;
    decoding.finish()
}

pub fn is_capture<F: Format>(start: &[u8]) -> bool {
    let is_whole = start.len() < START_BYTES;
    F::unaided(None).is_ok_and(|format| looks_like_capture(format, start, is_whole))
}

fn read<F: Format>(capture: &Capture, format: F, sink: Sink<F::Record>) -> Result<()> {
    let cannot_read = || capture.cannot_read();
    let mut file = BufReader::with_capacity(1 << 16, capture.open()?);
    let mut next = || {
        let bytes = file.fill_buf().with_context(cannot_read)?.to_vec();
        file.consume(bytes.len());
        anyhow::Ok(bytes)
    };
    let mut bytes = Vec::new();
    let is_whole = loop {
        let more = next()?;
        bytes.extend(&more);
        if more.is_empty() || bytes.len() >= START_BYTES {
            break more.is_empty();
        }
    };
    let first = first_record(&format, &bytes, is_whole);
    // A few records at the end of another file may be there by chance.
    let judged = if 2 * first < bytes.len() { first } else { 0 };
    ensure!(
        [0, judged].into_iter().any(|at| looks_like_capture(
            format.clone(),
            &bytes[at..],
            is_whole
        )),
        NoCapture {
            core: F::CORE,
            reason: if bytes.is_empty() {
                "it is empty".into()
            } else {
                "it does not start with that core's records".into()
            },
            wanted: format!("of {}", F::WORDS),
        }
    );
    let mut reader = Reader::after(format, first);
    bytes.drain(..first);
    while !bytes.is_empty() {
        reader.push(&bytes, false, sink)?;
        bytes = next()?;
    }
    reader.finish(sink)
}

struct Decoding<'a, S: Setup> {
    listing: Listing<Summary>,
    reference: Option<Reference<'a, S>>,
    products: Option<Products<'a, S::Format>>,
    /// The number of the latest frame.
    latest: Option<u64>,
}

impl<S: Setup> Decoding<'_, S> {
    fn take(&mut self, offset: u64, seen: Seen<<S::Format as Format>::Record>) -> Result<()> {
        self.listing.offset = offset;
        match seen {
            Seen::Record(record) => {
                self.listing.summary.records += 1;
                self.listing.add(&<S::Format>::entry(record));
            }
            Seen::Finding(Finding::Problem { code, message }) => {
                self.listing.problem(code, message)
            }
            Seen::Finding(Finding::Warning { message }) => self.listing.warning(message),
            Seen::Frame(frame) => self.take_frame(&frame)?,
        }
        Ok(())
    }

    fn take_frame(&mut self, frame: &Frame<<S::Format as Format>::Record>) -> Result<()> {
        let summary = &mut self.listing.summary;
        summary.frames += 1;
        summary.events += frame.contents.events.len() as u64;
        let is_first = self.latest.replace(frame.number).is_none();
        if let Some(products) = &mut self.products {
            products.add(frame)?;
        }
        let Some(reference) = &mut self.reference else {
            return Ok(());
        };
        let starts_late = is_first && reference.starts_before(frame.number)?;
        summary.frames_compared += 1;
        if let Some(difference) = reference.difference(frame)? {
            summary.wrong_frames += 1;
            summary
                .first_difference
                .get_or_insert_with(|| difference.clone());
            self.listing.problem("difference", difference);
        }
        if starts_late {
            self.listing
                .warning("the capture starts after the scenario's first readout".into());
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Status> {
        if let Some((reference, latest)) = self.reference.as_mut().zip(self.latest)
            && reference.goes_on_after(latest)?
        {
            self.listing
                .warning("the capture ends before the scenario's last readout".into());
        }
        if let Some(products) = &mut self.products {
            self.listing.summary.files_written = products.finish()?;
        }
        self.listing.finish()
    }
}
