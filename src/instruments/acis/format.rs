//! A capture of the ring.

use anyhow::{Result, ensure};
use feegate_icd::acis::SIDE;
use feegate_icd::acis::mailbox::Parameters;
use feegate_icd::acis::record::{PAIR_VALUE, Record};

use super::SAMPLE_NANOSECONDS;
use super::contents::{self, Layout, SPLIT_THRESHOLD};
use super::{CORE, words};
use crate::files::picture::{Card, Field, Keyword};
use crate::instruments::xray::{Contents, Entry, Format, Review, Role, RowTime, Split};

#[derive(Clone, Default)]
pub struct Ring {
    layout: Layout,
    /// From one used frame's number to the next: the scenario's, or the least seen so far.
    stride: Option<u32>,
    is_stride_given: bool,
    expnum: Option<u32>,
    /// Of the latest exposure, without wrapping.
    microseconds: u64,
    has_guessed_nodes: bool,
    /// Up to the farthest 1 × 3 event so far.
    rows_seen: usize,
}

impl Ring {
    pub fn of(block: &Parameters) -> Self {
        Self {
            layout: Layout {
                block: Some(*block),
                columns: Some(block.ncols as usize),
            },
            stride: Some(block.nskip + 1),
            is_stride_given: true,
            ..Self::default()
        }
    }

    /// In continuous clocking.
    fn row_time(&mut self, records: &[Record]) -> Option<RowTime> {
        let rows = records.iter().filter_map(|record| match record {
            Record::Event1x3 { row, .. } => Some(usize::from(*row) + 1),
            _ => None,
        });
        self.rows_seen = self.rows_seen.max(rows.max()?);
        let (rows, samples) = self.layout.block.map_or((0, SIDE), |block| {
            let nodes = block.quadcode.in_use().len();
            (
                block.nrows as usize,
                nodes * (block.ncols + block.noclk) as usize,
            )
        });
        Some(RowTime {
            rows: rows.max(self.rows_seen),
            seconds: (samples * SAMPLE_NANOSECONDS) as f64 / 1e9,
            is_nominal: true,
        })
    }

    fn check_order(&mut self, before: u32, expnum: u32, review: &mut Review) {
        let step = match expnum.checked_sub(before) {
            Some(0) => return review.problem("repeat", format!("exposure {expnum} comes twice")),
            Some(step) => step,
            None => {
                self.stride = self.stride.filter(|_| self.is_stride_given);
                return review.warning(format!(
                    "exposure {expnum} follows {before}; a new run is taken to start"
                ));
            }
        };
        let follows = format!("exposure {expnum} follows {before}");
        match self.stride {
            None if step > 1 => review.warning(format!(
                "{follows}; nskip is taken to be {}, which only --scenario can confirm",
                step - 1
            )),
            Some(stride) if step > stride => {
                review.problem("gap", format!("{follows}: {} missing", (step - 1) / stride));
            }
            Some(stride) if step < stride => {
                review.problem(
                    "gap",
                    format!("{follows}, but exposures were {stride} apart"),
                );
            }
            _ => {}
        }
        if !self.is_stride_given {
            self.stride = Some(self.stride.map_or(step, |stride| stride.min(step)));
        }
    }
}

impl Format for Ring {
    type Record = Record;

