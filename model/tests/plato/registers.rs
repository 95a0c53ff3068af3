//! Reset values, ranges, and the registers that report on the outside world.

use feegate_icd::plato::{Camera, Mode, map};
use feegate_icd::register::Register;
use feegate_icd::spacewire::{LinkError, Packet};
use feegate_model::plato::Fee;

use crate::dpu::{CAMERAS, Dpu, halves, write_words};

fn words(fee: &mut Fee, address: u32, count: u32) -> Vec<u32> {
    let bytes = fee.read(address, 4 * count);
    let (words, _) = bytes.as_chunks();
    words.iter().copied().map(u32::from_be_bytes).collect()
}

#[test]
fn reset_values() {
    for (camera, rows, packet_length, routing, id) in [
        (Camera::Normal, 4510, 18_250, 0xE4, 0x4E46_4545),
        (Camera::Fast, 2255, 128, 0, 0x4646_4545),
    ] {
        let mut expected = vec![0; 0x800 / 4];
        for (address, word) in [
            (0x000, 7),
            (0x100, halves(rows, 2295)),
            (0x108, packet_length),
            (0x10C, 2),
            (0x110, routing),
            (0x114, halves(6, 6)),
            (0x118, halves(99, 0)),
            (0x11C, 33),
            (0x120, 11_000),
            (0x124, 0x80_0000),
            (0x12C, 0x80_0000),
            (0x134, 0x80_0000),
            (0x13C, 0x80_0000),
            (0x700, 7),
            (0x718, id),
        ] {
            expected[address / 4] = word;
        }
        assert_eq!(words(&mut Fee::new(camera), 0, 0x800 / 4), expected);
    }
}

#[track_caller]
fn assert_range(camera: Camera, register: Register, taken: &[u32], refused: &[u32]) {
    let mut fee = Fee::new(camera);
    for &word in taken {
        fee.set(register, word);
        assert_eq!(fee.register(register), word);
    }
    for &word in refused {
        assert_eq!(fee.try_set(register, word), 1, "{word:#x}");
        assert_eq!(Some(&fee.register(register)), taken.last(), "{word:#x}");
    }
}

#[test]
fn ranges_of_both_cameras() {
    for camera in CAMERAS {
        assert_range(camera, map::MODE, &[0, 1, 2, 3, 7, 4], &[5, 6]);
        assert_range(camera, map::SIDE, &[0, 2, 1], &[3]);
        assert_range(camera, map::PIXEL_PERIOD, &[8, 255], &[0, 7, 0x107]);
        assert_range(camera, map::LINE_TRANSFER, &[16, 65_535], &[0, 15]);
        assert_range(
            camera,
            map::WINDOW_SIZE,
            &[halves(2, 32), halves(32, 2)],
            &[halves(1, 6), halves(6, 1), halves(33, 6), halves(6, 33)],
        );
        assert_range(
            camera,
            map::PARTIAL_ROWS,
            &[0, halves(8191, 8191), halves(5, 4)],
            &[halves(4, 5), halves(0x2004, 5)],
        );
    }
}

#[test]
fn ranges_that_differ_by_camera() {
    for (camera, rows, lines, too_many_lines, length, list_end) in [
        (Camera::Normal, 4510, 31, &[][..], 18_250, 0x90_0000),
        (Camera::Fast, 2255, 10, &[11, 31], 128, 0x80_1000),
    ] {
        assert_range(
            camera,
            map::GEOMETRY,
            &[halves(rows, 2295), halves(1, 1)],
            &[
                halves(0, 1),
                halves(1, 0),
                halves(rows + 1, 1),
                halves(1, 2296),
            ],
        );
        assert_range(camera, map::OVERSCAN, &[0, lines], too_many_lines);
        assert_range(
            camera,
            map::PACKET_LENGTH,
            &[length, 42],
            &[40, 43, length + 2],
        );
        for pointer in map::WINDOW_POINTER {
            let refused = [0, 0x7F_FFFE, 0x80_0001, list_end, 0x0180_0000];
            assert_range(camera, pointer, &[0x80_0000, list_end - 2], &refused);
        }
    }
}

#[test]
fn unlisted_bits_are_ignored() {
    for (camera, register, written, read) in [
        (Camera::Normal, map::MODE, 0xFFFF_FFFA, 2),
        (Camera::Normal, map::COMMAND, u32::MAX, 0),
        (Camera::Normal, map::POWER, u32::MAX, 0xF),
        (Camera::Normal, map::GEOMETRY, 0xE005_E006, 0x0005_0006),
        (Camera::Normal, map::CCD_ORDER, u32::MAX, 0xFF),
        (Camera::Normal, map::PARTIAL_ROWS, 0x0005_E004, 0x0005_0004),
        (Camera::Fast, map::TIMECODE_LINK, u32::MAX, 3),
        (Camera::Fast, map::WINDOW_LENGTH[3], u32::MAX, 0xF_FFFF),
    ] {
        let mut fee = Fee::new(camera);
        fee.set(register, written);
        assert_eq!(fee.register(register), read, "{}", register.name);
    }
}

