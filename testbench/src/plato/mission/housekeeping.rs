//! The words of a housekeeping packet that differ from frame to frame, or report errors.

use feegate_icd::plato::packet::HEADER_BYTES;
use feegate_icd::plato::{Profile, flight, map};
use feegate_icd::register::{Field, Register};

/// Gives the counters and the error reports in a housekeeping packet their `planned` values, and
/// tells whether an error was reported.
pub fn level_out(profile: Profile, packet: &mut [u8], planned: &[u8]) -> bool {
    if packet.len() != planned.len() {
        return false;
    }
    let mut differs = |(register, mask): (Register, u32)| {
        let at = HEADER_BYTES + (register.address - map::HOUSEKEEPING.start) as usize;
        let mut wrong = 0;
        for (at, mask) in (at..).zip(mask.to_be_bytes()) {
            let bits = (packet[at] ^ planned[at]) & mask;
            packet[at] ^= bits;
            wrong |= bits;
        }
        wrong != 0
    };
    let of = |register, field: Field| (register, field.mask());
    let setting = |it: flight::map::Setting| of(it.register, it.field);
    let (counters, errors) = match profile {
        Profile::Draft(_) => (
            vec![
                of(map::STATUS, map::field::TIME_CODE),
                of(map::STATUS, map::field::FRAME_COUNTER),
                of(map::FLOW, map::field::HELD_LINES),
            ],
            vec![
                (map::SPW_ERRORS, !0),
                (map::RMAP_ERRORS, !0),
                (map::READOUT_ERRORS, !0),
                (map::MEMORY_ERRORS, !0),
                of(map::FLOW, map::field::DROPPED_PACKETS),
            ],
        ),
        Profile::Flight => (
            [flight::map::SPW_TIMECODE, flight::map::FRAME_COUNTER]
                .map(setting)
                .into(),
            [
                flight::map::ERROR_FLAGS,
                flight::map::RMAP_TARGET_INDICATE,
                flight::map::RMAP_TARGET_STATUS,
                flight::map::SPW_LINK_DISCONNECT,
                flight::map::SPW_PARITY_ERROR,
                flight::map::SPW_CREDIT_ERROR,
                flight::map::SPW_LINK_ESCAPE_ERROR,
            ]
            .map(setting)
            .into(),
        ),
    };
    counters
        .into_iter()
        .for_each(|counter| _ = differs(counter));
    errors
        .into_iter()
        .map(differs)
        .filter(|&is_set| is_set)
        .count()
        > 0
}
