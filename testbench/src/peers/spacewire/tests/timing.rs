//! Where the peer's edges fall in time.

use feegate_icd::spacewire::Packet;

use super::super::Character::Null;
use super::super::line::Line;
use super::super::{BitClock, Event, Wires};
use super::stream::Stream;
use super::{bits, clean_clock};

const PERIOD_PS: u64 = 25_000;

/// How long after the start of its bit period each edge comes, on data and on strobe.
fn delays_ps(clock: BitClock, seed: u64) -> [Vec<u64>; 2] {
    let mut line = Line::new(clock, seed);
    line.start(0, clock.bits_per_second);
    let mut pattern = bits("0011").into_iter().cycle();
    let mut delays = [Vec::new(), Vec::new()];
    while line.due_ps() < 2000 * PERIOD_PS {
        let (now_ps, before) = (line.due_ps(), line.wires());
        line.advance(now_ps);
        if line.wants_bit(now_ps) {
            line.put(now_ps, pattern.next().unwrap());
        }
        if line.wires() != before {
            delays[usize::from(line.wires().data == before.data)].push(now_ps % PERIOD_PS);
        }
    }
    delays
}

#[test]
fn phase_moves_both_wires_and_skew_moves_one() {
    for (skew_ps, data_ps, strobe_ps) in [(0, 700, 700), (3000, 700, 3700), (-3000, 3700, 700)] {
        let clock = BitClock {
            phase_ps: 700,
            skew_ps,
            ..clean_clock(40_000_000)
        };
        assert_eq!(
            delays_ps(clock, 0),
            [[data_ps; 999].to_vec(), [strobe_ps; 1001].to_vec()]
        );
    }
}

#[test]
fn jitter_fills_its_range_does_not_add_up_and_follows_the_seed() {
    let clock = BitClock {
        jitter_ps: 4000,
        ..clean_clock(40_000_000)
    };
    for delays in delays_ps(clock, 1) {
        assert!((0..50).contains(delays.iter().min().unwrap()));
        assert!((3950..=4000).contains(delays.iter().max().unwrap()));
    }
    assert_eq!(delays_ps(clock, 1), delays_ps(clock, 1));
    assert_ne!(delays_ps(clock, 1), delays_ps(clock, 2));
}

#[test]
fn the_start_rate_follows_the_run_rate_within_ten_percent() {
    for (megabits, bits_in_10_us) in [(2, 90), (38, 95), (40, 100), (42, 105), (50, 110)] {
        let mut stream = Stream::new();
        stream.peer.set_clock(clean_clock(megabits * 1_000_000));
        stream.peer.start();
        assert_eq!(stream.wait(1000).peer_edges.len(), bits_in_10_us);
    }
}

#[test]
fn the_run_rate_can_change_in_run() {
    let mut stream = Stream::running();
    for megabits in [42, 2, 38] {
        stream.peer.set_clock(clean_clock(megabits * 1_000_000));
        let before = stream.nulls(10).peer_edges.len();
        let bits_in_100_us = stream.nulls(1250).peer_edges.len() - before;
        assert!(bits_in_100_us.abs_diff(megabits as usize * 100) <= 1);
    }
    assert_eq!(stream.events, []);
}

#[test]
fn an_earlier_phase_stretches_a_bit_by_less_than_a_clock() {
    let mut stream = Stream::new();
    let clock = |phase_ps| BitClock {
        phase_ps,
        ..clean_clock(40_000_000)
    };
    stream.peer.set_clock(clock(9_000));
    stream.peer.start();
    stream.wait(15).peer.set_clock(clock(1_000));
    let edges = &stream.wait(25).peer_edges;
    let periods: Vec<_> = edges.windows(2).map(|two| two[1].0 - two[0].0).collect();
    assert_eq!(periods, [10, 11, 10]);
}

#[test]
fn a_change_of_phase_stretches_one_bit() {
    let mut stream = Stream::new();
    stream.peer.start();
    stream.wait(15).peer.set_clock(BitClock {
        phase_ps: 30_000,
        ..clean_clock(40_000_000)
    });
    let edges = &stream.wait(25).peer_edges;
    let periods: Vec<_> = edges.windows(2).map(|two| two[1].0 - two[0].0).collect();
    assert_eq!(periods, [10, 13, 10]);
}

#[test]
fn packet_sent_comes_with_the_last_edge_however_late() {
    let mut stream = Stream::running();
    stream.peer.set_clock(BitClock {
        skew_ps: -50_000,
        ..clean_clock(10_000_000)
    });
    stream.nulls(20).peer.send(Packet::eop([]));
    for bit in stream.encode(&[Null; 20]) {
        if !stream.bits(&[bit]).events.is_empty() {
            break;
        }
    }
    assert_eq!(stream.events, [Event::PacketSent]);
    assert!(stream.peer_bits().ends_with(&bits("0100 0101")));
    assert_eq!(stream.peer_edges.last().unwrap().0, stream.peer.now - 1);
}

#[test]
fn a_stop_lowers_strobe_and_then_data() {
    let mut stream = Stream::new();
    stream.peer.start();
    stream.wait(11).peer.stop();
    let wires = |data, strobe| Wires { data, strobe };
    let expected = [
        (2000, wires(false, true)),
        (2010, wires(true, true)),
        (2020, wires(true, false)),
        (2030, wires(false, false)),
    ];
    assert_eq!(stream.wait(5000).peer_edges, expected);
}
