//! When packets are released, and when the CCD has been clocked.

use std::iter;

use feegate_icd::plato::{Camera, Mode, map};
use feegate_model::plato::{Fee, Readout};

use crate::dpu::{Dpu, coordinates, halves, small_fee};

/// 4 rows of 10 pixels and an overscan line. A line takes 100 + 10 × 10 clocks, and 16 pixels fill
/// a packet.
fn timed_fee(camera: Camera) -> Fee {
    let mut fee = small_fee(camera, 4, 10);
    fee.set(map::OVERSCAN, 1_u32);
    fee.set(map::PACKET_LENGTH, 42_u32);
    fee.set(map::PIXEL_PERIOD, 10_u32);
    fee.set(map::LINE_TRANSFER, 100_u32);
    fee
}

fn releases(readout: &Readout) -> Vec<u64> {
    let mut packets = readout.packets(0, coordinates());
    let timed = iter::from_fn(|| packets.next_release().zip(packets.next()));
    timed.map(|(release, _)| release).collect()
}

#[test]
fn a_full_packet_is_released_by_the_next_pixel() {
    let readout = timed_fee(Camera::Normal).start(Mode::Calibration);
    assert_eq!(releases(&readout), [0, 370, 730, 800, 1000]);
    assert_eq!(readout.clocks(), 1000);
}

#[test]
fn a_fast_camera_stores_its_image_first() {
    let readout = timed_fee(Camera::Fast).start(Mode::Calibration);
    assert_eq!(releases(&readout), [0, 770, 1130, 1200, 1400]);
    assert_eq!(readout.clocks(), 1400);
}

#[test]
fn a_dumped_row_takes_only_its_transfer() {
    let mut fee = timed_fee(Camera::Normal);
    fee.set(map::PARTIAL_ROWS, halves(2, 1));
    let readout = fee.start(Mode::PartialReadout);
    assert_eq!(releases(&readout), [0, 470, 600, 800]);
    assert_eq!(readout.clocks(), 800);
}
