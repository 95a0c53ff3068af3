//! Each reason to drop or refuse a request, in order of priority (IF-935).

use feegate_icd::plato::request::{read, unverified_write, verified_write};
use feegate_icd::plato::{Camera, Mode, map};
use feegate_icd::rmap::{Request, crc};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::Fee;

use crate::dpu::{Dpu, write_words};

const LIST: u32 = 0x80_0000;

fn fee() -> Fee {
    Fee::new(Camera::Normal)
}

fn status(request: Request) -> u8 {
    fee().status_of(&request)
}

fn with(mut request: Request, change: impl FnOnce(&mut Request)) -> Request {
    change(&mut request);
    request
}

fn with_bad_last_byte(request: &Request) -> Vec<u8> {
    let mut bytes = request.encode();
    *bytes.last_mut().unwrap() ^= 1;
    bytes
}

#[track_caller]
fn assert_dropped(packet: Packet) {
    let mut fee = fee();
    assert_eq!(fee.answer(packet), None);
    assert_eq!(fee.register(map::RMAP_ERRORS), 1);
}

#[test]
fn empty_packets_are_not_even_counted() {
    let mut fee = fee();
    assert_eq!(fee.answer(Packet::eop([])), None);
    assert_eq!(fee.answer(Packet::eep([])), None);
    assert_eq!(fee.register(map::RMAP_ERRORS), 0);
}

#[test]
fn a_packet_that_ends_inside_the_header_is_dropped() {
    for (instruction, header_bytes) in [(0x4C, 16), (0x4D, 20), (0x4E, 24), (0x4F, 28)] {
        let bytes = with(read(0, 4), |r| r.instruction = instruction).encode();
        assert_eq!(bytes.len(), header_bytes);
        for cut in 1..header_bytes {
            assert_dropped(Packet::eop(&bytes[..cut]));
            assert_dropped(Packet::eep(&bytes[..cut]));
        }
    }
}

#[test]
fn dropping_comes_before_every_refusal() {
    for target in [0x51, 0x52] {
        let request = with(read(0, 4), |r| r.target = target);

        let mut other_protocol = request.encode();
        other_protocol[1] = 2;
        other_protocol[15] = crc(&other_protocol[..15]);
        assert_dropped(Packet::eop(other_protocol));

        assert_dropped(Packet::eop(with_bad_last_byte(&request)));
        assert_dropped(Packet::eep(request.encode()));
        for instruction in [0x0C, 0x8C] {
            let reply = with(request.clone(), |r| r.instruction = instruction);
            assert_dropped(Packet::eop(reply.encode()));
        }
    }
    assert_dropped(Packet::eep(&verified_write(8, 1u32).encode()[..16]));
}

#[test]
fn mending_one_fault_reveals_the_next() {
    let mut request = Request {
        target: 0x52,
        instruction: 0x78,
        key: 0xD0,
        length: 16_385,
        address: 0x00C,
        ..verified_write(0, 5u32)
    };
    let mut fee = fee();
    let mut cut_short = |request: &Request| fee.answer(Packet::eep(&request.encode()[..18]));
    assert_eq!(cut_short(&request), Some(12));
    request.target = 0x51;
    assert_eq!(cut_short(&request), Some(2));
    request.instruction = 0x7C;
    assert_eq!(cut_short(&request), Some(3));
    request.key = 0xD1;
    assert_eq!(cut_short(&request), Some(6));
    request.length = 3;
    assert_eq!(cut_short(&request), Some(1));
    request.length = 4;
    assert_eq!(cut_short(&request), Some(1));
    request.address = 0;
    assert_eq!(cut_short(&request), Some(7));

    let corrupt = with_bad_last_byte(&request);
    let too_long = [&corrupt[..], &[0x55]].concat();
    assert_eq!(fee.answer(Packet::eop(&corrupt[..18])), Some(5));
    assert_eq!(fee.answer(Packet::eep(too_long.clone())), Some(7));
    assert_eq!(fee.answer(Packet::eop(too_long)), Some(6));
    assert_eq!(fee.answer(Packet::eop(corrupt)), Some(4));
    assert_eq!(fee.status_of(&request), 1);
    assert_eq!(fee.register(map::MODE), 7);
    assert_eq!(fee.try_set(map::MODE, Mode::Windowing), 0);
    assert_eq!(fee.register(map::RMAP_ERRORS), 0x0001_000C);
}

