//! Packets, and what becomes of them when the link falls.

use std::mem;

use feegate_icd::spacewire::{LinkError, Packet};
use rand::Rng;

use super::Entry;
use super::bench::{Bench, MICROSECOND};
use super::link::expect_restart;
use crate::harness::{Outcome, entry, expect_eq, expect_that};
use crate::peers::spacewire::Character::{Data, Eep, Eop, Esc, Fct, Null, TimeCode};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(random_traffic).runs(1),
        entry!(cut_by_a_fall),
        entry!(cut_by_disabling),
        entry!(cut_by_bad_parity),
        entry!(cut_at_any_moment).runs(1),
        entry!(fall_between_packets),
        entry!(offered_while_down),
        entry!(reset_empties_the_queue),
        entry!(reset_at_any_moment).runs(1),
        entry!(time_codes),
    ]
}

/// Nothing is lost, whichever end is slow, and empty packets are dropped.
fn random_traffic(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    let slow_drain = 40.max(12 * bench.run_bit() as u32);
    // Fewer at a low rate, for the same number of clocks.
    let count = if bench.run_bit() > 10 { 2 } else { 8 };
    for (eagerness, drain) in [([1.0, 1.0], 0), ([0.05, 0.01], 0), ([1.0, 1.0], slow_drain)] {
        bench.core.eagerness = eagerness;
        bench.peer.set_drain(Some(drain));
        let [out, back]: [Vec<_>; 2] =
            [(); 2].map(|()| (0..count).map(|_| bench.core.random_packet(100)).collect());
        out.iter().for_each(|packet| bench.core.offer(packet));
        bench.peer.send(Packet::eop([]));
        back.iter()
            .for_each(|packet| bench.peer.send(packet.clone()));
        bench.expect_sent(&out)?;
        bench.expect_received(&back)?;
    }
    expect_eq!((bench.core.causes, bench.core.lost), (0, 0));
    Ok(())
}

/// A half-received packet gets an EEP, the rest of a half-sent one is reported lost, and the
/// packets after the fall are whole.
fn expect_cut(bench: &mut Bench, fall: fn(&mut Bench) -> Outcome) -> Outcome {
    bench.connect()?;
    bench.core.offer(&Packet::eop([7; 200]));
    bench.inject([Data(1), Data(2)])?;
    // The rest comes so slowly that the link is back before its end.
    bench.wait_until(|bench| bench.core.to_core.len() < 198)?;
    bench.core.eagerness[0] = 1.0 / bench.device.clocks(MICROSECOND / 2) as f64;
    fall(bench)?;
    bench.wait_until(|bench| bench.core.to_core.is_empty())?;
    bench.core.eagerness[0] = 1.0;
    // Of the 201 characters, the one on the wire and the one whose parity it carries are neither.
    let (sent, lost) = (bench.packets[0].bytes.len(), bench.core.lost);
    expect_that!(
        (199..=201).contains(&(sent + lost)),
        "{sent} bytes were sent and {lost} lost"
    );
    bench.expect_sent(&[Packet::eep(vec![7; sent])])?;
    bench.expect_received(&[Packet::eep([1, 2])])?;
    bench.exchange()
}

fn cut_by_a_fall(bench: &mut Bench) -> Outcome {
    expect_cut(bench, |bench| {
        bench.peer.inject(&[Esc, Esc]);
        bench.expect_fall(LinkError::Escape)
    })
}

fn cut_by_disabling(bench: &mut Bench) -> Outcome {
    expect_cut(bench, |bench| {
        bench.core.set("link_disabled", true);
        bench.await_silence()?;
        bench.core.set("link_disabled", false);
        bench.connect()
    })
}

/// Whatever character the wrong parity bit covers, it counts for nothing else.
fn cut_by_bad_parity(bench: &mut Bench) -> Outcome {
    const BEFORE_BITS: u32 = 8 + 4 + 3 * 8 + 10;
    let before = [Null, Fct, Null, Null, Null, Data(1)];
    for (last, bits) in [
        (&[Data(2)][..], 10),
        (&[Eop], 4),
        (&[Eep], 4),
        (&[Fct], 4),
        (&[TimeCode(1)], 14),
        (&[Esc, Eop], 8),
    ] {
        bench.get_ready()?;
        bench.core.set("link_start", true);
        bench.wait(2 * MICROSECOND)?;
        (bench.peer).script(&[&before, last, &[Null; 4]].concat(), 10_000_000);
        bench.peer.flip_bit(BEFORE_BITS + bits);
        bench.await_silence()?;
        let core = &bench.core;
        expect_eq!(
            (last, core.causes, core.codes.len()),
            (last, LinkError::Parity.mask(), 0)
        );
        bench.expect_received(&[Packet::eep([1])])?;
    }
    Ok(())
}

