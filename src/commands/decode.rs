//! `feegate decode`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::builder::PossibleValuesParser;

use super::instruments;
use crate::files::format::{foreign, is_wrapper};
use crate::files::output::warn;
use crate::job::{Capture, Instrument, NoCapture, Source, Status};

/// List and check a capture's packets or records, and rebuild its images and events
#[derive(clap::Args)]
pub struct Arguments {
    /// What a core sent: SSDTP2 messages, HBR words (.hbr), ring words (.ring) or packets (.ccsds)
    capture: PathBuf,
    /// The core that sent it [default: the scenario's, or by the capture's extension and packets]
    #[arg(long, value_parser = PossibleValuesParser::new(instruments::cores()))]
    core: Option<String>,
    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
    /// Compare the capture with the model, set up by this scenario
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// Write the rebuilt images, events and entities into DIR
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The columns of one side or node, to rebuild without a scenario
    #[arg(long, value_name = "N", requires = "out", conflicts_with = "scenario",
          value_parser = clap::value_parser!(u32).range(1..=i64::from(instruments::MOST_COLUMNS)))]
    columns: Option<u32>,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let capture = Capture {
        path: &arguments.capture,
        core: arguments.core.as_deref(),
        json: arguments.json,
        out: arguments.out.as_deref(),
        columns: arguments.columns,
        start: Default::default(),
    };
    let named = capture.core;
    let Some(path) = &arguments.scenario else {
        let instrument = (named.and_then(instruments::of_core))
            .unwrap_or_else(|| instruments::of_capture(capture.path));
        return decode(instrument, &capture, None);
    };
    instruments::open(path, |instrument, source| {
        let core = source.core.name();
        if let Some(other) = named.filter(|&named| named != core) {
            bail!(
                "--core is {other}, but {} is for {core}; leave one out",
                path.display()
            );
        }
        decode(instrument, &capture, Some(source))
    })
}

/// If the file proves to be something else, says what.
fn decode(instrument: &Instrument, capture: &Capture, source: Option<&Source>) -> Result<Status> {
    let outcome = (instrument.decode)(capture, source);
    let (path, start) = (capture.path.display(), capture.start.borrow());
    match outcome.map_err(anyhow::Error::downcast::<NoCapture>) {
        Ok(Status::CheckFailed) if is_wrapper(&start) || !(instrument.is_capture)(&start) => {
            if let Some(format) = other_format(instrument, &start) {
                warn!("the problems may come from the format of {path}: {format}");
            }
            Ok(Status::CheckFailed)
        }
        Ok(status) => Ok(status),
        Err(Ok(refusal)) => {
            let format = other_format(instrument, &start).unwrap_or_else(|| refusal.to_string());
            bail!("{path} is not a capture of {}: {format}", refusal.core)
        }
        Err(Err(error)) => Err(error),
    }
}

fn other_format(instrument: &Instrument, start: &[u8]) -> Option<String> {
    let is_printed = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    let is_text = !start.is_empty() && start.iter().all(is_printed);
    let text =
        "it is text; give the bytes that the core sent, or turn a hex dump into them with `xxd -r`";
    let sender = || {
        let cores = instruments::sender(start)
            .filter(|it| it.cores != instrument.cores)?
            .senders_of(start);
        Some(format!(
            "it looks like a capture of {}; decode it with --core {}",
            cores.join(" or "),
            cores[0]
        ))
    };
    foreign(start)
        .or_else(|| is_text.then(|| text.into()))
        .or_else(sender)
}
