//! What the flight scenarios share.

use std::ops::Range;

use feegate_icd::plato::Side;
use feegate_icd::plato::flight::Mode;
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::packet::{HEADER_BYTES, Kind};
use feegate_icd::plato::request;
use feegate_icd::spacewire::Packet;

use crate::harness::{Outcome, Parameters, expect_eq, expect_that};
use crate::plato::bench::{Bench, Frame, Setup};

#[rustfmt::skip]
pub const RESET_WORDS: [u32; 27] = [
    0x119D_0000, 0, 0xE40F_A36B, 0x08F6_0000, 0x186A_7D8C, 0x3EA0_30D4,
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    0x7FE7_EF17, 0xFE7E_E7FE, 0x0001_9ACD, 0x005E_5000, 0x0424_1AE9,
    0, 0, 0x0640_0000, 0x03E8_07D0,
];

/// Every scenario that shortens the millisecond has this one, since each costs a Verilator build.
pub const SHORT_MILLISECOND: u64 = 25;
pub const QUICK_SYNC: Parameters = &[("MILLISECOND_CLOCKS", SHORT_MILLISECOND)];

/// Values of `sensor_sel`.
pub const SIDE_F: u32 = 1;
pub const SIDE_E: u32 = 2;
pub const BOTH_SIDES: u32 = 3;

/// Three rows of five pixels, with the shortest transfer.
pub const TINY: Setup = Setup {
    rows: 3,
    columns: 5,
    overscan: 0,
    ..Setup::SMALL
};

/// A picture that a scenario can work out for itself, and that uses every bit of the ADCs.
pub fn scene(ccd: usize, side: Side, row: u32, column: u32) -> u16 {
    let place = (row << 15 | column << 3 | (ccd as u32) << 1 | side as u32) + 1;
    (place.wrapping_mul(0x9E37_79B9) >> 16) as u16
}

/// Shows [`scene`] and asks for `mode`, with both sides of `setup` and then `settings`.
pub fn start(bench: &mut Bench, mode: Mode, setup: Setup, settings: &[(Setting, u32)]) -> Outcome {
    bench.rig().set_scene(scene);
    bench.configure(setup)?;
    bench.set(&[(map::SENSOR_SEL, BOTH_SIDES)])?;
    bench.set(settings)?;
    bench.enter_flight(mode)
}

pub fn rows(first: u32, last: u32) -> [(Setting, u32); 2] {
    [(map::V_START, first), (map::V_END, last)]
}

/// The order that reads this CCD at every frame number.
pub fn only_ccd(ccd: usize) -> (Setting, u32) {
    (map::CCD_READOUT_ORDER, 0x55 * ccd as u32)
}

pub fn frame(bench: &mut Bench, long: bool) -> Outcome<Frame> {
    bench.rig().sync(long)?;
    bench.collect()
}

/// Also gives the clocks from the first line transfer to the last line or pixel, or 0 if no clock
/// moved.
pub fn finish_timed(bench: &mut Bench) -> Outcome<(Frame, u64)> {
    bench.rig().wait_until(|rig| !rig.is_clocking())?;
    let end = bench.rig().cycle();
    let lasted = bench.rig().first_transfer().map_or(0, |start| end - start);
    Ok((bench.collect()?, lasted))
}

/// A readout that must clock so many lines and pixels, with no wait.
pub fn timed_readout(bench: &mut Bench, lines: u32, transfer: u32, pixels: u32) -> Outcome<Frame> {
    bench.sync()?;
    let (frame, lasted) = finish_timed(bench)?;
    let due = u64::from(lines) * u64::from(transfer) + 34 * u64::from(pixels);
    // The last of a period's eight steps starts an eighth before its end.
    let last_step = u64::from(transfer.max(34)).div_ceil(8);
    expect_that!(
        (due - last_step..=due).contains(&lasted),
        "{lines} lines and {pixels} pixels took {lasted} clocks, not {due}"
    );
    Ok(frame)
}

/// The values of `picture` on one side, row by row.
pub fn block(rows: Range<u32>, columns: Range<u32>, picture: impl Fn(u32, u32) -> u16) -> Vec<u16> {
    let places = rows.flat_map(|row| columns.clone().map(move |column| (row, column)));
    places.map(|(row, column)| picture(row, column)).collect()
}

/// The frame has just these whole lines of [`scene`], from the sides in `sensor_sel`.
pub fn expect_lines(frame: &Frame, sensor_sel: u32, rows: Range<u32>, columns: u32) -> Outcome {
    let ccd = frame.headers()[0].ccd.into();
    let image = rows.start..rows.end.min(4510);
    let overscan = rows.start.max(4510)..rows.end;
    for (side, bit) in [(Side::Left, SIDE_E), (Side::Right, SIDE_F)] {
        for (kind, rows) in [(Kind::Image, &image), (Kind::Overscan, &overscan)] {
            let rows = if sensor_sel & bit == 0 {
                0..0
            } else {
                rows.clone()
            };
            let expected = block(rows.clone(), 0..columns, |row, column| {
                scene(ccd, side, row, column)
            });
            let words = frame.words(kind, side);
            expect_that!(
                words == expected,
                "the {} {kind:?} pixels of the {side:?} side are not rows {rows:?}",
                words.len()
            );
        }
    }
    Ok(())
}

/// The frame is the housekeeping packet and no other, in this mode.
pub fn expect_housekeeping_alone(frame: &Frame, mode: Mode) -> Outcome {
    let headers = frame.headers();
    let seen: Vec<_> = headers
        .iter()
        .map(|header| (header.kind, header.mode))
        .collect();
    expect_eq!(seen, [(Kind::Housekeeping, mode.into())]);
    Ok(())
}

/// The four status words in the frame's housekeeping packet.
pub fn status_in(frame: &Frame) -> [u32; 4] {
    let (words, _) = frame.packets[0][HEADER_BYTES + 128..].as_chunks();
    std::array::from_fn(|at| u32::from_be_bytes(words[at]))
}

/// The bytes of each packet of pixels.
pub fn packet_sizes(frame: &Frame) -> Vec<u32> {
    frame.packets[1..]
        .iter()
        .map(|packet| packet.len() as u32)
        .collect()
}

/// Queues a write of a mode code, and does not wait for its reply.
pub fn post_mode(bench: &mut Bench, code: u32) {
    let word = bench.word_with(&[(map::CCD_MODE_CONFIG, code)]);
    let write = request::verified_write(map::CCD_MODE_CONFIG.register.address, word);
    bench.peer().send(Packet::eop(write.encode()));
}
