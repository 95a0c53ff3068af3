//! The times that the requirements and ECSS-E-ST-50-12C bound.

use feegate_icd::plato::{Camera, Profile};

use crate::harness::Limit;
pub use crate::peers::spacewire::limits::{CONNECTING, DISCONNECT, ERROR_RESET, ERROR_WAIT};

/// Up to the last bit that the DPU needs to trust it, two after the time-code itself.
pub static TIME_CODE: Limit = Limit::new("sync to time-code (IF-913)", 0, 1_000);
/// Up to the end of the reply.
pub static REPLY: Limit = Limit::new("request to reply (IF-842)", 0, 10_000_000);
pub static EMERGENCY_STOP: Limit =
    Limit::new("emergency stand-by to last clock (IF-924)", 0, 1_000);
pub static NORMAL_READOUT: Limit = Limit::new("sync to last packet (IF-889)", 0, 6_250_000_000);
pub static FAST_READOUT: Limit = Limit::new("sync to last packet (IF-889)", 0, 2_500_000_000);
/// Up to the last change of a CCD clock or power pin.
pub static IMMEDIATE_ON: Limit = Limit::new("immediate ON to unpowered CCDs", 0, 1_000);
/// After this, CGSE's DPU gives up.
pub static FLIGHT_READOUT: Limit = Limit::new("sync to last packet", 0, 5_250_000_000);

/// That of the request which ends a readout at once.
pub fn stop(profile: Profile) -> &'static Limit {
    match profile {
        Profile::Draft(_) => &EMERGENCY_STOP,
        Profile::Flight => &IMMEDIATE_ON,
    }
}

pub fn limits(profile: Profile) -> Vec<&'static Limit> {
    let readout = match profile {
        Profile::Draft(Camera::Normal) => &NORMAL_READOUT,
        Profile::Draft(Camera::Fast) => &FAST_READOUT,
        Profile::Flight => &FLIGHT_READOUT,
    };
    vec![
        &TIME_CODE,
        &REPLY,
        stop(profile),
        readout,
        &DISCONNECT,
        &ERROR_RESET,
        &ERROR_WAIT,
        &CONNECTING,
    ]
}
