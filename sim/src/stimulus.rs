//! The inputs of a run, from which any engine can repeat it without its testbench.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use feegate_hdl::{Ports, Probe};

use crate::changes::Changes;
use crate::{Engine, Recorder, StepError, Waveform};

/// A server may run for days. A busy link fills this in some 50 million clocks.
const MOST_BYTES: usize = 256 << 20;

/// The reset and the inputs on every clock of a run.
#[derive(Clone)]
pub struct Stimulus(Changes);

/// Stays with the caller when a bench takes the engine, and gives the [`Stimulus`] so far.
pub struct Tape(Rc<RefCell<Option<Changes>>>);

struct Taping<E> {
    engine: E,
    tape: Tape,
}

impl Tape {
    /// An engine that steps `engine`, and its tape.
    pub fn of<E: Engine>(engine: E) -> (impl Engine + use<E>, Self) {
        let changes = Changes::new(1 + engine.ports().inputs.len());
        let shared = Rc::new(RefCell::new(Some(changes)));
        let tape = Self(shared.clone());
        (Taping { engine, tape }, Self(shared))
    }

    /// Ends the taping. `None` if that has ended already, as it does at 256 MiB.
    pub fn finish(&self) -> Option<Stimulus> {
        self.0.take().map(Stimulus)
    }

    #[inline]
    fn add(&self, reset: bool, inputs: &[u64]) {
        let tape = &mut *self.0.borrow_mut();
        if let Some(changes) = tape {
            changes.push([reset.into()].into_iter().chain(inputs.iter().copied()));
        }
        tape.take_if(|changes| changes.bytes() > MOST_BYTES);
    }
}

impl<E: Engine> Engine for Taping<E> {
    fn ports(&self) -> &Ports {
        self.engine.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.tape.add(reset, inputs);
        self.engine.step(reset, inputs, outputs)
    }

    fn probes(&self) -> &[Probe] {
        self.engine.probes()
    }

    fn step_probed(
        &mut self,
        reset: bool,
        inputs: &[u64],
        outputs: &mut [u64],
        inside: &mut [u64],
    ) -> Result<(), StepError> {
        self.tape.add(reset, inputs);
        self.engine.step_probed(reset, inputs, outputs, inside)
    }
}

impl fmt::Debug for Stimulus {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Stimulus({} cycles)", self.cycles())
    }
}

impl Stimulus {
    /// Its length.
    pub fn cycles(&self) -> u64 {
        self.0.rows()
    }

    /// What `engine` does in the last `cycles`, and whether it stopped early at a mismatch. Any
    /// other error is one that the run itself had.
    pub(crate) fn repeat(&self, engine: impl Engine, cycles: u64) -> (Option<Waveform>, bool) {
        let (mut outputs, mut is_mismatch) = (vec![0; engine.ports().outputs.len()], false);
        let (mut recorder, recording) = Recorder::new(engine);
        recording.schedule(self.cycles().saturating_sub(cycles), cycles);
        self.play(u64::MAX, |_, reset, inputs| {
            let outcome = recorder.step(reset, inputs, &mut outputs);
            is_mismatch = matches!(outcome, Err(StepError::Mismatch(_)));
            !is_mismatch
        });
        (recording.finish(), is_mismatch)
    }

    /// Calls `step` with each cycle before `end`, its reset and its inputs, while it gives `true`.
    pub(crate) fn play(&self, end: u64, mut step: impl FnMut(u64, bool, &[u64]) -> bool) {
        let mut reader = self.0.reader();
        for cycle in 0..end.min(self.cycles()) {
            let (row, _) = reader.advance();
            if !step(cycle, row[0] == 1, &row[1..]) {
                break;
            }
        }
    }
}
