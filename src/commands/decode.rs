//! `feegate decode`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::builder::PossibleValuesParser;

use super::instruments;
use crate::job::{Capture, Status};

/// List and check a capture's packets or records, and rebuild its images and events
#[derive(clap::Args)]
pub struct Arguments {
    /// What a core sent: SSDTP2 messages, HBR words (.hbr), ring words (.ring) or packets (.ccsds)
    capture: PathBuf,
    /// The core that sent it [default: the scenario's, or by the capture's extension]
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
        json: arguments.json,
        out: arguments.out.as_deref(),
        columns: arguments.columns,
    };
    let named = arguments.core.as_deref();
    let Some(path) = &arguments.scenario else {
        let instrument = (named.and_then(instruments::of_core))
            .unwrap_or_else(|| instruments::of_capture(capture.path));
        return (instrument.decode)(&capture, None);
    };
    instruments::open(path, |instrument, source| {
        let core = source.core.name();
        if let Some(other) = named.filter(|&named| named != core) {
            bail!(
                "--core is {other}, but {} is for {core}; leave one out",
                path.display()
            );
        }
        (instrument.decode)(&capture, Some(source))
    })
}
