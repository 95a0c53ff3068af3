//! Which pixels a window list selects, and when it is in error.
//!
//! A pixel reads 0xRRCC for row RR and column CC. Unless a test says otherwise, the image has 16
//! rows and 16 columns, and windows are 2 × 2.

use feegate_icd::plato::packet::Kind::{Image, Overscan};
use feegate_icd::plato::{Camera, Mode, Side, map};
use feegate_model::plato::Fee;

use crate::dpu::{CAMERAS, Dpu, block, halves, housekeeping, pixels, small_fee};

const CLEAN: bool = false;
const LIST_ERROR: bool = true;

fn fee_with(camera: Camera, list: &[u16]) -> Fee {
    let mut fee = small_fee(camera, 16, 16);
    fee.load_list(0, list);
    fee
}

/// The left side's image, and whether the list was in error.
fn read_out(mut fee: Fee) -> (Vec<u16>, bool) {
    let readout = fee.start(Mode::Windowing);
    let list_error = fee.register(map::READOUT_ERRORS) == 0x1_0000;
    (pixels(&readout, 0, Image, Side::Left), list_error)
}

fn normal(list: &[u16]) -> (Vec<u16>, bool) {
    read_out(fee_with(Camera::Normal, list))
}

fn fast(list: &[u16]) -> (Vec<u16>, bool) {
    read_out(fee_with(Camera::Fast, list))
}

/// The pixels of windows that do not overlap, from their first pixels.
fn windows(corners: &[u16]) -> Vec<u16> {
    let mut pixels: Vec<u16> = corners
        .iter()
        .flat_map(|corner| [0, 1, 0x100, 0x101].map(|offset| corner + offset))
        .collect();
    pixels.sort();
    pixels
}

#[test]
fn a_window_has_its_own_side_width_and_height() {
    for (camera, list) in [
        (Camera::Normal, [0x4003, 0xA005]),
        (Camera::Fast, [0xA005, 0x4003]),
    ] {
        let mut fee = fee_with(camera, &list);
        fee.set(map::WINDOW_SIZE, halves(2, 3));
        let readout = fee.start(Mode::Windowing);
        let expected = [0x305, 0x306, 0x307, 0x405, 0x406, 0x407];
        assert_eq!(pixels(&readout, 0, Image, Side::Right), expected);
        assert!(pixels(&readout, 0, Image, Side::Left).is_empty());
    }
}

#[test]
fn a_pixel_under_several_windows_is_sent_once() {
    let expected = (vec![0x101, 0x102, 0x201, 0x202, 0x203, 0x302, 0x303], CLEAN);
    assert_eq!(normal(&[0x4001, 0x8001, 0x8001, 0x4002, 0x8002]), expected);
    assert_eq!(fast(&[0x8001, 0x4001, 0x4001, 0x8002, 0x4002]), expected);
}

#[test]
fn a_window_is_clipped_and_does_not_wrap() {
    let expected = (vec![0x00F, 0x10F, 0xF00, 0xF01, 0xF0F], CLEAN);
    assert_eq!(normal(&[0x4000, 0x800F, 0x400F, 0x8000, 0x800F]), expected);
    assert_eq!(fast(&[0x8000, 0x400F, 0x800F, 0x4000, 0x400F]), expected);
}

#[test]
fn a_window_outside_the_image_is_no_error() {
    let nothing = (vec![], CLEAN);
    assert_eq!(
        normal(&[0x4000, 0x8010, 0x9000, 0x9FFF, 0x4010, 0x8000]),
        nothing
    );
    assert_eq!(
        fast(&[0x8010, 0x4000, 0x8000, 0x4010, 0x6000, 0x7FFF]),
        nothing
    );
}

#[test]
fn only_a_normal_camera_stops_at_a_row_outside_the_image() {
    for outside in [0x4010, 0x6002] {
        let list = [0x4001, 0x8001, outside, 0x0000, 0x4005, 0x8005];
        assert_eq!(normal(&list), (windows(&[0x101]), CLEAN));
        let list = [0x8001, 0x4001, outside, 0x4005];
        assert_eq!(fast(&list), (windows(&[0x101, 0x501]), CLEAN));
    }
}

#[test]
fn position_words_and_invalid_words_leave_the_walk_as_it_was() {
    for (word, error) in [
        (0xC003, CLEAN),
        (0xFFFF, CLEAN),
        (0, LIST_ERROR),
        (0x3FFF, LIST_ERROR),
    ] {
        let expected = (windows(&[0x102]), error);
        assert_eq!(normal(&[word, 0x4001, word, 0x8002]), expected);
        assert_eq!(fast(&[word, 0x8002, word, 0x4001]), expected);
    }
}

#[test]
fn half_a_window_is_an_error_only_at_the_start() {
    let skipped = (windows(&[0x102]), LIST_ERROR);
    assert_eq!(normal(&[0x8008, 0x4001, 0x8002]), skipped);
    assert_eq!(fast(&[0x4008, 0x8002, 0x4001]), skipped);
    let unused = (windows(&[0x102]), CLEAN);
    assert_eq!(normal(&[0x4000, 0x4001, 0x8002, 0x4008]), unused);
    assert_eq!(fast(&[0x8008, 0x8002, 0x4001, 0x8008]), unused);
}

#[test]
fn a_normal_camera_skips_rows_lower_than_the_highest() {
    // Row 4 is above row 2, but still below row 8.
    let list = [
        0x4008, 0x8000, 0x4002, 0x8002, 0x4004, 0x8004, 0x4008, 0x8006,
    ];
    assert_eq!(normal(&list), (windows(&[0x800, 0x806]), LIST_ERROR));
    // A row counts as the highest even without a window.
    assert_eq!(normal(&[0x4008, 0x4002, 0x8002]), (vec![], LIST_ERROR));
    let list = [0x4008, 0x8000, 0x4002, 0x400A, 0x8006];
    assert_eq!(normal(&list), (windows(&[0x800, 0xA06]), CLEAN));
}

