//! The link's timers, and each error that makes it fall (ECSS-E-ST-50-12C).

use feegate_icd::pacs::command::{Activity, check, load};
use feegate_icd::pacs::{BIT_RATE, Memory};

use super::Entry;
use crate::harness::{Outcome, entry, expect_eq, expect_that};
use crate::pacs::PAUSE;
use crate::pacs::bench::Bench;
use crate::peers::spacewire::Character::{Data, Eep, Eop, Esc, Fct, Null, TimeCode};
use crate::peers::spacewire::limits::{CONNECTING, STARTED};

/// The core is silent so many clocks after a wrong character is queued, long before a time-out.
const REACTION: u64 = 450;
const NULL_CLOCKS: u64 = 80;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(timers),
        entry!(disconnect_time),
        entry!(errors_while_waiting),
        entry!(errors_while_connecting),
        entry!(errors_while_running),
        entry!(too_much_credit),
        entry!(data_without_credit),
    ]
}

/// The clock of the core's last edge.
fn silence(bench: &mut Bench) -> Outcome<u64> {
    loop {
        match bench.rig.link.silent_since {
            Some(clock) => return Ok(clock),
            None => bench.wait(1)?,
        }
    }
}

/// The clock of its first edge after that.
fn call(bench: &mut Bench) -> Outcome<u64> {
    silence(bench)?;
    (bench.rig).wait_until(|rig| rig.link.silent_since.is_none())?;
    Ok(bench.rig.cycle())
}

fn expect_fall(bench: &mut Bench, cause: impl std::fmt::Debug) -> Outcome {
    let queued_at = bench.rig.cycle();
    let lasted = silence(bench)?.saturating_sub(queued_at);
    expect_that!(
        lasted < REACTION,
        "it sent for {lasted} clocks after {cause:?}"
    );
    Ok(())
}

fn recover(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    bench.perform(Activity::Stop)
}

/// The DPU is silent, and then sends only NULLs.
fn timers(bench: &mut Bench) -> Outcome {
    bench.rig.stop_link();
    for _ in 0..2 {
        let (fell_at, called_at) = (silence(bench)?, call(bench)?);
        bench.rig.record(&PAUSE, called_at - fell_at)?;
        let lasted = silence(bench)? - called_at;
        bench.rig.record(&STARTED, lasted)?;
    }
    // Connecting starts once a NULL has crossed each way.
    let entered_at = call(bench)? + NULL_CLOCKS;
    bench.rig.link.peer.script(&[Null; 20], BIT_RATE);
    let fell_at = silence(bench)?;
    bench.rig.record(&CONNECTING, fell_at - entered_at)?;
    let called_at = call(bench)?;
    bench.rig.record(&PAUSE, called_at - fell_at)?;
    recover(bench)
}

/// A bit may last 727 ns, and not 1 µs.
fn disconnect_time(bench: &mut Bench) -> Outcome {
    let (place, data) = (bench.place(Memory::Data, 0), bench.noise(8));
    bench.post(&load(place, &data));
    for _ in 0..8 {
        bench.wait(210)?;
        bench.rig.link.peer.stretch_bit(720);
    }
    expect_eq!(bench.responses()?, [[0, 0x81]]);
    expect_eq!((bench.dump(place, 2)?, bench.rig.link.attempts), (data, 1));
    bench.wait(500)?;
    bench.rig.link.peer.stretch_bit(1010);
    expect_fall(bench, "a bit of 1010 ns")?;
    recover(bench)
}

/// An error in ErrorWait puts the next call off by a whole pause.
fn errors_while_waiting(bench: &mut Bench) -> Outcome {
    bench.rig.stop_link();
    for wrong in [
        [Null, Fct],
        [Null, Data(7)],
        [Null, Eop],
        [Null, TimeCode(1)],
        [Esc, Esc],
    ] {
        silence(bench)?;
        bench.wait(700)?;
        // The NULLs last until the core would have called, had it missed the error.
        let script = [&[Null][..], &wrong, &[Null; 15]].concat();
        let sent_at = bench.rig.cycle();
        bench.rig.link.peer.script(&script, BIT_RATE);
        let waited = call(bench)? - sent_at;
        expect_that!(waited > 1746, "it called {waited} clocks after {wrong:?}");
    }
    recover(bench)
}

/// Only NULLs and FCTs may come in Connecting.
fn errors_while_connecting(bench: &mut Bench) -> Outcome {
    for early in [Data(0x51), Eop, Eep, TimeCode(3)] {
        bench.rig.stop_link();
        call(bench)?;
        let script = [&[Null, Null, early][..], &[Null; 8]].concat();
        bench.rig.link.peer.script(&script, BIT_RATE);
        expect_fall(bench, early)?;
        bench.wait(600)?;
    }
    recover(bench)
}

fn errors_while_running(bench: &mut Bench) -> Outcome {
    for second in [Esc, Eop, Eep] {
        bench.wait(500)?;
        bench.rig.link.peer.inject(&[Esc, second]);
        expect_fall(bench, [Esc, second])?;
        recover(bench)?;
    }
    bench.wait(500)?;
    bench.rig.link.peer.corrupt_parity();
    expect_fall(bench, "a wrong parity")?;
    recover(bench)
}

/// One FCT more is an error at any credit over 48. The scoreboard is sure of that from 51.
fn too_much_credit(bench: &mut Bench) -> Outcome {
    bench.reset_to_true_seconds()?;
    for credit in 51..=56 {
        bench.wait(500)?;
        while bench.rig.link.peer.device_credit() != credit {
            // Each response is three characters, and the DPU gives credit back in eights.
            bench.perform(Activity::Stop)?;
            bench.wait(300)?;
        }
        bench.rig.link.peer.inject(&[Fct]);
        expect_fall(bench, credit)?;
        bench.connect()?;
    }
    recover(bench)
}

/// While it checks, the core's receiver fills up. A DPU that goes on breaks the link.
fn data_without_credit(bench: &mut Bench) -> Outcome {
    let place = bench.place(Memory::Data, 0);
    bench.rig.bus.latency = 20..=20;
    bench.post(&check(place, 500));
    bench.post(&load(place, &[1; 200]));
    bench.wait(9000)?;
    expect_eq!(
        (bench.rig.link.peer.credit(), bench.rig.is_link_up()),
        (0, true)
    );
    bench.rig.link.peer.inject(&[Data(1)]);
    expect_fall(bench, "a character without credit")?;
    bench.connect()?;
    expect_eq!((bench.responses()?.len(), bench.rig.bus.writes), (1, 0));
    recover(bench)
}
