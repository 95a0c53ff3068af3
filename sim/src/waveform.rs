//! Signal values over some cycles, and their form as a value change dump.

use std::fmt;
use std::io::{self, Write};

use feegate_hdl::{Port, Probe};
use vcd::{IdCode, SimulationCommand, TimescaleUnit, Value, VarType, Writer};

use crate::changes::Changes;

/// The values of a block's ports over consecutive cycles, and perhaps of all that is inside it.
pub struct Waveform {
    pub(crate) first_cycle: u64,
    pub(crate) cycles: usize,
    pub(crate) traces: Vec<Trace>,
    pub(crate) insides: Vec<Inside>,
    /// The same signals in a span that ends before this one begins.
    pub(crate) earlier: Option<Box<Self>>,
}

#[derive(Clone)]
pub(crate) struct Trace {
    pub scope: &'static str,
    pub name: String,
    pub width: usize,
    pub values: Vec<u64>,
}

/// The whole hierarchy of one engine.
pub(crate) struct Inside {
    scope: &'static str,
    probes: Vec<Probe>,
    pub changes: Changes,
}

impl Trace {
    /// One for each port, with no values yet.
    pub fn of(scope: &'static str, ports: &[Port]) -> impl Iterator<Item = Self> {
        (ports.iter()).map(move |port| Self::new(scope, &port.name, port.width))
    }

    /// For the reset, and then for each input.
    pub fn of_inputs(inputs: &[Port]) -> impl Iterator<Item = Self> {
        let reset = Self::new("inputs", "rst", 1);
        [reset].into_iter().chain(Self::of("inputs", inputs))
    }

    fn new(scope: &'static str, name: &str, width: usize) -> Self {
        Self {
            scope,
            name: name.into(),
            width,
            values: Vec::new(),
        }
    }
}

impl Inside {
    pub fn new(scope: &'static str, probes: &[Probe]) -> Self {
        Self {
            scope,
            probes: probes.into(),
            changes: Changes::new(probes.len()),
        }
    }
}

/// A probe's variables: its bits, and for an enum its variant's name.
type Variables = (IdCode, Option<IdCode>);

struct Codes {
    clock: IdCode,
    counter: IdCode,
    ports: Vec<IdCode>,
    insides: Vec<Vec<Variables>>,
}

impl Waveform {
    pub(crate) fn starting_at(first_cycle: u64, traces: Vec<Trace>) -> Self {
        Self {
            first_cycle,
            cycles: traces.first().map_or(0, |trace| trace.values.len()),
            traces,
            insides: Vec::new(),
            earlier: None,
        }
    }

    /// Adds a cycle to the ports: the reset, and then a value for each other trace.
    pub(crate) fn push(&mut self, reset: bool, values: &[&[u64]]) {
        let values = values.iter().flat_map(|values| values.iter().copied());
        for (trace, value) in (self.traces.iter_mut()).zip([reset.into()].into_iter().chain(values))
        {
            trace.values.push(value);
        }
        self.cycles += 1;
    }

    /// Writes a VCD file (IEEE 1364), which GTKWave and Surfer open, with a clock of 100 MHz.
    pub fn write_vcd(&self, file: impl Write) -> io::Result<()> {
        self.write_vcd_at(100_000_000, file)
    }

    /// Likewise, with this clock; its period is rounded down to whole nanoseconds.
    pub fn write_vcd_at(&self, clock_hz: u32, file: impl Write) -> io::Result<()> {
        let period = 1_000_000_000 / u64::from(clock_hz);
        let mut vcd = Writer::new(file);
        vcd.timescale(1, TimescaleUnit::NS)?;
        let codes = self.declare(&mut vcd)?;
        if let Some(earlier) = &self.earlier {
            earlier.dump(&mut vcd, &codes, period)?;
            self.dump_unknowns(&mut vcd, &codes)?;
        }
        self.dump(&mut vcd, &codes, period)?;
        vcd.flush()
    }

    fn declare(&self, vcd: &mut Writer<impl Write>) -> io::Result<Codes> {
        vcd.add_module("bench")?;
        let mut codes = Codes {
            clock: vcd.add_wire(1, "clk")?,
            counter: vcd.add_wire(64, "cycle")?,
            ports: Vec::new(),
            insides: Vec::new(),
        };
        for scope in self.traces.chunk_by(|a, b| a.scope == b.scope) {
            vcd.add_module(scope[0].scope)?;
            for trace in scope {
                (codes.ports).push(vcd.add_wire(trace.width as u32, &trace.name)?);
            }
            vcd.upscope()?;
        }
        for inside in &self.insides {
            codes.insides.push(inside.declare(vcd)?);
        }
        vcd.upscope()?;
        vcd.enddefinitions()?;
        Ok(codes)
    }

