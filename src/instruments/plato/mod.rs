//! PLATO's normal and fast cameras.

mod decode;
mod names;
mod regmap;
mod run;
mod scenario;
mod serve;
mod windows;

use feegate_icd::plato::Profile;
use feegate_testbench::Core;

use crate::job::Instrument;

pub const INSTRUMENT: Instrument = Instrument {
    cores: &["nfee", "ffee", "nfee-flight"],
    keys: &["mode", "readouts", "registers", "windows", "scene"],
    capture: "packets.ssdtp",
    is_capture: decode::is_capture,
    senders: Some(decode::senders),
    plan: run::plan,
    decode: decode::run,
    serve: Some(serve::prepare),
    windows: Some(windows::read),
    regmap: Some(regmap::print),
};

fn profile(core: &Core) -> Profile {
    core.profile().expect("a PLATO core has an interface")
}
