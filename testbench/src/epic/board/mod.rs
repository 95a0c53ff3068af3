//! The core's pins, wired to its peers.

pub mod hbr;
pub mod sdd;
pub mod time;
pub mod uart;

use crate::harness::{Input, Outcome, Output, Pins, Run};
use crate::peers::registered::{Registered, allow_lag};

const REGISTERED: &Registered = &[
    ("lbr_tx", 1),
    ("hbr_clock", 0),
    ("hbr_sample", 0),
    ("hbr_data", 0),
    ("hbr_end_of_frame", 0),
];

/// The inputs that are steady from reset on.
#[derive(Clone, Copy)]
pub struct Straps {
    pub edu_id: u8,
    pub lbr_fast: bool,
}

impl Straps {
    /// The clocks in a bit of the LBR link.
    pub fn bit(self) -> u64 {
        if self.lbr_fast { 16 } else { 16 * 130 }
    }
}

pub struct Board {
    pub pins: Pins,
    pub sdd: [sdd::Sender; 2],
    pub to_core: uart::Sender,
    pub from_core: uart::Receiver,
    pub hbr: hbr::Receiver,
    pub time: time::Reference,
    sdd_pins: [Input; 3],
    time_pins: [Input; 2],
    lbr_pins: (Input, Output),
    hbr_pins: [Output; 4],
}

impl Board {
    /// The core is still to be reset.
    pub fn new(run: Run, straps: Straps) -> Self {
        let mut pins = Pins::new(allow_lag(run, REGISTERED));
        pins.set(pins.input("lbr_rx"), true);
        Self {
            sdd: Default::default(),
            to_core: uart::Sender::new(straps.bit()),
            from_core: uart::Receiver::new(straps.bit()),
            hbr: hbr::Receiver::default(),
            time: time::Reference::default(),
            sdd_pins: ["sdd_clock", "sdd_sample", "sdd_data"].map(|name| pins.input(name)),
            time_pins: ["tim_clk", "tim_rst"].map(|name| pins.input(name)),
            lbr_pins: (pins.input("lbr_rx"), pins.output("lbr_tx")),
            hbr_pins: ["hbr_clock", "hbr_sample", "hbr_data", "hbr_end_of_frame"]
                .map(|name| pins.output(name)),
            pins,
        }
    }

    #[inline]
    pub fn now(&self) -> u64 {
        self.pins.cycle()
    }

    /// One clock of reset, which cuts short whatever the core was sending.
    pub fn reset(&mut self, straps: Straps) -> Outcome {
        self.pins.set(self.pins.input("edu_id"), straps.edu_id);
        self.pins.set(self.pins.input("lbr_fast"), straps.lbr_fast);
        self.pins.reset()?;
        self.hbr.reset();
        self.time.reset(self.now());
        Ok(())
    }

    pub fn set_time_lines(&mut self, clock: bool, reset: bool) {
        self.time.set(self.now(), clock, reset);
        self.pins.set(self.time_pins[0], clock);
        self.pins.set(self.time_pins[1], reset);
    }

    #[inline]
    pub fn step(&mut self) -> Outcome {
        let now = self.now();
        let [first, second] = self.sdd.each_mut().map(|link| link.levels(now));
        for (line, &pin) in self.sdd_pins.iter().enumerate() {
            (self.pins).set(pin, u8::from(second[line]) << 1 | u8::from(first[line]));
        }
        if let Some(level) = self.to_core.change(now) {
            self.pins.set(self.lbr_pins.0, level);
        }
        self.pins.step()?;
        let lines = self.hbr_pins.map(|pin| self.pins.is(pin));
        let seen = (self.hbr.see(now, lines))
            .and_then(|()| self.from_core.see(now, self.pins.is(self.lbr_pins.1)));
        self.pins.blame(seen)
    }
}
