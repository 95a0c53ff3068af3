//! Each rule of the checker, on both sides of its limit.

use feegate_icd::spacewire::LinkError;

use super::super::Character::{Data, Eep, Eop, Esc, Fct, Null, TimeCode};
use super::super::{Device, Event};
use super::stream::Stream;
use super::{bits, ups_and_downs, violations};

#[track_caller]
fn assert_violation(stream: &Stream, wording: &str) {
    let found = violations(&stream.events);
    assert!(found.len() == 1 && found[0].contains(wording), "{found:?}");
}

#[track_caller]
fn assert_no_violation(stream: &Stream) {
    assert_eq!(violations(&stream.events), [""; 0]);
}

#[track_caller]
fn assert_fell(stream: &Stream, error: LinkError) {
    assert_eq!(ups_and_downs(&stream.events), [Event::Down(Some(error))]);
}

#[test]
fn both_wires_changing_together() {
    let mut stream = Stream::running();
    stream.drive(1, true, true).nulls(2);
    assert_violation(&stream, "changed together");
    assert_fell(&stream, LinkError::Parity);
}

#[test]
fn both_wires_reset_together() {
    let mut stream = Stream::new();
    stream.bits(&bits("01")).drive(10, false, false).wait(100);
    assert_violation(&stream, "changed together");
}

#[test]
fn a_start_that_is_not_the_first_null() {
    for start in ["11110100 0100", "0100 01110100", "01110101 1100"] {
        assert_violation(Stream::new().bits(&bits(start)).reset(), "does not start");
    }
}

#[test]
fn bad_parity_wherever_the_check_falls() {
    for byte in 0..=255 {
        for next in [Null, Data(0)] {
            let mut stream = Stream::running();
            let mut bits = stream.encode(&[Data(byte), next]);
            bits[10] ^= true;
            // The check ends on bit 11, and two further edges are more than a reset can explain.
            stream.bits(&bits[..14]);
            assert_violation(&stream, "parity error");
            assert_fell(&stream, LinkError::Parity);
            assert!(!stream.events.contains(&Event::PacketStarted));
        }
    }
}

#[test]
fn esc_before_esc_or_an_end_marker() {
    for second in [Esc, Eop, Eep] {
        let mut stream = Stream::running();
        stream.send(&[Esc, second, Null]);
        assert_violation(&stream, "escape error");
        assert_fell(&stream, LinkError::Escape);
    }
}

#[test]
fn data_or_a_time_code_before_the_devices_first_fct() {
    for early in [Data(1), TimeCode(1)] {
        let mut stream = Stream::new();
        stream.peer.start();
        stream.nulls(4).send(&[early, Null]);
        assert_violation(&stream, "before the device's first FCT");
        assert_fell(&stream, LinkError::Sequence);
    }
}

#[test]
fn a_time_code_before_the_peers_first_fct() {
    let mut stream = Stream::new();
    stream.send(&[Null, Fct, TimeCode(1), Null]);
    assert_violation(&stream, "before any FCT reached the device");
}

#[test]
fn the_run_rate_starts_only_behind_the_devices_first_fct() {
    // The fifth edge ends the FCT.
    for slow_edges in 0..=5 {
        let mut stream = Stream::new();
        stream.peer.start();
        let bits = stream.nulls(4).encode(&[Fct, Null]);
        stream.bits(&bits[..slow_edges]).period = 1;
        stream.bits(&bits[slow_edges..]);
        if slow_edges == 5 {
            assert_no_violation(&stream);
        } else {
            assert_violation(&stream, "10 Mbit/s is required");
        }
    }
}

#[test]
fn the_start_rate_is_9_to_11_megabits_at_any_clock() {
    for (megahertz, clocks) in [(20, 2..=2), (33, 3..=3), (100, 10..=11), (250, 23..=27)] {
        assert_eq!(
            Device::new(megahertz * 1_000_000, 2_000_000).start_bit,
            clocks
        );
    }
}

#[test]
fn the_57th_character_on_56_of_credit() {
    for last in [Data(0), Eop] {
        let mut stream = Stream::running();
        stream.peer.set_drain(None);
        assert_no_violation(stream.send(&[Data(0); 56]).nulls(1));
        assert_violation(stream.send(&[last, Null]), "without credit");
        assert_fell(&stream, LinkError::Credit);
    }
}