#[test]
fn a_skipped_word_is_an_error_even_if_it_lies_outside_the_image() {
    assert_eq!(normal(&[0x8010]), (vec![], LIST_ERROR));
    assert_eq!(fast(&[0x4010]), (vec![], LIST_ERROR));
}

#[test]
fn other_orders_are_no_error() {
    assert_eq!(
        normal(&[0x4001, 0x8008, 0x8002]),
        (windows(&[0x102, 0x108]), CLEAN)
    );
    let list = [0x8008, 0x4009, 0x4001, 0x8002, 0x4005];
    assert_eq!(fast(&list), (windows(&[0x108, 0x502, 0x908]), CLEAN));
}

#[test]
fn a_list_runs_from_its_pointer_for_its_length() {
    let mut fee = fee_with(Camera::Normal, &[0, 0x4001, 0x8002, 0x8008]);
    fee.set(map::WINDOW_POINTER[0], 0x80_0002u32);
    fee.set(map::WINDOW_LENGTH[0], 2u32);
    assert_eq!(read_out(fee), (windows(&[0x102]), CLEAN));
}

#[test]
fn a_list_ends_where_the_memory_does() {
    for (camera, address, list) in [
        (Camera::Normal, 0x8F_FFFC, [0x4001, 0x8002]),
        (Camera::Fast, 0x80_0FFC, [0x8002, 0x4001]),
    ] {
        let mut fee = small_fee(camera, 16, 16);
        fee.load_list_at(0, address, &list);
        fee.set(map::WINDOW_LENGTH[0], 0xF_FFFFu32);
        assert_eq!(read_out(fee), (windows(&[0x102]), CLEAN));
    }
}

#[test]
fn a_lost_row_word_moves_its_windows_to_the_row_before() {
    let mut fee = fee_with(Camera::Normal, &[0x4001, 0x8002, 0x4005, 0x8008]);
    fee.lose_list_word(0x80_0004);
    assert_eq!(read_out(fee), (windows(&[0x102, 0x108]), LIST_ERROR));
}

#[test]
fn each_ccd_has_its_own_list() {
    let mut normal = small_fee(Camera::Normal, 16, 16);
    normal.set(map::CCD_ORDER, 2u32);
    normal.load_list(0, &[0]);
    normal.load_list(2, &[0x4001, 0x8002]);
    assert_eq!(read_out(normal), (windows(&[0x102]), CLEAN));

    let mut fast = small_fee(Camera::Fast, 16, 16);
    fast.load_list(1, &[0x8001, 0x4001]);
    fast.load_list(3, &[0x8003, 0x4003, 0]);
    let readout = fast.start(Mode::Windowing);
    let images = [0, 1, 2, 3].map(|link| pixels(&readout, link, Image, Side::Left));
    assert_eq!(
        images,
        [vec![], windows(&[0x101]), vec![], windows(&[0x303])]
    );
    assert_eq!(fast.register(map::READOUT_ERRORS), 0x1_0000);
}

#[test]
fn only_the_windowing_modes_walk_the_lists() {
    for camera in CAMERAS {
        let errors = [0, 1, 2, 3, 4, 7u32].map(|mode| {
            let mut fee = fee_with(camera, &[0]);
            fee.set(map::MODE, mode);
            fee.sync(false);
            fee.register(map::READOUT_ERRORS)
        });
        assert_eq!(errors, [0, 0, 0x1_0000, 0x1_0000, 0, 0]);
    }
}

#[test]
fn a_list_error_shows_in_the_housekeeping_of_the_next_readout() {
    let mut fee = fee_with(Camera::Normal, &[0]);
    let first = fee.start(Mode::Windowing);
    assert_eq!(housekeeping(&first, 0)[22..26], [0, 0, 0, 0]);
    fee.finish_readout();
    let second = fee.start(Mode::Windowing);
    assert_eq!(housekeeping(&second, 0)[22..26], [0, 1, 0, 0]);
}

#[test]
fn a_normal_camera_sends_whole_overscan_lines_of_both_sides() {
    let mut fee = fee_with(Camera::Normal, &[0x400F, 0x8002]);
    fee.set(map::OVERSCAN, 2u32);
    let readout = fee.start(Mode::Windowing);
    assert_eq!(pixels(&readout, 0, Image, Side::Left), [0xF02, 0xF03]);
    for side in Side::BOTH {
        assert_eq!(pixels(&readout, 0, Overscan, side), block(16..18, 0..16));
    }
}

#[test]
fn a_fast_camera_sends_the_overscan_above_its_windows() {
    let list = [
        0x8001, 0x4000, 0x8002, 0x400F, // Two that share column 2.
        0x8006, 0x4010, // One that starts past the last row.
        0x8009, // No window.
        0x800F, 0x4004, // One that is clipped.
    ];
    let mut fee = fee_with(Camera::Fast, &list);
    fee.set(map::OVERSCAN, 2u32);
    let readout = fee.start(Mode::Windowing);
    let expected = [
        0x1001, 0x1002, 0x1003, 0x100F, 0x1101, 0x1102, 0x1103, 0x110F,
    ];
    assert_eq!(pixels(&readout, 0, Overscan, Side::Left), expected);
    assert!(pixels(&readout, 0, Overscan, Side::Right).is_empty());
}
