//! The times that the requirements and ECSS-E-ST-50-12C bound.

use feegate_icd::plato::Camera;

use crate::Limit;

/// Up to the last bit that the DPU needs to trust it, two after the time-code itself.
pub static TIME_CODE: Limit = Limit::new("sync to time-code (IF-913)", 0, 1_000);
/// Up to the end of the reply.
pub static REPLY: Limit = Limit::new("request to reply (IF-842)", 0, 10_000_000);
pub static EMERGENCY_STOP: Limit =
    Limit::new("emergency stand-by to last clock (IF-924)", 0, 1_000);
pub static NORMAL_READOUT: Limit = Limit::new("sync to last packet (IF-889)", 0, 6_250_000_000);
pub static FAST_READOUT: Limit = Limit::new("sync to last packet (IF-889)", 0, 2_500_000_000);

pub static DISCONNECT: Limit = Limit::new("link timer: disconnect", 727, 1_000);
pub static ERROR_RESET: Limit = Limit::new("link timer: ErrorReset", 5_820, 7_220);
pub static ERROR_WAIT: Limit = Limit::new("link timer: ErrorWait", 11_640, 14_330);
pub static CONNECTING: Limit = Limit::new("link timer: Connecting", 11_640, 14_330);

pub fn limits(camera: Camera) -> Vec<&'static Limit> {
    let readout = match camera {
        Camera::Normal => &NORMAL_READOUT,
        Camera::Fast => &FAST_READOUT,
    };
    vec![
        &TIME_CODE,
        &REPLY,
        &EMERGENCY_STOP,
        readout,
        &DISCONNECT,
        &ERROR_RESET,
        &ERROR_WAIT,
        &CONNECTING,
    ]
}
