//! A seeded campaign of faults, each followed by proof that the core has recovered.
//!
//! The scoreboard sees on the wires which requests arrived whole and which packets went missing.
//! So reading the registers back shows that no critical one changed without a good verified write,
//! and that every missing packet was counted or discarded on command.

use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{MAX_TRANSFER, Mode, list, request};
use feegate_icd::register::{Field, Register};
use feegate_icd::rmap::Request;
use feegate_icd::spacewire::{LinkError, Packet};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::{Entry, entry};
use crate::harness::{Failure, Outcome, Size, expect_eq, expect_that};
use crate::peers::spacewire::Character;
use crate::plato::MICROSECOND;
use crate::plato::bench::{Bench, Setup};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(campaign)
            .runs(8)
            .clocks(600_000)
            .full_on_flight(600_000),
        entry!(one_round_in_lockstep)
            .flight()
            .runs(1)
            .clocks(300_000),
        entry!(long_campaign)
            .runs(50)
            .clocks(5_000_000)
            .size(Size::Long),
    ]
}

const SETUP: Setup = Setup {
    rows: 8,
    columns: 16,
    overscan: 1,
    ..Setup::SMALL
};

/// Less than the clocks for which a readout of `SETUP` clocks the CCD.
fn readout_clocks(bench: &Bench) -> u64 {
    if bench.is_flight() { 4400 } else { 1200 }
}

/// What a fault must leave in a register.
enum Trace {
    Nothing,
    BadRequest,
    /// In a counter that only the draft's interface has.
    Count(Register, Field, u32),
    /// One of these causes, on the requests' link.
    Cause(Vec<LinkError>),
}

type Fault = fn(&mut Bench) -> Outcome<Trace>;

const FAULTS: [(&str, Fault); 12] = [
    ("link error in Run", link_error_in_run),
    ("link error in Run", link_error_in_run),
    ("link error in Run", link_error_in_run),
    ("link error in Connecting", link_error_in_connecting),
    ("link error before Connecting", link_error_before_connecting),
    ("credit withheld", credit_withheld),
    ("bad packet", bad_packet),
    ("bad packet", bad_packet),
    ("sync during a readout", sync_during_readout),
    ("emergency stand-by", emergency_stand_by),
    ("reset", reset),
    ("malformed list", malformed_list),
];

fn campaign(bench: &mut Bench) -> Outcome {
    run(bench, 25)
}

fn one_round_in_lockstep(bench: &mut Bench) -> Outcome {
    run(bench, FAULTS.len())
}

fn long_campaign(bench: &mut Bench) -> Outcome {
    run(bench, 200)
}

fn run(bench: &mut Bench, faults: usize) -> Outcome {
    prepare(bench)?;
    for (number, (name, fault)) in FAULTS.iter().cycle().take(faults).enumerate() {
        bench.dpu.link = bench.random.random_range(0..bench.links());
        let outcome = fault(bench).and_then(|trace| expect_recovery(bench, trace));
        outcome.map_err(|failure| match failure {
            Failure::Expectation(problem) => {
                Failure::Expectation(format!("fault {number} ({name}): {problem}"))
            }
            other => other,
        })?;
    }
    Ok(())
}

fn prepare(bench: &mut Bench) -> Outcome {
    bench.configure(SETUP)?;
    load_random_lists(bench)?;
    let mode = *[Mode::Calibration, Mode::Windowing, Mode::WindowingPattern]
        .choose(&mut bench.random)
        .expect("there are modes");
    bench.enter(mode)
}

fn load_random_lists(bench: &mut Bench) -> Outcome {
    (0..bench.links()).try_for_each(|ccd| {
        let windows = bench.random_windows(SETUP, 6);
        bench.load_windows(ccd, &windows)
    })
}

