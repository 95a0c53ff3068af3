//! What a real ZeroMQ socket cannot be made to send. `tests/cli/serve/zeromq.rs` has the rest.

use std::io::Write;
use std::net::TcpListener;
use std::time::Duration;

use clap::Parser;
use proptest::prelude::*;

use super::super::Arguments;
use super::*;

fn bytes(digits: &str) -> Vec<u8> {
    hex::decode(digits.replace(' ', "")).unwrap()
}

fn decode_all(stream: &[u8], piece: usize) -> Result<Vec<Received>> {
    let (mut decoder, mut all) = (Decoder::default(), Vec::new());
    for mut piece in stream.chunks(piece) {
        while let Some(received) = decoder.decode(&mut piece)? {
            all.push(received);
        }
    }
    Ok(all)
}

#[test]
fn the_address_has_many_forms() {
    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        arguments: Arguments,
    }
    for (given, address) in [
        (None, "127.0.0.1:5555"),
        (Some("7000"), "127.0.0.1:7000"),
        (Some("tcp://localhost:7000"), "127.0.0.1:7000"),
        (Some("localhost"), "127.0.0.1:5555"),
        (Some("tcp://127.0.0.2"), "127.0.0.2:5555"),
        (Some("::1"), "[::1]:5555"),
        (Some("tcp://[::1]:7000"), "[::1]:7000"),
    ] {
        let line = ["serve", "nfee-flight", "--zeromq"]
            .into_iter()
            .chain(given);
        let parsed = Line::try_parse_from(line).unwrap().arguments.zeromq;
        assert_eq!(parsed, Some(Dpu(address.parse().unwrap())));
    }
    for bad in ["0", "70000", "", "tcp://", "127.0.0.1:0"] {
        assert!(bad.parse::<Dpu>().is_err(), "{bad}");
    }
}

#[test]
fn a_time_code_has_the_known_bytes() {
    let known = "01 08 4450552d2d464545 00 0a 8003 42 02000000 9107 2e";
    assert_eq!(encode(&Message::GotTimeCode(7)), bytes(known));
}

#[test]
fn a_pickle_that_is_nearly_right_is_refused() {
    assert_eq!(pickle::load(&bytes("8004 4301aa 942e")).unwrap(), [0xAA]);
    for digits in [
        "",
        "8002 4301aa 2e",
        "8006 4301aa 2e",
        "8003 95 0400000000000000 4301aa 2e",
        "8004 95 0600000000000000 4301aa 942e",
        "8004 4302aa 2e",
        "8004 42 ffffffff aa 2e",
        "8004 4301aa 94",
        "8004 4301aa 942e 00",
        "8004 4301aa 94 85 2e",
        "8004 8c0161 942e",
    ] {
        assert!(pickle::load(&bytes(digits)).is_err(), "{digits}");
    }
}

#[test]
fn a_ping_is_answered_even_inside_a_message() {
    // A name, a PING with a context, an unknown command, and the pickle.
    let stream = bytes("0100 0409 0450494e47 0064 abcd 0402 0158 0006 8003 4301aa 2e");
    let expected = [
        Received::Ping(bytes("0407 04504f4e47 abcd")),
        Received::Message(Message::Packet(Packet::eop(vec![0xAA]))),
    ];
    assert_eq!(decode_all(&stream, 1).unwrap(), expected);
}

#[test]
fn a_bad_frame_is_refused_before_its_body() {
    for (digits, reason) in [
        ("02 ffffffffffffffff", "18446744073709551615 bytes is over"),
        ("06 0000000000100001", "1048577 bytes is over"),
        ("08", "flags 0x08"),
        ("05", "flags 0x05"),
        ("0400", "command is malformed"),
        ("0406 0450494e47 00", "PING is malformed"),
        ("0409 054552524f52 02 611b", "the error `a\\u{1b}`"),
    ] {
        let error = decode_all(&bytes(digits), 3).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[tokio::test]
async fn a_handshake_that_fails_says_why() {
    let greeted = |digits| [zmtp::greeting(), bytes(digits)].concat();
    for (sent, reason) in [
        (Vec::new(), "in time"),
        (greeted("04 20 0552"), "in time"),
        (b"HTTP".to_vec(), "does not speak ZeroMQ"),
        (bytes("ff 0000000000000001 7f 01"), "older than 3.0"),
        (
            [&zmtp::greeting()[..12], b"PLAIN", &[0; 47]].concat(),
            "mechanism is `PLAIN`, not NULL",
        ),
        (greeted("0000"), "a message before READY"),
        (greeted("0406 055245414459"), "no socket type"),
        (greeted("0408 055245414459 0158"), "READY is malformed"),
        (greeted("06 0000010000000000"), "over the limit"),
    ] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let peer = std::thread::spawn(move || {
            let (mut socket, _) = listener.accept().unwrap();
            socket.write_all(&sent).unwrap();
            socket
        });
        let patience = Duration::from_millis(if reason == "in time" { 200 } else { 60_000 });
        let error = dialer::attempt(address, patience).await.unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
        peer.join().unwrap();
    }
}

proptest! {
    #[test]
    fn packets_survive_any_cuts(
        packets in prop::collection::vec(prop::collection::vec(0..0x91_u8, 0..600), 1..4),
        piece in 1..700_usize,
    ) {
        let messages = packets.into_iter().map(|it| Message::Packet(Packet::eop(it)));
        let stream: Vec<_> = messages.clone().flat_map(|it| encode(&it)).collect();
        let expected: Vec<_> = messages.map(Received::Message).collect();
        prop_assert_eq!(decode_all(&stream, piece).unwrap(), expected);
    }
}
