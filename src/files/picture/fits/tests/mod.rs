//! Small FITS files, made card by card.

mod damage;
mod reading;
mod writing;

use std::collections::HashSet;
use std::io::{Cursor, Write};

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::choice::Choice;
use super::read::{self, Loaded};
use super::{BLOCK, Scale};

const MAX_BYTES: u64 = 1 << 20;
const UNSCALED: Scale = Scale {
    factor: 1.0,
    setting: "scale = ",
};

/// An HDU from `NAME=value` words. Of two with one name, only the first is written.
fn hdu(cards: &str, data: &[u8]) -> Vec<u8> {
    let (mut bytes, mut names) = (Vec::new(), HashSet::new());
    for (name, value) in cards
        .split_whitespace()
        .filter_map(|card| card.split_once('='))
        .filter(|card| names.insert(card.0))
    {
        bytes.extend(
            format!("{name:8}= {value:>20}{:50}", " / a 'comment'")
                .bytes()
                .take(80),
        );
    }
    bytes.extend(b"END");
    bytes.resize(bytes.len().next_multiple_of(BLOCK), b' ');
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(BLOCK), 0);
    bytes
}

fn empty_primary() -> Vec<u8> {
    hdu("SIMPLE=T BITPIX=8 NAXIS=0", &[])
}

/// One row of three samples, unless `changes` says otherwise.
fn plain(changes: &str, data: &[u8]) -> Vec<u8> {
    hdu(
        &format!("SIMPLE=T {changes} BITPIX=8 NAXIS=2 NAXIS1=3 NAXIS2=1"),
        data,
    )
}

const RICE_PIXELS: [u16; 15] = [
    1000, 1001, 1003, 0, 65535, 999, 1000, 1002, 65535, 1, 7, 7, 7, 7, 7,
];

/// `RICE_PIXELS` as Astropy compresses them, in tiles that overhang both edges.
fn rice(changes: &str) -> Vec<u8> {
    let mut data = [6, 0, 4, 6, 3, 10, 3, 13].map(u32::to_be_bytes).concat();
    data.extend([
        131, 232, 41, 16, 209, 0, 128, 0, 27, 8, 128, 7, 0, 128, 7, 0,
    ]);
    let cards = format!(
        "XTENSION='BINTABLE' {changes} BITPIX=8 NAXIS=2 NAXIS1=8 NAXIS2=4 PCOUNT=16 GCOUNT=1 \
         TFIELDS=1 TTYPE1='COMPRESSED_DATA' TFORM1='1PB(6)' ZIMAGE=T ZBITPIX=16 ZNAXIS=2 \
         ZNAXIS1=5 ZNAXIS2=3 ZTILE1=3 ZTILE2=2 ZCMPTYPE='RICE_1' ZNAME1='BLOCKSIZE' ZVAL1=32 \
         ZNAME2='BYTEPIX' ZVAL2=2 BZERO=32768"
    );
    [empty_primary(), hdu(&cards, &data)].concat()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn load(file: &[u8]) -> Result<Loaded> {
    read::load(Cursor::new(file), MAX_BYTES, &Choice::Any, UNSCALED)
}
