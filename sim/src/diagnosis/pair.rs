//! The Rust and the Verilog in step, with every signal compared.

use std::collections::HashMap;
use std::ops::Range;

use feegate_hdl::{Probe, ProbeKind};

use super::undefined::RamWatch;
use super::{Cause, Difference};
use crate::lockstep::side_by_side;
use crate::waveform::Inside;
use crate::{Engine, Stimulus, Verilated, Waveform};

/// A signal's place among the Rust's probes, and among the Verilog's.
type Places = (usize, usize);

pub struct Pair {
    rust: Side<Box<dyn Engine>>,
    verilog: Side<Verilated>,
    /// The signals that both have.
    shared: Vec<Places>,
    /// Each with its outputs. An undefined word is copied from the Rust to the Verilog.
    rams: Vec<(RamWatch, Vec<Places>)>,
    /// The one RAM of which it is not.
    trusted: Option<String>,
}

struct Side<E> {
    engine: E,
    outputs: Vec<u64>,
    inside: Vec<u64>,
}

pub struct Seen {
    /// `None` if no output differed.
    pub cause: Option<Cause>,
    pub waveform: Waveform,
}

impl<E: Engine> Side<E> {
    fn new(engine: E) -> Self {
        Self {
            outputs: vec![0; engine.ports().outputs.len()],
            inside: vec![0; engine.probes().len()],
            engine,
        }
    }

    /// The run that is repeated went on to its mismatch, so no other error matters.
    fn step(&mut self, reset: bool, inputs: &[u64]) {
        drop((self.engine).step_probed(reset, inputs, &mut self.outputs, &mut self.inside));
    }
}

impl Pair {
    pub fn new(rust: Box<dyn Engine>, verilog: Verilated) -> Self {
        let places: HashMap<_, _> = verilog.probes().iter().map(Probe::path).zip(0..).collect();
        let probes = rust.probes();
        let shared: Vec<Places> = (probes.iter().enumerate())
            .filter(|(_, probe)| probe.kind != ProbeKind::Ghost)
            .filter_map(|(at, probe)| Some((at, *places.get(&probe.path())?)))
            .collect();
        let with_outputs = |ram: RamWatch| {
            let is_output = |&(at, _): &Places| {
                probes[at].kind == ProbeKind::RamOutput && probes[at].scope == ram.path
            };
            let outputs = shared.iter().copied().filter(is_output).collect();
            (ram, outputs)
        };
        Self {
            rams: RamWatch::all(probes)
                .into_iter()
                .map(with_outputs)
                .collect(),
            shared,
            rust: Side::new(rust),
            verilog: Side::new(verilog),
            trusted: None,
        }
    }

    /// Whether the Verilog has any of the Rust's signals beyond the ports, or the Rust has no more.
    pub fn has_hierarchy(&self) -> bool {
        let (ports, probes) = (self.rust.engine.ports(), self.rust.engine.probes());
        let ports = ports.inputs.len() + ports.outputs.len();
        self.shared.len() > ports || probes.len() == ports
    }

    pub fn rams(&self) -> Vec<String> {
        self.rams.iter().map(|(ram, _)| ram.path.clone()).collect()
    }

    /// Leaves the undefined words of `ram` as they are, so a mismatch that comes back is due to it.
    pub fn trusting(mut self, ram: Option<&str>) -> Self {
        self.rams.retain(|(watch, _)| Some(&*watch.path) != ram);
        self.trusted = ram.map(String::from);
        self
    }

    /// Runs to the end of `span`, and records that.
    pub fn run(mut self, stimulus: &Stimulus, span: Range<u64>) -> Seen {
        let mut waveform = side_by_side(self.rust.engine.ports(), span.start);
        waveform.insides = vec![
            Inside::new("reference", self.rust.engine.probes()),
            Inside::new("dut", self.verilog.engine.probes()),
        ];
        let registers = self.of_kinds(&[ProbeKind::Register, ProbeKind::RamOutput]);
        let (mut register, mut cause, mut was_reset) = (None, None, false);
        stimulus.play(span.end, |cycle, reset, inputs| {
            self.step(reset, inputs, was_reset);
            if was_reset && cause.is_none() {
                register = (register.take()).or_else(|| self.difference(&registers, cycle));
                if self.rust.outputs != self.verilog.outputs {
                    cause = self.cause(register.take(), cycle);
                }
            }
            was_reset |= reset;
            if span.contains(&cycle) {
                waveform.push(reset, &[inputs, &self.rust.outputs, &self.verilog.outputs]);
                let sides = [&self.rust.inside, &self.verilog.inside];
                for (inside, values) in waveform.insides.iter_mut().zip(sides) {
                    inside.changes.push(values.iter().copied());
                }
            }
            true
        });
        Seen { cause, waveform }
    }

    fn step(&mut self, reset: bool, inputs: &[u64], was_reset: bool) {
        self.rust.step(reset, inputs);
        for (ram, outputs) in &mut self.rams {
            for &(rust, verilog) in outputs.iter().filter(|_| ram.is_output_undefined) {
                self.verilog
                    .engine
                    .overwrite(verilog, self.rust.inside[rust]);
            }
            if was_reset {
                ram.clock(&self.rust.inside);
            }
        }
        self.verilog.step(reset, inputs);
    }

    fn cause(&self, register: Option<Difference>, cycle: u64) -> Option<Cause> {
        if let Some(ram) = &self.trusted {
            return Some(Cause::UndefinedWord(ram.clone()));
        }
        let mut wires = self.of_kinds(&[ProbeKind::Wire]);
        let probes = self.rust.engine.probes();
        let depth = |at: usize| probes[at].scope.split_terminator('.').count();
        wires.sort_by_key(|&(at, _)| std::cmp::Reverse(depth(at)));
        (register.map(Cause::Register)).or_else(|| self.difference(&wires, cycle).map(Cause::Wire))
    }

    fn of_kinds(&self, kinds: &[ProbeKind]) -> Vec<Places> {
        let probes = self.rust.engine.probes();
        let is_wanted = |&(at, _): &Places| kinds.contains(&probes[at].kind);
        self.shared.iter().copied().filter(is_wanted).collect()
    }

    /// The first of `signals` that differs now.
    fn difference(&self, signals: &[Places], cycle: u64) -> Option<Difference> {
        let (rust, verilog) = (&self.rust.inside, &self.verilog.inside);
        let &(at, other) = signals
            .iter()
            .find(|&&(at, other)| rust[at] != verilog[other])?;
        Some(Difference {
            probe: self.rust.engine.probes()[at].clone(),
            cycle,
            rust: rust[at],
            verilog: verilog[other],
        })
    }
}