    const CORE: &str = CORE;
    const WORDS: &str = "32-bit ring words, low byte first";
    const WORD_BYTES: usize = words::WORD_BYTES;
    const MOST_RECORD_BYTES: usize = words::MOST_RECORD_BYTES;
    const FRAME: &str = "exposure";
    const TITLES: [&str; 3] = ["EXPNO", "CHIPX", "CHIPY"];
    const FIELDS: &[Field<'static>] = &contents::FIELDS;
    const UNCOMPARED: &[&str] = &["timestamp"];

    fn unaided(columns: Option<u32>) -> Result<Self> {
        let columns = columns.map(|columns| columns as usize);
        ensure!(
            columns <= Some(SIDE / 2),
            "--columns is out of range: a node of {CORE} has up to {}",
            SIDE / 2
        );
        Ok(Self {
            layout: Layout {
                block: None,
                columns,
            },
            ..Self::default()
        })
    }

    fn split(&mut self, bytes: &[u8], is_lost: bool, is_last: bool) -> Split<Record> {
        words::split(bytes, is_lost, is_last)
    }

    fn role(record: &Record) -> Role {
        match record {
            Record::Exposure { .. } => Role::Start,
            Record::ExposureEnd { .. } => Role::End,
            _ => Role::Body,
        }
    }

    fn entry(record: &Record) -> Entry {
        let place =
            |kind, row: &u16, col: &u16| Entry::new(kind).with("row", *row).with("col", *col);
        match record {
            &Record::Exposure {
                expnum,
                timestamp,
                bias0,
                d_oclk,
            } => Entry::new("exposure")
                .with("expnum", expnum)
                .with("timestamp", timestamp)
                .with("bias0", bias0)
                .with("d_oclk", d_oclk),
            &Record::ExposureEnd {
                expnum,
                thresholds,
                parityerrs,
            } => Entry::new("exposure_end")
                .with("expnum", expnum)
                .with("thresholds", thresholds)
                .with("parityerrs", parityerrs),
            Record::Event3x3 { row, col, cells } => place("event_3x3", row, col)
                .with("p", cells.p)
                .with("b", cells.b),
            Record::Event1x3 { row, col, cells } => place("event_1x3", row, col)
                .with("p", cells.p)
                .with("b", cells.b),
            Record::Event5x5 {
                row,
                col,
                cells,
                edge,
            } => place("event_5x5", row, col)
                .with("p", cells.p)
                .with("b", cells.b)
                .with("pe", edge.p)
                .with("be", edge.b),
            Record::Raw { row, p, oc } => Entry::new("raw")
                .with("row", *row)
                .with("p", **p)
                .with("oc", **oc),
            Record::Histogram {
                expfirst,
                explast,
                omin,
                omax,
                omean,
                ovar,
                hist,
            } => Entry::new("histogram")
                .with("expfirst", *expfirst)
                .with("explast", *explast)
                .with("omin", *omin)
                .with("omax", *omax)
                .with("omean", *omean)
                .with("ovar", *ovar)
                .with("hist", &hist[..]),
            &Record::Fiducial { index, val } => Entry::new("fiducial")
                .with("index", index)
                .with("val", PAIR_VALUE.map(|half| half.get(val))),
            Record::Error {
                row,
                col,
                expnum,
                biasval,
            } => place("parity_error", row, col)
                .with("expnum", *expnum)
                .with("biasval", *biasval),
        }
    }

    fn review(&mut self, records: &[Record]) -> Review {
        let mut review = Review::default();
        let mut number = None;
        if let Some(&Record::Exposure {
            expnum, timestamp, ..
        }) = records.first()
        {
            number = Some(expnum);
            // Within a run the 32 bits of a time stamp wrap; between runs the core may be reset.
            self.microseconds = match self.expnum {
                Some(before) if before < expnum => {
                    self.microseconds + u64::from(timestamp.wrapping_sub(self.microseconds as u32))
                }
                _ => timestamp.into(),
            };
            review.time = Some(self.microseconds as f64 / 1e6);
        }
        if let Some(&Record::ExposureEnd {
            expnum, parityerrs, ..
        }) = records.last()
        {
            let started = *number.get_or_insert(expnum);
            if started != expnum {
                review.problem(
                    "frame",
                    format!("exposure {started} ends with the number {expnum}"),
                );
            }
            if parityerrs > 0 {
                review.warning(format!(
                    "exposure {expnum} has {parityerrs} bias values with wrong parity"
                ));
            }
        }
        if let Some((before, expnum)) = self.expnum.zip(number) {
            self.check_order(before, expnum, &mut review);
        }
        if !self.has_guessed_nodes && self.layout.is_guess_for(records) {
            self.has_guessed_nodes = true;
            review.warning(format!(
                "the nodes' overclocks differ, and energies take rows to have {SIDE} columns; if not, give --scenario or --columns"
            ));
        }
        review.row_time = self.row_time(records);
        review.number = number.map_or(self.expnum.map_or(0, |it| u64::from(it) + 1), u64::from);
        self.expnum = number.or(self.expnum);
        review
    }

    fn contents(&self, records: &[Record]) -> Contents {
        contents::of(records, &self.layout)
    }

    fn event_cards() -> Vec<Card> {
        vec![(
            "SPTHRESH",
            Keyword::Integer(SPLIT_THRESHOLD.into()),
            "[adu] least neighbour in PHA and FLTGRADE",
        )]
    }
}
