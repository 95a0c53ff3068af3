//! Starting the link, and each way in which it can fall.

use feegate_icd::plato::map;
use feegate_icd::plato::{Mode, request};
use feegate_icd::rmap::Status;
use feegate_icd::spacewire::{LinkError, Packet};
use rand::Rng;

use super::{Entry, entry};
use crate::harness::{Outcome, expect_eq, expect_that};
use crate::peers::spacewire::{BitClock, Character, State};
use crate::plato::bench::Bench;
use crate::plato::{MICROSECOND, limits};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(autostart).checks(&[532, 914]).cold(),
        entry!(connecting_times_out).cold(),
        entry!(errors_before_connecting).cold(),
        entry!(error_in_started).cold(),
        entry!(uplink_rates).checks(&[531]),
        entry!(disconnect).checks(&[927]),
        entry!(parity_error).checks(&[927]),
        entry!(escape_error).checks(&[927]),
        entry!(sequence_error).checks(&[927]).cold(),
        entry!(too_much_credit).checks(&[927]),
        entry!(data_without_credit).checks(&[927]),
        entry!(half_received_packet),
        entry!(restart_with_requests_queued),
        entry!(empty_packets_and_time_codes),
    ]
}

/// The link must fall, come back, and have logged just `cause`.
fn expect_fall(bench: &mut Bench, cause: LinkError) -> Outcome {
    bench.await_fall_and_restart()?;
    expect_eq!(bench.take_causes()?, u32::from(cause.mask()));
    Ok(())
}

/// The core is silent until the DPU starts the link, then starts at 10 Mbit/s and runs at 100.
fn autostart(bench: &mut Bench) -> Outcome {
    bench.rig().wait(100 * MICROSECOND)?;
    expect_that!(
        !bench.has_transmitted(),
        "the core started the link by itself"
    );
    bench.peer().start();
    bench.await_transmission()?;
    bench.rig().wait(MICROSECOND / 2)?;
    expect_eq!(bench.peer().device_bit_clocks(), 10);
    bench.start_links()?;
    bench.rig().wait(2 * MICROSECOND)?;
    expect_eq!(bench.peer().device_bit_clocks(), 1);
    expect_eq!(bench.peer().credit(), 56);
    Ok(())
}

/// Without an FCT the core gives up after 12.8 µs, and logs nothing.
fn connecting_times_out(bench: &mut Bench) -> Outcome {
    bench.peer().withhold_fcts(true);
    bench.peer().start();
    // Connecting starts behind the core's first NULL.
    let entered = bench.await_transmission()? + 80;
    let lasted = bench.await_silence()? - entered;
    bench.rig().record(&limits::CONNECTING, lasted)?;
    bench.peer().withhold_fcts(false);
    bench.start_links()?;
    expect_eq!(bench.take_causes()?, 0);
    Ok(())
}

/// An error while the core waits sends it back to ErrorReset, and is not logged.
fn errors_before_connecting(bench: &mut Bench) -> Outcome {
    use Character::{Data, Eop, Esc, Fct, Null, TimeCode};
    let errors: [&[_]; 9] = [
        &[Null, Fct],
        &[Null, Data(7)],
        &[Null, Eop],
        &[Null, TimeCode(1)],
        // Only a control character can come straight after the first NULL, whose pattern includes
        // the next parity bit. A receiver that skips two FCTs, as long as a NULL, stays in step.
        &[Fct],
        &[Fct, Fct],
        &[Eop],
        &[TimeCode(1)],
        &[Esc, Esc],
    ];
    for wrong in errors {
        bench.rig().reset()?;
        bench.rig().wait(8 * MICROSECOND)?;
        // The NULLs last until the core would have connected, had it missed the error.
        let script = [&[Null][..], wrong, &[Null; 16]].concat();
        bench.peer().script(&script, 10_000_000);
        while bench.peer().is_sending() {
            bench.rig().wait(MICROSECOND)?;
        }
        bench.rig().wait(20 * MICROSECOND)?;
        expect_that!(
            !bench.has_transmitted(),
            "the core connected after {wrong:?}"
        );
    }
    bench.start_links()?;
    expect_eq!(bench.take_causes()?, 0);
    Ok(())
}

