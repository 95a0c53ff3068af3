//! Syncs, and the packets and times of their frames.

use super::*;

/// The word at 0x14 with `sensor_sel` 3, and the rest as after reset.
const BOTH_SIDES: (u32, u32) = (0x14, 0x3EE0_30D4);

/// The last two bytes of the type word, and the size, of each packet.
fn outline(frame: &Frame) -> Vec<(u8, usize)> {
    packets(frame)
        .iter()
        .map(|packet| (packet[5], packet.len()))
        .collect()
}

fn pixels(frame: &Frame) -> Vec<u16> {
    let packets = packets(frame);
    let pixels = packets[1..]
        .iter()
        .flat_map(|packet| packet[10..].as_chunks().0);
    pixels.copied().map(u16::from_be_bytes).collect()
}

#[test]
fn a_whole_side_has_the_published_packets() {
    let frame = frame(&mut in_mode(5, &[(0, 4539 << 16)]), true);
    let expected = [
        vec![(0x82, 154)],
        vec![(0x40, 32_140); 644],
        vec![(0xC0, 9190)],
        vec![(0x41, 32_140); 4],
        vec![(0xC1, 9190)],
    ];
    assert_eq!(outline(&frame), expected.concat());
    // 90 µs for a line transfer, and 340 ns for a pixel.
    assert_eq!(frame.clocks(), 4540 * (9000 + 2295 * 34));
}

#[test]
fn the_counters_start_at_0_and_show_in_the_header() {
    let mut fee = Fee::new();
    ask_for(&mut fee, 4);
    let syncs = [
        (false, 0, 0),
        (false, 0, 1),
        (true, 1, 0),
        (false, 1, 1),
        (false, 1, 2),
        (false, 1, 3),
        (false, 2, 0),
    ];
    for (time_code, (long, counter, number)) in (0..).zip(syncs) {
        let outcome = fee.sync(long);
        fee.finish_readout();
        assert_eq!(outcome.time_code, time_code);
        let [packet] = &packets(&outcome.readout.unwrap())[..] else {
            panic!("STANDBY sends only housekeeping");
        };
        assert_eq!(
            packet[..10],
            [
                0x50,
                0xF0,
                0,
                144,
                4,
                0x82 | number << 4 | number << 2,
                0,
                counter,
                0,
                0
            ]
        );
        assert_eq!(
            packet[138..146],
            [0, time_code, 0, 1, 0, counter, 0, 4 << 2 | number]
        );
    }
}

#[test]
fn only_two_settings_are_latched_within_a_cycle() {
    let mut fee = in_mode(5, &[(0x00, 0), (0x0C, 1 << 16)]);
    assert_eq!(outline(&frame(&mut fee, true))[1..], [(0xC0, 14)]);
    write(&mut fee, 0x0C, 2 << 16);
    // Side E, and no digitising.
    write(&mut fee, 0x14, 1 << 25 | 2 << 21);
    assert_eq!(outline(&frame(&mut fee, false))[1..], [(0x94, 14)]);
    write(&mut fee, 0x14, 1 << 23 | 2 << 21);
    assert!(!frame(&mut fee, false).is_readout());
    write(&mut fee, BOTH_SIDES.0, BOTH_SIDES.1);
    assert_eq!(
        outline(&frame(&mut fee, true))[1..],
        [(0x80, 16), (0xC0, 16)]
    );
}

#[test]
fn the_sync_after_an_overrun_at_frame_number_0_latches_in_its_place() {
    let mut fee = Fee::new();
    fee.sync(true);
    ask_for(&mut fee, 4);
    assert!(fee.sync(true).readout.is_none());
    fee.finish_readout();
    assert_eq!(read(&mut fee, 0x784, 1), [1 << 16]);
    assert_eq!(frame(&mut fee, false).mode_code(), 4);
    assert_eq!(
        read(&mut fee, 0x780, 2),
        [2 << 16 | 1, 1 << 16 | 4 << 2 | 1]
    );
    ask_for(&mut fee, 0);
    assert_eq!(frame(&mut fee, false).mode_code(), 4);
}

#[test]
fn the_internal_sync_is_long_and_400_ms_slower() {
    let mut fee = in_mode(0, &[(0x10, 2500 << 16), (0x14, 1 << 20)]);
    frame(&mut fee, false);
    assert_eq!(fee.internal_sync_ms(), None);
    frame(&mut fee, true);
    ask_for(&mut fee, 7);
    assert_eq!(fee.internal_sync_ms(), Some(2900));
    assert_eq!(frame(&mut fee, false).ccd(0), 0);
    assert_eq!(fee.internal_sync_ms(), None);
}

#[test]
fn dump_mode_clocks_the_ccd_and_sends_only_housekeeping() {
    let frame = frame(
        &mut in_mode(
            5,
            &[(0, 0), (0x0C, 0x08F6_0000 | 4510), (0x14, 0x0360_0000)],
        ),
        true,
    );
    assert_eq!(
        (packets(&frame).len(), frame.drive().holds_dump_gate),
        (1, true)
    );
    assert_eq!(frame.clocks(), 4511 * 9000 + 2295 * 34);
}

#[test]
fn the_last_packet_leaves_before_the_final_dump() {
    let frame = frame(
        &mut in_mode(5, &[(0, 2 << 16 | 2), (8, 0), (0x0C, 100)]),
        true,
    );
    let mut packets = frame.packets(0, Arc::new(|_, _, _, _| 0));
    packets.next();
    assert_eq!(
        (packets.next_release(), frame.clocks()),
        (Some(3 * 16 + 34), 103 * 16 + 34)
    );
}

#[test]
fn only_the_pattern_survives_a_reversed_clock() {
    for (mode, direction, expected) in [
        (5, 0, [0x2100, 0x2101]),
        (5, 1 << 30, [0, 0]),
        (5, 1 << 31, [0, 0]),
        (1, 1 << 31, [0x4420, 0x4421]),
    ] {
        let mut fee = in_mode(mode, &[(0, 33 << 16 | 33), (0x0C, direction | 1 << 16)]);
        assert_eq!(pixels(&frame(&mut fee, true)), expected);
    }
}

#[test]
fn a_window_is_clipped_to_the_rows_read_and_flagged_at_the_ccds_edge() {
    // 3 × 4 at column 1 of row 8, then a column and a row that may be too far.
    for (x, y, flags) in [(2292, 4506, 0), (2293, 4506, 1), (2292, 4507, 2)] {
        let words = [
            (0, 20 << 16 | 10),
            (0x0C, 2 << 16),
            (0x18, 0x80_0000),
            (0x20, 4 << 22 | 3 << 16 | 4),
        ];
        let mut fee = in_mode(6, &words);
        let list = [0x4008_u16, 0x8001, 0x8000 | x, 0x4000 | y].map(u16::to_be_bytes);
        send(
            &mut fee,
            request::unverified_write(0x80_0000, list.as_flattened()),
        );
        assert_eq!(
            pixels(&frame(&mut fee, true)),
            [0x0A01, 0x0A02, 0x0B01, 0x0B02]
        );
        assert_eq!(read(&mut fee, 0x788, 1), [flags]);
    }
}
