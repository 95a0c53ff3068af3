//! The times that ECSS-E-ST-50-12C bounds.

use crate::harness::Limit;

pub static DISCONNECT: Limit = Limit::new("link timer: disconnect", 727, 1_000);
pub static ERROR_RESET: Limit = Limit::new("link timer: ErrorReset", 5_820, 7_220);
pub static ERROR_WAIT: Limit = Limit::new("link timer: ErrorWait", 11_640, 14_330);
pub static STARTED: Limit = Limit::new("link timer: Started", 11_640, 14_330);
pub static CONNECTING: Limit = Limit::new("link timer: Connecting", 11_640, 14_330);

pub fn all() -> Vec<&'static Limit> {
    vec![
        &DISCONNECT,
        &ERROR_RESET,
        &ERROR_WAIT,
        &STARTED,
        &CONNECTING,
    ]
}
