//! Two engines on the same inputs, compared on every clock.

use feegate_hdl::{Ports, Probe};

use crate::waveform::{Trace, Waveform};
use crate::{Engine, StepError};

/// The cycles that a mismatch's waveform shows.
pub(crate) const HISTORY: u64 = 2000;

/// Steps the Rust and its Verilog together, and stops at the first output that differs.
///
/// Comparison starts after the first reset, before which the Verilog's state is random.
pub struct Lockstep<R, V> {
    rust: R,
    verilog: V,
    verilog_outputs: Vec<u64>,
    cycle: u64,
    was_reset: bool,
    /// A ring with a row for each of the latest cycles: reset, inputs and Rust's outputs.
    history: Vec<u64>,
    row_length: usize,
}

/// The first difference between the Rust and the Verilog.
#[derive(Debug, thiserror::Error)]
#[error("cycle {cycle}: `{port}` is {rust:#x} in Rust and {verilog:#x} in Verilog")]
#[non_exhaustive]
pub struct Mismatch {
    /// The number of steps before this one.
    pub cycle: u64,
    /// The first output that differs.
    pub port: String,
    /// Its value in Rust.
    pub rust: u64,
    /// Its value in Verilog.
    pub verilog: u64,
    /// The ports in the cycles up to this one.
    pub waveform: Waveform,
}

impl<R: Engine, V: Engine> Lockstep<R, V> {
    /// # Panics
    ///
    /// If the engines have different ports.
    pub fn new(rust: R, verilog: V) -> Self {
        assert_eq!(
            rust.ports(),
            verilog.ports(),
            "lockstep needs two views of one block"
        );
        let verilog_outputs = vec![0; rust.ports().outputs.len()];
        let row_length = 1 + rust.ports().inputs.len() + verilog_outputs.len();
        Self {
            rust,
            verilog,
            verilog_outputs,
            cycle: 0,
            was_reset: false,
            history: vec![0; HISTORY as usize * row_length],
            row_length,
        }
    }

    fn row(&mut self, cycle: u64) -> &mut [u64] {
        &mut self.history[(cycle % HISTORY) as usize * self.row_length..][..self.row_length]
    }

    #[cold]
    fn mismatch(&mut self, cycle: u64, rust: &[u64]) -> StepError {
        let first_cycle = (cycle + 1).saturating_sub(HISTORY);
        let (ports, last) = (self.ports().clone(), self.verilog_outputs.clone());
        let mut waveform = side_by_side(&ports, first_cycle);
        for earlier in first_cycle..=cycle {
            let row = &*self.row(earlier);
            // Until this cycle the Verilog's outputs were the Rust's.
            let verilog = match earlier < cycle {
                true => &row[1 + ports.inputs.len()..],
                false => &last,
            };
            waveform.push(row[0] == 1, &[&row[1..], verilog]);
        }
        let port = (0..rust.len()).find(|&port| rust[port] != last[port]);
        let port = port.expect("an output differs");
        StepError::Mismatch(Box::new(Mismatch {
            cycle,
            port: ports.outputs[port].name.clone(),
            rust: rust[port],
            verilog: last[port],
            waveform,
        }))
    }
}

/// An empty waveform for the inputs, and for the outputs of both engines.
pub(crate) fn side_by_side(ports: &Ports, first_cycle: u64) -> Waveform {
    let outputs = |scope| Trace::of(scope, &ports.outputs);
    let traces = Trace::of_inputs(&ports.inputs).chain(outputs("rust"));
    Waveform::starting_at(first_cycle, traces.chain(outputs("verilog")).collect())
}

impl<R: Engine, V: Engine> Engine for Lockstep<R, V> {
    fn ports(&self) -> &Ports {
        self.rust.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.step_probed(reset, inputs, outputs, &mut [])
    }

    fn probes(&self) -> &[Probe] {
        self.rust.probes()
    }

    fn step_probed(
        &mut self,
        reset: bool,
        inputs: &[u64],
        outputs: &mut [u64],
        inside: &mut [u64],
    ) -> Result<(), StepError> {
        // Both take the edge even if one objects, so that a caller can go on.
        let rust = match inside {
            [] => self.rust.step(reset, inputs, outputs),
            _ => self.rust.step_probed(reset, inputs, outputs, inside),
        };
        let verilog = self.verilog.step(reset, inputs, &mut self.verilog_outputs);
        let (cycle, is_compared) = (self.cycle, self.was_reset);
        self.was_reset |= reset;
        self.cycle += 1;

        let (head, tail) = self.row(cycle).split_at_mut(1 + inputs.len());
        head[0] = reset.into();
        head[1..].copy_from_slice(inputs);
        tail.copy_from_slice(outputs);

        rust.and(verilog)?;
        if is_compared && *outputs != self.verilog_outputs {
            return Err(self.mismatch(cycle, outputs));
        }
        Ok(())
    }
}
