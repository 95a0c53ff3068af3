//! What packets hold, and the order of their release (IF-886).

use std::sync::Arc;

use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Camera, Mode, Side, map};
use feegate_model::plato::{Fee, Readout};

use crate::dpu::{
    CAMERAS, Dpu, block, coordinates, data_packets, halves, housekeeping, pixels, small_fee, split,
};

/// A word for each data packet: its side, in lower case for overscan, its number of pixels, and a
/// full stop for the last flag.
fn outline(readout: &Readout) -> String {
    let words: Vec<String> = (1..)
        .zip(data_packets(readout, 0))
        .map(|(sequence, (header, pixels))| {
            assert_eq!(header.sequence, sequence);
            let letter = [['L', 'R'], ['l', 'r']][header.kind as usize][header.side as usize];
            let last = if header.last { "." } else { "" };
            format!("{letter}{}{last}", pixels.len())
        })
        .collect();
    words.join(" ")
}

/// The outline of a normal camera's windows, in packets of 16 pixels.
fn windowed(height: u32, width: u32, list: &[u16]) -> String {
    let mut fee = small_fee(Camera::Normal, 32, 32);
    fee.set(map::WINDOW_SIZE, halves(height, width));
    fee.load_list(0, list);
    outline(&fee.start(Mode::Windowing))
}

#[test]
fn housekeeping_is_whole_even_if_packets_are_shorter() {
    let mut fee = small_fee(Camera::Normal, 1, 1);
    for _ in 0..6 {
        fee.sync(false);
    }
    fee.set(map::CCD_ORDER, 0x30u32);
    fee.set_analog(std::array::from_fn(|channel| 0xA000 + channel as u16));
    fee.note_dropped_packets(5);
    let expected = concat!(
        "50f0 0040 04ba 0001 0000",
        "0001072c 00000000 00000000 00000000 00000005 00000000 4e464545 00000000",
        "a000a001 a002a003 a004a005 a006a007 a008a009 a00aa00b a00ca00d a00ea00f",
    );
    let packet = housekeeping(&fee.start(Mode::PartialReadout), 0);
    assert_eq!(hex::encode(packet), expected.replace(' ', ""));
}

#[test]
fn each_link_of_a_fast_camera_has_its_own_ccd_and_sequence() {
    let mut fee = small_fee(Camera::Fast, 1, 1);
    fee.sync(false);
    let readout = fee.start(Mode::Calibration);
    let scene = Arc::new(|ccd: usize, side: Side, _: u32, _: u32| (ccd << 8) as u16 | side as u16);
    for (link, housekeeping_header, image) in [
        (0, "50f00040008200010000", "50f0000200c0000100010001"),
        (1, "50f00040009200010000", "50f0000200d0000100010101"),
        (2, "50f0004000a200010000", "50f0000200e0000100010201"),
        (3, "50f0004000b200010000", "50f0000200f0000100010301"),
    ] {
        assert_eq!(readout.ccd(link), link);
        let packets: Vec<_> = readout
            .packets(link, scene.clone())
            .map(hex::encode)
            .collect();
        assert_eq!(packets[0][..20], *housekeeping_header);
        assert_eq!(packets[1..], [image]);
    }
}

#[test]
#[should_panic(expected = "there is no link 1")]
fn a_normal_camera_has_packets_for_one_link() {
    let readout = Fee::new(Camera::Normal).start(Mode::Calibration);
    readout.packets(1, coordinates());
}

#[test]
fn the_pattern_replaces_the_scene_in_image_and_overscan() {
    let mut fee = small_fee(Camera::Fast, 34, 36);
    for _ in 0..12 {
        fee.sync(false);
    }
    fee.set(map::OVERSCAN, 1u32);
    fee.load_list(2, &[0xA01F, 0x4021]);
    let readout = fee.start(Mode::WindowingPattern);
    // Time-code 13, CCD 2, right: 101 10 1. Then rows 33 and 34, columns 31 and 32, modulo 32.
    assert_eq!(
        pixels(&readout, 2, Kind::Image, Side::Right),
        [0xB43F, 0xB420]
    );
    assert_eq!(
        pixels(&readout, 2, Kind::Overscan, Side::Right),
        [0xB45F, 0xB440]
    );
}

#[test]
fn calibration_fills_packets_across_line_ends() {
    for camera in CAMERAS {
        let mut fee = small_fee(camera, 5, 7);
        fee.set(map::OVERSCAN, 3u32);
        let readout = fee.start(Mode::Calibration);
        assert_eq!(outline(&readout), "L16 L16 L3. l16 l5.");
        assert_eq!(
            pixels(&readout, 0, Kind::Image, Side::Left),
            block(0..5, 0..7)
        );
        assert_eq!(
            pixels(&readout, 0, Kind::Overscan, Side::Left),
            block(5..8, 0..7)
        );
    }
}

