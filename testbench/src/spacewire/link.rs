//! The link's states: what ends each, and how long it lasts.

use feegate_icd::spacewire::{LinkError, Packet};

use super::Entry;
use super::bench::{Bench, MICROSECOND, START_BIT};
use crate::harness::{Outcome, entry, expect_eq, expect_that};
use crate::peers::spacewire::Character::{self, Data, Eep, Eop, Esc, Fct, Null, TimeCode};
use crate::peers::spacewire::{State, limits};

const NULL: u64 = 8 * START_BIT;
const SCRIPT_RATE: u32 = 10_000_000;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(start_and_time_out),
        entry!(autostart),
        entry!(disable),
        entry!(error_causes),
        entry!(reset_and_wait_timers),
        entry!(connecting_times_out),
        entry!(stopped_in_each_state),
        entry!(errors_in_error_wait),
        entry!(errors_in_ready),
        entry!(errors_in_started),
        entry!(errors_in_connecting),
        entry!(sending_as_run_begins),
        entry!(restart_with_a_full_queue),
    ]
}

/// The core's next start must be an ErrorReset and an ErrorWait after `since`.
pub fn expect_restart(bench: &mut Bench, since: u64, after: &str) -> Outcome {
    let waited = u128::from(bench.await_start()? - since);
    let (reset, wait) = (&limits::ERROR_RESET, &limits::ERROR_WAIT);
    let allowed = (reset.least + wait.least).as_nanos()..=(reset.most + wait.most).as_nanos();
    expect_that!(
        allowed.contains(&waited),
        "the core started {waited} ns after {after}, not {allowed:?}"
    );
    Ok(())
}

/// With `link_start` the codec calls first, with NULLs alone, gives up, and calls again.
fn start_and_time_out(bench: &mut Bench) -> Outcome {
    bench.core.set("link_start", true);
    let first_edge = bench.await_start()?;
    bench.wait(11 * MICROSECOND)?;
    expect_eq!(bench.peer.credit(), 0);
    let last_edge = bench.await_silence()?;
    bench.record(&limits::STARTED, last_edge - first_edge)?;
    expect_restart(bench, last_edge, "its time-out")?;
    bench.peer.start();
    bench.wait_until(|bench| bench.core.is_running())?;
    expect_eq!(bench.core.causes, 0);
    Ok(())
}

/// It answers a call only with `link_autostart`, and then does not call by itself.
fn autostart(bench: &mut Bench) -> Outcome {
    bench.peer.start();
    bench.wait(80 * MICROSECOND)?;
    bench.peer.stop();
    bench.wait(2 * MICROSECOND)?;
    bench.core.set("link_autostart", true);
    bench.wait(80 * MICROSECOND)?;
    expect_eq!(bench.turns, [0_u64; 0]);
    bench.connect()?;
    expect_eq!(u64::from(bench.peer.device_bit_clocks()), bench.run_bit());
    Ok(())
}

fn disable(bench: &mut Bench) -> Outcome {
    bench.core.set("link_start", true);
    bench.connect()?;
    bench.core.set("link_disabled", true);
    bench.wait(100 * MICROSECOND)?;
    let core = &bench.core;
    expect_eq!(
        (bench.turns.len(), core.is_running(), core.causes),
        (2, false, 0)
    );
    bench.core.set("link_disabled", false);
    bench.connect()
}

/// Each error ends Run, and the link is down for an ErrorReset and an ErrorWait.
fn error_causes(bench: &mut Bench) -> Outcome {
    bench.core.set("link_start", true);
    bench.connect()?;
    for fault in [
        Fault::Disconnect,
        Fault::Parity,
        Fault::Escape,
        Fault::Credit,
    ] {
        let cause = fault.cause();
        match fault {
            Fault::Disconnect => bench.peer.stretch_bit(1100),
            Fault::Parity => bench.peer.corrupt_parity(),
            _ => bench.peer.inject(&fault.characters()),
        }
        bench.wait_until(|bench| !bench.core.is_running())?;
        expect_restart(bench, bench.now(), &format!("{cause:?}"))?;
        bench.connect()?;
        expect_eq!(std::mem::take(&mut bench.core.causes), cause.mask());
    }
    Ok(())
}

