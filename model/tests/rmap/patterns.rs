//! Exchanges that others have published.

use feegate_icd::spacewire::Packet;

use crate::{Ram, TARGET, bytes};

fn expect(ram: &mut Ram, command: &str, reply: &str) {
    let response = TARGET.receive(&Packet::eop(bytes(command)), ram);
    assert_eq!(response.reply, Some(Packet::eop(bytes(reply))));
    assert_eq!(response.failure, None);
}

#[test]
fn annex_a4_comes_out_byte_for_byte() {
    let first = "0123456789abcdef1011121314151617 56";
    let second = "a0a1a2a3a4a5a6a7a8a9aaabacadaeaf b4";
    let ram = &mut Ram::default();
    expect(
        ram,
        &format!("fe016c00 67 0000 00a0000000 000010 9f {first}"),
        "67012c00fe 0000 ed",
    );
    expect(
        ram,
        "fe014c00 67 0001 00a0000000 000010 c9",
        &format!("67010c00fe 0001 00 000010 6d {first}"),
    );
    expect(
        ram,
        &format!("fe016e00 0099aabbccddee00 67 0002 00a0000010 000010 7f {second}"),
        "99aabbccddee00 67012e00fe 0002 1d",
    );
    expect(
        ram,
        "fe014d00 99aabbcc 67 0003 00a0000010 000010 f7",
        &format!("99aabbcc 67010d00fe 0003 00 000010 52 {second}"),
    );
}

/// Test patterns 4 and 5 of the C library `spacewire-rmap`. The first is of three bytes, which this
/// target refuses, so the word is set to what it would leave.
#[test]
fn another_implementations_read_modify_write_agrees() {
    let ram = &mut Ram::default();
    let three_bytes = bytes("fe015c00 67 0004 00a0000010 000006 9d c01802 f03c03 e3");
    let response = TARGET.receive(&Packet::eop(three_bytes), ram);
    assert_eq!((response.failure, response.accesses), (Some(10), vec![]));

    ram.words.insert(0xA000_0010, 0xE099_A2A3);
    expect(
        ram,
        "fe015d00 00000088 67 0005 00a0000010 000008 c6 0702a000 0f83e0ff 1d",
        "88 67011d00fe 0005 00 000004 ff e099a2a3 7d",
    );
    assert_eq!(ram.words[&0xA000_0010], 0xE71A_A200);
}