#[test]
fn a_full_packet_can_be_the_last() {
    let mut fee = small_fee(Camera::Normal, 2, 16);
    fee.set(map::OVERSCAN, 1u32);
    assert_eq!(outline(&fee.start(Mode::Calibration)), "L16 L16. l16.");
}

#[test]
fn the_side_is_fixed_or_follows_the_frame_counter() {
    for (camera, side, expected) in [
        (Camera::Normal, 0u32, "LLLLLLLLL"),
        (Camera::Normal, 1, "RRRRRRRRR"),
        (Camera::Normal, 2, "LLLLRRRRL"),
        (Camera::Fast, 2, "LRLRLRLRL"),
    ] {
        let mut fee = small_fee(camera, 1, 1);
        fee.set(map::SIDE, side);
        for letter in expected.chars() {
            let readout = fee.start(Mode::CalibrationPattern);
            assert_eq!(outline(&readout), format!("{letter}1."));
            fee.finish_readout();
        }
    }
}

#[test]
fn partial_readout_keeps_the_rows_asked_for_and_all_the_overscan() {
    for (first, last, rows) in [(2, 4, 2..5), (3, 3, 3..4), (6, 8, 6..8), (9, 99, 0..0)] {
        let mut fee = small_fee(Camera::Fast, 8, 3);
        fee.set(map::SIDE, 1u32);
        fee.set(map::OVERSCAN, 2u32);
        fee.set(map::PARTIAL_ROWS, halves(last, first));
        let readout = fee.start(Mode::PartialReadout);
        assert_eq!(
            pixels(&readout, 0, Kind::Image, Side::Right),
            block(rows, 0..3)
        );
        assert_eq!(
            pixels(&readout, 0, Kind::Overscan, Side::Right),
            block(8..10, 0..3)
        );
    }
}

#[test]
fn a_side_with_no_pixels_sends_nothing() {
    assert_eq!(windowed(2, 2, &[]), "");
    assert_eq!(windowed(2, 2, &[0x4000, 0xA000]), "R4.");
}

#[test]
fn left_goes_first_on_a_tie() {
    assert_eq!(
        windowed(6, 6, &[0x4000, 0xA003, 0x8003]),
        "L16 R16 L16 R16 L4. R4."
    );
}

#[test]
fn one_column_earlier_is_no_tie() {
    assert_eq!(
        windowed(6, 6, &[0x4000, 0x8003, 0xA002]),
        "R16 L16 R16 L16 L4. R4."
    );
}

#[test]
fn an_earlier_row_beats_an_earlier_column() {
    let list = [0x4000, 0xA014, 0x4001, 0x8000];
    assert_eq!(windowed(5, 4, &list), "R16 L16 L4. R4.");
}

#[test]
fn a_full_packet_waits_for_the_next_pixel_of_its_side() {
    // The left packet is full in row 3 and released in row 20; the right one in rows 8 and 10.
    let list = [
        0x4000, 0x8000, 0x4005, 0xA000, 0x400A, 0xA000, 0x4014, 0x8000,
    ];
    assert_eq!(windowed(4, 4, &list), "R16 L16 L16. R16.");
    // With no next pixel it waits for the end of the image.
    assert_eq!(windowed(4, 4, &list[..6]), "R16 L16. R16.");
}

#[test]
fn the_last_pixel_of_the_image_comes_before_its_end() {
    let mut fee = small_fee(Camera::Normal, 1, 17);
    fee.set(map::WINDOW_SIZE, halves(2, 17));
    fee.set(map::OVERSCAN, 1u32);
    fee.load_list(0, &[0x4000, 0x8001, 0xA000]);
    assert_eq!(
        outline(&fee.start(Mode::Windowing)),
        "R16 L16. R1. l16 r16 l1. r1."
    );
}

#[test]
fn the_sequence_counter_wraps() {
    let mut fee = small_fee(Camera::Normal, 513, 2048);
    let packets = fee.start(Mode::Calibration).packets(0, coordinates());
    let sequences: Vec<u16> = packets.map(|packet| split(&packet).0.sequence).collect();
    assert_eq!(sequences.len(), 1 + 513 * 128);
    assert_eq!(sequences[65_534..65_538], [65_534, 65_535, 0, 1]);
}