/// The characters that came of `sent`, which must be all of it, none, or its start with an EEP.
fn characters_of(seen: &[Packet], sent: &Packet) -> Outcome<usize> {
    let count = seen.first().map_or(0, |packet| packet.bytes.len());
    if seen == std::slice::from_ref(sent) {
        return Ok(count + 1);
    }
    let start = sent.bytes.get(..count).filter(|_| count > 0);
    expect_eq!(seen, start.map(Packet::eep).as_slice());
    Ok(count)
}

/// The link is stopped at any bit of a short packet in each direction, its end marker included.
fn cut_at_any_moment(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for _ in 0..if bench.run_bit() > 2 { 4 } else { 24 } {
        let [out, back] = [(); 2].map(|()| Packet::eop(bench.core.random.random::<[u8; 3]>()));
        bench.peer.send(back.clone());
        bench.wait_at_random(50)?;
        bench.core.offer(&out);
        bench.wait_at_random(50)?;
        bench.core.set("link_disabled", true);
        bench.await_silence()?;
        bench.core.set("link_disabled", false);
        bench.connect()?;
        characters_of(&mem::take(&mut bench.core.from_core), &back)?;
        let sent = characters_of(&mem::take(&mut bench.packets), &out)?;
        let lost = mem::take(&mut bench.core.lost);
        expect_that!(
            (2..=4).contains(&(sent + lost)),
            "of four characters, {sent} were sent and {lost} lost"
        );
        bench.exchange()?;
    }
    Ok(())
}

/// No EEP is added, and the next packet is not taken for the rest of one.
fn fall_between_packets(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    bench.exchange()?;
    bench.peer.corrupt_parity();
    bench.expect_fall(LinkError::Parity)?;
    expect_eq!((bench.core.from_core.len(), bench.core.lost), (0, 0));
    bench.exchange()
}

/// A packet that starts while the link is down is discarded to its end.
fn offered_while_down(bench: &mut Bench) -> Outcome {
    bench.core.offer(&Packet::eop([1; 5]));
    bench.core.to_core.push_back((2, false));
    bench.connect()?;
    expect_eq!(bench.core.lost, 7);
    bench.core.offer(&Packet::eop([3]));
    bench.exchange()?;
    expect_eq!(bench.core.lost, 9);
    Ok(())
}

/// It also forgets a packet that it was discarding, and an EEP that it owed.
fn reset_empties_the_queue(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    bench.core.to_core.push_back((1, false));
    bench.inject([Data(1), Eop])?;
    bench.expect_received(&[Packet::eop([1])])?;
    bench.fill_queue()?;
    bench.start_afresh()?;
    bench.packets.clear();
    bench.core.eagerness[1] = 1.0;
    bench.connect()?;
    bench.exchange()
}

/// Nothing is left of the link's state, its credit, a packet or a time-code.
fn reset_at_any_moment(bench: &mut Bench) -> Outcome {
    bench.core.set("link_start", true);
    bench.connect()?;
    for round in 0..if bench.run_bit() > 2 { 4 } else { 16 } {
        let [out, back] = [(); 2].map(|()| bench.core.random_packet(40));
        let code = bench.core.random.random();
        bench.core.eagerness[1] = 0.02;
        bench.core.offer(&out);
        bench.peer.send(back);
        bench.peer.send_time_code(code);
        bench.wait_at_random(200)?;
        bench.tick(code)?;
        bench.wait_at_random(20)?;
        if round % 2 == 1 {
            // From the fall, through each state up to Run.
            bench.peer.corrupt_parity();
            let nanoseconds = bench.core.random.random_range(0..24 * MICROSECOND);
            bench.wait(nanoseconds)?;
        }
        bench.reset_both_ends()?;
        bench.core.eagerness[1] = 1.0;
        expect_restart(bench, 0, "`rst`")?;
        bench.connect()?;
        expect_eq!((bench.peer.credit(), bench.time_codes.len()), (56, 0));
        bench.peer.send_time_code(1);
        bench.exchange()?;
        let core = &bench.core;
        expect_eq!([&core.codes, &core.ticks], [&[1]; 2]);
        expect_eq!((core.causes, core.lost), (0, 0));
    }
    Ok(())
}

/// All eight bits cross in both directions, in the middle of packets.
fn time_codes(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    let packet = Packet::eop([0x5A; 200]);
    bench.core.offer(&packet);
    bench.peer.send(packet.clone());
    let codes: [u8; 16] = bench.core.random.random();
    for code in codes {
        bench.peer.send_time_code(!code);
        bench.tick(code)?;
        bench.wait_bits(32)?;
    }
    expect_eq!(bench.time_codes, codes);
    expect_eq!(bench.core.codes, codes.map(|code| !code));
    bench.expect_sent(std::slice::from_ref(&packet))?;
    bench.expect_received(&[packet])
}
