//! The ring's words as the BEP reads them.

use feegate_icd::acis::NODES;
use feegate_icd::acis::record::Record;

use crate::harness::{Failure, Outcome, expect_eq};

#[derive(Debug)]
pub struct Exposure {
    pub expnum: u32,
    pub timestamp: u32,
    pub bias0: [u16; NODES],
    pub d_oclk: [i16; NODES],
    /// Those between its first and its last.
    pub records: Vec<Record>,
    pub thresholds: u32,
    pub parityerrs: u32,
}

impl Exposure {
    /// Fails unless the words are whole exposures.
    pub fn parse_all(mut words: &[u32]) -> Outcome<Vec<Self>> {
        let torn = || Failure::Expectation("the ring holds part of an exposure".into());
        let mut records = std::iter::from_fn(|| {
            let record = Record::parse(words)?;
            words = &words[record.kind().words()..];
            Some(record)
        });
        let mut exposures = Vec::new();
        while let Some(start) = records.next() {
            let Record::Exposure {
                expnum,
                timestamp,
                bias0,
                d_oclk,
            } = start
            else {
                return Err(torn());
            };
            let mut between = Vec::new();
            let (thresholds, parityerrs) = loop {
                match records.next().ok_or_else(torn)? {
                    Record::ExposureEnd {
                        expnum: ended,
                        thresholds,
                        parityerrs,
                    } if ended == expnum => break (thresholds, parityerrs),
                    record => between.push(record),
                }
            };
            exposures.push(Self {
                expnum,
                timestamp,
                bias0,
                d_oclk,
                records: between,
                thresholds,
                parityerrs,
            });
        }
        expect_eq!(words.len(), 0);
        Ok(exposures)
    }

    /// The row and column of each event.
    pub fn events(&self) -> Vec<(usize, usize)> {
        let position = |record: &Record| match *record {
            Record::Event3x3 { row, col, .. }
            | Record::Event5x5 { row, col, .. }
            | Record::Event1x3 { row, col, .. } => Some((row.into(), col.into())),
            _ => None,
        };
        self.records.iter().filter_map(position).collect()
    }

    /// The words of [`records`](Self::records).
    pub fn words(&self) -> Vec<u32> {
        self.records.iter().flat_map(Record::encode).collect()
    }
}
