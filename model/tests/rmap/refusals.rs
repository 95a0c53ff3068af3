//! Which status a bad packet gets.

use feegate_icd::spacewire::Packet;
use feegate_model::rmap::Store;

use crate::{REFUSING_ADDRESS, Ram, SILENT_ADDRESS, TARGET, command, receive, sealed};

#[test]
fn a_packet_without_the_intact_header_of_a_command_is_dropped() {
    let read = command(0x4C, 0, 4, None);
    let mut bad_crc = read.clone();
    bad_crc[15] ^= 1;
    for packet in [
        Packet::eop(&read[..15]),
        Packet::eop(sealed(&["fe024c00 67 1234 0000000000 000004"])),
        Packet::eop(bad_crc),
        Packet::eop(command(0x0C, 0, 4, None)),
        Packet::eep(read),
    ] {
        let response = TARGET.receive(&packet, &mut Ram::default());
        assert_eq!((response.reply, response.failure), (None, Some(0)));
        assert_eq!(response.accesses, []);
    }
    assert_eq!(receive([]).failure, None);
}

/// Each header mends the fault that decided the one before.
#[test]
fn the_first_fault_of_a_header_decides() {
    for (header, status) in [
        ("fd01dc01 67 1234 0100000000 000009", 12),
        ("fe01dc01 67 1234 0100000000 000009", 2),
        ("fe015801 67 1234 0100000000 000009", 2),
        ("fe015c01 67 1234 0100000000 000009", 3),
        ("fe015c00 67 1234 0100000000 000009", 11),
        ("fe017c00 67 1234 0100000000 000011", 9),
        ("fe017c00 67 1234 0100000000 000010", 10),
        ("fe017c00 67 1234 0000000002 000010", 10),
        ("fe017c00 67 1234 0000000000 00000e", 10),
        ("fe017c00 67 1234 00fffffff4 000010", 10),
        ("fe017c00 67 1234 00fffffff0 000010", 5),
        ("fe016c00 67 1234 0000000000 004004", 10),
        ("fe016c00 67 1234 0000000000 004000", 5),
    ] {
        let response = receive(sealed(&[header]));
        assert_eq!(response.failure, Some(status), "{header}");
        assert_eq!(response.reply.unwrap().bytes[3], status, "{header}");
    }
}

#[test]
fn the_guard_sees_a_read_modify_write_as_one_verified_word() {
    let ram = &mut Ram {
        forbidden: Some(Store {
            address: 8,
            length: 4,
            is_verified: true,
            is_incrementing: true,
        }),
        ..Ram::default()
    };
    for (bytes, failure) in [
        (command(0x5C, 8, 8, Some("00000000 00000000")), Some(10)),
        (command(0x7C, 8, 4, Some("00000000")), Some(10)),
        (command(0x78, 8, 4, Some("00000000")), None),
        (command(0x6C, 8, 4, Some("00000000")), None),
        (command(0x4C, 8, 4, None), None),
    ] {
        assert_eq!(TARGET.receive(&Packet::eop(bytes), ram).failure, failure);
    }
}

#[test]
fn a_bad_ending_comes_after_silence_and_before_a_refusal() {
    for (address, statuses) in [(REFUSING_ADDRESS, [7, 5, 6, 4]), (SILENT_ADDRESS, [1; 4])] {
        let mut bad_crc = command(0x6C, address, 4, Some("00000001"));
        bad_crc[20] ^= 1;
        let packets = [
            Packet::eep(&bad_crc[..20]),
            Packet::eop(&bad_crc[..20]),
            Packet::eop([&bad_crc[..], &[0]].concat()),
            Packet::eop(bad_crc),
        ];
        let failures = packets.map(|packet| TARGET.receive(&packet, &mut Ram::default()).failure);
        assert_eq!(failures, statuses.map(Some));
    }
}
