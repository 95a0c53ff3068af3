//! Two engines on the same inputs, compared on every clock.

use std::collections::VecDeque;

use feegate_hdl::Ports;

use crate::waveform::{Trace, Waveform};
use crate::{Engine, StepError};

/// The cycles that a mismatch's waveform shows.
const HISTORY: usize = 2000;

/// Steps the Rust and its Verilog together, and stops at the first output that differs.
///
/// Comparison starts after the first reset, before which the Verilog's state is random.
pub struct Lockstep<R, V> {
    rust: R,
    verilog: V,
    verilog_outputs: Vec<u64>,
    cycle: u64,
    was_reset: bool,
    /// Reset, inputs and Rust's outputs for each of the latest cycles.
    history: VecDeque<u64>,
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
        Self {
            rust,
            verilog,
            verilog_outputs,
            cycle: 0,
            was_reset: false,
            history: VecDeque::new(),
        }
    }

    fn row_length(&self) -> usize {
        1 + self.ports().inputs.len() + self.ports().outputs.len()
    }

    #[cold]
    fn mismatch(&self, port: usize, rust: u64) -> StepError {
        let Ports {
            inputs, outputs, ..
        } = self.ports();
        let column = |index: usize| {
            self.history
                .iter()
                .copied()
                .skip(index)
                .step_by(self.row_length())
                .collect::<Vec<_>>()
        };
        let mut traces = vec![Trace {
            scope: "inputs",
            name: "rst".into(),
            width: 1,
            values: column(0),
        }];
        let scoped = inputs
            .iter()
            .map(|port| ("inputs", port))
            .chain(outputs.iter().map(|port| ("rust", port)));
        for (index, (scope, port)) in scoped.enumerate() {
            traces.push(Trace {
                scope,
                name: port.name.clone(),
                width: port.width,
                values: column(1 + index),
            });
        }
        // Until this cycle the Verilog's outputs were the Rust's.
        for (index, &value) in self.verilog_outputs.iter().enumerate() {
            let mut trace = Trace {
                scope: "verilog",
                ..traces[1 + inputs.len() + index].clone()
            };
            trace.values.pop();
            trace.values.push(value);
            traces.push(trace);
        }
        StepError::Mismatch(Box::new(Mismatch {
            cycle: self.cycle,
            port: outputs[port].name.clone(),
            rust,
            verilog: self.verilog_outputs[port],
            waveform: Waveform::ending_at(self.cycle, traces),
        }))
    }
}

impl<R: Engine, V: Engine> Engine for Lockstep<R, V> {
    fn ports(&self) -> &Ports {
        self.rust.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.rust.step(reset, inputs, outputs)?;
        self.verilog
            .step(reset, inputs, &mut self.verilog_outputs)?;

        let row = self.row_length();
        if self.history.len() == HISTORY * row {
            self.history.drain(..row);
        }
        self.history.push_back(reset.into());
        self.history.extend(inputs);
        self.history.extend(&*outputs);

        if self.was_reset
            && let Some(port) = outputs
                .iter()
                .zip(&self.verilog_outputs)
                .position(|(rust, verilog)| rust != verilog)
        {
            return Err(self.mismatch(port, outputs[port]));
        }
        self.was_reset |= reset;
        self.cycle += 1;
        Ok(())
    }
}