/// `link_disabled` holds the core in ErrorReset, so that its release starts ErrorWait. In
/// ErrorReset the core hears nothing.
fn reset_and_wait_timers(bench: &mut Bench) -> Outcome {
    let mut time_to_start = |script: &[Character], hold: u64| -> Outcome<u64> {
        bench.start_afresh()?;
        bench.peer.script(script, SCRIPT_RATE);
        bench.core.set("link_start", true);
        bench.core.set("link_disabled", true);
        bench.wait(hold)?;
        bench.core.set("link_disabled", false);
        let released = bench.now();
        Ok(bench.await_start()? - released)
    };
    let both = time_to_start(&[], 0)?;
    let wait = time_to_start(&[], 30 * MICROSECOND)?;
    let disturbed = time_to_start(&[Null, Null, Null, Esc, Esc, Null, Null], 0)?;
    bench.record(&limits::ERROR_WAIT, wait)?;
    bench.record(&limits::ERROR_RESET, both.saturating_sub(wait))?;
    // Times are rounded down.
    expect_that!(
        disturbed.abs_diff(both) <= 1,
        "an error in ErrorReset moved the start from {both} to {disturbed} ns"
    );
    Ok(())
}

/// Its timer starts when a NULL has crossed each way, whichever is later.
fn connecting_times_out(bench: &mut Bench) -> Outcome {
    bench.get_ready()?;
    bench.core.set("link_autostart", true);
    bench.peer.script(&[Null; 24], SCRIPT_RATE);
    let entered = bench.await_start()? + NULL;
    let last_edge = bench.await_silence()?;
    bench.record(&limits::CONNECTING, last_edge - entered)?;

    bench.get_ready()?;
    bench.core.set("link_start", true);
    bench.await_start()?;
    bench.wait(9 * MICROSECOND)?;
    bench.peer.script(&[Null; 24], SCRIPT_RATE);
    let entered = bench.now() + NULL;
    let last_edge = bench.await_silence()?;
    bench.record(&limits::CONNECTING, last_edge.saturating_sub(entered))?;
    expect_eq!(bench.core.causes, 0);
    Ok(())
}

