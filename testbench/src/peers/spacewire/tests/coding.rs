//! Coding against bit patterns worked out from the standard's rules.

use super::super::Character::{self, Data, Eep, Eop, Esc, Fct, Null, TimeCode};
use super::super::character::{CodingError, Decoder, Encoder};
use super::bits;
use super::stream::Stream;

/// Each entry follows the one before: parity bit, flag, payload.
const WORKED_EXAMPLE: [(Character, &str); 10] = [
    (Null, "0 1 11  0 1 00"),
    (Fct, "0 1 00"),
    (Data(0x41), "1 0 10000010"),
    (Data(0x07), "1 0 11100000"),
    (Data(0x80), "0 0 00000001"),
    (Eop, "1 1 01"),
    (TimeCode(0xC4), "1 1 11  1 0 00100011"),
    (Eep, "1 1 10"),
    (Null, "1 1 11  0 1 00"),
    (Esc, "0 1 11"),
];

fn decode(text: &str) -> Vec<Result<Character, CodingError>> {
    let mut decoder = Decoder::new();
    let results = bits(text).into_iter().map(|bit| decoder.push(bit));
    results.filter_map(Result::transpose).collect()
}

#[test]
fn encodes_the_worked_example() {
    let mut encoder = Encoder::default();
    for (character, expected) in WORKED_EXAMPLE {
        let encoded: Vec<_> = encoder.encode(character).map(|bit| bit.value).collect();
        assert_eq!(encoded, bits(expected), "{character:?}");
    }
}

#[test]
fn decodes_the_worked_example() {
    let text = WORKED_EXAMPLE.map(|(_, text)| text).concat();
    let expected = WORKED_EXAMPLE.map(|(character, _)| Ok(character));
    assert_eq!(decode(&text), expected[..9]);
}

#[test]
fn a_character_waits_for_its_parity_check() {
    assert_eq!(decode("01110100 0"), []);
    assert_eq!(decode("01110100 01"), [Ok(Null)]);
    assert_eq!(decode("01110100 11"), [Err(CodingError::Parity)]);
}

#[test]
fn every_byte_survives_as_data_and_as_a_time_code() {
    let values = (0..=255).flat_map(|value| [Data(value), TimeCode(value)]);
    let sent: Vec<_> = [Null].into_iter().chain(values).chain([Null]).collect();
    let (mut encoder, mut decoder) = (Encoder::default(), Decoder::new());
    let encoded = sent.iter().flat_map(|&character| encoder.encode(character));
    let received: Vec<_> = encoded
        .filter_map(|bit| decoder.push(bit.value).unwrap())
        .collect();
    assert_eq!(received, sent[..sent.len() - 1]);
}

#[test]
fn the_first_null_starts_on_strobe() {
    let mut stream = Stream::new();
    stream.peer.start();
    stream.wait(80);
    let strobe: Vec<_> = stream.peer_edges.iter().map(|edge| edge.1.strobe).collect();
    assert_eq!(stream.peer_bits(), bits("01110100"));
    assert_eq!(strobe, bits("11011110"));
}
