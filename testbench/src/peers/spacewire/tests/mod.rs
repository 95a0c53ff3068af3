//! The peer against hand-made bit streams and against a second peer.

mod coding;
mod exchange;
mod faults;
mod pair;
mod resets;
mod stream;
mod timing;
mod violations;

use feegate_icd::spacewire::Packet;

use super::{BitClock, Event};

fn clean_clock(bits_per_second: u32) -> BitClock {
    BitClock {
        bits_per_second,
        phase_ps: 0,
        jitter_ps: 0,
        skew_ps: 0,
    }
}

/// Reads bits written in the order in which they are sent; spaces are for the eye.
fn bits(text: &str) -> Vec<bool> {
    let digits = text.chars().filter(|&digit| digit != ' ');
    digits.map(|digit| digit == '1').collect()
}

fn counting_packet(length: usize) -> Packet {
    Packet::eop((0..length).map(|index| index as u8).collect::<Vec<_>>())
}

fn packets(events: &[Event]) -> Vec<Packet> {
    let packets = events.iter().filter_map(|event| match event {
        Event::Packet(packet) => Some(packet.clone()),
        _ => None,
    });
    packets.collect()
}

fn violations(events: &[Event]) -> Vec<&str> {
    let messages = events.iter().filter_map(|event| match event {
        Event::Violation(message) => Some(message.as_str()),
        _ => None,
    });
    messages.collect()
}

/// Only the `Up` and `Down` events.
fn ups_and_downs(events: &[Event]) -> Vec<Event> {
    let is_change = |event: &&Event| matches!(event, Event::Up | Event::Down(_));
    events.iter().filter(is_change).cloned().collect()
}