#[test]
fn only_three_instructions_are_known() {
    for instruction in (0x40..=0x7F).chain(0xC0..=0xFF) {
        let request = with(verified_write(8, 0u32), |r| r.instruction = instruction);
        let expected = match instruction {
            0x4C | 0x7C => 0,
            0x6C => 1,
            _ => 2,
        };
        assert_eq!(status(request), expected, "{instruction:#04x}");
    }
}

#[test]
fn a_transfer_has_at_most_16384_bytes() {
    assert_eq!(fee().read(LIST, 16_384).len(), 16_384);
    assert_eq!(status(unverified_write(LIST, &[1; 16_384])), 0);
    assert_eq!(status(unverified_write(LIST, &[1; 16_388])), 6);
    assert_eq!(status(read(LIST, 16_388)), 6);
    assert_eq!(status(read(LIST, 0x01_0004)), 6);
}

#[test]
fn accesses_are_whole_aligned_words() {
    for odd in 1..4 {
        assert_eq!(status(read(odd, 4)), 1);
        assert_eq!(status(read(0, 4 + odd)), 1);
        assert_eq!(status(write_words(LIST + odd, &[0])), 1);
    }
    assert_eq!(status(unverified_write(LIST, &[0; 6])), 1);
    assert_eq!(status(with(read(0, 4), |r| r.extended_address = 1)), 1);
    for words in [&[][..], &[7, 0]] {
        assert_eq!(
            status(with(write_words(0, words), |r| r.instruction = 0x7C)),
            1
        );
    }
}

#[test]
fn a_verified_write_reaches_only_the_critical_registers() {
    assert_eq!(status(verified_write(0x008, 1u32)), 0);
    for address in [0x00C, 0x0FC, 0x104, 0x704, LIST] {
        assert_eq!(status(verified_write(address, 1u32)), 1, "{address:#x}");
    }
}

#[test]
fn an_unverified_write_must_lie_wholly_inside_an_area() {
    for (camera, list_end) in [(Camera::Normal, 0x90_0000), (Camera::Fast, 0x80_1000)] {
        let mut fee = Fee::new(camera);
        for address in [
            0x008,
            0x0FC,
            0x140,
            0x710,
            LIST - 4,
            list_end - 4,
            0xFFFF_FFFC,
        ] {
            let before = fee.read(address, 8);
            let request = write_words(address, &[0x0001_0001; 2]);
            assert_eq!(fee.status_of(&request), 1, "{address:#x}");
            assert_eq!(fee.read(address, 8), before, "{address:#x}");
        }
        assert_eq!(fee.status_of(&write_words(0x140, &[1])), 0);
        assert_eq!(fee.status_of(&write_words(list_end - 4, &[0x0102_0304])), 0);
        assert_eq!(fee.read(list_end - 4, 8), [1, 2, 3, 4, 0, 0, 0, 0]);
    }
}

#[test]
fn a_write_of_nothing_needs_an_address_in_an_area_and_its_crc() {
    for (address, expected) in [
        (0x100, 0),
        (0x140, 0),
        (0x144, 1),
        (LIST, 0),
        (0x90_0000, 1),
    ] {
        assert_eq!(status(write_words(address, &[])), expected, "{address:#x}");
    }
    let request = write_words(LIST, &[]);
    assert_eq!(fee().answer(Packet::eop(&request.encode()[..16])), Some(5));
    assert_eq!(
        fee().answer(Packet::eop(with_bad_last_byte(&request))),
        Some(4)
    );
}

