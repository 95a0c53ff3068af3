//! The times that the manual and `docs/epic-edu.md` bound.

use crate::harness::Limit;

pub static LBR_BIT: Limit = Limit::new("LBR bit (9600 baud ± 1 %)", 103_125, 105_208);
pub static ACKNOWLEDGE: Limit = Limit::new("LBR t2: command to acknowledge", 200_000, 80_000_000);
pub static RESPONSE: Limit = Limit::new("LBR t4: acknowledge to response", 200_000, 6_000_000_000);
pub static NEXT_BYTE: Limit = Limit::new("LBR t5: byte to byte", 100_000, 100_000_000);
/// Longer than the 100 ms that t1 lets a sender pause.
pub static TIME_OUT: Limit = Limit::new("LBR time-out to its answer", 106_000_000, 107_000_000);
pub static SLOW_PERIOD: Limit = Limit::new("HBR period at 500 kHz", 2000, 2000);
pub static FAST_PERIOD: Limit = Limit::new("HBR period at 5 MHz", 200, 200);

pub fn limits() -> Vec<&'static Limit> {
    vec![
        &LBR_BIT,
        &ACKNOWLEDGE,
        &RESPONSE,
        &NEXT_BYTE,
        &TIME_OUT,
        &SLOW_PERIOD,
        &FAST_PERIOD,
    ]
}