#[test]
fn reads_cross_borders_and_do_not_wrap() {
    let mut fee = Fee::new(Camera::Fast);
    fee.load_list(0, &[0x1234, 0x5678]);
    assert_eq!(words(&mut fee, 0x7F_FFFC, 2), [0, 0x1234_5678]);
    assert_eq!(words(&mut fee, 0x80_1000, 1), [0]);
    assert_eq!(words(&mut fee, 0xFFFF_FFFC, 3), [0; 3]);
    assert!(fee.read(0, 0).is_empty());
}

#[test]
fn link_errors_are_sticky_and_kept_by_link() {
    let mut fee = Fee::new(Camera::Fast);
    fee.note_link_error(0, LinkError::Disconnect);
    fee.note_link_error(0, LinkError::Credit);
    fee.note_link_error(1, LinkError::Parity);
    fee.note_link_error(1, LinkError::Parity);
    fee.note_link_error(2, LinkError::Escape);
    fee.note_link_error(3, LinkError::Sequence);
    assert_eq!(fee.register(map::SPW_ERRORS), 0x0804_0211);
}

#[test]
#[should_panic(expected = "there is no link 1")]
fn a_normal_camera_has_one_link() {
    Fee::new(Camera::Normal).note_link_error(1, LinkError::Parity);
}

#[test]
fn counters_add_up_and_saturate_one_by_one() {
    let mut fee = Fee::new(Camera::Normal);
    for _ in 0..2 {
        fee.note_held_lines(1);
        fee.note_dropped_packets(2);
        fee.note_memory_errors(3, 4);
    }
    assert_eq!(words(&mut fee, 0x710, 2), [0x0002_0004, 0x0008_0006]);
    fee.note_dropped_packets(u32::MAX);
    fee.note_memory_errors(0, 65_528);
    assert_eq!(words(&mut fee, 0x710, 2), [0x0002_FFFF, 0xFFFF_0006]);
}

/// A busy FEE with something in each of its error registers and on its analog inputs.
fn troubled_fee() -> Fee {
    let mut fee = Fee::new(Camera::Normal);
    fee.set_analog(std::array::from_fn(|channel| 0xA0 + channel as u16));
    fee.load_list(0, &[0x8001, 0x4002]);
    fee.start(Mode::Windowing);
    fee.sync(false);
    fee.answer(Packet::eop([0]));
    fee.note_link_error(0, LinkError::Parity);
    fee.note_held_lines(1);
    fee.note_memory_errors(1, 0);
    assert_eq!(words(&mut fee, 0x704, 5), [2, 1, 0x1_0001, 0x1_0000, 1]);
    fee
}

#[test]
fn clearing_errors_touches_nothing_else() {
    let mut fee = troubled_fee();
    let mut expected = fee.read(0, 0x800);
    expected[0x704..0x718].fill(0);
    fee.set(map::COMMAND, 2u32);
    assert_eq!(fee.read(0, 0x800), expected);
}

#[test]
fn reset_keeps_the_list_memory_and_the_analog_inputs() {
    let mut fee = troubled_fee();
    fee.reset();
    assert_eq!(fee.read(0, 0x720), Fee::new(Camera::Normal).read(0, 0x720));
    assert_eq!(words(&mut fee, 0x720, 1), [0x00A0_00A1]);
    assert_eq!(words(&mut fee, 0x73C, 2), [0x00AE_00AF, 0]);
    assert_eq!(words(&mut fee, 0x80_0000, 1), [0x8001_4002]);
    fee.sync(false);
    assert_eq!(fee.register(map::STATUS), 0x0107);
}

#[test]
fn a_lost_word_reads_zero_until_it_is_written() {
    let mut fee = Fee::new(Camera::Fast);
    let write = write_words(0x80_0010, &[0x1111_2222, 0x3333_4444]);
    fee.status_of(&write);
    fee.lose_list_word(0x80_0012);
    fee.lose_list_word(0x80_0014);
    assert_eq!(words(&mut fee, 0x80_0010, 2), [0x1111_0000, 0x0000_4444]);
    assert_eq!(fee.register(map::MEMORY_ERRORS), 0);
    fee.status_of(&write);
    assert_eq!(words(&mut fee, 0x80_0010, 2), [0x1111_2222, 0x3333_4444]);
}

#[test]
#[should_panic(expected = "0x00000010 is not the address of a list word")]
fn only_a_list_word_can_be_lost() {
    Fee::new(Camera::Fast).lose_list_word(0x10);
}