/// One clock of `link_disabled` sends it back to ErrorReset.
fn stopped_in_each_state(bench: &mut Bench) -> Outcome {
    use State::{Connecting, ErrorWait, Ready, Run, Started};
    for state in [ErrorWait, Ready, Started, Connecting, Run] {
        bench.start_afresh()?;
        bench.wait(if state == ErrorWait { 12 } else { 22 } * MICROSECOND)?;
        bench
            .core
            .set("link_start", !matches!(state, ErrorWait | Ready));
        match state {
            Connecting => bench.peer.script(&[Null; 5], SCRIPT_RATE),
            Run => bench.connect()?,
            _ => {}
        }
        bench.wait(3 * MICROSECOND)?;
        let stopped = bench.now();
        bench.core.set("link_disabled", true);
        bench.step()?;
        bench.core.set("link_disabled", false);
        bench.core.set("link_start", true);
        if state == Connecting {
            // Else the end of the script would stop the core just as well.
            bench.peer.inject(&[Null; 30]);
        }
        expect_restart(bench, stopped, &format!("`link_disabled` in {state:?}"))?;
        expect_eq!(bench.core.causes, 0);
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Disconnect,
    Parity,
    Escape,
    Credit,
    Early(Character),
}

impl Fault {
    fn cause(self) -> LinkError {
        match self {
            Self::Disconnect => LinkError::Disconnect,
            Self::Parity => LinkError::Parity,
            Self::Escape => LinkError::Escape,
            Self::Credit => LinkError::Credit,
            Self::Early(_) => LinkError::Sequence,
        }
    }

    fn characters(self) -> Vec<Character> {
        match self {
            Self::Disconnect | Self::Parity => Vec::new(),
            Self::Escape => vec![Esc, Eop],
            Self::Credit => vec![Fct],
            Self::Early(character) => vec![character],
        }
    }

    /// From its start until a receiver can know of it, which takes the next character's header.
    fn duration(self) -> u64 {
        let bits = match self {
            Self::Parity => 0,
            Self::Credit | Self::Early(Fct | Eop | Eep | Esc) => 4,
            Self::Disconnect | Self::Escape | Self::Early(Null) => 8,
            Self::Early(Data(_)) => 10,
            Self::Early(TimeCode(_)) => 14,
        };
        (bits + 1) * START_BIT
    }
}

/// Each error sends the core back to ErrorReset, and nothing of it is handed on.
fn errors_in(bench: &mut Bench, state: State) -> Outcome {
    let early = [Fct, Data(1), Eop, Eep, TimeCode(1)].map(Fault::Early);
    let faults = [Fault::Disconnect, Fault::Parity, Fault::Escape];
    let is_error = |fault: &Fault| (state, *fault) != (State::Connecting, Fault::Early(Fct));
    for fault in faults.into_iter().chain(early).filter(is_error) {
        bench.start_afresh()?;
        bench.wait(if state == State::ErrorWait { 8 } else { 22 } * MICROSECOND)?;
        // The NULLs outlast the restart, so that their end is not what causes it.
        let script = [&[Null; 4][..], &fault.characters(), &[Null; 30]].concat();
        bench.peer.script(&script, SCRIPT_RATE);
        let begins = bench.now() + 4 * NULL;
        let known = begins + fault.duration();
        let start_at = match state {
            // It lasts only until the core's first NULL has left.
            State::Started => known - NULL / 4,
            State::Connecting => known - 3 * NULL,
            _ => known + NULL,
        };
        let mut is_to_come = true;
        while bench.now() <= known + 2 * NULL {
            if bench.now() + START_BIT / 2 >= begins && std::mem::take(&mut is_to_come) {
                match fault {
                    Fault::Disconnect => bench.peer.stretch_bit(1100),
                    Fault::Parity => bench.peer.corrupt_parity(),
                    _ => {}
                }
            }
            let is_started = bench.now() >= start_at;
            bench.core.set("link_start", is_started);
            bench.step()?;
        }
        expect_restart(bench, known, &format!("{fault:?}"))?;
        let (core, is_reported) = (&bench.core, state == State::Connecting);
        let causes = if is_reported { fault.cause().mask() } else { 0 };
        expect_eq!((fault, core.causes), (fault, causes));
        expect_that!(
            core.arriving.is_empty() && core.from_core.is_empty() && core.codes.is_empty(),
            "{fault:?} was handed on"
        );
    }
    Ok(())
}

fn errors_in_error_wait(bench: &mut Bench) -> Outcome {
    errors_in(bench, State::ErrorWait)
}

fn errors_in_ready(bench: &mut Bench) -> Outcome {
    errors_in(bench, State::Ready)
}

fn errors_in_started(bench: &mut Bench) -> Outcome {
    errors_in(bench, State::Started)
}

fn errors_in_connecting(bench: &mut Bench) -> Outcome {
    errors_in(bench, State::Connecting)
}

/// A peer that answers a call sends its FCT right behind its first NULL, which may be before the
/// core has sent one. The core's own NULLs are at every phase to that.
fn sending_as_run_begins(bench: &mut Bench) -> Outcome {
    for phase in 0..16 {
        bench.get_ready()?;
        bench.core.set("link_start", true);
        bench.wait(2 * NULL + u64::from(phase) * NULL / 16)?;
        bench.peer.start();
        bench.wait_until(|bench| bench.core.is_running())?;
        let packet = Packet::eop([phase; 2]);
        bench.core.offer(&packet);
        bench.tick(phase)?;
        bench.expect_sent(&[packet])?;
        expect_eq!(
            (bench.turns.len(), bench.core.causes, bench.core.lost),
            (1, 0, 0)
        );
    }
    expect_eq!(bench.time_codes, Vec::from_iter(0..16));
    Ok(())
}

/// With no room for an FCT the core cannot leave Connecting, and tries again until it has some.
fn restart_with_a_full_queue(bench: &mut Bench) -> Outcome {
    bench.connect()?;
    let stored = bench.fill_queue()?;
    bench.peer.corrupt_parity();
    for _ in 0..2 {
        let entered = bench.await_start()? + NULL;
        bench.wait(10 * MICROSECOND)?;
        expect_eq!((bench.core.is_running(), bench.peer.credit()), (false, 0));
        let last_edge = bench.await_silence()?;
        bench.record(&limits::CONNECTING, last_edge - entered)?;
    }
    bench.core.eagerness[1] = 1.0;
    bench.expect_received(&[Packet::eep(stored)])?;
    bench.connect()?;
    bench.exchange()
}