#[test]
fn a_read_has_nothing_after_its_header() {
    let bytes = [read(0, 4).encode(), vec![0]].concat();
    assert_eq!(fee().answer(Packet::eop(bytes.clone())), Some(6));
    assert_eq!(fee().answer(Packet::eep(bytes)), Some(7));
}

#[test]
fn a_refused_verified_write_has_no_effect() {
    for (address, word) in [(0x000, 7u32), (0x004, 3), (0x008, 0xF)] {
        let mut fee = fee();
        fee.start(Mode::Calibration);
        let request = verified_write(address, word);
        let bytes = request.encode();
        for (packet, expected) in [
            (Packet::eep(bytes.clone()), 7),
            (Packet::eop(&bytes[..20]), 5),
            (Packet::eop([&bytes[..], &[0]].concat()), 6),
            (Packet::eop(with_bad_last_byte(&request)), 4),
        ] {
            let response = fee.receive(&packet);
            assert_eq!(response.reply.unwrap().status as u8, expected);
            assert!(!response.emergency_stand_by);
        }
        assert_eq!(fee.read(0, 12), [0; 12]);
        assert_eq!(fee.register(map::RMAP_ERRORS), 0x0004_0004);
    }
}

#[test]
fn an_unverified_write_stores_the_whole_words_that_arrived() {
    let request = unverified_write(LIST, &[1, 2, 3, 4, 5, 6, 7, 8]);
    let bytes = request.encode();
    let wrong_key = with(request.clone(), |r| r.key = 0);
    for (packet, expected, bytes_stored) in [
        (Packet::eop(&bytes[..19]), 5, 0),
        (Packet::eop(&bytes[..20]), 5, 4),
        (Packet::eep(&bytes[..23]), 7, 4),
        (Packet::eop(&bytes[..24]), 5, 8),
        (Packet::eop(with_bad_last_byte(&request)), 4, 8),
        (Packet::eop([&bytes[..], &[9; 8]].concat()), 6, 8),
        (Packet::eop(wrong_key.encode()), 3, 0),
    ] {
        let mut fee = fee();
        assert_eq!(fee.answer(packet), Some(expected));
        let mut memory = request.data[..bytes_stored].to_vec();
        memory.resize(16, 0);
        assert_eq!(fee.read(LIST, 16), memory);
    }
}

#[test]
fn a_value_out_of_range_does_not_stop_its_neighbours() {
    let request = write_words(0x104, &[3, 41, 1]);
    for (bytes, expected) in [(request.encode(), 1), (with_bad_last_byte(&request), 4)] {
        let mut fee = fee();
        assert_eq!(fee.answer(Packet::eop(bytes)), Some(expected));
        assert_eq!(hex::encode(fee.read(0x104, 12)), "000000030000474a00000001");
    }
}

#[test]
fn a_reply_copies_from_its_request_and_carries_no_path() {
    let reply_to = |instruction| {
        let request = Request {
            target: 0xFE,
            instruction,
            initiator: 0x67,
            transaction: 0xBEEF,
            ..verified_write(0, 0u32)
        };
        let response = fee().receive(&Packet::eop(request.encode()));
        response.reply.unwrap().encode()
    };
    let write_form = [0x67, 1, 0x3E, 12, 0x51, 0xBE, 0xEF];
    assert_eq!(
        reply_to(0xFE),
        [&write_form[..], &[crc(&write_form)]].concat()
    );
    let read_form = [0x67, 1, 0x1D, 12, 0x51, 0xBE, 0xEF, 0, 0, 0, 0];
    assert_eq!(
        reply_to(0x5D),
        [&read_form[..], &[crc(&read_form), 0]].concat()
    );
}

#[test]
fn drops_and_successes_leave_the_last_status() {
    let mut fee = fee();
    fee.status_of(&with(read(0, 4), |r| r.key = 0));
    fee.answer(Packet::eop([0x51]));
    assert_eq!(fee.read(0x708, 4), [0, 3, 0, 2]);
    for _ in 0..70_000 {
        fee.answer(Packet::eop([0x51]));
    }
    assert_eq!(fee.register(map::RMAP_ERRORS), 0x0003_FFFF);
}
