//! Bits and characters: what the receiver accepts, and how the transmitter stops.

use std::mem;

use feegate_icd::spacewire::{LinkError, Packet};
use rand::Rng;

use super::Entry;
use super::bench::{Bench, MICROSECOND, REACTION_CLOCKS, START_BIT};
use super::link::expect_restart;
use crate::harness::{Outcome, entry, expect_eq, expect_that};
use crate::peers::spacewire::Character::{Data, Eep, Eop, Esc, Fct, Null, TimeCode};
use crate::peers::spacewire::{BitClock, PS_PER_SECOND, Wires, limits};

const SLOWEST_RATE: u32 = 2_000_000;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(first_null),
        entry!(behind_the_first_null),
        entry!(first_edge),
        entry!(disconnect_time),
        entry!(parity_of_each_bit),
        entry!(escape_errors),
        entry!(simultaneous_edges),
        entry!(lowering_the_wires),
        entry!(receiver_rates),
        entry!(shortest_bit),
    ]
}

/// The receiver wakes at a NULL and the parity bit after it, wherever they start, and at nothing
/// less. No error counts before that.
fn first_null(bench: &mut Bench) -> Outcome {
    const SOUGHT: &str = "011101000";
    let nulls = "01110100".repeat(3);
    let mut streams = Vec::from(
        ["", "1", "00", "011", "0111011111", "01110101"].map(|noise| [noise, &nulls].concat()),
    );
    streams.extend((0..SOUGHT.len()).map(|wrong| {
        let (before, after) = (&SOUGHT[..wrong], &SOUGHT[wrong + 1..]);
        let flipped = if SOUGHT.as_bytes()[wrong] == b'0' {
            1
        } else {
            0
        };
        format!("11{before}{flipped}{after}11111111")
    }));
    for stream in streams {
        bench.get_ready()?;
        bench.core.set("link_autostart", true);
        let mut wires = Wires::LOW;
        for data in stream.chars().map(|digit| digit == '1') {
            let strobe = wires.strobe ^ (data == wires.data);
            wires = Wires { data, strobe };
            bench.forced = Some(wires);
            bench.wait(START_BIT)?;
        }
        expect_eq!(
            (&stream, !bench.turns.is_empty()),
            (&stream, stream.contains(SOUGHT))
        );
    }
    Ok(())
}

/// The very next character counts: an FCT brings Run, and the others are errors in Connecting.
fn behind_the_first_null(bench: &mut Bench) -> Outcome {
    for (next, causes) in [
        (&[Fct][..], 0),
        (&[Eop], LinkError::Sequence.mask()),
        (&[Eep], LinkError::Sequence.mask()),
        (&[TimeCode(1)], LinkError::Sequence.mask()),
        (&[Esc, Eop], LinkError::Escape.mask()),
    ] {
        bench.get_ready()?;
        bench.core.set("link_start", true);
        bench.wait(2 * MICROSECOND)?;
        (bench.peer).script(&[&[Null], next, &[Null; 8]].concat(), 10_000_000);
        bench.wait(5 * MICROSECOND)?;
        expect_eq!(
            (next, bench.core.is_running(), bench.core.causes),
            (next, causes == 0, causes)
        );
    }
    Ok(())
}

/// Silence is a disconnect after one edge on either wire, and a wire that stays high is no edge.
fn first_edge(bench: &mut Bench) -> Outcome {
    for data in [false, true] {
        bench.get_ready()?;
        bench.forced = Some(Wires {
            data,
            strobe: !data,
        });
        bench.wait(MICROSECOND)?;
        let disconnected = bench.now();
        bench.wait_clocks(REACTION_CLOCKS)?;
        bench.core.set("link_start", true);
        expect_restart(bench, disconnected, "one edge and silence")?;
    }
    Ok(())
}

/// Ever longer bits, until one is a disconnect.
fn disconnect_time(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for _ in 0..3 {
        let mut length = 700;
        while bench.core.is_running() {
            length += 5;
            bench.peer.stretch_bit(length);
            bench.wait(length)?;
            bench.wait_clocks(REACTION_CLOCKS)?;
        }
        bench.record(&limits::DISCONNECT, length)?;
        bench.expect_fall(LinkError::Disconnect)?;
    }
    Ok(())
}

/// A character is handed on only once the parity bit behind it has been checked.
fn parity_of_each_bit(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for bit in 0..10 {
        let bytes: [u8; 16] = bench.core.random.random();
        bench.peer.send(Packet::eop(bytes));
        bench.wait_until(|bench| !bench.core.arriving.is_empty())?;
        bench.peer.flip_bit(10 + bit);
        bench.expect_fall(LinkError::Parity)?;
        // The flip is 10 to 20 bits behind the first byte, which takes some bits to come out.
        let whole = bench
            .core
            .from_core
            .first()
            .map_or(0, |cut| cut.bytes.len());
        bench.expect_received(&[Packet::eep(&bytes[..whole.min(4)])])?;
    }
    Ok(())
}

/// Nothing behind the error is handed on.
fn escape_errors(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for second in [Esc, Eop, Eep] {
        bench.peer.inject(&[Data(1), Esc, second, Data(2), Eop]);
        bench.expect_fall(LinkError::Escape)?;
        bench.expect_received(&[Packet::eep([1])])?;
    }
    Ok(())
}