/// An error while the core's first NULL is leaving stops it, and is not logged either.
fn error_in_started(bench: &mut Bench) -> Outcome {
    bench.peer().start();
    let first_edge = bench.await_transmission()?;
    bench.peer().corrupt_parity();
    let lasted = bench.await_silence()? - first_edge;
    expect_that!(lasted < MICROSECOND, "it sent for {lasted} clocks");
    bench.start_links()?;
    expect_eq!(bench.take_causes()?, 0);
    Ok(())
}

/// The receiver follows any rate from 2 to 42 Mbit/s.
fn uplink_rates(bench: &mut Bench) -> Outcome {
    for megabits in [2, 10, 25, 38, 42] {
        let phase_ps = bench.random.random_range(0..10_000);
        bench.peer().set_clock(BitClock {
            bits_per_second: megabits * 1_000_000,
            phase_ps,
            jitter_ps: 0,
            skew_ps: 0,
        });
        let bytes: [u8; 32] = bench.random.random();
        bench.dpu.write_memory(map::LIST_BASE, &bytes)?;
        expect_eq!(bench.dpu.read_memory(map::LIST_BASE, 32)?, bytes);
    }
    expect_eq!(bench.take_causes()?, 0);
    Ok(())
}

/// A silent DPU is a disconnect, unless the edges that lower its wires make a wrong parity first.
fn disconnect(bench: &mut Bench) -> Outcome {
    let [disconnect, parity, escape] =
        [LinkError::Disconnect, LinkError::Parity, LinkError::Escape]
            .map(|cause| u32::from(cause.mask()));
    loop {
        let pause = bench.random.random_range(0..20);
        bench.rig().wait(pause)?;
        bench.peer().stop();
        bench.await_fall_and_restart()?;
        let causes = bench.take_causes()?;
        if causes == disconnect {
            return Ok(());
        }
        expect_that!(
            causes == parity || causes == escape,
            "the causes are {causes:05b}"
        );
    }
}

/// Every bit of a NULL is covered by some parity bit.
fn parity_error(bench: &mut Bench) -> Outcome {
    bench.peer().corrupt_parity();
    expect_fall(bench, LinkError::Parity)?;
    for after_bits in 0..8 {
        bench.peer().flip_bit(after_bits);
        expect_fall(bench, LinkError::Parity)?;
    }
    Ok(())
}

fn escape_error(bench: &mut Bench) -> Outcome {
    for second in [Character::Esc, Character::Eop, Character::Eep] {
        bench.peer().inject(&[Character::Esc, second]);
        expect_fall(bench, LinkError::Escape)?;
    }
    Ok(())
}

/// Only NULLs and FCTs may arrive in Connecting.
fn sequence_error(bench: &mut Bench) -> Outcome {
    for early in [
        Character::Data(0x51),
        Character::Eop,
        Character::TimeCode(3),
    ] {
        bench.peer().withhold_fcts(true);
        bench.peer().start();
        bench.await_transmission()?;
        // Started lasts until the first NULL has left.
        bench.rig().wait(MICROSECOND)?;
        bench.peer().inject(&[early]);
        bench.await_silence()?;
        bench.peer().withhold_fcts(false);
        bench.start_links()?;
        expect_eq!(bench.take_causes()?, bench.logged(LinkError::Sequence));
        bench.peer().stop();
        bench.reset()?;
    }
    Ok(())
}

