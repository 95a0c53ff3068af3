//! Start-up, traffic and flow control.

use feegate_icd::spacewire::{LinkError, Packet};

use super::super::Character::{Fct, Null, TimeCode};
use super::super::{BitClock, Device, Event, Peer, State, Wires};
use super::pair::Pair;
use super::stream::Stream;
use super::{clean_clock, counting_packet, packets, ups_and_downs, violations};

#[test]
fn an_unanswered_peer_keeps_trying_on_the_standard_timers() {
    let mut peer = Peer::new(Device::default(), clean_clock(40_000_000), 0);
    peer.start();
    let mut changes = Vec::new();
    for clock in 0..5200 {
        let before = peer.state();
        peer.step(Wires::LOW);
        if peer.state() != before {
            changes.push((clock, peer.state()));
        }
    }
    let expected = [
        (640, State::ErrorWait),
        (1920, State::Ready),
        (1921, State::Started),
        (3201, State::ErrorReset),
        (3841, State::ErrorWait),
        (5121, State::Ready),
        (5122, State::Started),
    ];
    assert_eq!(changes, expected);
    assert_eq!(peer.poll(), None);
}

#[test]
fn connecting_times_out_without_an_fct() {
    let mut stream = Stream::new();
    stream.peer.start();
    stream.nulls(17);
    assert_eq!(stream.peer.state(), State::Connecting);
    stream.nulls(1);
    assert_eq!(stream.events, [Event::DeviceStarted, Event::Down(None)]);
}

#[test]
fn characters_out_of_turn_reset_the_link() {
    let mut ready = Stream::new();
    ready.send(&[Null, Fct, Null]);
    assert_eq!(ready.peer.state(), State::ErrorReset);

    let mut connecting = Stream::new();
    connecting.peer.start();
    connecting.send(&[Null, TimeCode(1), Null]);
    let fall = Event::Down(Some(LinkError::Sequence));
    assert_eq!(ups_and_downs(&connecting.events), [fall]);
}

#[test]
fn two_peers_exchange_packets_at_any_rate_and_phase() {
    let sent = [
        counting_packet(150),
        Packet::eop([]),
        Packet::eep([0xFF, 0x00]),
    ];
    for megabits in [2, 10, 38, 40, 42] {
        for (phase_ps, jitter_ps, skew_ps) in [(0, 0, 0), (3333, 4000, 3000), (9999, 2000, -5000)] {
            let clock = BitClock {
                bits_per_second: megabits * 1_000_000,
                phase_ps,
                jitter_ps,
                skew_ps,
            };
            let mut pair = Pair::running(clock, clean_clock(100_000_000));
            for side in [&mut pair.near, &mut pair.far] {
                for packet in &sent {
                    side.peer.send(packet.clone());
                }
            }
            pair.run_until(|pair| !pair.near.peer.is_sending() && !pair.far.peer.is_sending());
            pair.run(200);
            for events in [&pair.near.events, &pair.far.events] {
                let count = |wanted: Event| events.iter().filter(|&event| *event == wanted).count();
                assert_eq!(packets(events), sent, "{clock:?}");
                assert_eq!(count(Event::PacketStarted), 2, "{clock:?}");
                assert_eq!(count(Event::PacketSent), 3, "{clock:?}");
                assert_eq!(events.len(), 8, "{clock:?}: {events:?}");
            }
            assert_eq!(pair.near.peer.device_bit_clocks(), 1);
        }
    }
}

#[test]
fn a_time_code_overtakes_a_packet() {
    let mut pair = Pair::nominal();
    pair.near.peer.send(counting_packet(40));
    pair.run(200);
    pair.near.peer.send_time_code(0xEA);
    pair.run(2000);
    let expected = [
        Event::PacketStarted,
        Event::TimeCode(0xEA),
        Event::Packet(counting_packet(40)),
    ];
    assert_eq!(pair.far.events, expected);
}

#[test]
fn a_38_megabit_uplink_sustains_100_megabits_even_when_busy() {
    let mut pair = Pair::running(clean_clock(38_000_000), clean_clock(100_000_000));
    pair.near.peer.send(counting_packet(10_000));
    pair.far.peer.send(counting_packet(10_000));
    let clocks = pair.run_until(|pair| !pair.far.peer.is_sending());
    // Ten bits a byte, and four for each FCT that the uplink's 3,400 bytes or so call for.
    assert!((100_000..101_800).contains(&clocks), "{clocks}");
    assert!(pair.is_up());
}

#[test]
fn a_slow_host_sets_the_pace() {
    let mut pair = Pair::nominal();
    pair.near.peer.set_drain(Some(100));
    pair.far.peer.send(counting_packet(56 + 399));
    let clocks = pair.run_until(|pair| !pair.far.peer.is_sending());
    assert!((40_000..40_200).contains(&clocks), "{clocks}");
}

#[test]
fn a_host_that_never_reads_admits_56_characters() {
    let mut pair = Pair::nominal();
    pair.near.peer.set_drain(None);
    pair.far.peer.send(counting_packet(55));
    pair.far.peer.send(counting_packet(1));
    pair.run(10_000);
    let first = [Event::PacketStarted, Event::Packet(counting_packet(55))];
    assert_eq!(pair.near.events, first);
    assert_eq!(pair.far.peer.credit(), 0);

    pair.near.peer.set_drain(Some(0));
    pair.run(200);
    assert_eq!(packets(&pair.near.events)[1..], [counting_packet(1)]);
}

#[test]
fn a_stop_at_any_moment_cuts_one_packet_and_the_next_waits() {
    for clocks in 50..150 {
        let mut pair = Pair::nominal();
        pair.near.peer.send(counting_packet(40));
        pair.near.peer.send(Packet::eop([9]));
        pair.run(clocks);
        pair.near.peer.stop();
        pair.run(5000);
        let [Event::PacketCut { sent }, Event::Down(None), ..] = pair.near.events[..] else {
            panic!("{:?}", pair.near.events);
        };
        assert!(!pair.is_up() && pair.near.peer.is_sending());

        pair.near.peer.start();
        pair.run(10_000);
        let mut received = packets(&pair.far.events);
        assert_eq!(received.pop(), Some(Packet::eop([9])));
        // The last byte that left may have missed its parity check.
        let arrived = received.pop().map_or(Vec::new(), |packet| packet.bytes);
        assert!(arrived.len() == sent || arrived.len() + 1 == sent);
        assert_eq!(arrived, counting_packet(arrived.len()).bytes);
        let fall = Event::Down(Some(LinkError::Disconnect));
        assert_eq!(ups_and_downs(&pair.far.events), [fall, Event::Up]);
        assert_eq!(violations(&pair.far.events), [""; 0]);
        assert_eq!(violations(&pair.near.events), [""; 0]);
    }
}

#[test]
fn a_time_code_queued_before_run_follows_the_first_fct() {
    let mut pair = Pair::nominal();
    pair.near.peer.stop();
    pair.near.peer.send_time_code(5);
    pair.near.peer.start();
    pair.run(5000);
    assert!(pair.far.events.ends_with(&[Event::Up, Event::TimeCode(5)]));
}