fn expect_recovery(bench: &mut Bench, trace: Trace) -> Outcome {
    bench.start_links()?;
    bench.await_requests()?;
    bench.collect()?;
    let causes = bench.link_causes()?;
    match trace {
        Trace::Cause(ref allowed) => expect_that!(
            allowed.iter().any(|&cause| bench.logged(cause) == causes),
            "the causes are {causes:05b}, not one of {allowed:?}"
        ),
        _ => expect_eq!(causes, 0),
    }
    match trace {
        Trace::BadRequest => expect_eq!(bench.bad_requests()?.0, 1),
        Trace::Count(counter, field, count) => bench.expect_draft_count(counter, field, count)?,
        Trace::Nothing | Trace::Cause(_) => {}
    }
    bench.read_errors_and_critical_words()?;
    bench.clear_errors()?;

    let headers = bench.readout()?.headers();
    expect_eq!(
        headers.iter().filter(|header| header.sequence == 0).count(),
        bench.links()
    );
    let last = headers
        .iter()
        .map(|header| usize::from(header.sequence))
        .max();
    expect_that!(
        bench.links() > 1 || last == Some(headers.len() - 1),
        "packets are missing"
    );
    bench.expect_draft_count(map::FLOW, field::DROPPED_PACKETS, 0)
}

fn wait_up_to(bench: &mut Bench, clocks: u64) -> Outcome {
    let delay = bench.random.random_range(0..clocks);
    bench.rig().wait(delay)
}

/// Starts a readout and a verified write, and waits for a random bit of them.
fn interrupt_traffic(bench: &mut Bench) -> Outcome {
    bench.sync()?;
    wait_up_to(bench, 2 * readout_clocks(bench))?;
    let write = request::verified_write(bench.spare_word(), bench.random.random::<u32>());
    bench.peer().send(Packet::eop(write.encode()));
    wait_up_to(bench, 8 * MICROSECOND)
}

/// A disconnect, or a parity, escape or `other` error.
fn break_link(bench: &mut Bench, other: (LinkError, &[Character])) -> Outcome<Trace> {
    use LinkError::{Disconnect, Escape, Parity};
    let (bit, second) = (
        bench.random.random_range(0..10),
        *[Character::Esc, Character::Eop, Character::Eep]
            .choose(&mut bench.random)
            .expect("there are codes"),
    );
    let choice = bench.random.random_range(0..4);
    let peer = bench.peer();
    let causes = match choice {
        0 => {
            peer.stop();
            // The edges that lower the wires can make a wrong character first.
            vec![Disconnect, Parity, Escape, other.0]
        }
        1 => {
            peer.flip_bit(bit);
            vec![Parity]
        }
        2 => {
            peer.inject(&[Character::Esc, second]);
            vec![Escape]
        }
        _ => {
            peer.inject(other.1);
            vec![other.0]
        }
    };
    bench.await_silence()?;
    Ok(Trace::Cause(causes))
}

fn link_error_in_run(bench: &mut Bench) -> Outcome<Trace> {
    interrupt_traffic(bench)?;
    break_link(bench, (LinkError::Credit, &[Character::Fct; 10]))
}

/// Resets the core with its links stopped, which takes each through every state in turn.
fn stop_link(bench: &mut Bench) -> Outcome {
    for link in 0..bench.links() {
        bench.rig().peer(link).stop();
    }
    bench.rig().reset()?;
    bench.rig().wait(2 * MICROSECOND)
}

/// Brings the links back after a reset, and makes the settings again.
fn after_reset(bench: &mut Bench, trace: Trace) -> Outcome<Trace> {
    bench.start_links()?;
    bench.await_requests()?;
    bench.expect_first_word_as_reset()?;
    prepare(bench)?;
    Ok(trace)
}

fn link_error_in_connecting(bench: &mut Bench) -> Outcome<Trace> {
    stop_link(bench)?;
    bench.peer().withhold_fcts(true);
    bench.peer().start();
    bench.await_transmission()?;
    // Started lasts until the first NULL has left.
    bench.rig().wait(MICROSECOND)?;
    wait_up_to(bench, 8 * MICROSECOND)?;
    let early = *[
        Character::Data(0x51),
        Character::Eop,
        Character::Eep,
        Character::TimeCode(9),
    ]
    .choose(&mut bench.random)
    .expect("there are characters");
    let trace = break_link(bench, (LinkError::Sequence, &[early]))?;
    bench.peer().withhold_fcts(false);
    after_reset(bench, trace)
}

