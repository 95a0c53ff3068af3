//! One codec, as the logic that uses it sees it.

use std::mem;
use std::ops::{Deref, DerefMut};

use crate::harness::{Finished, Input, Outcome, Output, Run, expect_that};
use crate::peers::PacketRig;
use crate::peers::registered::{Registered, allow_lag};
use crate::peers::spacewire::{Device, Wires};

const REGISTERED: &Registered = &[
    ("spw_dout", 0),
    ("spw_sout", 0),
    ("running", 0),
    ("causes", 0),
    ("tick_out", 0),
    ("time_out", 0),
    ("code_out", 0),
];
/// The default of both `CLOCK_HZ` and `BIT_RATE`.
pub const DEFAULT_RATE: u64 = 100_000_000;

/// The codec of this run, as the far end sees it.
pub fn device(run: &Run) -> Device {
    let rate = |name| run.parameter(name).unwrap_or(DEFAULT_RATE);
    Device::new(rate("CLOCK_HZ"), rate("BIT_RATE"))
}

pub(super) struct Codec {
    rig: PacketRig,
    /// Every broadcast code that it has reported, and those that came with a tick.
    pub codes: Vec<u8>,
    pub ticks: Vec<u8>,
    pub causes: u8,
    /// The characters that it has discarded.
    pub lost: usize,
    code_to_send: Option<u8>,
    inputs: [Input; 4],
    wires: [Output; 2],
    running: Output,
    reports: [Output; 4],
    sending: [Output; 3],
    /// `causes` in the latest clock.
    latest_causes: u64,
}

impl Codec {
    pub fn new(run: Run) -> Self {
        let rig = PacketRig::new(allow_lag(run, REGISTERED), ["tx", "rx"]);
        let output = |name| rig.pins.output(name);
        Self {
            codes: Vec::new(),
            ticks: Vec::new(),
            causes: 0,
            lost: 0,
            code_to_send: None,
            inputs: ["spw_din", "spw_sin", "tick_in", "time_in"].map(|name| rig.pins.input(name)),
            wires: ["spw_dout", "spw_sout"].map(output),
            running: output("running"),
            reports: ["code_out", "tick_out", "time_out", "causes"].map(output),
            sending: ["tx_ready", "tx_lost", "tx_open"].map(output),
            latest_causes: 0,
            rig,
        }
    }

    pub fn wires(&self) -> Wires {
        let [data, strobe] = self.wires.map(|pin| self.pins.is(pin));
        Wires { data, strobe }
    }

    pub fn is_running(&self) -> bool {
        self.pins.is(self.running)
    }

    /// Gives `tick_in` in the next clock. In the clock after that, `time_in` is inverted.
    pub fn tick(&mut self, code: u8) {
        self.code_to_send = Some(code);
    }

    pub fn step(&mut self, wires: Wires) -> Outcome {
        let [data, strobe, tick_in, time_in] = self.inputs;
        let code = mem::take(&mut self.code_to_send);
        self.pins.set(data, wires.data);
        self.pins.set(strobe, wires.strobe);
        self.pins.set(tick_in, code.is_some());
        code.inspect(|&code| self.pins.set(time_in, code));
        let waiting = self.to_core.len();
        self.rig.step()?;
        code.inspect(|&code| self.pins.set(time_in, !code));

        let [code_out, tick_out, time_out, causes] = self.reports.map(|pin| self.pins.get(pin));
        expect_that!(tick_out <= code_out, "`tick_out` came without `code_out`");
        self.codes.extend((code_out == 1).then_some(time_out as u8));
        self.ticks.extend((tick_out == 1).then_some(time_out as u8));
        expect_that!(
            mem::replace(&mut self.latest_causes, causes) == 0 || causes == 0,
            "`causes` lasted for more than one clock"
        );
        self.causes |= causes as u8;

        let [is_ready, is_lost, is_open] = self.sending.map(|pin| self.pins.is(pin));
        expect_that!(
            !is_ready || self.to_core.len() < waiting,
            "`tx_ready` came with no character on offer"
        );
        expect_that!(is_ready || !is_lost, "`tx_lost` came without `tx_ready`");
        expect_that!(
            is_open || self.is_running(),
            "`tx_open` is low outside Run, where nothing waits for credit"
        );
        self.lost += usize::from(is_lost);
        Ok(())
    }

    pub fn finish(self, outcome: Outcome) -> Finished {
        self.rig.finish(outcome)
    }
}

impl Deref for Codec {
    type Target = PacketRig;

    fn deref(&self) -> &PacketRig {
        &self.rig
    }
}

impl DerefMut for Codec {
    fn deref_mut(&mut self) -> &mut PacketRig {
        &mut self.rig
    }
}
