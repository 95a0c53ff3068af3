//! The files into which results go.

use std::env;
use std::ffi::OsStr;
use std::path::PathBuf;

use anyhow::Result;

use super::results::Results;
use super::{junit, report};
use crate::files::new_file::NewFile;

#[derive(clap::Args)]
pub struct Options {
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the results as the page DIR/index.html
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
}

/// Opened before the work starts, so that a wrong path does not waste it.
pub struct Files {
    junit: Option<NewFile>,
    page: Option<NewFile>,
}

impl Files {
    pub fn create(options: &Options) -> Result<Self> {
        let page = options
            .report
            .as_ref()
            .map(|folder| folder.join("index.html"));
        Ok(Self {
            junit: options.junit.as_deref().map(NewFile::create).transpose()?,
            page: page.as_deref().map(NewFile::create).transpose()?,
        })
    }

    pub fn finish(self, results: &Results) -> Result<()> {
        if let Some(file) = self.junit {
            file.finish(|writer| junit::write(writer, results))?;
        }
        if let Some(file) = self.page {
            let words = env::args_os().skip(1).map(|word| quoted(&word));
            let command = words.fold("feegate".to_owned(), |line, word| line + " " + &word);
            file.finish(|writer| writer.write_all(report::page(results, &command).as_bytes()))?;
        }
        Ok(())
    }
}

/// As one word of a shell command.
pub fn quoted(word: &OsStr) -> String {
    shlex::try_quote(&word.to_string_lossy())
        .unwrap_or_default()
        .into_owned()
}
