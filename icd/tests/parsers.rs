//! The parsers, on known bytes and on seeded random ones.

use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::packet::{Header, Kind};
use feegate_icd::plato::{Camera, Mode, Side};
use feegate_icd::rmap::{self, Reply, Status};
use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::{Decoder, FramingError, MAX_BYTES, Message};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

fn decode(stream: &[u8], piece: usize) -> (Result<Vec<Message>, FramingError>, Decoder) {
    let mut decoder = Decoder::default();
    let mut messages = Vec::new();
    let mut read = |mut bytes: &[u8]| {
        while let Some(message) = decoder.decode(&mut bytes)? {
            messages.push(message);
        }
        Ok(())
    };
    let outcome = stream.chunks(piece).try_for_each(&mut read);
    (outcome.map(|()| messages), decoder)
}

fn frame(flag: u8, length: u64, body: &[u8]) -> Vec<u8> {
    [&[flag, 0, 0, 0], &length.to_be_bytes()[..], body].concat()
}

#[test]
fn frames_have_the_printed_form() {
    assert_eq!(
        Message::Packet(Packet::eep([7])).encode(),
        [1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 7]
    );
    assert_eq!(
        Message::GotTimeCode(63).encode(),
        [0x31, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 63, 0]
    );
}

#[test]
fn a_packet_may_come_in_parts_with_other_frames_between() {
    let stream = [
        frame(2, 2, &[1, 2]),
        frame(0x38, 2, &[9, 0]),
        frame(0x30, 2, &[5, 0]),
        frame(0, 1, &[3]),
        frame(0, 9, &[4, 5]),
    ]
    .concat();
    let (messages, decoder) = decode(&stream, 5);
    assert_eq!(
        messages,
        Ok(vec![
            Message::SendTimeCode(5),
            Message::Packet(Packet::eop([1, 2, 3]))
        ])
    );
    assert!(!decoder.is_between_messages());
    assert_eq!(decoder.into_unfinished_packet(), [4, 5]);
}

#[test]
fn a_bad_frame_is_refused_at_its_header() {
    let error = |stream: Vec<u8>| decode(&stream, 4096).0.unwrap_err();
    assert_eq!(error(frame(0x33, 0, &[])), FramingError::UnknownFlag(0x33));
    assert_eq!(
        error(frame(0, MAX_BYTES as u64 + 1, &[])),
        FramingError::TooLong(1_048_577)
    );
    assert_eq!(
        error([[0, 0, 1].as_slice(), &[0; 9]].concat()),
        FramingError::TooLong(1 << 72)
    );
    assert_eq!(
        error(
            [
                frame(2, MAX_BYTES as u64, &vec![0; MAX_BYTES]),
                frame(0, 1, &[])
            ]
            .concat()
        ),
        FramingError::TooLong(1_048_577)
    );
    assert_eq!(error(frame(0x30, 0, &[])), FramingError::TimeCodeLength(0));
    assert_eq!(
        error([[0, 7].as_slice(), &[0; 10]].concat()),
        FramingError::Reserved(7)
    );
}

#[test]
fn the_crc_is_the_standards() {
    // The header of the first test pattern of ECSS-E-ST-50-52C, annex A.4.
    assert_eq!(
        rmap::crc(&[0xFE, 1, 0x6C, 0, 0x67, 0, 0, 0, 0xA0, 0, 0, 0, 0, 0, 0x10]),
        0x9F
    );
}

fn message() -> impl Strategy<Value = Message> {
    let bytes = || vec(any::<u8>(), 0..300);
    prop_oneof![
        bytes().prop_map(|bytes| Message::Packet(Packet::eop(bytes))),
        bytes().prop_map(|bytes| Message::Packet(Packet::eep(bytes))),
        any::<u8>().prop_map(Message::SendTimeCode),
        any::<u8>().prop_map(Message::GotTimeCode),
    ]
}

