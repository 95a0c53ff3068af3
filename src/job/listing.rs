//! What `decode` prints: a table, or one JSON document. Either goes out as it is made.

use std::io::{BufWriter, Write};

use anyhow::Result;
use serde::Serialize;

use super::Status;
use crate::files::output::{Stdout, check_stdout, warn};

/// An entry of a listing. Its JSON is an object with a `type`.
pub trait Line: Serialize {
    /// Its type and its details, for the table.
    fn describe(&self) -> (&'static str, String);
}

/// What an instrument counts for the end of a listing.
pub trait Totals: Default + Serialize {
    fn findings(&mut self) -> &mut Findings;

    /// The lines before the verdict.
    fn describe(&self) -> String;
}

/// Users' scripts read these names.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Finding {
    Problem { code: &'static str, message: String },
    Warning { message: String },
}

impl Line for Finding {
    fn describe(&self) -> (&'static str, String) {
        match self {
            Self::Problem { message, .. } => ("PROBLEM", message.clone()),
            Self::Warning { message } => ("warning", message.clone()),
        }
    }
}

#[derive(Default, Serialize)]
pub struct Findings {
    problems: u64,
    warnings: u64,
    first_problem: Option<String>,
}

impl Findings {
    fn describe(&self) -> String {
        match &self.first_problem {
            Some(first) => format!("problems: {}; the first: {first}\n", self.problems),
            None => "no problems\n".into(),
        }
    }
}

pub struct Listing<T> {
    out: BufWriter<Stdout>,
    is_json: bool,
    is_silent: bool,
    is_empty: bool,
    /// Where in the capture the message in hand starts.
    pub offset: u64,
    pub summary: T,
}

impl<T: Totals> Listing<T> {
    pub fn new(is_json: bool) -> Self {
        Self {
            out: BufWriter::new(Stdout),
            is_json,
            is_silent: false,
            is_empty: true,
            offset: 0,
            summary: T::default(),
        }
    }

    /// For `run`, which reads its own capture and wants only the findings.
    pub fn silent() -> Self {
        Self {
            is_silent: true,
            ..Self::new(false)
        }
    }

    pub fn first_problem(&mut self) -> Option<String> {
        self.summary.findings().first_problem.clone()
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    pub fn problem(&mut self, code: &'static str, message: String) {
        let findings = self.summary.findings();
        findings.problems += 1;
        findings
            .first_problem
            .get_or_insert_with(|| message.clone());
        self.add(&Finding::Problem { code, message });
    }

    /// Goes to standard error, and into the JSON as well.
    pub fn warning(&mut self, message: String) {
        self.summary.findings().warnings += 1;
        self.flush();
        warn!("{message}");
        if self.is_json {
            self.add(&Finding::Warning { message });
        }
    }

    pub fn add(&mut self, entry: &impl Line) {
        #[derive(Serialize)]
        struct Placed<'a, L> {
            offset: u64,
            #[serde(flatten)]
            entry: &'a L,
        }
        if self.is_silent {
            return;
        }
        let (offset, is_first) = (self.offset, std::mem::take(&mut self.is_empty));
        let text = if self.is_json {
            let before = if is_first { "{\"entries\":[\n" } else { ",\n" };
            before.to_owned() + &json(&Placed { offset, entry })
        } else {
            let (name, details) = entry.describe();
            let before = if is_first {
                "    offset  type          details\n"
            } else {
                ""
            };
            format!("{before}{offset:>10}  {name:<12}  {details}\n")
        };
        self.write(&text);
    }

    pub fn flush(&mut self) {
        let _ = self.out.flush();
    }

    /// Prints the summary, and gives the verdict.
    pub fn finish(mut self) -> Result<Status> {
        let text = if self.is_json {
            let before = if self.is_empty { "{\"entries\":[" } else { "" };
            format!("{before}\n],\"summary\":{}}}\n", json(&self.summary))
        } else {
            self.summary.describe() + &self.summary.findings().describe()
        };
        self.write(&text);
        self.flush();
        check_stdout()?;
        Ok(Status::passed_if(self.summary.findings().problems == 0))
    }

    fn write(&mut self, text: &str) {
        // `Stdout` keeps a failure for the end.
        let _ = self.out.write_all(text.as_bytes());
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("names and numbers have a JSON form")
}
