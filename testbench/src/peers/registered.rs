//! The outputs that a design may pass through registers of its own.

use feegate_hdl::Ports;
use feegate_sim::{Engine, StepError};

use crate::harness::Run;

/// The clocks by which such an output may be late, as `docs/own-rtl.md` promises.
pub(crate) const OUTPUT_LAG: u64 = 2;

/// Their names, each with its level at rest.
pub(crate) type Registered = [(&'static str, u64)];

/// Those registers need no reset, so at first they still show what came before it. For that long,
/// the peers see these outputs at rest. Lockstep and waveforms see them as they are.
pub(crate) fn allow_lag(run: Run, outputs: &Registered) -> Run {
    let ports = &run.engine.ports().outputs;
    let level = |name: &str| outputs.iter().find(|output| output.0 == name);
    let rest = ports.iter().enumerate();
    let rest = rest.filter_map(|(index, port)| Some((index, level(&port.name)?.1)));
    let engine = Settling {
        rest: rest.collect(),
        engine: run.engine,
        clocks_left: 0,
    };
    Run {
        engine: Box::new(engine),
        ..run
    }
}

struct Settling {
    engine: Box<dyn Engine>,
    rest: Vec<(usize, u64)>,
    clocks_left: u64,
}

impl Engine for Settling {
    fn ports(&self) -> &Ports {
        self.engine.ports()
    }

    fn step(&mut self, reset: bool, inputs: &[u64], outputs: &mut [u64]) -> Result<(), StepError> {
        self.engine.step(reset, inputs, outputs)?;
        if self.clocks_left > 0 {
            self.clocks_left -= 1;
            for &(index, level) in &self.rest {
                outputs[index] = level;
            }
        }
        if reset {
            self.clocks_left = OUTPUT_LAG;
        }
        Ok(())
    }
}