prop_compose! {
    fn reply()((initiator, target, transaction) in any::<(u8, u8, u16)>(), instruction in 0..0x40_u8, code in 0..8_u8, data in vec(any::<u8>(), 0..40)) -> Reply {
        let data = if instruction & 0x20 == 0 { data } else { Vec::new() };
        Reply { initiator, instruction, status: Status::from_code(code).unwrap(), target, transaction, data }
    }
}

prop_compose! {
    fn header()(
        (length, last, frame_counter, sequence) in any::<(u16, bool, u16, u16)>(),
        mode in select(&Mode::ALL),
        side in select(&Side::BOTH),
        kind in select(&[Kind::Image, Kind::Overscan, Kind::Housekeeping]),
        ccd in 0..4_u8,
        frame_number in 0..4_u8,
    ) -> Header {
        Header { length, mode, last, side, ccd, frame_number, kind, frame_counter, sequence }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn frames_survive_any_way_of_cutting_the_stream(messages in vec(message(), 0..8), piece in 1..400_usize) {
        let (decoded, decoder) = decode(&messages.iter().flat_map(Message::encode).collect::<Vec<_>>(), piece);
        prop_assert_eq!(decoded, Ok(messages));
        prop_assert!(decoder.is_between_messages());
    }

    #[test]
    fn a_damaged_stream_reads_the_same_in_any_pieces(messages in vec(message(), 1..4), at: Index, byte: u8, piece in 1..40_usize) {
        let mut stream: Vec<_> = messages.iter().flat_map(Message::encode).collect();
        *at.get_mut(&mut stream) = byte;
        prop_assert_eq!(decode(&stream, piece).0, decode(&stream, stream.len()).0);
    }

    #[test]
    fn a_reply_reads_back_and_no_damage_to_it_passes(reply in reply(), at: Index, bit in 0..8_u8) {
        let mut bytes = reply.encode();
        prop_assert_eq!(Reply::parse(&bytes), Ok(reply.clone()));
        prop_assert!(Reply::parse(&bytes[..at.index(bytes.len())]).is_err());
        *at.get_mut(&mut bytes) ^= 1 << bit;
        prop_assert_ne!(Reply::parse(&bytes), Ok(reply));
    }

    #[test]
    fn a_header_reads_back_and_only_from_its_own_bytes(header in header(), at: Index, byte: u8) {
        let mut bytes = header.encode();
        prop_assert_eq!(Header::parse(&bytes), Some(header));
        prop_assert_eq!(Header::parse(&bytes[..at.index(bytes.len())]), None);
        *at.get_mut(&mut bytes) = byte;
        prop_assert!(Header::parse(&bytes).is_none_or(|parsed| parsed.encode() == bytes));
    }

    #[test]
    fn a_list_holds_each_window_once_and_in_order(corners in vec((0..2_usize, 0..2295_u32, 0..2255_u32), 0..60), camera in select(&[Camera::Normal, Camera::Fast])) {
        let windows: Vec<_> = corners.iter().map(|&(side, x, y)| Window { side: Side::BOTH[side], x, y }).collect();
        let leading = if camera == Camera::Normal { list::Y_WORD } else { list::X_WORD };
        let (mut leader, mut pairs) = (0, Vec::new());
        for word in list::words(camera, &windows) {
            if list::IDENTIFIER.get(word.into()) == leading { leader = word } else { pairs.push((leader, word)) }
        }
        prop_assert!(pairs.is_sorted());
        let window = |(a, b): (u16, u16)| (usize::from(a.max(b) >> 13 & 1), u32::from(a.max(b) & 0x1FFF), u32::from(a.min(b) & 0x3FFF));
        let (mut found, mut wanted): (Vec<_>, _) = (pairs.into_iter().map(window).collect(), corners);
        found.sort_unstable();
        wanted.sort_unstable();
        prop_assert_eq!(found, wanted);
    }
}