/// They lose bits, and must not lock the receiver up.
fn simultaneous_edges(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for data in [false, true, false, true] {
        let opposite = |wires: Wires| Wires {
            data: !wires.data,
            strobe: !wires.strobe,
        };
        bench.wait_until(|bench| bench.peer_wires.data == data)?;
        let held = bench.peer_wires;
        bench.forced = Some(held);
        bench.wait_until(|bench| bench.peer_wires == opposite(held))?;
        bench.forced = None;
        bench.wait(3 * MICROSECOND)?;
        // What is left of the NULLs can be valid characters. The next error must then be seen.
        if bench.core.is_running() {
            bench.peer.corrupt_parity();
        }
        bench.await_silence()?;
        bench.connect()?;
        expect_that!(
            mem::take(&mut bench.core.causes) != 0,
            "no cause was reported"
        );
        bench.core.from_core.clear();
        bench.exchange()?;
    }
    Ok(())
}

/// Strobe goes low before data, and within 500 ns. Bytes of 0xFF never leave strobe high alone, so
/// the other order would show.
fn lowering_the_wires(bench: &mut Bench) -> Outcome {
    const STROBE_ALONE: Wires = Wires {
        data: false,
        strobe: true,
    };
    for bit in 0..10 {
        bench.connect()?;
        bench.core.offer(&Packet::eop([0xFF; 20]));
        bench.wait_until(|bench| bench.core.to_core.len() < 16)?;
        bench.wait_clocks(bit * bench.run_bit())?;
        bench.wait_at_random(1)?;
        bench.core.set("link_disabled", true);
        let (mut wires, mut changed) = (bench.core.wires(), bench.now());
        while bench.is_transmitting() {
            bench.step()?;
            if mem::replace(&mut wires, bench.core.wires()) != wires {
                let gap = bench.now() - mem::replace(&mut changed, bench.now());
                expect_that!(gap <= 500, "the wires stood for {gap} ns as they went low");
                expect_that!(wires != STROBE_ALONE, "data went low before strobe");
            }
        }
        bench.core.set("link_disabled", false);
    }
    Ok(())
}

/// Sends the shortest characters back to back, and a packet that needs more credit.
fn expect_reception(bench: &mut Bench, clock: BitClock, bytes: usize) -> Outcome {
    // A change of skew shortens one bit, so it comes before a change of rate.
    bench.peer.set_clock(BitClock {
        bits_per_second: bench.bit_clock.bits_per_second,
        ..clock
    });
    bench.wait(MICROSECOND)?;
    bench.peer.set_clock(clock);
    let mut packets: Vec<_> = (0..3).map(|_| bench.core.random_packet(1)).collect();
    packets.push(Packet::eop(Vec::from_iter(
        (0..bytes).map(|_| bench.core.random.random()),
    )));
    packets
        .iter()
        .for_each(|packet| bench.peer.send(packet.clone()));
    bench.wait_until(|bench| {
        bench.core.from_core.len() == packets.len() || !bench.core.is_running()
    })?;
    expect_eq!((clock, bench.core.is_running()), (clock, true));
    bench.peer.set_clock(BitClock {
        bits_per_second: bench.bit_clock.bits_per_second,
        ..clock
    });
    bench.wait(MICROSECOND)?;
    bench.expect_received(&packets)
}

/// It starts at 9 to 11 Mbit/s, and follows any rate from 2 Mbit/s up, whatever its own.
fn receiver_rates(bench: &mut Bench) -> Outcome {
    for bits_per_second in [9_000_000, 11_000_000] {
        bench.get_ready()?;
        bench.core.set("link_autostart", true);
        bench.peer.script(
            &[&[Null, Null, Null, Fct][..], &[Null; 8]].concat(),
            bits_per_second,
        );
        bench.wait(8 * MICROSECOND)?;
        expect_eq!(
            (bits_per_second, bench.core.is_running()),
            (bits_per_second, true)
        );
    }
    bench.start_afresh()?;
    bench.connect()?;
    let fastest = (PS_PER_SECOND / bench.device.clock_ps) as u32;
    let doubled = std::iter::successors(Some(SLOWEST_RATE), |rate| Some(2 * rate));
    for bits_per_second in doubled.take_while(|&rate| rate < fastest) {
        expect_reception(
            bench,
            BitClock {
                bits_per_second,
                ..bench.bit_clock
            },
            4,
        )?;
    }
    Ok(())
}

/// A bit is long enough if skew and jitter leave its edges 1.01 clocks apart.
fn shortest_bit(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    let percent = |share: i64| share * bench.device.clock_ps as i64 / 100;
    let clocks = [(0, 0), (40, 0), (-40, 0), (0, 40), (30, 30), (-30, 30)].map(
        |(skew, jitter): (i64, i64)| BitClock {
            bits_per_second: (PS_PER_SECOND / percent(101 + skew.abs() + jitter) as u64) as u32,
            jitter_ps: percent(jitter) as u32,
            skew_ps: percent(skew) as i32,
            ..bench.bit_clock
        },
    );
    clocks
        .into_iter()
        .try_for_each(|clock| expect_reception(bench, clock, 200))
}