#[test]
fn an_injected_fct_is_credit_unless_it_follows_esc() {
    let mut stream = Stream::running();
    stream.peer.set_drain(None);
    stream.peer.inject(&[Fct, Esc, Fct]);
    assert_no_violation(stream.send(&[Data(0); 64]).nulls(1));
    assert_violation(stream.send(&[Data(0), Null]), "without credit");
}

#[test]
fn an_fct_cut_short_is_no_credit() {
    for (clocks, is_whole) in [(110, false), (111, true)] {
        let mut stream = Stream::new();
        stream.peer.script(&[Null, Fct], 10_000_000);
        stream.wait(clocks).peer.stop();
        stream.send(&[Null, Fct, Data(0), Null]);
        assert_eq!(violations(&stream.events).is_empty(), is_whole);
    }
}

#[test]
fn credit_from_before_a_silence_is_void() {
    let mut after_device_silence = Stream::running();
    after_device_silence.reset().period = 10;
    let mut after_peer_silence = Stream::new();
    after_peer_silence.peer.script(&[Null, Fct], 10_000_000);
    after_peer_silence.wait(300);
    for mut stream in [after_device_silence, after_peer_silence] {
        assert_violation(stream.send(&[Null, Fct, Data(0), Null]), "without credit");
    }
}

#[test]
fn an_eighth_fct() {
    let mut stream = Stream::running();
    assert_no_violation(stream.send(&[Fct; 6]).nulls(1));
    assert_violation(stream.send(&[Fct, Null]), "64 characters of credit");
    assert_fell(&stream, LinkError::Credit);
}

#[test]
fn injected_characters_make_room_for_an_fct() {
    for (injected, is_enough) in [(7, false), (8, true)] {
        let mut stream = Stream::running();
        stream.peer.inject(&vec![Data(0); injected]);
        stream.send(&[Fct; 6]).nulls(50).send(&[Fct, Null]);
        assert_eq!(violations(&stream.events).is_empty(), is_enough);
    }
}

#[test]
fn a_flipped_bit_suspends_only_the_credit_checks_and_only_until_silence() {
    let mut stream = Stream::running();
    stream.peer.set_drain(None);
    stream.peer.flip_bit(0);
    assert_no_violation(stream.nulls(2).send(&[Fct; 9]).send(&[Data(0); 99]));
    assert_violation(stream.send(&[Esc, Eop, Null]), "escape error");

    stream.reset().events.clear();
    stream.period = 10;
    assert_violation(stream.nulls(1).send(&[Fct; 9]), "characters of credit");
}

#[test]
fn bit_periods_before_and_after_the_first_fct() {
    for period in 1..=30 {
        let is_start_rate = period == 10 || period == 11;
        let mut starting = Stream::new();
        starting.period = period;
        starting.nulls(2).reset();
        if is_start_rate {
            assert_no_violation(&starting);
        } else {
            assert_violation(&starting, "10 Mbit/s is required");
        }

        let mut running = Stream::running();
        running.wait(period - 1).nulls(2).reset();
        if is_start_rate || period == 1 {
            assert_no_violation(&running);
        } else {
            assert_violation(&running, &format!("lasted {period} clocks, which"));
        }
    }
}

#[test]
fn one_bad_edge_at_any_place_in_a_character() {
    for place in 0..10 {
        let streams = [(); 2].map(|()| {
            let mut stream = Stream::running();
            let bits = stream.nulls(1).encode(&[Data(0x5A), Null]);
            stream.bits(&bits[..place]);
            (stream, bits[place..].to_vec())
        });
        let [(mut late, rest), (mut double, _)] = streams;
        assert_violation(late.wait(1).bits(&rest), "lasted 2 clocks");
        let (data, strobe) = (!double.wires.data, !double.wires.strobe);
        assert_violation(double.drive(1, data, strobe), "changed together");
    }
}

#[test]
fn silence_with_a_wire_high() {
    for sent in ["0", "01", "011"] {
        assert_violation(Stream::new().bits(&bits(sent)).wait(85), "both low");
    }
}

#[test]
fn a_stopped_peer_still_checks() {
    let mut stream = Stream::running();
    stream.peer.stop();
    assert_violation(stream.send(&[Esc, Esc, Null]), "escape error");
}
