//! The link end of Herschel PACS's signal processing unit.

mod decode;
mod device;
mod former;
mod names;
mod reader;
mod run;
mod script;
mod serve;

use crate::job::Instrument;

const CORE: &str = "pacs-spu";

pub const INSTRUMENT: Instrument = Instrument {
    cores: &[CORE],
    keys: &["spu", "steps", "seconds"],
    capture: "packets.ssdtp",
    is_capture: |start| decode::SENDER.is_in(start),
    senders: None,
    plan: run::plan,
    decode: decode::run,
    serve: Some(serve::prepare),
    windows: None,
    regmap: None,
};