/// One FCT more is an error at any credit over 48. The scoreboard is sure of that from 51.
fn too_much_credit(bench: &mut Bench) -> Outcome {
    for credit in 51..=56 {
        bench.rig().wait(2 * MICROSECOND)?;
        while bench.peer().device_credit() != credit {
            // Its reply is nine characters, of which the DPU's next FCT gives eight back.
            bench.clear_errors()?;
            bench.rig().wait(2 * MICROSECOND)?;
        }
        bench.peer().inject(&[Character::Fct]);
        expect_fall(bench, LinkError::Credit)?;
    }
    Ok(())
}

/// While a reply cannot leave, the core stops granting credit; a DPU that goes on breaks the link.
fn data_without_credit(bench: &mut Bench) -> Outcome {
    bench.peer().set_drain(None);
    bench
        .peer()
        .send(Packet::eop(request::read(map::LIST_BASE, 256).encode()));
    bench.peer().send(Packet::eop([0xFF; 100]));
    bench.rig().wait(50 * MICROSECOND)?;
    expect_eq!(
        (bench.peer().state(), bench.peer().credit()),
        (State::Run, 0)
    );
    bench.peer().ignore_credit(true);
    bench.await_silence()?;
    bench.peer().ignore_credit(false);
    bench.peer().set_drain(Some(0));
    bench.start_links()?;
    expect_eq!(bench.take_causes()?, u32::from(LinkError::Credit.mask()));
    Ok(())
}

/// A request that the link cuts short ends with an EEP: it is refused, and stores nothing.
fn half_received_packet(bench: &mut Bench) -> Outcome {
    let request = request::verified_write(map::MODE.address, Mode::Calibration).encode();
    let all_but_the_eop: Vec<_> = request.into_iter().map(Character::Data).collect();
    for second in [Character::Esc, Character::Eop] {
        bench
            .peer()
            .inject(&[&all_but_the_eop[..], &[Character::Esc, second]].concat());
        bench.await_fall_and_restart()?;
        expect_eq!(bench.bad_requests()?.1, Status::Eep as u32);
        bench.expect_first_word_as_reset()?;
        bench.clear_errors()?;
    }
    Ok(())
}

/// The core is still discarding a long reply when the DPU calls again, and the requests behind it
/// leave no room for an FCT. It must not run until they do.
fn restart_with_requests_queued(bench: &mut Bench) -> Outcome {
    bench.peer().set_drain(None);
    for length in [4096, 4, 4, 4, 4] {
        let read = request::read(map::LIST_BASE, length);
        bench.peer().send(Packet::eop(read.encode()));
    }
    bench.rig().wait(50 * MICROSECOND)?;
    expect_eq!(bench.peer().credit(), 0);
    let link = bench.dpu.link;
    bench.rig().unplug(link)?;
    bench.peer().set_drain(Some(0));
    bench.peer().start();
    bench.await_transmission()?;
    bench.rig().wait(5 * MICROSECOND)?;
    expect_eq!(
        (bench.peer().state(), bench.peer().device_bit_clocks()),
        (State::Connecting, 10)
    );
    bench.start_links()?;
    bench.rig().wait(50 * MICROSECOND)?;
    expect_eq!(
        bench.take_causes()?,
        u32::from(LinkError::Disconnect.mask())
    );
    Ok(())
}

/// Neither is an error, and a time-code may come in the middle of a request.
fn empty_packets_and_time_codes(bench: &mut Bench) -> Outcome {
    expect_eq!(bench.status_of(Packet::eop([]))?, None);
    expect_eq!(bench.status_of(Packet::eep([]))?, None);
    bench.peer().send(Packet::eop(
        request::verified_write(map::POWER.address, 5_u32).encode(),
    ));
    bench.rig().wait(2 * MICROSECOND)?;
    bench.peer().send_time_code(0x2A);
    bench.rig().wait(10 * MICROSECOND)?;
    expect_eq!(bench.dpu.read(map::POWER)?, 5);
    expect_eq!(bench.bad_requests()?, (0, 0));
    expect_eq!(bench.take_causes()?, 0);
    Ok(())
}