/// In ErrorReset, ErrorWait or Ready.
fn link_error_before_connecting(bench: &mut Bench) -> Outcome<Trace> {
    use Character::{Data, Eop, Esc, Fct, Null, TimeCode};
    stop_link(bench)?;
    if bench.random.random_ratio(1, 3) {
        // Any NULL would end Ready, so the only error that it can see is a disconnect.
        bench.rig().wait(20 * MICROSECOND)?;
        bench.peer().script(&[Fct; 3], 10_000_000);
    } else {
        wait_up_to(bench, 10 * MICROSECOND)?;
        let wrong = *[
            [Null, Null],
            [Null, Fct],
            [Data(0xA5), Eop],
            [Null, TimeCode(1)],
            [Esc, Esc],
        ]
        .choose(&mut bench.random)
        .expect("there are errors");
        let bit = bench.random.random_range(8..48);
        bench
            .peer()
            .script(&[Null, wrong[0], wrong[1], Null], 10_000_000);
        bench.peer().flip_bit(bit);
    }
    // Until the core is in Ready again: a DPU that started sooner might give up as it answered.
    bench.rig().wait(26 * MICROSECOND)?;
    after_reset(bench, Trace::Nothing)
}

fn credit_withheld(bench: &mut Bench) -> Outcome<Trace> {
    interrupt_traffic(bench)?;
    bench.peer().set_drain(None);
    wait_up_to(bench, 100 * MICROSECOND)?;
    bench.peer().set_drain(Some(0));
    Ok(Trace::Count(map::FLOW, field::DROPPED_PACKETS, 0))
}

/// A verified write that is cut short or runs on, one that announces too much, or noise.
fn bad_packet(bench: &mut Bench) -> Outcome<Trace> {
    bench.sync()?;
    let write = request::verified_write(bench.spare_word(), bench.random.random::<u32>());
    let random = &mut bench.random;
    let noise: Vec<u8> = (0..random.random_range(1..200))
        .map(|_| random.random())
        .collect();
    let mut bytes = write.encode();
    match random.random_range(0..4) {
        0 => bytes.truncate(random.random_range(1..bytes.len())),
        1 => bytes.extend(noise),
        2 => {
            bytes = Request {
                length: MAX_TRANSFER + 4,
                data: noise,
                ..write
            }
            .encode()
        }
        _ => bytes = noise,
    }
    let packet = if random.random() {
        Packet::eop(bytes)
    } else {
        Packet::eep(bytes)
    };
    bench.peer().send(packet);
    Ok(Trace::BadRequest)
}

fn sync_during_readout(bench: &mut Bench) -> Outcome<Trace> {
    bench.sync()?;
    bench.rig().wait(20)?;
    wait_up_to(bench, readout_clocks(bench))?;
    bench.sync()?;
    let headers = bench.collect()?.headers();
    expect_eq!(
        headers.iter().filter(|header| header.sequence == 0).count(),
        bench.links()
    );
    Ok(Trace::Count(map::READOUT_ERRORS, field::OVERRUNS, 1))
}

fn emergency_stand_by(bench: &mut Bench) -> Outcome<Trace> {
    bench.sync()?;
    wait_up_to(bench, 2 * readout_clocks(bench))?;
    bench.stop_at_once()?;
    bench.collect()?;
    // Whether a line had begun to wait when the clocks stopped cannot be told from the pins.
    bench.clear_errors()?;
    expect_eq!(bench.mode_in_effect()?, bench.reset_mode());
    prepare(bench)?;
    Ok(Trace::Nothing)
}

fn reset(bench: &mut Bench) -> Outcome<Trace> {
    interrupt_traffic(bench)?;
    bench.reset()?;
    after_reset(bench, Trace::Nothing)
}

fn malformed_list(bench: &mut Bench) -> Outcome<Trace> {
    let windows = bench.random_windows(SETUP, 6);
    let mut words = list::words(bench.camera, &windows);
    // The second word is one that may not come first.
    let spoilt = if bench.random.random() {
        words[1]
    } else {
        bench.random.random::<u16>() >> 2
    };
    words.insert(0, spoilt);
    bench.load_list(0, &words)?;
    bench.enter(Mode::Windowing)?;
    bench.readout()?;
    load_random_lists(bench)?;
    Ok(Trace::Count(map::READOUT_ERRORS, field::LIST_ERROR, 1))
}
