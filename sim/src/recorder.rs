//! An engine that keeps its signals' values over a span of cycles.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use feegate_hdl::Ports;

use crate::waveform::{Inside, Trace, Waveform};
use crate::{Engine, StepError};

/// Steps another engine, and records its ports and its [probes](Engine::probes) when its
/// [`Recording`] says so.
pub struct Recorder<E> {
    engine: E,
    inside: Vec<u64>,
    take: Rc<RefCell<Take>>,
}

/// The controls of a [`Recorder`], which stay with the caller when a bench takes the engine.
pub struct Recording(Rc<RefCell<Take>>);

#[derive(Default)]
struct Take {
    cycle: u64,
    span: Range<u64>,
    waveform: Option<Waveform>,
}

impl<E: Engine> Recorder<E> {
    /// Records nothing until [`Recording::schedule`] is called.
    pub fn new(engine: E) -> (Self, Recording) {
        let take = Rc::<RefCell<Take>>::default();
        let recorder = Self {
            inside: vec![0; engine.probes().len()],
            engine,
            take: take.clone(),
        };
        (recorder, Recording(take))
    }

    fn blank(&self, first_cycle: u64) -> Waveform {
        let ports = self.engine.ports();
        let traces = Trace::of_inputs(&ports.inputs).chain(Trace::of("outputs", &ports.outputs));
        Waveform {
            insides: vec![Inside::new("dut", self.engine.probes())],
            ..Waveform::starting_at(first_cycle, traces.collect())
        }
    }
}

impl Recording {
    /// Records `cycles` cycles, after `delay` more have passed, in place of any earlier span. Each
    /// takes 8 bytes a port, and a few for each signal inside that changes.
    pub fn schedule(&self, delay: u64, cycles: u64) {
        let take = &mut *self.0.borrow_mut();
        let start = take.cycle.saturating_add(delay);
        take.span = start..start.saturating_add(cycles);
        take.waveform = None;
    }

    /// What has been recorded, or `None` if the span has not begun.
    pub fn finish(self) -> Option<Waveform> {
        self.0.take().waveform
    }
}

impl<E: Engine> Engine for Recorder<E> {
    fn ports(&self) -> &Ports {
        self.engine.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        let take = &mut *self.take.borrow_mut();
        let cycle = take.cycle;
        take.cycle += 1;
        if !take.span.contains(&cycle) {
            return self.engine.step(reset, inputs, outputs);
        }
        let outcome = (self.engine).step_probed(reset, inputs, outputs, &mut self.inside);
        let waveform = take.waveform.get_or_insert_with(|| self.blank(cycle));
        waveform.push(reset, &[inputs, outputs]);
        waveform.insides[0]
            .changes
            .push(self.inside.iter().copied());
        outcome
    }
}
