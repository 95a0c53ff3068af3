//! Commands that are carried out, wholly or in part.

use feegate_icd::spacewire::Packet;
use feegate_model::rmap::Access::{Read, Write};

use crate::{REFUSING_ADDRESS, SILENT_ADDRESS, bytes, command, receive, sealed};

const THREE_WORDS: Option<&str> = Some("00000001 00000002 00000003");

#[test]
fn every_write_code_stores_and_only_half_reply() {
    for (instruction, step, has_reply, stores_on_arrival) in [
        (0x60, 0, false, true),
        (0x64, 4, false, true),
        (0x68, 0, true, true),
        (0x6C, 4, true, true),
        (0x70, 0, false, false),
        (0x74, 4, false, false),
        (0x78, 0, true, false),
        (0x7C, 4, true, false),
    ] {
        let response = receive(command(instruction, 8, 8, Some("01020304 05060708")));
        assert_eq!(
            response.accesses,
            [Write(8, 0x0102_0304), Write(8 + step, 0x0506_0708)]
        );
        assert_eq!(response.reply.is_some(), has_reply);
        assert_eq!(response.stores_on_arrival, stores_on_arrival);
        assert_eq!(response.failure, None);
    }
}

#[test]
fn a_read_may_keep_the_last_address() {
    let response = receive(command(0x48, 0xFFFF_FFFC, 8, None));
    assert_eq!(response.accesses, [Read(0xFFFF_FFFC); 2]);
}

#[test]
fn length_0_succeeds_with_no_access() {
    for (instruction, data) in [(0x4C, None), (0x5C, Some("")), (0x7C, Some(""))] {
        let response = receive(command(instruction, 8, 0, data));
        assert_eq!((response.failure, response.accesses), (None, vec![]));
    }
}

#[test]
fn a_reply_path_loses_only_its_leading_zeros() {
    for (field, path) in [
        ("00000000", "00"),
        ("00000102", "0102"),
        ("00010002", "010002"),
        ("00010200", "010200"),
        ("01000000", "01000000"),
    ] {
        let header = format!("fe016d00 {field} 67 1234 0000000000 000000");
        let reply = [bytes(path), sealed(&["67012d00fe 1234"])].concat();
        assert_eq!(
            receive(sealed(&[&header, ""])).reply,
            Some(Packet::eop(reply))
        );
    }
}

#[test]
fn only_an_unverified_write_keeps_the_words_before_a_fault() {
    for (instruction, accesses) in [(0x6C, vec![Write(0, 1), Write(4, 2)]), (0x7C, vec![])] {
        let response = receive(&command(instruction, 0, 12, THREE_WORDS)[..16 + 11]);
        assert_eq!((response.failure, response.accesses), (Some(5), accesses));
    }
}

#[test]
fn only_an_unverified_write_goes_on_and_only_after_a_refusal() {
    for (instruction, second_address, accesses) in [
        (0x6C, REFUSING_ADDRESS, 3),
        (0x7C, REFUSING_ADDRESS, 2),
        (0x6C, SILENT_ADDRESS, 2),
        (0x7C, SILENT_ADDRESS, 2),
    ] {
        let response = receive(command(instruction, second_address - 4, 12, THREE_WORDS));
        assert_eq!(response.failure, Some(1));
        assert_eq!(response.accesses.len(), accesses);
    }
}

#[test]
fn a_read_with_no_answer_ends_with_an_eep() {
    let response = receive(command(0x4C, SILENT_ADDRESS - 4, 12, None));
    let reply = [sealed(&["67010c00fe 1234 00 00000c"]), vec![0; 4]].concat();
    assert_eq!(response.reply, Some(Packet::eep(reply)));
    assert_eq!((response.failure, response.accesses.len()), (Some(1), 2));
}

#[test]
fn a_read_modify_write_that_fails_returns_no_data() {
    for (address, accesses) in [(SILENT_ADDRESS, 1), (REFUSING_ADDRESS, 2)] {
        let response = receive(command(0x5C, address, 8, Some("11111111 ffffffff")));
        let reply = sealed(&["67011c01fe 1234 00 000000", ""]);
        assert_eq!(response.reply, Some(Packet::eop(reply)));
        assert_eq!(response.accesses.len(), accesses);
    }
}
