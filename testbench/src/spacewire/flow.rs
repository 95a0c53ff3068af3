//! Credit in both directions, and the order in which characters leave.

use feegate_icd::spacewire::{LinkError, Packet};
use rand::Rng;

use super::Entry;
use super::bench::{Bench, MICROSECOND, REACTION_CLOCKS};
use crate::harness::{Outcome, entry, expect_eq, expect_that};
use crate::peers::registered::OUTPUT_LAG;
use crate::peers::spacewire::Character::{Data, Eop, Fct};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(credit_granted),
        entry!(credit_follows_the_queue),
        entry!(credit_awaited),
        entry!(credit_after_traffic_both_ways).runs(1),
        entry!(character_without_credit),
        entry!(too_much_credit),
        entry!(eighth_fct_in_connecting),
        entry!(priority),
    ]
}

/// Seven FCTs at the start, and one more for every eight characters, end markers among them.
fn credit_granted(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for sent in 0..20 {
        expect_eq!((sent, bench.peer.credit()), (sent, 56 - sent % 8));
        bench.inject([if sent % 2 == 0 { Data(1) } else { Eop }])?;
    }
    Ok(())
}

/// A full queue gives one FCT for every eight characters that are taken from it.
fn credit_follows_the_queue(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    let stored = bench.fill_queue()?;
    for taken in (8..=56).step_by(8) {
        bench.core.eagerness[1] = 1.0;
        bench.wait_until(|bench| bench.core.arriving.len() == taken)?;
        bench.core.eagerness[1] = 0.0;
        bench.wait_bits(40)?;
        expect_eq!(bench.peer.credit() as usize, taken);
    }
    expect_eq!(bench.core.arriving, stored[..56]);
    Ok(())
}

/// Neither count slips when an FCT and a character meet in one clock.
fn credit_after_traffic_both_ways(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    let bytes = if bench.run_bit() > 2 { 63 } else { 1599 };
    let packet = Packet::eop(Vec::from_iter(
        (0..bytes).map(|_| bench.core.random.random()),
    ));
    // So the core's FCTs fall at any phase of the peer's characters.
    bench.core.eagerness = [0.1, 0.06];
    bench.core.offer(&packet);
    bench.peer.send(packet.clone());
    bench.expect_sent(std::slice::from_ref(&packet))?;
    bench.expect_received(&[packet])?;
    bench.wait_bits(40)?;
    expect_eq!((bench.peer.credit(), bench.peer.device_credit()), (56, 56));

    bench.peer.set_drain(None);
    bench.core.eagerness = [1.0; 2];
    bench.core.offer(&Packet::eop([0; 56]));
    bench.wait_bits(600)?;
    expect_eq!((bench.core.to_core.len(), bench.core.causes), (1, 0));
    Ok(())
}

/// Each FCT lets just eight characters go. FCTs and time-codes need no credit.
fn credit_awaited(bench: &mut Bench) -> Outcome {
    bench.peer.set_drain(None);
    bench.connect()?;
    expect_eq!(bench.core.is("tx_open"), true);
    let packets = [Packet::eop([3; 9]), Packet::eep([4; 70])];
    packets.iter().for_each(|packet| bench.core.offer(packet));
    for left in [25, 17, 9] {
        bench.wait_until(|bench| bench.peer.device_credit() == 0)?;
        bench.wait_bits(40)?;
        expect_eq!(
            (bench.core.to_core.len(), bench.core.is("tx_open")),
            (left, false)
        );
        bench.tick(left as u8)?;
        bench.inject([Data(5); 8])?;
        bench.wait_bits(20)?;
        expect_eq!(
            (bench.time_codes.pop(), bench.peer.credit()),
            (Some(left as u8), 56)
        );
        bench.inject([Fct])?;
    }
    bench.inject([Fct])?;
    bench.expect_sent(&packets)
}

/// All that had credit is stored, and the character that had none is not.
fn character_without_credit(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    for extra in [Data(0xEE), Eop] {
        let stored = bench.fill_queue()?;
        expect_eq!(bench.core.is_running(), true);
        bench.inject([extra])?;
        bench.core.eagerness[1] = 1.0;
        bench.expect_fall(LinkError::Credit)?;
        bench.expect_received(&[Packet::eep(stored)])?;
    }
    Ok(())
}

/// An FCT may bring the credit to 56, and not to 57. None is left after a restart.
fn too_much_credit(bench: &mut Bench) -> Outcome {
    bench.peer.set_drain(None);
    bench.connect()?;
    for (bytes, is_allowed) in [(7, true), (6, false), (7, true)] {
        let packet = Packet::eop(vec![1; bytes]);
        bench.core.offer(&packet);
        bench.expect_sent(&[packet])?;
        bench.inject([Fct])?;
        expect_eq!((bytes, bench.core.is_running()), (bytes, is_allowed));
        if !is_allowed {
            bench.expect_fall(LinkError::Credit)?;
        }
    }
    Ok(())
}

/// A full queue keeps the core in Connecting, where seven FCTs are no error.
fn eighth_fct_in_connecting(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    bench.fill_queue()?;
    bench.peer.corrupt_parity();
    bench.await_start()?;
    bench.core.causes = 0;
    bench.wait_until(|bench| bench.peer.device_credit() == 56)?;
    bench.wait(MICROSECOND)?;
    expect_eq!(bench.core.causes, 0);
    bench.peer.inject(&[Fct]);
    bench.wait(4 * MICROSECOND)?;
    expect_eq!(
        (bench.core.causes, bench.is_transmitting()),
        (LinkError::Credit.mask(), false)
    );
    Ok(())
}

/// A time-code goes before FCTs, an FCT before data, and data before NULLs.
fn priority(bench: &mut Bench) -> Outcome {
    bench.core.set("link_start", true);
    bench.await_start()?;
    bench.wait(2 * MICROSECOND)?;
    bench.peer.start();
    bench.wait_until(|bench| bench.core.is_running())?;
    bench.tick(1)?;
    bench.wait_until(|bench| !bench.time_codes.is_empty())?;
    expect_that!(
        bench.peer.credit() < 56,
        "the time-code waited for all seven FCTs"
    );
    bench.connect()?;

    // So many bits of the core's, and some clocks.
    let within = |bench: &Bench, bits| {
        bench.now() + bench.time_of(bits * bench.run_bit() + REACTION_CLOCKS + OUTPUT_LAG)
    };
    let packet = Packet::eop([0x33; 50]);
    bench.core.offer(&packet);
    // A NULL, the packet, a time-code, an FCT, and the header that checks the last parity.
    let packet_due = within(bench, 8 + 504 + 14 + 4 + 2);
    bench.peer.inject(&[Data(0); 8]);
    bench.wait_until(|bench| !bench.peer.is_sending())?;
    bench.wait_clocks(REACTION_CLOCKS)?;
    let fct_due = within(bench, 10 + 4 + 2);
    bench.wait_until(|bench| bench.peer.credit() == 56)?;
    expect_that!(
        bench.now() <= fct_due,
        "an FCT waited for more than one byte"
    );
    let code_due = within(bench, 10 + 14 + 2);
    bench.tick(2)?;
    bench.wait_until(|bench| bench.time_codes.len() == 2)?;
    expect_that!(
        bench.now() <= code_due,
        "a time-code waited for more than one byte"
    );
    bench.expect_sent(&[packet])?;
    expect_that!(
        bench.now() <= packet_due,
        "NULLs were sent while data was waiting"
    );
    Ok(())
}