    fn dump(&self, vcd: &mut Writer<impl Write>, codes: &Codes, period: u64) -> io::Result<()> {
        let mut readers: Vec<_> = (self.insides.iter().map(|it| it.changes.reader())).collect();
        for (index, cycle) in (self.first_cycle..).enumerate().take(self.cycles) {
            vcd.timestamp(cycle * period)?;
            let resumes = index == 0 && self.earlier.is_some();
            if resumes {
                vcd.begin(SimulationCommand::Dumpon)?;
            }
            vcd.change_scalar(codes.clock, true)?;
            vcd.change_vector(codes.counter, shortest(cycle))?;
            for (trace, &wire) in self.traces.iter().zip(&codes.ports) {
                if index == 0 || trace.values[index] != trace.values[index - 1] {
                    vcd.change_vector(wire, bits(trace.values[index], trace.width))?;
                }
            }
            let insides = self.insides.iter().zip(&codes.insides);
            for ((inside, variables), reader) in insides.zip(&mut readers) {
                let (row, changed) = reader.advance();
                let mut change =
                    |at: usize| change(vcd, &inside.probes[at], variables[at], row[at]);
                match index {
                    0 => (0..row.len()).try_for_each(change)?,
                    _ => changed.iter().try_for_each(|&at| change(at))?,
                }
            }
            if resumes {
                vcd.end()?;
            }
            vcd.timestamp(cycle * period + period / 2)?;
            vcd.change_scalar(codes.clock, false)?;
        }
        vcd.timestamp((self.first_cycle + self.cycles as u64) * period)
    }

    /// So that a viewer does not draw the last values on through the gap between two spans.
    fn dump_unknowns(&self, vcd: &mut Writer<impl Write>, codes: &Codes) -> io::Result<()> {
        vcd.begin(SimulationCommand::Dumpoff)?;
        vcd.change_scalar(codes.clock, Value::X)?;
        for &wire in codes.ports.iter().chain([&codes.counter]) {
            vcd.change_vector(wire, [Value::X])?;
        }
        for &(wire, name) in codes.insides.iter().flatten() {
            vcd.change_vector(wire, [Value::X])?;
            name.map_or(Ok(()), |name| vcd.change_string(name, "x"))?;
        }
        vcd.end()
    }
}

impl Inside {
    fn declare(&self, vcd: &mut Writer<impl Write>) -> io::Result<Vec<Variables>> {
        let mut order: Vec<(Vec<_>, _)> = (self.probes.iter().enumerate())
            .map(|(at, probe)| (probe.scope.split_terminator('.').collect(), at))
            .collect();
        order.sort();
        let mut variables = vec![(IdCode::FIRST, None); self.probes.len()];
        let mut open = Vec::new();
        for (instances, at) in order {
            let scopes = [&[self.scope][..], &instances].concat();
            while !scopes.starts_with(&open) {
                vcd.upscope()?;
                open.pop();
            }
            for scope in &scopes[open.len()..] {
                vcd.add_module(scope)?;
            }
            open = scopes;
            let probe = &self.probes[at];
            variables[at].0 = vcd.add_wire(probe.width as u32, &probe.name)?;
            if !probe.states.is_empty() {
                let name = format!("{}__name", probe.name);
                variables[at].1 = Some(vcd.add_var(VarType::String, 1, &name, None)?);
            }
        }
        open.iter().try_for_each(|_| vcd.upscope())?;
        Ok(variables)
    }
}

fn change(
    vcd: &mut Writer<impl Write>,
    probe: &Probe,
    (wire, name): Variables,
    value: u64,
) -> io::Result<()> {
    match probe.width {
        1 => vcd.change_scalar(wire, value == 1)?,
        _ => vcd.change_vector(wire, shortest(value))?,
    }
    let variant = probe.states.get(value as usize).map_or("unused", |it| it);
    name.map_or(Ok(()), |name| vcd.change_string(name, variant))
}

fn bits(value: u64, width: usize) -> impl Iterator<Item = Value> {
    (0..width)
        .rev()
        .map(move |bit| Value::from(value >> bit & 1 == 1))
}

/// A reader fills a vector up with zeros.
fn shortest(value: u64) -> impl Iterator<Item = Value> {
    bits(value, value.max(1).ilog2() as usize + 1)
}

impl fmt::Debug for Waveform {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "Waveform({} cycles from {})",
            self.cycles, self.first_cycle
        )
    }
}
