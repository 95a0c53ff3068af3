//! The faults that the peer puts on its wires.

use feegate_icd::spacewire::{LinkError, Packet};

use super::super::Character::{Data, Eop, Esc, Fct, Null};
use super::super::{Event, Peer, State, Wires};
use super::pair::Pair;
use super::stream::Stream;
use super::{bits, counting_packet, packets, ups_and_downs, violations};

/// The far end must fall with `error`, the near end must blame it for nothing, and both recover.
#[track_caller]
fn assert_far_end_sees(error: LinkError, mut pair: Pair, fault: impl Fn(&mut Peer)) {
    fault(&mut pair.near.peer);
    pair.run(10_000);
    let recovery = |error| [Event::Down(Some(error)), Event::Up];
    assert_eq!(ups_and_downs(&pair.far.events), recovery(error));
    let near_events = &pair.near.events;
    assert_eq!(ups_and_downs(near_events), recovery(LinkError::Disconnect));
    assert_eq!(violations(near_events), [""; 0]);
}

#[test]
fn each_fault_causes_its_error_once() {
    assert_far_end_sees(LinkError::Parity, Pair::nominal(), Peer::corrupt_parity);
    assert_far_end_sees(LinkError::Escape, Pair::nominal(), |peer| {
        peer.inject(&[Esc, Eop]);
    });
    // Most of these are still waiting when the link falls, and must not spoil the next start.
    assert_far_end_sees(LinkError::Credit, Pair::nominal(), |peer| {
        peer.inject(&[Fct; 2000]);
    });
    for after_bits in 0..16 {
        assert_far_end_sees(LinkError::Parity, Pair::nominal(), |peer| {
            peer.flip_bit(after_bits);
        });
    }
}

#[test]
fn ignoring_credit_overruns_a_full_buffer() {
    let mut pair = Pair::nominal();
    pair.far.peer.set_drain(None);
    assert_far_end_sees(LinkError::Credit, pair, |peer| {
        peer.ignore_credit(true);
        peer.send(counting_packet(56));
    });
}

#[test]
fn an_injected_packet_is_not_reported_as_sent_and_leaves_the_link_up() {
    let mut pair = Pair::nominal();
    pair.near.peer.inject(&[Data(7); 15]);
    pair.near.peer.inject(&[Eop]);
    assert!(pair.near.peer.is_sending());
    pair.run(2000);
    assert_eq!(packets(&pair.far.events), [Packet::eop([7; 15])]);
    assert_eq!(pair.near.events, []);
    assert_eq!(pair.near.peer.credit(), 56);
    assert!(!pair.near.peer.is_sending());
}

#[test]
fn a_script_is_sent_exactly_and_ends_with_low_wires() {
    let mut stream = Stream::new();
    stream.peer.script(&[Null, Fct, Data(0x80)], 5_000_000);
    assert!(stream.peer.is_sending());
    stream.wait(2000);
    let (characters, reset) = ("01110100 0100 1000000001", "1 0");
    assert_eq!(stream.peer_bits(), [bits(characters), bits(reset)].concat());
    assert_eq!(stream.peer_edges[21].0 - stream.peer_edges[0].0, 21 * 20);
    assert_eq!(stream.peer_edges[23].1, Wires::LOW);
    assert!(!stream.peer.is_sending());
}

#[test]
fn a_script_outlasts_errors_in_the_peers_own_link() {
    let mut stream = Stream::new();
    stream.peer.script(&[Null; 10], 10_000_000);
    stream.send(&[Null, Fct, Null]).reset().wait(1000);
    assert_eq!(stream.peer_bits(), bits(&"01110100".repeat(10)));
}

#[test]
fn bit_faults_hit_the_stated_bit_and_no_other() {
    let mut flipped = Stream::new();
    flipped.peer.flip_bit(10);
    flipped.peer.script(&[Null, Null], 10_000_000);
    assert_eq!(flipped.wait(160).peer_bits(), bits("01110100 01010100"));

    let mut corrupted = Stream::new();
    corrupted.peer.script(&[Null, Null], 10_000_000);
    corrupted.wait(15).peer.corrupt_parity();
    assert_eq!(corrupted.wait(145).peer_bits(), bits("01111100 01110100"));
}

#[test]
fn withholding_fcts_holds_the_peer_in_connecting() {
    let mut stream = Stream::new();
    stream.peer.withhold_fcts(true);
    stream.peer.start();
    stream.send(&[Null, Fct, Fct]).nulls(48);
    assert_eq!(stream.peer.state(), State::Connecting);
    assert_eq!(stream.peer_bits(), bits(&"01110100".repeat(50)));

    stream.peer.withhold_fcts(false);
    stream.nulls(2);
    assert_eq!(stream.events, [Event::DeviceStarted, Event::Up]);
}
