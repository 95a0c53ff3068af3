//! A device that resets legally must be blamed for nothing and credited with nothing false.

use feegate_icd::spacewire::{LinkError, Packet};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::super::Character::{self, Data, Eep, Eop, Fct, Null, TimeCode};
use super::super::Event;
use super::stream::Stream;

/// Clocks from the last bit to lowering strobe, and from there to lowering data.
const RESET_TIMINGS: [(u32, u32); 4] = [(1, 1), (1, 10), (4, 3), (10, 10)];

/// What a receiver reports of these characters followed by silence.
fn events_of(characters: &[Character]) -> Vec<Event> {
    let mut events = Vec::new();
    let mut bytes = Vec::new();
    for &character in characters {
        match character {
            Data(byte) => {
                events.extend(bytes.is_empty().then_some(Event::PacketStarted));
                bytes.push(byte);
            }
            Eop => events.push(Event::Packet(Packet::eop(bytes.split_off(0)))),
            Eep => events.push(Event::Packet(Packet::eep(bytes.split_off(0)))),
            TimeCode(value) => events.push(Event::TimeCode(value)),
            _ => {}
        }
    }
    events.extend((!bytes.is_empty()).then_some(Event::Packet(Packet::eep(bytes))));
    events
}

fn assert_clean_reset(traffic: &[Character], cut: usize, period: u32, timing: (u32, u32)) {
    let mut stream = Stream::running();
    stream.period = period;
    let mut bits = Vec::new();
    let (mut whole, mut checked) = (0, 0);
    for &character in traffic {
        bits.extend(stream.encode(&[character]));
        whole += usize::from(bits.len() <= cut);
        checked += usize::from(bits.len() + 2 <= cut);
    }
    stream.bits(&bits[..cut]).reset_with(timing.0, timing.1);

    let context = format!("{traffic:?} cut at {cut}, {timing:?}: {:?}", stream.events);
    let [
        reported @ ..,
        Event::DeviceSilent { .. },
        Event::Down(Some(LinkError::Disconnect)),
    ] = &stream.events[..]
    else {
        panic!("{context}");
    };
    // Reset edges may happen to complete the parity check of a character that was sent whole.
    let is_true = [checked, whole].map(|count| reported == events_of(&traffic[..count]));
    assert!(is_true.contains(&true), "{context}");
}

#[test]
fn a_reset_at_any_bit_of_run() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..16 {
        let [a, b, c, time] = random.random::<[u8; 4]>();
        let traffic = [
            Data(a),
            Data(b),
            Eop,
            TimeCode(time),
            Fct,
            Data(c),
            Null,
            Eep,
            Eop,
            Null,
        ];
        for cut in 0..=76 {
            for timing in RESET_TIMINGS {
                assert_clean_reset(&traffic, cut, 1, timing);
                assert_clean_reset(&traffic, cut, 10, timing);
            }
        }
    }
}

#[test]
fn a_reset_at_any_bit_of_the_start() {
    for cut in 1..=24 {
        for (delay, gap) in RESET_TIMINGS {
            let mut stream = Stream::new();
            let bits = stream.encode(&[Null, Fct, Fct, Null]);
            stream.bits(&bits[..cut]).reset_with(delay, gap);
            let events = &stream.events[..];
            let is_clean = matches!(events, [Event::DeviceStarted, Event::DeviceSilent { .. }]);
            assert!(is_clean, "cut at {cut}: {events:?}");
        }
    }
}

#[test]
fn a_stopped_peer_reports_traffic_until_850_ns_of_silence() {
    let mut stream = Stream::running();
    stream.peer.stop();
    stream.send(&[Data(1), Eop, TimeCode(2), Data(3), Null]);
    let last_edge = stream.peer.now - 1;
    let whole = [
        Event::Down(None),
        Event::PacketStarted,
        Event::Packet(Packet::eop([1])),
        Event::TimeCode(2),
        Event::PacketStarted,
    ];
    assert_eq!(stream.wait(84).events, whole);
    let at_silence = [
        Event::Packet(Packet::eep([3])),
        Event::DeviceSilent { last_edge },
    ];
    assert_eq!(stream.wait(1).events[whole.len()..], at_silence);
}
