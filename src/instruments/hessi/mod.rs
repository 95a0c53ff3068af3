//! The aspect data processor of HESSI.

mod check;
mod decode;
mod device;
mod framing;
mod images;
mod jobs;
mod limbs;
mod listing;
mod reader;
mod run;
mod settings;

use feegate_icd::hessi::SECOND;
use feegate_icd::hessi::packet::Packet;

use crate::job::Instrument;

const CORE: &str = "hessi-adp";

pub const INSTRUMENT: Instrument = Instrument {
    cores: &[CORE],
    keys: &[
        "cycles",
        "thresholds",
        "hot_pixels",
        "commands",
        "parameters",
        "scene",
    ],
    capture: "capture.ccsds",
    is_capture: framing::has_packet,
    senders: None,
    plan: run::plan,
    decode: decode::run,
    serve: None,
    windows: None,
    regmap: None,
};

/// A packet as a capture has it.
fn bytes(packet: &Packet) -> Vec<u8> {
    packet
        .encode()
        .into_iter()
        .flat_map(u16::to_be_bytes)
        .collect()
}

/// Exact, since a time has 48 bits.
fn seconds(time: u64) -> f64 {
    time as f64 / SECOND as f64
}
