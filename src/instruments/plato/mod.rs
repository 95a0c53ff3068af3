//! PLATO's normal and fast cameras.

mod decode;
mod regmap;
mod run;
mod scenario;
mod serve;
mod windows;

use feegate_icd::plato::Camera;
use feegate_testbench::Core;

use crate::job::Instrument;

pub const INSTRUMENT: Instrument = Instrument {
    cores: &["nfee", "ffee"],
    keys: &["mode", "readouts", "registers", "windows", "scene"],
    capture: "packets.ssdtp",
    is_capture: |start| decode::SENDER.is_in(start),
    plan: run::plan,
    decode: decode::run,
    serve: Some(serve::prepare),
    windows: Some(windows::read),
    regmap: Some(regmap::print),
};

fn camera(core: &Core) -> Camera {
    core.camera().expect("a PLATO core is a camera")
}
