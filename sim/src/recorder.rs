//! An engine that keeps its ports' values over a span of cycles.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use feegate_hdl::Ports;

use crate::waveform::{Trace, Waveform};
use crate::{Engine, StepError};

/// Steps another engine, and records its ports when its [`Recording`] says so.
pub struct Recorder<E> {
    engine: E,
    tape: Rc<RefCell<Tape>>,
}

/// The controls of a [`Recorder`], which stay with the caller when a bench takes the engine.
pub struct Recording(Rc<RefCell<Tape>>);

struct Tape {
    cycle: u64,
    span: Range<u64>,
    /// Reset, the inputs and the outputs.
    traces: Vec<Trace>,
}

impl<E: Engine> Recorder<E> {
    /// Records nothing until [`Recording::schedule`] is called.
    pub fn new(engine: E) -> (Self, Recording) {
        let trace = |scope, name: &str, width| Trace {
            scope,
            name: name.into(),
            width,
            values: Vec::new(),
        };
        let ports = engine.ports();
        let mut traces = vec![trace("inputs", "rst", 1)];
        for (scope, ports) in [("inputs", &ports.inputs), ("outputs", &ports.outputs)] {
            traces.extend(
                ports
                    .iter()
                    .map(|port| trace(scope, &port.name, port.width)),
            );
        }
        let tape = Rc::new(RefCell::new(Tape {
            cycle: 0,
            span: 0..0,
            traces,
        }));
        let recording = Recording(Rc::clone(&tape));
        (Self { engine, tape }, recording)
    }
}

impl Recording {
    /// Records `cycles` cycles, after `delay` more have passed, in place of any earlier span. Each
    /// takes 8 bytes a port.
    pub fn schedule(&self, delay: u64, cycles: u64) {
        let tape = &mut *self.0.borrow_mut();
        let start = tape.cycle.saturating_add(delay);
        tape.span = start..start.saturating_add(cycles);
        tape.traces
            .iter_mut()
            .for_each(|trace| trace.values.clear());
    }

    /// What has been recorded, or `None` if the span has not begun.
    pub fn finish(self) -> Option<Waveform> {
        let tape = &mut *self.0.borrow_mut();
        let span = std::mem::take(&mut tape.span);
        let last = (tape.traces[0].values.len() as u64).checked_sub(1)?;
        Some(Waveform::ending_at(
            span.start + last,
            std::mem::take(&mut tape.traces),
        ))
    }
}

impl<E: Engine> Engine for Recorder<E> {
    fn ports(&self) -> &Ports {
        self.engine.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        let outcome = self.engine.step(reset, inputs, outputs);
        let tape = &mut *self.tape.borrow_mut();
        if tape.span.contains(&tape.cycle) {
            let reset = [u64::from(reset)];
            let values = reset.iter().chain(inputs).chain(&*outputs);
            for (trace, &value) in tape.traces.iter_mut().zip(values) {
                trace.values.push(value);
            }
        }
        tape.cycle += 1;
        outcome
    }
}
